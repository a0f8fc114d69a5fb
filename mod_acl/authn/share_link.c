#include "authn/share_link.h"

#include <apr_strings.h>

#include "authn/lookup.h"
#include "credential/secret.h"
#include "engine/decide.h"
#include "util/path.h"

/* The cookie is secrets, newest first, with a dot between them. */
enum { MOST_LINKS = 8, STRIDE = ACL_SECRET_SIZE + 1 };

static int count_links(acl_cookie_t cookie)
{
    apr_size_t count = (cookie.size + 1) / STRIDE;

    return count > MOST_LINKS ? MOST_LINKS : (int)count;
}

static const char *link_at(acl_cookie_t cookie, apr_size_t index)
{
    return cookie.text + index * STRIDE;
}

/* Behind a route the resource's path is not the URL's, but the target's is. */
static int suits(const acl_credential_t *link, const char *path)
{
    apr_size_t size = strcspn(link->target, "?#");

    return acl_path_within(path, link->path)
           || (strncmp(path, link->target, size) == 0 && !path[size]);
}

acl_error_t *acl_share_link_pick(const acl_credential_t **link,
                                 const acl_authn_request_t *authn,
                                 acl_cookie_t cookie, apr_pool_t *pool)
{
    *link = NULL;
    for (int i = 0; i < count_links(cookie); i++) {
        acl_credential_lookup_t found;

        ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_LINK,
                           link_at(cookie, i), ACL_SECRET_SIZE, pool));
        if (found.known
            && (!authn->path || suits(&found.known->credential, authn->path))) {
            *link = &found.known->credential;
            break;
        }
        if (found.known && !*link) {
            *link = &found.known->credential;
        }
    }
    return NULL;
}

/* Whether LINK still lets AUTHN see anything: its maker may have lost that. */
static acl_error_t *still_opens(int *opens, const acl_credential_t *link,
                                const acl_authn_request_t *authn,
                                apr_pool_t *pool)
{
    acl_caller_t caller = {.address = authn->address,
                           .now = authn->now,
                           .link_maker = link->user,
                           .link_path = link->path};
    acl_evaluator_t *evaluator;
    acl_decision_t decision;

    ACL_TRY(acl_evaluator_make(&evaluator, authn->view, &caller, pool));
    ACL_TRY(acl_decide(&decision, evaluator, "view", link->path, pool));
    *opens = decision.allowed;
    return NULL;
}

acl_error_t *acl_share_link_open(const char **cookie, const char **target,
                                 const acl_authn_request_t *authn,
                                 const char *secret, apr_pool_t *pool)
{
    apr_array_header_t *secrets = acl_array_make(pool);
    acl_cookie_t cookies[ACL_COOKIE_COUNT];
    acl_credential_lookup_t found;
    int opens = 0;

    ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_LINK, secret,
                       strlen(secret), pool));
    if (found.known) {
        ACL_TRY(still_opens(&opens, &found.known->credential, authn, pool));
    }
    if (!opens) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "this link has expired or was withdrawn");
    }
    *target = found.known->credential.target;
    acl_array_add(secrets, secret);
    acl_cookies_read(cookies, authn);
    for (int i = 0; i < count_links(cookies[ACL_COOKIE_LINKS])
                    && secrets->nelts < MOST_LINKS;
         i++) {
        const char *earlier = apr_pstrmemdup(
            pool, link_at(cookies[ACL_COOKIE_LINKS], i), ACL_SECRET_SIZE);

        ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_LINK, earlier,
                           ACL_SECRET_SIZE, pool));
        if (found.known && !acl_array_has(secrets, earlier)) {
            acl_array_add(secrets, earlier);
        }
    }
    *cookie = acl_cookie_header(authn, ACL_COOKIE_LINKS,
                                apr_array_pstrcat(pool, secrets, '.'), pool);
    return NULL;
}
