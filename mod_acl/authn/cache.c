#include "authn/cache.h"

enum {
    CREDENTIAL_CACHE_BYTES = 512 * 1024,
    PASSWORD_CACHE_BYTES = 1024 * 1024,
    GROUP_CACHE_BYTES = 512 * 1024,
    KEY_CACHE_BYTES = 64 * 1024
};

const acl_account_settings_t acl_account_defaults = {
    .session_idle = 60 * 60,
    .session_lifetime = 24 * 60 * 60,
    .recent_login = 10 * 60,
    .login_attempts = 5,
    .login_window = 15 * 60,
    .failure_millis = 300,
    .cookie = "acl_session",
};

acl_authn_cache_t *acl_authn_cache_make(acl_store_t *store, apr_pool_t *pool)
{
    acl_authn_cache_t *accounts = apr_palloc(pool, sizeof(*accounts));

    accounts->store = store;
    accounts->credentials = acl_cache_make(CREDENTIAL_CACHE_BYTES, pool);
    accounts->passwords = acl_cache_make(PASSWORD_CACHE_BYTES, pool);
    accounts->groups = acl_cache_make(GROUP_CACHE_BYTES, pool);
    accounts->keys = acl_cache_make(KEY_CACHE_BYTES, pool);
    randombytes_buf(accounts->password_key, sizeof(accounts->password_key));
    return accounts;
}
