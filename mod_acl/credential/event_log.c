#include "credential/event_log.h"

#include <apr_strings.h>

#include "credential/credential.h"
#include "util/name.h"
#include "util/path.h"

const char *acl_event_log_address(const acl_actor_t *actor, apr_pool_t *pool)
{
    return actor->caller ? acl_address_print(&actor->caller->address, pool)
                         : "-";
}

static acl_error_t *add_event(acl_db_t *db, const acl_actor_t *actor,
                              const char *user, apr_int64_t account_id,
                              const char *what, apr_pool_t *pool)
{
    acl_credential_event_t event = {
        .at = acl_time_now(),
        .actor = actor->name,
        .address = acl_event_log_address(actor, pool),
        .user = acl_name_fold(user, pool),
        .what = what,
        .account_id = account_id,
    };

    if (!event.actor) {
        event.actor =
            actor->caller && actor->caller->user ? actor->caller->user : "-";
    }
    return acl_store_credential_event_add(db, &event, pool);
}

acl_error_t *acl_event_log_add(acl_db_t *db, const acl_actor_t *actor,
                               const char *user, const char *what,
                               apr_pool_t *pool)
{
    return add_event(db, actor, user, 0, what, pool);
}

acl_error_t *acl_event_log_add_credential(acl_db_t *db,
                                          const acl_actor_t *actor,
                                          const char *verb,
                                          const acl_credential_t *credential,
                                          apr_pool_t *pool)
{
    const char *what = apr_psprintf(pool, "%s %s %s", verb,
                                    acl_credential_kind_name(credential->kind),
                                    credential->id);

    if (*credential->label && credential->kind != ACL_CREDENTIAL_SESSION) {
        what = apr_psprintf(pool, "%s \"%s\"", what, credential->label);
    }
    if (*credential->path) {
        what = apr_pstrcat(pool, what, " for ", credential->actions,
                           *credential->actions ? " on " : "",
                           acl_path_print(credential->path, pool), NULL);
    }
    return add_event(db, actor, credential->user, credential->account_id, what,
                     pool);
}

acl_error_t *acl_credentials_history(apr_array_header_t **events,
                                     acl_store_t *store,
                                     const acl_event_query_t *query,
                                     apr_pool_t *pool)
{
    acl_db_t *db;

    if (query->user) {
        ACL_TRY(acl_name_check("user", query->user, pool));
    }
    ACL_TRY(acl_state_read(&db, store, pool));
    return acl_state_end(db,
                         acl_store_credential_events(events, db, query, pool));
}
