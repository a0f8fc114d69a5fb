/* The rules are the small part of a policy that is not about any single
 * resource or person, such as its roles, networks and routes. They are compiled
 * together and kept in memory, and never change once they are compiled. */
#ifndef ACL_ENGINE_RULES_H
#define ACL_ENGINE_RULES_H

#include "engine/pattern_index.h"
#include "util/address_set.h"

typedef enum {
    ACL_REACH_TREE, /* the default: the resource and what descends from it */
    ACL_REACH_SELF,
    ACL_REACH_BELOW,
    ACL_REACH_GLOBAL
} acl_reach_t;

typedef struct acl_right_t {
    const char *name;
    acl_reach_t reach;
} acl_right_t;

typedef struct acl_role_t {
    const char *name; /* folded */
    const char *spelling;
    apr_array_header_t *rights; /* acl_right_t * */
    /* The statement that defines the role, or NULL if the role is built in. */
    const acl_statement_t *statement;
} acl_role_t;

typedef struct acl_network_t {
    const char *name; /* folded */
    const char *spelling;
    const char *subject;
    const acl_address_set_t *addresses;
    /* One address that belongs to the network. */
    acl_address_t example;
} acl_network_t;

typedef struct acl_default_grant_t {
    const char *role;
    const char *subject;
} acl_default_grant_t;

typedef struct acl_type_t {
    const char *name;
    acl_tristate_t secured;
    acl_tristate_t part_of;
    const char *creator;          /* a folded role, or NULL */
    apr_array_header_t *defaults; /* acl_default_grant_t * */
    /* The first statement that names the type. */
    const acl_statement_t *statement;
} acl_type_t;

/* These are the kinds of term in an `allow` rule. Each comment names the fields
 * of acl_term_t that the kind uses. */
typedef enum {
    ACL_TERM_RIGHT,   /* name */
    ACL_TERM_SUBJECT, /* name */
    ACL_TERM_ANY,     /* type, and name if a right is asked for */
    ACL_TERM_NONE,    /* type */
    ACL_TERM_ALL,     /* type, name */
    ACL_TERM_CHILD    /* name, an action */
} acl_term_kind_t;

typedef struct acl_term_t {
    acl_term_kind_t kind;
    const char *name;
    const char *type;
    const char *text; /* as written */
} acl_term_t;

typedef struct acl_allow_t {
    apr_array_header_t *actions;
    apr_array_header_t *types;    /* NULL for any */
    apr_array_header_t *statuses; /* NULL for any */
    apr_array_header_t *terms;    /* acl_term_t * */
    int index;                    /* in the `allows` of the rules */
    const acl_statement_t *statement;
} acl_allow_t;

/* This is a `manages` or `sees` line. Whoever has the right `holder` may grant,
 * or see the grants of, the listed `rights`. */
typedef struct acl_delegation_t {
    const char *holder;
    apr_array_header_t *rights;
    /* If this is not NULL, the line applies only to roles that also have one of
     * these rights. */
    apr_array_header_t *with;
    const acl_statement_t *statement;
} acl_delegation_t;

typedef struct acl_role_check_t {
    apr_array_header_t *rights;
    apr_array_header_t *others;
    /* If this is set, a role with one of `rights` must have none of `others`.
     * Otherwise it must have all of them. */
    int excludes;
    int strict;
    const acl_statement_t *statement;
} acl_role_check_t;

/* Each array holds pointers, ordered by the source and line of their
 * statements. */
typedef struct acl_rules_t {
    apr_array_header_t *statements; /* all that it was compiled from */
    apr_array_header_t *networks;
    apr_array_header_t *roles; /* the built-in ones first */
    apr_array_header_t *statuses;
    apr_array_header_t *types;
    apr_array_header_t *allows;
    apr_array_header_t *manages;
    apr_array_header_t *sees;
    apr_array_header_t *role_checks;
    apr_array_header_t *routes; /* acl_route_t *, see engine/route/route.h */
    const struct acl_route_table_t *route_table;
    apr_array_header_t *databases; /* acl_database_t *, see engine/lookup/ */
    apr_array_header_t *lookups;   /* acl_lookup_rule_t *, likewise */
    apr_array_header_t *hosts;     /* acl_host_t *, see engine/host.h */
    /* If this is not zero, `grant_days` is only an approximation of it. */
    int grant_years;
    int grant_days; /* 0 if not set */
    /* The statements about patterns, which `statements` leaves out. They are
     * also in two indexes, each of which is NULL if it would be empty. */
    apr_array_header_t *patterns;
    acl_pattern_index_t *grant_patterns;
    acl_pattern_index_t *other_patterns; /* denies, resources and links */
    struct apr_hash_t *roles_by_name;
    struct apr_hash_t *networks_by_name;
    struct apr_hash_t *types_by_name;
    struct apr_hash_t *hosts_by_name;
    struct apr_hash_t *allows_by_action; /* for acl_rules_allows() */
} acl_rules_t;

/* Compiles STATEMENTS, each of which is a rule or is about a pattern. They must
 * outlive POOL. An error message starts with the source and line of the faulty
 * statement. This does not check that the names in the statements exist; that
 * is done when a change is committed. */
acl_error_t *acl_rules_compile(const acl_rules_t **compiled,
                               const apr_array_header_t *statements,
                               apr_pool_t *pool);

/* These find a role or a network by its folded name, and a type by its exact
 * name. They return NULL if NAME is unknown or NULL. */
const acl_role_t *acl_rules_role(const acl_rules_t *rules, const char *name);
const acl_network_t *acl_rules_network(const acl_rules_t *rules,
                                       const char *name);
const acl_type_t *acl_rules_type(const acl_rules_t *rules, const char *name);

/* Returns the `allow` rules (acl_allow_t *) that name ACTION, and that name
 * either TYPE or no type at all. TYPE may be NULL. The rules are in the
 * policy's order. Returns NULL if there are none. */
const apr_array_header_t *acl_rules_allows(const acl_rules_t *rules,
                                           const char *action, const char *type,
                                           apr_pool_t *pool);

int acl_network_contains(const acl_network_t *network,
                         const acl_address_t *address);

/* Whether ROLE has RIGHT, no matter how far that right reaches. */
int acl_role_has(const acl_role_t *role, const char *right);

/* Whether any of ROLE's rights is @global. */
int acl_role_is_global(const acl_role_t *role);

/* Returns one of ROLE's rights that may be granted only to a named user or
 * group, or NULL if it has none. */
const char *acl_role_personal_right(const acl_rules_t *rules,
                                    const acl_role_t *role);

/* Returns a sentence that says why ROLE cannot be granted to SUBJECT on the
 * path or pattern ABOUT, or NULL if it can be. A NULL ABOUT stands for any path
 * below "/". */
const char *acl_role_grant_fault(const acl_rules_t *rules,
                                 const acl_role_t *role, const char *about,
                                 const char *subject, apr_pool_t *pool);

/* Returns a sentence that says how ROLE fails CHECK, or NULL if it passes. */
const char *acl_role_check_fault(const acl_role_check_t *check,
                                 const acl_role_t *role, apr_pool_t *pool);

/* Returns the suffix that a policy writes for REACH: "", "@self", "@below" or
 * "@global". */
const char *acl_reach_suffix(acl_reach_t reach);

#endif
