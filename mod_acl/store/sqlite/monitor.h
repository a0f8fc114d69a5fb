/* How a server notices that one of a store's files may have changed.
 *
 * Our own writers change a stamp in the lock file (store/sqlite/lock_file.h).
 * That file is mapped, so each request can check it without a system call.
 * Whatever else happens to the files is found by polling them with stat().
 */
#ifndef ACL_STORE_SQLITE_MONITOR_H
#define ACL_STORE_SQLITE_MONITOR_H

#include <sys/stat.h>

#include "store/sqlite/lock_file.h"
#include "util/mapping_guard.h"

/* A thread polls at the first interval. If it falls behind by the second, a
 * request polls instead. */
enum { ACL_MONITOR_POLL_MS = 200, ACL_MONITOR_OVERDUE_MS = 800 };

/* What a poll has found, from the least to the most serious. */
typedef enum {
    ACL_FILE_UNCHANGED, /* as far as open connections are concerned */
    ACL_FILE_WRITTEN,   /* pages that connections have cached may be wrong */
    ACL_FILE_REPLACED   /* open connections lead to the wrong files */
} acl_file_event_t;

typedef struct acl_sqlite_monitor_t {
    const char *location;
    const char *path;
    acl_part_t part;

    /* These may be read at any time. */
    _Atomic acl_stamp_t *stamps; /* the lock file; zeros while there is none */
    _Atomic acl_stamp_t stamp;   /* as it was just before the last poll */
    _Atomic apr_uint64_t change_counter;
    _Atomic apr_time_t overdue; /* when the last poll stops being good enough */
    atomic_uint faults;         /* acl_mapping_faults at the last poll */

    /* What the last poll saw. All is zero for a file that was missing. */
    int cause; /* 0, or the errno value that says why the file is unusable */
    struct stat database;
    struct stat log;
    struct stat index;
    struct stat lock_file;
} acl_sqlite_monitor_t;

/* Watches PATH, the file of PART of the store at LOCATION, until POOL goes. */
acl_error_t *acl_sqlite_monitor_start(acl_sqlite_monitor_t *monitor,
                                      const char *location, const char *path,
                                      acl_part_t part, apr_pool_t *pool);

/* Gives the driver's CHANGE_COUNTER without a lock or a system call. Returns 0
 * if MONITOR has to be polled first. */
int acl_sqlite_monitor_peek(apr_uint64_t *change_counter,
                            const acl_sqlite_monitor_t *monitor);

/* Looks at the files, and calls REACT before any other thread can see the new
 * counter, which it returns. Only one thread may poll at a time. */
apr_uint64_t acl_sqlite_monitor_poll(acl_sqlite_monitor_t *monitor,
                                     void (*react)(void *, acl_file_event_t),
                                     void *baton, apr_pool_t *pool);

#endif
