/* The password and group files that a tree of .htaccess files names.
 *
 * httpd keeps the users of each password file apart, while a store has one
 * account for each name. Where a name has different hashes in different files,
 * the account gets all of them, and each file's rights go to a group that only
 * a login with that file's password is in: see credential/password_hash.h.
 */
#ifndef ACL_IMPORT_HTACCESS_USERS_H
#define ACL_IMPORT_HTACCESS_USERS_H

#include "import/draft.h"
#include "import/htaccess/config.h"

/* One line of a password file. */
typedef struct acl_ht_user_t {
    const char *name;
    const char *hash;
    const struct acl_ht_user_file_t *file;
    const char *subject; /* that gets the rights of this line */
} acl_ht_user_t;

typedef struct acl_ht_user_file_t {
    const char *label;         /* a short name, for the groups made from it */
    apr_array_header_t *users; /* acl_ht_user_t * */
} acl_ht_user_file_t;

typedef struct acl_ht_users_t acl_ht_users_t;

acl_ht_users_t *acl_ht_users_make(acl_draft_t *draft,
                                  const acl_server_t *server);

/* Reads the files that CONFIG names, unless that has been done. One that cannot
 * be read gets a warning, and counts as empty. */
void acl_ht_users_read(acl_ht_users_t *users, const acl_ht_config_t *config);

/* Declares the accounts, once all files have been read. */
acl_error_t *acl_ht_users_declare(acl_ht_users_t *users);

/* The file whose users can log in under CONFIG, or NULL if nobody can. */
const acl_ht_user_file_t *acl_ht_users_of(const acl_ht_users_t *users,
                                          const acl_ht_config_t *config);

/* The groups that the user NAME is in under CONFIG, as a set of folded names.
 */
apr_hash_t *acl_ht_groups_of(const acl_ht_users_t *users,
                             const acl_ht_config_t *config, const char *name);

#endif
