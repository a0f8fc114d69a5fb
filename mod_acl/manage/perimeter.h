/* Where someone's part of management lies. */
#ifndef ACL_MANAGE_PERIMETER_H
#define ACL_MANAGE_PERIMETER_H

#include "manage/authority.h"
#include "manage/list.h"

/* The topmost paths, sorted, at or below which a grant gives them RIGHT, or
 * any managing right if that is NULL. It stops after about LIMIT, unless that
 * is 0. Not everything below them need be theirs. */
acl_error_t *acl_perimeter(apr_array_header_t **tops,
                           const acl_authority_t *authority, const char *right,
                           int limit, apr_pool_t *pool);

/* Whether that perimeter holds anything. */
acl_error_t *acl_perimeter_exists(int *exists, const acl_authority_t *authority,
                                  const char *right, apr_pool_t *pool);

/* The same, as an error that says what is missing. */
acl_error_t *acl_perimeter_require(const acl_authority_t *authority,
                                   const char *right, apr_pool_t *pool);

/* As acl_list(), but for whatever a named actor manages, also through links.
 * RANGE's action is ignored. */
acl_error_t *acl_perimeter_paths(apr_array_header_t **paths,
                                 const acl_authority_t *authority,
                                 const acl_list_t *range, apr_pool_t *pool);

/* Which parts of management are open to someone, anywhere. */
typedef struct acl_powers_t {
    int admin;
    int manage_users;
    int read_users; /* comes with manage_users too */
    int manage_roles;
    int read_logs;
    int delegate;                   /* may grant, or see grants */
    apr_array_header_t *perimeters; /* the first hundred tops */
} acl_powers_t;

acl_error_t *acl_powers_get(acl_powers_t *powers,
                            const acl_authority_t *authority, apr_pool_t *pool);

#endif
