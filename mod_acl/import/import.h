/* Importers: other systems' files as the statements of a policy.
 *
 * An importer words what it reads as policy lines, so that these are checked
 * as a policy file's are. The caller applies the result under a source of its
 * own, which makes an import safe to run again.
 */
#ifndef ACL_IMPORT_IMPORT_H
#define ACL_IMPORT_IMPORT_H

#include "engine/view.h"
#include "policy/parse.h"

/* How to read a date such as 03/04/2027. */
typedef enum {
    ACL_DATES_UNKNOWN,
    ACL_DATES_DAY_FIRST,
    ACL_DATES_MONTH_FIRST
} acl_date_order_t;

typedef struct acl_import_t {
    acl_policy_t *policy;
    apr_array_header_t *warnings; /* of acl_warning_t * */
    /* Settings, which the caller may change before reading. */
    const char *encoding; /* as for acl_text_read() */
    acl_date_order_t date_order;
    const apr_array_header_t *ignored_columns; /* may be NULL */

    int line; /* being read; 0 in a format without lines */
    struct apr_hash_t *names;
    apr_pool_t *scratch; /* cleared between entries */
    apr_pool_t *pool;
} acl_import_t;

/* An import whose messages and statements name FILE. */
acl_import_t *acl_import_make(const char *file, apr_pool_t *pool);

/* Each reads a FILE ("-" for standard input) into IMPORT. Errors name their
 * place, and last as long as IMPORT. */
acl_error_t *acl_import_htpasswd(acl_import_t *import, const char *file);
acl_error_t *acl_import_htgroup(acl_import_t *import, const char *file);
acl_error_t *acl_import_csv(acl_import_t *import, const char *file);
acl_error_t *acl_import_lovd(acl_import_t *import, const char *file);

/* UNDER is the canonical path below which the organisms lie. */
acl_error_t *acl_import_moop(acl_import_t *import, const char *users_file,
                             const char *groups_file, const char *under);

/* Refuses a user whom VIEW has, from another source than SOURCE, under a name
 * that differs in letter case: they may be two people. */
acl_error_t *acl_import_check_accounts(const acl_import_t *import,
                                       acl_view_t *view, const char *source);

/* For the importers. What these return is in IMPORT's scratch pool, and their
 * errors name no place. */

/* The words of a line: KEYWORD and those that follow, up to a NULL. */
apr_array_header_t *acl_import_words(acl_import_t *import, const char *keyword,
                                     ...) __attribute__((sentinel));

/* Adds NAME=VALUE to WORDS, unless VALUE is NULL or empty. */
void acl_import_option(apr_array_header_t *words, const char *name,
                       const char *value);

acl_error_t *acl_import_state(acl_import_t *import,
                              const apr_array_header_t *words);

typedef enum {
    ACL_NAMES_ACCOUNT, /* a user, from a system where letter case counts */
    ACL_NAMES_USER,
    ACL_NAMES_GROUP
} acl_naming_t;

/* The SUBJECT for NAME, which is refused if the import has met it in another
 * letter case. */
acl_error_t *acl_import_name(const char **subject, acl_import_t *import,
                             acl_naming_t naming, const char *name);

/* Puts the subject MEMBER, which may be NULL, in the GROUP of that name. */
acl_error_t *acl_import_member(acl_import_t *import, const char *group,
                               const char *member);

#endif
