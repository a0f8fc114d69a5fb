/* A range that parses holds both its ends and nothing of the other family, and
 * an address that parses is printed as something that parses alike. */
#include "fuzz.h"

#include <string.h>

#include <apr_strings.h>

#include "util/address.h"

static void check_address(const acl_address_t *address, apr_pool_t *pool)
{
    acl_address_t again;

    FUZZ_ASSERT(
        !acl_address_parse(&again, acl_address_print(address, pool), pool));
    FUZZ_ASSERT(again.family == address->family);
    FUZZ_ASSERT(memcmp(again.bytes, address->bytes, sizeof(again.bytes)) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    apr_pool_t *pool = fuzz_pool();
    const char *text = apr_pstrmemdup(pool, (const char *)data, size);
    acl_address_t address;
    acl_range_t range;

    if (!acl_address_parse(&address, text, pool)) {
        check_address(&address, pool);
    }
    if (!acl_range_parse(&range, text, pool)) {
        FUZZ_ASSERT(acl_range_contains(&range, &range.first));
        FUZZ_ASSERT(acl_range_contains(&range, &range.last));
        address = range.first;
        address.family = address.family == ACL_IPV4 ? ACL_IPV6 : ACL_IPV4;
        FUZZ_ASSERT(!acl_range_contains(&range, &address));
        address.family = ACL_NO_ADDRESS;
        FUZZ_ASSERT(!acl_range_contains(&range, &address));
    }
    return 0;
}
