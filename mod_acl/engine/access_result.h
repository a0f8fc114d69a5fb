/* Everything that the gate needs to know about the decision on one request. It
 * has only plain values, so that it can be cached (store/result_cache.h). */
#ifndef ACL_ENGINE_ACCESS_RESULT_H
#define ACL_ENGINE_ACCESS_RESULT_H

#include "engine/reading.h"

#define ACL_REASON_MALFORMED "malformed"

typedef struct acl_access_result_t {
    int allowed;
    int is_public;    /* allowed to a visitor too, from whatever network */
    int is_final;     /* refused, and no login could change that */
    int needs_body;   /* refused until the request has its `form` */
    int needs_factor; /* refused, but a second factor would change that */
    int is_routed;
    apr_size_t route_prefix_length; /* how much of the URL's path the route
                                       spells out */
    acl_time_t valid_until;         /* from then on it may be wrong */

    const char *resource; /* NULL if the path is malformed */
    const char *action;   /* NULL if no decision was made */
    const char *reason;   /* one word for the logs; NULL if allowed */
    const char *detail;   /* a sentence that may quote the client, or NULL */

    const char *user;         /* NULL if the caller counts as not logged in */
    const char *name;         /* the account's full name, or NULL */
    const char *email;        /* likewise */
    const char *caller_class; /* admin, user, network or visitor */
    const char *groups;       /* joined by commas */
    const char *networks;     /* likewise */
} acl_access_result_t;

/* Decides on REQUEST, whose path need not be canonical. All of the result comes
 * from one revision of VIEW. */
acl_error_t *acl_access_check(acl_access_result_t *access, acl_view_t *view,
                              const acl_caller_t *caller,
                              const acl_request_t *request, apr_pool_t *pool);

/* The same for one more READING of a request that has been ALLOWED. */
acl_error_t *acl_access_check_reading(
    acl_access_result_t *access, acl_view_t *view, const acl_caller_t *caller,
    const acl_request_t *request, const acl_reading_t *reading,
    const acl_access_result_t *allowed, apr_pool_t *pool);

#endif
