/* The parameters of one query or body, under the names that PHP gives them.
 * The urlencoded and the multipart reader both add them here, piece by piece.
 */
#ifndef ACL_ENGINE_FORM_PHP_PARAMS_H
#define ACL_ENGINE_FORM_PHP_PARAMS_H

#include "util/array.h"
#include "util/error.h"

/* PHP separates parameters at "&" only. Perl's CGI.pm and some others, and PHP
 * with another arg_separator.input, also separate them at ";". */
#define ACL_AMPERSAND "&"
#define ACL_AMPERSAND_OR_SEMICOLON "&;"

/* Everything that came under one name. */
typedef struct acl_field_t {
    const char *key;
    apr_array_header_t *values; /* in order; incomplete if there is a `fault` */
    /* For each value, the brackets after the name: "[0][id]", or "" if there
     * are none. More than ACL_MAX_NAME bytes mean that they were cut short. */
    apr_array_header_t *indexes;
    int count;         /* how often it came */
    int is_array;      /* at least once as NAME[...] */
    int is_nested;     /* at least once as NAME[...][...] */
    const char *fault; /* why it cannot be relied on ("is ..."), or NULL */
} acl_field_t;

typedef struct acl_fields_t acl_fields_t;

/* An empty collection that keeps only what comes under one of KEYS, which are
 * copied. SEPARATORS is a constant string of one or two characters. */
acl_fields_t *acl_fields_make(const apr_array_header_t *keys,
                              const char *separators, apr_pool_t *pool);

/* Every parameter of QUERY, which may be NULL. */
const acl_fields_t *acl_fields_of_query(const char *query,
                                        const char *separators,
                                        apr_pool_t *pool);

/* The key that PHP makes of the urlencoded NAME. Returns NULL if PHP would drop
 * the parameter or make an array of it, or if the name is too long. */
const char *acl_fields_key(const char *name, apr_pool_t *pool);

/* Returns NULL if KEY did not come. If KEY is not among those that were to be
 * kept, the result has a fault. */
const acl_field_t *acl_fields_get(const acl_fields_t *fields, const char *key);

/* The keys that came and were kept, each once. */
const apr_array_header_t *acl_fields_keys(const acl_fields_t *fields);

/* How many parameters came, kept or not. */
apr_int64_t acl_fields_count(const acl_fields_t *fields);

/* Reads the next piece of urlencoded text. Call acl_fields_close() after the
 * last. */
void acl_fields_decode(acl_fields_t *fields, const char *text,
                       apr_size_t length);

/* For other encodings, these start the parameter with the decoded NAME, add to
 * its value, and end it. The value of a file is not kept. */
void acl_fields_open(acl_fields_t *fields, const char *name, int is_file);
void acl_fields_append(acl_fields_t *fields, const char *data,
                       apr_size_t length);
void acl_fields_close(acl_fields_t *fields);

#endif
