#include "change/escalation/escalation.h"

#include <apr_cstr.h>

#include "change/escalation/compare.h"
#include "change/escalation/paths.h"
#include "change/escalation/snapshot.h"
#include "engine/decide.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"

/* The writes of a change since its last check. */
typedef struct acl_journal_t {
    int is_admin;                   /* at the start of the change */
    acl_view_t *before;             /* NULL until something is written */
    apr_array_header_t *statements; /* those that could give somebody more */
} acl_journal_t;

/* One run of the check. */
typedef struct check_t {
    acl_view_t *view; /* the store's, for searches */
    acl_comparison_t comparison;
    acl_evaluator_t *was, *is; /* the actor before and after */
    acl_path_set_t *set;
    int is_publishing;
    int reaches_actor;  /* some write may give the actor more */
    int reaches_anyone; /* or people whom no written statement names */
    apr_array_header_t *recipients; /* the subjects that are named */
    apr_pool_t *pool;
} check_t;

/* Noting the writes */

/* Grants and colleague lines only add, and denies only take away. */
static int could_give_more(const acl_statement_t *before,
                           const acl_statement_t *after, acl_time_t now)
{
    switch ((after ? after : before)->kind) {
    case ACL_KIND_GRANT:
        return after && !acl_grant_has_ended(after, now);
    case ACL_KIND_COLLEAGUE:
        return after != NULL;
    case ACL_KIND_DENY:
        return !after;
    case ACL_KIND_USER:
    case ACL_KIND_MEMBER:
    case ACL_KIND_RESOURCE:
    case ACL_KIND_LINK:
    case ACL_KIND_ROLE:
        return 1;
    default:
        return 0; /* secrets, names of groups, and rules that need an admin */
    }
}

acl_error_t *acl_escalation_note(acl_change_t *change,
                                 const acl_statement_t *before,
                                 const acl_statement_t *after, apr_pool_t *pool)
{
    const acl_statement_t *statement = after ? after : before;
    acl_journal_t *journal = change->journal;

    if (!change->evaluator || strcmp(statement->source, ACL_SOURCE_SEAL) == 0) {
        return NULL;
    }
    if (!journal) {
        change->journal = journal = apr_pcalloc(change->pool, sizeof(*journal));
        ACL_TRY(
            acl_decide_is_admin(&journal->is_admin, change->evaluator, pool));
    }
    if (journal->is_admin) {
        return NULL;
    }
    if (!journal->before) {
        journal->statements = acl_array_make(change->pool);
        ACL_TRY(
            acl_snapshot_make(&journal->before, change->view, change->pool));
    }
    if (could_give_more(before, after, change->now)) {
        acl_array_add(journal->statements,
                      acl_statement_copy(statement, change->pool));
    }
    return acl_snapshot_preserve(journal->before, statement, pool);
}

/* Who and what a write may concern */

/* Whether the actor has SUBJECT, or can get it by logging out or moving. */
static int fits_actor(const check_t *check, const char *subject)
{
    return !acl_subject_is_named(subject)
           || acl_evaluator_subject(check->is, subject);
}

/* The users whose colleague EVALUATOR's caller is, usable or not. */
static apr_array_header_t *lenders_of(const acl_evaluator_t *evaluator,
                                      apr_pool_t *pool)
{
    apr_array_header_t *lenders = acl_array_make(pool);

    for (int i = 0; i < evaluator->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(evaluator->subjects, i);

        for (int j = 0; j < subject->record->count; j++) {
            if (subject->record->statements[j].kind == ACL_KIND_COLLEAGUE) {
                acl_array_add(lenders, subject->record->statements[j].other);
            }
        }
    }
    return lenders;
}

static int lends_to_actor(const check_t *check, const char *subject)
{
    return acl_array_has(lenders_of(check->is, check->pool), subject);
}

/* Adds the paths at which the grants of ROLE, or of any role if that is NULL,
 * reach EVALUATOR's caller. */
static acl_error_t *add_grants_to(check_t *check,
                                  const acl_evaluator_t *evaluator,
                                  const char *role)
{
    const apr_array_header_t *lenders = lenders_of(evaluator, check->pool);
    const apr_array_header_t *networks = evaluator->rules->networks;

    for (int i = 0; i < evaluator->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(evaluator->subjects, i);

        if (role || acl_subject_is_named(subject->key)) {
            ACL_TRY(acl_path_set_add_grants(check->set, subject->key, role));
        }
    }
    for (int i = 0; role && i < networks->nelts; i++) {
        const acl_network_t *network = acl_array_at(networks, i);

        ACL_TRY(acl_path_set_add_grants(check->set, network->subject, role));
    }
    for (int i = 0; i < lenders->nelts; i++) {
        ACL_TRY(acl_path_set_add_grants(check->set, acl_array_at(lenders, i),
                                        "owner"));
    }
    return acl_path_set_add(check->set, "/");
}

/* Adds the paths at which SUBJECT has anything. */
static acl_error_t *add_subject(check_t *check, const char *subject)
{
    acl_caller_t caller =
        acl_compare_caller(&check->comparison, subject, check->pool);
    acl_evaluator_t *evaluator;

    ACL_TRY(acl_evaluator_make(&evaluator, check->comparison.after, &caller,
                               check->pool));
    ACL_TRY(acl_path_set_add_grants(check->set, subject, NULL));
    return add_grants_to(check, evaluator, NULL);
}

static acl_error_t *note_grant(check_t *check, const acl_statement_t *grant)
{
    const acl_role_t *role = acl_rules_role(check->is->rules, grant->role);
    int reaches =
        fits_actor(check, grant->other) || lends_to_actor(check, grant->other);

    if (!reaches && !check->set->has_denies) {
        return NULL;
    }
    check->reaches_actor |= reaches;
    acl_array_add(check->recipients, grant->other);
    if (role && acl_role_is_global(role) && !check->set->excluded) {
        ACL_TRY(acl_path_set_add(check->set, "/"));
    }
    return acl_path_set_add(check->set, grant->about);
}

/* Being in a group is a gain in itself, since it brings whatever the group is
 * given later. */
static acl_error_t *require_same_groups(const check_t *check)
{
    for (int i = 0; i < check->is->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(check->is->subjects, i);

        if (!acl_evaluator_subject(check->was, subject->key)) {
            return acl_error(check->pool, ACL_ERR_FORBIDDEN,
                             "nobody may raise their own rights, and this "
                             "would put you into another group");
        }
    }
    return NULL;
}

/* An account, a membership or a colleague line. */
static acl_error_t *note_person(check_t *check,
                                const acl_statement_t *statement)
{
    int reaches = fits_actor(check, statement->about)
                  || lends_to_actor(check, statement->about);

    if (!reaches && !check->set->has_denies) {
        return NULL;
    }
    ACL_TRY(require_same_groups(check));
    check->reaches_actor |= reaches;
    acl_array_add(check->recipients, statement->about);
    return statement->kind == ACL_KIND_COLLEAGUE
               ? acl_path_set_add_grants(check->set, statement->other, "owner")
               : add_subject(check, statement->about);
}

static acl_error_t *look_up(acl_resource_t **resource,
                            const acl_evaluator_t *evaluator, const char *path,
                            apr_pool_t *pool)
{
    return acl_graph_resource(
        resource, acl_graph_make(evaluator->view, evaluator->rules, pool),
        path);
}

/* A resource's options, a link, or a deny that is removed. */
static acl_error_t *note_resource(check_t *check,
                                  const acl_statement_t *statement)
{
    const acl_rules_t *rules = check->is->rules;
    acl_resource_t *before;
    acl_resource_t *after;

    check->reaches_actor = check->reaches_anyone = 1;
    ACL_TRY(acl_path_set_add(check->set, statement->about));
    ACL_TRY(look_up(&before, check->was, statement->about, check->pool));
    ACL_TRY(look_up(&after, check->is, statement->about, check->pool));
    if (!check->is_publishing && (rules->allows->nelts || rules->types->nelts)
        && (statement->kind == ACL_KIND_LINK
            || !acl_strings_equal(before->type, after->type)
            || !acl_strings_equal(before->status, after->status)
            || (before->inherits != after->inherits
                && (before->links || after->links)))) {
        return acl_path_set_add_descendants(check->set, statement->about);
    }
    return NULL;
}

static acl_error_t *note_role(check_t *check, const acl_statement_t *statement)
{
    apr_array_header_t *words;
    const char *role;

    check->reaches_actor = check->reaches_anyone = 1;
    ACL_TRY(acl_words_split(&words, statement->text, check->pool));
    role = acl_name_fold(acl_array_at(words, 0), check->pool);
    /* A pattern may deny the actor any path on which others have the role. */
    if (check->set->has_denies && check->is->rules->patterns->nelts) {
        ACL_TRY(acl_path_set_add_grants(check->set, NULL, role));
    }
    return add_grants_to(check, check->is, role);
}

static int is_excluded(const check_t *check, const char *about)
{
    const apr_array_header_t *trees = check->set->excluded;

    for (int i = 0; trees && i < trees->nelts; i++) {
        if (acl_path_within(about, acl_array_at(trees, i))) {
            return 1;
        }
    }
    return 0;
}

static acl_error_t *note_statement(check_t *check,
                                   const acl_statement_t *statement)
{
    switch (statement->kind) {
    case ACL_KIND_GRANT:
        return note_grant(check, statement);
    case ACL_KIND_ROLE:
        return note_role(check, statement);
    case ACL_KIND_USER:
    case ACL_KIND_MEMBER:
    case ACL_KIND_COLLEAGUE:
        return note_person(check, statement);
    default:
        return note_resource(check, statement);
    }
}

/* Comparing */

static acl_error_t *add_named(apr_array_header_t *subjects,
                              const check_t *check, const acl_query_t *query)
{
    apr_array_header_t *found;

    ACL_TRY(acl_store_find(&found, check->view, query, subjects->pool));
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);

        acl_array_add(subjects, query->kind == ACL_KIND_GRANT
                                    ? statement->other
                                    : statement->about);
    }
    return NULL;
}

/* Adds every subject that has a grant on or above PATH, or that a pattern or a
 * rule names. */
static acl_error_t *add_bystanders(apr_array_header_t *subjects,
                                   const check_t *check, const char *path)
{
    const acl_rules_t *rules = check->is->rules;
    acl_graph_t *graph = acl_graph_make(check->is->view, rules, subjects->pool);
    acl_resource_t *resource;
    apr_array_header_t *steps;

    ACL_TRY(acl_graph_resource(&resource, graph, path));
    ACL_TRY(acl_graph_walk(&steps, graph, resource, ACL_WALK_ALL));
    for (int i = 0; i < steps->nelts; i++) {
        const acl_step_t *step = acl_array_at(steps, i);
        const acl_query_t grants = {.kind = ACL_KIND_GRANT,
                                    .about = step->resource->path};

        ACL_TRY(add_named(subjects, check, &grants));
    }
    for (int i = 0; i < rules->patterns->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(rules->patterns, i);

        if (statement->kind == ACL_KIND_GRANT) {
            acl_array_add(subjects, statement->other);
        }
    }
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        for (int j = 0; j < allow->terms->nelts; j++) {
            const acl_term_t *term = acl_array_at(allow->terms, j);

            if (term->kind == ACL_TERM_SUBJECT) {
                acl_array_add(subjects, term->name);
            }
        }
    }
    acl_array_add(subjects, ACL_ANYONE);
    return NULL;
}

static acl_error_t *compare_recipients(const check_t *check, const char *path,
                                       apr_pool_t *pool)
{
    apr_array_header_t *subjects = apr_array_copy(pool, check->recipients);

    ACL_TRY(check->reaches_anyone ? add_bystanders(subjects, check, path)
                                  : NULL);
    acl_strings_sort(subjects);
    for (int i = subjects->nelts - 1; i >= 0; i--) {
        const acl_query_t colleagues = {.kind = ACL_KIND_COLLEAGUE,
                                        .other = acl_array_at(subjects, i)};

        ACL_TRY(add_named(subjects, check, &colleagues));
    }
    for (int i = 0; i < subjects->nelts; i++) {
        ACL_TRY(acl_compare_recipient(&check->comparison,
                                      acl_array_at(subjects, i), path, pool));
    }
    return NULL;
}

/* Compares the actor and the recipients on PATH, or else only ACCOUNT. */
static acl_error_t *compare_on(const check_t *check, const char *account,
                               const char *path, apr_pool_t *pool)
{
    int denied = 0;

    if (check->reaches_actor && !check->is_publishing) {
        ACL_TRY(acl_compare_actor(&check->comparison, path, pool));
    }
    if (check->set->has_denies) {
        ACL_TRY(acl_compare_is_denied(&denied, &check->comparison, path, pool));
    }
    if (!denied) {
        return NULL;
    }
    return account
               ? acl_compare_account(&check->comparison, account, path, pool)
               : compare_recipients(check, path, pool);
}

static acl_error_t *compare_all(check_t *check, const char *account)
{
    const apr_array_header_t *paths = check->set->paths;
    apr_pool_t *scratch;

    if (paths->nelts == 0) {
        return NULL;
    }
    ACL_TRY(acl_comparison_prepare(&check->comparison, check->pool));
    apr_pool_create(&scratch, check->pool);
    for (int i = 0; i < paths->nelts; i++) {
        apr_pool_clear(scratch);
        ACL_TRY(compare_on(check, account, acl_array_at(paths, i), scratch));
    }
    return NULL;
}

/* A narrow token must not hide what its user gains, so the actor is compared as
 * the person behind it. BEFORE may be NULL if nothing has changed. */
static acl_error_t *begin(check_t *check, const acl_evaluator_t *actor,
                          acl_view_t *before, apr_pool_t *pool)
{
    const acl_caller_t *caller = &actor->caller;
    acl_comparison_t *comparison = &check->comparison;

    check->view = actor->view;
    check->recipients = acl_array_make(pool);
    check->pool = pool;
    comparison->actor = (acl_caller_t){
        .user = caller->user,
        .groups = caller->last_groups
                      ? apr_cstr_split(caller->last_groups, ",", 0, pool)
                      : caller->groups,
        .withheld_groups = caller->withheld_groups,
        .address = caller->address,
        .now = caller->now};
    ACL_TRY(acl_snapshot_make(&comparison->after, check->view, pool));
    comparison->before = before ? before : comparison->after;
    ACL_TRY(acl_evaluator_make(&check->was, comparison->before,
                               &comparison->actor, pool));
    ACL_TRY(acl_evaluator_make(&check->is, comparison->after,
                               &comparison->actor, pool));
    return acl_path_set_make(&check->set, check->view, check->was, pool);
}

static acl_error_t *check_journal(check_t *check, acl_change_t *change,
                                  const apr_array_header_t *new_trees,
                                  apr_pool_t *pool)
{
    const acl_journal_t *journal = change->journal;

    ACL_TRY(acl_change_validate(change, pool));
    ACL_TRY(begin(check, change->evaluator, journal->before, pool));
    check->set->excluded = new_trees;
    for (int i = 0; new_trees && i < new_trees->nelts; i++) {
        check->reaches_actor = check->reaches_anyone = 1;
        ACL_TRY(acl_path_set_add_parts(check->set, acl_array_at(new_trees, i)));
    }
    for (int i = 0; i < journal->statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(journal->statements, i);

        ACL_TRY(is_excluded(check, statement->about)
                    ? NULL
                    : note_statement(check, statement));
    }
    return compare_all(check, NULL);
}

static acl_error_t *run(acl_change_t *change, int is_publishing,
                        const apr_array_header_t *new_trees, apr_pool_t *pool)
{
    check_t check = {.is_publishing = is_publishing};
    acl_error_t *error = NULL;
    apr_pool_t *scratch;

    if (change->journal && change->journal->before
        && change->journal->statements->nelts) {
        apr_pool_create(&scratch, pool);
        error = acl_error_wrap(
            pool, check_journal(&check, change, new_trees, scratch), NULL);
        apr_pool_destroy(scratch);
        change->spoiled |= error != NULL;
    }
    acl_escalation_accept_revert(change);
    return error;
}

acl_error_t *acl_escalation_check(acl_change_t *change, apr_pool_t *pool)
{
    return run(change, 0, NULL, pool);
}

acl_error_t *acl_escalation_check_publishing(acl_change_t *change,
                                             apr_pool_t *pool)
{
    return run(change, 1, NULL, pool);
}

acl_error_t *acl_escalation_check_new_content(acl_change_t *change,
                                              const char *path,
                                              const char *other_path,
                                              apr_pool_t *pool)
{
    apr_array_header_t *trees = acl_array_make(pool);

    acl_array_add(trees, path);
    if (other_path) {
        acl_array_add(trees, other_path);
    }
    return run(change, 0, trees, pool);
}

void acl_escalation_accept_revert(acl_change_t *change)
{
    if (change->journal) {
        change->journal->before = NULL;
    }
}

acl_error_t *acl_escalation_check_account(const acl_evaluator_t *actor,
                                          const char *subject, apr_pool_t *pool)
{
    check_t check = {0};

    ACL_TRY(begin(&check, actor, NULL, pool));
    if (!check.set->has_denies) {
        return NULL;
    }
    ACL_TRY(add_subject(&check, subject));
    return compare_all(&check, subject);
}
