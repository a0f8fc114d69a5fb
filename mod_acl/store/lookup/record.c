/* The record of a path or user, with the statements that lookups add. */
#include "store/lookup/lookup.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "store/lookup/query.h"
#include "store/policy/query.h"
#include "store/private.h"
#include "util/name.h"
#include "util/path.h"

/* Whether RULE describes ABOUT. VALUES may be NULL. */
static int fits(acl_lookup_values_t *values, const acl_lookup_rule_t *rule,
                const char *about, apr_pool_t *pool)
{
    const char *user;

    if (rule->is_listing || rule->is_about_users == (*about == '/')) {
        return 0;
    }
    if (!rule->is_about_users) {
        return acl_lookup_template_match(values, &rule->template, about, pool)
               == rule->template.count;
    }
    user = acl_subject_name(about, ACL_USER_PREFIX);
    if (values) {
        values->at[0] = user;
    }
    return user != NULL;
}

static int any_fits(const acl_rules_t *rules, const char *about)
{
    for (int i = 0; rules && i < rules->lookups->nelts; i++) {
        if (fits(NULL, acl_array_at(rules->lookups, i), about, NULL)) {
            return 1;
        }
    }
    return 0;
}

static acl_error_t *run(apr_array_header_t *statements, acl_view_t *view,
                        const acl_rules_t *rules, const acl_lookup_rule_t *rule,
                        const acl_lookup_values_t *values, const char *about)
{
    acl_rows_t rows;

    ACL_TRY(acl_lookup_rule_run(&rows, view, rule, values, statements->pool));
    return acl_rows_state(statements, about, &rows, rule, rules,
                          statements->pool);
}

/* Orders by kind, with the store's statements first, as they were. */
static int by_kind(const void *left_item, const void *right_item)
{
    const acl_statement_t *left = *(const acl_statement_t *const *)left_item;
    const acl_statement_t *right = *(const acl_statement_t *const *)right_item;
    int order = (int)left->kind - (int)right->kind;

    order = order ? order : left->looked_up - right->looked_up;
    if (order || !left->looked_up) {
        return order ? order : (left > right) - (left < right);
    }
    order = strcmp(left->other, right->other);
    order = order ? order : strcmp(left->role, right->role);
    return order ? order : left->line - right->line;
}

/* Sorts the looked-up STATEMENTS, and keeps one of each: the rows of a join
 * repeat what they have in common. */
static void drop_repeats(apr_array_header_t *statements)
{
    const acl_statement_t *last = NULL;
    int count = statements->nelts;

    qsort(statements->elts, (apr_size_t)count, sizeof(void *), by_kind);
    statements->nelts = 0;
    for (int i = 0; i < count; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        if (!last || acl_statement_compare(statement, last) != 0
            || strcmp(statement->role, last->role) != 0
            || !acl_statement_options_equal(statement, last)) {
            acl_array_add(statements, statement);
        }
        last = statement;
    }
}

acl_error_t *acl_lookups_statements(const apr_array_header_t **statements,
                                    acl_view_t *view, const char *about,
                                    apr_pool_t *pool)
{
    const acl_rules_t *rules;
    apr_array_header_t *found;

    *statements = NULL;
    ACL_TRY(acl_lookup_rules_of(&rules, view, pool));
    if (!any_fits(rules, about)) {
        return NULL;
    }
    view->lookups++;
    *statements = acl_lookup_recall(view, about);
    if (*statements) {
        return NULL;
    }
    found = acl_array_make(acl_lookup_pool(view, pool));
    about = apr_pstrdup(found->pool, about);
    for (int i = 0; i < rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *rule = acl_array_at(rules->lookups, i);
        acl_lookup_values_t values;

        if (fits(&values, rule, about, found->pool)) {
            ACL_TRY(acl_lookup_rule_error(
                run(found, view, rules, rule, &values, about), rule, about,
                pool));
        }
    }
    drop_repeats(found);
    acl_lookup_keep(view, about, found);
    *statements = found;
    return NULL;
}

/* Merging */

static acl_error_t *conflict(const acl_statement_t *statement,
                             const char *option, apr_pool_t *pool)
{
    acl_error_t *error = acl_error(
        pool, ACL_ERR_STORE,
        "%s= of %s, %s, differs from what the store or another row says",
        option, acl_path_print(statement->about, pool),
        acl_statement_where(statement, pool));

    error->is_lookup = 1;
    return error;
}

/* Adds the looked-up STATEMENT to MERGED. Either side may shut an account, and
 * the first name and address stand. Any other disagreement is an error. */
static acl_error_t *merge(acl_statement_t *merged,
                          const acl_statement_t *statement, apr_pool_t *pool)
{
    acl_statement_t added = *statement;
    const char *option;

    if (merged->disabled == ACL_YES || added.disabled == ACL_YES) {
        merged->disabled = added.disabled = ACL_YES;
    }
    if (merged->locked == ACL_YES || added.locked == ACL_YES) {
        merged->locked = added.locked = ACL_YES;
    }
    added.name = merged->name ? NULL : added.name;
    added.email = merged->email ? NULL : added.email;
    option = acl_statement_merge(merged, &added);
    return option ? conflict(statement, option, pool) : NULL;
}

/* The looked-up PASSWORD among STATEMENTS, or NULL. */
static acl_error_t *find_password(const acl_statement_t **password,
                                  const apr_array_header_t *statements,
                                  apr_pool_t *pool)
{
    *password = NULL;
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        if (statement->kind != ACL_KIND_PASSWORD) {
            continue;
        }
        if (*password && strcmp((*password)->stamp, statement->stamp) != 0) {
            return conflict(statement, "password", pool);
        }
        *password = statement;
    }
    return NULL;
}

static int is_from_application(const acl_statement_t *user)
{
    return (user->text && strcmp(user->text, ACL_FROM_APPLICATION) == 0)
           || apr_cstr_skip_prefix(user->source, "lovd:")
           || apr_cstr_skip_prefix(user->source, "csv:")
           || strcmp(user->source, "moop") == 0;
}

/* Whether the STORED account has a password that is not a mere copy of an
 * application's. A password's stamp starts with the digest that the USER
 * statement of its source keeps: see change/apply_password.h. */
static int has_own_password(const acl_record_t *stored)
{
    const acl_statement_t *password = NULL;
    int is_copy = 0;

    for (int i = 0; i < stored->count; i++) {
        if (stored->statements[i].kind == ACL_KIND_PASSWORD) {
            password = &stored->statements[i];
        }
    }
    for (int i = 0; password && password->stamp && i < stored->count; i++) {
        const acl_statement_t *user = &stored->statements[i];

        if (user->kind == ACL_KIND_USER && user->secret
            && apr_cstr_skip_prefix(password->stamp, user->secret)) {
            if (!is_from_application(user)) {
                return 1;
            }
            is_copy = 1;
        }
    }
    return password && !is_copy;
}

/* Anyone may be able to register a name in the application. So if both sides
 * have a password of their own, the looked-up STATEMENTS lose the application's
 * account: its password, its address and its locks. */
static const apr_array_header_t *
without_rival_account(const apr_array_header_t *statements,
                      const acl_record_t *stored, apr_pool_t *pool)
{
    apr_array_header_t *rest;
    int has_password = 0;

    if (!has_own_password(stored)) {
        return statements;
    }
    rest = acl_array_make(pool);
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        if (statement->kind == ACL_KIND_PASSWORD) {
            has_password = 1;
        }
        else if (statement->kind != ACL_KIND_USER) {
            acl_array_add(rest, statement);
        }
    }
    return has_password ? rest : statements;
}

/* Whether the looked-up STATEMENT belongs in STORED, which is the record for
 * SUBJECT alone unless that is NULL. */
static int belongs(const acl_statement_t *statement, const acl_record_t *stored,
                   const char *subject)
{
    if (subject) {
        return statement->kind == ACL_KIND_GRANT
               && strcmp(statement->other, subject) == 0;
    }
    return !stored->partial || statement->kind != ACL_KIND_GRANT;
}

static acl_error_t *fill(acl_record_t *record, const apr_array_header_t *sorted,
                         apr_pool_t *pool)
{
    acl_statement_t *statements =
        apr_palloc(pool, (apr_size_t)sorted->nelts * sizeof(*statements));
    acl_statement_t *merged = NULL;

    record->statements = statements;
    record->count = 0;
    for (int i = 0; i < sorted->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(sorted, i);

        statements[record->count++] = *statement;
        if (statement->looked_up && acl_kind_merges(statement->kind)) {
            if (!merged) {
                record->merged = merged = apr_pmemdup(
                    pool, record->merged ? record->merged : statement,
                    sizeof(*merged));
            }
            ACL_TRY(merge(merged, statement, pool));
        }
    }
    return NULL;
}

acl_error_t *acl_lookups_record(const acl_record_t **record, acl_view_t *view,
                                const char *about, const char *subject,
                                apr_pool_t *pool)
{
    const apr_array_header_t *added;
    const acl_statement_t *password;
    const acl_record_t *stored;
    apr_array_header_t *all;
    acl_record_t *made;

    ACL_TRY(acl_store_record(&stored, view, about, subject, pool));
    ACL_TRY(acl_lookups_statements(&added, view, about, pool));
    *record = stored;
    if (!added || added->nelts == 0) {
        return NULL;
    }
    added = without_rival_account(added, stored, pool);
    ACL_TRY(find_password(&password, added, pool));
    all = apr_array_make(pool, stored->count + added->nelts, sizeof(void *));
    /* The application's password replaces one that was once imported. */
    for (int i = 0; i < stored->count; i++) {
        if (!password || stored->statements[i].kind != ACL_KIND_PASSWORD) {
            acl_array_add(all, &stored->statements[i]);
        }
    }
    for (int i = 0; i < added->nelts; i++) {
        if (belongs(acl_array_at(added, i), stored, subject)) {
            acl_array_add(all, acl_array_at(added, i));
        }
    }
    qsort(all->elts, (apr_size_t)all->nelts, sizeof(void *), by_kind);
    *record = made = apr_pmemdup(pool, stored, sizeof(*made));
    return fill(made, all, pool);
}

acl_error_t *acl_lookups_is_registered(int *registered, acl_view_t *view,
                                       const char *path, apr_pool_t *pool)
{
    const apr_array_header_t *added;

    ACL_TRY(acl_lookups_statements(&added, view, path, pool));
    *registered = added && added->nelts > 0;
    return *registered ? NULL
                       : acl_store_is_registered(registered, view, path, pool);
}

/* Trying the lookups */

static acl_error_t *try_rule(acl_view_t *view, const acl_rules_t *rules,
                             const acl_lookup_rule_t *rule, apr_pool_t *pool)
{
    acl_lookup_values_t values;
    acl_rows_t rows;

    for (int i = 0; i < rule->template.count; i++) {
        values.at[i] = "0";
    }
    ACL_TRY(acl_lookup_rule_run(&rows, view, rule, &values, pool));
    rows.count = 0;
    return rule->is_listing
               ? acl_rows_list(acl_array_make(pool), &rows, rule, &values, pool)
               : acl_rows_state(acl_array_make(pool), "", &rows, rule, rules,
                                pool);
}

acl_error_t *acl_lookups_try(apr_array_header_t **failures, acl_view_t *view,
                             const char *source, apr_pool_t *pool)
{
    apr_array_header_t *unreachable = acl_array_make(pool);
    const acl_rules_t *rules;

    *failures = acl_array_make(pool);
    ACL_TRY(acl_view_rules(&rules, view, pool));
    for (int i = 0; i < rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *rule = acl_array_at(rules->lookups, i);
        acl_lookup_failure_t failure = {rule->statement, NULL};
        const acl_error_t *error;

        if (!rule->database || acl_array_has(unreachable, rule->database->name)
            || (source && strcmp(rule->statement->source, source) != 0
                && strcmp(rule->database->statement->source, source) != 0)) {
            continue;
        }
        error = try_rule(view, rules, rule, pool);
        if (!error) {
            continue;
        }
        if (error->code == ACL_ERR_UNAVAILABLE) {
            acl_array_add(unreachable, rule->database->name);
        }
        failure.message =
            acl_lookup_rule_error(error, rule, NULL, pool)->message;
        acl_array_add(*failures, apr_pmemdup(pool, &failure, sizeof(failure)));
    }
    return NULL;
}
