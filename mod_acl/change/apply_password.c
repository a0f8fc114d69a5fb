#include "change/apply_password.h"

#include <apr_escape.h>
#include <apr_strings.h>
#include <sodium.h>

#include "change/validate_names.h"
#include "store/policy/writer.h"

enum { DIGEST_SIZE = 16, NONCE_SIZE = 8 };

/* What the store holds of one account, apart from one source's statement. */
typedef struct account_t {
    const acl_statement_t *password;
    const acl_statement_t *factor;
    const acl_statement_t *stated_elsewhere; /* a USER with a digest */
} account_t;

const char *acl_stated_digest(const char *hash, apr_pool_t *pool)
{
    unsigned char digest[DIGEST_SIZE];

    if (!hash) {
        return NULL;
    }
    crypto_generichash(digest, sizeof(digest), (const unsigned char *)hash,
                       strlen(hash), NULL, 0);
    return apr_pescape_hex(pool, digest, sizeof(digest), 0);
}

static acl_error_t *read_account(account_t *account, acl_change_t *change,
                                 const acl_statement_t *user, apr_pool_t *pool)
{
    const apr_array_header_t *statements;

    *account = (account_t){0};
    ACL_TRY(
        acl_writer_statements(&statements, change->writer, user->about, pool));
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        if (statement->kind == ACL_KIND_PASSWORD) {
            account->password = statement;
        }
        else if (statement->kind == ACL_KIND_FACTOR) {
            account->factor = statement;
        }
        else if (statement->kind == ACL_KIND_USER && statement->secret
                 && strcmp(statement->source, user->source) != 0) {
            account->stated_elsewhere = statement;
        }
    }
    return NULL;
}

/* The stamp starts with the digest. That shows which source's password it is
 * even after its hash has been upgraded. */
static acl_error_t *set_password(acl_change_t *change, const account_t *account,
                                 const acl_statement_t *user, const char *hash,
                                 apr_pool_t *pool)
{
    const acl_statement_t *elsewhere = account->stated_elsewhere;
    unsigned char nonce[NONCE_SIZE];
    acl_statement_t *password;

    if ((elsewhere && strcmp(elsewhere->secret, user->secret) == 0)
        || (account->password && account->password->secret
            && strcmp(account->password->secret, hash) == 0)) {
        return NULL;
    }
    if (elsewhere) {
        return acl_error_at(
            user,
            acl_error(pool, ACL_ERR_CONFLICT,
                      "password= of %s is stated differently at %s",
                      user->about, acl_statement_where(elsewhere, pool)),
            pool);
    }
    randombytes_buf(nonce, sizeof(nonce));
    password =
        acl_statement_make(ACL_KIND_PASSWORD, user->about, NULL, NULL, pool);
    password->secret = hash;
    password->stamp =
        apr_pstrcat(pool, user->secret,
                    apr_pescape_hex(pool, nonce, sizeof(nonce), 0), NULL);
    return acl_change_put(change, account->password, password, pool);
}

acl_error_t *acl_stated_password_follow(acl_change_t *change,
                                        const acl_statement_t *before,
                                        const acl_statement_t *after,
                                        const char *hash, apr_pool_t *pool)
{
    const char *old_digest = before ? before->secret : NULL;
    account_t account;

    if (after && hash) {
        if (old_digest && strcmp(old_digest, after->secret) == 0) {
            return NULL;
        }
        ACL_TRY(read_account(&account, change, after, pool));
        return set_password(change, &account, after, hash, pool);
    }
    if (!old_digest) {
        return NULL;
    }
    ACL_TRY(read_account(&account, change, before, pool));
    if (account.password && account.password->stamp && !account.stated_elsewhere
        && strncmp(account.password->stamp, old_digest, strlen(old_digest))
               == 0) {
        return acl_change_put(change, account.password, NULL, pool);
    }
    return NULL;
}

acl_error_t *acl_stated_factor_follow(acl_change_t *change,
                                      const acl_statement_t *before,
                                      const acl_statement_t *after,
                                      const char *factor, apr_pool_t *pool)
{
    acl_statement_t *statement;
    account_t account;

    if (!after || !factor
        || (before && before->stamp
            && strcmp(before->stamp, after->stamp) == 0)) {
        return NULL;
    }
    ACL_TRY(read_account(&account, change, after, pool));
    statement =
        acl_statement_make(ACL_KIND_FACTOR, after->about, NULL, NULL, pool);
    statement->secret = factor;
    return acl_change_put(change, account.factor, statement, pool);
}
