/* The `lookup` line: a query that tells what an application's database knows
 * about a path or a user. store/lookup/ runs the queries. */
#ifndef ACL_ENGINE_LOOKUP_RULE_H
#define ACL_ENGINE_LOOKUP_RULE_H

#include "engine/lookup/database.h"
#include "engine/lookup/template.h"
#include "engine/rules.h"

#define ACL_LOOKUP_USAGE                                                       \
    "lookup [list] PATH|user {name} in DATABASE \"QUERY\" [cache=TIME]"

/* A piece of literal text, and the placeholder that follows it. */
typedef struct acl_lookup_part_t {
    const char *text;
    int segment; /* the placeholder's index in the template; -1 at the end */
} acl_lookup_part_t;

typedef struct acl_lookup_rule_t {
    int is_about_users; /* the template is then one placeholder, the name */
    int is_listing;     /* its rows give the values of the placeholders */
    acl_lookup_template_t template;
    const char *database_name;
    apr_array_header_t *query; /* acl_lookup_part_t * */
    apr_interval_time_t cache; /* how long its rows may be used; often 0 */
    const acl_statement_t *statement;

    /* acl_lookup_rules_link() sets the rest. */
    const acl_database_t *database; /* NULL if there is none of that name */
    /* The name of its SQLite file (acl_lookup_part_t *), or NULL unless that
     * has placeholders. */
    apr_array_header_t *file;
    /* How many leading segments must be known before the query can run. */
    int input_depth;
} acl_lookup_rule_t;

/* Compiles STATEMENT, whose text has the WORDS. */
acl_error_t *acl_lookup_rule_parse(acl_lookup_rule_t **rule,
                                   const apr_array_header_t *words,
                                   const acl_statement_t *statement,
                                   apr_pool_t *pool);

/* Gives each lookup of RULES its database, once all lines are compiled. */
void acl_lookup_rules_link(const acl_rules_t *rules, apr_pool_t *pool);

/* Refuses RULE if it has no database, or cannot fill in its file's name. */
acl_error_t *acl_lookup_rule_check(const acl_lookup_rule_t *rule,
                                   const acl_rules_t *rules, apr_pool_t *pool);

/* A lookup that may describe resources below PATH which no `lookup list` line
 * finds, or NULL if a listing of what lies there is complete. With a NULL PATH,
 * the same for users. */
const acl_lookup_rule_t *acl_lookup_unlisted(const acl_rules_t *rules,
                                             const char *path);

/* A sentence that says why a listing of PATH, or of users for NULL, is
 * partial; NULL if it is complete. */
const char *acl_lookup_partial_notice(const acl_rules_t *rules,
                                      const char *path, apr_pool_t *pool);

/* Whether any lookup of RULES is about paths. */
int acl_lookups_describe_paths(const acl_rules_t *rules);

/* A lookup that may give statements of KIND, which is GRANT, MEMBER or
 * COLLEAGUE, or NULL. These are found only from their path or their user, so
 * any other list of them is partial. */
const acl_lookup_rule_t *acl_lookup_giving(const acl_rules_t *rules,
                                           acl_kind_t kind);

/* A sentence that says so, or NULL if there is no such lookup. */
const char *acl_lookup_giving_notice(const acl_rules_t *rules, acl_kind_t kind,
                                     apr_pool_t *pool);

#endif
