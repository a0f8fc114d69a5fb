/* Users, rights, actions and types need no declaration, so a slip in one makes
 * a new name. Each check counts where names appear, and suspects the rare. */
#include "policy/lint/context.h"

#include <apr_cstr.h>
#include <apr_hash.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "engine/route/route.h"
#include "policy/expect.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "util/pattern.h"

#define BUILT_IN_RIGHTS                                                        \
    "view execute edit create delete publish share admin manage_users "        \
    "read_users manage_roles read_logs"

/* Looking for the nearest name is the one step that is not linear. */
enum { MOST_COMPARISONS = 2000000, MOST_ACCOUNTS_COMPARED = 10000 };

enum {
    DEFINED = 1, /* an account, a right of a role, a type that is in use */
    ALLOWED = 2, /* an action that a rule is for */
    ASKED = 4,   /* an action of a deny, a route or a test */
    NEEDED = 8,  /* by a rule, which cannot hold without it */
    STATED = 16  /* by more than a test */
};

typedef struct name_t {
    const char *name;
    unsigned uses;
    int places; /* the number of lines that it is on, at least up to two */
    int line;   /* the first in the file under review */
    int in_file;
} name_t;

typedef struct census_t {
    acl_review_t *review;
    apr_hash_t *by_name;
    apr_array_header_t *names;   /* name_t *, as they were met */
    apr_array_header_t *defined; /* strings */
    int comparisons;
} census_t;

static census_t census_make(acl_review_t *review)
{
    return (census_t){review, apr_hash_make(review->pool),
                      acl_array_make(review->pool),
                      acl_array_make(review->pool), 0};
}

static name_t *count(census_t *census, const char *text, unsigned uses)
{
    name_t *name = apr_hash_get(census->by_name, text, APR_HASH_KEY_STRING);

    if (!name) {
        name = apr_pcalloc(census->review->pool, sizeof(*name));
        name->name = apr_pstrdup(census->review->pool, text);
        apr_hash_set(census->by_name, name->name, APR_HASH_KEY_STRING, name);
        acl_array_add(census->names, name);
    }
    if (uses & DEFINED & ~name->uses) {
        acl_array_add(census->defined, name->name);
    }
    name->uses |= uses;
    name->places++;
    return name;
}

static void count_at(census_t *census, const char *text, unsigned uses,
                     int line)
{
    name_t *name = count(census, text, uses);

    if (name->in_file && line && line == name->line) {
        name->places--;
    }
    if (!name->in_file || line < name->line) {
        name->line = line;
    }
    name->in_file = 1;
}

/* TEXT and STATEMENT may be NULL. */
static void count_in(census_t *census, const char *text, unsigned uses,
                     const acl_statement_t *statement)
{
    if (text && statement && acl_review_covers(census->review, statement)) {
        count_at(census, text, uses | STATED, statement->line);
    }
    else if (text) {
        count(census, text, uses);
    }
}

static void count_all_in(census_t *census, const apr_array_header_t *texts,
                         unsigned uses, const acl_statement_t *statement)
{
    for (int i = 0; texts && i < texts->nelts; i++) {
        count_in(census, acl_array_at(texts, i), uses, statement);
    }
}

static const char *without_digits(const char *text, apr_pool_t *pool)
{
    char *letters = apr_palloc(pool, strlen(text) + 1);
    char *end = letters;

    for (; *text; text++) {
        if (!apr_isdigit(*text)) {
            *end++ = *text;
        }
    }
    *end = '\0';
    return letters;
}

/* A defined name that a slip could have turned into TEXT, or NULL. Names that
 * differ only in their digits are more likely a series. */
static const char *likely_meant(census_t *census, const char *text)
{
    apr_pool_t *scratch = census->review->scratch;
    apr_size_t size = strlen(text);
    int shortest = size < 4 ? 1 : size < 10 ? 2 : 3;
    const char *nearest = NULL;

    for (int i = 0;
         i < census->defined->nelts && census->comparisons < MOST_COMPARISONS;
         i++, census->comparisons++) {
        const char *known = acl_array_at(census->defined, i);
        int distance = acl_name_distance(text, known);

        if (distance < shortest
            && strcmp(without_digits(text, scratch),
                      without_digits(known, scratch))
                   != 0) {
            nearest = known;
            shortest = distance;
        }
    }
    return nearest;
}

/* Says that the WHAT of that NAME has FAULT, and what may be MEANT instead. */
static void suspect(const census_t *census, const char *what,
                    const name_t *name, const char *fault, const char *meant)
{
    apr_pool_t *scratch = census->review->scratch;

    acl_review_warn(
        census->review, name->line,
        apr_psprintf(
            scratch, "the %s \"%s\" %s%s", what, name->name, fault,
            meant ? apr_psprintf(scratch, " (did you mean \"%s\"?)", meant)
                  : ""));
}

/* Runs EVALUATOR on each name of the file under review. */
static acl_error_t *judge_all(census_t *census,
                              acl_error_t *(*evaluator)(census_t *,
                                                        const name_t *))
{
    for (int i = 0;
         i < census->names->nelts && !acl_review_is_full(census->review); i++) {
        const name_t *name = acl_array_at(census->names, i);

        apr_pool_clear(census->review->scratch);
        if (name->in_file) {
            ACL_TRY(evaluator(census, name));
        }
    }
    return NULL;
}

/* Users */

static acl_error_t *count_users(void *baton, const acl_statement_t *statement,
                                apr_pool_t *pool)
{
    (void)pool;
    count_in(baton, acl_subject_name(statement->about, ACL_USER_PREFIX),
             statement->kind == ACL_KIND_USER ? DEFINED : 0, statement);
    count_in(baton, acl_subject_name(statement->other, ACL_USER_PREFIX), 0,
             statement);
    return NULL;
}

static acl_error_t *judge_user(census_t *census, const name_t *name)
{
    const acl_review_t *review = census->review;
    apr_pool_t *scratch = review->scratch;
    const char *subject;
    const acl_record_t *record;
    apr_array_header_t *naming;
    const char *meant;
    int is_alone = name->places == 1 && (name->uses & STATED);

    if (name->uses & DEFINED) {
        return NULL;
    }
    meant = likely_meant(census, name->name);
    if (!is_alone && !meant) {
        return NULL;
    }
    subject = acl_subject_make(ACL_USER_PREFIX, name->name, scratch);
    ACL_TRY(acl_view_stored_record(&record, review->view, subject, scratch));
    ACL_TRY(acl_store_find(&naming, review->view,
                           &(acl_query_t){.other = subject, .limit = 10},
                           scratch));
    for (int i = 0; i < record->count + naming->nelts; i++) {
        if (!acl_review_covers(review,
                               i < record->count
                                   ? &record->statements[i]
                                   : acl_array_at(naming, i - record->count))) {
            return NULL;
        }
    }
    suspect(census, "user", name,
            is_alone ? "has no account and appears nowhere else"
                     : "has no account",
            meant);
    return NULL;
}

acl_error_t *acl_review_users(acl_review_t *review)
{
    const acl_query_t accounts = {.kind = ACL_KIND_USER,
                                  .about_prefix = ACL_USER_PREFIX,
                                  .limit = MOST_ACCOUNTS_COMPARED};
    const acl_policy_t *policy = review->policy;
    census_t census = census_make(review);

    ACL_TRY(acl_store_each(review->view, &accounts, count_users, &census,
                           review->pool));
    for (int i = 0; i < policy->statements->nelts; i++) {
        count_users(&census, acl_array_at(policy->statements, i), NULL);
    }
    for (int i = 0; i < review->rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(review->rules->allows, i);

        for (int j = 0; j < allow->terms->nelts; j++) {
            const acl_term_t *term = acl_array_at(allow->terms, j);

            if (term->kind == ACL_TERM_SUBJECT) {
                count_in(&census, acl_subject_name(term->name, ACL_USER_PREFIX),
                         0, allow->statement);
            }
        }
    }
    for (int i = 0; i < policy->expects->nelts; i++) {
        const acl_expect_t *expect = acl_array_at(policy->expects, i);
        const char *user = expect->question.caller.user;

        if (user) {
            count_at(&census, acl_name_fold(user, review->pool), 0,
                     expect->line);
        }
    }
    return judge_all(&census, judge_user);
}

/* Rights and actions */

static void count_allow_rights(census_t *census, const acl_allow_t *allow)
{
    count_all_in(census, allow->actions, ALLOWED, allow->statement);
    for (int i = 0; i < allow->terms->nelts; i++) {
        const acl_term_t *term = acl_array_at(allow->terms, i);

        if (term->kind != ACL_TERM_SUBJECT) {
            count_in(census, term->name,
                     term->kind == ACL_TERM_CHILD ? ASKED : NEEDED,
                     allow->statement);
        }
    }
}

static void count_delegations(census_t *census,
                              const apr_array_header_t *delegations)
{
    for (int i = 0; i < delegations->nelts; i++) {
        const acl_delegation_t *line = acl_array_at(delegations, i);

        count_in(census, line->holder, 0, line->statement);
        count_all_in(census, line->rights, 0, line->statement);
        count_all_in(census, line->with, 0, line->statement);
    }
}

static void count_rule_rights(census_t *census, const acl_rules_t *rules)
{
    for (int i = 0; i < rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(rules->roles, i);

        for (int j = 0; j < role->rights->nelts; j++) {
            const acl_right_t *right = acl_array_at(role->rights, j);

            count_in(census, right->name, DEFINED, role->statement);
        }
    }
    for (int i = 0; i < rules->allows->nelts; i++) {
        count_allow_rights(census, acl_array_at(rules->allows, i));
    }
    count_delegations(census, rules->manages);
    count_delegations(census, rules->sees);
    for (int i = 0; i < rules->role_checks->nelts; i++) {
        const acl_role_check_t *check = acl_array_at(rules->role_checks, i);

        count_all_in(census, check->rights, 0, check->statement);
        count_all_in(census, check->others, 0, check->statement);
    }
    for (int i = 0; i < rules->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(rules->routes, i);

        for (int j = 0; j < route->targets->nelts; j++) {
            const acl_target_t *target = acl_array_at(route->targets, j);

            count_in(census, target->action, ASKED, route->statement);
        }
    }
}

static acl_error_t *judge_right(census_t *census, const name_t *name)
{
    const char *what = name->uses & (ASKED | ALLOWED) ? "action" : "right";
    const char *fault = NULL;

    if ((name->uses & NEEDED) && !(name->uses & DEFINED)) {
        what = "right";
        fault = "is in no role, so a rule that needs it can never hold";
    }
    else if ((name->uses & ASKED) && !(name->uses & (DEFINED | ALLOWED))) {
        fault = "is in no role and has no rule";
    }
    else if (name->places == 1) {
        fault = "appears nowhere else";
    }
    if (fault) {
        suspect(census, what, name, fault, likely_meant(census, name->name));
    }
    return NULL;
}

acl_error_t *acl_review_rights(acl_review_t *review)
{
    const acl_policy_t *policy = review->policy;
    census_t census = census_make(review);

    count_all_in(&census, apr_cstr_split(BUILT_IN_RIGHTS, " ", 0, review->pool),
                 DEFINED, NULL);
    count_rule_rights(&census, review->rules);
    for (int i = 0; i < policy->statements->nelts; i++) {
        const acl_statement_t *deny = acl_array_at(policy->statements, i);

        if (deny->kind == ACL_KIND_DENY && strcmp(deny->role, "*") != 0) {
            count_in(&census, deny->role, ASKED, deny);
        }
    }
    for (int i = 0; i < policy->expects->nelts; i++) {
        const acl_expect_t *expect = acl_array_at(policy->expects, i);
        const acl_check_t *question = &expect->question;

        if (!question->is_request && !strchr(question->action, ':')) {
            count_at(&census, question->action, ASKED, expect->line);
        }
    }
    return judge_all(&census, judge_right);
}

/* Types */

static void count_allow_types(census_t *census, const acl_allow_t *allow)
{
    count_all_in(census, allow->types, NEEDED, allow->statement);
    for (int i = 0; i < allow->terms->nelts; i++) {
        const acl_term_t *term = acl_array_at(allow->terms, i);

        count_in(census, term->type, NEEDED, allow->statement);
    }
}

static int has_undefined(const census_t *census)
{
    for (int i = 0; i < census->names->nelts; i++) {
        const name_t *name = acl_array_at(census->names, i);

        if (name->in_file && !(name->uses & DEFINED)) {
            return 1;
        }
    }
    return 0;
}

static acl_error_t *count_foreign_type(void *baton,
                                       const acl_statement_t *resource,
                                       apr_pool_t *pool)
{
    census_t *census = baton;
    int defined = census->defined->nelts;

    if (!acl_review_covers(census->review, resource)) {
        count_in(census, resource->type, DEFINED, resource);
    }
    return census->defined->nelts == defined || has_undefined(census)
               ? NULL
               : acl_scan_stop(pool);
}

static acl_error_t *judge_type(census_t *census, const name_t *name)
{
    const char *meant;

    if (!(name->uses & DEFINED)) {
        suspect(census, "type", name,
                "is on no resource and has no type line, so a rule for it can "
                "never match",
                likely_meant(census, name->name));
    }
    else if (name->places == 1 && (meant = likely_meant(census, name->name))) {
        suspect(census, "type", name, "appears nowhere else", meant);
    }
    return NULL;
}

acl_error_t *acl_review_types(acl_review_t *review)
{
    const apr_array_header_t *statements = review->policy->statements;
    const acl_rules_t *rules = review->rules;
    census_t census = census_make(review);

    for (int i = 0; i < rules->types->nelts; i++) {
        const acl_type_t *type = acl_array_at(rules->types, i);

        count_in(&census, type->name, DEFINED, type->statement);
    }
    for (int i = 0; i < rules->allows->nelts; i++) {
        count_allow_types(&census, acl_array_at(rules->allows, i));
    }
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        count_in(&census, statement->type, DEFINED, statement);
    }
    if (has_undefined(&census)) {
        ACL_TRY(acl_scan(review->view,
                         &(acl_query_t){.kind = ACL_KIND_RESOURCE},
                         count_foreign_type, &census, review->pool));
        ACL_TRY(acl_scan(review->view,
                         &(acl_query_t){.kind = ACL_KIND_RESOURCE,
                                        .about_prefix = ACL_PATTERN_PREFIX},
                         count_foreign_type, &census, review->pool));
    }
    return judge_all(&census, judge_type);
}
