/* Deciding about one HTTP request. Routes give its resources, its method or the
 * route gives the actions, and acl_decide() must allow each on each. */
#ifndef ACL_ENGINE_DECIDE_URL_H
#define ACL_ENGINE_DECIDE_URL_H

#include "engine/decide.h"
#include "engine/form/form.h"
#include "engine/route/route.h"

/* Headers by which a client asks an application to pretend another method. */
#define ACL_OVERRIDE_HEADERS                                                   \
    "X-HTTP-Method-Override", "X-HTTP-Method", "X-Method-Override"

/* All but `method` and `path` may be left zero. */
typedef struct acl_request_t {
    const char *method;
    const char *path;   /* canonical */
    const char *query;  /* as sent, without the "?" */
    const char *action; /* of `Require acl ACTION` */
    /* For PUT: whether something is there. ACL_UNSET takes a registered
     * resource to exist. */
    acl_tristate_t exists;
    const char *content_type; /* NULL without a body; "" if it has no type */
    const acl_form_t *form;   /* the body, once it has been read */
    const char *cookies;      /* the Cookie header */
    int rewritten; /* httpd has led to `path`; the client sent another */
    /* The values of those ACL_OVERRIDE_HEADERS that are present. The request
     * must pass under its own method and under each of these. */
    const apr_array_header_t *overrides;
} acl_request_t;

/* A request may need several actions on several resources. This tells of the
 * one that was refused or, if all passed, of the last action on the first
 * resource. */
typedef struct acl_url_decision_t {
    int allowed;
    /* Why the request was refused without a decision: it is ambiguous, fits no
     * route or has an unknown method. No login could help. Otherwise NULL. The
     * text may quote the client, so escape it. */
    const char *refusal;
    const char *resource;     /* never NULL: the URL's path, at worst */
    const char *action;       /* NULL with a `refusal` */
    acl_decision_t decision;  /* means nothing with a `refusal` */
    const acl_route_t *route; /* NULL if none was used */
    /* Set, with a `refusal`, if the body must be read first. */
    int needs_body;
    /* Set, with a `refusal`, if the body is unreadable, or if a route that
     * takes parameters cannot tell what the request means. */
    int is_ambiguous;
} acl_url_decision_t;

/* Whether EVALUATOR's caller may make REQUEST. After an error, OUTCOME is a
 * refusal. COPY and MOVE are judged as their source, without its subtree. */
acl_error_t *acl_decide_url(acl_url_decision_t *outcome,
                            acl_evaluator_t *evaluator,
                            const acl_request_t *request, apr_pool_t *pool);

/* How a request meets the routes, whoever makes it. */
typedef struct acl_route_report_t {
    int is_concerned;              /* routes decide about its URL */
    int needs_body;                /* it has a body that was not given */
    const char *refusal;           /* why it is refused for all, or NULL */
    const acl_route_t *route;      /* the route that fits or refuses, or NULL */
    const acl_route_t *nearest;    /* if none fits: the nearest one, or NULL */
    apr_array_header_t *resources; /* the paths that it leads to */
    /* The names of its parameters: those that `route` names or lists in
     * others=, and the rest. Of a form, only those that some route names are
     * known. */
    apr_array_header_t *expected;
    apr_array_header_t *unexpected;
} acl_route_report_t;

acl_route_report_t acl_routes_report(const acl_rules_t *rules,
                                     const acl_request_t *request,
                                     apr_pool_t *pool);

/* Whether REQUEST cannot be judged under RULES without a `form`, and has none.
 * Its query and overrides are not looked at. */
int acl_request_needs_body(const acl_rules_t *rules,
                           const acl_request_t *request);

#endif
