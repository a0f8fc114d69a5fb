#include "manage/read/json.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "credential/credential.h"
#include "manage/edit/definition.h"
#include "manage/edit/grant.h"
#include "policy/print.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

json_t *acl_json_text(const char *text, apr_pool_t *pool)
{
    static const char replacement[] = "\xef\xbf\xbd";
    json_t *value = text ? json_string(text) : json_null();
    char *mended;
    char *end;

    if (value || !text) {
        return value;
    }
    end = mended = apr_pcalloc(pool, strlen(text) * strlen(replacement) + 1);
    while (*text) {
        int length = acl_utf8_length(text);

        end = length ? mempcpy(end, text, (size_t)length)
                     : stpcpy(end, replacement);
        text += length ? length : 1;
    }
    return json_string(mended);
}

json_t *acl_json_time(acl_time_t time, apr_pool_t *pool)
{
    return time && time != ACL_TIME_DAWN
               ? json_string(acl_time_print(time, pool))
               : json_null();
}

json_t *acl_json_string(const void *item, apr_pool_t *pool)
{
    return acl_json_text(item, pool);
}

json_t *acl_json_path(const void *item, apr_pool_t *pool)
{
    return item ? json_string(acl_path_print(item, pool)) : json_null();
}

json_t *acl_json_array(const apr_array_header_t *items, acl_json_fn *form,
                       apr_pool_t *pool)
{
    json_t *array = json_array();

    for (int i = 0; items && i < items->nelts; i++) {
        if (json_array_append_new(array, form(acl_array_at(items, i), pool))
            != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

json_t *acl_json_page(const acl_page_t *page, acl_json_fn *form,
                      apr_pool_t *pool)
{
    return json_pack("{so ss?}", "items",
                     acl_json_array(page->items, form, pool), "next",
                     page->next);
}

/* OBJECT with the members of MORE, which is released. */
static json_t *joined(json_t *object, json_t *more)
{
    if (json_object_update_new(object, more) != 0) {
        json_decref(object);
        return NULL;
    }
    return object;
}

static json_t *origin(const void *item, apr_pool_t *pool)
{
    const acl_statement_t *statement = item;

    return json_pack(
        "{so so}", "source",
        acl_json_text(statement ? statement->source : NULL, pool), "line",
        statement && statement->line ? json_integer(statement->line)
                                     : json_null());
}

static const char *name_in(const char *subject)
{
    return strchr(subject, ':') + 1;
}

/* Grants and resources */

static json_t *dates(const acl_statement_t *grant, apr_pool_t *pool)
{
    return json_pack("{so so so so so so sb}", "start",
                     acl_json_time(acl_grant_start(grant), pool), "end",
                     acl_json_time(acl_grant_end(grant), pool), "from",
                     acl_json_time(grant->from, pool), "until",
                     acl_json_time(grant->until, pool), "manual_from",
                     acl_json_time(grant->manual_from, pool), "manual_until",
                     acl_json_time(grant->manual_until, pool), "corrected",
                     grant->corrected == ACL_YES);
}

json_t *acl_json_grant(const void *item, apr_pool_t *pool)
{
    const acl_grant_info_t *access = item;
    const acl_statement_t *grant = access->grant;
    json_t *object = json_pack("{sI ss so ss ss? ss ss? sb}", "id",
                               (json_int_t)grant->id, "role", grant->role,
                               "resource", acl_json_path(grant->about, pool),
                               "subject", grant->other, "name", access->name,
                               "state", acl_access_state_name(access->state),
                               "net", grant->net, "mfa", grant->mfa == ACL_YES);

    object = joined(joined(object, dates(grant, pool)), origin(grant, pool));
    return joined(object,
                  json_pack("{sb sb sb sb so}", "inherited", access->inherited,
                            "may_change", access->may_change, "may_end",
                            access->may_end, "last_owner", access->last_owner,
                            "colleagues",
                            acl_json_array(access->colleagues,
                                           acl_json_colleague, pool)));
}

json_t *acl_json_deny(const void *item, apr_pool_t *pool)
{
    const acl_statement_t *deny = item;

    return joined(json_pack("{sI ss so ss}", "id", (json_int_t)deny->id,
                            "action", deny->role, "resource",
                            acl_json_path(deny->about, pool), "subject",
                            deny->other),
                  origin(deny, pool));
}

json_t *acl_json_resource(const void *item, apr_pool_t *pool)
{
    const acl_resource_info_t *info = item;
    json_t *object = json_pack(
        "{so ss? ss? ss? ss? sb sb sb sb sb so so}", "path",
        acl_json_path(info->path, pool), "type", info->type, "own_type",
        info->own_type, "status", info->status, "own_status", info->own_status,
        "inherit", info->inherits, "registered", info->registered,
        "has_children", info->has_children, "may_share", info->may_share,
        "may_publish", info->may_publish, "links",
        acl_json_array(info->links, acl_json_path, pool), "sources",
        acl_json_array(info->sources, origin, pool));

    if (!info->roles) {
        return object;
    }
    return joined(
        object,
        json_pack(
            "{so so so so so}", "judged_as",
            acl_json_path(info->judged_as, pool), "denies",
            acl_json_array(info->denies, acl_json_deny, pool), "roles",
            acl_json_array(info->roles, acl_json_role, pool), "statuses",
            acl_json_array(info->statuses, acl_json_string, pool), "grant_days",
            info->grant_days ? json_integer(info->grant_days) : json_null()));
}

/* People */

static json_t *subject_ties(const acl_subject_info_t *info, apr_pool_t *pool)
{
    return json_pack("{so so sb}", "groups",
                     acl_json_array(info->groups, acl_json_string, pool),
                     "sources", acl_json_array(info->sources, origin, pool),
                     "may_manage", info->may_manage);
}

json_t *acl_json_user(const void *item, apr_pool_t *pool)
{
    static const acl_statement_t no_account = {0};
    const acl_subject_info_t *user = item;
    const acl_statement_t *account = user->merged ? user->merged : &no_account;

    return joined(json_pack("{ss ss ss? ss? ss? so so sb sb sb sb sb}", "user",
                            user->name, "subject", user->subject, "name",
                            account->name, "email", account->email, "net",
                            account->net, "from",
                            acl_json_time(account->from, pool), "until",
                            acl_json_time(account->until, pool), "disabled",
                            account->disabled == ACL_YES, "locked",
                            account->locked == ACL_YES, "has_account",
                            user->merged != NULL, "has_password",
                            user->has_password, "has_factor", user->has_factor),
                  subject_ties(user, pool));
}

json_t *acl_json_group(const void *item, apr_pool_t *pool)
{
    const acl_subject_info_t *group = item;

    return joined(
        json_pack("{ss ss}", "group", group->name, "subject", group->subject),
        subject_ties(group, pool));
}

json_t *acl_json_member(const void *item, apr_pool_t *pool)
{
    const acl_statement_t *member = item;

    return joined(json_pack("{ss ss}", "group", name_in(member->other),
                            "subject", member->about),
                  origin(member, pool));
}

json_t *acl_json_colleague(const void *item, apr_pool_t *pool)
{
    const acl_statement_t *line = item;

    return joined(json_pack("{ss ss ss}", "owner", name_in(line->other), "role",
                            line->role, "subject", line->about),
                  origin(line, pool));
}

json_t *acl_json_suggestion(const void *item, apr_pool_t *pool)
{
    const acl_suggestion_t *suggestion = item;

    return json_pack("{ss so}", "subject", suggestion->subject, "name",
                     acl_json_text(suggestion->name, pool));
}

json_t *acl_json_admin_rights(const void *item, apr_pool_t *pool)
{
    const acl_admin_rights_t *admin_rights = item;

    return json_pack("{sb sb sb sb sb sb so}", "admin", admin_rights->admin,
                     "manage_users", admin_rights->manage_users, "read_users",
                     admin_rights->read_users, "manage_roles",
                     admin_rights->manage_roles, "read_logs",
                     admin_rights->read_logs, "delegate",
                     admin_rights->delegate, "perimeters",
                     acl_json_array(admin_rights->scopes, acl_json_path, pool));
}

/* Rules */

static json_t *right_name(const void *item, apr_pool_t *pool)
{
    const acl_right_t *right = item;

    return json_string(
        apr_pstrcat(pool, right->name, acl_reach_suffix(right->reach), NULL));
}

json_t *acl_json_role(const void *item, apr_pool_t *pool)
{
    const acl_role_t *role = item;

    return joined(json_pack("{ss so sb}", "name", role->spelling, "rights",
                            acl_json_array(role->rights, right_name, pool),
                            "built_in", !role->statement),
                  origin(role->statement, pool));
}

json_t *acl_json_network(const acl_rules_t *rules, const acl_network_t *network,
                         apr_pool_t *pool)
{
    const apr_array_header_t *statements =
        acl_definitions_of(rules, ACL_KIND_NETWORK, network->name, pool);

    return json_pack("{ss so so}", "name", network->spelling, "ranges",
                     acl_json_array(acl_definitions_words(statements, pool),
                                    acl_json_string, pool),
                     "sources", acl_json_array(statements, origin, pool));
}

static json_t *default_grant(const void *item, apr_pool_t *pool)
{
    const acl_default_grant_t *grant = item;

    return json_pack("{ss so}", "role", grant->role, "subject",
                     acl_json_text(grant->subject, pool));
}

json_t *acl_json_type(const acl_rules_t *rules, const acl_type_t *type,
                      apr_pool_t *pool)
{
    return json_pack(
        "{ss sb sb ss? so so}", "name", type->name, "secured",
        type->secured != ACL_NO, "part_of", type->part_of != ACL_NO, "creator",
        type->creator, "defaults",
        acl_json_array(type->defaults, default_grant, pool), "sources",
        acl_json_array(
            acl_definitions_of(rules, ACL_KIND_TYPE, type->name, pool), origin,
            pool));
}

json_t *acl_json_definitions(const acl_rules_t *rules, acl_kind_t kind,
                             apr_pool_t *pool)
{
    const apr_array_header_t *items =
        kind == ACL_KIND_TYPE ? rules->types : rules->networks;
    json_t *array;

    if (kind == ACL_KIND_ROLE) {
        return acl_json_array(rules->roles, acl_json_role, pool);
    }
    array = json_array();
    for (int i = 0; i < items->nelts; i++) {
        json_t *one =
            kind == ACL_KIND_TYPE
                ? acl_json_type(rules, acl_array_at(items, i), pool)
                : acl_json_network(rules, acl_array_at(items, i), pool);

        if (json_array_append_new(array, one) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

/* The history */

static json_t *policy_line(const acl_statement_t *statement, apr_pool_t *pool)
{
    return acl_json_text(
        statement ? acl_statement_print(statement, pool) : NULL, pool);
}

static json_t *key_of_statement(const char *key, apr_pool_t *pool)
{
    return acl_is_path_or_pattern(key) ? acl_json_path(key, pool)
                                       : acl_json_text(*key ? key : NULL, pool);
}

json_t *acl_json_entry(const void *item, apr_pool_t *pool)
{
    const acl_audit_entry_t *entry = item;
    const acl_statement_t *statement = acl_entry_statement(entry);
    const char *kind = acl_kind_name(statement->kind);
    const char *action = entry->before ? "changed" : "added";

    return joined(json_pack("{sI sI so so so so ss so so ss so so}", "id",
                            (json_int_t)entry->id, "change",
                            (json_int_t)entry->change, "at",
                            acl_json_time(entry->at, pool), "actor",
                            acl_json_text(entry->actor, pool), "address",
                            acl_json_text(entry->address, pool), "note",
                            acl_json_text(entry->note, pool), "kind", kind,
                            "about", key_of_statement(statement->about, pool),
                            "other", key_of_statement(statement->other, pool),
                            "action", entry->after ? action : "removed",
                            "before", policy_line(entry->before, pool), "after",
                            policy_line(entry->after, pool)),
                  origin(statement, pool));
}

static json_t *text_or_null(const char *text, apr_pool_t *pool)
{
    return acl_json_text(*text ? text : NULL, pool);
}

json_t *acl_json_credential(const void *item, apr_pool_t *pool)
{
    const acl_credential_t *credential = item;
    int is_session = credential->kind == ACL_CREDENTIAL_SESSION;

    return json_pack(
        "{ss ss so so so so so so sb ss so so so}", "id", credential->id,
        "kind", acl_credential_kind_name(credential->kind), "user",
        text_or_null(credential->user, pool), "name",
        text_or_null(is_session ? "" : credential->label, pool), "agent",
        text_or_null(is_session ? credential->label : "", pool), "path",
        *credential->path ? acl_json_path(credential->path, pool) : json_null(),
        "actions",
        *credential->actions
            ? acl_json_array(apr_cstr_split(credential->actions, ",", 0, pool),
                             acl_json_string, pool)
            : json_null(),
        "target", text_or_null(credential->target, pool), "mfa",
        *credential->factor && credential->factor_use != ACL_FACTOR_DEFERRED,
        "address", credential->address, "created",
        acl_json_time(credential->created, pool), "used",
        acl_json_time(credential->used, pool), "until",
        acl_json_time(credential->expires, pool));
}
