#include "util/error.h"

#include <apr_strings.h>

/* They are macros for the analyzer. */
#undef acl_error
#undef acl_error_damage

acl_error_t *acl_error(apr_pool_t *pool, acl_code_t code, const char *format,
                       ...)
{
    acl_error_t *error = apr_pcalloc(pool, sizeof(*error));
    va_list arguments;

    va_start(arguments, format);
    error->code = code;
    error->message = apr_pvsprintf(pool, format, arguments);
    va_end(arguments);
    return error;
}

acl_error_t *acl_error_damage(apr_pool_t *pool, const char *name,
                              const char *how)
{
    acl_error_t *error =
        acl_error(pool, ACL_ERR_STORE, "the store%s%s is damaged: %s",
                  name ? " " : "", name ? name : "", how);

    error->is_damage = 1;
    return error;
}

acl_error_t *acl_error_wrap(apr_pool_t *pool, const acl_error_t *cause,
                            const char *prefix)
{
    acl_error_t *error;

    if (!cause) {
        return NULL;
    }
    error = apr_pmemdup(pool, cause, sizeof(*cause));
    error->message = apr_pstrcat(pool, prefix ? prefix : "", prefix ? ": " : "",
                                 cause->message, NULL);
    return error;
}
