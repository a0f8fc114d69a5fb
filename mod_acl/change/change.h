/* A change is the only way to write the policy.
 *
 * Begin one, call the operations of manage/, and commit. The change holds the
 * store's write lock throughout, so what it has checked is still true when it
 * commits. After any error it must be abandoned, which leaves the store as it
 * was.
 */
#ifndef ACL_CHANGE_CHANGE_H
#define ACL_CHANGE_CHANGE_H

#include "engine/actor.h"
#include "store/store.h"

/* The source of the denies that close a tree while WebDAV moves or deletes its
 * content. */
#define ACL_SOURCE_SEAL "webdav"

/* Only the files of change/ modify these fields. */
typedef struct acl_change_t {
    acl_view_t *view; /* shows the change's own writes */
    /* The actor, seen through VIEW; NULL for the operator. */
    acl_evaluator_t *evaluator;
    acl_time_t now;
    apr_int64_t id; /* in the history; 0 until something is written */
    apr_int64_t added, altered, removed;
    struct acl_writer_t *writer;
    struct acl_validation_t *validation;
    struct acl_journal_t *journal; /* for change/escalation/ */
    /* The user whose account was changed, "" for several, or NULL for none. */
    const char *account;
    /* An account was changed in a way that could make an ended credential work
     * again, if that had not been deleted yet. */
    int may_revive;
    int spoiled; /* a write failed, so it cannot be committed */
    apr_pool_t *pool;
} acl_change_t;

/* The change is abandoned when POOL goes, unless it was committed. */
acl_error_t *acl_change_begin(acl_change_t **change, acl_store_t *store,
                              const acl_actor_t *actor, apr_pool_t *pool);

/* Replaces the stored statement BEFORE by AFTER, and records that. Without
 * BEFORE it adds, and sets AFTER's id; without AFTER it removes. With both,
 * they have the same kind, about, other, role and source.
 *
 * This checks nobody's rights, so only manage/ calls it, and authn/ for
 * passwords. An account's password and second factor go with its last USER
 * statement. */
acl_error_t *acl_change_put(acl_change_t *change, const acl_statement_t *before,
                            acl_statement_t *after, apr_pool_t *pool);

/* Ends the credentials of the user SUBJECT for good, and parts the name from
 * its history. CHANGE must have written a statement that names SUBJECT. Making
 * or removing an account does this by itself. */
acl_error_t *acl_change_renew_account_id(acl_change_t *change,
                                         const char *subject, apr_pool_t *pool);

/* Checks what holds for every policy, whoever writes: names exist, sources
 * agree, no cycles, personal rights go to named people, strict role checks
 * pass. Commit does this too; call it to look at the result first. */
acl_error_t *acl_change_validate(acl_change_t *change, apr_pool_t *pool);

/* Validates the change, and refuses it if it raises the actor's own rights. On
 * success it is durable, and every later view shows it. Either way it ends. */
acl_error_t *acl_change_commit(acl_change_t *change, apr_pool_t *pool);

/* Harmless if CHANGE has ended. */
void acl_change_abandon(acl_change_t *change);

#endif
