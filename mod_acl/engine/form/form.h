/* The parameters of a body, read as PHP reads them.
 *
 * A form is fed chunk by chunk. It keeps only the parameters that routes name,
 * so it takes bounded memory however large the body is. Whatever PHP might
 * read in another way is a fault, and a request with a faulty form is refused.
 */
#ifndef ACL_ENGINE_FORM_FORM_H
#define ACL_ENGINE_FORM_FORM_H

#include "engine/form/php_params.h"
#include "engine/rules.h"

#define ACL_FORM_URLENCODED "application/x-www-form-urlencoded"

/* The parameter by which a form asks an application to pretend another method.
 */
#define ACL_FORM_OVERRIDE "_method"

typedef struct acl_form_t acl_form_t;

/* Whether PHP takes parameters from a body of CONTENT_TYPE, which may be NULL.
 */
int acl_form_is_type(const char *content_type);

/* A reader for a body of CONTENT_TYPE that keeps what any route of RULES
 * names, so that it also serves after an internal redirect. It does not refer
 * to RULES afterwards. */
acl_form_t *acl_form_make(const acl_rules_t *rules, const char *content_type,
                          apr_pool_t *pool);

/* Reads the next LENGTH bytes. Returns 0 once the form is faulty: there is no
 * use in reading on. */
int acl_form_feed(acl_form_t *form, const char *data, apr_size_t length);

/* Says that the body has ended. Until then the form counts as faulty. */
void acl_form_finish(acl_form_t *form);

/* All three steps, for a urlencoded TEXT that is at hand. */
acl_form_t *acl_form_parse(const acl_rules_t *rules, const char *text,
                           apr_pool_t *pool);

/* What the finished FORM holds. Refuses a faulty one. */
acl_error_t *acl_form_fields(const acl_fields_t **fields,
                             const acl_form_t *form, apr_pool_t *pool);

#endif
