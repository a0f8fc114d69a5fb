/* HTML templates. Neither a value nor a translation can become markup.
 *
 *   {{name}}                 the value, escaped for text or a quoted attribute
 *   {{#name}} ... {{/name}}  kept if the value is set and not empty
 *   {{^name}} ... {{/name}}  kept otherwise
 *   {{_ Log in}}             the text, translated
 *   {{_ Hello %s|name}}      the same, with a value for each %s; one that is
 *                            written as *name is shown in bold
 */
#ifndef ACL_WEB_TEMPLATE_H
#define ACL_WEB_TEMPLATE_H

#include <apr_tables.h>

#include "web/i18n/catalogue.h"

/* Fills in TEMPLATE. A name that VALUES lacks counts as empty. A malformed
 * TEMPLATE fails whatever the values are, so an empty table can check one. */
acl_error_t *acl_template_fill(const char **html, const char *template,
                               const apr_table_t *values,
                               const acl_catalogue_t *catalogue,
                               apr_pool_t *pool);

#endif
