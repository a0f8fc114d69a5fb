#include "policy/lint/context.h"

#include <stdlib.h>

#include <apr_strings.h>

#include "store/lookup/lookup.h"
#include "engine/lookup/rule.h"
#include "policy/print.h"
#include "policy/text.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

void acl_warning_add(apr_array_header_t *warnings, int line, const char *format,
                     ...)
{
    acl_warning_t *warning = apr_palloc(warnings->pool, sizeof(*warning));
    va_list arguments;

    va_start(arguments, format);
    *warning =
        (acl_warning_t){line, apr_pvsprintf(warnings->pool, format, arguments)};
    va_end(arguments);
    acl_array_add(warnings, warning);
}

int acl_review_is_full(const acl_review_t *review)
{
    return review->found > ACL_MAX_WARNINGS;
}

void acl_review_warn(acl_review_t *review, int line, const char *message)
{
    if (!acl_review_is_full(review)) {
        acl_warning_add(review->warnings, line, "%s%s", message,
                        review->found == ACL_MAX_WARNINGS
                            ? "; more warnings of this kind are left out"
                            : "");
        review->found++;
    }
}

int acl_review_covers(const acl_review_t *review,
                      const acl_statement_t *statement)
{
    return statement && strcmp(statement->source, review->source) == 0;
}

/* Spelling and dates */

/* Latin, Greek and Cyrillic accents, and the voicing marks of kana. */
static int has_combining_mark(const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (at[0] == 0xcc || (at[0] == 0xcd && at[1] < 0xb0)
            || (at[0] == 0xe3 && at[1] == 0x82
                && (at[2] == 0x99 || at[2] == 0x9a))) {
            return 1;
        }
    }
    return 0;
}

static int has_odd_blank(const char *text)
{
    for (const char *at = text; *at; at++) {
        if (acl_text_blank(at) > 1
            || (*at == ' ' && at > text
                && (at[-1] == '/' || at[1] == '/' || !at[1]))) {
            return 1;
        }
    }
    return 0;
}

const char *acl_wildcard_fault(const char *about)
{
    if (acl_is_pattern(about)) {
        return strpbrk(about, "?[") ? "holds \"?\" or \"[\", which match only "
                                      "themselves: the wildcards are * and **"
                                    : NULL;
    }
    if (strchr(about, '*')) {
        return "holds \"*\", which is no wildcard: a path covers all that lies "
               "below it, and a pattern starts with glob:";
    }
    if (strstr(about, ACL_PATTERN_USER) || strstr(about, ACL_PATTERN_GROUP)) {
        return "holds {user} or {group}, which stands for a name only in a "
               "pattern: start the path with glob:";
    }
    return strchr(about, '?')
               ? "holds \"?\", which matches no query: that takes a route"
               : NULL;
}

/* Why the path or subject TEXT may not match what it seems to, or NULL. */
static const char *spelling_fault(const char *text)
{
    if (!acl_is_path_or_pattern(text) && has_combining_mark(text)) {
        return "holds a combining accent, so it is not what looks the same "
               "with accented letters, as most systems write it";
    }
    if (has_odd_blank(text)) {
        return "holds a no-break space, or a blank where none would be seen";
    }
    return acl_is_path_or_pattern(text) ? acl_wildcard_fault(text) : NULL;
}

static acl_error_t *review_spelling(acl_review_t *review)
{
    const apr_array_header_t *statements = review->policy->statements;
    const char *latest = "";

    for (int i = 0; i < statements->nelts && !acl_review_is_full(review); i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);
        const char *text = spelling_fault(statement->other) ? statement->other
                                                            : statement->about;
        const char *fault = spelling_fault(text);

        if (fault && strcmp(text, latest) != 0) {
            acl_review_warn(review, statement->line,
                            apr_psprintf(review->scratch, "%s %s",
                                         acl_path_word(text, review->scratch),
                                         fault));
            latest = text;
        }
    }
    return NULL;
}

static acl_error_t *review_dates(acl_review_t *review)
{
    const apr_array_header_t *statements = review->policy->statements;

    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);
        acl_time_t end = acl_grant_end(statement);

        if (end && end < acl_grant_start(statement)) {
            acl_review_warn(review, statement->line,
                            statement->kind == ACL_KIND_GRANT
                                ? "the grant ends before it starts, so it is "
                                  "never valid"
                                : "the account ends before it starts, so it "
                                  "can never log in");
        }
    }
    return NULL;
}

/* Rules */

static int contradicts(const acl_term_t *one, const acl_term_t *other)
{
    if (one->kind == ACL_TERM_NONE) {
        return (other->kind == ACL_TERM_ANY || other->kind == ACL_TERM_ALL)
               && strcmp(one->type, other->type) == 0;
    }
    return one->kind == ACL_TERM_SUBJECT && other->kind == ACL_TERM_SUBJECT
           && acl_subject_name(one->name, ACL_USER_PREFIX)
           && acl_subject_name(other->name, ACL_USER_PREFIX)
           && strcmp(one->name, other->name) != 0;
}

static const char *contradiction(const apr_array_header_t *terms,
                                 apr_pool_t *pool)
{
    for (int i = 0; i < terms->nelts; i++) {
        for (int j = 0; j < terms->nelts; j++) {
            const acl_term_t *one = acl_array_at(terms, i);
            const acl_term_t *other = acl_array_at(terms, j);

            if (contradicts(one, other)) {
                return apr_psprintf(pool,
                                    "the rule can never hold: %s and %s "
                                    "exclude each other",
                                    one->text, other->text);
            }
        }
    }
    return NULL;
}

static acl_error_t *review_allows(acl_review_t *review)
{
    for (int i = 0; i < review->rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(review->rules->allows, i);
        const char *fault = acl_review_covers(review, allow->statement)
                                ? contradiction(allow->terms, review->scratch)
                                : NULL;

        if (fault) {
            acl_review_warn(review, allow->statement->line, fault);
        }
    }
    return NULL;
}

void acl_review_warn_of_pair(acl_review_t *review, const acl_statement_t *one,
                             const acl_statement_t *other, const char *message)
{
    const acl_statement_t *own = acl_review_covers(review, one) ? one : other;

    if (message && acl_review_covers(review, own)) {
        acl_review_warn(review, own->line, message);
    }
}

static acl_error_t *review_roles(acl_review_t *review)
{
    const acl_rules_t *rules = review->rules;

    for (int i = 0; i < rules->role_checks->nelts; i++) {
        const acl_role_check_t *check = acl_array_at(rules->role_checks, i);

        for (int j = 0; j < rules->roles->nelts; j++) {
            const acl_role_t *role = acl_array_at(rules->roles, j);

            apr_pool_clear(review->scratch);
            acl_review_warn_of_pair(
                review, role->statement, check->statement,
                acl_role_check_fault(check, role, review->scratch));
        }
    }
    return NULL;
}

static int folds_names(const acl_lookup_rule_t *rule)
{
    return !rule->is_about_users || rule->is_listing || !rule->database
           || rule->database->kind != ACL_DATABASE_POSTGRESQL
           || strcasestr(rule->statement->text, "lower(")
           || strcasestr(rule->statement->text, "citext");
}

/* Tries the lookups, so that a wrong one is found now and not by a visitor. */
static acl_error_t *review_lookups(acl_review_t *review)
{
    apr_array_header_t *failures;

    ACL_TRY(
        acl_lookups_try(&failures, review->view, review->source, review->pool));
    for (int i = 0; i < failures->nelts; i++) {
        const acl_lookup_failure_t *failure = acl_array_at(failures, i);

        acl_review_warn(review,
                        acl_review_covers(review, failure->statement)
                            ? failure->statement->line
                            : 0,
                        failure->message);
    }
    for (int i = 0; i < review->rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *rule = acl_array_at(review->rules->lookups, i);

        if (acl_review_covers(review, rule->statement) && !folds_names(rule)) {
            acl_review_warn(
                review, rule->statement->line,
                "a user's name comes in lower case, and PostgreSQL compares it "
                "exactly: write lower(COLUMN) = {name}");
        }
    }
    return NULL;
}

static int by_line(const void *left_item, const void *right_item)
{
    const acl_warning_t *left = *(const acl_warning_t *const *)left_item;
    const acl_warning_t *right = *(const acl_warning_t *const *)right_item;

    return left->line != right->line ? left->line - right->line
                                     : strcmp(left->message, right->message);
}

acl_error_t *acl_policy_warn(apr_array_header_t *warnings, acl_view_t *view,
                             const acl_policy_t *policy, const char *source,
                             apr_pool_t *pool)
{
    static acl_error_t *(*const checks[])(acl_review_t *) = {
        acl_review_users, acl_review_rights, acl_review_types,
        review_spelling,  review_dates,      review_allows,
        review_roles,     acl_review_routes, acl_review_route_spelling,
        review_lookups};
    acl_review_t review = {
        .warnings = warnings, .view = view, .policy = policy, .source = source};

    ACL_TRY(acl_view_rules(&review.rules, view, pool));
    for (int i = 0; i < ACL_COUNT(checks); i++) {
        apr_pool_create(&review.pool, pool);
        apr_pool_create(&review.scratch, review.pool);
        review.found = 0;
        ACL_TRY(checks[i](&review));
        apr_pool_destroy(review.pool);
    }
    qsort(warnings->elts, (apr_size_t)warnings->nelts, sizeof(void *), by_line);
    return NULL;
}
