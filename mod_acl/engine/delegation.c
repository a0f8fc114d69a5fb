#include "engine/delegation.h"

typedef enum { NOT_LISTED, LISTED_BUT_NOT_HELD, LISTED_AND_HELD } listing_t;

static int holds(const acl_delegator_t *delegator, const char *right,
                 acl_held_t where)
{
    return acl_effective_grants_find(delegator->grants_held, delegator->rules,
                                     right, where)
           != NULL;
}

static int has_any(const acl_role_t *role, const apr_array_header_t *rights)
{
    for (int i = 0; i < rights->nelts; i++) {
        if (acl_role_has(role, acl_array_at(rights, i))) {
            return 1;
        }
    }
    return 0;
}

/* What the `manages` or `sees` LINES say of RIGHT as a part of ROLE. */
static listing_t listing(const acl_delegator_t *delegator,
                         const apr_array_header_t *lines,
                         const acl_role_t *role, const char *right)
{
    listing_t found = NOT_LISTED;

    for (int i = 0; i < lines->nelts; i++) {
        const acl_delegation_t *line = acl_array_at(lines, i);

        if (!acl_array_has(line->rights, right)) {
            continue;
        }
        if (holds(delegator, line->holder, ACL_HELD_HERE)
            && (!line->with || has_any(role, line->with))) {
            return LISTED_AND_HELD;
        }
        found = LISTED_BUT_NOT_HELD;
    }
    return found;
}

static int holds_as_far(const acl_delegator_t *delegator,
                        const acl_right_t *right)
{
    if (right->reach == ACL_REACH_GLOBAL) {
        return holds(delegator, right->name, ACL_HELD_GLOBALLY);
    }
    return (right->reach == ACL_REACH_BELOW
            || holds(delegator, right->name, ACL_HELD_HERE))
           && (right->reach == ACL_REACH_SELF
               || holds(delegator, right->name, ACL_HELD_BELOW));
}

static const acl_right_t *find_gap(const acl_delegator_t *delegator,
                                   const acl_role_t *role,
                                   const apr_array_header_t *lines,
                                   int must_hold)
{
    for (int i = 0; i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);
        listing_t listed = listing(delegator, lines, role, right->name);
        int covered =
            listed == NOT_LISTED
                ? delegator->may_share
                      && (!must_hold || holds_as_far(delegator, right))
                : listed == LISTED_AND_HELD;

        if (!covered) {
            return right;
        }
    }
    return NULL;
}

const acl_right_t *
acl_delegation_missing_right(const acl_delegator_t *delegator,
                             const acl_role_t *role)
{
    return find_gap(delegator, role, delegator->rules->manages, 1);
}

const acl_right_t *
acl_delegation_missing_right_to_see(const acl_delegator_t *delegator,
                                    const acl_role_t *role)
{
    return find_gap(delegator, role, delegator->rules->sees, 0);
}
