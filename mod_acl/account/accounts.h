/* The inside of acl_accounts_t: for account/ only. */
#ifndef ACL_ACCOUNT_ACCOUNTS_H
#define ACL_ACCOUNT_ACCOUNTS_H

#include <sodium.h>

#include "account/visit.h"
#include "store/cache.h"

struct acl_accounts_t {
    acl_store_t *store;
    acl_cache_t *credentials; /* by secret: account/lookup.c */
    acl_cache_t *passwords;   /* by address and name: account/basic.c */
    acl_cache_t *keys;        /* by revocation mark: account/ticket.c */
    /* Lets this process recognise a password without keeping it. */
    unsigned char password_key[crypto_shorthash_siphashx24_KEYBYTES];
};

#endif
