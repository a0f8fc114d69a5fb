/* Resources that are registered, changed and removed by hand. */
#include "manage/edit/resource_common.h"

#include "change/manual_source.h"
#include "engine/decide.h"
#include "manage/rights/grant_rules.h"
#include "store/policy/scan.h"
#include "util/path.h"
#include "util/pattern.h"
#include "change/escalation/escalation.h"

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

/* A change of what a resource hangs from, and how things stood before it. */
typedef struct move_t {
    acl_change_t *change;
    const acl_admin_ctx_t *admin;
    acl_resource_t *before;
    int is_admin;
    int registered;
    int may_publish;
} move_t;

static acl_error_t *begin_move(move_t *move, acl_change_t *change,
                               const char *path, apr_pool_t *pool)
{
    move->change = change;
    move->admin = acl_admin_ctx_of(change);
    ACL_TRY(acl_admin_require(move->admin, "share", path, pool));
    ACL_TRY(acl_admin_allows(&move->may_publish, move->admin, "publish", path,
                             pool));
    ACL_TRY(
        acl_store_is_registered(&move->registered, change->view, path, pool));
    ACL_TRY(acl_resource_look_up(&move->before, change->view, path, pool));
    return acl_admin_is_full(&move->is_admin, move->admin, NULL, pool);
}

static acl_error_t *require_retyper(const move_t *move,
                                    const acl_resource_t *after,
                                    apr_pool_t *pool)
{
    const acl_rules_t *rules = move->admin->evaluator->rules;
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
    ACL_TRY(acl_resource_type_grants(&grants, move->change, after,
                                     acl_actor_subject(move->change, pool),
                                     pool));
    for (int i = 0; i < grants->nelts; i++) {
        const acl_statement_t *grant = acl_array_at(grants, i);
        const acl_role_t *role = acl_rules_role(rules, grant->role);

        ACL_TRY(acl_grant_require_create(move->admin, grant, pool));
        if (role && acl_role_is_global(role)) {
            ACL_TRY(acl_admin_require_full(
                move->admin, NULL, "set a type that hands out a @global right",
                pool));
        }
    }
    return NULL;
}

static acl_error_t *check_move(const move_t *move, apr_pool_t *pool)
{
    acl_resource_t *after;

    ACL_TRY(acl_resource_look_up(&after, move->change->view, move->before->path,
                                 pool));
    if (!move->may_publish
        && !acl_strings_equal(move->before->status, after->status)) {
        return acl_error(
            pool, ACL_ERR_FORBIDDEN,
            "this would change the status of %s, which needs the right publish",
            acl_path_print(after->path, pool));
    }
    ACL_TRY(acl_escalation_check(move->change, pool));
    return !move->is_admin
                   && !acl_strings_equal(move->before->type, after->type)
               ? require_retyper(move, after, pool)
               : NULL;
}

/* Asks about the person: their token need not be for ACTION as well. */
static acl_error_t *require_afterwards(acl_change_t *change, const char *action,
                                       const char *path, apr_pool_t *pool)
{
    acl_decision_t decision;
    acl_caller_t person;
    acl_evaluator_t *evaluator;

    if (!change->evaluator) {
        return NULL;
    }
    person = change->evaluator->caller;
    person.scope = NULL;
    ACL_TRY(acl_evaluator_make(&evaluator, change->view, &person, pool));
    ACL_TRY(acl_decide(&decision, evaluator, action, path, pool));
    return decision.allowed
               ? NULL
               : acl_error(pool, ACL_ERR_FORBIDDEN,
                           "this needs the right %s on %s afterwards, which %s "
                           "would not have",
                           action, acl_path_print(path, pool), person.user);
}

static acl_error_t *restructure(acl_change_t *change, const char *path,
                                const acl_resource_edit_t *edit,
                                const acl_relinking_t *plan, apr_pool_t *pool)
{
    int relinks = plan->added->nelts || plan->dropped->nelts;
    move_t move;

    ACL_TRY(begin_move(&move, change, path, pool));
    ACL_TRY(acl_relinking_put(change, path, plan, pool));
    /* With nothing else to say, a bare statement is what registers it. */
    if (edit->type || edit->inherit || (!relinks && !move.registered)) {
        ACL_TRY(acl_resource_put_attributes(change, path, edit, pool));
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

/* An admin's rights do not depend on any pattern, so nothing is compared. */
static acl_error_t *edit_pattern(acl_change_t *change, const char *pattern,
                                 const acl_resource_edit_t *edit,
                                 apr_pool_t *pool)
{
    acl_relinking_t plan;

    ACL_TRY(
        acl_admin_require(acl_admin_ctx_of(change), "share", pattern, pool));
    ACL_TRY(acl_relinking_plan(&plan, change, pattern, edit->links, pool));
    ACL_TRY(acl_relinking_put(change, pattern, &plan, pool));
    return edit->type || edit->status || edit->inherit || !edit->links
               ? acl_resource_put_attributes(change, pattern, edit, pool)
               : NULL;
}

/* A resource whose stored options disagree with its looked-up ones cannot be
 * read, so the operator takes the stored ones away without asking a lookup. */
static void let_operator_repair(acl_change_t *change)
{
    change->view->skips_lookups |= !change->evaluator;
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
    acl_relinking_t plan;
    int registered;
    int restates;
    int restructures;

    if (acl_is_pattern(path)) {
        return edit_pattern(change, path, edit, pool);
    }
    if ((edit->status && !*edit->status) || (edit->type && !*edit->type)) {
        let_operator_repair(change);
    }
    ACL_TRY(acl_resource_look_up(&resource, change->view, path, pool));
    ACL_TRY(acl_store_is_registered(&registered, change->view, path, pool));
    ACL_TRY(acl_relinking_plan(&plan, change, path, edit->links, pool));
    own = resource->record->merged ? resource->record->merged : &nothing;
    restates = would_change(edit->status, own->status);
    restructures =
        !registered || would_change(edit->type, own->type)
        || (edit->inherit
            && (edit->inherit == ACL_NO) != (resource->closed_by != NULL))
        || plan.added->nelts || plan.dropped->nelts;
    /* Even an edit that changes nothing needs a right, or it would tell. */
    if (restates
        || (edit->status && !restructures && !edit->type && !edit->inherit
            && !edit->links)) {
        ACL_TRY(
            acl_admin_require(acl_admin_ctx_of(change), "publish", path, pool));
    }
    else {
        restructures = 1;
    }
    if (restructures) {
        ACL_TRY(restructure(change, path, &structure, &plan, pool));
    }
    if (!restates) {
        return NULL;
    }
    ACL_TRY(acl_escalation_check(change, pool));
    ACL_TRY(acl_resource_put_attributes(change, path, &status, pool));
    return acl_escalation_check_publishing(change, pool);
}

acl_error_t *acl_resource_remove(acl_change_t *change, const char *path,
                                 apr_pool_t *pool)
{
    const acl_query_t query = {.about = path};
    apr_array_header_t *attributes = acl_array_make(pool);
    apr_array_header_t *grants = acl_array_make(pool);
    apr_array_header_t *found;
    int is_pattern = acl_is_pattern(path);
    move_t move = {.admin = acl_admin_ctx_of(change)};

    let_operator_repair(change);
    ACL_TRY(is_pattern ? NULL : begin_move(&move, change, path, pool));
    ACL_TRY(acl_admin_require(move.admin, "delete", path, pool));
    ACL_TRY(acl_store_find(&found, change->view, &query, pool));
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);

        if (statement->kind == ACL_KIND_GRANT
            && !acl_grant_has_ended(statement, change->now)) {
            ACL_TRY(acl_grant_require_edit(move.admin, statement, pool));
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
    return is_pattern ? NULL : check_move(&move, pool);
}
