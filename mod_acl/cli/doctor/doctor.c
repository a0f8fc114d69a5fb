/* aclctl doctor */
#include "cli/doctor/doctor.h"

#include <errno.h>
#include <unistd.h>

#include <apr_strings.h>

#include "manage/read/json.h"

void acl_doctor_report(acl_doctor_t *doctor, acl_doctor_level_t level,
                       const char *check, const char *problem, const char *fix)
{
    doctor->counts[level]++;
    json_array_append_new(
        doctor->findings,
        json_pack("{ss ss so so}", "level",
                  level == ACL_DOCTOR_ERROR ? "error" : "warning", "check",
                  check, "problem", acl_json_text(problem, doctor->pool), "fix",
                  acl_json_text(fix, doctor->pool)));
}

const char *acl_doctor_text(const acl_doctor_t *doctor, const char *format, ...)
{
    const char *text;
    va_list arguments;

    va_start(arguments, format);
    text = apr_pvsprintf(doctor->pool, format, arguments);
    va_end(arguments);
    return text;
}

const acl_directive_t *acl_doctor_setting(const acl_doctor_t *doctor,
                                          const char *name, const char *word)
{
    const acl_directive_t *line = NULL;

    for (int i = 0; !line && i < doctor->hosts->nelts; i++) {
        line = acl_server_setting(doctor->server,
                                  acl_array_at(doctor->hosts, i), name, word);
    }
    return line;
}

static acl_error_t *check_contents(acl_doctor_t *doctor, acl_cli_t *cli)
{
    acl_view_t *view;

    ACL_TRY(acl_cli_view(&view, cli));
    ACL_TRY(acl_doctor_check_policy(doctor, view));
    ACL_TRY(acl_doctor_check_hosts(doctor, view));
    ACL_TRY(acl_doctor_check_site(doctor, view));
    ACL_TRY(acl_doctor_check_route_scripts(doctor, view));
    return acl_doctor_check_probes(doctor, view);
}

static void check_store(acl_doctor_t *doctor, acl_cli_t *cli)
{
    int is_there = doctor->is_file && access(doctor->store, F_OK) == 0;
    const acl_error_t *error;

    if (doctor->is_file && !is_there && errno == ENOENT) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "store-missing",
            acl_doctor_text(doctor, "There is no store at %s.", doctor->store),
            "Run \"aclctl init\", or name your store with --store.");
        return;
    }
    /* First, since opening the store may make files that are missing. */
    if (is_there) {
        acl_doctor_check_files(doctor);
    }
    error = check_contents(doctor, cli);
    if (error) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "store-unusable",
            acl_doctor_text(doctor, "The policy cannot be read: %s.",
                            error->message),
            error->is_damage ? "Run \"aclctl restore\" with a backup."
            : doctor->is_file
                ? "Run this as root. If you did, run \"aclctl verify\"."
                : "Check the URI, and that the database server runs.");
    }
}

static const char *counted(int count, const char *noun, apr_pool_t *pool)
{
    return apr_psprintf(pool, "%d %s%s", count, noun, count == 1 ? "" : "s");
}

static acl_error_t *print_findings(const acl_doctor_t *doctor,
                                   const acl_cli_t *cli)
{
    const char *file = doctor->server ? doctor->server->file : NULL;
    const int *counts = doctor->counts;
    apr_pool_t *pool = doctor->pool;

    for (size_t i = 0; !cli->json && i < json_array_size(doctor->findings);
         i++) {
        const json_t *finding = json_array_get(doctor->findings, i);

        acl_cli_print("%s: %s",
                      json_string_value(json_object_get(finding, "level")),
                      json_string_value(json_object_get(finding, "problem")));
        acl_cli_print("  Fix: %s",
                      json_string_value(json_object_get(finding, "fix")));
    }
    if (doctor->asked && !cli->json) {
        acl_cli_print("%s", doctor->asked);
    }
    return acl_cli_report(
        cli,
        json_pack("{so so si si so}", "store",
                  acl_json_text(doctor->store, pool), "config",
                  acl_json_text(file, pool), "errors", counts[ACL_DOCTOR_ERROR],
                  "warnings", counts[ACL_DOCTOR_WARNING], "findings",
                  doctor->findings),
        "Checked %s%s%s: %s, %s.", doctor->store, file ? " and " : "",
        file ? file : "", counted(counts[ACL_DOCTOR_ERROR], "error", pool),
        counted(counts[ACL_DOCTOR_WARNING], "warning", pool));
}

acl_error_t *acl_doctor_open(acl_doctor_t *doctor, acl_cli_t *cli)
{
    apr_pool_t *pool = cli->pool;
    acl_store_t *store;
    const char *file;

    *doctor = (acl_doctor_t){.is_file = !acl_store_is_uri(cli->location),
                             .hosts = acl_array_make(pool),
                             .front_controllers = apr_hash_make(pool),
                             .pool = pool};
    ACL_TRY(acl_cli_httpd_config(&file, cli));
    ACL_TRY(acl_cli_store(&store, cli));
    doctor->store = doctor->is_file ? acl_real_path(NULL, cli->location, pool)
                                    : acl_store_name(store);
    if (file) {
        doctor->server = acl_server_read(file, pool);
        acl_doctor_find_hosts(doctor);
    }
    return NULL;
}

static acl_error_t *check_url(acl_doctor_t *doctor, acl_cli_t *cli)
{
    const char *url = acl_cli_option(cli, "url");
    acl_view_t *view;

    /* A store that cannot be read has been reported. */
    if (!url || acl_cli_view(&view, cli)) {
        return NULL;
    }
    return acl_doctor_check_url(doctor, view, url,
                                acl_cli_option(cli, "ca-file"));
}

static acl_error_t *run_doctor(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_doctor_t doctor;
    acl_error_t *error;

    (void)pool;
    ACL_TRY(acl_doctor_open(&doctor, cli));
    doctor.findings = json_array();
    if (doctor.server) {
        acl_doctor_check_server(&doctor);
    }
    else {
        acl_doctor_report(&doctor, ACL_DOCTOR_WARNING, "config-unread",
                          "httpd's configuration was not found, so only the "
                          "store was checked.",
                          "Name its main file with --config.");
    }
    check_store(&doctor, cli);
    error = check_url(&doctor, cli);
    if (error) {
        json_decref(doctor.findings);
        return error;
    }
    cli->status = doctor.counts[ACL_DOCTOR_ERROR] ? ACL_EXIT_NO : ACL_EXIT_OK;
    return print_findings(&doctor, cli);
}

const acl_cli_command_t acl_cli_doctor_commands[] = {
    {.name = "doctor",
     .summary = "Find what is wrong with the setup, and say the fix",
     .description =
         "Reads httpd's configuration files, the store's permissions and the "
         "policy. Run it as root, so that it can try the store as the "
         "server's user.\n"
         "With --url it also proves the result: it asks the site for each "
         "closed place in several spellings, and looks through the "
         "DocumentRoot for second ways in and for files that should never be "
         "public. It sends only GET, and only to that address.\n"
         "The exit status is 1 if it finds an error, and 0 if it finds only "
         "warnings or nothing.",
     .examples = "doctor\n"
                 "doctor --url https://www.example.org/\n"
                 "doctor --config /opt/httpd/conf/httpd.conf --json",
     .options = ACL_CLI_OPTIONS(
         {"url", "URL",
          "Also ask your running site at this address, as a visitor."},
         {"ca-file", "FILE", "A certificate to trust for --url."},
         ACL_CLI_CONFIG_OPTION),
     .run = run_doctor},
    {0}};
