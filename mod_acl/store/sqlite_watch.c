#include "store/sqlite_watch.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char index_suffix[] = "-shm";

void acl_sqlite_watch_start(acl_sqlite_watch_t *watch, const char *path)
{
    *watch = (acl_sqlite_watch_t){.pulse = 1, .path = path, .index_file = -1};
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
        if (exists && named.st_ino == held.st_ino && named.st_dev == held.st_dev) {
            return;
        }
        /* Closing any descriptor drops this process's locks on its file, so
         * one that was only moved away, and may be in use, stays open. */
        if (held.st_nlink == 0) {
            close(watch->index_file);
        }
        watch->incarnation++;
    }
    watch->index_file = exists ? open(name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW) : -1;
}

/* Whether the header is readable and as it was. */
static int reread_header(acl_sqlite_watch_t *watch)
{
    static const unsigned char unread[ACL_WAL_HEADER_SIZE];
    unsigned char header[ACL_WAL_HEADER_SIZE];

    if (pread(watch->index_file, header, sizeof(header), 0) != sizeof(header)) {
        /* Truncated: a connection that has it mapped would crash on it. */
        watch->incarnation += memcmp(watch->header, unread, sizeof(unread)) != 0;
        memset(watch->header, 0, sizeof(watch->header));
        return 0;
    }
    if (memcmp(header, watch->header, sizeof(header)) == 0) {
        return 1;
    }
    memcpy(watch->header, header, sizeof(header));
    return 0;
}

void acl_sqlite_watch_look(acl_sqlite_watch_t *watch, const struct stat *status)
{
    static const struct stat missing;
    const struct stat *now = status ? status : &missing;
    int same = is_same_file(now, &watch->status);

    if (!same || !is_unwritten(now, &watch->status) || watch->index_file < 0) {
        watch->pulse++;
        watch->rewrites++;
        watch->incarnation += !same;
        watch->status = *now;
        if (status) {
            follow_index(watch);
        }
    }
    watch->pulse += !reread_header(watch);
}
