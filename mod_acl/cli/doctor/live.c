/* aclctl doctor --url */
#include "cli/doctor/live.h"

#include <stdio.h>

#include <apr_escape.h>
#include <apr_strings.h>

#include "engine/host.h"
#include "policy/expect.h"
#include "policy/print.h"
#include "util/unicode.h"

enum { MOST_REQUESTS = 10000, MOST_SECONDS = 300 };

acl_error_t *acl_live_is_open(int *is_open, const acl_live_t *live,
                              const char *target, apr_pool_t *pool)
{
    const acl_check_t check = {.is_request = 1,
                               .action = "GET",
                               .path = target,
                               .caller = {.address = live->client.address,
                                          .now = acl_time_now(),
                                          .host = live->site->name}};
    acl_check_result_t result;

    ACL_TRY(acl_check_run(&result, live->view, &check, 0, pool));
    *is_open = result.allowed;
    return NULL;
}

const char *acl_live_target(const char *url, apr_pool_t *pool)
{
    return apr_pescape_path(pool, url, 1);
}

const char *acl_live_word(const acl_live_t *live, const char *url)
{
    return acl_path_word(
        acl_host_resource(live->top, acl_nfc(url, live->pool), live->pool),
        live->pool);
}

acl_error_t *acl_live_get(acl_response_t *response, acl_live_t *live,
                          const char *target, apr_pool_t *pool)
{
    if (live->client.requests >= MOST_REQUESTS
        || acl_time_now() > live->deadline) {
        live->incomplete = "it stops after 10,000 requests or five minutes";
        *response = (acl_response_t){0};
        return NULL;
    }
    acl_cli_progress("Asking the site", live->client.requests, 0);
    return acl_client_get(response, &live->client, target, pool);
}

int acl_live_has_content(const acl_response_t *response,
                         const acl_site_entry_t *entry)
{
    FILE *file =
        response->status / 100 == 2 && entry->place && !entry->is_folder
            ? fopen(entry->place, "rbe")
            : NULL;
    char start[ACL_CLIENT_BODY_SIZE];
    int is_same;

    if (!file) {
        return 0;
    }
    is_same = fread(start, 1, sizeof(start), file) == response->size
              && memcmp(start, response->body, response->size) == 0;
    (void)fclose(file);
    return is_same;
}

/* The first request tells the doctor its own address, and whether the URL leads
 * to the site at all. */
static acl_error_t *check_front_page(acl_live_t *live)
{
    acl_doctor_t *doctor = live->doctor;
    const char *target = acl_live_target(live->client.path, live->pool);
    acl_response_t response;
    int is_open;

    ACL_TRY(acl_live_get(&response, live, target, live->pool));
    ACL_TRY(acl_live_is_open(&is_open, live, target, live->pool));
    if (response.status >= 500) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "site-failing",
            acl_doctor_text(
                doctor,
                "The site answers %d for %s, so its refusals prove nothing.",
                response.status, target),
            "Read httpd's error log.");
    }
    else if (response.status / 100 == 3 && !response.location) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "url-redirects",
            acl_doctor_text(doctor,
                            "%s%s redirects to another host, port or scheme, "
                            "which was not asked.",
                            live->client.origin, target),
            "Run this with the address that visitors end up at.");
    }
    else if (is_open && response.status == 401) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "open-but-refused",
            acl_doctor_text(doctor,
                            "The policy opens %s to visitors, but the site "
                            "asks for a login.",
                            target),
            acl_doctor_text(doctor, "See what \"aclctl explain GET %s\" says.",
                            target));
    }
    return NULL;
}

acl_error_t *acl_doctor_check_url(acl_doctor_t *doctor, acl_view_t *view,
                                  const char *url, const char *ca_file)
{
    acl_live_t live = {.doctor = doctor,
                       .view = view,
                       .entries = acl_array_make(doctor->pool),
                       .deadline = acl_time_now() + MOST_SECONDS,
                       .pool = doctor->pool};
    const acl_rules_t *rules;

    ACL_TRY(acl_client_open(&live.client, url, ca_file, live.pool));
    ACL_TRY(acl_view_rules(&rules, view, live.pool));
    live.site = acl_site_find(doctor, live.client.host, live.client.port);
    live.top = acl_host_root(rules, *live.site->name ? live.site->name
                                                     : live.client.host);
    if (!live.site->root) {
        live.incomplete = "the site's DocumentRoot is not known";
    }
    ACL_TRY(check_front_page(&live));
    ACL_TRY(acl_live_walk(&live));
    ACL_TRY(acl_live_check_open(&live));
    ACL_TRY(acl_live_check_closed(&live));
    if (live.incomplete) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "url-incomplete",
            acl_doctor_text(doctor, "Not all of the site was tried, since %s.",
                            live.incomplete),
            "Run this as root on the server, for one folder at a time: give "
            "its URL with --url.");
    }
    doctor->asked =
        acl_doctor_text(doctor, "Asked %s for %d URLs, as a visitor from %s.",
                        live.client.origin, live.client.requests,
                        acl_address_print(&live.client.address, live.pool));
    return NULL;
}
