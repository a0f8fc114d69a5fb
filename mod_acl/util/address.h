/* IP addresses and ranges of them. */
#ifndef ACL_UTIL_ADDRESS_H
#define ACL_UTIL_ADDRESS_H

#include "util/error.h"

typedef enum { ACL_NO_ADDRESS, ACL_IPV4, ACL_IPV6 } acl_family_t;

/* In network order; IPv4 fills the first four bytes and the rest is zero.
 * An IPv4-mapped IPv6 address is always held as IPv4. */
typedef struct acl_address_t {
    acl_family_t family;
    unsigned char bytes[16];
} acl_address_t;

typedef struct acl_range_t {
    acl_address_t first;
    acl_address_t last;
    int by_octet; /* a pattern: each octet has its own bounds */
} acl_range_t;

/* From a socket address's 4 or 16 BYTES; any other SIZE is no address. */
acl_address_t acl_address_from_bytes(const void *bytes, apr_size_t size);

acl_error_t *acl_address_parse(acl_address_t *address, const char *text,
                               apr_pool_t *pool);

/* "-" for no address. */
const char *acl_address_print(const acl_address_t *address, apr_pool_t *pool);

/* Reads an address, CIDR, "first-last", an IPv4 octet pattern, or one of
 * httpd's forms "10.1" and "10.1.0.0/255.255.0.0". */
acl_error_t *acl_range_parse(acl_range_t *range, const char *text,
                             apr_pool_t *pool);

int acl_range_contains(const acl_range_t *range, const acl_address_t *address);

#endif
