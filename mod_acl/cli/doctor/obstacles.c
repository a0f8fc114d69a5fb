/* Requests that are refused although the operator means to allow them: because
 * httpd has rules of its own, or because the policy overrules one of those. */
#include "cli/doctor/site.h"

#include <unistd.h>

#include <apr_strings.h>

#include "cli/doctor/front_controller.h"
#include "engine/host.h"
#include "engine/route/route.h"
#include "policy/expect.h"
#include "policy/print.h"
#include "util/path.h"
#include "util/set.h"

#define ACME_PATH "/.well-known/acme-challenge"

static int is_require(const acl_directive_t *line, const char *provider)
{
    return acl_word_is(line->name, "Require")
           && strcmp(acl_directive_word(line, 0), provider) == 0;
}

/* Whether a line of LINES in SCOPE is NAME with WORD as its first argument. */
static int scope_has(const apr_array_header_t *lines,
                     const acl_directive_t *scope, const char *name,
                     const char *word)
{
    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);

        if (acl_word_is(line->name, name)
            && acl_word_is(acl_directive_word(line, 0), word)
            && acl_directive_scope(line) == scope) {
            return 1;
        }
    }
    return 0;
}

void acl_doctor_check_leftovers(acl_doctor_t *doctor,
                                const apr_array_header_t *lines)
{
    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);

        if (acl_doctor_concerns(doctor, line)
            && (is_require(line, "valid-user") || is_require(line, "user")
                || is_require(line, "group"))
            && !scope_has(lines, acl_directive_scope(line), "Require", "acl")) {
            acl_doctor_report(
                doctor, ACL_DOCTOR_WARNING, "leftover-require",
                acl_doctor_text(
                    doctor,
                    "\"%s\" (%s) still applies on top of the policy, so a "
                    "grant alone lets nobody in there.",
                    acl_directive_text(line, doctor->pool), line->place),
                "Once the policy says the same, remove it with its AuthType, "
                "AuthName and AuthUserFile.");
        }
    }
}

/* Reports URL, which REASON says is meant for a program, if it is closed. */
static acl_error_t *check_probe(acl_doctor_t *doctor, acl_view_t *view,
                                const acl_site_t *site, const char *url,
                                const char *reason, apr_hash_t *seen)
{
    apr_pool_t *pool = doctor->pool;
    const apr_array_header_t *lines = acl_site_directives(site, url, pool);
    acl_check_t check = {.is_request = 1,
                         .action = "GET",
                         .path = acl_path_print(url, pool),
                         .caller = {.now = acl_time_now(), .host = site->name}};
    const acl_rules_t *rules;
    acl_check_result_t result;
    const char *word;
    int is_mandatory = 0;

    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);

        if (acl_word_is(line->name, "AclMandatory")) {
            is_mandatory = acl_word_is(acl_directive_word(line, 0), "On");
        }
    }
    ACL_TRY(acl_address_parse(&check.caller.address, "127.0.0.1", pool));
    ACL_TRY(acl_check_run(&result, view, &check, 0, pool));
    ACL_TRY(acl_view_rules(&rules, view, pool));
    word = acl_path_word(
        acl_host_resource(acl_host_root(rules, site->name), url, pool), pool);
    if (is_mandatory && !result.allowed && acl_set_add(seen, word)) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "probe-closed",
            acl_doctor_text(doctor, "%s is closed under AclMandatory, so %s.",
                            acl_path_print(url, pool), reason),
            acl_doctor_text(doctor,
                            "httpd's own Require lines go on applying if you "
                            "add: grant viewer %s to anyone",
                            word));
    }
    return NULL;
}

/* The URL that LINE is about, if it opens one without asking for a login. */
static const char *opened_by(const acl_site_t *site,
                             const acl_directive_t *line, apr_pool_t *pool)
{
    const acl_directive_t *scope = acl_directive_scope(line);
    int opens = (is_require(line, "all")
                 && acl_word_is(acl_directive_word(line, 1), "granted"))
                || is_require(line, "local") || is_require(line, "ip");
    const char *url;

    if (!opens || !scope || !acl_word_is(scope->name, "<Location")
        || (line->host && line->host != site->host)
        || scope_has(site->server->directives, scope, "Require", "acl")
        || acl_path_canonical(&url, acl_directive_word(scope, 0), pool)) {
        return NULL;
    }
    return url[1] ? url : NULL;
}

static acl_error_t *check_site(acl_doctor_t *doctor, acl_view_t *view,
                               const acl_site_t *site, apr_hash_t *seen)
{
    static const char *const health_checks[] = {
        "/health",     "/healthz",    "/healthcheck",      "/health.html",
        "/health.txt", "/health.php", "/healthcheck.html", "/healthcheck.php",
        "/livez",      "/readyz"};
    const apr_array_header_t *lines = site->server->directives;
    apr_pool_t *pool = doctor->pool;
    const char *place = acl_site_place(site, ACME_PATH, pool);
    int uses_acme = place && access(place, F_OK) == 0;

    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);
        const char *text = acl_directive_text(line, pool);
        const char *url = opened_by(site, line, pool);

        uses_acme |= (!line->host || line->host == site->host)
                     && (strstr(text, "acme-challenge")
                         || strstr(text, "/letsencrypt/"));
        if (url && !strstr(url, "acme-challenge")) {
            ACL_TRY(check_probe(
                doctor, view, site, url,
                acl_doctor_text(doctor, "\"%s\" (%s) no longer opens it", text,
                                line->place),
                seen));
        }
    }
    if (uses_acme) {
        ACL_TRY(check_probe(
            doctor, view, site, ACME_PATH,
            "a certificate that is renewed through it will expire", seen));
    }
    for (int i = 0; i < ACL_COUNT(health_checks); i++) {
        place = acl_site_place(site, health_checks[i], pool);
        if (place && access(place, F_OK) == 0) {
            ACL_TRY(check_probe(doctor, view, site, health_checks[i],
                                "a health check that asks for it will fail",
                                seen));
        }
    }
    return NULL;
}

acl_error_t *acl_doctor_check_probes(acl_doctor_t *doctor, acl_view_t *view)
{
    apr_hash_t *seen = apr_hash_make(doctor->pool);

    for (int i = 0; i < doctor->hosts->nelts; i++) {
        ACL_TRY(check_site(
            doctor, view, acl_site_make(doctor, acl_array_at(doctor->hosts, i)),
            seen));
    }
    return NULL;
}

/* For aclctl explain */

/* The Require and Deny lines among LINES, which are in merge order, that are in
 * force at the end and may refuse. */
static apr_array_header_t *rules_in_force(const apr_array_header_t *lines,
                                          apr_pool_t *pool)
{
    apr_array_header_t *requires = acl_array_make(pool);
    apr_array_header_t *denies = acl_array_make(pool);
    const acl_directive_t *require_scope = NULL;
    const acl_directive_t *deny_scope = NULL;

    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);
        const acl_directive_t *scope = acl_directive_scope(line);

        if (acl_word_is(line->name, "Require")) {
            if (scope != require_scope
                && !scope_has(lines, scope, "AuthMerging", "And")) {
                apr_array_clear(requires);
            }
            require_scope = scope;
            if (!is_require(line, "acl")
                && !acl_word_is(acl_directive_word(line, 1), "granted")) {
                acl_array_add(requires, line);
            }
        }
        else if (acl_word_is(line->name, "Order")
                 || acl_word_is(line->name, "Allow")
                 || acl_word_is(line->name, "Deny")) {
            if (scope != deny_scope) {
                apr_array_clear(denies);
            }
            deny_scope = scope;
            if (acl_word_is(line->name, "Deny")
                || (acl_word_is(acl_directive_word(line, 0), "allow,deny")
                    && !scope_has(lines, scope, "Deny", "from"))) {
                acl_array_add(denies, line);
            }
        }
    }
    return apr_array_append(pool, requires, denies);
}

static acl_error_t *tell_of_script(apr_array_header_t *notes,
                                   const acl_site_t *site,
                                   const apr_array_header_t *lines,
                                   acl_view_t *view, const acl_check_t *check,
                                   const char *url)
{
    apr_pool_t *pool = notes->pool;
    const char *place = acl_site_place(site, url, pool);
    acl_front_controller_t front;

    for (int i = lines->nelts - 1; i >= 0 && place && access(place, F_OK) != 0;
         i--) {
        const acl_directive_t *line = acl_array_at(lines, i);
        acl_check_t script = {.is_request = 1,
                              .action =
                                  check->is_request ? check->action : "GET",
                              .body = check->body,
                              .caller = check->caller};
        acl_check_result_t result;
        const acl_rules_t *rules;

        if (!acl_front_controller_read(&front, site, line, pool)
            || !acl_path_within(url, front.scope)) {
            continue;
        }
        ACL_TRY(acl_view_rules(&rules, view, pool));
        script.path = acl_path_print(front.script, pool);
        ACL_TRY(acl_check_run(&result, view, &script, 0, pool));
        if (!result.allowed
            && !acl_routes_concern(
                rules, acl_host_resource(acl_host_root(rules, site->name),
                                         front.script, pool))) {
            acl_array_add(
                notes,
                apr_psprintf(pool,
                             "But the server will refuse: it hands this URL to "
                             "%s (%s), which the policy does not allow.",
                             script.path, line->place));
        }
        break;
    }
    return NULL;
}

acl_error_t *acl_doctor_explain(apr_array_header_t *notes, acl_cli_t *cli,
                                acl_view_t *view, const acl_check_t *check)
{
    apr_pool_t *pool = notes->pool;
    const apr_array_header_t *lines;
    const apr_array_header_t *rules_of_httpd;
    const acl_rules_t *rules;
    const acl_site_t *site;
    acl_doctor_t doctor;
    const char *url;

    ACL_TRY(acl_doctor_open(&doctor, cli));
    if (!doctor.hosts->nelts) {
        return NULL;
    }
    ACL_TRY(acl_view_rules(&rules, view, pool));
    site = acl_site_find(&doctor, check->caller.host, 0);
    url = acl_host_url_path(acl_host_root(rules, site->name), check->path);
    if (check->is_request
            ? acl_path_parse(
                  &url,
                  apr_pstrmemdup(pool, check->path, strcspn(check->path, "?#")),
                  pool)
                  != NULL
            : !url) {
        return NULL;
    }
    lines = acl_site_directives(site, url, pool);
    rules_of_httpd = rules_in_force(lines, pool);
    for (int i = 0; i < rules_of_httpd->nelts; i++) {
        const acl_directive_t *line = acl_array_at(rules_of_httpd, i);

        acl_array_add(
            notes,
            apr_psprintf(
                pool, "But the server may refuse: it also applies \"%s\" (%s).",
                acl_directive_text(line, pool), line->place));
    }
    return tell_of_script(notes, site, lines, view, check, url);
}
