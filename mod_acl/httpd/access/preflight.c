#include "httpd/access/preflight.h"

#include <http_protocol.h>
#include <http_request.h>
#include <util_filter.h>

#include "httpd/access/body.h"
#include "httpd/request_state.h"

static ap_filter_rec_t *empty_filter;

int acl_preflight_is_welcome(request_rec *r)
{
    return r->method_number == M_OPTIONS && !r->main
           && acl_dir_conf_of(r)->preflight > 0
           && apr_table_get(r->headers_in, "Origin")
           && apr_table_get(r->headers_in, "Access-Control-Request-Method")
           && !acl_body_is_announced(r);
}

/* Leaves nothing of a response but the headers that CORS is about. */
static apr_status_t make_empty(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    apr_table_t *tables[] = {f->r->headers_out, f->r->err_headers_out};

    for (int t = 0; t < ACL_COUNT(tables); t++) {
        const apr_array_header_t *entries = apr_table_elts(tables[t]);

        for (int i = 0; i < entries->nelts;) {
            const char *name = APR_ARRAY_IDX(entries, i, apr_table_entry_t).key;

            if (ap_strcasestr(name, "Access-Control-") == name
                || ap_cstr_casecmp(name, "Vary") == 0) {
                i++;
            }
            else {
                apr_table_unset(tables[t], name);
            }
        }
    }
    for (apr_bucket *b = APR_BRIGADE_FIRST(brigade), *next;
         b != APR_BRIGADE_SENTINEL(brigade); b = next) {
        next = APR_BUCKET_NEXT(b);
        if (!APR_BUCKET_IS_METADATA(b)) {
            apr_bucket_delete(b);
        }
    }
    return APR_BRIGADE_EMPTY(brigade) ? APR_SUCCESS
                                      : ap_pass_brigade(f->next, brigade);
}

int acl_preflight_admit(request_rec *r)
{
    acl_request_state_of(r)->exchange->preflight = 1;
    if (acl_dir_conf_of(r)->preflight != ACL_PREFLIGHT_ANSWER) {
        return DECLINED;
    }
    r->status = HTTP_NO_CONTENT;
    ap_run_insert_filter(r); /* for `Header set Access-Control-...` */
    acl_preflight_insert(r);
    return DONE;
}

void acl_preflight_insert(request_rec *r)
{
    ap_add_output_filter_handle(empty_filter, NULL, r, r->connection);
}

void acl_preflight_register(void)
{
    empty_filter = ap_register_output_filter("ACL_PREFLIGHT", make_empty, NULL,
                                             AP_FTYPE_PROTOCOL - 1);
}
