/* Skipping what cannot pass, so that a page of a list does not cost a decision
 * for every resource in the store. For manage/read/allowed_resources.c alone.
 *
 * Where an action needs a right from a grant, a path can pass only if that
 * right comes down from its path parent, or if it is an *entrance*: it has such
 * a grant itself, or a link to somewhere that one may reach. So among the
 * children of a path from which nothing comes down, a list can jump from
 * entrance to entrance.
 */
#ifndef ACL_MANAGE_READ_ALLOWED_RESOURCES_SKIP_H
#define ACL_MANAGE_READ_ALLOWED_RESOURCES_SKIP_H

#include "engine/decide.h"

typedef struct acl_shortcuts_t acl_shortcuts_t;

/* NULL if the caller may pass without a grant, and every path must be tried. */
acl_error_t *acl_shortcuts_make(acl_shortcuts_t **shortcuts,
                                acl_evaluator_t *evaluator, const char *action,
                                apr_pool_t *pool);

/* Call after each refusal. *NEXT is a string after PATH, before which nothing
 * more can pass, or NULL if there is nothing to skip. */
acl_error_t *acl_shortcuts_next(const char **next, acl_shortcuts_t *shortcuts,
                                const char *path, apr_pool_t *pool);

#endif
