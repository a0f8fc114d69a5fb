#include "core/error.h"

#include <apr_strings.h>

acl_error_t *acl_error(apr_pool_t *pool, acl_code_t code, const char *format,
                       ...)
{
    acl_error_t *error = apr_palloc(pool, sizeof(*error));
    va_list arguments;

    va_start(arguments, format);
    error->code = code;
    error->message = apr_pvsprintf(pool, format, arguments);
    va_end(arguments);
    return error;
}

acl_error_t *acl_error_wrap(apr_pool_t *pool, const acl_error_t *cause,
                            const char *prefix)
{
    if (!cause) {
        return NULL;
    }
    return acl_error(pool, cause->code, "%s%s%s", prefix ? prefix : "",
                     prefix ? ": " : "", cause->message);
}
