/* Nested data in a request. JSON and PHP's arrays (files[0][name]=x) both
 * become a jansson value, so that a route walks them in one way.
 *
 * Each function returns NULL, or why the data is refused, as the end of a
 * sentence. A tree lives as long as POOL. */
#ifndef ACL_ENGINE_FORM_NESTED_H
#define ACL_ENGINE_FORM_NESTED_H

#include <jansson.h>

#include "engine/form/php_params.h"

/* Reads JSON strictly. An object with a repeated key is refused, since parsers
 * differ on which of its values counts. */
const char *acl_nested_of_json(json_t **tree, const char *text,
                               apr_size_t length, apr_pool_t *pool);

/* Builds what PHP makes of FIELD, with an object for each array. Refuses names
 * that are not plainly formed, and values that would overwrite each other. */
const char *acl_nested_of_field(json_t **tree, const acl_field_t *field,
                                apr_pool_t *pool);

/* The text of a string, a whole number or a boolean, or NULL for a JSON null or
 * a NULL NODE. Refuses all else. */
const char *acl_nested_text(const char **text, const json_t *node,
                            apr_pool_t *pool);

/* The members of the JSON OBJECT that have one of KEYS, as if they were the
 * parameters of a form. */
const acl_fields_t *acl_nested_to_fields(json_t *object,
                                         const apr_array_header_t *keys,
                                         apr_pool_t *pool);

#endif
