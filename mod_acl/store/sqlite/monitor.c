#include "store/sqlite/monitor.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first connection to a file cuts its -shm to this, and builds it anew. */
enum { RESET_INDEX_SIZE = 3 };

static const char index_suffix[] = "-shm";

void acl_sqlite_monitor_start(acl_sqlite_monitor_t *monitor, const char *path)
{
    *monitor = (acl_sqlite_monitor_t){
        .counts.change_counter = 1, .path = path, .index_file = -1};
}

void acl_sqlite_monitor_stop(acl_sqlite_monitor_t *monitor)
{
    if (monitor->index_file >= 0) {
        close(monitor->index_file);
        monitor->index_file = -1;
    }
}

static int is_same_file(const struct stat *left, const struct stat *right)
{
    return left->st_ino == right->st_ino && left->st_dev == right->st_dev
           && left->st_mode == right->st_mode && left->st_uid == right->st_uid
           && left->st_gid == right->st_gid;
}

static int is_unwritten(const struct stat *left, const struct stat *right)
{
    return left->st_size == right->st_size
           && left->st_ctim.tv_sec == right->st_ctim.tv_sec
           && left->st_ctim.tv_nsec == right->st_ctim.tv_nsec;
}

/* Makes `index_file` the -shm file that SQLite would open now. */
static void follow_index(acl_sqlite_monitor_t *monitor)
{
    char name[PATH_MAX + sizeof(index_suffix)];
    struct stat named;
    struct stat held;
    int exists = realpath(monitor->path, name) != NULL;

    if (exists) {
        memcpy(name + strlen(name), index_suffix, sizeof(index_suffix));
        exists = stat(name, &named) == 0;
    }
    if (monitor->index_file >= 0 && fstat(monitor->index_file, &held) == 0) {
        if (exists && named.st_ino == held.st_ino
            && named.st_dev == held.st_dev) {
            return;
        }
        /* Closing any descriptor drops this process's locks on its file, so
         * one that was only moved away, and may be in use, stays open. */
        if (held.st_nlink == 0) {
            close(monitor->index_file);
        }
        monitor->counts.file_id++;
    }
    monitor->index_file =
        exists ? open(name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW) : -1;
}

/* If the descriptor has just been exchanged, this reads some other file. That
 * only looks like a change, and the header is then read again under the lock.
 */
void acl_sqlite_monitor_sample(acl_sqlite_sample_t *sample,
                               const acl_sqlite_monitor_t *monitor)
{
    sample->cause = stat(monitor->path, &sample->status) == 0 ? 0 : errno;
    sample->header_size =
        pread(monitor->index_file, sample->header, sizeof(sample->header), 0);
}

static void reread_header(acl_sqlite_monitor_t *monitor)
{
    static const unsigned char unread[ACL_WAL_HEADER_SIZE];
    int was_read = memcmp(monitor->header, unread, sizeof(unread)) != 0;
    ssize_t size =
        pread(monitor->index_file, monitor->header, sizeof(monitor->header), 0);

    if (size != sizeof(monitor->header)) {
        /* A connection that has a truncated file mapped would crash on it. */
        monitor->counts.file_id += was_read && size != RESET_INDEX_SIZE;
        memset(monitor->header, 0, sizeof(monitor->header));
    }
}

void acl_sqlite_monitor_update(acl_sqlite_monitor_t *monitor,
                               const acl_sqlite_sample_t *sample)
{
    static const struct stat missing;
    const struct stat *now = sample->cause ? &missing : &sample->status;
    int same = is_same_file(now, &monitor->status);

    if (!same || !is_unwritten(now, &monitor->status)
        || monitor->index_file < 0) {
        monitor->counts.rewrites++;
        monitor->counts.file_id += !same;
        monitor->status = *now;
        if (!sample->cause) {
            follow_index(monitor);
        }
    }
    else if (sample->header_size == sizeof(monitor->header)
             && memcmp(sample->header, monitor->header, sizeof(monitor->header))
                    == 0) {
        return;
    }
    monitor->counts.change_counter++;
    reread_header(monitor);
}
