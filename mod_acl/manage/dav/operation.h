/* WebDAV's operations on a whole tree: who may do them, and how the policy
 * follows the content. docs/webdav.md states the rules. */
#ifndef ACL_MANAGE_DAV_OPERATION_H
#define ACL_MANAGE_DAV_OPERATION_H

#include "change/change.h"

typedef enum {
    ACL_CONTENT_UNKNOWN,
    ACL_CONTENT_NONE,
    ACL_CONTENT_FILE,
    ACL_CONTENT_FOLDER
} acl_content_t;

typedef struct acl_tree_t {
    const char *path;
    const char *file; /* where its content lies; NULL if not on this disk */
} acl_tree_t;

typedef enum {
    ACL_TREE_LOCK,
    ACL_TREE_DELETE,
    ACL_TREE_COPY,
    ACL_TREE_MOVE
} acl_tree_verb_t;

typedef struct acl_dav_op_t {
    acl_tree_verb_t verb;
    acl_tree_t source;
    acl_tree_t target; /* of a copy or move */
    int shallow;       /* a copy or lock of a folder without its members */
    int overwrite;     /* content at the target may be replaced */
    /* The source is an application's object, which has no unregistered members
     * for a pattern to match. */
    int is_object;
    /* Needed on all of the source too; may be NULL. */
    const apr_array_header_t *actions;
} acl_dav_op_t;

/* What lies at BELOW in TREE, in any Unicode spelling. BELOW is "" or starts
 * with a slash. */
acl_content_t acl_tree_content(const acl_tree_t *tree, const char *below,
                               apr_pool_t *pool);

/* What OP would replace at its target. */
acl_content_t acl_dav_op_replaced(const acl_dav_op_t *op, apr_pool_t *pool);

/* ACL_ERR_FORBIDDEN unless EVALUATOR's caller may do OP to everything that it
 * could touch. EVALUATOR's view must be pinned. */
acl_error_t *acl_dav_op_check(acl_evaluator_t *evaluator,
                              const acl_dav_op_t *op, apr_pool_t *pool);

/* The same, and whether the policy would have to change with the content. */
acl_error_t *acl_dav_op_preview(int *changes, acl_evaluator_t *evaluator,
                                const acl_dav_op_t *op, apr_pool_t *pool);

/* An operation whose policy has been changed, and whose content is about to be.
 */
typedef struct acl_dav_txn_t acl_dav_txn_t;

/* Judges OP for ACTOR's caller, and changes the policy to what it must be
 * afterwards. The same transaction seals the paths concerned against everyone,
 * so that content is closed wherever a crash may leave it. */
acl_error_t *acl_dav_txn_begin(acl_dav_txn_t **txn, acl_store_t *store,
                               const acl_actor_t *actor, const acl_dav_op_t *op,
                               apr_pool_t *pool);

/* Call this once the content has changed. It ends the share links of what has
 * gone, and lifts the seals. */
acl_error_t *acl_dav_txn_confirm(acl_dav_txn_t *txn, apr_pool_t *pool);

/* Call this if the operation has failed. It puts the policy back and lifts the
 * seals. Content on this disk that has gone since acl_dav_txn_begin() counts as
 * deleted. */
acl_error_t *acl_dav_txn_revert(acl_dav_txn_t *txn, apr_pool_t *pool);

/* The number of TXN's change in the history. */
apr_int64_t acl_dav_txn_change_id(const acl_dav_txn_t *txn);

/* The audit entries (acl_audit_entry_t *) that made the seals which are on. */
acl_error_t *acl_tree_seals(apr_array_header_t **entries, acl_view_t *view,
                            apr_pool_t *pool);

/* Takes up, from the history, the transaction that began with CHANGE_ID and was
 * never ended. Checks no rights. */
acl_error_t *acl_dav_txn_recall(acl_dav_txn_t **txn, acl_store_t *store,
                                const acl_actor_t *actor, apr_int64_t change_id,
                                apr_pool_t *pool);

#endif
