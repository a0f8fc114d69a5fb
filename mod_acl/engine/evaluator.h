/* A judge: one caller, seen through one view, with all their subjects. */
#ifndef ACL_ENGINE_EVALUATOR_H
#define ACL_ENGINE_EVALUATOR_H

#include "engine/view.h"

/* What an API token or a share link is confined to. */
typedef struct acl_scope_t {
    const char *path;                  /* this and what lies below it */
    const apr_array_header_t *actions; /* NULL for all; "share" has grant: */
} acl_scope_t;

/* Who asks. All zero but `now` is a visitor in no network. */
typedef struct acl_caller_t {
    const char *user; /* a verified name in any letter case, or NULL */
    const apr_array_header_t
        *groups; /* names that another module vouches for */
    acl_address_t address;
    /* The ServerName of the virtual host that they ask, or NULL. It matters
     * only for URLs: see engine/host.h. */
    const char *host;
    int mfa;
    acl_time_t now;
    const acl_scope_t *scope; /* of the token that USER came with, or NULL */
    /* A share link adds `view` at and below LINK_PATH, wherever LINK_MAKER is
     * allowed both `view` and `share`. */
    const char *link_maker;
    const char *link_path;
    /* The groups that another module last reported for the user of a token, and
     * for LINK_MAKER, joined by commas; or NULL. They may be out of date, so
     * denies to them apply but grants to them do not. */
    const char *last_groups;
    const char *link_maker_groups;
    /* The user's groups that this login is not in, because its password was not
     * theirs (credential/password_hash.h): subjects joined by commas, or NULL.
     */
    const char *withheld_groups;
} acl_caller_t;

typedef struct acl_subject_t {
    const char *key; /* as in util/name.h */
    const acl_record_t *record;
    /* For a group: the subject that is its member, and the statement that says
     * so. Both are NULL for other subjects and for a vouched group. */
    const struct acl_subject_t *via;
    const acl_statement_t *membership;
} acl_subject_t;

/* An owner who shares with the caller through a `colleague` line. */
typedef struct acl_colleague_owner_t {
    const acl_subject_t *owner;
    const acl_subject_t *receiver;
    const acl_statement_t *statement;
} acl_colleague_owner_t;

/* Why a caller with a name counts as not logged in. */
typedef enum {
    ACL_ACCOUNT_USABLE,
    ACL_ACCOUNT_DISABLED,
    ACL_ACCOUNT_OUT_OF_DATE,
    ACL_ACCOUNT_LOCKED,
    ACL_ACCOUNT_WRONG_NETWORK
} acl_account_state_t;

/* Whether the account with the USER statement ACCOUNT can be used from ADDRESS
 * at NOW. A NULL ACCOUNT stands for a user whom another module authenticates,
 * and is always usable. With a NULL ADDRESS, the account's network is not
 * checked and RULES may be NULL. */
acl_account_state_t acl_account_state(const acl_statement_t *account,
                                      const acl_rules_t *rules,
                                      const acl_address_t *address,
                                      acl_time_t now);

/* Read-only outside core/. A decision renews the fields if the view moved. */
typedef struct acl_evaluator_t {
    acl_view_t *view;
    acl_caller_t caller;
    const acl_rules_t *rules;
    const char *user; /* as its account spells it; NULL if not logged in */
    acl_account_state_t account_state;
    apr_array_header_t *subjects;         /* acl_subject_t * */
    apr_array_header_t *colleague_owners; /* acl_colleague_owner_t * */
    /* The first instant after `now` at which a date that was looked at so far
     * takes effect: answers may be remembered until then. */
    acl_time_t valid_until;
    /* The same caller in the groups of `last_groups`, or NULL if there are
     * none. */
    struct acl_evaluator_t *with_last_groups;
    struct apr_hash_t *subjects_by_key;
    int group_count;
    unsigned version;
    apr_pool_t *pool;
} acl_evaluator_t;

/* CALLER is copied, but not what it points to. */
acl_error_t *acl_evaluator_make(acl_evaluator_t **evaluator, acl_view_t *view,
                                const acl_caller_t *caller, apr_pool_t *pool);

/* Works the subjects out again if the view has moved since. */
acl_error_t *acl_evaluator_renew(acl_evaluator_t *evaluator, apr_pool_t *pool);

/* The caller's subject KEY, or NULL if they do not have it. */
const acl_subject_t *acl_evaluator_subject(const acl_evaluator_t *evaluator,
                                           const char *key);

/* The names, as declared, of the caller's groups or networks: PREFIX is
 * ACL_GROUP_PREFIX or ACL_NET_PREFIX. Sorted. */
apr_array_header_t *acl_evaluator_names(const acl_evaluator_t *evaluator,
                                        const char *prefix, apr_pool_t *pool);

/* Brings EVALUATOR's horizon forward to INSTANT, if that is sooner and to come.
 */
void acl_evaluator_expire_at(acl_evaluator_t *evaluator, acl_time_t instant);

/* Why a grant does not count for this request. */
typedef enum {
    ACL_GRANT_VALID,
    ACL_GRANT_NOT_BEGUN,
    ACL_GRANT_ENDED,
    ACL_GRANT_WRONG_NETWORK,
    ACL_GRANT_NEEDS_MFA
} acl_grant_state_t;

acl_grant_state_t acl_evaluator_grant_state(acl_evaluator_t *evaluator,
                                            const acl_statement_t *grant);

#endif
