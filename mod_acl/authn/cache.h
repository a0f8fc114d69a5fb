/* The members of acl_authn_cache_t, for the files of authn/ only. */
#ifndef ACL_AUTHN_CACHE_H
#define ACL_AUTHN_CACHE_H

#include <sodium.h>

#include "authn/request.h"
#include "util/cache.h"

struct acl_authn_cache_t {
    acl_store_t *store;
    acl_cache_t *credentials; /* by secret: authn/lookup.c */
    acl_cache_t *passwords;   /* by address and name: authn/basic.c */
    acl_cache_t *groups;      /* by user: authn/directory_groups.c */
    acl_cache_t *keys;        /* by revocation mark: authn/ticket.c */
    /* Lets this process recognise a password without keeping it. */
    unsigned char password_key[crypto_shorthash_siphashx24_KEYBYTES];
};

#endif
