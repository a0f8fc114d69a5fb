/* From rule statements to an acl_rules_t. */
#include "engine/rules.h"

#include <stdlib.h>

#include <apr_cstr.h>
#include <apr_hash.h>
#include <apr_strings.h>

#include "engine/allow_rule.h"
#include "engine/lookup/rule.h"
#include "engine/route/route_table.h"
#include "util/name.h"
#include "util/pattern.h"
#include "engine/host.h"

enum { MOST_GRANT_DAYS = 36500, DAYS_PER_YEAR = 365 };

static const char *const built_in_roles[] = {
    "viewer view",
    "member view execute",
    "editor view execute edit create",
    "owner view execute edit create delete publish share",
    "admin admin@global",
};

/* The line being compiled. */
typedef struct line_t {
    acl_rules_t *rules;
    const acl_statement_t *statement; /* NULL for a built-in role */
    apr_array_header_t *words;        /* those after the keyword */
    apr_pool_t *pool;
    /* An array of acl_range_t for each network, by name. The hash's pool is
     * destroyed when all lines are compiled. */
    apr_hash_t *ranges;
} line_t;

static const char *word_at(const line_t *line, int index)
{
    return acl_array_at(line->words, index);
}

static acl_error_t *conflict(const line_t *line, const char *what,
                             const acl_statement_t *earlier)
{
    return acl_error(
        line->pool, ACL_ERR_CONFLICT, "%s \"%s\" is stated differently at %s",
        what, word_at(line, 0), acl_statement_where(earlier, line->pool));
}

static acl_error_t *unknown_option(const line_t *line, const char *word,
                                   const char *known)
{
    return acl_name_unknown(
        "option", apr_pstrmemdup(line->pool, word, strcspn(word, "=")),
        apr_cstr_split(known, " ", 0, line->pool), line->pool);
}

/* The words of a network are temporary, since there may be very many. */
static acl_error_t *compile_network(const line_t *line)
{
    apr_pool_t *scratch = apr_hash_pool_get(line->ranges);
    const char *name = acl_name_fold(word_at(line, 0), scratch);
    apr_array_header_t *ranges =
        apr_hash_get(line->ranges, name, APR_HASH_KEY_STRING);
    apr_pool_t *pool = line->pool;

    ACL_TRY(acl_name_check("network", name, pool));
    if (!ranges) {
        acl_network_t *network = apr_palloc(pool, sizeof(*network));

        *network = (acl_network_t){
            .name = apr_pstrdup(pool, name),
            .spelling = apr_pstrdup(pool, word_at(line, 0)),
            .subject = acl_subject_make(ACL_NET_PREFIX, name, pool)};
        acl_array_add(line->rules->networks, network);
        apr_hash_set(line->rules->networks_by_name, network->name,
                     APR_HASH_KEY_STRING, network);
        ranges = apr_array_make(scratch, 1, sizeof(acl_range_t));
        apr_hash_set(line->ranges, name, APR_HASH_KEY_STRING, ranges);
    }
    for (int i = 1; i < line->words->nelts; i++) {
        ACL_TRY(
            acl_range_parse(apr_array_push(ranges), word_at(line, i), scratch));
    }
    return NULL;
}

static void finish_networks(acl_rules_t *rules, apr_hash_t *ranges_by_name,
                            apr_pool_t *pool)
{
    for (int i = 0; i < rules->networks->nelts; i++) {
        acl_network_t *network = acl_array_at(rules->networks, i);
        const apr_array_header_t *ranges =
            apr_hash_get(ranges_by_name, network->name, APR_HASH_KEY_STRING);

        network->addresses = acl_address_set_make(ranges, pool);
        network->example = APR_ARRAY_IDX(ranges, 0, acl_range_t).first;
    }
}

static acl_error_t *parse_right(acl_right_t *right, const char *word,
                                apr_pool_t *pool)
{
    apr_size_t size = strcspn(word, "@");
    acl_reach_t reach = ACL_REACH_TREE;

    right->name = apr_pstrmemdup(pool, word, size);
    ACL_TRY(acl_right_check(right->name, pool));
    while (!acl_word_is(word + size, acl_reach_suffix(reach))) {
        if (reach++ == ACL_REACH_GLOBAL) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "unknown reach \"%.60s\": write @self, @below or "
                             "@global",
                             word + size);
        }
    }
    if (strcmp(right->name, "admin") == 0) {
        if (reach != ACL_REACH_TREE && reach != ACL_REACH_GLOBAL) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the right admin is always @global");
        }
        reach = ACL_REACH_GLOBAL;
    }
    right->reach = reach;
    return NULL;
}

static int has_right(const acl_role_t *role, const acl_right_t *right)
{
    for (int i = 0; i < role->rights->nelts; i++) {
        const acl_right_t *own = acl_array_at(role->rights, i);

        if (own->reach == right->reach && strcmp(own->name, right->name) == 0) {
            return 1;
        }
    }
    return 0;
}

static int same_rights(const acl_role_t *left, const acl_role_t *right)
{
    for (int i = 0; i < left->rights->nelts; i++) {
        if (!has_right(right, acl_array_at(left->rights, i))) {
            return 0;
        }
    }
    return left->rights->nelts == right->rights->nelts;
}

static acl_error_t *compile_role(const line_t *line)
{
    apr_pool_t *pool = line->pool;
    acl_role_t role = {acl_name_fold(word_at(line, 0), pool), word_at(line, 0),
                       acl_array_make(pool), line->statement};
    acl_role_t *known = apr_hash_get(line->rules->roles_by_name, role.name,
                                     APR_HASH_KEY_STRING);

    ACL_TRY(acl_name_check("role", role.name, pool));
    for (int i = 1; i < line->words->nelts; i++) {
        acl_right_t *right = apr_palloc(pool, sizeof(*right));

        ACL_TRY(parse_right(right, word_at(line, i), pool));
        if (!has_right(&role, right)) {
            acl_array_add(role.rights, right);
        }
    }
    if (!known) {
        known = apr_pmemdup(pool, &role, sizeof(role));
        acl_array_add(line->rules->roles, known);
        apr_hash_set(line->rules->roles_by_name, role.name, APR_HASH_KEY_STRING,
                     known);
    }
    else if (strcmp(role.name, "admin") == 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the role admin cannot be redefined");
    }
    else if (!known->statement) {
        *known = role;
    }
    else if (!same_rights(known, &role)) {
        return conflict(line, "role", known->statement);
    }
    return NULL;
}

static acl_error_t *compile_status(const line_t *line)
{
    for (int i = 0; i < line->words->nelts; i++) {
        ACL_TRY(acl_name_check("status", word_at(line, i), line->pool));
        if (!acl_array_has(line->rules->statuses, word_at(line, i))) {
            acl_array_add(line->rules->statuses, word_at(line, i));
        }
    }
    return NULL;
}

static acl_error_t *set_type_switch(acl_tristate_t *field, const char *text,
                                    const acl_type_t *type, const line_t *line)
{
    acl_tristate_t value;

    ACL_TRY(acl_word_switch(&value, text, line->pool));
    if (*field != ACL_UNSET && *field != value) {
        return conflict(line, "type", type->statement);
    }
    *field = value;
    return NULL;
}

static acl_error_t *add_default(acl_type_t *type, const char *text,
                                apr_pool_t *pool)
{
    acl_default_grant_t *grant = apr_palloc(pool, sizeof(*grant));
    apr_size_t size = strcspn(text, ":");

    if (!text[size]) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected default=ROLE:SUBJECT, not \"%.100s\"", text);
    }
    grant->role = acl_name_fold(apr_pstrmemdup(pool, text, size), pool);
    ACL_TRY(acl_name_check("role", grant->role, pool));
    ACL_TRY(acl_subject_parse(&grant->subject, text + size + 1, pool));
    for (int i = 0; i < type->defaults->nelts; i++) {
        const acl_default_grant_t *known = acl_array_at(type->defaults, i);

        if (strcmp(known->role, grant->role) == 0
            && strcmp(known->subject, grant->subject) == 0) {
            return NULL;
        }
    }
    acl_array_add(type->defaults, grant);
    return NULL;
}

static acl_error_t *set_type_option(acl_type_t *type, const char *word,
                                    const line_t *line)
{
    const char *secured = acl_word_option(word, "secured");
    const char *part_of = acl_word_option(word, "part-of");
    const char *grant = acl_word_option(word, "default");
    const char *creator = acl_word_option(word, "creator");

    if (secured) {
        return set_type_switch(&type->secured, secured, type, line);
    }
    if (part_of) {
        return set_type_switch(&type->part_of, part_of, type, line);
    }
    if (grant) {
        return add_default(type, grant, line->pool);
    }
    if (!creator) {
        return unknown_option(line, word, "secured part-of creator default");
    }
    if (type->creator && !acl_word_is(creator, type->creator)) {
        return conflict(line, "type", type->statement);
    }
    type->creator = acl_name_fold(creator, line->pool);
    return acl_name_check("role", creator, line->pool);
}

static acl_error_t *compile_type(const line_t *line)
{
    const char *name = word_at(line, 0);
    acl_type_t *type =
        apr_hash_get(line->rules->types_by_name, name, APR_HASH_KEY_STRING);

    ACL_TRY(acl_name_check("type", name, line->pool));
    if (!type) {
        type = apr_palloc(line->pool, sizeof(*type));
        *type = (acl_type_t){.name = name,
                             .defaults = acl_array_make(line->pool),
                             .statement = line->statement};
        acl_array_add(line->rules->types, type);
        apr_hash_set(line->rules->types_by_name, name, APR_HASH_KEY_STRING,
                     type);
    }
    for (int i = 1; i < line->words->nelts; i++) {
        ACL_TRY(set_type_option(type, word_at(line, i), line));
    }
    return NULL;
}

/* Files ALLOW under ACTION and TYPE, which is "" for a rule without types. */
static void index_allow(const line_t *line, const acl_allow_t *allow,
                        const char *action, const char *type)
{
    apr_hash_t *by_type = apr_hash_get(line->rules->allows_by_action, action,
                                       APR_HASH_KEY_STRING);
    apr_array_header_t *allows;

    if (!by_type) {
        by_type = apr_hash_make(line->pool);
        apr_hash_set(line->rules->allows_by_action, action, APR_HASH_KEY_STRING,
                     by_type);
    }
    allows = apr_hash_get(by_type, type, APR_HASH_KEY_STRING);
    if (!allows) {
        allows = acl_array_make(line->pool);
        apr_hash_set(by_type, type, APR_HASH_KEY_STRING, allows);
    }
    if (!allows->nelts || acl_array_at(allows, allows->nelts - 1) != allow) {
        acl_array_add(allows, allow);
    }
}

static acl_error_t *compile_allow(const line_t *line)
{
    acl_allow_t *allow = apr_pcalloc(line->pool, sizeof(*allow));

    allow->statement = line->statement;
    allow->index = line->rules->allows->nelts;
    acl_array_add(line->rules->allows, allow);
    ACL_TRY(acl_allow_parse(allow, line->words, line->pool));
    for (int i = 0; i < allow->actions->nelts; i++) {
        for (int j = 0; j < (allow->types ? allow->types->nelts : 1); j++) {
            index_allow(line, allow, acl_array_at(allow->actions, i),
                        allow->types ? acl_array_at(allow->types, j) : "");
        }
    }
    return NULL;
}

static acl_error_t *compile_delegation(const line_t *line)
{
    int is_sees = line->statement->kind == ACL_KIND_SEES;
    acl_delegation_t *delegation = apr_palloc(line->pool, sizeof(*delegation));

    *delegation = (acl_delegation_t){
        word_at(line, 0), acl_array_make(line->pool), NULL, line->statement};
    ACL_TRY(acl_right_check(delegation->holder, line->pool));
    for (int i = 1; i < line->words->nelts; i++) {
        const char *with = acl_word_option(word_at(line, i), "with");

        if (with && is_sees && i > 1 && !delegation->with) {
            ACL_TRY(acl_actions_parse(&delegation->with, with, line->pool));
        }
        else {
            ACL_TRY(acl_right_check(word_at(line, i), line->pool));
            acl_array_add(delegation->rights, word_at(line, i));
        }
    }
    acl_array_add(is_sees ? line->rules->sees : line->rules->manages,
                  delegation);
    return NULL;
}

static acl_error_t *compile_role_check(const line_t *line)
{
    acl_role_check_t *check = apr_pcalloc(line->pool, sizeof(*check));
    acl_tristate_t strict = ACL_NO;

    check->statement = line->statement;
    check->excludes = acl_word_is(word_at(line, 1), "excludes");
    if (!check->excludes && !acl_word_is(word_at(line, 1), "needs")) {
        return acl_error(line->pool, ACL_ERR_INVALID,
                         "expected \"needs\" or \"excludes\", not \"%.100s\"",
                         word_at(line, 1));
    }
    ACL_TRY(acl_actions_parse(&check->rights, word_at(line, 0), line->pool));
    ACL_TRY(acl_actions_parse(&check->others, word_at(line, 2), line->pool));
    if (line->words->nelts > 3) {
        const char *value = acl_word_option(word_at(line, 3), "strict");

        ACL_TRY(value ? acl_word_switch(&strict, value, line->pool)
                      : unknown_option(line, word_at(line, 3), "strict"));
    }
    check->strict = strict == ACL_YES;
    acl_array_add(line->rules->role_checks, check);
    return NULL;
}

static acl_error_t *compile_set(const line_t *line)
{
    const acl_statement_t *earlier = NULL;
    const char *name = word_at(line, 0);
    int in_years = acl_word_is(name, "grant-years");
    int unit = in_years ? DAYS_PER_YEAR : 1;
    acl_rules_t *rules = line->rules;
    apr_int64_t count;

    if (!in_years && !acl_word_is(name, "grant-days")) {
        return unknown_option(line, name, "grant-days grant-years");
    }
    if (apr_cstr_strtoi64(&count, word_at(line, 1), 1, MOST_GRANT_DAYS / unit,
                          10)) {
        return acl_error(line->pool, ACL_ERR_INVALID,
                         "%s is a whole number from 1 to %d", name,
                         MOST_GRANT_DAYS / unit);
    }
    if (rules->grant_days
        && (rules->grant_days != count * unit
            || in_years != !!rules->grant_years)) {
        for (int i = 0; !earlier || earlier->kind != ACL_KIND_SET; i++) {
            earlier = acl_array_at(line->rules->statements, i);
        }
        return conflict(line, "the setting", earlier);
    }
    rules->grant_days = (int)count * unit;
    rules->grant_years = in_years ? (int)count : 0;
    return NULL;
}

/* Routes refer to mounts and values wherever those stand, so all three are left
 * to acl_routes_compile(). */
static acl_error_t *compile_later(const line_t *line)
{
    (void)line;
    return NULL;
}

static acl_error_t *compile_database(const line_t *line)
{
    acl_database_t *database;

    ACL_TRY(acl_database_parse(&database, line->words, line->statement,
                               line->pool));
    for (int i = 0; i < line->rules->databases->nelts; i++) {
        const acl_database_t *known = acl_array_at(line->rules->databases, i);

        if (acl_word_is(known->name, database->name)
            && !acl_statement_options_equal(known->statement,
                                            line->statement)) {
            return conflict(line, "database", known->statement);
        }
    }
    acl_array_add(line->rules->databases, database);
    return NULL;
}

static acl_error_t *compile_lookup(const line_t *line)
{
    return acl_lookup_rule_parse(apr_array_push(line->rules->lookups),
                                 line->words, line->statement, line->pool);
}

static acl_error_t *compile_host(const line_t *line)
{
    return acl_host_compile(line->rules, line->words, line->statement,
                            line->pool);
}

static const struct {
    acl_error_t *(*compile)(const line_t *line);
    int least_words;
    int most_words; /* 0 for any number */
    const char *form;
} forms[] = {
    [ACL_KIND_NETWORK] = {compile_network, 2, 0, "network NAME RANGE..."},
    [ACL_KIND_ROLE] = {compile_role, 1, 0, "role NAME RIGHT..."},
    [ACL_KIND_STATUS] = {compile_status, 1, 0, "status NAME..."},
    [ACL_KIND_TYPE] = {compile_type, 1, 0, "type NAME [OPTION]..."},
    [ACL_KIND_ALLOW] = {compile_allow, 1, 0, "allow ACTION,... if TERM"},
    [ACL_KIND_MANAGES] = {compile_delegation, 2, 0, "manages RIGHT RIGHT..."},
    [ACL_KIND_SEES] = {compile_delegation, 2, 0,
                       "sees RIGHT RIGHT... [with=RIGHT,...]"},
    [ACL_KIND_ROLE_CHECK] = {compile_role_check, 3, 4,
                             "role-check RIGHT,... needs|excludes RIGHT,... "
                             "[strict=yes]"},
    [ACL_KIND_DATABASE] = {compile_database, 2, 0, ACL_DATABASE_USAGE},
    [ACL_KIND_LOOKUP] = {compile_lookup, 4, 0, ACL_LOOKUP_USAGE},
    [ACL_KIND_HOST] = {compile_host, 3, 3, "host NAME at PATH"},
    [ACL_KIND_SET] = {compile_set, 2, 2, "set grant-days N"},
    [ACL_KIND_MOUNT] = {compile_later, 3, 0, "mount NAME at PATH [OPTION]..."},
    [ACL_KIND_VALUE] = {compile_later, 3, 0, "value NAME STEP..."},
    [ACL_KIND_ROUTE] = {compile_later, 3, 0,
                        "route [METHOD,...] PATTERN to PATH [action=ACTION]"},
};

static acl_error_t *compile(acl_rules_t *rules,
                            const acl_statement_t *statement, const char *text,
                            apr_hash_t *ranges, apr_pool_t *pool)
{
    acl_kind_t kind = statement ? statement->kind : ACL_KIND_ROLE;
    line_t line = {rules, statement, NULL, pool, ranges};

    if ((int)kind >= ACL_COUNT(forms) || !forms[kind].compile) {
        return acl_error(pool, ACL_ERR_INVALID, "this is not a rule");
    }
    ACL_TRY(acl_words_split(&line.words, text ? text : "",
                            kind == ACL_KIND_NETWORK ? apr_hash_pool_get(ranges)
                                                     : pool));
    if (line.words->nelts < forms[kind].least_words
        || (forms[kind].most_words
            && line.words->nelts > forms[kind].most_words)) {
        return acl_error(pool, ACL_ERR_INVALID, "expected: %s",
                         forms[kind].form);
    }
    return forms[kind].compile(&line);
}

static int by_place(const void *left_item, const void *right_item)
{
    const acl_statement_t *left = *(const acl_statement_t *const *)left_item;
    const acl_statement_t *right = *(const acl_statement_t *const *)right_item;
    int order = strcmp(left->source, right->source);

    if (order == 0) {
        order = left->line - right->line;
    }
    return order ? order : (left->id > right->id) - (left->id < right->id);
}

static void add_pattern(acl_rules_t *rules, const acl_statement_t *statement,
                        apr_pool_t *pool)
{
    acl_pattern_index_t **index = statement->kind == ACL_KIND_GRANT
                                      ? &rules->grant_patterns
                                      : &rules->other_patterns;

    if (!*index) {
        *index = acl_pattern_index_make(pool);
    }
    acl_pattern_index_add(*index, statement);
    acl_array_add(rules->patterns, statement);
}

/* Sorts STATEMENTS into the patterns of RULES and its `statements`. */
static void take_statements(acl_rules_t *rules,
                            const apr_array_header_t *statements,
                            apr_pool_t *pool)
{
    apr_array_header_t *sorted = apr_array_copy(pool, statements);

    qsort(sorted->elts, (apr_size_t)sorted->nelts, sizeof(void *), by_place);
    for (int i = 0; i < sorted->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(sorted, i);

        if (acl_is_pattern(statement->about)) {
            add_pattern(rules, statement, pool);
        }
        else {
            acl_array_add(rules->statements, statement);
        }
    }
}

static acl_error_t *compile_all(acl_rules_t *rules, apr_hash_t *ranges,
                                apr_pool_t *pool)
{
    for (int i = 0; i < ACL_COUNT(built_in_roles); i++) {
        ACL_TRY(compile(rules, NULL, built_in_roles[i], ranges, pool));
    }
    for (int i = 0; i < rules->statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(rules->statements, i);
        acl_error_t *error =
            compile(rules, statement, statement->text, ranges, pool);

        if (error) {
            return acl_error_wrap(pool, error,
                                  acl_statement_where(statement, pool));
        }
    }
    finish_networks(rules, ranges, pool);
    ACL_TRY(acl_routes_compile(rules, pool));
    acl_lookup_rules_link(rules, pool);
    return NULL;
}

acl_error_t *acl_rules_compile(const acl_rules_t **compiled,
                               const apr_array_header_t *statements,
                               apr_pool_t *pool)
{
    acl_rules_t *rules = apr_palloc(pool, sizeof(*rules));
    apr_pool_t *scratch;
    acl_error_t *error;

    *rules = (acl_rules_t){.statements = acl_array_make(pool),
                           .patterns = acl_array_make(pool),
                           .networks = acl_array_make(pool),
                           .roles = acl_array_make(pool),
                           .statuses = acl_array_make(pool),
                           .types = acl_array_make(pool),
                           .allows = acl_array_make(pool),
                           .manages = acl_array_make(pool),
                           .sees = acl_array_make(pool),
                           .role_checks = acl_array_make(pool),
                           .routes = acl_array_make(pool),
                           .hosts = acl_array_make(pool),
                           .hosts_by_name = apr_hash_make(pool),
                           .allows_by_action = apr_hash_make(pool),
                           .databases = acl_array_make(pool),
                           .lookups = acl_array_make(pool),
                           .roles_by_name = apr_hash_make(pool),
                           .networks_by_name = apr_hash_make(pool),
                           .types_by_name = apr_hash_make(pool)};
    take_statements(rules, statements, pool);
    /* Unlike a subpool, this gives its memory back to the system. */
    if (apr_pool_create_unmanaged(&scratch) != APR_SUCCESS) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    error = compile_all(rules, apr_hash_make(scratch), pool);
    apr_pool_destroy(scratch);
    *compiled = rules;
    return error;
}
