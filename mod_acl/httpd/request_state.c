#include "httpd/request_state.h"

/* It belongs to the first request_rec, which outlives all others. */
static acl_exchange_t *exchange_for(request_rec *r)
{
    acl_request_state_t *state;

    while (acl_request_before(r)) {
        r = acl_request_before(r);
    }
    state = acl_request_state_find(r);
    if (!state) {
        state = apr_pcalloc(r->pool, sizeof(*state));
        state->exchange = apr_pcalloc(r->pool, sizeof(*state->exchange));
        state->exchange->first = r;
        state->exchange->cookie = apr_table_get(r->headers_in, "Cookie");
        state->exchange->authorization =
            apr_table_get(r->headers_in, "Authorization");
        ap_set_module_config(r->request_config, &acl_module, state);
    }
    return state->exchange;
}

acl_request_state_t *acl_request_state_make(request_rec *r)
{
    acl_exchange_t *exchange = exchange_for(r);
    acl_request_state_t *state = acl_request_state_find(r);

    if (!state) {
        state = apr_pcalloc(r->pool, sizeof(*state));
        state->exchange = exchange;
        ap_set_module_config(r->request_config, &acl_module, state);
    }
    return state;
}

static int is_in_handler(const request_rec *r)
{
    const acl_request_state_t *state = acl_request_state_find(r);

    return state && state->in_handler;
}

int acl_request_is_probe(const request_rec *r)
{
    return r->main && !is_in_handler(r->main);
}

int acl_request_is_handler_subreq(const request_rec *r)
{
    while (acl_request_is_probe(r)) {
        r = r->main;
    }
    return r->main != NULL;
}
