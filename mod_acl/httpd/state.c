#include "httpd/state.h"

static acl_exchange_t *make_exchange(request_rec *r)
{
    acl_exchange_t *exchange = apr_pcalloc(r->pool, sizeof(*exchange));

    exchange->first = r;
    exchange->cookie = apr_table_get(r->headers_in, "Cookie");
    exchange->authorization = apr_table_get(r->headers_in, "Authorization");
    return exchange;
}

/* NOLINTNEXTLINE(misc-no-recursion): LimitInternalRecursion bounds it. */
acl_state_t *acl_state_of(request_rec *r)
{
    acl_state_t *state = acl_state_find(r);
    request_rec *parent = r->prev ? r->prev : r->main;

    if (!state) {
        state = apr_pcalloc(r->pool, sizeof(*state));
        state->exchange =
            parent ? acl_state_of(parent)->exchange : make_exchange(r);
        ap_set_module_config(r->request_config, &acl_module, state);
    }
    return state;
}

static int is_in_handler(const request_rec *r)
{
    const acl_state_t *state = acl_state_find(r);

    return state && state->in_handler;
}

int acl_request_is_probe(const request_rec *r)
{
    return r->main && !is_in_handler(r->main);
}

int acl_request_is_silent(const request_rec *r)
{
    while (acl_request_is_probe(r)) {
        r = r->main;
    }
    return r->main != NULL;
}
