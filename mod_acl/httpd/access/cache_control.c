#include "httpd/access/cache_control.h"

#include <apr_strings.h>
#include <http_protocol.h>
#include <util_filter.h>

#include "httpd/access/identity.h"

/* The filter runs after those of mod_expires and mod_headers, which may say
 * "public". */
#define PRIVATE_FILTER_TYPE (AP_FTYPE_PROTOCOL - 1)

static ap_filter_rec_t *private_filter;

static int starts_with(const char *text, const char *prefix)
{
    return ap_cstr_casecmpn(text, prefix, strlen(prefix)) == 0;
}

/* Adds to DIRECTIVES those of the Cache-Control VALUE that a private response
 * may keep. "private" with field names would leave the rest public. */
static int keep_directives(void *directives, const char *name,
                           const char *value)
{
    apr_array_header_t *kept = directives;
    const char *directive;

    (void)name;
    while ((directive = ap_get_list_item(kept->pool, &value))) {
        if (!starts_with(directive, "public")
            && !starts_with(directive, "private")
            && !starts_with(directive, "s-maxage")) {
            acl_array_add(kept, directive);
        }
    }
    return 1;
}

/* Whether NAME is Cache-Control, or a header that shared caches prefer to it:
 * CDN-Cache-Control and its like, Surrogate-Control or X-Accel-Expires. */
static int is_cache_header(const char *name)
{
    apr_size_t size = strlen(name);
    apr_size_t least = strlen("Cache-Control");

    if (size < least) {
        return 0;
    }
    if (name[size - strlen("-Control")] != '-') {
        return size == strlen("X-Accel-Expires")
               && starts_with(name, "X-Accel-Expires");
    }
    return starts_with(name + size - least, "Cache-Control")
           || starts_with(name, "Surrogate-Control");
}

/* Removes the cache headers from HEADERS, and adds to *KEPT those of their
 * directives that also suit a private response. */
static void take_cache_headers(apr_array_header_t **kept, apr_table_t *headers,
                               apr_pool_t *pool)
{
    const apr_array_header_t *entries = apr_table_elts(headers);

    for (int i = 0; i < entries->nelts;) {
        const char *name = APR_ARRAY_IDX(entries, i, apr_table_entry_t).key;

        if (!is_cache_header(name)) {
            i++;
            continue;
        }
        if (starts_with(name, "Cache-Control")) {
            if (!*kept) {
                *kept = acl_array_make(pool);
                acl_array_add(*kept, "private");
            }
            apr_table_do(keep_directives, *kept, headers, name, NULL);
        }
        apr_table_unset(headers, name);
    }
}

static apr_status_t make_private(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    request_rec *r = f->r;
    apr_array_header_t *kept = NULL;

    take_cache_headers(&kept, r->headers_out, r->pool);
    take_cache_headers(&kept, r->err_headers_out, r->pool);
    apr_table_addn(r->headers_out, "Cache-Control",
                   kept ? apr_array_pstrcat(r->pool, kept, ',') : "private");
    ap_remove_output_filter(f);
    return ap_pass_brigade(f->next, brigade);
}

void acl_caching_forbid(request_rec *r)
{
    const ap_filter_t *f = r->output_filters;

    while (f && f->frec != private_filter) {
        f = f->next;
    }
    r->no_cache = 1;
    if (!f) {
        ap_add_output_filter_handle(private_filter, NULL, r, r->connection);
    }
}

/* Whether R is a listing or a page with includes. Its headers may have been
 * sent by the time that one of its subrequests meets the gate. */
static int is_composed(const request_rec *r)
{
    return r->finfo.filetype == APR_DIR
           || r->output_filters->frec->ftype == AP_FTYPE_RESOURCE;
}

void acl_caching_insert(request_rec *r, const acl_request_state_t *state)
{
    const acl_exchange_t *exchange = state->exchange;
    int varies = exchange->admitted ? state->is_generated : is_composed(r);

    if (r->main) {
        /* mod_cache would store an included page under that page's own URL. */
        r->no_cache |= exchange->restricted || exchange->personal;
    }
    else if (exchange->restricted
             || (varies
                 && (exchange->admitted ? exchange->personal
                                        : acl_identity_may_be_known(r)))) {
        acl_caching_forbid(r);
    }
    else if (varies) {
        apr_table_mergen(r->headers_out, "Vary", "Cookie");
    }
}

void acl_caching_register(void)
{
    private_filter = ap_register_output_filter("ACL_PRIVATE", make_private,
                                               NULL, PRIVATE_FILTER_TYPE);
}
