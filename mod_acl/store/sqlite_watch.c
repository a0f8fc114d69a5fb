#include "store/sqlite_watch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first connection to a file cuts its -shm to this, and builds it anew. */
enum { RESET_INDEX_SIZE = 3 };

static const char index_suffix[] = "-shm";

void acl_sqlite_watch_start(acl_sqlite_watch_t *watch, const char *path)
{
    *watch =
        (acl_sqlite_watch_t){.counts.pulse = 1, .path = path, .index_file = -1};
}

void acl_sqlite_watch_stop(acl_sqlite_watch_t *watch)
{
    if (watch->index_file >= 0) {
        close(watch->index_file);
        watch->index_file = -1;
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
static void follow_index(acl_sqlite_watch_t *watch)
{
    char name[PATH_MAX + sizeof(index_suffix)];
    struct stat named;
    struct stat held;
    int exists = realpath(watch->path, name) != NULL;

    if (exists) {
        memcpy(name + strlen(name), index_suffix, sizeof(index_suffix));
        exists = stat(name, &named) == 0;
    }
    if (watch->index_file >= 0 && fstat(watch->index_file, &held) == 0) {
        if (exists && named.st_ino == held.st_ino
            && named.st_dev == held.st_dev) {
            return;
        }
        /* Closing any descriptor drops this process's locks on its file, so
         * one that was only moved away, and may be in use, stays open. */
        if (held.st_nlink == 0) {
            close(watch->index_file);
        }
        watch->counts.incarnation++;
    }
    watch->index_file =
        exists ? open(name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW) : -1;
}

/* If the descriptor has just been exchanged, this reads some other file. That
 * only looks like a change, and the header is then read again under the lock.
 */
void acl_sqlite_watch_glance(acl_sqlite_glance_t *glance,
                             const acl_sqlite_watch_t *watch)
{
    glance->cause = stat(watch->path, &glance->status) == 0 ? 0 : errno;
    glance->header_size =
        pread(watch->index_file, glance->header, sizeof(glance->header), 0);
}

static void reread_header(acl_sqlite_watch_t *watch)
{
    static const unsigned char unread[ACL_WAL_HEADER_SIZE];
    int was_read = memcmp(watch->header, unread, sizeof(unread)) != 0;
    ssize_t size =
        pread(watch->index_file, watch->header, sizeof(watch->header), 0);

    if (size != sizeof(watch->header)) {
        /* A connection that has a truncated file mapped would crash on it. */
        watch->counts.incarnation += was_read && size != RESET_INDEX_SIZE;
        memset(watch->header, 0, sizeof(watch->header));
    }
}

void acl_sqlite_watch_look(acl_sqlite_watch_t *watch,
                           const acl_sqlite_glance_t *glance)
{
    static const struct stat missing;
    const struct stat *now = glance->cause ? &missing : &glance->status;
    int same = is_same_file(now, &watch->status);

    if (!same || !is_unwritten(now, &watch->status) || watch->index_file < 0) {
        watch->counts.rewrites++;
        watch->counts.incarnation += !same;
        watch->status = *now;
        if (!glance->cause) {
            follow_index(watch);
        }
    }
    else if (glance->header_size == sizeof(watch->header)
             && memcmp(glance->header, watch->header, sizeof(watch->header))
                    == 0) {
        return;
    }
    watch->counts.pulse++;
    reread_header(watch);
}
