/* The groups that another module last reported for each of its users.
 *
 * A token or a share link arrives without its maker's login, so no module
 * reports the maker's groups with it. They are kept here so that a deny to one
 * of them binds the credential too. NAMES are joined by commas, and SOURCE
 * tells apart the AclGroupsFrom settings of different parts of a site.
 */
#ifndef ACL_STORE_STATE_DIRECTORY_GROUPS_H
#define ACL_STORE_STATE_DIRECTORY_GROUPS_H

#include "store/store.h"

/* Reads the NAMES of USER's groups from SOURCE, or from all sources if that is
 * NULL. They are "" if there are none. */
acl_error_t *acl_store_directory_groups(const char **names, acl_store_t *store,
                                        const char *user, const char *source,
                                        apr_pool_t *pool);

/* Replaces them, and changes the revocation mark. */
acl_error_t *acl_store_directory_groups_put(acl_store_t *store,
                                            const char *user,
                                            const char *source,
                                            const char *names,
                                            apr_pool_t *pool);

/* Whether GROUP, a folded name, was last reported for any user. */
acl_error_t *acl_store_directory_has_member(int *has, acl_store_t *store,
                                            const char *group,
                                            apr_pool_t *pool);

#endif
