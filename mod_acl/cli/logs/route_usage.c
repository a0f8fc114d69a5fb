#include "cli/logs/route_usage.h"

#include "cli/logs/application.h"
#include "engine/host.h"
#include "engine/route/route_table.h"
#include "util/path.h"
#include "util/set.h"

/* How many other prefixes are remembered for one application, and how many of
 * a URL's segments are searched for them. */
enum { MOST_PREFIXES = 100, MOST_SEGMENTS = 12 };

/* What the traffic has shown of one application. Its "landmarks" are the fixed
 * paths of its routes. They tell its URLs from those of other applications,
 * which a route such as /{file...} cannot. */
typedef struct application_t {
    const acl_application_t *stated;
    int has_landmarks;
    int has_fit;
    int is_all_rewritten;
    apr_hash_t *fitted; /* the landmarks of the routes that fitted */
    /* For each other prefix, the set of the landmarks seen below it. */
    apr_hash_t *prefixes;
} application_t;

typedef struct route_t {
    application_t *application;
    const apr_array_header_t *landmarks;
    int is_used;
} route_t;

struct acl_route_usage_t {
    const acl_rules_t *rules;
    apr_array_header_t *applications;
    apr_hash_t *by_landmark; /* arrays of application_t * */
    route_t *routes;         /* by their position */
    apr_int64_t requests;
    apr_pool_t *pool;
};

acl_traffic_t acl_traffic_of_line(const acl_access_line_t *line)
{
    return (acl_traffic_t){.host = line->host,
                           .method = line->method,
                           .url = line->url,
                           .status = line->status,
                           .lacks_body = strcmp(line->method, "POST") == 0
                                         || strcmp(line->method, "PUT") == 0
                                         || strcmp(line->method, "PATCH") == 0};
}

static void add_landmark(acl_route_usage_t *usage, application_t *application,
                         const char *landmark)
{
    apr_array_header_t *owners =
        apr_hash_get(usage->by_landmark, landmark, APR_HASH_KEY_STRING);

    application->has_landmarks = 1;
    if (!owners) {
        owners = acl_array_make(usage->pool);
        apr_hash_set(usage->by_landmark, landmark, APR_HASH_KEY_STRING, owners);
    }
    if (!owners->nelts
        || acl_array_at(owners, owners->nelts - 1) != application) {
        acl_array_add(owners, application);
    }
}

static void add_application(acl_route_usage_t *usage,
                            const acl_application_t *stated)
{
    apr_pool_t *pool = usage->pool;
    application_t *application = apr_palloc(pool, sizeof(*application));

    *application = (application_t){.stated = stated,
                                   .is_all_rewritten = 1,
                                   .fitted = apr_hash_make(pool),
                                   .prefixes = apr_hash_make(pool)};
    acl_array_add(usage->applications, application);
    for (int i = 0; i < stated->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(stated->routes, i);
        int needs_rewrite = route->options.needs_rewrite;
        const apr_array_header_t *landmarks =
            acl_route_fixed_paths(route, pool);

        usage->routes[route->position] =
            (route_t){application, landmarks, needs_rewrite};
        application->is_all_rewritten &= needs_rewrite;
        for (int j = 0; !needs_rewrite && j < landmarks->nelts; j++) {
            add_landmark(usage, application, acl_array_at(landmarks, j));
        }
    }
}

acl_route_usage_t *acl_route_usage_make(const acl_rules_t *rules,
                                        apr_pool_t *pool)
{
    acl_route_usage_t *usage = apr_palloc(pool, sizeof(*usage));
    apr_size_t count = (apr_size_t)rules->routes->nelts;
    const apr_array_header_t *applications = acl_applications(rules, pool);

    *usage = (acl_route_usage_t){.rules = rules,
                                 .applications = acl_array_make(pool),
                                 .by_landmark = apr_hash_make(pool),
                                 .routes =
                                     apr_pcalloc(pool, count * sizeof(route_t)),
                                 .pool = pool};
    for (int i = 0; i < applications->nelts; i++) {
        add_application(usage, acl_array_at(applications, i));
    }
    return usage;
}

/* Counting */

static void note_use(acl_route_usage_t *usage, const acl_route_t *route,
                     const char *path)
{
    route_t *used = &usage->routes[route->position];
    application_t *application = used->application;
    const char *below = acl_host_url_path(application->stated->path, path);

    used->is_used = 1;
    application->has_fit = 1;
    for (int i = 0; below && i < used->landmarks->nelts; i++) {
        if (acl_path_within(below, acl_array_at(used->landmarks, i))) {
            acl_set_add(application->fitted, acl_array_at(used->landmarks, i));
        }
    }
}

static void note_prefix(application_t *application, const char *prefix,
                        const char *landmark, apr_pool_t *pool)
{
    apr_hash_t *seen =
        apr_hash_get(application->prefixes, prefix, APR_HASH_KEY_STRING);

    if (strcmp(prefix, application->stated->path) == 0) {
        return;
    }
    if (!seen && apr_hash_count(application->prefixes) < MOST_PREFIXES) {
        seen = apr_hash_make(pool);
        apr_hash_set(application->prefixes, apr_pstrdup(pool, prefix),
                     APR_HASH_KEY_STRING, seen);
    }
    if (seen) {
        acl_set_add(seen, landmark);
    }
}

/* Looks for landmarks in every run of PATH's segments. */
static void find_landmarks(const acl_route_usage_t *usage, const char *path,
                           apr_pool_t *scratch)
{
    const char *cuts[MOST_SEGMENTS + 1] = {path};
    int count = 0;

    for (; count < MOST_SEGMENTS && *cuts[count]; count++) {
        cuts[count + 1] = cuts[count] + 1 + strcspn(cuts[count] + 1, "/");
    }
    for (int from = 0; from < count; from++) {
        for (int to = from + 1; to <= count; to++) {
            const apr_array_header_t *owners = apr_hash_get(
                usage->by_landmark, cuts[from], cuts[to] - cuts[from]);

            for (int i = 0; owners && i < owners->nelts; i++) {
                note_prefix(acl_array_at(owners, i),
                            from ? apr_pstrmemdup(
                                scratch, path, (apr_size_t)(cuts[from] - path))
                                 : "/",
                            apr_pstrmemdup(scratch, cuts[from],
                                           (apr_size_t)(cuts[to] - cuts[from])),
                            usage->pool);
            }
        }
    }
}

static const apr_array_header_t *
unknown_values(const void *baton, const char *key, apr_pool_t *pool)
{
    (void)baton;
    (void)key;
    (void)pool;
    return NULL;
}

/* Notes the routes that REQUEST might fit with its body. Returns whether there
 * are any. */
static int note_possible_uses(acl_route_usage_t *usage,
                              const acl_request_t *request, apr_pool_t *pool)
{
    const apr_array_header_t *routes = acl_routes_candidates(
        usage->rules, request->path, unknown_values, NULL, pool);
    int found = 0;

    for (int i = 0; i < routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(routes, i);

        if (route->parameters->nelts > 0
            && (!route->methods
                || acl_route_names_method(route, request->method))) {
            note_use(usage, route, request->path);
            found = 1;
        }
    }
    return found;
}

acl_route_report_t acl_route_usage_add(acl_route_usage_t *usage,
                                       const acl_traffic_t *traffic,
                                       const char *path, apr_pool_t *scratch)
{
    const acl_rules_t *rules = usage->rules;
    const char *query = strchr(traffic->url, '?');
    acl_request_t request = {
        .method = traffic->method,
        .path = acl_host_resource(acl_host_root(rules, traffic->host), path,
                                  scratch),
        .query = query ? query + 1 : NULL,
        .content_type = traffic->content_type};
    acl_route_report_t report;

    if (traffic->body) {
        acl_form_t *form = acl_form_make(rules, traffic->content_type, scratch);

        acl_form_feed(form, traffic->body, strlen(traffic->body));
        acl_form_finish(form);
        request.form = form;
    }
    report = acl_routes_report(rules, &request, scratch);
    usage->requests++;
    if (report.route && !report.refusal) {
        note_use(usage, report.route, request.path);
    }
    if (traffic->lacks_body && report.is_concerned
        && note_possible_uses(usage, &request, scratch) && report.refusal) {
        report.needs_body = 1;
        report.refusal = NULL;
        report.route = NULL;
    }
    find_landmarks(usage, request.path, scratch);
    return report;
}

int acl_route_is_unused(const acl_route_usage_t *usage,
                        const acl_route_t *route)
{
    return !usage->routes[route->position].is_used;
}

/* Warnings */

/* The other prefix with the most landmarks, of which there are *COUNT. */
static const char *likeliest_prefix(unsigned *count,
                                    const application_t *application)
{
    const char *best = NULL;

    *count = 0;
    for (apr_hash_index_t *at = apr_hash_first(NULL, application->prefixes); at;
         at = apr_hash_next(at)) {
        const char *prefix = apr_hash_this_key(at);
        unsigned seen = apr_hash_count(apr_hash_this_val(at));

        if (!best || seen > *count
            || (seen == *count && strcmp(prefix, best) < 0)) {
            best = prefix;
            *count = seen;
        }
    }
    return best;
}

/* A few routes may fit by chance, as /index.php does on many sites. */
static const char *warning_of(const application_t *application,
                              apr_pool_t *pool)
{
    unsigned fitted = apr_hash_count(application->fitted);
    unsigned elsewhere;
    const char *prefix = likeliest_prefix(&elsewhere, application);

    if (application->is_all_rewritten
        || (application->has_landmarks ? fitted && elsewhere <= 2 * fitted
                                       : application->has_fit)) {
        return NULL;
    }
    return apr_psprintf(
        pool, "the routes of %s %s fit these requests%s",
        application->stated->name, fitted ? "hardly ever" : "never",
        prefix ? apr_psprintf(
            pool, ", but their paths are requested under %s: %s", prefix,
            application->stated->mount ? "is that where the mount should be?"
                                       : "do the routes lack that prefix?")
               : ": is the application at other URLs, or was it not used?");
}

apr_array_header_t *acl_route_usage_warn(const acl_route_usage_t *usage,
                                         apr_pool_t *pool)
{
    apr_array_header_t *warnings = acl_array_make(pool);

    for (int i = 0; usage->requests && i < usage->applications->nelts; i++) {
        const char *warning =
            warning_of(acl_array_at(usage->applications, i), pool);

        if (warning) {
            acl_cli_warn("%s", warning);
            acl_array_add(warnings, warning);
        }
    }
    return warnings;
}
