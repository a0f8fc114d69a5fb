#include "engine/allowed_actions.h"

#include "engine/decide.h"

static apr_array_header_t *known_actions(const acl_rules_t *rules,
                                         apr_pool_t *pool)
{
    apr_array_header_t *actions = acl_array_make(pool);

    for (int i = 0; i < rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(rules->roles, i);

        for (int k = 0; k < role->rights->nelts; k++) {
            const acl_right_t *right = acl_array_at(role->rights, k);

            acl_array_add(actions, right->name);
        }
    }
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *rule = acl_array_at(rules->allows, i);

        apr_array_cat(actions, rule->actions);
    }
    acl_strings_sort(actions);
    return actions;
}

acl_error_t *acl_allowed_actions(apr_array_header_t **actions,
                                 acl_evaluator_t *evaluator, const char *path,
                                 apr_pool_t *pool)
{
    unsigned version;

    /* If the view moves meanwhile, start again, so as not to mix two policies.
     */
    do {
        const apr_array_header_t *known;

        ACL_TRY(acl_evaluator_renew(evaluator, pool));
        version = evaluator->view->version;
        known = known_actions(evaluator->rules, pool);
        *actions = acl_array_make(pool);
        for (int i = 0; i < known->nelts; i++) {
            const char *action = acl_array_at(known, i);
            acl_decision_t decision;

            ACL_TRY(acl_decide(&decision, evaluator, action, path, pool));
            if (decision.allowed) {
                acl_array_add(*actions, action);
            }
        }
    } while (version != evaluator->view->version);
    return NULL;
}
