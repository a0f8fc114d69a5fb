/* Noticing, in two system calls, that an SQLite file may have changed.
 *
 * Every commit rewrites the header of the -shm file before it returns
 * (sqlite.org/walformat.html), and stat() shows what happens to the file behind
 * SQLite's back: removal, replacement, truncation, a new mode.
 */
#ifndef ACL_STORE_SQLITE_WATCH_H
#define ACL_STORE_SQLITE_WATCH_H

#include <sys/stat.h>

#include <apr.h>

enum { ACL_WAL_HEADER_SIZE = 96 };

/* Not thread-safe. Each count only grows. */
typedef struct acl_sqlite_watch_t {
    apr_uint64_t pulse;       /* anything may have changed */
    apr_uint64_t rewrites;    /* the file itself was written */
    apr_uint64_t incarnation; /* open connections lead to the wrong file */
    const char *path;
    struct stat status;
    int index_file; /* the -shm file, or -1 */
    unsigned char header[ACL_WAL_HEADER_SIZE];
} acl_sqlite_watch_t;

void acl_sqlite_watch_start(acl_sqlite_watch_t *watch, const char *path);

/* Brings the counts up to date. STATUS is what stat() has just said of the
 * path, or NULL if it failed. */
void acl_sqlite_watch_look(acl_sqlite_watch_t *watch, const struct stat *status);

/* Only once this process has no connection left to the file. */
void acl_sqlite_watch_stop(acl_sqlite_watch_t *watch);

#endif
