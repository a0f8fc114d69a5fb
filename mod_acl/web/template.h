/* HTML templates. No value can become markup.
 *
 *   {{name}}                 the value, escaped for text or a quoted attribute
 *   {{#name}} ... {{/name}}  kept if the value is set and not empty
 *   {{^name}} ... {{/name}}  kept otherwise
 */
#ifndef ACL_WEB_TEMPLATE_H
#define ACL_WEB_TEMPLATE_H

#include <apr_tables.h>

#include "util/error.h"

/* A name that VALUES lacks is empty. Fails on a malformed TEMPLATE whatever
 * the values, so an empty table serves to check one. */
acl_error_t *acl_template_fill(const char **html, const char *template,
                               const apr_table_t *values, apr_pool_t *pool);

#endif
