#include "cli/doctor/front_controller.h"

#include <apr_strings.h>

#include "engine/decide_url.h"
#include "policy/print.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"
#include "util/set.h"
#include "engine/host.h"

typedef struct front_t {
    const char *script; /* its URL */
    const char *scope;  /* the URLs that it answers */
    acl_view_t *view;
    const acl_rules_t *rules;
    /* The first who would get a page but for the script, or NULL. */
    const char *subject;
    const char *page;
    const char *method;
    apr_pool_t *pool;
} front_t;

/* The URL of the folder that LINE stands in; NULL if that is unknown. */
static const char *folder_url(const acl_server_t *server,
                              const acl_directive_t *line, const char *root)
{
    const acl_directive_t *section = line->section;
    const char *folder;

    if (!section || section == line->host) {
        return "/";
    }
    if (acl_word_is(section->name, "<Location")) {
        return acl_directive_word(section, 0);
    }
    if (!root || !acl_word_is(section->name, "<Directory")) {
        return NULL;
    }
    folder = acl_server_path(server, acl_directive_word(section, 0));
    return acl_path_within(folder, root)
               ? apr_pstrcat(server->pool, "/", folder + strlen(root), NULL)
               : NULL;
}

/* The one script or page that LINE hands requests to, or NULL. */
static const char *target_of(const acl_directive_t *line, apr_pool_t *pool)
{
    const char *target = acl_directive_word(line, 0);
    const char *script_end;

    if (acl_word_is(line->name, "FallbackResource")) {
        return acl_word_is(target, "disabled") ? NULL : target;
    }
    target = acl_directive_word(line, 1);
    script_end = strstr(target, ".php");
    if (!acl_word_is(line->name, "RewriteRule") || !script_end) {
        return NULL;
    }
    target = apr_pstrmemdup(pool, target,
                            (apr_size_t)(script_end - target) + strlen(".php"));
    return strpbrk(target, "$%:?") ? NULL : target;
}

/* The folder, perhaps "", all of whose URLs the RewriteRule's PATTERN takes.
 * NULL if it takes only some, as "^logs(.*)$" and "^item/([0-9]+)" do. */
static const char *folder_taken_by(const char *pattern, apr_pool_t *pool)
{
    const char *start = pattern + strspn(pattern, "^/?");
    apr_size_t size = strcspn(start, "^$.*+?()[]{}|\\");
    const char *rest = start + size;

    if ((size > 0 && (start[size - 1] != '/' || *pattern != '^'))
        || rest[strspn(rest, ".*+?()$")]
        || (strchr(rest, '$') && !strpbrk(rest, "*+"))) {
        return NULL;
    }
    return apr_pstrmemdup(pool, start, size);
}

int acl_front_controller_read(acl_front_controller_t *front,
                              const acl_site_t *site,
                              const acl_directive_t *line, apr_pool_t *pool)
{
    const char *target = target_of(line, pool);
    const char *folder =
        target ? folder_url(site->server, line, site->root) : NULL;
    const char *below = folder && acl_word_is(line->name, "RewriteRule")
                            ? folder_taken_by(acl_directive_word(line, 0), pool)
                            : "";

    if (!folder || !below
        || acl_path_canonical(
            &front->scope, apr_pstrcat(pool, folder, "/", below, NULL), pool)) {
        return 0;
    }
    if (*target != '/') {
        target = apr_pstrcat(pool, folder, "/", target, NULL);
    }
    return !acl_path_canonical(&front->script, target, pool);
}

/* Someone who has nothing but GRANT's subject, and meets its conditions. */
static acl_caller_t holder_of(const acl_statement_t *grant,
                              const acl_rules_t *rules, apr_pool_t *pool)
{
    const char *group = acl_subject_name(grant->other, ACL_GROUP_PREFIX);
    const char *net = acl_subject_name(grant->other, ACL_NET_PREFIX);
    const acl_network_t *network =
        acl_rules_network(rules, net ? net : grant->net);
    acl_caller_t caller = {.user =
                               acl_subject_name(grant->other, ACL_USER_PREFIX),
                           .mfa = grant->mfa == ACL_YES,
                           .now = acl_time_now()};

    if (group || strcmp(grant->other, ACL_AUTHENTICATED) == 0) {
        caller.user = "(a stranger)";
    }
    if (group) {
        apr_array_header_t *groups = acl_array_make(pool);

        acl_array_add(groups, group);
        caller.groups = groups;
    }
    if (network) {
        caller.address = network->example;
    }
    return caller;
}

static acl_error_t *try_grant(void *baton, const acl_statement_t *grant,
                              apr_pool_t *scratch)
{
    static const char *const methods[] = {"GET", "POST"};
    front_t *front = baton;
    const acl_caller_t caller = holder_of(grant, front->rules, scratch);
    const char *page = acl_path_within(front->scope, grant->about)
                           ? front->scope
                           : grant->about;
    acl_evaluator_t *evaluator;

    if (front->subject || !acl_path_within(page, front->scope)) {
        return NULL;
    }
    ACL_TRY(acl_evaluator_make(&evaluator, front->view, &caller, scratch));
    for (int i = 0; !front->subject && i < ACL_COUNT(methods); i++) {
        acl_request_t request = {.method = methods[i], .path = front->script};
        acl_url_decision_t outcome;

        ACL_TRY(acl_decide_url(&outcome, evaluator, &request, scratch));
        if (outcome.allowed) {
            continue;
        }
        request.path = page;
        ACL_TRY(acl_decide_url(&outcome, evaluator, &request, scratch));
        if (outcome.allowed) {
            front->subject = apr_pstrdup(front->pool, grant->other);
            front->page = apr_pstrdup(front->pool, page);
            front->method = methods[i];
        }
    }
    return NULL;
}

static acl_error_t *check_front(acl_doctor_t *doctor, front_t *front,
                                const acl_directive_t *line)
{
    const acl_query_t grants = {.kind = ACL_KIND_GRANT};
    const char *script = acl_path_word(front->script, doctor->pool);
    int is_post;

    /* Whoever wrote routes for the script has said what its URLs need. */
    if (acl_routes_concern(front->rules, front->script)) {
        return NULL;
    }
    ACL_TRY(
        acl_store_each(front->view, &grants, try_grant, front, doctor->pool));
    if (!front->subject) {
        return NULL;
    }
    is_post = strcmp(front->method, "POST") == 0;
    acl_doctor_report(
        doctor, ACL_DOCTOR_ERROR, "front-controller",
        acl_doctor_text(
            doctor,
            "The policy lets %s %s %s, but not the front controller %s (%s), "
            "so the pages that it serves are refused.",
            front->subject, front->method,
            acl_path_word(front->page, doctor->pool), script, line->place),
        acl_doctor_text(
            doctor,
            "Grant %s on %s to %s, and lift any deny there. Its own URLs then "
            "open too: docs/routes.md tells how to confine them.",
            is_post ? "member" : "viewer or member", script, front->subject));
    return NULL;
}

acl_error_t *acl_doctor_check_front_controllers(acl_doctor_t *doctor,
                                                acl_view_t *view,
                                                const acl_site_t *site,
                                                const apr_array_header_t *lines)
{
    apr_pool_t *pool = doctor->pool;
    const acl_rules_t *rules;
    const char *top;

    ACL_TRY(acl_view_rules(&rules, view, pool));
    top = acl_host_root(rules, site->name);
    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);
        front_t front = {.view = view, .rules = rules, .pool = pool};
        acl_front_controller_t read;

        if ((line->host && line->host != site->host)
            || !acl_front_controller_read(&read, site, line, pool)) {
            continue;
        }
        front.script = acl_host_resource(top, read.script, pool);
        front.scope = acl_host_resource(top, read.scope, pool);
        if (acl_set_add(
                doctor->front_controllers,
                acl_doctor_text(doctor, "%s\n%s", front.script, front.scope))) {
            ACL_TRY(check_front(doctor, &front, line));
        }
    }
    return NULL;
}
