#include "store/sqlite/lock_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <apr_strings.h>

#include "store/sqlite/files.h"
#include "util/timer_thread.h"

enum {
    OPEN_FLAGS = O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK,
    SHARED_MODE = 0660,
    LONGEST_PAUSE_MS = 8
};

const char *acl_lock_file_path(const char *location, apr_pool_t *pool)
{
    char resolved[PATH_MAX];

    return apr_pstrcat(pool, realpath(location, resolved) ? resolved : location,
                       "-lock", NULL);
}

/* Root writes to this file, and the server's user may have put anything under
 * its name. */
static int is_plain(struct stat *status, int file)
{
    return fstat(file, status) == 0 && S_ISREG(status->st_mode)
           && status->st_nlink == 1 && status->st_size <= ACL_LOCK_FILE_SIZE;
}

static int write_stamp(int file, acl_part_t part, int is_settled)
{
    acl_stamp_t stamp = (acl_stamp_t)acl_db_nonce() << 1 | (is_settled != 0);

    return pwrite(file, &stamp, sizeof(stamp), (off_t)(part * sizeof(stamp)))
           == sizeof(stamp);
}

static int share_like(int file, const struct stat *status,
                      const struct stat *model)
{
    uid_t owner = geteuid() == 0 ? model->st_uid : status->st_uid;
    mode_t mode = SHARED_MODE | (model->st_mode & (S_IROTH | S_IWOTH));

    return ((status->st_uid == owner && status->st_gid == model->st_gid)
            || fchown(file, owner, model->st_gid) == 0)
           && ((status->st_mode & ACCESSPERMS) == mode
               || fchmod(file, mode) == 0);
}

/* A new file holds zeros. Its stamps are settled by whoever next takes the
 * locks, because a writer may be at work already. */
void acl_lock_file_supply(const char *location, apr_pool_t *pool)
{
    const char *path = acl_lock_file_path(location, pool);
    struct stat model;
    struct stat status;
    int is_new;
    int file;

    if (stat(acl_sqlite_part_path(location, ACL_PART_STATE, pool), &model)
        != 0) {
        return;
    }
    file = open(path, O_RDWR | O_CREAT | O_EXCL | OPEN_FLAGS, 0600);
    is_new = file >= 0;
    file = is_new ? file : open(path, O_RDWR | OPEN_FLAGS);
    if (file < 0) {
        return;
    }
    if (is_plain(&status, file)
        && (!share_like(file, &status, &model)
            || (status.st_size < ACL_LOCK_FILE_SIZE
                && posix_fallocate(file, 0, ACL_LOCK_FILE_SIZE) != 0))
        && is_new) {
        /* A file that the server cannot open would keep it from writing. */
        unlink(path);
    }
    close(file);
}

/* The lock belongs to the descriptor, so it also keeps threads apart. */
static int await_lock(int file, acl_part_t part, int wait_ms)
{
    struct flock range = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = part, .l_len = 1};
    apr_time_t deadline = acl_coarse_clock() + apr_time_from_msec(wait_ms);

    for (int pause_ms = 1; fcntl(file, F_OFD_SETLK, &range) != 0;
         pause_ms += pause_ms < LONGEST_PAUSE_MS) {
        if ((errno != EAGAIN && errno != EACCES && errno != EINTR)
            || acl_coarse_clock() >= deadline) {
            return errno;
        }
        apr_sleep(apr_time_from_msec(pause_ms));
    }
    return 0;
}

static acl_error_t *cannot_use(const char *path, int cause, apr_pool_t *pool)
{
    return acl_error(
        pool, ACL_ERR_STORE,
        "cannot use the store's lock file %s: %pm (remove it if it "
        "is no plain file, and run aclctl verify as root)",
        path, &cause);
}

acl_error_t *acl_lock_file_acquire(int *lock, const char *location,
                                   acl_part_t part, int wait_ms,
                                   apr_pool_t *pool)
{
    const char *path = acl_lock_file_path(location, pool);
    struct stat status;
    int cause;

    *lock = open(path, O_RDWR | OPEN_FLAGS);
    if (*lock < 0) {
        acl_lock_file_supply(location, pool);
        *lock = open(path, O_RDWR | OPEN_FLAGS);
    }
    if (*lock < 0) {
        return errno == ENOENT ? NULL : cannot_use(path, errno, pool);
    }
    cause =
        is_plain(&status, *lock) ? await_lock(*lock, part, wait_ms) : EINVAL;
    if (!cause) {
        return NULL;
    }
    close(*lock);
    *lock = -1;
    if (cause != EAGAIN && cause != EACCES) {
        return cannot_use(path, cause, pool);
    }
    return acl_error(pool, ACL_ERR_STORE,
                     "the store %s is locked by another process",
                     acl_sqlite_part_path(location, part, pool));
}

void acl_lock_file_release(int lock)
{
    struct flock all = {.l_type = F_UNLCK, .l_whence = SEEK_SET};

    if (lock >= 0) {
        /* Closing is not enough if a fork has copied the descriptor. */
        fcntl(lock, F_OFD_SETLK, &all);
        close(lock);
    }
}

acl_error_t *acl_lock_file_stamp(int lock, acl_part_t part, int is_settled,
                                 apr_pool_t *pool)
{
    struct stat status;
    int cause;

    if (lock < 0) {
        return NULL;
    }
    if (!is_plain(&status, lock)) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store's lock file was removed or replaced "
                         "meanwhile");
    }
    if (write_stamp(lock, part, is_settled)) {
        return NULL;
    }
    cause = errno;
    return acl_error(pool, ACL_ERR_STORE,
                     "cannot write the store's lock file: %pm", &cause);
}

int acl_lock_file_is_unsettled(const char *location, acl_part_t part,
                               apr_pool_t *pool)
{
    int file = open(acl_lock_file_path(location, pool), O_RDONLY | OPEN_FLAGS);
    acl_stamp_t stamp = 0;
    ssize_t size;

    if (file < 0) {
        return 0;
    }
    size = pread(file, &stamp, sizeof(stamp), (off_t)(part * sizeof(stamp)));
    close(file);
    return size != sizeof(stamp) || !acl_stamp_is_settled(stamp);
}
