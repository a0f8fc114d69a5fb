/* Virtual hosts that share a store, and where each lies in its tree. */
#include "cli/doctor/doctor.h"

#include <apr_file_info.h>
#include <apr_strings.h>

#include "engine/host.h"
#include "policy/print.h"
#include "util/name.h"

/* A virtual host that serves something. */
typedef struct site_t {
    const char *name;    /* its ServerName, or "" */
    const char *place;   /* of its section */
    const char *root;    /* in the policy */
    const char *content; /* its DocumentRoot, or its backend's URL */
} site_t;

const char *acl_doctor_host_name(const acl_doctor_t *doctor,
                                 const acl_directive_t *host)
{
    const char *text = acl_directive_word(
        acl_server_setting(doctor->server, host, "ServerName", NULL), 0);
    const char *scheme_end = strstr(text, "://");

    text = scheme_end ? scheme_end + strlen("://") : text;
    return acl_name_fold(apr_pstrmemdup(doctor->pool, text, strcspn(text, ":")),
                         doctor->pool);
}

/* Whether HOST only sends visitors elsewhere, as the one for plain HTTP often
 * does, or only holds the console. */
static int serves_nothing(const acl_doctor_t *doctor,
                          const acl_directive_t *host)
{
    const apr_array_header_t *directives = doctor->server->directives;

    for (int i = 0; i < directives->nelts; i++) {
        const acl_directive_t *line = acl_array_at(directives, i);

        if (line->host != host || line->section != host) {
            continue;
        }
        if ((acl_word_is(line->name, "Redirect")
             || acl_word_is(line->name, "RedirectPermanent"))
            && (strcmp(acl_directive_word(line, 0), "/") == 0
                || strcmp(acl_directive_word(line, 1), "/") == 0)) {
            return 1;
        }
        if (acl_word_is(line->name, "AclConsole")
            && *acl_directive_word(line, 1)) {
            return 1;
        }
    }
    return 0;
}

static const char *content_of(const acl_doctor_t *doctor,
                              const acl_directive_t *host)
{
    const acl_server_t *server = doctor->server;
    const acl_directive_t *proxy =
        acl_server_setting(server, host, "ProxyPass", "/");
    const acl_directive_t *root =
        acl_server_setting(server, host, "DocumentRoot", NULL);

    if (proxy) {
        return acl_directive_word(proxy, 1);
    }
    return root ? acl_server_path(server, acl_directive_word(root, 0)) : NULL;
}

static apr_array_header_t *find_sites(const acl_doctor_t *doctor,
                                      const acl_rules_t *rules)
{
    apr_array_header_t *sites = acl_array_make(doctor->pool);

    for (int i = 0; i < doctor->hosts->nelts; i++) {
        const acl_directive_t *host = acl_array_at(doctor->hosts, i);
        site_t site = {acl_doctor_host_name(doctor, host),
                       host ? host->place : NULL, NULL,
                       content_of(doctor, host)};

        site.root = acl_host_root(rules, site.name);
        if (host && site.content && !serves_nothing(doctor, host)) {
            acl_array_add(sites,
                          apr_pmemdup(doctor->pool, &site, sizeof(site)));
        }
    }
    return sites;
}

/* Whether the resources of INNER also name other content of OUTER. */
static int collides(const site_t *outer, const site_t *inner, apr_pool_t *pool)
{
    const char *below = acl_host_url_path(outer->root, inner->root);
    const char *there;
    apr_finfo_t info;

    if (!below || !below[1]) {
        return below && strcmp(outer->content, inner->content) != 0;
    }
    there = acl_real_path(outer->content, below + 1, pool);
    return apr_stat(&info, there, APR_FINFO_TYPE, pool) == APR_SUCCESS
           && strcmp(there, inner->content) != 0;
}

static const char *site_text(const acl_doctor_t *doctor, const site_t *site)
{
    return acl_doctor_text(doctor, "%s (%s, serving %s)",
                           *site->name ? site->name : "a host without a name",
                           site->place, site->content);
}

static void report_collision(acl_doctor_t *doctor, const site_t *outer,
                             const site_t *inner)
{
    const site_t *moved = strcmp(outer->root, inner->root) ? outer : inner;
    const char *name = *moved->name && strcmp(outer->name, inner->name) != 0
                           ? moved->name
                           : "NAME";

    acl_doctor_report(
        doctor, ACL_DOCTOR_WARNING, "shared-tree",
        acl_doctor_text(
            doctor,
            "%s and %s share the store and the tree %s, but not a "
            "DocumentRoot. So a grant there opens its path on both.",
            site_text(doctor, outer), site_text(doctor, inner),
            acl_path_word(inner->root, doctor->pool)),
        acl_doctor_text(doctor,
                        "Give each its own ServerName and its own tree, with a "
                        "line in the policy such as: host %s at /%s",
                        name, name));
}

static void check_trees(acl_doctor_t *doctor, const apr_array_header_t *sites)
{
    for (int i = 0; i < sites->nelts; i++) {
        const site_t *inner = acl_array_at(sites, i);

        for (int j = 0; j < sites->nelts; j++) {
            const site_t *outer = acl_array_at(sites, j);

            if ((j < i || strcmp(outer->root, inner->root) != 0)
                && collides(outer, inner, doctor->pool)) {
                report_collision(doctor, outer, inner);
                break;
            }
        }
    }
}

/* A line with a mistyped name, or with an alias, leaves its host at "/". */
static void check_names(acl_doctor_t *doctor, const acl_rules_t *rules)
{
    apr_array_header_t *names = acl_array_make(doctor->pool);
    apr_array_header_t *found = acl_array_make(doctor->pool);

    for (int i = 0; i < doctor->hosts->nelts; i++) {
        const char *name =
            acl_doctor_host_name(doctor, acl_array_at(doctor->hosts, i));
        const acl_host_t *host = acl_host_find(rules, name);

        acl_array_add(host ? found : names, host ? host->name : name);
    }
    for (int i = 0; doctor->hosts->nelts && i < rules->hosts->nelts; i++) {
        const acl_host_t *host = acl_array_at(rules->hosts, i);
        const char *nearest = acl_name_nearest(host->name, names);

        if (acl_array_has(found, host->name)) {
            continue;
        }
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "unknown-host",
            acl_doctor_text(doctor,
                            "No host of this store has the ServerName %s, so "
                            "the host line at %s has no effect here.",
                            host->name,
                            acl_statement_where(host->statement, doctor->pool)),
            acl_doctor_text(
                doctor, "Write the ServerName, not a ServerAlias.%s%s",
                nearest && *nearest ? " This one has no line: " : "",
                nearest ? nearest : ""));
    }
}

acl_error_t *acl_doctor_check_hosts(acl_doctor_t *doctor, acl_view_t *view)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, view, doctor->pool));
    if (doctor->server) {
        check_trees(doctor, find_sites(doctor, rules));
        check_names(doctor, rules);
    }
    return NULL;
}
