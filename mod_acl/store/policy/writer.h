/* Writing statements, with their history and all that derives from them.
 * For change/change.c alone, which checks what is written. */
#ifndef ACL_STORE_POLICY_WRITER_H
#define ACL_STORE_POLICY_WRITER_H

#include "store/policy/query.h"

typedef struct acl_writer_t acl_writer_t;

/* What the history says of the whole change. */
typedef struct acl_changeset_t {
    const char *actor;
    const char *address;
    const char *note;
} acl_changeset_t;

/* Takes the write lock, until the commit or the end of POOL. */
acl_error_t *acl_writer_begin(acl_writer_t **writer, acl_store_t *store,
                              const acl_changeset_t *changeset,
                              apr_pool_t *pool);

acl_view_t *acl_writer_view(acl_writer_t *writer);

/* The id that the change has in the history once it has written. */
apr_int64_t acl_writer_change_id(const acl_writer_t *writer);

/* As acl_change_put(). A difference in the line alone makes no history. */
acl_error_t *acl_writer_put(acl_writer_t *writer, const acl_statement_t *before,
                            acl_statement_t *after, apr_pool_t *pool);

/* Moves the statement ID to the line TO, if it is still at the line FROM. */
acl_error_t *acl_writer_move(acl_writer_t *writer, apr_int64_t id, int from,
                             int to, apr_pool_t *pool);

acl_error_t *acl_writer_note_source(acl_writer_t *writer,
                                    const acl_source_t *source,
                                    apr_pool_t *pool);

/* The next three mostly need no query while a large file goes into the store.
 * This one gives all STATEMENTS about ABOUT, in no particular order. */
acl_error_t *acl_writer_statements(const apr_array_header_t **statements,
                                   acl_writer_t *writer, const char *about,
                                   apr_pool_t *pool);

/* Sets *FEW if ABOUT is known to have no more than a few dozen statements. */
acl_error_t *acl_writer_has_few(int *few, acl_writer_t *writer,
                                const char *about, apr_pool_t *pool);

/* Whether a statement of KIND about ABOUT is there beyond the first COUNT. */
acl_error_t *acl_writer_has_more(int *more, acl_writer_t *writer,
                                 const char *about, acl_kind_t kind, int count,
                                 apr_pool_t *pool);

acl_error_t *acl_writer_commit(acl_writer_t *writer, acl_time_t now,
                               apr_pool_t *pool);
void acl_writer_abandon(acl_writer_t *writer);

/* For a migration, which has its own transaction: these take the place of
 * beginning and committing. VIEW is the one that a backfill is given. */
acl_error_t *acl_writer_join(acl_writer_t **writer, acl_view_t *view,
                             const acl_changeset_t *changeset,
                             apr_pool_t *pool);
acl_error_t *acl_writer_finish(acl_writer_t *writer, acl_time_t now,
                               apr_pool_t *pool);

#endif
