#include "cli/logs/survey.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "cli/logs/application.h"
#include "engine/host.h"

enum {
    MOST_BYTES = 32 << 20,
    RECORD_SIZE = 1024, /* an estimate for a script, shape or parameter */
    MOST_SHAPES = 200,  /* of one script */
    MOST_WORDS = 30,    /* of one parameter */
    MOST_EXTENSIONS = 200,
    LONGEST_EXTENSION = 8
};

/* What a request's path says. */
typedef struct place_t {
    const char *path;
    acl_survey_kind_t kind;
    int has_text_id;
    const char *extension; /* of a static file */
} place_t;

acl_survey_t *acl_survey_make(const acl_rules_t *rules, apr_pool_t *pool)
{
    acl_survey_t *survey = apr_palloc(pool, sizeof(*survey));

    *survey = (acl_survey_t){.rules = rules,
                             .usage = acl_route_usage_make(rules, pool),
                             .scripts = acl_array_make(pool),
                             .extensions = acl_array_make(pool),
                             .by_path = apr_hash_make(pool),
                             .pool = pool};
    return survey;
}

/* Paths */

/* Returns NULL if SEGMENT has nothing like a file's extension. */
static const char *extension_of(const char *segment)
{
    const char *dot = strrchr(segment, '.');

    if (!dot || !apr_isalpha(dot[1]) || strlen(dot + 1) > LONGEST_EXTENSION
        || strchr(segment, '@')) {
        return NULL;
    }
    for (const char *at = dot + 1; *at; at++) {
        if (!apr_isascii(*at) || !apr_isalnum(*at)) {
            return NULL;
        }
    }
    return dot + 1;
}

static int is_script(const char *segment, const char *folder)
{
    return acl_is_script_name(segment)
           || (!extension_of(segment) && strcmp(folder, "cgi-bin") == 0);
}

/* A file's name is taken for a static file only if IS_PLAIN. */
static place_t place_of(const char *path, int is_plain, apr_pool_t *pool)
{
    const apr_array_header_t *segments = apr_cstr_split(path, "/", 0, pool);
    apr_array_header_t *shown = acl_array_make(pool);
    place_t place = {.kind = ACL_SURVEY_PAGE};

    for (int i = 0; i < segments->nelts; i++) {
        const char *segment = acl_array_at(segments, i);

        if (place.kind == ACL_SURVEY_SCRIPT) {
            acl_array_add(shown, ACL_SURVEY_PATH_INFO);
            break;
        }
        if (is_script(segment, i ? acl_array_at(segments, i - 1) : "")) {
            place.kind = ACL_SURVEY_SCRIPT;
            acl_array_add(shown, acl_route_escape(segment, pool));
        }
        else if (is_plain && i == segments->nelts - 1
                 && extension_of(segment)) {
            place.kind = ACL_SURVEY_FILES;
            place.extension = extension_of(segment);
            acl_array_add(shown, ACL_SURVEY_FILE);
        }
        else if (acl_looks_like_data(segment)) {
            place.has_text_id |= segment[strspn(segment, "0123456789")] != '\0';
            acl_array_add(shown, ACL_SURVEY_ID);
        }
        else {
            acl_array_add(shown, acl_route_escape(segment, pool));
        }
    }
    place.path =
        apr_pstrcat(pool, "/", apr_array_pstrcat(pool, shown, '/'), NULL);
    return place;
}

/* Adding up */

/* Takes SIZE bytes of the survey's room, unless more than MOST are in use. */
static int has_room(acl_survey_t *survey, apr_size_t size, apr_size_t most)
{
    if (survey->size > most) {
        return 0;
    }
    survey->size += size;
    return 1;
}

/* A site may have any number of pages and folders, so they get only half of the
 * room. The rest is kept for scripts. Returns NULL if there is none. */
static acl_survey_script_t *script_at(acl_survey_t *survey,
                                      const place_t *place)
{
    apr_pool_t *pool = survey->pool;
    acl_survey_script_t *script =
        apr_hash_get(survey->by_path, place->path, APR_HASH_KEY_STRING);

    if (script
        || !has_room(survey, RECORD_SIZE + strlen(place->path),
                     place->kind == ACL_SURVEY_SCRIPT ? MOST_BYTES
                                                      : MOST_BYTES / 2)) {
        return script;
    }
    script = apr_palloc(pool, sizeof(*script));
    *script = (acl_survey_script_t){.path = apr_pstrdup(pool, place->path),
                                    .kind = place->kind,
                                    .parameters = acl_array_make(pool),
                                    .shapes = acl_array_make(pool),
                                    .parameters_by_name = apr_hash_make(pool),
                                    .shapes_by_key = apr_hash_make(pool)};
    apr_hash_set(survey->by_path, script->path, APR_HASH_KEY_STRING, script);
    acl_array_add(survey->scripts, script);
    return script;
}

static acl_survey_parameter_t *parameter_of(acl_survey_t *survey,
                                            acl_survey_script_t *script,
                                            const char *name)
{
    acl_survey_parameter_t *parameter =
        apr_hash_get(script->parameters_by_name, name, APR_HASH_KEY_STRING);

    if (parameter || script->parameters->nelts == ACL_MAX_PARAMETERS
        || !has_room(survey, RECORD_SIZE + strlen(name), MOST_BYTES)) {
        return parameter;
    }
    parameter = apr_pcalloc(survey->pool, sizeof(*parameter));
    parameter->name = apr_pstrdup(survey->pool, name);
    parameter->words = acl_array_make(survey->pool);
    apr_hash_set(script->parameters_by_name, parameter->name,
                 APR_HASH_KEY_STRING, parameter);
    acl_array_add(script->parameters, parameter);
    return parameter;
}

static void add_word(acl_survey_parameter_t *parameter, const char *word)
{
    if (!word || acl_array_has(parameter->words, word)) {
        return;
    }
    if (parameter->words->nelts == MOST_WORDS) {
        parameter->flags |= ACL_SEEN_NON_WORD;
        return;
    }
    acl_array_add(parameter->words, apr_pstrdup(parameter->words->pool, word));
}

static void count_parameter(acl_survey_parameter_t *parameter,
                            const acl_survey_shape_t *shape, apr_pool_t *pool)
{
    const acl_route_t *route = shape->is_refused ? NULL : shape->route;
    const char *key = acl_parameter_key(parameter->name, pool);

    parameter->requests++;
    /* A request that is refused for all lets no parameter through. */
    if (shape->is_refused || shape->needs_body
        || (route && acl_route_judges(route, parameter->name, pool))) {
        parameter->judged++;
    }
    else if (route && key
             && acl_array_has(route->others, acl_fields_key(key, pool))) {
        parameter->ignored++;
    }
}

/* Also lists the names in SHAPE. Returns 0 if there was no room for them all.
 */
static int add_parameters(acl_survey_t *survey, acl_survey_script_t *script,
                          acl_survey_shape_t *shape,
                          const apr_array_header_t *all, apr_pool_t *pool)
{
    apr_array_header_t *filled = acl_array_make(pool);

    for (int i = 0; i < all->nelts; i++) {
        const acl_seen_t *seen = acl_array_at(all, i);
        acl_survey_parameter_t *parameter =
            parameter_of(survey, script, seen->name);

        if (!parameter) {
            return 0;
        }
        parameter->flags |= seen->flags;
        add_word(parameter, seen->word);
        if (seen->flags & ACL_SEEN_VALUE) {
            acl_array_add(filled, parameter->name);
        }
        if (parameter->last_request != survey->requests) {
            parameter->last_request = survey->requests;
            count_parameter(parameter, shape, pool);
            acl_array_add(shape->names, parameter->name);
        }
    }
    acl_array_sort(shape->names);
    for (int i = 0; i < shape->names->nelts; i++) {
        if (!acl_array_has(filled, acl_array_at(shape->names, i))) {
            acl_array_add(shape->empty, acl_array_at(shape->names, i));
        }
    }
    return 1;
}

/* Counts a request of the shape SEEN. Returns 0 if there was no room. */
static int add_shape(acl_survey_t *survey, acl_survey_script_t *script,
                     const acl_survey_shape_t *seen, apr_pool_t *scratch)
{
    apr_pool_t *pool = survey->pool;
    const char *key = apr_psprintf(scratch, "%s %s %s %s %d%d%d %pp",
                                   seen->method, seen->word ? seen->word : "",
                                   apr_array_pstrcat(scratch, seen->names, '&'),
                                   apr_array_pstrcat(scratch, seen->empty, '&'),
                                   seen->is_incomplete, seen->needs_body,
                                   seen->is_refused, (const void *)seen->route);
    acl_survey_shape_t *shape =
        apr_hash_get(script->shapes_by_key, key, APR_HASH_KEY_STRING);

    if (!shape) {
        apr_size_t size = RECORD_SIZE + strlen(key) * sizeof(void *)
                          + (seen->resource ? strlen(seen->resource) : 0);

        if (script->shapes->nelts == MOST_SHAPES
            || !has_room(survey, size, MOST_BYTES)) {
            return 0;
        }
        shape = apr_pmemdup(pool, seen, sizeof(*seen));
        shape->method = apr_pstrdup(pool, seen->method);
        shape->word = apr_pstrdup(pool, seen->word);
        shape->resource = apr_pstrdup(pool, seen->resource);
        shape->names = apr_array_copy(pool, seen->names);
        shape->empty = apr_array_copy(pool, seen->empty);
        apr_hash_set(script->shapes_by_key, apr_pstrdup(pool, key),
                     APR_HASH_KEY_STRING, shape);
        acl_array_add(script->shapes, shape);
    }
    shape->requests++;
    return 1;
}

static void add_extension(acl_survey_t *survey, const char *extension)
{
    if (extension && survey->extensions->nelts < MOST_EXTENSIONS
        && !acl_array_has(survey->extensions, extension)) {
        acl_array_add(survey->extensions, apr_pstrdup(survey->pool, extension));
    }
}

/* Whether a static file could be the answer to a request. Such a file is often
 * asked for with a version or a time, but with nothing that could name an
 * object. */
static int is_plain(const char *method, const acl_seen_request_t *seen)
{
    for (int i = 0; i < seen->parameters->nelts; i++) {
        const acl_seen_t *one = acl_array_at(seen->parameters, i);

        if (one->flags & ACL_SEEN_VALUE && strcmp(one->name, "t") != 0
            && !(one->flags & ACL_SEEN_NON_OBJECT)) {
            return 0;
        }
    }
    return strcmp(method, "GET") == 0;
}

void acl_survey_add(acl_survey_t *survey, const acl_traffic_t *traffic,
                    const char *path, apr_pool_t *scratch)
{
    const char *own = acl_host_resource(
        acl_host_root(survey->rules, traffic->host), path, scratch);
    acl_route_report_t report =
        acl_route_usage_add(survey->usage, traffic, path, scratch);
    acl_seen_request_t seen = acl_parameters_describe(traffic, scratch);
    acl_survey_shape_t shape = {
        .method = strcmp(traffic->method, "HEAD") ? traffic->method : "GET",
        .word = seen.word,
        .names = acl_array_make(scratch),
        .empty = acl_array_make(scratch),
        .is_incomplete = seen.is_incomplete,
        .needs_body = report.needs_body,
        .is_refused = report.is_concerned && report.refusal,
        .route =
            report.route || report.needs_body ? report.route : report.nearest,
        .resource = report.is_concerned ? NULL : own};
    place_t place = place_of(own, is_plain(shape.method, &seen), scratch);
    acl_survey_script_t *script = script_at(survey, &place);

    survey->requests++;
    if (report.resources->nelts > 0) {
        shape.resource = acl_array_at(report.resources, 0);
    }
    if (place.kind == ACL_SURVEY_FILES) {
        add_extension(survey, place.extension);
        apr_array_clear(seen.parameters);
        shape.word = NULL;
        shape.is_incomplete = 1;
    }
    if (!script
        || !add_parameters(survey, script, &shape, seen.parameters, scratch)
        || !add_shape(survey, script, &shape, scratch)) {
        survey->unlisted++;
        return;
    }
    script->requests++;
    script->has_text_id |= place.has_text_id;
}

/* In an escaped path, the "{" of a placeholder sorts after every literal. */
static int compare_scripts(const void *left, const void *right)
{
    return strcmp((*(const acl_survey_script_t *const *)left)->path,
                  (*(const acl_survey_script_t *const *)right)->path);
}

void acl_survey_sort(acl_survey_t *survey)
{
    qsort(survey->scripts->elts, (apr_size_t)survey->scripts->nelts,
          sizeof(void *), compare_scripts);
    acl_array_sort(survey->extensions);
}

int acl_survey_is_dynamic(const acl_survey_script_t *script)
{
    int is_dynamic = script->kind == ACL_SURVEY_SCRIPT
                     || script->parameters->nelts > 0
                     || strstr(script->path, ACL_SURVEY_ID);

    for (int i = 0; i < script->shapes->nelts; i++) {
        const acl_survey_shape_t *shape = acl_array_at(script->shapes, i);

        is_dynamic |= shape->word || strcmp(shape->method, "GET") != 0;
    }
    return is_dynamic && script->kind != ACL_SURVEY_FILES;
}
