/* Sharing what one of a server's children has read with all the others.
 *
 * A *read* is a function that runs a few queries, which depend on nothing but
 * its key and the results before them. One child records the results. Another
 * runs the same function on a stand-in for a transaction, which plays them back
 * without touching the database. So no caller needs a format of its own.
 */
#ifndef ACL_STORE_SHARED_READ_H
#define ACL_STORE_SHARED_READ_H

#include "store/db.h"

typedef struct acl_read_key_t {
    char kind; /* a letter for the function that reads */
    /* Changes whenever the results may: the nonce of the policy's revision, or
     * the revocation mark. */
    apr_int64_t version;
    const char *name;
} acl_read_key_t;

/* A stand-in that plays back the read KEY, or NULL if no child has shared it.
 * It needs no ending, and the rows that it gives last as long as POOL. */
acl_db_t *acl_shared_read_find(acl_store_t *store, acl_read_key_t key,
                               apr_pool_t *pool);

/* A stand-in that passes queries on to DB and records their results; DB itself
 * if STORE shares nothing. Still end DB, and not the stand-in. */
acl_db_t *acl_shared_read_begin(acl_store_t *store, acl_db_t *db,
                                apr_pool_t *pool);

/* Shares under KEY what RECORDER, from the function above, has recorded. */
void acl_shared_read_publish(acl_store_t *store, acl_db_t *recorder,
                             acl_read_key_t key, apr_pool_t *pool);

#endif
