/* The page on which a user who was refused asks for access. */
#include <apr_strings.h>

#include "authn/throttle.h"
#include "manage/edit/access_request.h"
#include "util/path.h"
#include "web/login/render.h"
#include "web/mail/letters.h"

#define REQUEST_URL "/request"

static const acl_rate_t per_user = {"access-request", 10, 3600};

/* This depends on the configuration alone, and so shows nothing about PATH. */
static int may_ask(const acl_web_request_t *request, const char *path)
{
    const apr_array_header_t *tops = request->settings->login.request_paths;
    const acl_identity_t *identity = request->identity;

    if (!identity->caller.user || identity->proof == ACL_AUTHN_TOKEN) {
        return 0;
    }
    for (int i = 0; tops && i < tops->nelts; i++) {
        if (acl_path_within(path, acl_array_at(tops, i))) {
            return 1;
        }
    }
    return 0;
}

const char *acl_html_page_request_url(const acl_html_page_t *page)
{
    const acl_access_result_t *refused = page->request->refused;

    if (!refused || refused->is_final || !refused->user || !refused->resource
        || !refused->action || !may_ask(page->request, refused->resource)) {
        return NULL;
    }
    return acl_html_page_url(
        page,
        apr_pstrcat(page->pool, REQUEST_URL "?resource=",
                    acl_web_escape(refused->resource, page->pool), "&action=",
                    acl_web_escape(refused->action, page->pool), NULL),
        page->next);
}

/* Another module knows nothing of an account that is disabled or out of date.
 */
static acl_error_t *begin(acl_html_page_t **page, acl_access_wish_t *wish,
                          acl_web_response_t *response,
                          const acl_web_request_t *request)
{
    const acl_authn_request_t *authn = request->authn;
    apr_pool_t *pool = request->pool;
    acl_account_t account;
    int usable = 0;

    ACL_TRY(acl_html_page_begin(page, response, request));
    *wish = (acl_access_wish_t){
        .action = acl_html_page_param(*page, "action"),
        .reason = acl_html_page_param(*page, "reason"),
        .language = acl_catalogue_language(acl_web_catalogue(request)),
    };
    if (!acl_path_canonical(&wish->path, acl_html_page_param(*page, "resource"),
                            pool)
        && may_ask(request, wish->path)) {
        ACL_TRY(acl_account_read(&account, authn->view,
                                 request->identity->caller.user, pool));
        ACL_TRY(acl_account_is_usable(&usable, &account, authn->view,
                                      &authn->address, authn->now, pool));
    }
    return usable ? NULL
                  : acl_error(pool, ACL_ERR_FORBIDDEN,
                              "you cannot ask for access to this");
}

static acl_error_t *show_form(acl_html_page_t *page,
                              const acl_access_wish_t *wish)
{
    acl_html_page_set(page, "resource", wish->path);
    acl_html_page_set(page, "action", wish->action);
    acl_html_page_set(page, "reason", wish->reason);
    acl_html_page_set(page, "longest", apr_itoa(page->pool, ACL_MAX_REASON));
    return acl_html_page_show(page, "request", N_("Ask for access"), NULL);
}

static acl_error_t *get_request(acl_web_response_t *response,
                                const acl_web_request_t *request)
{
    acl_access_wish_t wish;
    acl_html_page_t *page;

    ACL_TRY(begin(&page, &wish, response, request));
    return show_form(page, &wish);
}

static acl_error_t *ask(int *wait, const acl_html_page_t *page,
                        const acl_access_wish_t *wish)
{
    const acl_actor_t actor = {.caller = &page->request->identity->caller};
    const acl_credential_t *made;

    ACL_TRY(acl_throttle_count(wait, page->authn, &per_user, actor.caller->user,
                               page->pool));
    if (*wait) {
        return acl_error(page->pool, ACL_ERR_THROTTLED,
                         "too many requests; please try again later");
    }
    ACL_TRY(acl_access_request_make(&made, acl_store_of(page->authn->view),
                                    &actor, wish, page->pool));
    if (made) {
        acl_mail_access_request(page->request, made);
    }
    return NULL;
}

/* The time of the answer does not show how many people were told. */
static acl_error_t *post_request(acl_web_response_t *response,
                                 const acl_web_request_t *request)
{
    apr_time_t started = apr_time_now();
    acl_access_wish_t wish;
    acl_html_page_t *page;
    acl_error_t *error;
    int wait = 0;

    ACL_TRY(begin(&page, &wish, response, request));
    error = ask(&wait, page, &wish);
    if (error) {
        acl_html_page_fail(page, error, wait);
        return show_form(page, &wish);
    }
    acl_store_release(page->authn->view);
    acl_throttle_even_out(page->authn, started);
    return acl_html_page_show_message(
        page, N_("Your request is on its way"),
        N_("Whoever may give access there can see it now. Try the page again "
           "once they have answered."));
}

const acl_web_page_t acl_web_request_pages[] = {
    {"GET", REQUEST_URL, get_request},
    {"POST", REQUEST_URL, post_request},
    {NULL, NULL, NULL},
};
