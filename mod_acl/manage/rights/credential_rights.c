#include "manage/rights/credential_rights.h"

#include "manage/edit/subject.h"

acl_error_t *acl_credentials_require_access(const acl_admin_ctx_t *admin,
                                            const char *user, apr_pool_t *pool)
{
    const acl_evaluator_t *evaluator = admin->evaluator;

    if (!user || !*user) {
        return acl_admin_require_full(
            admin, "/", "do this for other people or for applications", pool);
    }
    if (!evaluator || (evaluator->user && acl_word_is(evaluator->user, user))) {
        return NULL;
    }
    return acl_user_require_manager(admin, user, pool);
}

acl_error_t *acl_credential_require_access(const acl_admin_ctx_t *admin,
                                           const acl_credential_t *credential,
                                           apr_pool_t *pool)
{
    int has_access = 0;

    if (credential) {
        ACL_TRY(acl_admin_is_full(&has_access, admin, "/", pool));
    }
    if (!has_access && credential && credential->kind == ACL_CREDENTIAL_LINK) {
        ACL_TRY(acl_admin_allows(&has_access, admin, "share", credential->path,
                                 pool));
    }
    if (!has_access && credential) {
        acl_error_t *error =
            acl_credentials_require_access(admin, credential->user, pool);

        if (error && error->code != ACL_ERR_FORBIDDEN
            && error->code != ACL_ERR_NOT_FOUND) {
            return error;
        }
        has_access = !error;
    }
    return has_access ? NULL
                      : acl_error(pool, ACL_ERR_NOT_FOUND,
                                  "there is nothing with that id that %s may "
                                  "see",
                                  acl_admin_name(admin));
}
