/* Keeps an ErrorDocument from showing a page that the gate did not allow.
 *
 * httpd tells an error document which URL failed, in REQUEST_URI, REDIRECT_URL
 * and their like. If the document is a front controller, or is missing and so
 * gets rewritten to one, that script looks at those variables and shows the
 * very page that was refused. So the failed URL is masked unless the gate has
 * allowed it: the script sees a request for the error document itself.
 */
#ifndef ACL_HTTPD_ACCESS_ERROR_DOCUMENT_H
#define ACL_HTTPD_ACCESS_ERROR_DOCUMENT_H

#include "httpd/request_state.h"

/* Masks the failed URL if R is an error document that may not know it. Call it
 * before R is translated, as rewrite rules can read those variables too. */
void acl_error_document_mask(request_rec *r);

/* If R is a masked error document, adds the output filter that keeps the status
 * of the error. A script that takes R for an ordinary request would send 200.
 */
void acl_error_document_insert(request_rec *r);

/* Puts the masked URL back, so that the access log has it. */
void acl_error_document_unmask(acl_exchange_t *exchange);

/* Registers the filter. */
void acl_error_document_register(void);

#endif
