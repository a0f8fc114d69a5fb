/* aclctl doctor: httpd's configuration. */
#include "cli/doctor/doctor.h"

#include "util/path.h"
#include "util/set.h"

/* As DOCTOR's `store` would have it, so without any password. */
static const char *store_named(const acl_doctor_t *doctor,
                               const acl_directive_t *line)
{
    const char *location = acl_directive_word(line, 0);
    acl_store_t *store;

    if (!acl_store_is_uri(location)) {
        return acl_server_path(doctor->server, location);
    }
    return acl_store_open(&store, location, NULL, doctor->pool)
               ? "a URI that is not valid"
               : acl_store_name(store);
}

static int uses_store(const acl_doctor_t *doctor, const acl_directive_t *host)
{
    const acl_directive_t *line =
        acl_server_setting(doctor->server, host, "AclStore", NULL);

    return line && strcmp(store_named(doctor, line), doctor->store) == 0;
}

static apr_array_header_t *all_named(const acl_doctor_t *doctor,
                                     const char *name)
{
    const apr_array_header_t *directives = doctor->server->directives;
    apr_array_header_t *found = acl_array_make(doctor->pool);

    for (int i = 0; i < directives->nelts; i++) {
        const acl_directive_t *line = acl_array_at(directives, i);

        if (acl_word_is(line->name, name)) {
            acl_array_add(found, line);
        }
    }
    return found;
}

void acl_doctor_find_hosts(acl_doctor_t *doctor)
{
    const apr_array_header_t *hosts = all_named(doctor, "<VirtualHost");

    for (int i = 0; i < hosts->nelts; i++) {
        if (uses_store(doctor, acl_array_at(hosts, i))) {
            acl_array_add(doctor->hosts, acl_array_at(hosts, i));
        }
    }
    if (!doctor->hosts->nelts && uses_store(doctor, NULL)) {
        acl_array_add(doctor->hosts, NULL);
    }
}

static const char *host_name(const acl_doctor_t *doctor,
                             const acl_directive_t *host)
{
    return host ? acl_doctor_text(doctor, "The virtual host at %s", host->place)
                : "The server";
}

static void check_store_is_named(acl_doctor_t *doctor)
{
    const apr_array_header_t *lines = all_named(doctor, "AclStore");

    if (!lines->nelts) {
        acl_doctor_report(doctor, ACL_DOCTOR_ERROR, "no-aclstore",
                          "No site has an AclStore, so nothing is protected.",
                          "Run \"a2enconf acl-gate\", or copy that file's "
                          "lines into a <VirtualHost>, and reload httpd.");
    }
    else if (!doctor->hosts->nelts) {
        const acl_directive_t *line = acl_array_at(lines, 0);

        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "other-store",
            acl_doctor_text(doctor, "No site uses %s: AclStore names %s (%s).",
                            doctor->store, store_named(doctor, line),
                            line->place),
            "Give aclctl that store with --store or $ACL_STORE, or correct "
            "AclStore.");
    }
}

static void check_gate(acl_doctor_t *doctor, const acl_directive_t *host)
{
    const acl_server_t *server = doctor->server;
    int is_required =
        acl_server_setting(server, host, "Require", "acl") != NULL;
    int is_mandatory = acl_word_is(
        acl_directive_word(
            acl_server_setting(server, host, "AclMandatory", NULL), 0),
        "On");
    const acl_directive_t *console =
        acl_server_setting(server, host, "AclConsole", "On");

    /* "AclConsole On SITE" is a host for the console alone. */
    if (!is_required && !*acl_directive_word(console, 1)) {
        acl_doctor_report(
            doctor, is_mandatory ? ACL_DOCTOR_WARNING : ACL_DOCTOR_ERROR,
            "no-require",
            acl_doctor_text(
                doctor, "%s has an AclStore but no \"Require acl\", so %s.",
                host_name(doctor, host),
                is_mandatory ? "only AclMandatory applies the policy"
                             : "the policy protects nothing there"),
            "Add a <Location /> with \"AuthMerging And\" and \"Require acl\".");
    }
    if (is_required
        && !acl_server_setting(server, host, "AclMandatory", "On")) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "not-mandatory",
            acl_doctor_text(
                doctor,
                "%s lets another Require line, or Satisfy, skip the policy.",
                host_name(doctor, host)),
            "Add \"AclMandatory On\".");
    }
}

static const char *document_root(const acl_doctor_t *doctor,
                                 const acl_directive_t *host)
{
    const acl_directive_t *line =
        acl_server_setting(doctor->server, host, "DocumentRoot", NULL);

    return line ? acl_server_path(doctor->server, acl_directive_word(line, 0))
                : NULL;
}

/* Whether HOST may be there only to send clients elsewhere, as to HTTPS. */
static int may_redirect(const acl_doctor_t *doctor, const acl_directive_t *host)
{
    static const char *const names[] = {"Redirect", "RedirectMatch",
                                        "RedirectPermanent", "RewriteRule"};

    for (int i = 0; i < ACL_COUNT(names); i++) {
        const acl_directive_t *line =
            acl_server_setting(doctor->server, host, names[i], NULL);

        for (int j = 0; line && line->host == host && j < line->words->nelts;
             j++) {
            if (strstr(acl_directive_word(line, j), "://")) {
                return 1;
            }
        }
    }
    return 0;
}

static void check_twins(acl_doctor_t *doctor)
{
    const apr_array_header_t *hosts = all_named(doctor, "<VirtualHost");
    apr_hash_t *gated = apr_hash_make(doctor->pool);

    for (int i = 0; i < doctor->hosts->nelts; i++) {
        const char *root =
            document_root(doctor, acl_array_at(doctor->hosts, i));

        if (root) {
            acl_set_add(gated, root);
        }
    }
    for (int i = 0; i < hosts->nelts; i++) {
        const acl_directive_t *host = acl_array_at(hosts, i);
        const char *root = document_root(doctor, host);

        if (root && acl_set_has(gated, root) && !may_redirect(doctor, host)
            && !acl_server_setting(doctor->server, host, "AclStore", NULL)) {
            acl_doctor_report(
                doctor, ACL_DOCTOR_ERROR, "ungated-twin",
                acl_doctor_text(
                    doctor,
                    "%s serves the protected folder %s without the gate.",
                    host_name(doctor, host), root),
                "Give it the same AclStore and \"Require acl\", or let it only "
                "redirect.");
        }
    }
}

static void check_switches(acl_doctor_t *doctor)
{
    const acl_directive_t *observe =
        acl_doctor_setting(doctor, "AclObserve", "On");
    const acl_directive_t *cache =
        acl_doctor_setting(doctor, "CacheEnable", NULL);

    if (observe) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "observing",
            acl_doctor_text(
                doctor,
                "AclObserve is on (%s), so what the policy refuses is served.",
                observe->place),
            "Read \"aclctl observed\", and then remove the line.");
    }
    if (cache && !acl_doctor_setting(doctor, "CacheQuickHandler", "Off")) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "cache-before-gate",
            acl_doctor_text(doctor,
                            "mod_cache answers before the gate (%s), so a page "
                            "that you close is served until it expires.",
                            cache->place),
            "Add \"CacheQuickHandler Off\".");
    }
}

/* The folder or file that LINE puts on the web, or "". */
static const char *served_by(const acl_directive_t *line)
{
    if (acl_word_is(line->name, "DocumentRoot")) {
        return acl_directive_word(line, 0);
    }
    return acl_word_is(line->name, "Alias")
                   || acl_word_is(line->name, "ScriptAlias")
               ? acl_directive_word(line, line->words->nelts > 1)
               : "";
}

static int is_temporary(const char *path)
{
    return acl_path_within(path, "/tmp") || acl_path_within(path, "/var/tmp");
}

static void check_store_place(acl_doctor_t *doctor)
{
    static const char fix[] = "Stop httpd, move the store's files to "
                              "/var/lib/mod_acl, and correct AclStore.";
    const acl_server_t *server = doctor->server;

    for (int i = 0; i < server->directives->nelts; i++) {
        const acl_directive_t *line = acl_array_at(server->directives, i);
        const char *served = served_by(line);

        if (*served
            && acl_path_within(doctor->store,
                               acl_server_path(server, served))) {
            acl_doctor_report(
                doctor, ACL_DOCTOR_ERROR, "store-served",
                acl_doctor_text(doctor,
                                "The store lies under %s %s (%s), from where "
                                "its password hashes can be downloaded.",
                                line->name, served, line->place),
                fix);
        }
    }
    /* A server whose own files are there is not one that systemd starts. */
    if (is_temporary(doctor->store)
        && !is_temporary(acl_real_path(NULL, server->file, doctor->pool))) {
        acl_doctor_report(doctor, ACL_DOCTOR_WARNING, "store-temporary",
                          "The store lies in a temporary folder, which systemd "
                          "hides from httpd.",
                          fix);
    }
}

void acl_doctor_check_server(acl_doctor_t *doctor)
{
    const apr_array_header_t *faults = doctor->server->faults;

    if (faults->nelts) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "config-unread",
            acl_doctor_text(
                doctor, "A part of httpd's configuration was not checked: %s.",
                (const char *)acl_array_at(faults, 0)),
            "Run this as root, and see what \"apachectl -t\" says.");
    }
    if (!acl_set_has(doctor->server->modules, "acl_module")) {
        acl_doctor_report(doctor, ACL_DOCTOR_ERROR, "module-not-loaded",
                          "httpd does not load mod_acl.",
                          "Run \"a2enmod acl\", or add its LoadModule line, "
                          "and restart httpd.");
    }
    check_store_is_named(doctor);
    for (int i = 0; i < doctor->hosts->nelts; i++) {
        check_gate(doctor, acl_array_at(doctor->hosts, i));
    }
    check_twins(doctor);
    check_switches(doctor);
    if (doctor->is_file) {
        check_store_place(doctor);
    }
}
