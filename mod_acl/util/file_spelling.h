/* Files whose names differ only in their Unicode spelling. Linux keeps such
 * twins apart, but to the policy they are one resource. */
#ifndef ACL_UTIL_FILE_SPELLING_H
#define ACL_UTIL_FILE_SPELLING_H

#include <apr_pools.h>

/* The name of another file that exists and has the same NFC as the absolute
 * name FILE, or NULL. FILE itself need not exist. This reads each folder on the
 * way in which the next name may have another spelling. */
const char *acl_file_twin(const char *file, apr_pool_t *pool);

#endif
