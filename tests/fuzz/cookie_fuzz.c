/* Whatever the Cookie header, nothing that the module would read as its own
 * is left in it once it has been stripped. */
#include "fuzz.h"

#include <string.h>

#include <apr_strings.h>

#include "authn/cookie.h"

/* How many of the module's cookies HEADER has, with TLS and without. */
static int count_cookies(const char *header)
{
    acl_authn_request_t authn = {.settings = &acl_account_defaults,
                                 .cookie = header};
    acl_cookie_t cookies[ACL_COOKIE_COUNT];
    int count = 0;

    for (authn.secure = 0; authn.secure <= 1; authn.secure++) {
        acl_cookies_read(cookies, &authn);
        for (int i = 0; i < ACL_COOKIE_COUNT; i++) {
            if (cookies[i].text) {
                FUZZ_ASSERT(cookies[i].text[-1] == '=');
                FUZZ_ASSERT(cookies[i].size <= strcspn(cookies[i].text, ";"));
                count++;
            }
        }
    }
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* Not from the pool, where a read past either end would go unseen. */
    char *header = strndup((const char *)data, size);
    const char *stripped;
    acl_cookies_t jar;

    FUZZ_ASSERT(header);
    acl_cookies_parse(&jar, header, acl_account_defaults.cookie, fuzz_pool());
    stripped = jar.others;
    FUZZ_ASSERT((stripped == header) == (count_cookies(header) == 0));
    FUZZ_ASSERT(count_cookies(stripped) == 0);
    FUZZ_ASSERT(!stripped || strlen(stripped) <= strlen(header));
    free(header);
    return 0;
}
