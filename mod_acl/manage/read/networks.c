#include "manage/read/networks.h"

#include <apr_strings.h>

#include "change/manual_source.h"
#include "manage/edit/definition.h"
#include "manage/rights/admin_scope.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/set.h"

typedef struct search_t {
    const acl_admin_ctx_t *admin;
    apr_hash_t *named;   /* folded names of networks */
    apr_hash_t *in_file; /* those of them that a policy file's grant names */
} search_t;

static acl_error_t *note_grant(void *baton, const acl_statement_t *grant,
                               apr_pool_t *scratch)
{
    const search_t *search = baton;
    const char *names[] = {grant->net,
                           acl_subject_name(grant->other, ACL_NET_PREFIX)};
    int sees = 0;

    if ((names[0] || names[1])
        && !acl_grant_has_ended(grant, search->admin->now)) {
        ACL_TRY(acl_admin_manages(&sees, search->admin, grant->about, scratch));
    }
    for (int i = 0; sees && i < ACL_COUNT(names); i++) {
        if (names[i]) {
            acl_set_add(search->named, names[i]);
        }
        if (names[i] && !acl_statement_is_manual(grant)) {
            acl_set_add(search->in_file, names[i]);
        }
    }
    return NULL;
}

static acl_error_t *search_scope(search_t *search, apr_pool_t *pool)
{
    acl_view_t *view = search->admin->view;
    apr_array_header_t *tops;

    ACL_TRY(acl_admin_scope(&tops, search->admin, NULL, 0, pool));
    for (int i = 0; i < tops->nelts; i++) {
        const char *top = acl_array_at(tops, i);
        const acl_query_t at = {.kind = ACL_KIND_GRANT, .about = top};
        const acl_query_t below = {
            .kind = ACL_KIND_GRANT,
            .about_prefix = top[1] ? apr_pstrcat(pool, top, "/", NULL) : top};

        ACL_TRY(acl_store_each(view, &at, note_grant, search, pool));
        ACL_TRY(acl_store_each(view, &below, note_grant, search, pool));
    }
    return NULL;
}

acl_error_t *acl_networks_visible(const acl_rules_t **rules,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool)
{
    search_t search = {admin, apr_hash_make(pool), apr_hash_make(pool)};
    const acl_rules_t *all;
    acl_rules_t *visible;
    int is_admin;

    ACL_TRY(acl_view_rules(&all, admin->view, pool));
    ACL_TRY(acl_admin_is_full(&is_admin, admin, "/", pool));
    *rules = all;
    if (is_admin || all->networks->nelts == 0) {
        return NULL;
    }
    ACL_TRY(search_scope(&search, pool));
    *rules = visible = apr_pmemdup(pool, all, sizeof(*all));
    visible->networks = acl_array_make(pool);
    visible->statements = acl_array_make(pool);
    for (int i = 0; i < all->networks->nelts; i++) {
        const acl_network_t *network = acl_array_at(all->networks, i);

        if (acl_set_has(search.named, network->name)
            || acl_evaluator_subject(admin->evaluator, network->subject)) {
            acl_array_add(visible->networks, network);
        }
        if (acl_set_has(search.in_file, network->name)) {
            apr_array_cat(
                visible->statements,
                acl_definitions_of(all, ACL_KIND_NETWORK, network->name, pool));
        }
    }
    return NULL;
}
