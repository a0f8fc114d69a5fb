/* The parameters of one query or body, under the names that PHP gives them.
 * The readers of both encodings put each parameter here piece by piece. */
#ifndef ACL_ENGINE_FORM_PHP_PARAMS_H
#define ACL_ENGINE_FORM_PHP_PARAMS_H

#include "util/array.h"
#include "util/error.h"

/* All that came under one name. */
typedef struct acl_field_t {
    apr_array_header_t *values; /* in order; incomplete with a `fault` */
    apr_array_header_t *labels; /* the same, but KEY for each NAME[KEY] */
    int count;                  /* how often it came */
    int is_array;               /* at least once as NAME[...] */
    const char *fault; /* why it cannot be relied on ("is ..."), or NULL */
} acl_field_t;

typedef struct acl_fields_t acl_fields_t;

/* Keeps only what comes under one of KEYS, which are copied. */
acl_fields_t *acl_fields_make(const apr_array_header_t *keys, apr_pool_t *pool);

/* Every parameter of QUERY, which may be NULL. */
const acl_fields_t *acl_fields_of_query(const char *query, apr_pool_t *pool);

/* What PHP calls the urlencoded NAME. NULL if it would drop it or make an
 * array of it, or if it is too long. */
const char *acl_fields_key(const char *name, apr_pool_t *pool);

/* NULL if KEY did not come. One that was not to be kept has a fault. */
const acl_field_t *acl_fields_get(const acl_fields_t *fields, const char *key);

/* How many parameters came, kept or not. */
apr_int64_t acl_fields_count(const acl_fields_t *fields);

/* Reads on in urlencoded text. Call acl_fields_close() at its end. */
void acl_fields_decode(acl_fields_t *fields, const char *text,
                       apr_size_t length);

/* For other encodings: starts the parameter with the decoded NAME, adds to its
 * value, and ends it. The value of a file is not kept. */
void acl_fields_open(acl_fields_t *fields, const char *name, int is_file);
void acl_fields_append(acl_fields_t *fields, const char *data,
                       apr_size_t length);
void acl_fields_close(acl_fields_t *fields);

#endif
