/* Chooses the paths on which to compare decisions.
 *
 * Rights flow down from a path to its members and to whatever is part of it. So
 * if nobody gains on a changed path and on an unregistered child of it, nobody
 * gains further down either, with three exceptions: where a pattern matches,
 * where a deny binds the actor, and where rules depend on a type, a status or a
 * link that has changed.
 */
#ifndef ACL_CHANGE_ESCALATION_PATHS_H
#define ACL_CHANGE_ESCALATION_PATHS_H

#include "engine/evaluator.h"

typedef struct acl_path_set_t {
    apr_array_header_t *paths; /* each once */
    /* Trees to leave out, or NULL. */
    const apr_array_header_t *excluded;
    /* Whether the actor has a deny that other people may lack. */
    int has_denies;

    /* The rest is private. */
    acl_view_t *view;
    const acl_evaluator_t *actor;
    struct apr_hash_t *seen;
    apr_array_header_t *denied; /* the tops of the trees that are denied */
    apr_pool_t *pool;
} acl_path_set_t;

/* Makes an empty set for ACTOR. VIEW is the store's. */
acl_error_t *acl_path_set_make(acl_path_set_t **set, acl_view_t *view,
                               const acl_evaluator_t *actor, apr_pool_t *pool);

/* Adds the paths on which a change of the rights on TOP would show. */
acl_error_t *acl_path_set_add(acl_path_set_t *set, const char *top);

/* Adds every registered path that descends from TOP, by folders or links, and
 * the folders above those, whose child() terms may depend on them. */
acl_error_t *acl_path_set_add_descendants(acl_path_set_t *set, const char *top);

/* The same as acl_path_set_add(), for each resource that is part of TOP's tree
 * from outside it. */
acl_error_t *acl_path_set_add_parts(acl_path_set_t *set, const char *top);

/* The same for the path of each grant to SUBJECT that has not ended, and that
 * is of ROLE unless that is NULL. */
acl_error_t *acl_path_set_add_grants(acl_path_set_t *set, const char *subject,
                                     const char *role);

#endif
