/* A set of IP addresses that is made from any number of ranges, such as all of
 * a country's. A lookup takes logarithmic time, and a range takes 8 bytes for
 * IPv4 and 32 for IPv6. */
#ifndef ACL_UTIL_ADDRESS_SET_H
#define ACL_UTIL_ADDRESS_SET_H

#include <apr_tables.h>

#include "util/address.h"

typedef struct acl_address_set_t acl_address_set_t;

/* Makes the set of RANGES, an array of acl_range_t (not of pointers). Nothing
 * of RANGES is needed afterwards. */
const acl_address_set_t *acl_address_set_make(const apr_array_header_t *ranges,
                                              apr_pool_t *pool);

int acl_address_set_contains(const acl_address_set_t *set,
                             const acl_address_t *address);

/* Reads the RANGE at INDEX, counting from 0, of those that make up SET. Returns
 * 0 if there are no more. */
int acl_address_set_range(acl_range_t *range, const acl_address_set_t *set,
                          apr_size_t index);

#endif
