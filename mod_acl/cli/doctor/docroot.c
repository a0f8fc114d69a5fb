/* aclctl doctor: features of a site that undo what the policy says, and that
 * the gate cannot see in a request. */
#include "cli/doctor/site.h"

#include <fts.h>

#include <apr_strings.h>

#include "engine/reading.h"
#include "policy/print.h"
#include "util/name.h"
#include "util/path.h"
#include "util/set.h"

/* The walk of a document root stops after this many entries. */
enum { MAX_ENTRIES = 200000 };

int acl_doctor_concerns(const acl_doctor_t *doctor, const acl_directive_t *line)
{
    for (int i = 0; i < doctor->hosts->nelts; i++) {
        if (!line->host || line->host == acl_array_at(doctor->hosts, i)) {
            return 1;
        }
    }
    return 0;
}

/* mod_remoteip leaves the proxy's own address in place if the forwarded one is
 * missing or malformed, and the client then has the proxy's networks. */
static void check_proxies(acl_doctor_t *doctor, const acl_rules_t *rules,
                          const acl_directive_t *line)
{
    for (int i = 0; i < line->words->nelts; i++) {
        const char *proxy = acl_directive_word(line, i);
        acl_range_t range;

        if (acl_range_parse(&range, proxy, doctor->pool)) {
            continue;
        }
        for (int n = 0; n < rules->networks->nelts; n++) {
            const acl_network_t *network = acl_array_at(rules->networks, n);

            if (acl_network_contains(network, &range.first)
                || acl_network_contains(network, &range.last)
                || acl_range_contains(&range, &network->example)) {
                acl_doctor_report(
                    doctor, ACL_DOCTOR_WARNING, "proxy-in-network",
                    acl_doctor_text(
                        doctor,
                        "The proxy %s (%s) is in the network %s. A request "
                        "that it forwards without a valid address counts as "
                        "coming from there.",
                        proxy, line->place, network->spelling),
                    "Take the proxy's address out of the network.");
            }
        }
    }
}

static void check_lines(acl_doctor_t *doctor, const acl_rules_t *rules,
                        const apr_array_header_t *lines)
{
    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);

        if (!acl_doctor_concerns(doctor, line)) {
            continue;
        }
        acl_doctor_check_user_file(doctor, line);
        if (acl_word_is(line->name, "RemoteIPInternalProxy")
            || acl_word_is(line->name, "RemoteIPTrustedProxy")) {
            check_proxies(doctor, rules, line);
        }
        if (acl_word_is(line->name, "CheckSpelling")
            && acl_word_is(acl_directive_word(line, 0), "On")) {
            acl_doctor_report(
                doctor, ACL_DOCTOR_WARNING, "names-revealed",
                acl_doctor_text(doctor,
                                "CheckSpelling is on (%s), and its redirects "
                                "give away the names of closed files.",
                                line->place),
                "Turn it off, unless the names are no secret.");
        }
    }
}

/* One walk through a document root. */
typedef struct walk_t {
    acl_doctor_t *doctor;
    const acl_site_t *site;
    const char *root;
    const acl_rules_t *rules;
    acl_evaluator_t *visitor;
} walk_t;

static const char *url_of(const walk_t *walk, const char *file)
{
    const char *rest = file + strlen(walk->root);

    return *rest ? rest : "/";
}

/* Sets *OPEN to whether a visitor may get the FILE below the document root. */
static acl_error_t *is_open(int *open, const walk_t *walk, const char *file)
{
    apr_pool_t *pool = walk->doctor->pool;
    acl_request_t request = {.method = "GET", .exists = ACL_YES};
    acl_url_decision_t outcome = {0};

    if (!acl_path_canonical(&request.path, url_of(walk, file), pool)) {
        ACL_TRY(acl_decide_request(&outcome, walk->visitor, &request, pool));
    }
    *open = outcome.allowed;
    return NULL;
}

/* The gate does not resolve links, as that would take system calls in every
 * request. */
static acl_error_t *check_link(const walk_t *walk, const char *link)
{
    acl_doctor_t *doctor = walk->doctor;
    const char *target = acl_real_path(NULL, link, doctor->pool);
    int is_link_open;
    int is_target_open;

    if (!acl_path_within(target, walk->root)) {
        return NULL;
    }
    ACL_TRY(is_open(&is_link_open, walk, link));
    ACL_TRY(is_open(&is_target_open, walk, target));
    if (is_link_open && !is_target_open) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "link-to-closed",
            acl_doctor_text(doctor,
                            "A visitor may not open %s, but gets it by the "
                            "symbolic link %s.",
                            acl_path_word(url_of(walk, target), doctor->pool),
                            acl_path_word(url_of(walk, link), doctor->pool)),
            "Unless that is meant, remove the link or close its path too.");
    }
    return NULL;
}

static acl_error_t *check_htaccess(const walk_t *walk, const char *folder)
{
    acl_doctor_t *doctor = walk->doctor;
    const apr_array_header_t *lines =
        acl_server_read_htaccess(doctor->server, folder);

    check_lines(doctor, walk->rules, lines);
    if (acl_site_reads_htaccess(walk->site, folder, doctor->pool)) {
        acl_doctor_check_leftovers(doctor, lines);
    }
    return acl_doctor_check_front_controllers(doctor, walk->visitor->view,
                                              walk->site, lines);
}

static acl_error_t *walk_root(const walk_t *walk)
{
    acl_doctor_t *doctor = walk->doctor;
    char *roots[] = {apr_pstrdup(doctor->pool, walk->root), NULL};
    FTS *tree = fts_open(roots, FTS_PHYSICAL | FTS_NOCHDIR | FTS_XDEV, NULL);
    acl_error_t *error = NULL;
    const FTSENT *entry = NULL;

    for (int count = 0;
         tree && !error && (entry = fts_read(tree)) && count < MAX_ENTRIES;
         count++) {
        const char *file = entry->fts_path;

        if (entry->fts_info == FTS_SL) {
            error = check_link(walk, apr_pstrdup(doctor->pool, file));
        }
        else if (strcmp(entry->fts_name, ".htaccess") == 0) {
            error = check_htaccess(walk, acl_path_parent(file, doctor->pool));
        }
    }
    if (entry && !error) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "config-unread",
            acl_doctor_text(doctor,
                            "Only the first %d files of %s were searched for "
                            "symbolic links and .htaccess files.",
                            MAX_ENTRIES, walk->root),
            "Look for the others with find(1).");
    }
    if (tree) {
        fts_close(tree);
    }
    return error;
}

acl_error_t *acl_doctor_check_site(acl_doctor_t *doctor, acl_view_t *view)
{
    apr_hash_t *roots = apr_hash_make(doctor->pool);
    walk_t walk = {.doctor = doctor};

    if (doctor->hosts->nelts == 0) {
        return NULL;
    }
    doctor->user_files = apr_hash_make(doctor->pool);
    doctor->foreign_users = apr_hash_make(doctor->pool);
    ACL_TRY(acl_view_rules(&walk.rules, view, doctor->pool));
    check_lines(doctor, walk.rules, doctor->server->directives);
    acl_doctor_check_leftovers(doctor, doctor->server->directives);
    if (walk.rules->routes->nelts) {
        acl_doctor_check_php(doctor);
    }
    for (int i = 0; i < doctor->hosts->nelts; i++) {
        const acl_site_t *site =
            acl_site_make(doctor, acl_array_at(doctor->hosts, i));
        const acl_caller_t visitor = {.host = site->name,
                                      .now = acl_time_now()};

        ACL_TRY(acl_doctor_check_front_controllers(doctor, view, site,
                                                   doctor->server->directives));
        walk.site = site;
        walk.root = site->root;
        if (site->root && acl_set_add(roots, walk.root)) {
            ACL_TRY(acl_evaluator_make(&walk.visitor, view, &visitor,
                                       doctor->pool));
            ACL_TRY(walk_root(&walk));
        }
    }
    return NULL;
}
