/* Shorthands for APR arrays of pointers, the project's usual list. */
#ifndef ACL_UTIL_ARRAY_H
#define ACL_UTIL_ARRAY_H

#include <stdlib.h>
#include <string.h>

#include <apr_tables.h>

#define ACL_COUNT(c_array) ((int)(sizeof(c_array) / sizeof((c_array)[0])))

static inline apr_array_header_t *acl_array_make(apr_pool_t *pool)
{
    return apr_array_make(pool, 4, sizeof(void *));
}

static inline void acl_array_add(apr_array_header_t *array, const void *item)
{
    APR_ARRAY_PUSH(array, const void *) = item;
}

static inline void *acl_array_at(const apr_array_header_t *array, int index)
{
    return APR_ARRAY_IDX(array, index, void *);
}

static inline int acl_compare_strings(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

/* Sorts STRINGS by bytes. */
static inline void acl_array_sort(apr_array_header_t *strings)
{
    qsort(strings->elts, (apr_size_t)strings->nelts, sizeof(void *),
          acl_compare_strings);
}

/* Whether STRINGS holds STRING. Either may be NULL, and then it does not. */
static inline int acl_array_has(const apr_array_header_t *strings,
                                const char *string)
{
    for (int i = 0; strings && string && i < strings->nelts; i++) {
        if (strcmp(acl_array_at(strings, i), string) == 0) {
            return 1;
        }
    }
    return 0;
}

/* Sorts STRINGS by bytes and removes the duplicates. */
static inline void acl_strings_sort(apr_array_header_t *strings)
{
    int count = strings->nelts;

    acl_array_sort(strings);
    strings->nelts = 0;
    for (int i = 0; i < count; i++) {
        const char *string = acl_array_at(strings, i);

        if (i == 0
            || strcmp(string, acl_array_at(strings, strings->nelts - 1)) != 0) {
            acl_array_add(strings, string);
        }
    }
}

/* Whether two strings, either of which may be NULL, are the same. */
static inline int acl_strings_equal(const char *left, const char *right)
{
    return left && right ? strcmp(left, right) == 0 : left == right;
}

#endif
