/* A multipart body reads alike however it is cut into chunks. The input's first
 * line is the Content-Type. */
#include "fuzz.h"

#include <apr_strings.h>

#include "engine/form/multipart.h"

/* The values of the part "id", or a word for their absence. */
static const char *read_body(const char *type, const char *body, size_t size,
                             size_t chunk, apr_pool_t *pool)
{
    apr_array_header_t *keys = acl_array_make(pool);
    acl_multipart_t *reader;
    const acl_field_t *field;
    acl_fields_t *fields;

    acl_array_add(keys, "id");
    fields = acl_fields_make(keys, ACL_AMPERSAND, pool);
    if (acl_multipart_make(&reader, type, fields, pool)) {
        return "\rrefused";
    }
    for (size_t at = 0; at < size; at += chunk) {
        if (acl_multipart_feed(reader, body + at,
                               size - at < chunk ? size - at : chunk)) {
            return "\rrefused";
        }
    }
    field = acl_fields_get(fields, "id");
    if (acl_multipart_finish(reader) || (field && field->fault)) {
        return "\rrefused";
    }
    return field ? apr_array_pstrcat(pool, field->values, '\n') : "\rabsent";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    apr_pool_t *pool = fuzz_pool();
    const char *text = (const char *)data;
    const char *body = memchr(text, '\n', size);
    const char *type;
    const char *whole;

    if (!body) {
        return 0;
    }
    type = apr_pstrmemdup(pool, text, (size_t)(body++ - text));
    size -= (size_t)(body - text);
    whole = read_body(type, body, size, size, pool);
    FUZZ_ASSERT(strcmp(whole, read_body(type, body, size, 1, pool)) == 0);
    FUZZ_ASSERT(strcmp(whole, read_body(type, body, size, 13, pool)) == 0);
    return 0;
}
