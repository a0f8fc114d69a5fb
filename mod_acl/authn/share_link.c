#include "authn/share_link.h"

#include <apr_strings.h>

#include "authn/lookup.h"
#include "credential/secret.h"
#include "engine/decide.h"
#include "util/path.h"
#include "util/unicode.h"
#include "authn/directory_groups.h"

/* The cookie is secrets, newest first, with a dot between them. */
enum { MOST_LINKS = 8, STRIDE = ACL_SECRET_SIZE + 1 };

/* The secrets (strings) in AUTHN's cookies for share links, newest first. */
static apr_array_header_t *opened_links(const acl_authn_request_t *authn,
                                        apr_pool_t *pool)
{
    const apr_array_header_t *cookies =
        acl_cookie_values(authn, ACL_COOKIE_LINKS, pool);
    apr_array_header_t *secrets = acl_array_make(pool);

    for (int i = 0; i < cookies->nelts; i++) {
        const char *cookie = acl_array_at(cookies, i);
        apr_size_t count = (strlen(cookie) + 1) / STRIDE;

        for (apr_size_t n = 0; n < count && n < MOST_LINKS; n++) {
            acl_array_add(secrets, apr_pstrmemdup(pool, cookie + n * STRIDE,
                                                  ACL_SECRET_SIZE));
        }
    }
    return secrets;
}

/* Looks up the link whose secret stands in AUTHN's query, if one does. */
static acl_error_t *find_in_query(acl_credential_lookup_t *found,
                                  const acl_authn_request_t *authn,
                                  apr_pool_t *pool)
{
    const char *query = authn->query;
    const char *at = query ? strstr(query, ACL_LINK_PARAMETER) : NULL;

    *found = (acl_credential_lookup_t){0};
    if (!at || (at > query && at[-1] != '&')) {
        return NULL;
    }
    at += strlen(ACL_LINK_PARAMETER);
    return acl_lookup(found, authn, ACL_CREDENTIAL_LINK, at, strcspn(at, "&"),
                      pool);
}

/* Whether LINK is meant for the URL path PATH. Behind a route or a `host` line,
 * the link's own path is not a URL's, so its target is compared too. */
static int suits(const acl_credential_t *link, const char *path,
                 apr_pool_t *pool)
{
    const char *target =
        apr_pstrmemdup(pool, link->target, strcspn(link->target, "?#"));

    path = acl_nfc(path, pool);
    return acl_path_within(path, link->path)
           || (!acl_path_parse(&target, target, pool)
               && acl_path_within(path, target));
}

acl_error_t *acl_share_link_pick(const acl_credential_t **link,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool)
{
    const apr_array_header_t *secrets = opened_links(authn, pool);
    acl_credential_lookup_t found;

    ACL_TRY(find_in_query(&found, authn, pool));
    if (found.known) {
        *link = &found.known->credential;
        return NULL;
    }
    *link = NULL;
    for (int i = 0; i < secrets->nelts; i++) {
        ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_LINK,
                           acl_array_at(secrets, i), ACL_SECRET_SIZE, pool));
        if (found.known
            && (!authn->path
                || suits(&found.known->credential, authn->path, pool))) {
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
    acl_caller_t caller = {.address = authn->address, .now = authn->now};
    acl_evaluator_t *evaluator;
    acl_decision_t decision;

    ACL_TRY(acl_directory_groups_bind(&caller, authn, link, pool));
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
    const apr_array_header_t *opened = opened_links(authn, pool);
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
    for (int i = 0; i < opened->nelts && secrets->nelts < MOST_LINKS; i++) {
        const char *earlier = acl_array_at(opened, i);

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

const char *acl_share_link_direct(const char *target, const char *secret,
                                  apr_pool_t *pool)
{
    const char *url = apr_pstrmemdup(pool, target, strcspn(target, "#"));

    return apr_pstrcat(pool, url, strchr(url, '?') ? "&" : "?",
                       ACL_LINK_PARAMETER, secret, NULL);
}
