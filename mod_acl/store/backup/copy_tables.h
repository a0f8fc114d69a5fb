/* Copying a store's tables as they are, between any two kinds of store. */
#ifndef ACL_STORE_BACKUP_COPY_TABLES_H
#define ACL_STORE_BACKUP_COPY_TABLES_H

#include "store/db.h"

typedef struct acl_progress_t {
    void (*report)(const char *what, apr_int64_t done); /* may be NULL */
    apr_int64_t rows;                                   /* so far */
} acl_progress_t;

/* What to copy. Each copies less than the one before. The first two replace the
 * destination's rows, and the others add to its state part. */
typedef enum {
    ACL_COPY_ALL,
    ACL_COPY_NO_SESSIONS, /* leaves out sessions and throttling counters */
    ACL_COPY_ADD_TOKENS,  /* tokens, share links, spent codes and events */
    ACL_COPY_ADD_HISTORY  /* only spent codes and events */
} acl_copy_t;

/* Copies PART from the transaction FROM into the transaction TO. What replaces
 * the destination's rows is read back, and must be equal to the original. */
acl_error_t *acl_copy_part(acl_db_t *to, acl_db_t *from, acl_part_t part,
                           acl_copy_t what, acl_progress_t *progress,
                           apr_pool_t *pool);

/* The number of columns that a copy takes TABLE to have; 0 if it is unknown. */
int acl_copy_column_count(const char *table);

#endif
