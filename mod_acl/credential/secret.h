/* Random secrets and their digests. */
#ifndef ACL_CREDENTIAL_SECRET_H
#define ACL_CREDENTIAL_SECRET_H

#include "store/state/credentials.h"

enum {
    ACL_SECRET_SIZE = 48, /* "acl", a letter for the kind, "_" and 256 bits */
    ACL_DIGEST_SIZE = 64, /* hex digits */
    ACL_ID_SIZE = 16      /* an id is the start of a digest */
};

const char *acl_secret_make(acl_credential_kind_t kind, apr_pool_t *pool);

/* The kind of secret that the SIZE bytes at TEXT look like, or 0. */
acl_credential_kind_t acl_secret_kind(const char *text, apr_size_t size);

/* The first DIGITS hex digits of TEXT's digest. Not for passwords. */
const char *acl_secret_digest(const char *text, int digits, apr_pool_t *pool);

/* GROUPS runs of five letters and digits, joined by hyphens, that are hard to
 * misread. Each run has 25 random bits. */
const char *acl_secret_readable(int groups, apr_pool_t *pool);

/* Base64 as URLs and cookies take it. */
const char *acl_secret_encode(const unsigned char *bytes, apr_size_t size,
                              apr_pool_t *pool);

/* NULL unless acl_secret_encode() gives TEXT. */
unsigned char *acl_secret_decode(apr_size_t *size, const char *text,
                                 apr_pool_t *pool);

/* Compares in a time that depends only on the lengths. */
int acl_secret_equals(const char *left, const char *right);

#endif
