/* Resources that are created through the server. */
#include "manage/edit/resource_common.h"

#include <apr_strings.h>

#include "change/manual_source.h"
#include "engine/decide.h"
#include "manage/rights/grant_rules.h"
#include "store/policy/scan.h"
#include "util/path.h"
#include "change/escalation/escalation.h"

static acl_error_t *make_grants(acl_change_t *change,
                                const acl_resource_t *resource,
                                const char *creator, apr_pool_t *pool)
{
    apr_array_header_t *grants;

    ACL_TRY(acl_resource_type_grants(&grants, change, resource, creator, pool));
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

acl_error_t *acl_resource_add_default_grants(acl_change_t *change,
                                             const char *path, apr_pool_t *pool)
{
    acl_resource_t *resource;

    ACL_TRY(acl_escalation_check(change, pool));
    ACL_TRY(acl_resource_look_up(&resource, change->view, path, pool));
    ACL_TRY(
        make_grants(change, resource, acl_actor_subject(change, pool), pool));
    return acl_escalation_check_new_content(change, path, NULL, pool);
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
    acl_decision_t decision = {.allowed = 1};

    if (change->evaluator) {
        ACL_TRY(acl_decide(&decision, change->evaluator, action, path, pool));
    }
    return decision.allowed
               ? NULL
               : acl_error(pool, ACL_ERR_FORBIDDEN,
                           "%s lacks the right %s on %s as it would be",
                           acl_admin_name(acl_admin_ctx_of(change)), action,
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
                       owner ? owner : acl_actor_subject(change, pool), pool);
}

acl_error_t *acl_resource_create(acl_change_t *change, const char *path,
                                 const acl_resource_edit_t *edit,
                                 const char *owner, apr_pool_t *pool)
{
    acl_resource_t *before;
    acl_resource_t *after;
    acl_relinking_t plan;
    int in_use;

    ACL_TRY(is_in_use(&in_use, change, path, pool));
    if (in_use) {
        ACL_TRY(require_of_creator(change, "create", path, pool));
        return acl_error(pool, ACL_ERR_CONFLICT, "%s is already registered",
                         acl_path_print(path, pool));
    }
    ACL_TRY(acl_escalation_check(change, pool));
    ACL_TRY(acl_resource_look_up(&before, change->view, path, pool));
    ACL_TRY(acl_relinking_plan(&plan, change, path, edit->links, pool));
    ACL_TRY(acl_relinking_put(change, path, &plan, pool));
    ACL_TRY(acl_resource_put_attributes(change, path, edit, pool));
    ACL_TRY(acl_resource_look_up(&after, change->view, path, pool));
    ACL_TRY(require_of_creator(change, "create", path, pool));
    if (!acl_strings_equal(before->status, after->status)) {
        ACL_TRY(require_of_creator(change, "publish", path, pool));
    }
    ACL_TRY(make_owned(change, after, owner, pool));
    return acl_escalation_check_new_content(change, path, NULL, pool);
}
