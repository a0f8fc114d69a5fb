/* A ticket is a random nonce, followed by a list of words that libsodium's
 * secretbox has encrypted and authenticated. */
#include "authn/ticket.h"

#include <apr_strings.h>

#include "authn/cache.h"
#include "authn/lookup.h"
#include "credential/secret.h"
#include "credential/transaction.h"
#include "store/state/logins.h"
#include "store/state/revocation.h"
#include "util/path.h"
#include "authn/directory_groups.h"

#define PURPOSE "ticket"

enum {
    NONCE = crypto_secretbox_NONCEBYTES,
    OVERHEAD = NONCE + crypto_secretbox_MACBYTES
};

/* The words of a ticket; "" where one does not apply. Groups follow them. */
enum {
    EXPIRES,
    USER,
    ADDRESS,
    MFA,
    CREDENTIAL,
    LINK,
    WITHHELD_GROUPS,
    FIRST_GROUP
};

typedef struct sealing_key_t {
    int exists;
    unsigned char bytes[crypto_secretbox_KEYBYTES];
} sealing_key_t;

acl_error_t *acl_ticket_provide_key(acl_db_t *db, apr_pool_t *pool)
{
    unsigned char bytes[crypto_secretbox_KEYBYTES];

    crypto_secretbox_keygen(bytes);
    return acl_store_key_offer(
        db, PURPOSE, acl_secret_encode(bytes, sizeof(bytes), pool), pool);
}

static acl_error_t *find_key(const sealing_key_t **key,
                             const acl_authn_cache_t *accounts,
                             apr_pool_t *pool)
{
    const unsigned char *bytes;
    sealing_key_t *fresh;
    const char *text;
    apr_int64_t mark;
    apr_size_t size;
    acl_db_t *db;

    ACL_TRY(acl_store_revocation_mark(&mark, accounts->store, pool));
    *key = acl_cache_get(accounts->keys, &mark, sizeof(mark), pool);
    if (*key) {
        return NULL;
    }
    ACL_TRY(acl_state_read(&db, accounts->store, pool));
    ACL_TRY(acl_state_end(db, acl_store_key(&text, db, PURPOSE, pool)));
    bytes = text ? acl_secret_decode(&size, text, pool) : NULL;
    *key = fresh = acl_cache_reserve(accounts->keys, &mark, sizeof(mark),
                                     sizeof(*fresh), pool);
    fresh->exists = bytes && size == sizeof(fresh->bytes);
    if (fresh->exists) {
        memcpy(fresh->bytes, bytes, size);
    }
    acl_cache_publish(accounts->keys, fresh);
    return NULL;
}

/* Seals WORDS, each with its terminator. */
static const char *seal(const apr_array_header_t *words,
                        const sealing_key_t *key, apr_pool_t *pool)
{
    apr_size_t size = 0;
    unsigned char *box;
    char *end;

    for (int i = 0; i < words->nelts; i++) {
        size += strlen(acl_array_at(words, i)) + 1;
    }
    box = apr_palloc(pool, OVERHEAD + size);
    end = (char *)box + OVERHEAD;
    for (int i = 0; i < words->nelts; i++) {
        end = stpcpy(end, acl_array_at(words, i)) + 1;
    }
    randombytes_buf(box, NONCE);
    crypto_secretbox_easy(box + NONCE, box + OVERHEAD, size, box, key->bytes);
    return acl_secret_encode(box, OVERHEAD + size, pool);
}

/* The words in TICKET. The list is empty unless it was sealed with KEY. */
static apr_array_header_t *unseal(const char *ticket, const sealing_key_t *key,
                                  apr_pool_t *pool)
{
    apr_array_header_t *words = acl_array_make(pool);
    apr_size_t size;
    unsigned char *box = acl_secret_decode(&size, ticket, pool);

    if (key->exists && box && size > OVERHEAD
        && crypto_secretbox_open_easy(box + OVERHEAD, box + NONCE, size - NONCE,
                                      box, key->bytes)
               == 0
        && box[size - 1] == '\0') {
        for (apr_size_t at = OVERHEAD; at < size;
             at += strlen((char *)box + at) + 1) {
            acl_array_add(words, box + at);
        }
    }
    return words;
}

acl_error_t *acl_ticket_issue(const char **ticket,
                              const acl_authn_request_t *authn,
                              const acl_identity_t *identity, apr_pool_t *pool)
{
    const acl_caller_t *caller = &identity->caller;
    const char *fixed[FIRST_GROUP] = {
        [EXPIRES] = apr_off_t_toa(pool, authn->now + ACL_TICKET_SECONDS),
        [USER] = caller->user,
        [ADDRESS] = acl_address_print(&caller->address, pool),
        [MFA] = caller->mfa ? "mfa" : NULL,
        [CREDENTIAL] = identity->id,
        [LINK] = identity->link_id,
        [WITHHELD_GROUPS] = caller->withheld_groups,
    };
    apr_array_header_t *words = apr_array_make(pool, 16, sizeof(void *));
    const sealing_key_t *key;

    *ticket = NULL;
    ACL_TRY(find_key(&key, authn->accounts, pool));
    /* An application gets no ticket, or it could renew one for ever. */
    if (!key->exists || identity->proof == ACL_AUTHN_APPLICATION) {
        return NULL;
    }
    for (int i = 0; i < FIRST_GROUP; i++) {
        acl_array_add(words, fixed[i] ? fixed[i] : "");
    }
    if (caller->groups) {
        apr_array_cat(words, caller->groups);
    }
    *ticket = seal(words, key, pool);
    return NULL;
}

static const char *word_at(const apr_array_header_t *words, int index)
{
    const char *word = acl_array_at(words, index);

    return *word ? word : NULL;
}

static acl_error_t *refuse(apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_CREDENTIALS,
                     "the visitor's ticket is wrong or no longer good");
}

/* Narrows CALLER, who has the application's scope, to their token's too. */
static acl_error_t *confine(acl_caller_t *caller, const acl_scope_t *token,
                            apr_pool_t *pool)
{
    acl_scope_t *both = apr_pmemdup(pool, token, sizeof(*token));

    if (acl_path_within(caller->scope->path, token->path)) {
        both->path = caller->scope->path;
    }
    else if (!acl_path_within(token->path, caller->scope->path)) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "the visitor's token is for another part of the site");
    }
    caller->scope = both;
    return NULL;
}

/* Checks the credentials in WORDS again, as VISITOR would have shown them. */
static acl_error_t *recheck(acl_caller_t *caller,
                            const acl_authn_request_t *visitor,
                            const apr_array_header_t *words, apr_pool_t *pool)
{
    acl_credential_lookup_t found;

    if (word_at(words, CREDENTIAL)) {
        ACL_TRY(
            acl_lookup_id(&found, visitor, word_at(words, CREDENTIAL), pool));
        if (!found.known) {
            return refuse(pool);
        }
        if (found.known->credential.kind == ACL_CREDENTIAL_TOKEN) {
            ACL_TRY(confine(caller, &found.known->scope, pool));
            ACL_TRY(acl_directory_groups_bind(caller, visitor,
                                              &found.known->credential, pool));
        }
    }
    if (word_at(words, LINK)) {
        ACL_TRY(acl_lookup_id(&found, visitor, word_at(words, LINK), pool));
        if (found.known) {
            ACL_TRY(acl_directory_groups_bind(caller, visitor,
                                              &found.known->credential, pool));
        }
    }
    return NULL;
}

acl_error_t *acl_ticket_redeem(acl_identity_t *identity,
                               const acl_authn_request_t *authn,
                               const char *ticket, apr_pool_t *pool)
{
    acl_caller_t caller = {.now = authn->now, .scope = identity->caller.scope};
    apr_array_header_t *groups = acl_array_make(pool);
    acl_authn_request_t visitor = *authn;
    const apr_array_header_t *words;
    const sealing_key_t *key;

    if (identity->proof != ACL_AUTHN_APPLICATION) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "only an application may present a ticket");
    }
    ACL_TRY(find_key(&key, authn->accounts, pool));
    words = unseal(ticket, key, pool);
    if (words->nelts < FIRST_GROUP
        || authn->now >= apr_atoi64(acl_array_at(words, EXPIRES))) {
        return refuse(pool);
    }
    if (strcmp(acl_array_at(words, ADDRESS), "-") != 0) {
        ACL_TRY(acl_address_parse(&caller.address, acl_array_at(words, ADDRESS),
                                  pool));
    }
    for (int i = FIRST_GROUP; i < words->nelts; i++) {
        acl_array_add(groups, acl_array_at(words, i));
    }
    caller.user = word_at(words, USER);
    caller.groups = groups;
    caller.withheld_groups = word_at(words, WITHHELD_GROUPS);
    caller.mfa = word_at(words, MFA) != NULL;
    visitor.address = caller.address;
    ACL_TRY(recheck(&caller, &visitor, words, pool));
    identity->caller = caller;
    return NULL;
}
