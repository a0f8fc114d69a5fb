/* The redirects between a host and its AclLoginHost; authn/login_host.h tells
 * what they carry.
 *
 *   host        any gated URL, or /login   sets the random cookie
 *   login host  /login/host                has the person log in; makes a code
 *   host        /login/return              takes the code; sets its own cookie
 */
#include <apr_cstr.h>
#include <apr_strings.h>

#include "authn/login_host.h"
#include "util/name.h"
#include "util/urlencoded.h"
#include "web/login/render.h"

#define RETURN_URL "/login/return"

/* The login host's own URLs escape `next` once more, and must stay short enough
 * for httpd. */
enum { LONGEST_NEXT = 4000 };

static const char *host_url(const acl_html_page_t *page, const char *receiver,
                            const char *state)
{
    const char *next = acl_web_escape(page->next, page->pool);

    return apr_pstrcat(
        page->pool, page->request->settings->prefix,
        ACL_HOST_URL "?host=", acl_web_escape(receiver, page->pool),
        "&state=", acl_web_escape(state, page->pool),
        "&next=", strlen(next) <= LONGEST_NEXT ? next : "/", NULL);
}

acl_error_t *acl_html_page_leave_for_login_host(acl_html_page_t *page,
                                                const char *ask)
{
    const acl_web_request_t *request = page->request;
    const char *cookie;
    const char *state;

    if (!page->authn->secure) {
        page->status = 403;
        return acl_html_page_show_message(
            page, N_("You cannot log in here"),
            N_("Logging in works only over HTTPS. Put https:// at the start of "
               "the address."));
    }
    state = acl_login_host_state(&cookie, page->authn, page->pool);
    acl_html_page_set_cookie(page, cookie);
    acl_web_redirect(
        page->response,
        apr_pstrcat(
            page->pool, request->settings->login.host,
            host_url(page, acl_name_fold(request->origin, page->pool), state),
            *ask ? "&ask=" : "", ask, NULL));
    return NULL;
}

static const char *receiver_in(const apr_table_t *params,
                               const acl_web_request_t *request)
{
    const char *origin = apr_table_get(params, "host");

    return request->authn->secure
                   && acl_array_has(request->settings->login.receivers, origin)
               ? origin
               : NULL;
}

const char *acl_html_page_receiver(const acl_html_page_t *page)
{
    const char *own =
        apr_cstr_skip_prefix(page->next, page->request->settings->prefix);
    const char *query =
        own ? apr_cstr_skip_prefix(own, ACL_HOST_URL "?") : NULL;
    apr_table_t *params;

    return query && !acl_params_parse(&params, query, strlen(query), page->pool)
               ? receiver_in(params, page->request)
               : NULL;
}

/* The page to show before the login is passed on, or NULL for none. */
static const char *first_page(const acl_html_page_t *page)
{
    static const char *const pages[][2] = {
        {"again", ACL_LOGIN_URL "?again=1"},
        {"other", ACL_LOGIN_URL},
        {"out", ACL_LOGIN_URL "?out=1"},
        {"factor", ACL_FACTOR_URL},
    };

    for (int i = 0; i < ACL_COUNT(pages); i++) {
        if (strcmp(acl_html_page_param(page, "ask"), pages[i][0]) == 0) {
            return pages[i][1];
        }
    }
    return page->request->identity->proof == ACL_AUTHN_SESSION ? NULL
                                                               : ACL_LOGIN_URL;
}

static acl_error_t *get_host(acl_web_response_t *response,
                             const acl_web_request_t *request)
{
    acl_html_page_t *page;
    const char *receiver;
    const char *state;
    const char *code;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    receiver = receiver_in(page->params, request);
    state = acl_html_page_param(page, "state");
    if (!receiver) {
        acl_authn_log(page->authn, ACL_EVENT_NOTICE,
                      request->identity->caller.user,
                      apr_psprintf(page->pool,
                                   "no login is passed to \"%.200s\": neither "
                                   "AclLoginFor nor a virtual host with "
                                   "AclLoginHost names it",
                                   acl_html_page_param(page, "host")));
        page->status = 403;
        return acl_html_page_show_message(
            page, N_("You cannot log in here"),
            N_("The site that sent you is not one of those that share this "
               "login."));
    }
    if (first_page(page)) {
        acl_html_page_lead_to(page, first_page(page),
                              host_url(page, receiver, state));
        return NULL;
    }
    ACL_TRY(
        acl_login_host_code(&code, page->authn, receiver, state, page->pool));
    acl_web_redirect(
        response, apr_pstrcat(page->pool, receiver, request->settings->prefix,
                              RETURN_URL "?code=", code, "&next=",
                              acl_web_escape(page->next, page->pool), NULL));
    return NULL;
}

static acl_error_t *get_return(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    acl_html_page_t *page;
    const char *cookie;
    acl_error_t *error;

    if (!request->settings->login.host || !request->authn->secure) {
        return acl_error(request->pool, ACL_ERR_NOT_FOUND,
                         "there is no such page");
    }
    ACL_TRY(acl_html_page_begin(&page, response, request));
    error = acl_login_host_accept(
        &cookie, page->authn, acl_name_fold(request->origin, page->pool),
        acl_html_page_param(page, "code"), page->pool);
    if (!error) {
        acl_html_page_set_cookie(page, cookie);
        acl_html_page_set_cookie(
            page,
            acl_cookie_header(page->authn, ACL_COOKIE_LOGIN, NULL, page->pool));
    }
    else if (error->code == ACL_ERR_CREDENTIALS) {
        /* Without a new login, the same session would come back for ever. */
        return acl_html_page_leave_for_login_host(page, "again");
    }
    else if (error->code == ACL_ERR_CONFLICT) {
        /* Tabs that left at the same moment have each set their own cookie. */
        return acl_html_page_leave_for_login_host(page, "");
    }
    else if (request->identity->proof != ACL_AUTHN_SESSION) {
        acl_html_page_fail(page, error, 0);
        acl_html_page_set(page, "login_url",
                          acl_html_page_url(page, ACL_LOGIN_URL, page->next));
        return acl_html_page_show_message(
            page, N_("The login did not arrive"),
            N_("If this happens again, allow cookies for this site."));
    }
    acl_web_redirect(response, page->next);
    return NULL;
}

const acl_web_page_t acl_web_host_pages[] = {
    {"GET", ACL_HOST_URL, get_host},
    {"GET", RETURN_URL, get_return},
    {NULL, NULL, NULL},
};
