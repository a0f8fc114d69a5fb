/* Other readings of a URL: paths that a script may take it for.
 *
 * A front controller serves /index.php/members/x as the page /members/x. Many
 * other scripts mean something else by their PATH_INFO, and nothing says which
 * kind a script is. So such a reading needs no grant of its own, but it refuses
 * the request if the policy has closed it to the caller, by a deny or by
 * inherit=no. A route that spells out the script's path says what its PATH_INFO
 * means, and then there is no other reading.
 */
#ifndef ACL_ENGINE_READING_H
#define ACL_ENGINE_READING_H

#include "engine/decide_url.h"

/* A request that has more readings than this is refused. */
enum { ACL_MAX_READINGS = 32 };
#define ACL_TOO_MANY_READINGS "the URL has more than 32 readings"

typedef struct acl_reading_t {
    const char *path; /* decoded, but not necessarily canonical */
    /* The length of the script's path, if this comes from a PATH_INFO. */
    apr_size_t script_length;
    /* The script is its folder's index, which surely is a front controller.
     * Then any path that the policy names counts as closed. */
    int is_certain;
} acl_reading_t;

/* What became of the URL as it was sent, which the policy has allowed. */
typedef struct acl_allowed_url_t {
    const char *resource;
    int is_routed;
    apr_size_t route_prefix_length; /* of the route's literal segments */
} acl_allowed_url_t;

/* Adds to READINGS (acl_reading_t *) those of PATH, whose first SCRIPT_LENGTH
 * bytes name a script: the rest of PATH below the script's folder, and below
 * each folder above that. It stops once there are too many. */
void acl_readings_add_path_info(apr_array_header_t *readings, const char *path,
                                apr_size_t script_length);

/* Returns the readings of PATH for each of its segments that is named like a
 * script, such as app.php, or NULL if there are none. It needs no such file:
 * Symfony and Laravel find their script's name anywhere in a path. */
apr_array_header_t *acl_readings_by_name(const char *path, apr_pool_t *pool);

/* Decides about REQUEST as if it had the path of READING. OUTCOME allows it
 * unless that path is closed in a way that ALLOWED is not. */
acl_error_t *
acl_decide_reading(acl_url_decision_t *outcome, acl_evaluator_t *evaluator,
                   const acl_request_t *request, const acl_reading_t *reading,
                   const acl_allowed_url_t *allowed, apr_pool_t *pool);

/* How many bytes of the URL's path the route of OUTCOME spells out. */
apr_size_t acl_url_named_length(const acl_url_decision_t *outcome,
                                const acl_evaluator_t *evaluator);

/* Decides as the gate does: by acl_decide_url() below the root of the caller's
 * host, and then, unless REQUEST is known to name a file, by each of
 * acl_readings_by_name(). */
acl_error_t *acl_decide_request(acl_url_decision_t *outcome,
                                acl_evaluator_t *evaluator,
                                const acl_request_t *request, apr_pool_t *pool);

#endif
