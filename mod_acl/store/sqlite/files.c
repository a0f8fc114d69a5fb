#include "store/sqlite/files.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <apr_escape.h>
#include <apr_strings.h>

#include "store/sqlite/connection.h"
#include "store/sqlite/lock_file.h"

enum { SHARED_MODE = 0660, READ_ONLY_MODE = 0640 };

typedef struct ownership_t {
    uid_t user;
    gid_t group;
    mode_t mode;
} ownership_t;

static const char *const companions[] = {"-wal", "-shm"};

const char *acl_sqlite_part_path(const char *location, acl_part_t part,
                                 apr_pool_t *pool)
{
    /* SQLite may take a relative name such as "file:x" for a URI. */
    return apr_pstrcat(pool, strncmp(location, "file:", 5) == 0 ? "./" : "",
                       location, part == ACL_PART_STATE ? "-state" : "", NULL);
}

static acl_error_t *system_error(const char *doing, const char *path,
                                 apr_pool_t *pool)
{
    int cause = errno;

    return acl_error(pool, ACL_ERR_STORE, "cannot %s %s: %pm", doing, path,
                     &cause);
}

/* Takes over the descriptor FILE of the new PATH, which may be -1. */
static acl_error_t *hand_over(int file, const char *path,
                              const ownership_t *ownership, apr_pool_t *pool)
{
    acl_error_t *error = NULL;

    if (file < 0) {
        return system_error("create", path, pool);
    }
    if (fchown(file, ownership->user, ownership->group) != 0
        || fchmod(file, ownership->mode) != 0) {
        error = system_error("set the owner and mode of", path, pool);
    }
    close(file);
    return error;
}

static acl_error_t *fill(const char *draft, acl_part_t part, apr_pool_t *pool)
{
    acl_sqlite_conn_t conn;
    acl_error_t *error;

    ACL_TRY(acl_sqlite_open(&conn, draft, draft, SQLITE_OPEN_READWRITE, pool));
    error = acl_sqlite_make_part(&conn, part, pool);
    if (!error) {
        error = acl_sqlite_script(&conn, "PRAGMA journal_mode = WAL", pool);
    }
    acl_sqlite_close(&conn);
    return error;
}

/* Companions that an earlier store left would be replayed into the new one. */
static acl_error_t *renew_companions(const char *path,
                                     const ownership_t *ownership,
                                     apr_pool_t *pool)
{
    for (int i = 0; i < ACL_COUNT(companions); i++) {
        const char *name = apr_pstrcat(pool, path, companions[i], NULL);

        unlink(name);
        ACL_TRY(
            hand_over(open(name, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0600),
                      name, ownership, pool));
    }
    return NULL;
}

static void remove_part(const char *path, apr_pool_t *pool)
{
    unlink(path);
    for (int i = 0; i < ACL_COUNT(companions); i++) {
        unlink(apr_pstrcat(pool, path, companions[i], NULL));
    }
}

/* Makes a new name for PATH last, where the file system allows. */
static void sync_folder_of(const char *path, apr_pool_t *pool)
{
    int folder = open(dirname(apr_pstrdup(pool, path)), O_RDONLY | O_CLOEXEC);

    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

static ownership_t ownership_like(const struct stat *status, mode_t mode)
{
    return (ownership_t){geteuid() == 0 ? status->st_uid : (uid_t)-1,
                         status->st_gid, mode};
}

/* The part is made under another name, so it appears whole or not at all. */
static acl_error_t *create_part(const char *location, acl_part_t part,
                                const ownership_t *ownership, apr_pool_t *pool)
{
    const char *path = acl_sqlite_part_path(location, part, pool);
    char *draft = apr_pstrcat(pool, path, ".XXXXXX", NULL);
    acl_error_t *error = hand_over(mkstemp(draft), path, ownership, pool);

    if (!error) {
        error = fill(draft, part, pool);
    }
    if (!error) {
        error = renew_companions(path, ownership, pool);
    }
    if (!error && link(draft, path) != 0) {
        error = system_error("create", path, pool);
    }
    remove_part(draft, pool);
    sync_folder_of(path, pool);
    return error;
}

acl_error_t *acl_sqlite_create(const char *location,
                               const acl_store_access_t *access,
                               apr_pool_t *pool)
{
    ownership_t ownership = {(uid_t)-1, (gid_t)-1, SHARED_MODE};
    const char *state = acl_sqlite_part_path(location, ACL_PART_STATE, pool);
    acl_error_t *error;
    struct stat status;

    if (lstat(location, &status) == 0) {
        return acl_error(pool, ACL_ERR_CONFLICT, "%s exists already", location);
    }
    if (access->group) {
        const struct group *group = getgrnam(access->group);

        if (!group) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "this machine has no group \"%s\"", access->group);
        }
        ownership.group = group->gr_gid;
    }
    /* An earlier store's sessions must not pass for the new one's users. */
    remove_part(state, pool);
    ACL_TRY(create_part(location, ACL_PART_STATE, &ownership, pool));
    ownership.mode = access->policy_read_only ? READ_ONLY_MODE : SHARED_MODE;
    error = create_part(location, ACL_PART_POLICY, &ownership, pool);
    if (error) {
        remove_part(state, pool);
        return error;
    }
    acl_lock_file_supply(location, pool);
    return NULL;
}

acl_error_t *acl_sqlite_supply_state(const char *location, apr_pool_t *pool)
{
    struct stat status;
    ownership_t ownership;

    if (lstat(acl_sqlite_part_path(location, ACL_PART_STATE, pool), &status)
        == 0) {
        return NULL;
    }
    if (stat(location, &status) != 0) {
        return acl_sqlite_file_error(location, errno, pool);
    }
    ownership = ownership_like(&status, SHARED_MODE);
    return create_part(location, ACL_PART_STATE, &ownership, pool);
}

/* As immutable, FILE is read without locks and without companions. */
static acl_error_t *open_unlocked(acl_sqlite_conn_t *conn, const char *file,
                                  apr_pool_t *pool)
{
    return acl_sqlite_open(
        conn, file,
        apr_pstrcat(pool, "file:", apr_pescape_path_segment(pool, file),
                    "?immutable=1", NULL),
        SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, pool);
}

acl_error_t *acl_sqlite_check(const char *location, apr_pool_t *pool)
{
    acl_sqlite_conn_t conn;
    acl_error_t *error;
    int format;

    ACL_TRY(open_unlocked(&conn, location, pool));
    error = acl_sqlite_read_format(&format, &conn, ACL_PART_POLICY, pool);
    acl_sqlite_close(&conn);
    return error;
}

acl_error_t *acl_sqlite_set_aside(apr_array_header_t *kept,
                                  const char *location, acl_part_t part,
                                  apr_pool_t *pool)
{
    const char *path = acl_sqlite_part_path(location, part, pool);
    const char *aside = apr_psprintf(pool, "%s.damaged-%" APR_INT64_T_FMT, path,
                                     apr_time_now());
    struct stat status;
    ownership_t ownership;

    if (stat(path, &status) != 0 || rename(path, aside) != 0) {
        return system_error("set aside", path, pool);
    }
    (void)rename(apr_pstrcat(pool, path, "-wal", NULL),
                 apr_pstrcat(pool, aside, "-wal", NULL));
    acl_array_add(kept, aside);
    ownership = ownership_like(&status, status.st_mode & ACCESSPERMS);
    return create_part(location, part, &ownership, pool);
}

/* Backups */

acl_error_t *acl_sqlite_check_backup(int *format, const char *file,
                                     apr_pool_t *pool)
{
    acl_sqlite_conn_t conn;
    acl_error_t *error;

    ACL_TRY(open_unlocked(&conn, file, pool));
    error = acl_sqlite_read_format(format, &conn, ACL_PART_POLICY, pool);
    if (!error
        && acl_sqlite_script(&conn, "SELECT mark FROM revocation", pool)) {
        error = acl_error(
            pool, ACL_ERR_INVALID,
            "%s is a store's own file, not one that aclctl backup made", file);
    }
    acl_sqlite_close(&conn);
    return error;
}

static apr_status_t remove_draft(void *draft)
{
    unlink(draft);
    return APR_SUCCESS;
}

acl_error_t *acl_sqlite_draft_backup(const char **draft, const char *file,
                                     apr_pool_t *pool)
{
    const ownership_t private = {(uid_t)-1, (gid_t)-1, 0600};
    char *name =
        apr_pstrcat(pool, acl_sqlite_part_path(file, ACL_PART_POLICY, pool),
                    ".XXXXXX", NULL);
    acl_sqlite_conn_t conn;
    acl_error_t *error;
    struct stat status;
    int format;

    if (lstat(file, &status) == 0
        && acl_sqlite_check_backup(&format, file, pool)) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "%s exists already, and is not a backup", file);
    }
    ACL_TRY(hand_over(mkstemp(name), file, &private, pool));
    apr_pool_cleanup_register(pool, name, remove_draft, apr_pool_cleanup_null);
    ACL_TRY(acl_sqlite_open(&conn, name, name, SQLITE_OPEN_READWRITE, pool));
    /* The policy's mark goes on last: in need, a backup can stand in for it. */
    error = acl_sqlite_make_part(&conn, ACL_PART_STATE, pool);
    error = error ? error : acl_sqlite_make_part(&conn, ACL_PART_POLICY, pool);
    acl_sqlite_close(&conn);
    *draft = name;
    return error;
}

acl_error_t *acl_sqlite_publish_backup(const char *draft, const char *file,
                                       apr_pool_t *pool)
{
    if (rename(draft, file) != 0) {
        return system_error("create", file, pool);
    }
    sync_folder_of(file, pool);
    return NULL;
}
