/* An evaluator holds what decisions need to know about one caller: the state of
 * their account, and the subjects that they have in one view of the policy. */
#ifndef ACL_ENGINE_EVALUATOR_H
#define ACL_ENGINE_EVALUATOR_H

#include "engine/view.h"

/* A scope is the part of the site to which an API token or a share link is
 * confined. */
typedef struct acl_scope_t {
    /* The scope covers this path and everything below it. */
    const char *path;
    /* These are the permitted actions, or NULL if all are. "share" also permits
     * the grant: actions. */
    const apr_array_header_t *actions;
} acl_scope_t;

/* The caller is whoever makes a request. If every field but `now` is zero, the
 * caller is a visitor who is in no network. A field that is added here must
 * also be added to the key in store/result_cache.c. */
typedef struct acl_caller_t {
    /* The user's name, already verified and in any letter case, or NULL. */
    const char *user;
    /* The names of the groups that another module reports for the user. */
    const apr_array_header_t *groups;
    acl_address_t address;
    /* The ServerName of the virtual host that received the request, or NULL. It
     * matters only for decisions about URLs: see engine/host.h. */
    const char *host;
    int mfa;
    acl_time_t now;
    /* The scope of the token with which `user` logged in, or NULL. */
    const acl_scope_t *scope;
    /* A share link adds `view` at and below LINK_PATH, wherever LINK_MAKER is
     * allowed both `view` and `share`. */
    const char *link_maker;
    const char *link_path;
    /* The groups that another module last reported for the user of a token, and
     * for LINK_MAKER, joined by commas; or NULL. They may be out of date, so
     * denies to them apply but grants to them do not. */
    const char *last_groups;
    const char *link_maker_groups;
    /* An account may have several passwords, each of which brings its own
     * groups (credential/password_hash.h). These are the groups that the
     * password of this login does not bring, as subjects joined by commas, or
     * NULL. */
    const char *withheld_groups;
} acl_caller_t;

typedef struct acl_subject_t {
    const char *key; /* as in util/name.h */
    const acl_record_t *record;
    /* For a group, these are the caller's subject that is a member of it, and
     * the statement that says so. Both are NULL for other subjects, and for a
     * group that another module reports. */
    const struct acl_subject_t *via;
    const acl_statement_t *membership;
} acl_subject_t;

/* This describes an owner who shares with the caller through a `colleague`
 * line. */
typedef struct acl_colleague_owner_t {
    const acl_subject_t *owner;
    const acl_subject_t *receiver;
    const acl_statement_t *statement;
} acl_colleague_owner_t;

/* These are the reasons for which a caller who has a name may count as not
 * logged in. */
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

/* Only code in engine/ may change these fields. A decision computes them again
 * if the view has moved to a newer policy. */
typedef struct acl_evaluator_t {
    acl_view_t *view;
    acl_caller_t caller;
    const acl_rules_t *rules;
    /* The name as the account spells it, or NULL if the caller is not logged
     * in. */
    const char *user;
    acl_account_state_t account_state;
    apr_array_header_t *subjects;         /* acl_subject_t * */
    apr_array_header_t *colleague_owners; /* acl_colleague_owner_t * */
    /* The earliest time after `now` at which a date that has been consulted so
     * far takes effect. Answers may be cached until then. */
    acl_time_t valid_until;
    /* The same caller in the groups of `last_groups`, or NULL if there are
     * none. */
    struct acl_evaluator_t *with_last_groups;
    struct apr_hash_t *subjects_by_key;
    int group_count;
    unsigned version;
    apr_pool_t *pool;
} acl_evaluator_t;

/* Makes an evaluator for CALLER in VIEW. CALLER is copied, but the data that it
 * points to is not, and must outlive the evaluator. */
acl_error_t *acl_evaluator_make(acl_evaluator_t **evaluator, acl_view_t *view,
                                const acl_caller_t *caller, apr_pool_t *pool);

/* Computes the caller's subjects again if the view has moved to a newer policy
 * since they were last computed. */
acl_error_t *acl_evaluator_renew(acl_evaluator_t *evaluator, apr_pool_t *pool);

/* Returns the subject with KEY if the caller has it, and otherwise NULL. */
const acl_subject_t *acl_evaluator_subject(const acl_evaluator_t *evaluator,
                                           const char *key);

/* Returns the sorted names of the caller's groups or networks, spelled as they
 * were declared. PREFIX is ACL_GROUP_PREFIX or ACL_NET_PREFIX. */
apr_array_header_t *acl_evaluator_names(const acl_evaluator_t *evaluator,
                                        const char *prefix, apr_pool_t *pool);

/* Lowers EVALUATOR's `valid_until` to INSTANT, if INSTANT is earlier than that
 * and still in the future. */
void acl_evaluator_expire_at(acl_evaluator_t *evaluator, acl_time_t instant);

/* These are the reasons for which a grant may not count for a request. */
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
