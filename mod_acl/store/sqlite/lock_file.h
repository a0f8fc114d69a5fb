/* FILE-lock, through which the processes that use a store coordinate.
 *
 * SQLite's own tools know nothing of this file, so they neither remove nor
 * rewrite it. It holds no data that must be kept, and has two jobs.
 *
 * It has a lock for each part, which is held around every write transaction and
 * every checkpoint. SQLite up to 3.51.2 can lose commits if one process begins
 * a checkpoint while another resets the log (sqlite.org/wal.html, "The
 * WAL-Reset Bug"). Under this lock the two never overlap.
 *
 * It also holds a random *stamp* for each part, which servers map into memory.
 * A writer sets an unsettled stamp before it commits, and a settled one after.
 * So a server may trust its caches for as long as it sees one settled stamp,
 * even if a writer is killed between the two.
 */
#ifndef ACL_STORE_SQLITE_LOCK_FILE_H
#define ACL_STORE_SQLITE_LOCK_FILE_H

#include "store/db.h"

typedef apr_uint64_t acl_stamp_t;

enum { ACL_LOCK_FILE_SIZE = ACL_PART_COUNT * sizeof(acl_stamp_t) };

/* Zeros, as a damaged file gives, count as unsettled. */
static inline int acl_stamp_is_settled(acl_stamp_t stamp)
{
    return (stamp & 1) != 0;
}

/* The lock file of the store at LOCATION, which may be a symbolic link. */
const char *acl_lock_file_path(const char *location, apr_pool_t *pool);

/* Makes the lock file if it is missing, and opens it to those who may use the
 * state's file, as far as this process is allowed to. */
void acl_lock_file_supply(const char *location, apr_pool_t *pool);

/* Waits up to WAIT_MS for PART's lock, and gives the descriptor that holds it.
 * *LOCK is -1 if there is no lock file and this process cannot make one. Then
 * no server relies on a stamp, so the caller may write but not checkpoint. */
acl_error_t *acl_lock_file_acquire(int *lock, const char *location,
                                   acl_part_t part, int wait_ms,
                                   apr_pool_t *pool);

/* These do nothing if LOCK is -1. */
void acl_lock_file_release(int lock);
acl_error_t *acl_lock_file_stamp(int lock, acl_part_t part, int is_settled,
                                 apr_pool_t *pool);

/* Whether the lock file exists, and PART's stamp in it is unsettled. */
int acl_lock_file_is_unsettled(const char *location, acl_part_t part,
                               apr_pool_t *pool);

#endif
