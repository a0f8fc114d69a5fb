/* httpd's own access control, as .htaccess files configure it: mod_authz_core
 * with its usual providers, mod_access_compat and Basic authentication. The
 * importer works out what httpd would answer, and then states that. */
#ifndef ACL_IMPORT_HTACCESS_CONFIG_H
#define ACL_IMPORT_HTACCESS_CONFIG_H

#include "import/httpd/conf.h"
#include "util/address.h"

/* The methods that stand for mod_acl's actions. */
typedef enum {
    ACL_HT_GET,
    ACL_HT_POST,
    ACL_HT_PUT,
    ACL_HT_DELETE,
    ACL_HT_METHODS
} acl_ht_method_t;

typedef enum {
    ACL_HT_ANY,     /* <RequireAny>, or <RequireNone> if it is negated */
    ACL_HT_ALL,     /* <RequireAll> */
    ACL_HT_METHOD,  /* Require method, and Require all */
    ACL_HT_ADDRESS, /* Require ip and local, and Allow and Deny */
    ACL_HT_VALID_USER,
    ACL_HT_USER,
    ACL_HT_GROUP,
    ACL_HT_UNKNOWN /* one that a policy cannot express */
} acl_ht_kind_t;

/* A Require line, a container of them, or an Allow or Deny line. Sets of
 * methods have the bit 1 << METHOD for each. */
typedef struct acl_ht_rule_t {
    acl_ht_kind_t kind;
    int negated;
    int limited; /* the methods that it applies to */
    int methods; /* those that an ACL_HT_METHOD grants */
    /* A container's rules, the names of users or groups, or acl_range_t *. */
    apr_array_header_t *items;
} acl_ht_rule_t;

/* Order, Allow, Deny and Satisfy. A section with any of these replaces all. */
typedef struct acl_ht_compat_t {
    int closed_by_default; /* the methods with "Order allow,deny" */
    int satisfy_any;       /* likewise */
    apr_array_header_t *allows, *denies;
} acl_ht_compat_t;

/* What one folder or <Files> section sets. NULL and zero mean "inherit". */
typedef struct acl_ht_config_t {
    acl_ht_rule_t *require;
    const char *merging; /* the argument of AuthMerging */
    acl_ht_compat_t *compat;
    const acl_directive_t *auth_type, *auth_name, *provider;
    const acl_directive_t *user_file, *group_file;
    int named_methods; /* those that a <Limit> or Require method restricts */
    int is_broken;     /* httpd answers 500, or the answer cannot be known */
} acl_ht_config_t;

typedef struct acl_ht_files_t {
    const acl_directive_t *section;
    acl_ht_config_t config;
} acl_ht_files_t;

/* One .htaccess file. */
typedef struct acl_ht_file_t {
    acl_ht_config_t config;
    apr_array_header_t *sections; /* acl_ht_files_t * that bear on access */
    apr_array_header_t *lines;    /* the acl_directive_t * that were used */
    apr_array_header_t *faults;   /* sentences on what was not understood */
    int other_lines; /* how many directives are about something else */
} acl_ht_file_t;

/* Reads FOLDER's .htaccess. A folder without one gives an empty result. */
acl_ht_file_t *acl_ht_file_read(const acl_server_t *server, const char *folder,
                                apr_pool_t *pool);

/* "Require all granted", which a document root usually inherits. */
acl_ht_config_t acl_ht_config_open(apr_pool_t *pool);

/* What holds where ADDED is applied on top of BASE. */
acl_ht_config_t acl_ht_config_merge(const acl_ht_config_t *base,
                                    const acl_ht_config_t *added,
                                    apr_pool_t *pool);

/* Adds CONFIG's rules of KIND to RULES. */
void acl_ht_config_rules(apr_array_header_t *rules,
                         const acl_ht_config_t *config, acl_ht_kind_t kind);

typedef struct acl_ht_request_t {
    acl_ht_method_t method;
    acl_address_t address;
    const char *user;   /* NULL before authentication */
    apr_hash_t *groups; /* the user's, as a set of folded names */
} acl_ht_request_t;

typedef enum {
    ACL_HT_NEUTRAL,
    ACL_HT_DENIED,
    ACL_HT_NEEDS_USER,
    ACL_HT_GRANTED
} acl_ht_result_t;

/* httpd's answer to REQUEST. Ask first without a user: only ACL_HT_NEEDS_USER
 * makes httpd look at a password. An unknown rule gets whichever value gives
 * less access. */
acl_ht_result_t acl_ht_evaluate(const acl_ht_config_t *config,
                                const acl_ht_request_t *request);

#endif
