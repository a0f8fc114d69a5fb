#include "manage/resource.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "core/decide.h"
#include "core/limits.h"
#include "core/name.h"
#include "core/path.h"
#include "manage/grant_rules.h"
#include "manage/manual.h"
#include "manage/scan.h"
#include "manage/standing.h"

static acl_error_t *look_up(acl_resource_t **resource, acl_view_t *view,
                            const char *path, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, view, pool));
    return acl_graph_resource(resource, acl_graph_make(view, rules, pool),
                              path);
}

/* Writing */

static acl_error_t *put_attributes(acl_change_t *change, const char *path,
                                   const acl_resource_edit_t *edit,
                                   apr_pool_t *pool)
{
    apr_array_header_t *words = acl_array_make(pool);

    if (edit->type) {
        acl_array_add(words, apr_pstrcat(pool, "type=", edit->type, NULL));
    }
    if (edit->status) {
        acl_array_add(words, apr_pstrcat(pool, "status=", edit->status, NULL));
    }
    if (edit->inherit) {
        acl_array_add(words,
                      edit->inherit == ACL_YES ? "inherit=yes" : "inherit=no");
    }
    return acl_manual_set(
        change, acl_statement_make(ACL_KIND_RESOURCE, path, NULL, NULL, pool),
        words, pool);
}

/* A link registers its target, which takes what doing so by hand takes. */
static acl_error_t *require_target(acl_change_t *change, const char *target,
                                   apr_pool_t *pool)
{
    int registered;

    ACL_TRY(acl_store_is_registered(&registered, change->view, target, pool));
    return registered ? NULL
                      : acl_authority_require(acl_authority_of(change), "share",
                                              target, pool);
}

/* What it takes to make a resource's links a given list. */
typedef struct relinking_t {
    apr_array_header_t *added;   /* paths */
    apr_array_header_t *dropped; /* statements */
} relinking_t;

static acl_error_t *plan_links(relinking_t *plan, acl_change_t *change,
                               const char *path,
                               const apr_array_header_t *links,
                               apr_pool_t *pool)
{
    const acl_query_t query = {.kind = ACL_KIND_LINK, .about = path};
    apr_hash_t *present = apr_hash_make(pool);
    apr_array_header_t *found;

    *plan = (relinking_t){acl_array_make(pool), acl_array_make(pool)};
    if (!links) {
        return NULL;
    }
    if (links->nelts > ACL_MAX_LINKS) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "a resource may have at most %d links", ACL_MAX_LINKS);
    }
    ACL_TRY(acl_store_find(&found, change->view, &query, pool));
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *link = acl_array_at(found, i);

        apr_hash_set(present, link->other, APR_HASH_KEY_STRING, link);
        if (!acl_array_has(links, link->other)) {
            acl_array_add(plan->dropped, link);
        }
    }
    for (int i = 0; i < links->nelts; i++) {
        if (!apr_hash_get(present, acl_array_at(links, i),
                          APR_HASH_KEY_STRING)) {
            acl_array_add(plan->added, acl_array_at(links, i));
        }
    }
    return NULL;
}

static acl_error_t *put_links(acl_change_t *change, const char *path,
                              const relinking_t *plan, apr_pool_t *pool)
{
    for (int i = 0; i < plan->added->nelts; i++) {
        const char *target = acl_array_at(plan->added, i);

        ACL_TRY(require_target(change, target, pool));
        ACL_TRY(acl_manual_add(
            change, acl_statement_make(ACL_KIND_LINK, path, target, NULL, pool),
            pool));
    }
    return acl_manual_drop(change, plan->dropped, pool);
}

/* Types */

/* Whether being of the type NAME makes a difference to any decision. */
static int type_matters(const acl_rules_t *rules, const char *name)
{
    const acl_type_t *type = acl_rules_type(rules, name);

    for (int i = 0; name && i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        for (int j = 0; j < allow->terms->nelts; j++) {
            const acl_term_t *term = acl_array_at(allow->terms, j);

            if (acl_strings_equal(term->type, name)) {
                return 1;
            }
        }
        if (acl_array_has(allow->types, name)) {
            return 1;
        }
    }
    return type && (type->secured == ACL_NO || type->part_of == ACL_NO);
}

static const char *actor_subject(const acl_change_t *change, apr_pool_t *pool)
{
    return change->judge && change->judge->user
               ? acl_subject_make(ACL_USER_PREFIX, change->judge->user, pool)
               : NULL;
}

/* The GRANTS that RESOURCE's type makes; CREATOR may be NULL for nobody. */
static acl_error_t *grants_of_type(apr_array_header_t **grants,
                                   acl_change_t *change,
                                   const acl_resource_t *resource,
                                   const char *creator, apr_pool_t *pool)
{
    const acl_grant_edit_t from_now = {0};
    apr_array_header_t *wanted;
    const acl_rules_t *rules;
    const acl_type_t *type;
    acl_period_t period;

    *grants = acl_array_make(pool);
    ACL_TRY(acl_view_rules(&rules, change->view, pool));
    type = acl_rules_type(rules, resource->type);
    if (!type) {
        return NULL;
    }
    ACL_TRY(acl_period_edit(&period, NULL, &from_now, change, pool));
    wanted = apr_array_copy(pool, type->defaults);
    if (type->creator && creator) {
        const acl_default_grant_t own = {type->creator, creator};

        acl_array_add(wanted, apr_pmemdup(pool, &own, sizeof(own)));
    }
    for (int i = 0; i < wanted->nelts; i++) {
        const acl_default_grant_t *one = acl_array_at(wanted, i);
        acl_statement_t *grant = acl_statement_make(
            ACL_KIND_GRANT, resource->path, one->subject, one->role, pool);

        grant->from = period.start;
        grant->until = period.end;
        acl_array_add(*grants, grant);
    }
    return NULL;
}

/* By hand */

/* A change of what a resource hangs from, and how things stood before it. */
typedef struct move_t {
    acl_change_t *change;
    const acl_authority_t *authority;
    acl_resource_t *before;
    const acl_standing_t *standing;
    int registered;
    int may_publish;
} move_t;

static acl_error_t *begin_move(move_t *move, acl_change_t *change,
                               const char *path, apr_pool_t *pool)
{
    move->change = change;
    move->authority = acl_authority_of(change);
    ACL_TRY(acl_authority_require(move->authority, "share", path, pool));
    ACL_TRY(acl_authority_allows(&move->may_publish, move->authority, "publish",
                                 path, pool));
    ACL_TRY(
        acl_store_is_registered(&move->registered, change->view, path, pool));
    ACL_TRY(look_up(&move->before, change->view, path, pool));
    return acl_standing_take(&move->standing, move->authority, path, pool);
}

static acl_error_t *require_retyper(const move_t *move,
                                    const acl_resource_t *after,
                                    apr_pool_t *pool)
{
    const acl_rules_t *rules = move->authority->judge->rules;
    apr_array_header_t *grants;

    /* It may change the answers for all that lies below it or links to it. */
    if (move->registered
        && (type_matters(rules, move->before->type)
            || type_matters(rules, after->type))) {
        return acl_error(
            pool, ACL_ERR_FORBIDDEN,
            "this would change the type of %s, on which rules depend: "
            "only an admin may do that",
            acl_path_print(after->path, pool));
    }
    /* The type hands these out on whatever is created there next. */
    ACL_TRY(grants_of_type(&grants, move->change, after,
                           actor_subject(move->change, pool), pool));
    for (int i = 0; i < grants->nelts; i++) {
        ACL_TRY(acl_grant_require_giver(move->authority,
                                        acl_array_at(grants, i), pool));
    }
    return NULL;
}

static acl_error_t *check_move(const move_t *move, apr_pool_t *pool)
{
    acl_resource_t *after;

    ACL_TRY(look_up(&after, move->change->view, move->before->path, pool));
    if (!move->may_publish
        && !acl_strings_equal(move->before->status, after->status)) {
        return acl_error(
            pool, ACL_ERR_FORBIDDEN,
            "this would change the status of %s, which needs the right publish",
            acl_path_print(after->path, pool));
    }
    ACL_TRY(
        acl_standing_require_no_gain(move->standing, move->authority, pool));
    return move->standing && !acl_strings_equal(move->before->type, after->type)
               ? require_retyper(move, after, pool)
               : NULL;
}

/* Asks about the person: their token need not be for ACTION as well. */
static acl_error_t *require_afterwards(acl_change_t *change, const char *action,
                                       const char *path, apr_pool_t *pool)
{
    acl_verdict_t verdict;
    acl_caller_t person;
    acl_judge_t *judge;

    if (!change->judge) {
        return NULL;
    }
    person = change->judge->caller;
    person.scope = NULL;
    ACL_TRY(acl_judge_make(&judge, change->view, &person, pool));
    ACL_TRY(acl_decide(&verdict, judge, action, path, pool));
    return verdict.allowed
               ? NULL
               : acl_error(pool, ACL_ERR_FORBIDDEN,
                           "this needs the right %s on %s afterwards, which %s "
                           "would not have",
                           action, acl_path_print(path, pool), person.user);
}

static acl_error_t *restructure(acl_change_t *change, const char *path,
                                const acl_resource_edit_t *edit,
                                const relinking_t *plan, apr_pool_t *pool)
{
    int relinks = plan->added->nelts || plan->dropped->nelts;
    move_t move;

    ACL_TRY(begin_move(&move, change, path, pool));
    ACL_TRY(put_links(change, path, plan, pool));
    /* With nothing else to say, a bare statement is what registers it. */
    if (edit->type || edit->inherit || (!relinks && !move.registered)) {
        ACL_TRY(put_attributes(change, path, edit, pool));
    }
    ACL_TRY(check_move(&move, pool));
    if (relinks) {
        ACL_TRY(require_afterwards(change, "create", path, pool));
    }
    return edit->inherit == ACL_NO && move.before->inherits
               ? require_afterwards(change, "share", path, pool)
               : NULL;
}

static int would_change(const char *wanted, const char *own)
{
    return wanted && strcmp(wanted, own ? own : "") != 0;
}

acl_error_t *acl_resource_edit(acl_change_t *change, const char *path,
                               const acl_resource_edit_t *edit,
                               apr_pool_t *pool)
{
    static const acl_statement_t nothing = {0};
    const acl_resource_edit_t structure = {.type = edit->type,
                                           .inherit = edit->inherit};
    const acl_resource_edit_t status = {.status = edit->status};
    const acl_statement_t *own;
    acl_resource_t *resource;
    relinking_t plan;
    int registered;
    int restates;
    int restructures;

    ACL_TRY(look_up(&resource, change->view, path, pool));
    ACL_TRY(acl_store_is_registered(&registered, change->view, path, pool));
    ACL_TRY(plan_links(&plan, change, path, edit->links, pool));
    own = resource->record->merged ? resource->record->merged : &nothing;
    restates = would_change(edit->status, own->status);
    restructures = !registered || would_change(edit->type, own->type)
                   || (edit->inherit
                       && (edit->inherit == ACL_NO) != (own->inherit == ACL_NO))
                   || plan.added->nelts || plan.dropped->nelts;
    /* Even an edit that changes nothing needs a right, or it would tell. */
    if (restates
        || (edit->status && !restructures && !edit->type && !edit->inherit
            && !edit->links)) {
        ACL_TRY(acl_authority_require(acl_authority_of(change), "publish", path,
                                      pool));
    }
    else {
        restructures = 1;
    }
    if (restructures) {
        ACL_TRY(restructure(change, path, &structure, &plan, pool));
    }
    /* Last, since a new status may rightly give its publisher more. */
    return restates ? put_attributes(change, path, &status, pool) : NULL;
}

acl_error_t *acl_resource_remove(acl_change_t *change, const char *path,
                                 apr_pool_t *pool)
{
    const acl_query_t query = {.about = path};
    apr_array_header_t *attributes = acl_array_make(pool);
    apr_array_header_t *grants = acl_array_make(pool);
    apr_array_header_t *found;
    move_t move;

    ACL_TRY(begin_move(&move, change, path, pool));
    ACL_TRY(acl_authority_require(move.authority, "delete", path, pool));
    ACL_TRY(acl_store_find(&found, change->view, &query, pool));
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);

        if (statement->kind == ACL_KIND_GRANT
            && !acl_grant_has_ended(statement, change->now)) {
            ACL_TRY(acl_grant_require_keeper(move.authority, statement, pool));
            acl_array_add(grants, statement);
        }
        else if (statement->kind == ACL_KIND_RESOURCE
                 || statement->kind == ACL_KIND_LINK) {
            acl_array_add(attributes, statement);
        }
    }
    if (!attributes->nelts && !grants->nelts) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "nothing is stated or granted on %s",
                         acl_path_print(path, pool));
    }
    ACL_TRY(acl_manual_drop(change, attributes, pool));
    for (int i = 0; i < grants->nelts; i++) {
        ACL_TRY(acl_grant_retire(NULL, change, acl_array_at(grants, i), pool));
    }
    return check_move(&move, pool);
}

/* Through the server */

static acl_error_t *make_grants(acl_change_t *change,
                                const acl_resource_t *resource,
                                const char *creator, apr_pool_t *pool)
{
    apr_array_header_t *grants;

    ACL_TRY(grants_of_type(&grants, change, resource, creator, pool));
    for (int i = 0; i < grants->nelts; i++) {
        acl_statement_t *grant = acl_array_at(grants, i);
        apr_array_header_t *known;
        int is_held = 0;

        ACL_TRY(acl_statements_like(&known, change->view, grant, pool));
        for (int j = 0; j < known->nelts; j++) {
            const acl_statement_t *other = acl_array_at(known, j);

            is_held |= acl_grant_runs_at(other, change->now) && !other->net
                       && !other->mfa && acl_grant_end(other) == grant->until;
        }
        ACL_TRY(is_held ? NULL : acl_change_put(change, NULL, grant, pool));
    }
    return NULL;
}

acl_error_t *acl_resource_welcome(acl_change_t *change, const char *path,
                                  apr_pool_t *pool)
{
    acl_resource_t *resource;

    ACL_TRY(look_up(&resource, change->view, path, pool));
    return make_grants(change, resource, actor_subject(change, pool), pool);
}

typedef struct use_t {
    acl_time_t now;
    int found;
} use_t;

static acl_error_t *note_use(void *baton, const acl_statement_t *statement,
                             apr_pool_t *scratch)
{
    use_t *use = baton;

    use->found = statement->kind != ACL_KIND_GRANT
                 || !acl_grant_has_ended(statement, use->now);
    return use->found ? acl_scan_stop(scratch) : NULL;
}

/* Grants that have ended are all that a deleted resource leaves behind. */
static acl_error_t *is_in_use(int *in_use, acl_change_t *change,
                              const char *path, apr_pool_t *pool)
{
    const acl_query_t queries[] = {
        {.about = path},
        {.other = path},
        {.about_prefix = apr_pstrcat(pool, path, "/", NULL)}};
    use_t use = {change->now, path[1] == '\0'};

    for (int i = 0; !use.found && i < ACL_COUNT(queries); i++) {
        ACL_TRY(acl_scan(change->view, &queries[i], note_use, &use, pool));
    }
    *in_use = use.found;
    return NULL;
}

/* Unlike management, creating may be open to a visitor. */
static acl_error_t *require_of_creator(acl_change_t *change, const char *action,
                                       const char *path, apr_pool_t *pool)
{
    acl_verdict_t verdict = {.allowed = 1};

    if (change->judge) {
        ACL_TRY(acl_decide(&verdict, change->judge, action, path, pool));
    }
    return verdict.allowed
               ? NULL
               : acl_error(pool, ACL_ERR_FORBIDDEN,
                           "%s lacks the right %s on %s as it would be",
                           acl_authority_name(acl_authority_of(change)), action,
                           acl_path_print(path, pool));
}

static acl_error_t *make_owned(acl_change_t *change,
                               const acl_resource_t *resource,
                               const char *owner, apr_pool_t *pool)
{
    const acl_rules_t *rules;
    const acl_type_t *type;

    ACL_TRY(acl_view_rules(&rules, change->view, pool));
    type = acl_rules_type(rules, resource->type);
    if (owner && !(type && type->creator)) {
        ACL_TRY(
            acl_grant_create(NULL, change,
                             acl_statement_make(ACL_KIND_GRANT, resource->path,
                                                owner, "owner", pool),
                             pool));
    }
    return make_grants(change, resource,
                       owner ? owner : actor_subject(change, pool), pool);
}

acl_error_t *acl_resource_create(acl_change_t *change, const char *path,
                                 const acl_resource_edit_t *edit,
                                 const char *owner, apr_pool_t *pool)
{
    acl_resource_t *before;
    acl_resource_t *after;
    relinking_t plan;
    int in_use;

    ACL_TRY(is_in_use(&in_use, change, path, pool));
    if (in_use) {
        ACL_TRY(require_of_creator(change, "create", path, pool));
        return acl_error(pool, ACL_ERR_CONFLICT, "%s is already registered",
                         acl_path_print(path, pool));
    }
    ACL_TRY(look_up(&before, change->view, path, pool));
    ACL_TRY(plan_links(&plan, change, path, edit->links, pool));
    ACL_TRY(put_links(change, path, &plan, pool));
    ACL_TRY(put_attributes(change, path, edit, pool));
    ACL_TRY(look_up(&after, change->view, path, pool));
    ACL_TRY(require_of_creator(change, "create", path, pool));
    if (!acl_strings_equal(before->status, after->status)) {
        ACL_TRY(require_of_creator(change, "publish", path, pool));
    }
    return make_owned(change, after, owner, pool);
}
