/* Unicode normalization.
 *
 * Most accented letters can be written as one character or as several, and
 * macOS prefers the second. Paths are compared in the composed form, NFC.
 */
#ifndef ACL_UTIL_UNICODE_H
#define ACL_UTIL_UNICODE_H

#include <apr_pools.h>

/* TEXT in NFC; TEXT itself if it is so already. Bytes that are not UTF-8 stay
 * as they are, and the text between them is normalized. */
const char *acl_nfc(const char *text, apr_pool_t *pool);

/* Whether some other text could have the same NFC as TEXT. */
int acl_may_have_other_spelling(const char *text);

#endif
