#include "account/lookup.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "account/accounts.h"
#include "account/credential.h"
#include "account/holder.h"
#include "account/secret.h"
#include "account/state.h"
#include "core/name.h"
#include "store/revocation.h"

enum { TOUCHES_PER_IDLE_TIME = 10, TOKEN_TOUCH_SECONDS = 3600 };

/* A session keeps the limits that it began with, unless they were lowered. */
static acl_time_t idle_limit(const acl_credential_t *session,
                             const acl_visit_t *visit)
{
    return session->idle < visit->settings->session_idle
               ? session->idle
               : visit->settings->session_idle;
}

static int is_live(const acl_credential_t *credential, const acl_visit_t *visit)
{
    if (credential->kind == ACL_CREDENTIAL_SESSION
        && (visit->now - credential->used >= idle_limit(credential, visit)
            || visit->now - credential->created
                   >= visit->settings->session_lifetime)) {
        return 0;
    }
    return visit->now < credential->expires;
}

/* Whether a use is worth recording, when the last was recorded at SINCE. */
static int is_due(const acl_credential_t *credential, acl_time_t since,
                  const acl_visit_t *visit)
{
    switch (credential->kind) {
    case ACL_CREDENTIAL_SESSION:
        return (visit->now - since) * TOUCHES_PER_IDLE_TIME
               >= idle_limit(credential, visit);
    case ACL_CREDENTIAL_TOKEN:
    case ACL_CREDENTIAL_APPLICATION:
        return visit->now - since >= TOKEN_TOUCH_SECONDS;
    default:
        return 0;
    }
}

static acl_error_t *touch(acl_credential_t *credential,
                          const acl_visit_t *visit, apr_pool_t *pool)
{
    acl_db_t *db;

    acl_store_release(visit->view);
    ACL_TRY(acl_state_write(&db, visit->accounts->store, pool));
    ACL_TRY(acl_state_commit(
        db, acl_store_credential_touch(db, credential->id, visit->now, pool),
        pool));
    credential->used = visit->now;
    return NULL;
}

static acl_error_t *read_live(acl_credential_t **credential,
                              const acl_visit_t *visit, const char *id,
                              apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_state_read(&db, visit->accounts->store, pool));
    ACL_TRY(acl_state_end(db, acl_store_credential(credential, db, id, pool)));
    if (*credential && !is_live(*credential, visit)) {
        *credential = NULL;
    }
    return NULL;
}

/* Fills KNOWN from CREDENTIAL, leaving out what only lists show. */
static void make_known(acl_known_t *known, const acl_credential_t *credential,
                       apr_pool_t *pool)
{
    *known = (acl_known_t){
        .credential = *credential,
        .subject = acl_subject_make(ACL_USER_PREFIX, credential->user, pool),
        .scope.path = credential->path,
        .actions = *apr_cstr_split(credential->actions, ",", 0, pool),
    };
    known->scope.actions = known->actions.nelts ? &known->actions : NULL;
    known->credential.digest = "";
    known->credential.label = "";
    known->credential.address = "";
}

/* The places in KNOWN, its actions included, that point to a string. */
static apr_array_header_t *strings_of(acl_known_t *known, apr_pool_t *pool)
{
    acl_credential_t *credential = &known->credential;
    const char **fields[] = {
        &credential->id,     &credential->user, &credential->stamp,
        &credential->factor, &credential->path, &credential->actions,
        &credential->target, &known->subject,   &known->scope.path};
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
static const acl_known_t *remember(acl_cache_t *cache, const char *secret,
                                   acl_known_t *known, apr_pool_t *pool)
{
    apr_array_header_t *places = strings_of(known, pool);
    apr_size_t list_size = known->actions.nelts * sizeof(const char *);
    apr_size_t size = sizeof(*known) + list_size;
    acl_known_t *block;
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

static acl_error_t *load(const acl_known_t **known, const acl_visit_t *visit,
                         const char *secret, apr_int64_t mark, apr_pool_t *pool)
{
    const char *digest = acl_secret_digest(secret, ACL_DIGEST_SIZE, pool);
    acl_credential_t *credential;
    acl_known_t fresh;
    acl_time_t checked;

    *known = NULL;
    ACL_TRY(read_live(&credential, visit,
                      apr_pstrmemdup(pool, digest, ACL_ID_SIZE), pool));
    if (!credential || !acl_secret_equals(digest, credential->digest)) {
        return NULL;
    }
    checked = credential->used;
    if (is_due(credential, checked, visit)) {
        /* Failing at this can only end a session early. */
        acl_error_t *error = touch(credential, visit, pool);

        if (error) {
            acl_visit_log(
                visit, ACL_EVENT_NOTICE, credential->user,
                acl_error_wrap(pool, error, "cannot record a use")->message);
        }
        checked = visit->now;
    }
    make_known(&fresh, credential, pool);
    fresh.mark = mark;
    fresh.checked = checked;
    *known = remember(visit->accounts->credentials, secret, &fresh, pool);
    return NULL;
}

acl_error_t *acl_lookup_stored(const acl_known_t **known,
                               const acl_visit_t *visit,
                               acl_credential_kind_t kind, const char *secret,
                               apr_size_t size, apr_pool_t *pool)
{
    const acl_known_t *cached;
    apr_int64_t mark;

    *known = NULL;
    if (acl_secret_kind(secret, size) != kind) {
        return NULL;
    }
    ACL_TRY(acl_store_revocation_mark(&mark, visit->accounts->store, pool));
    cached = acl_cache_get(visit->accounts->credentials, secret, size, pool);
    if (cached && cached->mark == mark && is_live(&cached->credential, visit)
        && !is_due(&cached->credential, cached->checked, visit)) {
        *known = cached;
        return NULL;
    }
    return load(known, visit, apr_pstrmemdup(pool, secret, size), mark, pool);
}

/* Gives FOUND the credential KNOWN, if its account allows that. */
static acl_error_t *vet(acl_found_t *found, acl_known_t *known,
                        const acl_visit_t *visit, apr_pool_t *pool)
{
    const acl_credential_t *credential = &known->credential;
    acl_holder_t holder;
    int good;

    ACL_TRY(acl_holder_of_subject(&holder, visit->view, known->subject, pool));
    good = acl_holder_honours(&holder, credential);
    if (good && credential->kind != ACL_CREDENTIAL_LINK
        && credential->kind != ACL_CREDENTIAL_INVITATION) {
        ACL_TRY(acl_holder_admits(&good, &holder, visit, pool));
    }
    if (!good) {
        return NULL;
    }
    found->known = known;
    found->mfa = *credential->factor
                 && acl_holder_has_factor(&holder, credential->factor);
    if ((found->mfa || !*credential->factor)
        && (!holder.account
            || (!holder.account->net && !holder.account->until))) {
        known->honoured_by = acl_store_revision(visit->view);
    }
    return NULL;
}

acl_error_t *acl_lookup(acl_found_t *found, const acl_visit_t *visit,
                        acl_credential_kind_t kind, const char *secret,
                        apr_size_t size, apr_pool_t *pool)
{
    const acl_known_t *known;

    *found = (acl_found_t){0};
    ACL_TRY(acl_lookup_stored(&known, visit, kind, secret, size, pool));
    if (known && known->honoured_by
        && known->honoured_by == acl_store_revision(visit->view)) {
        *found = (acl_found_t){known, *known->credential.factor != '\0'};
        return NULL;
    }
    return known ? vet(found, (acl_known_t *)known, visit, pool) : NULL;
}

acl_error_t *acl_lookup_id(acl_found_t *found, const acl_visit_t *visit,
                           const char *id, apr_pool_t *pool)
{
    acl_known_t *known = apr_palloc(pool, sizeof(*known));
    acl_credential_t *credential;

    *found = (acl_found_t){0};
    ACL_TRY(read_live(&credential, visit, id, pool));
    if (!credential) {
        return NULL;
    }
    make_known(known, credential, pool);
    return vet(found, known, visit, pool);
}
