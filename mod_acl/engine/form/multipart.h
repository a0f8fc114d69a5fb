/* A streaming reader of multipart/form-data.
 *
 * PHP reads on through much that is malformed, in ways that depend on its
 * settings and on where its buffer ends. This reader takes only bodies on
 * which that makes no difference. Each function returns NULL, or a sentence on
 * why the body is refused; after one, do not go on.
 */
#ifndef ACL_ENGINE_FORM_MULTIPART_H
#define ACL_ENGINE_FORM_MULTIPART_H

#include "engine/form/php_params.h"

typedef struct acl_multipart_t acl_multipart_t;

/* The reader puts the parts into FIELDS. */
const char *acl_multipart_make(acl_multipart_t **reader,
                               const char *content_type, acl_fields_t *fields,
                               apr_pool_t *pool);

const char *acl_multipart_feed(acl_multipart_t *reader, const char *data,
                               apr_size_t length);

const char *acl_multipart_finish(const acl_multipart_t *reader);

#endif
