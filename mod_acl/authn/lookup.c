#include "authn/lookup.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "authn/cache.h"
#include "credential/account.h"
#include "credential/credential.h"
#include "credential/secret.h"
#include "credential/transaction.h"
#include "store/shared_read.h"
#include "store/state/revocation.h"
#include "util/name.h"

enum { TOUCHES_PER_IDLE_TIME = 10, TOKEN_TOUCH_SECONDS = 3600 };

/* A session keeps the limits that it began with, unless they were lowered. */
static acl_time_t idle_limit(const acl_credential_t *session,
                             const acl_authn_request_t *authn)
{
    return session->idle && session->idle < authn->settings->session_idle
               ? session->idle
               : authn->settings->session_idle;
}

/* Hosts that share a store may differ in what they ask of a login. A session
 * from a lenient host must not open a strict one. */
static int meets_settings(const acl_credential_t *session,
                          const acl_authn_request_t *authn)
{
    const acl_account_settings_t *settings = authn->settings;
    acl_time_t age = authn->now - session->created;

    if (session->factor_use != ACL_FACTOR_SHOWN
        && !(session->factor_use == ACL_FACTOR_DEFERRED
                 ? settings->accepts_deferred
                 : settings->accepts_trusted)) {
        return 0;
    }
    if (!session->idle && settings->accepted_remember) {
        return age < settings->accepted_remember;
    }
    return age < settings->session_lifetime
           && authn->now - session->used < idle_limit(session, authn);
}

static int is_live(const acl_credential_t *credential,
                   const acl_authn_request_t *authn)
{
    if (authn->now >= credential->expires) {
        return 0;
    }
    if (credential->kind == ACL_CREDENTIAL_SESSION) {
        return meets_settings(credential, authn);
    }
    return credential->kind != ACL_CREDENTIAL_TRUSTED_BROWSER
           || authn->now - credential->created < authn->settings->trust_browser;
}

/* Whether CREDENTIAL counts as its account's second factor, if that is still
 * the same. */
static int claims_factor(const acl_credential_t *credential)
{
    return *credential->factor && credential->factor_use != ACL_FACTOR_DEFERRED;
}

/* Whether a use is worth recording, when the last was recorded at SINCE. */
static int is_due(const acl_credential_t *credential, acl_time_t since,
                  const acl_authn_request_t *authn)
{
    switch (credential->kind) {
    case ACL_CREDENTIAL_SESSION:
        return (authn->now - since) * TOUCHES_PER_IDLE_TIME
               >= idle_limit(credential, authn);
    case ACL_CREDENTIAL_TOKEN:
    case ACL_CREDENTIAL_APPLICATION:
        return authn->now - since >= TOKEN_TOUCH_SECONDS;
    default:
        return 0;
    }
}

static acl_error_t *touch(acl_credential_t *credential,
                          const acl_authn_request_t *authn, apr_pool_t *pool)
{
    acl_db_t *db;

    acl_store_release(authn->view);
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    ACL_TRY(acl_state_commit(
        db, acl_store_credential_touch(db, credential->id, authn->now, pool),
        pool));
    credential->used = authn->now;
    return NULL;
}

static acl_error_t *read_live(acl_credential_t **credential,
                              const acl_authn_request_t *authn, const char *id,
                              apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_state_read(&db, authn->accounts->store, pool));
    ACL_TRY(acl_state_end(db, acl_store_credential(credential, db, id, pool)));
    if (*credential && !is_live(*credential, authn)) {
        *credential = NULL;
    }
    return NULL;
}

/* The same, by way of the cache that the server's children share. What is there
 * may lack a recent use, so it counts only while no use is due to be recorded.
 */
static acl_error_t *read_shared(acl_credential_t **credential,
                                const acl_authn_request_t *authn,
                                const char *id, apr_int64_t mark,
                                apr_pool_t *pool)
{
    const acl_read_key_t key = {'c', mark, id};
    acl_store_t *store = authn->accounts->store;
    acl_db_t *db = acl_shared_read_find(store, key, pool);
    acl_db_t *recorder;

    if (db) {
        ACL_TRY(acl_store_credential(credential, db, id, pool));
        if (*credential && is_live(*credential, authn)
            && !is_due(*credential, (*credential)->used, authn)) {
            return NULL;
        }
    }
    ACL_TRY(acl_state_read(&db, store, pool));
    recorder = acl_shared_read_begin(store, db, pool);
    ACL_TRY(acl_state_end(
        db, acl_store_credential(credential, recorder, id, pool)));
    if (*credential && is_live(*credential, authn)) {
        acl_shared_read_publish(store, recorder, key, pool);
    }
    else {
        *credential = NULL;
    }
    return NULL;
}

/* Fills KNOWN from CREDENTIAL, leaving out what only lists show. */
static void make_known(acl_cached_credential_t *known,
                       const acl_credential_t *credential, apr_pool_t *pool)
{
    *known = (acl_cached_credential_t){
        .credential = *credential,
        .subject = acl_subject_make(ACL_USER_PREFIX, credential->user, pool),
        .scope.path = credential->path,
        .actions = *apr_cstr_split(credential->actions, ",", 0, pool),
    };
    known->scope.actions = known->actions.nelts ? &known->actions : NULL;
    known->credential.digest = "";
    known->credential.label = "";
}

/* The places in KNOWN, its actions included, that point to a string. */
static apr_array_header_t *strings_of(acl_cached_credential_t *known,
                                      apr_pool_t *pool)
{
    acl_credential_t *credential = &known->credential;
    const char **fields[] = {&credential->id,      &credential->user,
                             &credential->stamp,   &credential->factor,
                             &credential->path,    &credential->actions,
                             &credential->target,  &credential->maker,
                             &credential->address, &credential->withheld_groups,
                             &known->subject,      &known->scope.path};
    apr_array_header_t *places = apr_array_make(pool, 16, sizeof(void *));

    for (int i = 0; i < ACL_COUNT(fields); i++) {
        acl_array_add(places, fields[i]);
    }
    for (int i = 0; i < known->actions.nelts; i++) {
        acl_array_add(places, &APR_ARRAY_IDX(&known->actions, i, const char *));
    }
    return places;
}

/* Moves KNOWN and all that it points to into one block of CACHE. */
static const acl_cached_credential_t *remember(acl_cache_t *cache,
                                               const char *secret,
                                               acl_cached_credential_t *known,
                                               apr_pool_t *pool)
{
    apr_array_header_t *places = strings_of(known, pool);
    apr_size_t list_size = known->actions.nelts * sizeof(const char *);
    apr_size_t size = sizeof(*known) + list_size;
    acl_cached_credential_t *block;
    char *space;

    for (int i = 0; i < places->nelts; i++) {
        size += strlen(*(const char **)acl_array_at(places, i)) + 1;
    }
    block = acl_cache_reserve(cache, secret, ACL_SECRET_SIZE, size, pool);
    space = (char *)(block + 1) + list_size;
    for (int i = 0; i < places->nelts; i++) {
        const char **place = acl_array_at(places, i);
        const char *text = *place;

        *place = space;
        space = stpcpy(space, text) + 1;
    }
    *block = *known;
    block->actions.pool = NULL;
    block->actions.elts = memcpy(block + 1, known->actions.elts, list_size);
    block->scope.actions = list_size ? &block->actions : NULL;
    acl_cache_publish(cache, block);
    return block;
}

static acl_error_t *load(const acl_cached_credential_t **known,
                         const acl_authn_request_t *authn, const char *secret,
                         apr_int64_t mark, apr_pool_t *pool)
{
    const char *digest = acl_secret_digest(secret, ACL_DIGEST_SIZE, pool);
    acl_credential_t *credential;
    acl_cached_credential_t fresh;
    acl_time_t checked;

    *known = NULL;
    ACL_TRY(read_shared(&credential, authn,
                        apr_pstrmemdup(pool, digest, ACL_ID_SIZE), mark, pool));
    if (!credential || !acl_secret_equals(digest, credential->digest)) {
        return NULL;
    }
    if (credential->kind == ACL_CREDENTIAL_HOST_COOKIE) {
        ACL_TRY(
            read_shared(&credential, authn, credential->target, mark, pool));
        if (!credential) {
            return NULL;
        }
    }
    checked = credential->used;
    if (is_due(credential, checked, authn)) {
        /* If this fails, the worst outcome is a session that ends early. */
        acl_error_t *error = touch(credential, authn, pool);

        if (error) {
            acl_authn_log(
                authn, ACL_EVENT_NOTICE, credential->user,
                acl_error_wrap(pool, error, "cannot record a use")->message);
        }
        checked = authn->now;
    }
    make_known(&fresh, credential, pool);
    fresh.mark = mark;
    fresh.checked = checked;
    *known = remember(authn->accounts->credentials, secret, &fresh, pool);
    return NULL;
}

acl_error_t *acl_lookup_stored(const acl_cached_credential_t **known,
                               const acl_authn_request_t *authn,
                               acl_credential_kind_t kind, const char *secret,
                               apr_size_t size, apr_pool_t *pool)
{
    const acl_cached_credential_t *cached;
    apr_int64_t mark;

    *known = NULL;
    if (acl_secret_kind(secret, size) != kind) {
        return NULL;
    }
    ACL_TRY(acl_store_revocation_mark(&mark, authn->accounts->store, pool));
    cached = acl_cache_get(authn->accounts->credentials, secret, size, pool);
    if (cached && cached->mark == mark && is_live(&cached->credential, authn)
        && !is_due(&cached->credential, cached->checked, authn)) {
        *known = cached;
        return NULL;
    }
    return load(known, authn, apr_pstrmemdup(pool, secret, size), mark, pool);
}

/* Gives FOUND the credential KNOWN, if its account allows that. */
static acl_error_t *vet(acl_credential_lookup_t *found,
                        acl_cached_credential_t *known,
                        const acl_authn_request_t *authn, apr_pool_t *pool)
{
    const acl_credential_t *credential = &known->credential;
    unsigned lookups = authn->view->lookups;
    /* The view may move on after the account has been read. */
    apr_uint64_t revision = acl_store_revision(authn->view);
    acl_account_t account;
    int good;

    ACL_TRY(
        acl_account_of_subject(&account, authn->view, known->subject, pool));
    good = acl_account_accepts_credential(&account, credential);
    if (good && credential->kind != ACL_CREDENTIAL_LINK
        && credential->kind != ACL_CREDENTIAL_INVITATION) {
        ACL_TRY(acl_account_is_usable(&good, &account, authn->view,
                                      &authn->address, authn->now, pool));
    }
    if (!good) {
        return NULL;
    }
    found->known = known;
    found->mfa = claims_factor(credential)
                 && acl_account_has_factor(&account, credential->factor);
    if (found->mfa == claims_factor(credential)
        && lookups == authn->view->lookups
        && revision == acl_store_revision(authn->view)
        && (!account.statement
            || (!account.statement->net && !account.statement->until))) {
        known->accepted_by = revision;
    }
    return NULL;
}

acl_error_t *acl_lookup(acl_credential_lookup_t *found,
                        const acl_authn_request_t *authn,
                        acl_credential_kind_t kind, const char *secret,
                        apr_size_t size, apr_pool_t *pool)
{
    const acl_cached_credential_t *known;

    *found = (acl_credential_lookup_t){0};
    ACL_TRY(acl_lookup_stored(&known, authn, kind, secret, size, pool));
    if (known && known->accepted_by
        && known->accepted_by == acl_store_revision(authn->view)) {
        *found =
            (acl_credential_lookup_t){known, claims_factor(&known->credential)};
        return NULL;
    }
    return known ? vet(found, (acl_cached_credential_t *)known, authn, pool)
                 : NULL;
}

acl_error_t *acl_lookup_id(acl_credential_lookup_t *found,
                           const acl_authn_request_t *authn, const char *id,
                           apr_pool_t *pool)
{
    acl_cached_credential_t *known = apr_palloc(pool, sizeof(*known));
    acl_credential_t *credential;

    *found = (acl_credential_lookup_t){0};
    ACL_TRY(read_live(&credential, authn, id, pool));
    if (!credential) {
        return NULL;
    }
    make_known(known, credential, pool);
    return vet(found, known, authn, pool);
}
