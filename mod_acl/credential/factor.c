#include "credential/factor.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "credential/secret.h"
#include "store/policy/account_keys.h"
#include "util/name.h"

#define SET "set:"
#define AUTHENTICATOR "totp:"

/* The fields of a passkey, which follow ACL_KEY_PASSKEY, parted by colons. */
enum {
    ID,
    ALGORITHM,
    MAY_BE_BACKED_UP,
    CREATED,
    RP_ID,
    USER_HANDLE,
    CREDENTIAL_ID,
    PUBLIC_KEY,
    NAME, /* in base64url */
    FIELD_COUNT
};

static acl_error_t *not_ours(apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID,
                     "the second factor is not one that mod_acl made");
}

const char *acl_passkey_id(const char *credential_id, apr_pool_t *pool)
{
    return acl_secret_digest(credential_id, ACL_ID_SIZE, pool);
}

static acl_error_t *parse_passkey(acl_passkey_t *passkey, const char *text,
                                  apr_pool_t *pool)
{
    const apr_array_header_t *fields = apr_cstr_split(text, ":", 0, pool);
    const char *const *field = (const void *)fields->elts;
    const unsigned char *name;
    apr_size_t size;

    if (fields->nelts != FIELD_COUNT
        || !(name = acl_secret_decode(&size, field[NAME], pool))) {
        return not_ours(pool);
    }
    *passkey = (acl_passkey_t){
        .id = field[ID],
        .may_be_backed_up = strcmp(field[MAY_BE_BACKED_UP], "1") == 0,
        .rp_id = field[RP_ID],
        .user_handle = field[USER_HANDLE],
        .credential_id = field[CREDENTIAL_ID],
        .public_key = field[PUBLIC_KEY],
        .name = apr_pstrmemdup(pool, (const char *)name, size),
    };
    if (apr_cstr_atoi(&passkey->algorithm, field[ALGORITHM]) != APR_SUCCESS
        || apr_cstr_atoi64(&passkey->created, field[CREATED]) != APR_SUCCESS
        || strcmp(passkey->id, acl_passkey_id(passkey->credential_id, pool))
               != 0
        || acl_text_fault(passkey->name)) {
        return not_ours(pool);
    }
    return NULL;
}

acl_error_t *acl_factor_parse(acl_factor_t *factor, const char *text,
                              apr_pool_t *pool)
{
    const apr_array_header_t *parts;

    *factor = (acl_factor_t){.passkeys = acl_array_make(pool)};
    if (!text || apr_cstr_skip_prefix(text, AUTHENTICATOR)) {
        factor->authenticator = text;
        return NULL;
    }
    parts = apr_cstr_split(text, ";", 0, pool);
    for (int i = 1; i < parts->nelts; i++) {
        const char *part = acl_array_at(parts, i);
        const char *fields = apr_cstr_skip_prefix(part, ACL_KEY_PASSKEY);

        if (fields) {
            acl_passkey_t *passkey = apr_palloc(pool, sizeof(*passkey));

            ACL_TRY(parse_passkey(passkey, fields, pool));
            acl_array_add(factor->passkeys, passkey);
        }
        else if (apr_cstr_skip_prefix(part, AUTHENTICATOR)) {
            factor->authenticator = part;
        }
    }
    /* This also refuses unknown parts, and an id that does not fit them. */
    return acl_strings_equal(acl_factor_print(factor, pool), text)
               ? NULL
               : not_ours(pool);
}

static const char *print_passkey(const acl_passkey_t *passkey, apr_pool_t *pool)
{
    return apr_psprintf(
        pool, ACL_KEY_PASSKEY "%s:%d:%d:%" APR_INT64_T_FMT ":%s:%s:%s:%s:%s",
        passkey->id, passkey->algorithm, passkey->may_be_backed_up,
        passkey->created, passkey->rp_id, passkey->user_handle,
        passkey->credential_id, passkey->public_key,
        acl_secret_encode((const unsigned char *)passkey->name,
                          strlen(passkey->name), pool));
}

const char *acl_factor_print(const acl_factor_t *factor, apr_pool_t *pool)
{
    apr_array_header_t *parts = acl_array_make(pool);
    const char *text;

    if (factor->passkeys->nelts == 0) {
        return factor->authenticator;
    }
    if (factor->authenticator) {
        acl_array_add(parts, factor->authenticator);
    }
    for (int i = 0; i < factor->passkeys->nelts; i++) {
        acl_array_add(parts,
                      print_passkey(acl_array_at(factor->passkeys, i), pool));
    }
    text = apr_array_pstrcat(pool, parts, ';');
    return apr_pstrcat(pool, SET, acl_secret_digest(text, ACL_ID_SIZE, pool),
                       ";", text, NULL);
}

const char *acl_factor_id(const char *text, apr_pool_t *pool)
{
    const char *colon = text ? strchr(text, ':') : NULL;

    return colon ? apr_pstrndup(pool, colon + 1, ACL_ID_SIZE) : "";
}

int acl_factor_has_id(const char *text, const char *id)
{
    const char *colon = strchr(text, ':');

    return colon && strlen(id) == ACL_ID_SIZE
           && strncmp(colon + 1, id, ACL_ID_SIZE) == 0;
}
