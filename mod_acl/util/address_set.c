#include "util/address_set.h"

#include <stdlib.h>
#include <string.h>

enum { IPV4_SIZE = 4, IPV6_SIZE = 16 };

/* The ranges of one family, sorted and disjoint. Each is its first address and
 * then its last, in network order, so that memcmp() compares them. */
typedef struct intervals_t {
    unsigned char *bytes;
    apr_size_t count;
    apr_size_t size; /* of one address */
} intervals_t;

struct acl_address_set_t {
    intervals_t ipv4;
    intervals_t ipv6;
    /* The acl_range_t with gaps, such as 10.*.1.*, which are tested in turn. */
    apr_array_header_t *scattered;
};

static unsigned char *interval_at(const intervals_t *intervals,
                                  apr_size_t index)
{
    return intervals->bytes + index * 2 * intervals->size;
}

/* Whether an octet of the pattern RANGE is restricted after one that varies. */
static int has_gaps(const acl_range_t *range)
{
    int varies = 0;

    for (int i = 0; range->by_octet && i < IPV4_SIZE; i++) {
        if (varies
            && (range->first.bytes[i] != 0 || range->last.bytes[i] != 255)) {
            return 1;
        }
        varies |= range->first.bytes[i] != range->last.bytes[i];
    }
    return 0;
}

static int compare_ipv4(const void *left, const void *right)
{
    return memcmp(left, right, IPV4_SIZE);
}

static int compare_ipv6(const void *left, const void *right)
{
    return memcmp(left, right, IPV6_SIZE);
}

static void merge_overlaps(intervals_t *intervals)
{
    apr_size_t size = intervals->size;
    apr_size_t count = intervals->count;

    intervals->count = count > 0;
    for (apr_size_t i = 1; i < count; i++) {
        unsigned char *end =
            interval_at(intervals, intervals->count - 1) + size;
        const unsigned char *next = interval_at(intervals, i);

        if (memcmp(next, end, size) > 0) {
            memmove(interval_at(intervals, intervals->count++), next, 2 * size);
        }
        else if (memcmp(next + size, end, size) > 0) {
            memcpy(end, next + size, size);
        }
    }
}

static intervals_t make_intervals(const apr_array_header_t *ranges,
                                  acl_family_t family, apr_pool_t *pool)
{
    apr_size_t size = family == ACL_IPV4 ? IPV4_SIZE : IPV6_SIZE;
    intervals_t intervals = {NULL, 0, size};
    apr_size_t most = 0;

    for (int i = 0; i < ranges->nelts; i++) {
        most += APR_ARRAY_IDX(ranges, i, acl_range_t).first.family == family;
    }
    intervals.bytes = apr_palloc(pool, most * 2 * size);
    for (int i = 0; i < ranges->nelts; i++) {
        const acl_range_t *range = &APR_ARRAY_IDX(ranges, i, acl_range_t);

        if (range->first.family == family && !has_gaps(range)) {
            unsigned char *interval =
                interval_at(&intervals, intervals.count++);

            memcpy(interval, range->first.bytes, size);
            memcpy(interval + size, range->last.bytes, size);
        }
    }
    qsort(intervals.bytes, intervals.count, 2 * size,
          family == ACL_IPV4 ? compare_ipv4 : compare_ipv6);
    merge_overlaps(&intervals);
    return intervals;
}

const acl_address_set_t *acl_address_set_make(const apr_array_header_t *ranges,
                                              apr_pool_t *pool)
{
    acl_address_set_t *set = apr_palloc(pool, sizeof(*set));

    set->ipv4 = make_intervals(ranges, ACL_IPV4, pool);
    set->ipv6 = make_intervals(ranges, ACL_IPV6, pool);
    set->scattered = apr_array_make(pool, 0, sizeof(acl_range_t));
    for (int i = 0; i < ranges->nelts; i++) {
        const acl_range_t *range = &APR_ARRAY_IDX(ranges, i, acl_range_t);

        if (has_gaps(range)) {
            APR_ARRAY_PUSH(set->scattered, acl_range_t) = *range;
        }
    }
    return set;
}

static int intervals_contain(const intervals_t *intervals,
                             const unsigned char *address)
{
    apr_size_t low = 0;
    apr_size_t high = intervals->count;

    while (low < high) {
        apr_size_t middle = low + (high - low) / 2;
        const unsigned char *interval = interval_at(intervals, middle);

        if (memcmp(address, interval, intervals->size) < 0) {
            high = middle;
        }
        else if (memcmp(address, interval + intervals->size, intervals->size)
                 > 0) {
            low = middle + 1;
        }
        else {
            return 1;
        }
    }
    return 0;
}

int acl_address_set_contains(const acl_address_set_t *set,
                             const acl_address_t *address)
{
    if (address->family != ACL_IPV4) {
        return address->family == ACL_IPV6
               && intervals_contain(&set->ipv6, address->bytes);
    }
    for (int i = 0; i < set->scattered->nelts; i++) {
        if (acl_range_contains(&APR_ARRAY_IDX(set->scattered, i, acl_range_t),
                               address)) {
            return 1;
        }
    }
    return intervals_contain(&set->ipv4, address->bytes);
}

int acl_address_set_range(acl_range_t *range, const acl_address_set_t *set,
                          apr_size_t index)
{
    const intervals_t *families[] = {&set->ipv4, &set->ipv6};

    for (int i = 0; i < 2; i++) {
        apr_size_t size = families[i]->size;

        if (index < families[i]->count) {
            const unsigned char *interval = interval_at(families[i], index);

            *range = (acl_range_t){
                .first = acl_address_from_bytes(interval, size),
                .last = acl_address_from_bytes(interval + size, size)};
            return 1;
        }
        index -= families[i]->count;
    }
    if (index >= (apr_size_t)set->scattered->nelts) {
        return 0;
    }
    *range = APR_ARRAY_IDX(set->scattered, index, acl_range_t);
    return 1;
}
