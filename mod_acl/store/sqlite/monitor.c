#include "store/sqlite/monitor.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include <apr_strings.h>

#include "util/timer_thread.h"

static apr_status_t unmap(void *stamps)
{
    munmap(stamps, ACL_LOCK_FILE_SIZE);
    return APR_SUCCESS;
}

acl_error_t *acl_sqlite_monitor_start(acl_sqlite_monitor_t *monitor,
                                      const char *location, const char *path,
                                      acl_part_t part, apr_pool_t *pool)
{
    void *stamps = mmap(NULL, ACL_LOCK_FILE_SIZE, PROT_READ,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    if (stamps == MAP_FAILED) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    apr_pool_cleanup_register(pool, stamps, unmap, apr_pool_cleanup_null);
    acl_mapping_guard_install();
    *monitor = (acl_sqlite_monitor_t){.location = location,
                                      .path = path,
                                      .part = part,
                                      .stamps = stamps,
                                      .change_counter = 1};
    return NULL;
}

static acl_stamp_t read_stamp(const acl_sqlite_monitor_t *monitor)
{
    acl_stamp_t stamp;

    acl_mapping_guard_enter();
    stamp = monitor->stamps[monitor->part];
    acl_mapping_guard_leave();
    return stamp;
}

/* A poll publishes the stamp last, so this reads it first. */
int acl_sqlite_monitor_peek(apr_uint64_t *change_counter,
                            const acl_sqlite_monitor_t *monitor)
{
    acl_stamp_t stamp = read_stamp(monitor);

    if (stamp != monitor->stamp || acl_coarse_clock() >= monitor->overdue) {
        return 0;
    }
    *change_counter = acl_stamp_is_settled(stamp) ? monitor->change_counter : 0;
    return 1;
}

static int is_same_file(const struct stat *left, const struct stat *right)
{
    return left->st_ino == right->st_ino && left->st_dev == right->st_dev;
}

/* Brings KNOWN up to date with the file at PATH, and says how it differed. A
 * new owner or mode shows in the time of the last status change. */
static acl_file_event_t compare(struct stat *known, const char *path)
{
    struct stat before = *known;

    if (stat(path, known) != 0) {
        *known = (struct stat){0};
    }
    if (!is_same_file(&before, known)) {
        return ACL_FILE_REPLACED;
    }
    return before.st_size == known->st_size
                   && before.st_ctim.tv_sec == known->st_ctim.tv_sec
                   && before.st_ctim.tv_nsec == known->st_ctim.tv_nsec
               ? ACL_FILE_UNCHANGED
               : ACL_FILE_WRITTEN;
}

/* The address stays the same, because other threads may be reading there. */
static void map_lock_file(acl_sqlite_monitor_t *monitor, const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    void *at = (void *)monitor->stamps;

    if (file < 0 || fstat(file, &monitor->lock_file) != 0
        || monitor->lock_file.st_size < ACL_LOCK_FILE_SIZE
        || mmap(at, ACL_LOCK_FILE_SIZE, PROT_READ, MAP_SHARED | MAP_FIXED, file,
                0)
               == MAP_FAILED) {
        (void)mmap(at, ACL_LOCK_FILE_SIZE, PROT_READ,
                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
        /* The next poll will try again. */
        monitor->lock_file = (struct stat){0};
    }
    if (file >= 0) {
        close(file);
    }
}

/* SQLite keeps a file's -wal and -shm beside the target of a symbolic link. */
static const char *follow_link(const char *path, apr_pool_t *pool)
{
    char resolved[PATH_MAX];
    char first;

    return readlink(path, &first, 1) == 1 && realpath(path, resolved)
               ? apr_pstrdup(pool, resolved)
               : path;
}

static acl_file_event_t
compare_all(int *has_changed, acl_sqlite_monitor_t *monitor, apr_pool_t *pool)
{
    const char *path = follow_link(monitor->path, pool);
    acl_file_event_t database = compare(&monitor->database, path);
    int cause = monitor->database.st_mode ? 0 : errno;
    acl_file_event_t log =
        compare(&monitor->log, apr_pstrcat(pool, path, "-wal", NULL));
    acl_file_event_t index =
        compare(&monitor->index, apr_pstrcat(pool, path, "-shm", NULL));

    monitor->cause = cause;
    *has_changed = database || log || index;
    return log == ACL_FILE_REPLACED || index == ACL_FILE_REPLACED
               ? ACL_FILE_REPLACED
               : database;
}

apr_uint64_t acl_sqlite_monitor_poll(acl_sqlite_monitor_t *monitor,
                                     void (*react)(void *, acl_file_event_t),
                                     void *baton, apr_pool_t *pool)
{
    const char *lock_path = acl_lock_file_path(monitor->location, pool);
    apr_time_t started = acl_coarse_clock();
    unsigned faults = acl_mapping_faults;
    int has_faulted = faults != monitor->faults;
    acl_file_event_t event;
    acl_stamp_t stamp;
    int has_changed;

    if (compare(&monitor->lock_file, lock_path) == ACL_FILE_REPLACED
        || has_faulted) {
        map_lock_file(monitor, lock_path);
    }
    stamp = read_stamp(monitor);
    event = compare_all(&has_changed, monitor, pool);
    react(baton, has_faulted ? ACL_FILE_REPLACED : event);
    monitor->faults = faults;
    monitor->change_counter +=
        has_changed || has_faulted || stamp != monitor->stamp;
    monitor->overdue =
        monitor->cause ? 0
                       : started + apr_time_from_msec(ACL_MONITOR_OVERDUE_MS);
    monitor->stamp = stamp;
    return acl_stamp_is_settled(stamp) ? monitor->change_counter : 0;
}
