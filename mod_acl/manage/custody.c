#include "manage/custody.h"

#include <apr_cstr.h>

#include "account/credential.h"
#include "manage/json.h"
#include "manage/people.h"

acl_error_t *acl_custody_require(const acl_authority_t *authority,
                                 const char *user, apr_pool_t *pool)
{
    const acl_judge_t *judge = authority->judge;

    if (!user || !*user) {
        return acl_authority_require_admin(
            authority, "/", "do this for other people or for applications",
            pool);
    }
    if (!judge || (judge->user && acl_word_is(judge->user, user))) {
        return NULL;
    }
    return acl_user_require_manager(authority, user, pool);
}

acl_error_t *acl_custody_require_of(const acl_authority_t *authority,
                                    const acl_credential_t *credential,
                                    apr_pool_t *pool)
{
    int has_custody = 0;

    if (credential) {
        ACL_TRY(acl_authority_is_admin(&has_custody, authority, "/", pool));
    }
    if (!has_custody && credential && credential->kind == ACL_CREDENTIAL_LINK) {
        ACL_TRY(acl_authority_allows(&has_custody, authority, "share",
                                     credential->path, pool));
    }
    if (!has_custody && credential) {
        acl_error_t *error =
            acl_custody_require(authority, credential->user, pool);

        if (error && error->code != ACL_ERR_FORBIDDEN
            && error->code != ACL_ERR_NOT_FOUND) {
            return error;
        }
        has_custody = !error;
    }
    return has_custody ? NULL
                       : acl_error(pool, ACL_ERR_NOT_FOUND,
                                   "there is nothing with that id that %s may "
                                   "see",
                                   acl_authority_name(authority));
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
        *credential->factor != '\0', "address", credential->address, "created",
        acl_json_time(credential->created, pool), "used",
        acl_json_time(credential->used, pool), "until",
        acl_json_time(credential->expires, pool));
}
