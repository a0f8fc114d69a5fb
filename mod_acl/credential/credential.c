/* What all kinds of credential share: their making, listing and ending. */
#include "credential/credential.h"

#include <apr_strings.h>

#include "credential/account.h"
#include "credential/event_log.h"
#include "credential/secret.h"
#include "util/name.h"

const char *acl_credential_kind_name(acl_credential_kind_t kind)
{
    static const char *const names[] = {
        "credential",
        [ACL_CREDENTIAL_SESSION] = "session",
        [ACL_CREDENTIAL_PENDING] = "login",
        [ACL_CREDENTIAL_TOKEN] = "token",
        [ACL_CREDENTIAL_APPLICATION] = "application",
        [ACL_CREDENTIAL_LINK] = "link",
        [ACL_CREDENTIAL_INVITATION] = "invitation",
        [ACL_CREDENTIAL_HOST_COOKIE] = "host cookie",
        [ACL_CREDENTIAL_HOST_CODE] = "host code",
        [ACL_CREDENTIAL_TRUSTED_BROWSER] = "trusted browser",
        [ACL_CREDENTIAL_CHALLENGE] = "challenge",
        [ACL_CREDENTIAL_ACCESS_REQUEST] = "access request",
    };

    return names[(unsigned)kind < ACL_COUNT(names) ? kind : 0];
}

acl_credential_t *acl_credential_make(const char **secret,
                                      acl_credential_kind_t kind,
                                      acl_time_t now, apr_pool_t *pool)
{
    acl_credential_t *credential = apr_palloc(pool, sizeof(*credential));

    *secret = acl_secret_make(kind, pool);
    *credential = (acl_credential_t){
        .id = acl_secret_digest(*secret, ACL_ID_SIZE, pool),
        .digest = acl_secret_digest(*secret, ACL_DIGEST_SIZE, pool),
        .kind = kind,
        .user = "",
        .stamp = "",
        .factor = "",
        .label = "",
        .path = "",
        .actions = "",
        .target = "",
        .address = "",
        .maker = "",
        .created = now,
    };
    return credential;
}

int acl_credential_is_live(const acl_credential_t *credential, acl_time_t now)
{
    return now < credential->expires
           && (!credential->idle || now - credential->used < credential->idle);
}

int acl_url_is_local(const char *url)
{
    /* Browsers read "/\host" as "//host", and skip tabs and newlines. */
    if (url[0] != '/' || url[1] == '/' || url[1] == '\\') {
        return 0;
    }
    for (; *url; url++) {
        if ((unsigned char)*url < ' ' || *url == 0x7f) {
            return 0;
        }
    }
    return 1;
}

/* Keeps from the database what it might not take for text. */
static acl_error_t *check_query(const acl_credential_query_t *query,
                                apr_pool_t *pool)
{
    if (query->user) {
        ACL_TRY(acl_name_check("user", query->user, pool));
    }
    if ((query->id && acl_text_fault(query->id))
        || (query->after && acl_text_fault(query->after->id))) {
        return acl_error(pool, ACL_ERR_INVALID, "that is not an id");
    }
    return NULL;
}

acl_error_t *acl_credentials_list(apr_array_header_t **credentials,
                                  acl_store_t *store,
                                  const acl_credential_query_t *query,
                                  apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(check_query(query, pool));
    ACL_TRY(acl_state_read(&db, store, pool));
    return acl_state_end(db,
                         acl_store_credentials(credentials, db, query, pool));
}

/* A walk that ends credentials, a page to a transaction, so that logins never
 * wait long for it. */
typedef struct ending_t {
    acl_store_t *store;
    const acl_actor_t *actor;
    acl_credential_query_t query;
    int spare_accepted;
    int count;
} ending_t;

static acl_error_t *remove_each(ending_t *ending, acl_db_t *db,
                                const apr_array_header_t *credentials,
                                apr_pool_t *pool)
{
    for (int i = 0; i < credentials->nelts; i++) {
        const acl_credential_t *credential = acl_array_at(credentials, i);
        int removed;

        ACL_TRY(
            acl_store_credential_remove(&removed, db, credential->id, pool));
        if (removed && acl_credential_is_live(credential, acl_time_now())) {
            ending->count++;
            ACL_TRY(acl_event_log_add_credential(db, ending->actor, "ended",
                                                 credential, pool));
        }
    }
    return NULL;
}

/* The policy is read after CREDENTIALS, so it is never older than they are. */
static acl_error_t *keep_refused(apr_array_header_t *credentials,
                                 acl_store_t *store, apr_pool_t *pool)
{
    acl_view_t *view;
    int kept = 0;

    ACL_TRY(acl_store_view(&view, store, pool));
    for (int i = 0; i < credentials->nelts; i++) {
        acl_credential_t *credential = acl_array_at(credentials, i);
        acl_account_t account;
        acl_error_t *error =
            acl_account_read(&account, view, credential->user, pool);

        /* An application's database that is down must not stop changes to the
         * policy. Each use of a credential checks it again. */
        if (error && error->is_lookup) {
            break;
        }
        ACL_TRY(error);
        if (!acl_account_accepts_credential(&account, credential)) {
            APR_ARRAY_IDX(credentials, kept++, void *) = credential;
        }
    }
    credentials->nelts = kept;
    acl_store_release(view);
    return NULL;
}

/* Ends the next page. *LAST is its last credential, or NULL at the end. */
static acl_error_t *end_page(const acl_credential_t **last, ending_t *ending,
                             apr_pool_t *pool)
{
    apr_array_header_t *page;
    acl_db_t *db;

    ACL_TRY(acl_credentials_list(&page, ending->store, &ending->query, pool));
    *last = page->nelts ? acl_array_at(page, page->nelts - 1) : NULL;
    if (*last && ending->spare_accepted) {
        ACL_TRY(keep_refused(page, ending->store, pool));
    }
    if (page->nelts == 0) {
        return NULL;
    }
    ACL_TRY(acl_state_write(&db, ending->store, pool));
    return acl_state_commit(db, remove_each(ending, db, page, pool), pool);
}

static acl_error_t *end_all(ending_t *ending, apr_pool_t *pool)
{
    const acl_credential_t *last;
    acl_error_t *error;

    ending->query.after = NULL;
    ending->query.limit = 0;
    do {
        apr_pool_t *scratch;

        last = NULL;
        apr_pool_create(&scratch, pool);
        error = acl_error_wrap(pool, end_page(&last, ending, scratch), NULL);
        if (last) {
            acl_credential_t after = {.id = apr_pstrdup(pool, last->id),
                                      .created = last->created};

            ending->query.after = apr_pmemdup(pool, &after, sizeof(after));
        }
        apr_pool_destroy(scratch);
    } while (last && !error);
    return error;
}

acl_error_t *acl_credentials_end(int *count, acl_store_t *store,
                                 const acl_actor_t *actor,
                                 const acl_credential_query_t *query,
                                 apr_pool_t *pool)
{
    ending_t ending = {.store = store, .actor = actor, .query = *query};

    ACL_TRY(end_all(&ending, pool));
    if (count) {
        *count = ending.count;
    }
    /* Whoever ends all of someone's sessions may fear that a device was stolen.
     */
    if (query->kind == ACL_CREDENTIAL_SESSION && !query->id) {
        ending.query.kind = ACL_CREDENTIAL_TRUSTED_BROWSER;
        return end_all(&ending, pool);
    }
    return NULL;
}

acl_error_t *acl_credentials_prune(acl_store_t *store, const char *user,
                                   apr_pool_t *pool)
{
    const acl_actor_t actor = {.name = "(account changed)"};
    ending_t ending = {.store = store,
                       .actor = &actor,
                       .query.user = user,
                       .spare_accepted = 1};

    return end_all(&ending, pool);
}
