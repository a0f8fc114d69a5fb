#include "engine/lookup/rule.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/name.h"

static void add_part(apr_array_header_t *parts, const char *start,
                     const char *end, int segment)
{
    acl_lookup_part_t *part = apr_palloc(parts->pool, sizeof(*part));

    *part = (acl_lookup_part_t){
        apr_pstrmemdup(parts->pool, start, (apr_size_t)(end - start)), segment};
    acl_array_add(parts, part);
}

/* The index of the placeholder that is written at TEXT, or -1. */
static int placeholder_at(const acl_lookup_template_t *template,
                          const char *text)
{
    const char *close = *text == '{' ? strchr(text, '}') : NULL;

    return close ? acl_lookup_template_find(template, text + 1,
                                            (apr_size_t)(close - text - 1))
                 : -1;
}

static acl_error_t *unknown_placeholder(const char *text, const char *where,
                                        apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID,
                     "%s has %.*s}, which is not the name of a placeholder in "
                     "the lookup's path",
                     where, (int)strcspn(text, "} "), text);
}

static int starts_a_query(const char *text)
{
    text += strspn(text, " (");
    return !apr_cstr_casecmpn(text, "select", strlen("select"))
           || !apr_cstr_casecmpn(text, "with", strlen("with"));
}

/* Checks the character at TEXT, which is in no quotes. */
static acl_error_t *check_bare(const char *text, apr_pool_t *pool)
{
    if (*text == '{') {
        return unknown_placeholder(text, "the query", pool);
    }
    if (*text == '?' || (*text == '$' && apr_isdigit(text[1]))) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "write a parameter by its name, as in {id}");
    }
    if (*text == ';' && text[1 + strspn(text + 1, " ")]) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a lookup has one query: use a line for each");
    }
    /* Continued lines are joined, so it would swallow the rest. */
    if (strncmp(text, "-- ", strlen("-- ")) == 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a query cannot hold a comment that starts with --");
    }
    return NULL;
}

static acl_error_t *parse_query(acl_lookup_rule_t *rule, const char *text,
                                apr_pool_t *pool)
{
    const char *start = text;
    char quote = '\0';

    if (!starts_a_query(text)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a lookup only reads: its query starts with SELECT or "
                         "WITH");
    }
    rule->query = acl_array_make(pool);
    for (; *text; text++) {
        int segment = placeholder_at(&rule->template, text);

        if (segment >= 0 && quote) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "{%s} is a bound parameter, and cannot stand "
                             "inside the query's quotes",
                             rule->template.segments[segment].name);
        }
        if (segment >= 0) {
            add_part(rule->query, start, text, segment);
            text = strchr(text, '}');
            start = text + 1;
        }
        else if (quote || strchr("'\"`", *text)) {
            quote = (char)(!quote ? *text : quote == *text ? '\0' : quote);
        }
        else {
            ACL_TRY(check_bare(text, pool));
        }
    }
    add_part(rule->query, start, text, -1);
    return NULL;
}

static acl_error_t *parse_target(acl_lookup_rule_t *rule, const char *text,
                                 apr_pool_t *pool)
{
    const acl_lookup_segment_t *name = &rule->template.segments[0];

    if (!rule->is_about_users) {
        return acl_lookup_template_parse(&rule->template, text, pool);
    }
    ACL_TRY(acl_lookup_template_parse(
        &rule->template, apr_pstrcat(pool, "/", text, NULL), pool));
    if (rule->template.count != 1 || name->kind != ACL_SEGMENT_ANY
        || *name->before || *name->after) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected one placeholder after \"user\", as in "
                         "{name}");
    }
    return NULL;
}

static int is_word(const apr_array_header_t *words, int index,
                   const char *keyword)
{
    return index < words->nelts
           && acl_word_is(acl_array_at(words, index), keyword);
}

acl_error_t *acl_lookup_rule_parse(acl_lookup_rule_t **rule,
                                   const apr_array_header_t *words,
                                   const acl_statement_t *statement,
                                   apr_pool_t *pool)
{
    enum { TARGET, IN, DATABASE, QUERY, CACHE, END };
    acl_lookup_rule_t *made = apr_pcalloc(pool, sizeof(*made));
    const char *cache = "0";
    const char *query;
    int first;

    *rule = made;
    made->statement = statement;
    made->is_listing = is_word(words, 0, "list");
    made->is_about_users = is_word(words, made->is_listing, "user");
    first = made->is_listing + made->is_about_users;
    if (words->nelts == first + END) {
        cache = acl_word_option(acl_array_at(words, first + CACHE), "cache");
    }
    if (!is_word(words, first + IN, "in") || words->nelts <= first + QUERY
        || words->nelts > first + END || !cache) {
        return acl_error(pool, ACL_ERR_INVALID, "expected: " ACL_LOOKUP_USAGE);
    }
    query = acl_array_at(words, first + QUERY);
    made->database_name = acl_array_at(words, first + DATABASE);
    ACL_TRY(acl_error_wrap(
        pool, acl_lookup_interval_parse(&made->cache, cache, pool), "cache"));
    ACL_TRY(parse_target(made, acl_array_at(words, first + TARGET), pool));
    return parse_query(made, query, pool);
}

/* Linking */

/* Splits the name of RULE's SQLite file into *PARTS, or sets that to NULL if
 * the name has no placeholders. */
static acl_error_t *parse_file(apr_array_header_t **parts,
                               const acl_lookup_rule_t *rule, apr_pool_t *pool)
{
    const char *text = rule->database->parameters;

    *parts = NULL;
    if (rule->database->kind != ACL_DATABASE_SQLITE || !text
        || !strchr(text, '{')) {
        return NULL;
    }
    *parts = acl_array_make(pool);
    for (const char *open; (open = strchr(text, '{'));
         text = strchr(open, '}') + 1) {
        int segment = placeholder_at(&rule->template, open);

        if (segment < 0 || rule->is_about_users) {
            return unknown_placeholder(open, "the database's file", pool);
        }
        add_part(*parts, text, open, segment);
    }
    add_part(*parts, text, text + strlen(text), -1);
    return NULL;
}

static void count_inputs(acl_lookup_rule_t *rule,
                         const apr_array_header_t *parts)
{
    for (int i = 0; parts && i < parts->nelts; i++) {
        const acl_lookup_part_t *part = acl_array_at(parts, i);

        if (part->segment >= rule->input_depth) {
            rule->input_depth = part->segment + 1;
        }
    }
}

void acl_lookup_rules_link(const acl_rules_t *rules, apr_pool_t *pool)
{
    for (int i = 0; i < rules->lookups->nelts; i++) {
        acl_lookup_rule_t *rule = acl_array_at(rules->lookups, i);

        for (int j = 0; j < rules->databases->nelts; j++) {
            const acl_database_t *database = acl_array_at(rules->databases, j);

            if (acl_word_is(database->name, rule->database_name)) {
                rule->database = database;
            }
        }
        if (rule->database && parse_file(&rule->file, rule, pool)) {
            /* acl_lookup_rule_check() says why. */
            rule->file = acl_array_make(pool);
        }
        count_inputs(rule, rule->query);
        count_inputs(rule, rule->file);
    }
}

acl_error_t *acl_lookup_rule_check(const acl_lookup_rule_t *rule,
                                   const acl_rules_t *rules, apr_pool_t *pool)
{
    apr_array_header_t *list;

    if (!rule->database) {
        list = acl_array_make(pool);
        for (int i = 0; i < rules->databases->nelts; i++) {
            const acl_database_t *database = acl_array_at(rules->databases, i);

            acl_array_add(list, database->name);
        }
        return acl_name_unknown("database", rule->database_name, list, pool);
    }
    if (rule->file && rule->file->nelts == 0) {
        return parse_file(&list, rule, pool);
    }
    for (int i = rule->input_depth; i < rule->template.count; i++) {
        if (rule->template.segments[i].name) {
            return NULL;
        }
    }
    return rule->is_listing
               ? acl_error(pool, ACL_ERR_INVALID,
                           "a listing gives the last placeholder as a column, "
                           "so its query cannot take that as a parameter")
               : NULL;
}

/* Listings */

/* Whether the listings find every path that fits the first COUNT segments of
 * RULE's template, given that the first KNOWN of them are known. */
static int is_listed(const acl_rules_t *rules, const acl_lookup_rule_t *rule,
                     int count, int known)
{
    while (count > known && !rule->template.segments[count - 1].name) {
        count--;
    }
    for (int i = 0; count > known && i < rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *listing = acl_array_at(rules->lookups, i);

        if (listing->is_listing && listing->input_depth < count
            && listing->is_about_users == rule->is_about_users
            && acl_lookup_templates_agree(&listing->template, &rule->template,
                                          count)
            && is_listed(rules, listing, listing->input_depth, known)) {
            return 1;
        }
    }
    return count <= known;
}

const acl_lookup_rule_t *acl_lookup_unlisted(const acl_rules_t *rules,
                                             const char *path)
{
    for (int i = 0; i < rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *rule = acl_array_at(rules->lookups, i);
        const acl_lookup_template_t *template = &rule->template;
        int known;

        if (rule->is_about_users != !path) {
            continue;
        }
        known =
            path ? acl_lookup_template_match(NULL, template, path, NULL) : 0;
        if (known > 0
            && template->segments[known - 1].kind == ACL_SEGMENT_REST) {
            known--;
        }
        if (known >= 0 && !is_listed(rules, rule, template->count, known)) {
            return rule;
        }
    }
    return NULL;
}

const char *acl_lookup_partial_notice(const acl_rules_t *rules,
                                      const char *path, apr_pool_t *pool)
{
    const acl_lookup_rule_t *rule = acl_lookup_unlisted(rules, path);

    return rule ? apr_psprintf(pool,
                               "this answer is partial: no \"lookup list\" "
                               "line finds all the %s of the lookup at %s",
                               path ? "resources" : "users",
                               acl_statement_where(rule->statement, pool))
                : NULL;
}

int acl_lookups_describe_paths(const acl_rules_t *rules)
{
    for (int i = 0; i < rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *rule = acl_array_at(rules->lookups, i);

        if (!rule->is_about_users) {
            return 1;
        }
    }
    return 0;
}

/* Only the database knows a query's columns, but it has to spell their names,
 * unless it selects all those of a table. */
const acl_lookup_rule_t *acl_lookup_giving(const acl_rules_t *rules,
                                           acl_kind_t kind)
{
    for (int i = 0; i < rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *rule = acl_array_at(rules->lookups, i);
        const char *text = rule->statement->text;

        if (!rule->is_listing
            && rule->is_about_users == (kind != ACL_KIND_GRANT)
            && (strcasestr(text, kind == ACL_KIND_MEMBER ? "group" : "role")
                || strchr(text, '*'))) {
            return rule;
        }
    }
    return NULL;
}

const char *acl_lookup_giving_notice(const acl_rules_t *rules, acl_kind_t kind,
                                     apr_pool_t *pool)
{
    const acl_lookup_rule_t *rule = acl_lookup_giving(rules, kind);

    return rule ? apr_psprintf(pool,
                               "this answer is partial: it leaves out any %s "
                               "that the lookup at %s gives",
                               acl_kind_name(kind),
                               acl_statement_where(rule->statement, pool))
                : NULL;
}
