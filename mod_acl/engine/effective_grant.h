/* Finds the grants and denies that apply to a caller on a resource, whether
 * they are stated there, inherited, or given by a pattern. */
#ifndef ACL_ENGINE_EFFECTIVE_GRANT_H
#define ACL_ENGINE_EFFECTIVE_GRANT_H

#include "engine/evaluator.h"
#include "engine/resource_graph.h"

typedef struct acl_effective_grant_t {
    const acl_statement_t *grant;
    const acl_role_t *role;
    acl_grant_state_t state; /* only a valid one gives anything */
    /* The step of the walk at which it was found. NULL if it was found in its
     * subject's record instead: then only its @global rights count. */
    const acl_step_t *step;
    const acl_subject_t *subject; /* the caller's subject that it reaches */
    const acl_colleague_owner_t
        *colleague_owner; /* NULL unless through a colleague line */
} acl_effective_grant_t;

/* Where a right is asked for, relative to the resource. */
typedef enum {
    ACL_HELD_HERE,
    ACL_HELD_BELOW, /* on an unregistered path below it */
    ACL_HELD_GLOBALLY
} acl_held_t;

/* Lists the caller's grants (acl_effective_grant_t *) that reach RESOURCE,
 * nearest first. The list includes those that are not valid for this request.
 * If RESOURCE is NULL, it has only the grants of roles with a @global right. */
acl_error_t *acl_effective_grants_gather(apr_array_header_t **grants_held,
                                         acl_evaluator_t *evaluator,
                                         acl_graph_t *graph,
                                         acl_resource_t *resource);

/* Whether EFFECTIVE gives RIGHT at WHERE, or would if it were valid. */
int acl_effective_grant_gives(const acl_effective_grant_t *effective,
                              const acl_rules_t *rules, const char *right,
                              acl_held_t where);

/* The first valid one of GRANTS_HELD that gives RIGHT at WHERE, or NULL. */
const acl_effective_grant_t *
acl_effective_grants_find(const apr_array_header_t *grants_held,
                          const acl_rules_t *rules, const char *right,
                          acl_held_t where);

/* The nearest deny of ACTION for the caller on or above RESOURCE, or NULL. */
acl_error_t *acl_denial_find(const acl_statement_t **deny,
                             acl_evaluator_t *evaluator, acl_graph_t *graph,
                             acl_resource_t *resource, const char *action);

#endif
