#include "httpd/log.h"

#include <apr_lib.h>
#include <apr_strings.h>
#include <http_log.h>
#include <http_protocol.h>

#include "httpd/access/error_document.h"
#include "httpd/access/headers.h"

APLOG_USE_MODULE(acl);

/* httpd cuts a line at 8 KiB, and the last pair must not be lost. */
enum { MAX_VALUE = 1536 };

/* Returns TEXT percent-encoded as a single word, or "-" if there is none. */
static const char *word(apr_pool_t *pool, const char *text)
{
    char *encoded;
    apr_size_t size = 0;

    if (!text || !*text) {
        return "-";
    }
    if (strcmp(text, "-") == 0) {
        return "%2D";
    }
    encoded = apr_palloc(pool, MAX_VALUE + sizeof("%00"));
    for (; *text && size < MAX_VALUE; text++) {
        if (apr_isalnum(*text) || strchr("/._-~@:,+", *text)) {
            encoded[size++] = *text;
        }
        else {
            size += (apr_size_t)apr_snprintf(encoded + size, sizeof("%00"),
                                             "%%%02X", (unsigned char)*text);
        }
    }
    encoded[size] = '\0';
    return encoded;
}

/* Returns SENTENCE in parentheses, for the end of a line. It may quote the
 * client, so each "=" is replaced: no part of it may look like a KEY=VALUE. */
static const char *remark(apr_pool_t *pool, const char *sentence)
{
    char *copy;

    if (!sentence) {
        return "";
    }
    copy = apr_pstrndup(pool, sentence, MAX_VALUE);
    for (char *c = copy; (c = strchr(c, '=')); c++) {
        *c = ':';
    }
    return apr_pstrcat(pool, " (", copy, ")", NULL);
}

int acl_log_failure(request_rec *r, const acl_error_t *error)
{
    ap_log_rerror(APLOG_MARK, APLOG_ERR, 0, r, "acl-error address=%s%s",
                  r->useragent_ip, remark(r->pool, error->message));
    return acl_failure_status(error);
}

static int needs_login(const acl_authz_result_t *authz)
{
    return authz->status == HTTP_UNAUTHORIZED && !authz->not_enforced;
}

static int refusal_level(int is_for_login)
{
    return is_for_login ? APLOG_INFO : APLOG_WARNING;
}

/* Returns the line that reports the refusal AUTHZ, allocated in R's pool. */
static const char *refusal_line(const request_rec *r,
                                const acl_authz_result_t *authz)
{
    const acl_access_result_t *access = authz->access;
    const char *tag = authz->not_enforced  ? "acl-observed"
                      : needs_login(authz) ? "acl-login-needed"
                                           : "acl-refused";

    return apr_psprintf(
        r->pool,
        "%s address=%s user=%s method=%s path=%s action=%s resource=%s "
        "reason=%s%s",
        tag, r->useragent_ip, word(r->pool, authz->identity->caller.user),
        word(r->pool, authz->method), word(r->pool, authz->path),
        word(r->pool, access->action), word(r->pool, access->resource),
        word(r->pool, access->reason), remark(r->pool, access->detail));
}

/* Whether the subrequest R is only httpd's lookup of its parent's PATH_INFO,
 * made to fill in PATH_TRANSLATED. Nobody looks at its status. */
static int translates_path_info(const request_rec *r)
{
    return r->method_number == M_GET && r->main->path_info
           && strcmp(r->uri, r->main->path_info) == 0;
}

void acl_log_defer_refusal(request_rec *r, const acl_authz_result_t *authz)
{
    acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    acl_deferred_refusal_t *deferred = &exchange->deferred;

    if (translates_path_info(r)) {
        return;
    }
    /* A listing may have any number of them, and only the last is kept. */
    if (deferred->pool) {
        apr_pool_clear(deferred->pool);
    }
    else {
        apr_pool_create(&deferred->pool, exchange->first->pool);
    }
    deferred->line = apr_pstrdup(deferred->pool, refusal_line(r, authz));
    deferred->needs_login = needs_login(authz);
}

void acl_log_authz_result(request_rec *r, acl_authz_result_t *authz)
{
    if (authz->logged) {
        return;
    }
    authz->logged = 1;
    if (authz->error) {
        acl_log_failure(r, authz->error);
    }
    else {
        ap_log_rerror(APLOG_MARK, refusal_level(needs_login(authz)), 0, r, "%s",
                      refusal_line(r, authz));
    }
}

void acl_log_mail_failure(void *server, const char *user, const char *why,
                          apr_pool_t *scratch)
{
    ap_log_error(APLOG_MARK, APLOG_ERR, 0, server, "acl-mail-failed user=%s%s",
                 word(scratch, user), remark(scratch, why));
}

void acl_log_event(void *baton, acl_event_t event, const char *user,
                   const char *detail)
{
    static const struct {
        const char *tag;
        int level;
    } events[] = {
        [ACL_EVENT_LOGIN] = {"acl-login", APLOG_NOTICE},
        [ACL_EVENT_LOGIN_FAILED] = {"acl-login-failed", APLOG_WARNING},
        [ACL_EVENT_THROTTLED] = {"acl-throttled", APLOG_WARNING},
        [ACL_EVENT_LOGOUT] = {"acl-logout", APLOG_NOTICE},
        [ACL_EVENT_NOTICE] = {"acl-notice", APLOG_WARNING},
    };
    const request_rec *r = baton;

    ap_log_rerror(APLOG_MARK, events[event].level, 0, r,
                  "%s address=%s user=%s%s", events[event].tag, r->useragent_ip,
                  word(r->pool, user), remark(r->pool, detail));
}

static const char *verdict_of(const acl_exchange_t *exchange)
{
    const acl_authz_result_t *refusal = exchange->refusal;

    if (refusal) {
        return refusal->error                         ? "error"
               : refusal->status == HTTP_UNAUTHORIZED ? "login"
                                                      : "deny";
    }
    if (!exchange->admitted) {
        return NULL;
    }
    return exchange->observed                 ? "observe"
           : exchange->preflight              ? "preflight"
           : exchange->admitted->status == OK ? "allow"
                                              : "overruled";
}

/* Sets the acl-verdict note for the access log. It also logs a subrequest's
 * refusal, since only now is it known whether that reached the client. */
static int log_transaction(request_rec *r)
{
    acl_exchange_t *exchange = acl_exchange_find(r);
    const request_rec *last = r;
    const acl_deferred_refusal_t *deferred;
    const char *decision;

    /* The module's pages, cache hits and bad URLs still have their cookies. */
    if (!(exchange && exchange->cleaned)
        && acl_server_conf_of(r->server)->location) {
        acl_headers_clean(r);
    }
    if (!exchange) {
        return DECLINED;
    }
    acl_error_document_unmask(exchange);
    deferred = &exchange->deferred;
    while (last->next) {
        last = last->next;
    }
    if (exchange->refusal && !exchange->refusal->logged
        && !ap_is_HTTP_ERROR(last->status) && last->status != HTTP_SEE_OTHER) {
        exchange->refusal = NULL;
    }
    if (exchange->refusal) {
        acl_log_authz_result(r, exchange->refusal);
    }
    decision = verdict_of(exchange);
    if (!exchange->refusal && deferred->line
        && (last->status == HTTP_UNAUTHORIZED
            || last->status == HTTP_FORBIDDEN)) {
        ap_log_rerror(APLOG_MARK, refusal_level(deferred->needs_login), 0, r,
                      "%s", deferred->line);
        decision = deferred->needs_login ? "login" : "deny";
    }
    for (; decision && r; r = r->next) {
        apr_table_addn(r->notes, "acl-verdict", decision);
    }
    return DECLINED;
}

void acl_log_register(void)
{
    ap_hook_log_transaction(log_transaction, NULL, NULL, APR_HOOK_FIRST);
}
