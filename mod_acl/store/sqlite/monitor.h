/* Noticing, in two system calls, that an SQLite file may have changed.
 *
 * Every commit rewrites the header of the -shm file before it returns
 * (sqlite.org/walformat.html), and stat() shows what happens to the file behind
 * SQLite's back: removal, replacement, truncation, a new mode.
 */
#ifndef ACL_STORE_SQLITE_MONITOR_H
#define ACL_STORE_SQLITE_MONITOR_H

#include <stdatomic.h>
#include <sys/stat.h>

#include <apr.h>

enum { ACL_WAL_HEADER_SIZE = 96 };

/* What the system calls said at one moment. */
typedef struct acl_sqlite_sample_t {
    int cause; /* 0, or the errno value of a stat() that failed */
    struct stat status;
    ssize_t header_size;
    unsigned char header[ACL_WAL_HEADER_SIZE];
} acl_sqlite_sample_t;

/* Each count only grows. */
typedef struct acl_sqlite_counts_t {
    apr_uint64_t change_counter; /* anything may have changed */
    apr_uint64_t rewrites;       /* the file itself was written */
    apr_uint64_t file_id;        /* open connections lead to the wrong file */
} acl_sqlite_counts_t;

typedef struct acl_sqlite_monitor_t {
    acl_sqlite_counts_t counts;
    const char *path;
    struct stat status;
    atomic_int index_file; /* the -shm file, or -1 */
    unsigned char header[ACL_WAL_HEADER_SIZE];
} acl_sqlite_monitor_t;

void acl_sqlite_monitor_start(acl_sqlite_monitor_t *monitor, const char *path);

/* Makes the system calls. Unlike the rest, this needs no lock on MONITOR. */
void acl_sqlite_monitor_sample(acl_sqlite_sample_t *sample,
                               const acl_sqlite_monitor_t *monitor);

/* Brings the counts up to date with a SAMPLE that has just been taken. */
void acl_sqlite_monitor_update(acl_sqlite_monitor_t *monitor,
                               const acl_sqlite_sample_t *sample);

/* Only once this process has no connection left to the file. */
void acl_sqlite_monitor_stop(acl_sqlite_monitor_t *monitor);

#endif
