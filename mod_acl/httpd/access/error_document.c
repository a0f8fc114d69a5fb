#include "httpd/access/error_document.h"

#include <apr_cstr.h>
#include <apr_strings.h>
#include <util_filter.h>

static ap_filter_rec_t *status_filter;

/* Whether an application may be told the URL of FAILED. It may not if the gate
 * has refused that URL or was never asked, as with the 404 for an encoded
 * slash, or if httpd has resolved dot segments that a script would still see.
 */
static int may_be_shown(const request_rec *failed,
                        const acl_exchange_t *exchange)
{
    const acl_request_state_t *state = acl_request_state_find(failed);

    return state && state->admitted_uri && !exchange->refusal
           && !acl_urls_check_raw(exchange->first);
}

/* Rewrite rules and SetEnvIf may have copied any part of the URL into a
 * variable, so only those that are known to hold none are kept. */
static int may_hold_url(const char *variable)
{
    static const char *const harmless[] = {"STATUS", "REQUEST_METHOD",
                                           "ERROR_NOTES", "UNIQUE_ID", "HTTPS"};
    const char *name = apr_cstr_skip_prefix(variable, "REDIRECT_");

    for (int i = 0; name && i < ACL_COUNT(harmless); i++) {
        if (strcmp(name, harmless[i]) == 0) {
            return 0;
        }
    }
    return name != NULL;
}

static void remove_variables(apr_table_t *variables)
{
    const apr_array_header_t *entries = apr_table_elts(variables);

    for (int i = 0; i < entries->nelts;) {
        const char *name = APR_ARRAY_IDX(entries, i, apr_table_entry_t).key;

        if (may_hold_url(name)) {
            apr_table_unset(variables, name);
        }
        else {
            i++;
        }
    }
}

void acl_error_document_mask(request_rec *r)
{
    acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    request_rec *failed = r->prev;

    if (r->main || !acl_request_is_error_document(r)
        || acl_request_is_error_document(failed)
        || may_be_shown(failed, exchange)) {
        return;
    }
    exchange->masked = (acl_masked_url_t){.request = failed,
                                          .uri = failed->uri,
                                          .args = failed->args,
                                          .status = failed->status};
    /* REQUEST_URI is made from the request line, and REDIRECT_URL and
     * REDIRECT_QUERY_STRING from the request before. */
    r->the_request = apr_pstrcat(r->pool, r->method, " ", r->unparsed_uri, " ",
                                 r->protocol, NULL);
    failed->uri = r->uri;
    failed->args = r->args;
    remove_variables(r->subprocess_env);
}

void acl_error_document_unmask(acl_exchange_t *exchange)
{
    const acl_masked_url_t *masked = &exchange->masked;

    if (masked->request) {
        masked->request->uri = masked->uri;
        masked->request->args = masked->args;
    }
}

/* An error document may still send the client elsewhere, such as to a login
 * page. A permanent redirect would be about the document's own URL. */
static apr_status_t keep_status(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    const acl_masked_url_t *masked = f->ctx;
    request_rec *r = f->r;

    if (r->status != masked->status && r->status != HTTP_MOVED_TEMPORARILY
        && r->status != HTTP_SEE_OTHER
        && r->status != HTTP_TEMPORARY_REDIRECT) {
        r->status = masked->status;
        r->status_line = NULL;
    }
    ap_remove_output_filter(f);
    return ap_pass_brigade(f->next, brigade);
}

void acl_error_document_insert(request_rec *r)
{
    acl_exchange_t *exchange = acl_request_state_of(r)->exchange;

    if (exchange->masked.request) {
        apr_table_setn(
            r->subprocess_env, "ACL_REFUSED_URL",
            exchange->first->unparsed_uri ? exchange->first->unparsed_uri : "");
        ap_add_output_filter_handle(status_filter, &exchange->masked, r,
                                    r->connection);
    }
}

void acl_error_document_register(void)
{
    /* It runs before mod_cache's filter and mod_headers can see the status. */
    status_filter = ap_register_output_filter("ACL_ERROR_STATUS", keep_status,
                                              NULL, AP_FTYPE_CONTENT_SET - 2);
}
