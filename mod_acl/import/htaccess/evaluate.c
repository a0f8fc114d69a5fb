/* Merges and evaluates configurations as mod_authz_core and mod_access_compat
 * do. tests/policy/htaccess_random.t holds this against httpd itself. */
#include "import/htaccess/config.h"

#include "util/name.h"
#include "util/set.h"
#include "util/words.h"

static acl_ht_rule_t *merge_rules(const acl_ht_config_t *base,
                                  const acl_ht_config_t *added,
                                  apr_pool_t *pool)
{
    acl_ht_rule_t *both;

    if (!added->merging || acl_word_is(added->merging, "Off")) {
        return added->require || added->merging ? added->require
                                                : base->require;
    }
    if (!base->require || !added->require) {
        return base->require ? base->require : added->require;
    }
    both = apr_palloc(pool, sizeof(*both));
    *both = (acl_ht_rule_t){
        .kind = acl_word_is(added->merging, "And") ? ACL_HT_ALL : ACL_HT_ANY,
        .limited = base->require->limited | added->require->limited,
        .items = acl_array_make(pool)};
    acl_array_add(both->items, base->require);
    acl_array_add(both->items, added->require);
    return both;
}

acl_ht_config_t acl_ht_config_merge(const acl_ht_config_t *base,
                                    const acl_ht_config_t *added,
                                    apr_pool_t *pool)
{
    return (acl_ht_config_t){
        .require = merge_rules(base, added, pool),
        .merging =
            added->require || added->merging ? added->merging : base->merging,
        .compat = added->compat ? added->compat : base->compat,
        .auth_type = added->auth_type ? added->auth_type : base->auth_type,
        .auth_name = added->auth_name ? added->auth_name : base->auth_name,
        .provider = added->provider ? added->provider : base->provider,
        .user_file = added->user_file ? added->user_file : base->user_file,
        .group_file = added->group_file ? added->group_file : base->group_file,
        .named_methods = added->named_methods
                         | (added->require && !added->merging && !base->compat
                                ? 0
                                : base->named_methods),
        .is_broken = base->is_broken || added->is_broken};
}

static void add_rules(apr_array_header_t *rules, const apr_array_header_t *from,
                      acl_ht_kind_t kind)
{
    for (int i = 0; i < from->nelts; i++) {
        const acl_ht_rule_t *rule = acl_array_at(from, i);

        if (rule->kind == kind) {
            acl_array_add(rules, rule);
        }
        else if (rule->kind == ACL_HT_ANY || rule->kind == ACL_HT_ALL) {
            add_rules(rules, rule->items, kind);
        }
    }
}

void acl_ht_config_rules(apr_array_header_t *rules,
                         const acl_ht_config_t *config, acl_ht_kind_t kind)
{
    if (config->require) {
        add_rules(rules, config->require->items, kind);
    }
    if (config->compat) {
        add_rules(rules, config->compat->allows, kind);
        add_rules(rules, config->compat->denies, kind);
    }
}

/* Whether RULE, which is no container, holds. UNKNOWN is the answer for a rule
 * that cannot be evaluated. */
static int holds(const acl_ht_rule_t *rule, const acl_ht_request_t *request,
                 int unknown)
{
    int found = 0;

    switch (rule->kind) {
    case ACL_HT_METHOD:
        return rule->methods & (1 << request->method);
    case ACL_HT_VALID_USER:
        return 1;
    case ACL_HT_USER:
        return acl_array_has(rule->items, request->user);
    case ACL_HT_ADDRESS:
    case ACL_HT_GROUP:
        for (int i = 0; i < rule->items->nelts && !found; i++) {
            const void *item = acl_array_at(rule->items, i);

            found = rule->kind == ACL_HT_ADDRESS
                        ? acl_range_contains(item, &request->address)
                        : acl_set_has(request->groups, item);
        }
        return found;
    default:
        return unknown;
    }
}

/* The result of RULE within a container of the kind PARENT. INVERTED says that
 * an odd number of negations surround it. */
static acl_ht_result_t apply_rule(const acl_ht_rule_t *rule,
                                  const acl_ht_request_t *request,
                                  acl_ht_kind_t parent, int inverted)
{
    acl_ht_result_t result = ACL_HT_NEUTRAL;

    if (!(rule->limited & (1 << request->method))) {
        return parent == ACL_HT_ALL ? ACL_HT_GRANTED : ACL_HT_NEUTRAL;
    }
    inverted ^= rule->negated;
    if (rule->kind == ACL_HT_ANY || rule->kind == ACL_HT_ALL) {
        /* The best or the worst of the results that are not neutral. */
        for (int i = 0; i < rule->items->nelts; i++) {
            acl_ht_result_t own = apply_rule(acl_array_at(rule->items, i),
                                             request, rule->kind, inverted);

            if (own != ACL_HT_NEUTRAL
                && (result == ACL_HT_NEUTRAL
                    || (own > result) == (rule->kind == ACL_HT_ANY))) {
                result = own;
            }
        }
    }
    else if (!request->user
             && (rule->kind == ACL_HT_VALID_USER || rule->kind == ACL_HT_USER
                 || rule->kind == ACL_HT_GROUP)) {
        result = ACL_HT_NEEDS_USER;
    }
    else {
        result =
            holds(rule, request, inverted) ? ACL_HT_GRANTED : ACL_HT_DENIED;
    }
    if (rule->negated) {
        return result == ACL_HT_GRANTED ? ACL_HT_DENIED : ACL_HT_NEUTRAL;
    }
    return result;
}

static int any_holds(const apr_array_header_t *rules,
                     const acl_ht_request_t *request, int unknown)
{
    for (int i = 0; i < rules->nelts; i++) {
        const acl_ht_rule_t *rule = acl_array_at(rules, i);

        if (rule->limited & (1 << request->method)
            && holds(rule, request, unknown)) {
            return 1;
        }
    }
    return 0;
}

static int compat_allows(const acl_ht_compat_t *compat,
                         const acl_ht_request_t *request)
{
    int allowed = any_holds(compat->allows, request, 0);
    int denied = any_holds(compat->denies, request, 1);

    return compat->closed_by_default & (1 << request->method)
               ? allowed && !denied
               : allowed || !denied;
}

acl_ht_result_t acl_ht_evaluate(const acl_ht_config_t *config,
                                const acl_ht_request_t *request)
{
    const acl_ht_compat_t *compat = config->compat;
    acl_ht_result_t result;

    if (config->is_broken) {
        return ACL_HT_DENIED;
    }
    /* A request that got as far as a login has been through these. */
    if (compat && !request->user) {
        int allowed = compat_allows(compat, request);
        int suffices = (compat->satisfy_any & (1 << request->method)) != 0;

        if (allowed == suffices) {
            return allowed ? ACL_HT_GRANTED : ACL_HT_DENIED;
        }
    }
    if (!config->require) {
        /* httpd takes an AuthType without any Require for a mistake. */
        return config->auth_type
                       && !acl_word_is(acl_directive_word(config->auth_type, 0),
                                       "None")
                   ? ACL_HT_DENIED
                   : ACL_HT_GRANTED;
    }
    result = apply_rule(config->require, request, ACL_HT_ALL, 0);
    return result == ACL_HT_NEUTRAL ? ACL_HT_DENIED : result;
}
