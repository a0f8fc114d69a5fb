/* A request's body, read as an application would read it.
 *
 * A form is fed chunk by chunk. It keeps only the parameters that routes name,
 * and at most ACL_MAX_JSON bytes of text that may be JSON, so it takes bounded
 * memory however large the body is. A body that PHP might read in another way
 * than this reader is faulty, and its request is refused.
 */
#ifndef ACL_ENGINE_FORM_FORM_H
#define ACL_ENGINE_FORM_FORM_H

#include "engine/form/nested.h"
#include "engine/rules.h"

#define ACL_FORM_URLENCODED "application/x-www-form-urlencoded"

/* The parameter by which a form asks an application to pretend another method.
 */
#define ACL_FORM_OVERRIDE "_method"

typedef struct acl_form_t acl_form_t;

/* Whether PHP takes parameters from a body of CONTENT_TYPE, which may be NULL.
 */
int acl_form_is_type(const char *content_type);

/* Whether CONTENT_TYPE, which may be NULL, announces JSON. */
int acl_form_is_json_type(const char *content_type);

/* A reader for a body of CONTENT_TYPE, which may be NULL. It keeps what any
 * route of RULES names, so that it also serves after an internal redirect. It
 * does not refer to RULES afterwards. */
acl_form_t *acl_form_make(const acl_rules_t *rules, const char *content_type,
                          apr_pool_t *pool);

/* Reads the next LENGTH bytes. Returns 0 once the form is faulty, when there is
 * no use in reading on. */
int acl_form_feed(acl_form_t *form, const char *data, apr_size_t length);

/* Says that the body has ended. Until then the form counts as faulty. */
void acl_form_finish(acl_form_t *form);

/* All three steps, for a TEXT that is at hand. It is taken for JSON if it
 * starts with "{" or "[", and otherwise for urlencoded. */
acl_form_t *acl_form_parse(const acl_rules_t *rules, const char *text,
                           apr_pool_t *pool);

/* The ways in which a finished body can be read. Any of them may be NULL. */
typedef struct acl_form_content_t {
    const acl_fields_t *fields; /* the parameters of a form */
    /* The same if ";" separates them too. NULL if that changes nothing. */
    const acl_fields_t *semicolon_fields;
    int has_json_type;
    json_t *json;           /* the body as JSON, whatever its type */
    const char *json_fault; /* why a body that is not empty has no `json` */
} acl_form_content_t;

/* Refuses a faulty or unfinished FORM. */
acl_error_t *acl_form_content(acl_form_content_t *content,
                              const acl_form_t *form, apr_pool_t *pool);

#endif
