/* Questions to compiled rules. engine/rules_compile.c makes them. */
#include "engine/rules.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/pattern.h"

static const void *look_up(apr_hash_t *by_name, const char *name)
{
    return name ? apr_hash_get(by_name, name, APR_HASH_KEY_STRING) : NULL;
}

static int by_index(const void *left, const void *right)
{
    return (*(const acl_allow_t *const *)left)->index
           - (*(const acl_allow_t *const *)right)->index;
}

const acl_role_t *acl_rules_role(const acl_rules_t *rules, const char *name)
{
    return look_up(rules->roles_by_name, name);
}

const acl_network_t *acl_rules_network(const acl_rules_t *rules,
                                       const char *name)
{
    return look_up(rules->networks_by_name, name);
}

const acl_type_t *acl_rules_type(const acl_rules_t *rules, const char *name)
{
    return look_up(rules->types_by_name, name);
}

const apr_array_header_t *acl_rules_allows(const acl_rules_t *rules,
                                           const char *action, const char *type,
                                           apr_pool_t *pool)
{
    apr_hash_t *by_type =
        rules->allows->nelts
            ? apr_hash_get(rules->allows_by_action, action, APR_HASH_KEY_STRING)
            : NULL;
    const apr_array_header_t *untyped = by_type ? look_up(by_type, "") : NULL;
    const apr_array_header_t *typed = by_type ? look_up(by_type, type) : NULL;
    apr_array_header_t *both;

    if (!untyped || !typed) {
        return typed ? typed : untyped;
    }
    both = apr_array_append(pool, typed, untyped);
    qsort(both->elts, (apr_size_t)both->nelts, sizeof(void *), by_index);
    return both;
}

int acl_network_contains(const acl_network_t *network,
                         const acl_address_t *address)
{
    return acl_address_set_contains(network->addresses, address);
}

int acl_role_has(const acl_role_t *role, const char *right)
{
    for (int i = 0; i < role->rights->nelts; i++) {
        const acl_right_t *own = acl_array_at(role->rights, i);

        if (strcmp(own->name, right) == 0) {
            return 1;
        }
    }
    return 0;
}

int acl_role_is_global(const acl_role_t *role)
{
    for (int i = 0; i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);

        if (right->reach == ACL_REACH_GLOBAL) {
            return 1;
        }
    }
    return 0;
}

const char *acl_role_personal_right(const acl_rules_t *rules,
                                    const acl_role_t *role)
{
    static const char *const personal[] = {"admin",        "share",
                                           "manage_users", "read_users",
                                           "manage_roles", "read_logs"};

    for (int i = 0; i < ACL_COUNT(personal); i++) {
        if (acl_role_has(role, personal[i])) {
            return personal[i];
        }
    }
    for (int i = 0; i < rules->manages->nelts; i++) {
        const acl_delegation_t *line = acl_array_at(rules->manages, i);

        if (acl_role_has(role, line->holder)) {
            return line->holder;
        }
    }
    return NULL;
}

const char *acl_role_grant_fault(const acl_rules_t *rules,
                                 const acl_role_t *role, const char *about,
                                 const char *subject, apr_pool_t *pool)
{
    const char *personal = acl_role_personal_right(rules, role);
    /* A placeholder names the user or group that gets each matching path. */
    int has_placeholder = about && acl_pattern_has_placeholder(about);

    if (personal && !acl_subject_is_named(subject) && !has_placeholder) {
        return apr_psprintf(pool,
                            "the role \"%s\" has the right %s, which needs a "
                            "named person: it cannot be granted to %s",
                            role->spelling, personal, subject);
    }
    if (acl_role_has(role, "admin") && !acl_strings_equal(about, "/")) {
        return apr_psprintf(
            pool,
            "the role \"%s\" has the right admin, which is granted only on /: "
            "to put someone in charge of one folder, make them its owner",
            role->spelling);
    }
    if (has_placeholder && acl_role_is_global(role)) {
        return apr_psprintf(
            pool,
            "the role \"%s\" has a @global right, which a pattern with {user} "
            "or {group} would give to everyone",
            role->spelling);
    }
    return NULL;
}

/* The first of RIGHTS that ROLE has, if WANTED, or else lacks. */
static const char *first_right(const acl_role_t *role,
                               const apr_array_header_t *rights, int wanted)
{
    for (int i = 0; i < rights->nelts; i++) {
        if (acl_role_has(role, acl_array_at(rights, i)) == wanted) {
            return acl_array_at(rights, i);
        }
    }
    return NULL;
}

const char *acl_role_check_fault(const acl_role_check_t *check,
                                 const acl_role_t *role, apr_pool_t *pool)
{
    const char *right = first_right(role, check->rights, 1);
    const char *other = first_right(role, check->others, check->excludes);

    if (!right || !other) {
        return NULL;
    }
    return apr_psprintf(pool, "role \"%s\" has %s, which %s %s (%s)",
                        role->spelling, right,
                        check->excludes ? "excludes" : "needs", other,
                        acl_statement_where(check->statement, pool));
}

const char *acl_reach_suffix(acl_reach_t reach)
{
    static const char *const suffixes[] = {[ACL_REACH_TREE] = "",
                                           [ACL_REACH_SELF] = "@self",
                                           [ACL_REACH_BELOW] = "@below",
                                           [ACL_REACH_GLOBAL] = "@global"};

    return suffixes[reach];
}
