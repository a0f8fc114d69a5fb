/* The decision. Every allow in the product comes from acl_decide(). */
#ifndef ACL_ENGINE_DECIDE_H
#define ACL_ENGINE_DECIDE_H

#include "engine/effective_grant.h"

/* Followed by a role's name, these prefixes make actions: "grant:editor" asks
 * whether the caller may grant that role, and "see:editor" whether they may see
 * its grants. */
#define ACL_GRANT_ACTION "grant:"
#define ACL_SEE_ACTION "see:"

/* Why a decision came out as it did. Each comment names the fields of
 * acl_decision_t that have the details. The refusals must come first. */
typedef enum {
    ACL_REFUSED_NO_RIGHT,      /* no rule matches, and the right is not held */
    ACL_REFUSED_BY_DENY,       /* `deny` */
    ACL_REFUSED_BY_RULES,      /* rules match and none holds: `term_results` */
    ACL_REFUSED_BY_SCOPE,      /* outside what the caller's token is for */
    ACL_REFUSED_NO_LOGIN,      /* grant: and see: need one */
    ACL_REFUSED_NO_ROLE,       /* grant: or see: of an unknown or empty role */
    ACL_REFUSED_MISSING_RIGHT, /* grant: or see:, for want of `missing_right` */
    ACL_ALLOWED_AS_ADMIN,      /* `effective` */
    ACL_ALLOWED_BY_RIGHT,      /* `effective` */
    ACL_ALLOWED_BY_RULE, /* `term_results`, of which the last rule's all hold */
    ACL_ALLOWED_BY_DELEGATION, /* grant: or see: */
    ACL_ALLOWED_BY_LINK        /* a share link */
} acl_reason_t;

/* The result of one term of a rule. The terms after a false one are not
 * tested. */
typedef struct acl_term_result_t {
    const acl_allow_t *rule;
    const acl_term_t *term;
    int holds;
    const acl_effective_grant_t *effective; /* what made it true, or NULL */
    const char *path; /* the link or child that settled it, or NULL */
} acl_term_result_t;

/* `allowed` is the answer. The other fields serve to explain it, and the
 * pointers among them may be NULL. */
typedef struct acl_decision_t {
    int allowed;
    acl_reason_t reason;
    const acl_resource_t *resource; /* on which access was decided */
    const apr_array_header_t *grants_held;
    const acl_effective_grant_t *effective;
    const acl_statement_t *deny;
    apr_array_header_t *term_results; /* acl_term_result_t * */
    const acl_right_t *missing_right;
} acl_decision_t;

/* Whether EVALUATOR's caller may do ACTION on PATH. After an error, DECISION is
 * a refusal. In a loop, give it a pool that is cleared each time round. */
acl_error_t *acl_decide(acl_decision_t *decision, acl_evaluator_t *evaluator,
                        const char *action, const char *path, apr_pool_t *pool);

/* Whether RULE is one of those that decide ACTION on RESOURCE. */
int acl_allow_matches(const acl_allow_t *rule, const char *action,
                      const acl_resource_t *resource);

/* Finds a deny of ACTION that applies to the caller on PATH, or sets *DENY to
 * NULL. This is only the first step of a decision. It is used for the URL of a
 * request that a route leads to another resource. */
acl_error_t *acl_decide_denial(const acl_statement_t **deny,
                               acl_evaluator_t *evaluator, const char *action,
                               const char *path, apr_pool_t *pool);

/* Whether the caller holds `admin`, whatever their token is confined to. */
acl_error_t *acl_decide_is_admin(int *is_admin, acl_evaluator_t *evaluator,
                                 apr_pool_t *pool);

#endif
