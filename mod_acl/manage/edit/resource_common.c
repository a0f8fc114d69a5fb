#include "manage/edit/resource_common.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "change/manual_source.h"
#include "manage/rights/grant_rules.h"
#include "store/policy/query.h"
#include "util/limits.h"
#include "util/name.h"
#include "engine/decide.h"

acl_error_t *acl_resource_look_up(acl_resource_t **resource, acl_view_t *view,
                                  const char *path, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, view, pool));
    return acl_graph_resource(resource, acl_graph_make(view, rules, pool),
                              path);
}

acl_error_t *acl_resource_put_attributes(acl_change_t *change, const char *path,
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

/* Whether DECISION's caller holds a right on its resource that a rule asks for
 * on linked resources, as a member of a centre does on the centre. */
static int holds_as_tag(const acl_decision_t *decision,
                        const acl_rules_t *rules)
{
    for (int i = 0; decision->grants_held && i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        for (int j = 0; j < allow->terms->nelts; j++) {
            const acl_term_t *term = acl_array_at(allow->terms, j);

            if (term->type && term->name
                && acl_strings_equal(term->type, decision->resource->type)
                && acl_effective_grants_find(decision->grants_held, rules,
                                             term->name, ACL_HELD_HERE)) {
                return 1;
            }
        }
    }
    return 0;
}

/* Nobody links to what they may not know of. This asks about the person, since
 * an application's token may be for another part of the site than the target.
 */
static acl_error_t *require_known(acl_change_t *change, const char *target,
                                  apr_pool_t *pool)
{
    acl_admin_ctx_t person = *acl_admin_ctx_of(change);
    acl_caller_t caller = change->evaluator->caller;
    acl_decision_t view;

    caller.scope = NULL;
    ACL_TRY(acl_evaluator_make(&person.evaluator, change->view, &caller, pool));
    ACL_TRY(acl_decide(&view, person.evaluator, "view", target, pool));
    return view.allowed || holds_as_tag(&view, person.evaluator->rules)
               ? NULL
               : acl_admin_require_visible(&person, target, pool);
}

/* A link registers its target, which takes what doing so by hand takes. */
static acl_error_t *require_target(acl_change_t *change, const char *target,
                                   apr_pool_t *pool)
{
    int registered;

    ACL_TRY(change->evaluator ? require_known(change, target, pool) : NULL);
    ACL_TRY(acl_store_is_registered(&registered, change->view, target, pool));
    return registered ? NULL
                      : acl_admin_require(acl_admin_ctx_of(change), "share",
                                          target, pool);
}

acl_error_t *acl_relinking_plan(acl_relinking_t *plan, acl_change_t *change,
                                const char *path,
                                const apr_array_header_t *links,
                                apr_pool_t *pool)
{
    const acl_query_t query = {.kind = ACL_KIND_LINK, .about = path};
    apr_hash_t *present = apr_hash_make(pool);
    apr_array_header_t *found;

    *plan = (acl_relinking_t){acl_array_make(pool), acl_array_make(pool)};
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

acl_error_t *acl_relinking_put(acl_change_t *change, const char *path,
                               const acl_relinking_t *plan, apr_pool_t *pool)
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

const char *acl_actor_subject(const acl_change_t *change, apr_pool_t *pool)
{
    return change->evaluator && change->evaluator->user ? acl_subject_make(
               ACL_USER_PREFIX, change->evaluator->user, pool)
                                                        : NULL;
}

acl_error_t *acl_resource_type_grants(apr_array_header_t **grants,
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
        /* Or grant-days would leave the resource with nobody in charge. */
        grant->until =
            i >= type->defaults->nelts || strcmp(one->role, "owner") == 0
                ? 0
                : period.end;
        acl_array_add(*grants, grant);
    }
    return NULL;
}
