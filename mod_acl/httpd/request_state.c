#include "httpd/request_state.h"

#include <apr_cstr.h>
#include <apr_strings.h>

/* Whether httpd has joined several HTTP/1 header lines into ENTRY. It keeps no
 * record of that, but it leaves the value of a single line in place, just
 * behind the name, and allocates a joined value elsewhere. */
static int was_repeated(const apr_table_entry_t *entry)
{
    return (apr_uintptr_t)entry->val - (apr_uintptr_t)entry->key
           > strlen(entry->key) + strlen(": ");
}

/* Returns R's Cookie header. httpd joins repeated HTTP/1 headers with a comma,
 * which does not separate cookies, so a semicolon is put in its place before
 * each of the module's cookies. */
static const char *cookie_header(const request_rec *r)
{
    const char *header = apr_table_get(r->headers_in, "Cookie");
    const char *name = acl_server_conf_of(r->server)->account.cookie;
    const apr_table_entry_t *entry;
    char *copy;

    if (!header || !name || r->proto_num >= HTTP_VERSION(2, 0)
        || !strstr(header, ", ")) {
        return header;
    }
    entry = (const apr_table_entry_t *)apr_table_elts(r->headers_in)->elts;
    while (entry->val != header) {
        entry++;
    }
    if (!was_repeated(entry)) {
        return header;
    }
    copy = apr_pstrdup(r->pool, header);
    for (char *comma = copy; (comma = strstr(comma, ", ")); comma++) {
        const char *next = comma + strlen(", ");
        const char *base = apr_cstr_skip_prefix(next, "__Host-");

        if (apr_cstr_skip_prefix(base ? base : next, name)) {
            *comma = ';';
        }
    }
    return copy;
}

/* Returns the exchange that R belongs to, and makes it if need be. It is kept
 * with the first request_rec, which outlives all others. */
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
        state->exchange->cookie = cookie_header(r);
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
