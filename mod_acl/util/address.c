#include "util/address.h"

#include <arpa/inet.h>
#include <string.h>

#include <apr_lib.h>
#include <apr_strings.h>

enum { IPV4_SIZE = 4, IPV6_SIZE = 16, MAPPED_PREFIX_SIZE = 12 };

acl_address_t acl_address_from_bytes(const void *bytes, apr_size_t size)
{
    static const unsigned char mapped[MAPPED_PREFIX_SIZE] = {[10] = 255, 255};
    acl_address_t address = {ACL_NO_ADDRESS, {0}};

    if (size == IPV6_SIZE && memcmp(bytes, mapped, sizeof(mapped)) == 0) {
        bytes = (const unsigned char *)bytes + sizeof(mapped);
        size = IPV4_SIZE;
    }
    if (size == IPV4_SIZE || size == IPV6_SIZE) {
        address.family = size == IPV4_SIZE ? ACL_IPV4 : ACL_IPV6;
        memcpy(address.bytes, bytes, size);
    }
    return address;
}

/* inet_pton() is strict: it takes neither "10.1" nor octal-looking "010". */
static int read_address(acl_address_t *address, const char *text)
{
    unsigned char bytes[IPV6_SIZE];
    int is_ipv6 = strchr(text, ':') != NULL;

    if (inet_pton(is_ipv6 ? AF_INET6 : AF_INET, text, bytes) != 1) {
        return 0;
    }
    *address = acl_address_from_bytes(bytes, is_ipv6 ? IPV6_SIZE : IPV4_SIZE);
    return 1;
}

acl_error_t *acl_address_parse(acl_address_t *address, const char *text,
                               apr_pool_t *pool)
{
    if (!read_address(address, text)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "\"%.60s\" is not an IPv4 or IPv6 address", text);
    }
    return NULL;
}

const char *acl_address_print(const acl_address_t *address, apr_pool_t *pool)
{
    char text[INET6_ADDRSTRLEN];

    if (address->family == ACL_NO_ADDRESS) {
        return "-";
    }
    inet_ntop(address->family == ACL_IPV4 ? AF_INET : AF_INET6, address->bytes,
              text, sizeof(text));
    return apr_pstrdup(pool, text);
}

/* Reads a decimal number up to MOST, without leading zeros; -1 if none. */
static int read_number(const char **cursor, int most)
{
    const char *start = *cursor;
    int number = 0;

    while (apr_isdigit(**cursor) && number <= most) {
        number = number * 10 + (*(*cursor)++ - '0');
    }
    if (*cursor == start || (*start == '0' && *cursor - start > 1)) {
        return -1;
    }
    return number <= most ? number : -1;
}

/* The length of the prefix that TEXT gives, as a number or as an IPv4 netmask
 * such as 255.255.0.0. Returns -1 if it is neither. */
static int read_prefix_length(const char *text, int is_ipv6)
{
    struct in_addr netmask;
    int bits;

    if (!is_ipv6 && inet_pton(AF_INET, text, &netmask) == 1) {
        apr_uint32_t host_part = ~ntohl(netmask.s_addr);

        return host_part & (host_part + 1) ? -1
                                           : 32 - __builtin_popcount(host_part);
    }
    bits = read_number(&text, is_ipv6 ? 128 : 32);
    return *text ? -1 : bits;
}

/* Each reader below returns what is wrong with its text, or NULL. */

static const char *read_cidr(acl_range_t *range, const char *base,
                             const char *length)
{
    int bits = read_prefix_length(length, strchr(base, ':') != NULL);
    int size;

    if (!read_address(&range->first, base) || bits < 0) {
        return "is not an address, a slash and a prefix length or netmask";
    }
    size = range->first.family == ACL_IPV4 ? IPV4_SIZE : IPV6_SIZE;
    if (size == IPV4_SIZE && strchr(base, ':')) {
        bits -= MAPPED_PREFIX_SIZE * 8;
        if (bits < 0) {
            return "reaches beyond the IPv4-mapped addresses";
        }
    }
    range->last = range->first;
    for (int bit = bits; bit < size * 8; bit++) {
        unsigned char mask = (unsigned char)(0x80 >> (bit % 8));

        if (range->first.bytes[bit / 8] & mask) {
            return "has bits set beyond its prefix: write the network's first "
                   "address";
        }
        range->last.bytes[bit / 8] |= mask;
    }
    return NULL;
}

static const char *check_span(const acl_range_t *range)
{
    if (range->first.family != range->last.family) {
        return "mixes IPv4 and IPv6";
    }
    if (memcmp(range->first.bytes, range->last.bytes, IPV6_SIZE) > 0) {
        return "ends before it starts";
    }
    return NULL;
}

/* Reads "*", "N" or "N-M" as the bounds of RANGE's OCTET. */
static int read_octet(acl_range_t *range, int octet, const char **cursor)
{
    int low = 0;
    int high = 255;

    if (**cursor == '*') {
        (*cursor)++;
    }
    else {
        low = high = read_number(cursor, 255);
        if (**cursor == '-') {
            (*cursor)++;
            high = read_number(cursor, 255);
        }
    }
    range->first.bytes[octet] = (unsigned char)low;
    range->last.bytes[octet] = (unsigned char)high;
    return low >= 0 && high >= low;
}

static const char *read_pattern(acl_range_t *range, const char *text)
{
    /* httpd takes the first octets alone, as in "10.1" or "10.1.". */
    int is_partial = !strpbrk(text, "*-");

    range->by_octet = 1;
    range->first = (acl_address_t){ACL_IPV4, {0}};
    range->last = (acl_address_t){ACL_IPV4, {255, 255, 255, 255}};
    for (int octet = 0; octet < IPV4_SIZE && read_octet(range, octet, &text);
         octet++) {
        /* A final star stands for all the octets that are left. */
        if (*text == '\0' && (octet == IPV4_SIZE - 1 || text[-1] == '*')) {
            return NULL;
        }
        if (is_partial && octet < IPV4_SIZE - 1
            && (*text == '\0' || strcmp(text, ".") == 0)) {
            return NULL;
        }
        if (*text++ != '.') {
            break;
        }
    }
    return "is not an address, CIDR, first-last or octet pattern";
}

static const char *read_range(acl_range_t *range, const char *text,
                              apr_pool_t *pool)
{
    apr_size_t head_size = strcspn(text, "/-");
    const char *head = apr_pstrmemdup(pool, text, head_size);
    const char *tail = text + head_size;

    if (*tail == '/') {
        return read_cidr(range, head, tail + 1);
    }
    if (read_address(&range->first, head)
        && read_address(&range->last, *tail ? tail + 1 : head)) {
        return check_span(range);
    }
    return read_pattern(range, text);
}

acl_error_t *acl_range_parse(acl_range_t *range, const char *text,
                             apr_pool_t *pool)
{
    const char *fault;

    memset(range, 0, sizeof(*range));
    fault = read_range(range, text, pool);
    if (fault) {
        return acl_error(pool, ACL_ERR_INVALID, "the range \"%.100s\" %s", text,
                         fault);
    }
    return NULL;
}

static apr_uint32_t ipv4_number(const acl_address_t *address)
{
    apr_uint32_t number;

    memcpy(&number, address->bytes, sizeof(number));
    return ntohl(number);
}

int acl_range_contains(const acl_range_t *range, const acl_address_t *address)
{
    if (address->family != range->first.family) {
        return 0;
    }
    if (address->family == ACL_IPV4 && !range->by_octet) {
        return ipv4_number(address) >= ipv4_number(&range->first)
               && ipv4_number(address) <= ipv4_number(&range->last);
    }
    if (!range->by_octet) {
        return memcmp(address->bytes, range->first.bytes, IPV6_SIZE) >= 0
               && memcmp(address->bytes, range->last.bytes, IPV6_SIZE) <= 0;
    }
    for (int octet = 0; octet < IPV4_SIZE; octet++) {
        if (address->bytes[octet] < range->first.bytes[octet]
            || address->bytes[octet] > range->last.bytes[octet]) {
            return 0;
        }
    }
    return 1;
}
