/* What the module keeps while it answers a client.
 *
 * One client request may become many request_recs: internal redirects, which
 * follow each other, and subrequests. Each has its own acl_request_state_t, and
 * all of them share one acl_exchange_t.
 *
 * A "probe" is a subrequest by which httpd looks for a file to answer with, as
 * DirectoryIndex, FallbackResource and MultiViews do. A "foreign" user is one
 * whom another module, such as mod_auth_basic, has authenticated.
 */
#ifndef ACL_HTTPD_REQUEST_STATE_H
#define ACL_HTTPD_REQUEST_STATE_H

#include "authn/identify.h"
#include "engine/access_result.h"
#include "httpd/access/urls.h"

/* The gate's answer for one request_rec, one caller and one `Require acl`. */
typedef struct acl_authz_result_t {
    /* OK if the request is allowed, HTTP_UNAUTHORIZED if a login could help,
     * and otherwise the status to send. */
    int status;
    const char *action;                /* that the line names, or NULL */
    const char *method;                /* that was checked */
    const char *path;                  /* that was asked for */
    const acl_identity_t *identity;    /* may be NULL if there is an error */
    const acl_access_result_t *access; /* may be NULL if there is an error */
    const acl_error_t *error;          /* how the server failed, or NULL */
    int is_public;    /* everyone is allowed, under each of the URLs */
    int not_enforced; /* AclObserve or AclPreflight lets the refusal pass */
    int logged;
    struct acl_authz_result_t
        *earlier; /* the same request_rec's previous one */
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

/* What all request_recs of one client request share. */
typedef struct acl_exchange_t {
    request_rec *first; /* the client's own request */
    /* These two headers as they came, before the module's secrets were removed
     * from them, and the parsed cookies. */
    const char *cookie;
    const char *authorization;
    const struct acl_cookies_t *jar;
    acl_authn_request_t authn; /* filled in when its view is first needed */
    /* Whom the module's own credentials identify. The index is 1 where a Basic
     * password is ignored because it is meant for another module. */
    const acl_identity_t *own[2];
    const acl_identity_t *foreign; /* the user of an earlier request_rec */
    struct acl_body_t *body;       /* NULL unless a route needed it */

    /* The result of the last request that was let in, subrequests aside. */
    const acl_authz_result_t *admitted;
    /* The result whose resource and action the application is told. */
    const acl_access_result_t *exported_result;
    /* The last refusal that may become the client's answer, and the module's
     * page for it. Either may be NULL. */
    acl_authz_result_t *refusal;
    const struct acl_web_response_t *answer;
    acl_masked_url_t masked;
    acl_deferred_refusal_t deferred;

    int failure_logged; /* a failure of the server is logged only once */
    int cleaned;        /* acl_headers_clean() has run */
    int restricted;     /* the response is not open to everyone */
    int personal;       /* the caller has a login, a network or a share link */
    int observed;       /* AclObserve has let a refusal pass */
    int preflight;      /* AclPreflight has let a refusal pass */
} acl_exchange_t;

/* What belongs to one request_rec. */
typedef struct acl_request_state_t {
    acl_exchange_t *exchange;
    acl_url_t incoming; /* the URL before translation */
    /* What the <Location> sections say about that URL. It is NULL if the URL is
     * not to be checked, or has been already. */
    const acl_dir_conf_t *incoming_section;
    /* For one of the module's own pages, the path below AclPrefix; else NULL.
     */
    const char *page;
    /* The configuration before the <Location> sections were merged in. */
    ap_conf_vector_t *files_config;

    acl_authz_result_t *authz_results;  /* a list, with the latest first */
    const acl_identity_t *foreign;      /* made from r->user */
    const char *own_user;               /* what the module has put in r->user */
    const acl_authz_result_t *admitted; /* NULL if the policy was not asked */
    /* The URI and method that passed the access checks, gated or not. They are
     * kept because httpd may change them afterwards. */
    const char *admitted_uri;
    const char *admitted_method;
    int was_directory; /* at that time the URL named a folder */

    int nested;   /* one of the module's hooks is running the other hooks */
    int skip_acl; /* only other modules' requirements are being checked */
    /* The status for which a refusal page and headers have been set up, or 0.
     * They are withdrawn if the refusal was a probe's and came to nothing. */
    int arranged_status;
    /* These two are known from the insert_filter hook on. */
    int is_generated; /* the answer is not a plain file */
    int runs_script;  /* nor a listing or a 404: a script or a backend makes it
                       */
    int in_handler;   /* the handler has started */
} acl_request_state_t;

/* Returns the HTTP status for ERROR, a failure of the server. */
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

/* Returns R's state, or NULL if the module has not dealt with R. */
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

/* Returns R's state, and makes it if need be. */
static inline acl_request_state_t *acl_request_state_of(request_rec *r)
{
    acl_request_state_t *state = acl_request_state_find(r);

    return state ? state : acl_request_state_make(r);
}

/* Returns the request that R is a subrequest or a redirect of, or NULL. */
static inline request_rec *acl_request_before(const request_rec *r)
{
    return r->prev ? r->prev : r->main;
}

/* Returns the request that answers the client: R, unless that is a subrequest.
 */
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

/* Whether R is a subrequest of a handler that is already running, as for a
 * listing or an include. Its status is not itself the client's answer. */
int acl_request_is_handler_subreq(const request_rec *r);

#endif
