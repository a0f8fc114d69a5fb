#include "engine/reading.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "engine/host.h"

#define INDEX_SCRIPT "/index.php"

/* Finding the readings */

/* Returns the offset of the last slash in the first LENGTH bytes of PATH. */
static apr_size_t folder_length(const char *path, apr_size_t length)
{
    while (length && path[--length] != '/') {
    }
    return length;
}

void acl_readings_add_path_info(apr_array_header_t *readings, const char *path,
                                apr_size_t script_length)
{
    const char *rest = path + script_length + strspn(path + script_length, "/");
    apr_size_t folder = script_length;
    int is_index =
        apr_cstr_skip_prefix(path + folder_length(path, folder), "/index.")
        != NULL;

    while (*rest && folder && readings->nelts <= ACL_MAX_READINGS) {
        acl_reading_t *reading = apr_palloc(readings->pool, sizeof(*reading));

        folder = folder_length(path, folder);
        *reading = (acl_reading_t){
            .path = apr_psprintf(readings->pool, "%.*s/%s", (int)folder, path,
                                 rest),
            .script_length = script_length,
            .is_certain = is_index,
        };
        acl_array_add(readings, reading);
        is_index = 0;
    }
}

/* Returns the length of the script's name that SEGMENT starts with, or 0.
 * SEGMENT has LENGTH bytes, its leading slash included. */
static apr_size_t script_name_length(const char *segment, apr_size_t length)
{
    static const char *const extensions[] = {".php", ".phar", ".phtml", ".cgi",
                                             ".fcgi"};

    /* Symfony reads /index.phpmembers as /members. */
    if (apr_cstr_skip_prefix(segment, INDEX_SCRIPT)) {
        return strlen(INDEX_SCRIPT);
    }
    for (int i = 0; segment[length] && i < ACL_COUNT(extensions); i++) {
        apr_size_t size = strlen(extensions[i]);

        if (length > size
            && memcmp(segment + length - size, extensions[i], size) == 0) {
            return length;
        }
    }
    return 0;
}

apr_array_header_t *acl_readings_by_name(const char *path, apr_pool_t *pool)
{
    apr_array_header_t *readings = NULL;

    for (const char *segment = path; *segment;) {
        apr_size_t length = 1 + strcspn(segment + 1, "/");
        apr_size_t name = script_name_length(segment, length);

        if (name && segment[name]) {
            readings = readings ? readings : acl_array_make(pool);
            acl_readings_add_path_info(readings, path,
                                       (apr_size_t)(segment - path) + name);
        }
        segment += length;
    }
    return readings;
}

/* Deciding about them. acl_decide_reading() is in decide_url.c, because it has
 * to look at each action and each resource of a request. */

static const char *root_of(const acl_evaluator_t *evaluator)
{
    return acl_host_root(evaluator->rules, evaluator->caller.host);
}

/* acl_decide_url() on the resource that REQUEST's path is on the caller's host.
 */
static acl_error_t *decide_on_host(acl_url_decision_t *outcome,
                                   acl_evaluator_t *evaluator,
                                   const acl_request_t *request,
                                   apr_pool_t *pool)
{
    acl_request_t placed = *request;
    unsigned version;

    do {
        ACL_TRY(acl_evaluator_renew(evaluator, pool));
        version = evaluator->version;
        placed.path =
            acl_host_resource(root_of(evaluator), request->path, pool);
        ACL_TRY(acl_decide_url(outcome, evaluator, &placed, pool));
    } while (version != evaluator->view->version);
    return NULL;
}

apr_size_t acl_url_named_length(const acl_url_decision_t *outcome,
                                const acl_evaluator_t *evaluator)
{
    apr_size_t named = outcome->route ? strlen(outcome->route->prefix) : 0;
    const char *root = root_of(evaluator);
    apr_size_t skipped = root[1] ? strlen(root) : 0;

    return named > skipped ? named - skipped : 0;
}

acl_error_t *acl_decide_request(acl_url_decision_t *outcome,
                                acl_evaluator_t *evaluator,
                                const acl_request_t *request, apr_pool_t *pool)
{
    const apr_array_header_t *readings;
    acl_allowed_url_t allowed;

    *outcome = (acl_url_decision_t){0};
    ACL_TRY(decide_on_host(outcome, evaluator, request, pool));
    readings = outcome->allowed && request->exists != ACL_YES
                   ? acl_readings_by_name(request->path, pool)
                   : NULL;
    if (!readings) {
        return NULL;
    }
    if (readings->nelts > ACL_MAX_READINGS) {
        *outcome = (acl_url_decision_t){.refusal = ACL_TOO_MANY_READINGS,
                                        .resource = request->path};
        return NULL;
    }
    allowed = (acl_allowed_url_t){
        .resource = outcome->resource,
        .is_routed = outcome->route != NULL,
        .route_prefix_length = acl_url_named_length(outcome, evaluator),
    };
    for (int i = 0; i < readings->nelts && outcome->allowed; i++) {
        acl_url_decision_t other;
        acl_error_t *error =
            acl_decide_reading(&other, evaluator, request,
                               acl_array_at(readings, i), &allowed, pool);

        if (error || !other.allowed) {
            *outcome = other;
        }
        ACL_TRY(error);
    }
    return NULL;
}
