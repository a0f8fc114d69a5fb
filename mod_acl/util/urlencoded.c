#include "util/urlencoded.h"

#include <stdlib.h>
#include <string.h>

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/limits.h"

apr_size_t acl_params_decode(char *text, apr_size_t length)
{
    apr_size_t decoded = 0;

    for (apr_size_t i = 0; i < length; i++) {
        char byte = text[i] == '+' ? ' ' : text[i];

        if (byte == '%' && i + 2 < length && apr_isxdigit(text[i + 1])
            && apr_isxdigit(text[i + 2])) {
            const char digits[] = {text[i + 1], text[i + 2], '\0'};

            byte = (char)strtol(digits, NULL, 16);
            i += 2;
        }
        text[decoded++] = byte;
    }
    text[decoded] = '\0';
    return decoded;
}

static acl_error_t *add_pair(apr_table_t *params, char *name, apr_pool_t *pool)
{
    char *value = strchrnul(name, '=');

    if (*value) {
        *value++ = '\0';
    }
    acl_params_decode(name, strlen(name));
    acl_params_decode(value, strlen(value));
    if (apr_table_get(params, name)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the parameter \"%.100s\" is given twice", name);
    }
    if (apr_table_elts(params)->nelts == ACL_MAX_PARAMETERS) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "there may be at most %d parameters",
                         ACL_MAX_PARAMETERS);
    }
    apr_table_addn(params, name, value);
    return NULL;
}

acl_error_t *acl_params_parse(apr_table_t **params, const char *text,
                              apr_size_t length, apr_pool_t *pool)
{
    char *copy = apr_pstrmemdup(pool, text ? text : "", length);
    char *state;

    if (strlen(copy) != length || strstr(copy, "%00")) {
        return acl_error(pool, ACL_ERR_INVALID, "a parameter holds a NUL byte");
    }
    *params = apr_table_make(pool, 8);
    for (char *pair = apr_strtok(copy, "&", &state); pair;
         pair = apr_strtok(NULL, "&", &state)) {
        ACL_TRY(add_pair(*params, pair, pool));
    }
    return NULL;
}
