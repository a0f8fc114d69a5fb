/* What the module keeps while it answers a client.
 *
 * One client request may become many request_recs: internal redirects, which
 * follow each other, and subrequests. Each has an acl_request_state_t, and they
 * share one acl_exchange_t.
 */
#ifndef ACL_HTTPD_REQUEST_STATE_H
#define ACL_HTTPD_REQUEST_STATE_H

#include "authn/identify.h"
#include "engine/access_result.h"
#include "httpd/access/urls.h"

/* The gate's answer for one request_rec, one caller and one `Require acl`. */
typedef struct acl_authz_result_t {
    /* OK; HTTP_UNAUTHORIZED if a login could help; else the status to send. */
    int status;
    const char *action;                /* that the line names, or NULL */
    const char *method;                /* as it was judged */
    const char *path;                  /* as it was asked for */
    const acl_identity_t *identity;    /* NULL only with `error` */
    const acl_access_result_t *access; /* likewise */
    const acl_error_t *error;          /* how the server failed, or NULL */
    int is_public;                     /* allowed to everyone, by every URL */
    int not_enforced; /* refused, but observed or a preflight */
    int logged;
    struct acl_authz_result_t *earlier;
} acl_authz_result_t;

/* The failed URL that is being kept from an error document. */
typedef struct acl_masked_url_t {
    request_rec *request; /* the one that failed; NULL if nothing is masked */
    char *uri;            /* its true values */
    char *args;
    int status;
} acl_masked_url_t;

/* The last refusal of a subrequest that a running handler has made. */
typedef struct acl_deferred_refusal_t {
    const char *line; /* for the error log; NULL if there has been none */
    int needs_login;
    apr_pool_t *pool;
} acl_deferred_refusal_t;

typedef struct acl_exchange_t {
    request_rec *first;
    const char *cookie; /* the headers as they came */
    const char *authorization;
    const struct acl_cookies_t *jar; /* from the cleaning of those headers */
    acl_authn_request_t authn;       /* complete once it has a view */
    /* What the store makes of those headers, by whether the password in them
     * belongs to a foreign AuthType. */
    const acl_identity_t *own[2];
    const acl_identity_t *foreign; /* whom an earlier request_rec verified */
    struct acl_body_t *body;       /* what was read of it for a route */

    const acl_authz_result_t
        *admitted; /* the last to go on, subrequests aside */
    const acl_access_result_t
        *exported_result;        /* the resource that the client is after */
    acl_authz_result_t *refusal; /* the last that the client may get to see */
    const struct acl_web_response_t *answer; /* its page, or NULL */
    acl_masked_url_t masked;
    acl_deferred_refusal_t deferred;
    int failure_logged;
    int cleaned;    /* of what no application may see */
    int restricted; /* the response is not open to everyone */
    int personal;   /* the caller is more than a visitor */
    int observed;   /* AclObserve let a refusal pass */
    int preflight;  /* AclPreflight did */
} acl_exchange_t;

typedef struct acl_request_state_t {
    acl_exchange_t *exchange;
    acl_url_t incoming;
    /* What the <Location>s say of that; NULL if it is not to be judged. */
    const acl_dir_conf_t *incoming_section;
    const char *page; /* what follows the prefix in the module's own URL */
    ap_conf_vector_t *files_config; /* before <Location> was merged in */

    acl_authz_result_t *authz_results; /* the latest first */
    const acl_identity_t *foreign;     /* made from r->user */
    const char *own_user;              /* what the module put in r->user */
    const acl_authz_result_t *admitted;
    const char *admitted_uri; /* to notice a later change */
    const char *admitted_method;
    int was_directory;

    int nested;   /* one of the module's hooks is running the other hooks */
    int skip_acl; /* only other modules' requirements are being checked */
    int arranged_status; /* of a refusal that may yet come to nothing */
    int is_generated; /* no plain file answers it; known from insert_filter on
                       */
    int in_handler;
} acl_request_state_t;

/* The status that answers a failure of the server. */
static inline int acl_failure_status(const acl_error_t *error)
{
    return error->code == ACL_ERR_UNAVAILABLE ? HTTP_SERVICE_UNAVAILABLE
                                              : HTTP_INTERNAL_SERVER_ERROR;
}

/* Whether AUTHZ lets its request go on. */
static inline int acl_authz_result_passes(const acl_authz_result_t *authz)
{
    return authz->status == OK || authz->not_enforced;
}

/* NULL if the module has not dealt with R. */
static inline acl_request_state_t *acl_request_state_find(const request_rec *r)
{
    return ap_get_module_config(r->request_config, &acl_module);
}

static inline acl_exchange_t *acl_exchange_find(const request_rec *r)
{
    const acl_request_state_t *state = acl_request_state_find(r);

    return state ? state->exchange : NULL;
}

acl_request_state_t *acl_request_state_make(request_rec *r);

/* R's state, made if need be. */
static inline acl_request_state_t *acl_request_state_of(request_rec *r)
{
    acl_request_state_t *state = acl_request_state_find(r);

    return state ? state : acl_request_state_make(r);
}

/* The request_rec that R came out of; NULL for the first. */
static inline request_rec *acl_request_before(const request_rec *r)
{
    return r->prev ? r->prev : r->main;
}

/* The request_rec that answers the client: R, unless that is a subrequest. */
static inline request_rec *acl_request_top(request_rec *r)
{
    while (r->main) {
        r = r->main;
    }
    return r;
}

/* Whether R, or the request that it is a subrequest of, is an ErrorDocument. */
static inline int acl_request_is_error_document(request_rec *r)
{
    r = acl_request_top(r);
    return r->prev && r->prev->status != HTTP_OK;
}

/* Whether R looks for a file to answer its parent with, as DirectoryIndex,
 * FallbackResource and MultiViews do. */
int acl_request_is_probe(const request_rec *r);

/* Whether R serves a handler that is already running, as for a listing or an
 * include. What becomes of it is not the client's answer. */
int acl_request_is_handler_subreq(const request_rec *r);

#endif
