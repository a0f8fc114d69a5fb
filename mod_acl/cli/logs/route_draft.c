/* A "key" is a parameter that seems to name an object. A script gets one route
 * for each method, bare word and set of keys that it was asked with. */
#include "cli/logs/route_draft.h"

#include <apr_cstr.h>
#include <apr_lib.h>

#include "util/path.h"
#include "util/set.h"

#define TREE "/routed"

enum { MOST_KEYS = 6 }; /* of one script */

typedef struct drafter_t {
    const acl_survey_t *survey;
    apr_hash_t
        *popularity;      /* for each name, an int: the scripts that have it */
    apr_hash_t *prefixes; /* the set of paths below which drafts decide */
    const char *file_value; /* the name of the `value` for static files */
    int uses_file_value;
    apr_array_header_t *lines;
    apr_pool_t *pool;
} drafter_t;

/* One route in the making. */
typedef struct draft_t {
    const acl_survey_shape_t *shape; /* the first that it is for */
    apr_array_header_t *others;
    int is_incomplete;
    const acl_route_t *rival; /* one that takes its requests now, or NULL */
} draft_t;

/* The pattern and target of one route, as they grow. */
typedef struct wording_t {
    const char *path;
    apr_array_header_t *query;
    const char *object; /* the resource that the keys name, or "" */
    const char *own;    /* the URL's own path, with placeholders */
    apr_hash_t *placeholders;
    apr_pool_t *pool;
} wording_t;

/* Keys */

static int *popularity_of(const drafter_t *drafter, const char *name)
{
    int *count = apr_hash_get(drafter->popularity, name, APR_HASH_KEY_STRING);

    if (!count) {
        count = apr_pcalloc(drafter->pool, sizeof(*count));
        apr_hash_set(drafter->popularity, name, APR_HASH_KEY_STRING, count);
    }
    return count;
}

static int is_verb(const acl_survey_parameter_t *parameter)
{
    return !(parameter->flags & ACL_SEEN_NON_WORD);
}

/* The keys of SCRIPT. Those that most scripts share come first, since they tend
 * to name the larger thing, as an organism is larger than its assemblies. */
static apr_array_header_t *keys_of(const drafter_t *drafter,
                                   const acl_survey_script_t *script)
{
    apr_array_header_t *keys = acl_array_make(drafter->pool);

    for (int i = 0; i < script->parameters->nelts; i++) {
        acl_survey_parameter_t *parameter = acl_array_at(script->parameters, i);
        int popularity = *popularity_of(drafter, parameter->name);
        int at = keys->nelts;

        if (!(parameter->flags & ACL_SEEN_VALUE)
            || parameter->flags & ACL_SEEN_NON_OBJECT) {
            continue;
        }
        for (acl_array_add(keys, parameter); at > 0; at--) {
            acl_survey_parameter_t *before = acl_array_at(keys, at - 1);

            if (*popularity_of(drafter, before->name) >= popularity) {
                break;
            }
            APR_ARRAY_IDX(keys, at, void *) = before;
        }
        APR_ARRAY_IDX(keys, at, void *) = parameter;
        keys->nelts -= keys->nelts > MOST_KEYS;
    }
    return keys;
}

/* Whether the routes refuse SHAPE, or let it name an object unchecked. */
static int lacks_route(const acl_survey_script_t *script,
                       const acl_survey_shape_t *shape,
                       const apr_array_header_t *keys, apr_pool_t *pool)
{
    if (shape->is_refused || shape->needs_body) {
        return shape->is_refused;
    }
    for (int i = 0; i < keys->nelts; i++) {
        const acl_survey_parameter_t *key = acl_array_at(keys, i);

        if (acl_array_has(shape->names, key->name)
            && key->judged + key->ignored < key->requests
            && !(shape->route
                 && acl_route_judges(shape->route, key->name, pool))) {
            return 1;
        }
    }
    return !shape->route && acl_survey_is_dynamic(script)
           && (shape->word || strchr(script->path, '{'));
}

/* Wording */

/* The last plain name in TEXT, as the name of a placeholder or a folder. */
static const char *label_of(const char *text, apr_pool_t *pool)
{
    const apr_array_header_t *parts = apr_cstr_split(text, "/[]", 0, pool);

    for (int i = parts->nelts - 1; i >= 0; i--) {
        char *part = acl_array_at(parts, i);

        part[strcspn(part, ".:")] = '\0';
        if (apr_isalpha(*part) && !strchr(part, '%')) {
            return part;
        }
    }
    return "value";
}

/* LABEL, with a number after it if the route has that placeholder already. */
static const char *new_placeholder(const wording_t *wording, const char *label)
{
    const char *name = label;

    for (int i = 2; !acl_set_add(wording->placeholders, name); i++) {
        name = apr_psprintf(wording->pool, "%s%d", label, i);
    }
    return name;
}

static void word_path(wording_t *wording, drafter_t *drafter,
                      const acl_survey_script_t *script)
{
    apr_pool_t *pool = wording->pool;
    const apr_array_header_t *segments =
        apr_cstr_split(script->path, "/", 0, pool);

    for (int i = 0; i < segments->nelts; i++) {
        const char *segment = acl_array_at(segments, i);
        const char *reference = segment;

        if (strcmp(segment, ACL_SURVEY_ID) == 0) {
            const char *name = new_placeholder(wording, "id");

            reference = apr_psprintf(pool, "{%s}", name);
            segment = script->has_text_id
                          ? reference
                          : apr_psprintf(pool, "{%s:int}", name);
        }
        else if (strcmp(segment, ACL_SURVEY_PATH_INFO) == 0) {
            reference =
                apr_psprintf(pool, "{%s}", new_placeholder(wording, "path"));
        }
        else if (strcmp(segment, ACL_SURVEY_FILE) == 0) {
            segment = apr_psprintf(pool, "{file:%s}", drafter->file_value);
            drafter->uses_file_value = 1;
        }
        /* In a target, even an encoded brace counts as one. */
        else if (strstr(segment, "%7B") || strstr(segment, "%7D")) {
            reference = "script";
        }
        wording->path = apr_pstrcat(pool, wording->path, "/", segment, NULL);
        wording->own = apr_pstrcat(pool, wording->own, "/", reference, NULL);
    }
}

static void word_key(wording_t *wording, const acl_survey_script_t *script,
                     const acl_survey_parameter_t *key)
{
    apr_pool_t *pool = wording->pool;
    const char *label = label_of(key->name, pool);
    const char *name = new_placeholder(wording, label);
    const char *modifier =
        is_verb(key) ? apr_pstrcat(
            pool, ":in=", apr_array_pstrcat(pool, key->words, ','), NULL)
        : key->flags & ACL_SEEN_SLASH      ? ":sep=/"
        : key->flags & ACL_SEEN_NON_NUMBER ? ""
                                           : ":int";

    acl_array_add(wording->query,
                  apr_psprintf(pool, "%s={%s%s%s}", key->name, name,
                               key->flags & ACL_SEEN_LIST ? ":list" : "",
                               modifier));
    if (is_verb(key)) {
        return;
    }
    /* Scripts that share a parameter probably share its objects, unless it has
     * a name that every script gives to its own. */
    if (!*wording->object) {
        wording->object =
            strchr(script->path, '{') || acl_word_is(label, "id")
                    || acl_word_is(label, "ids")
                ? apr_pstrcat(pool, "/objects", wording->own, NULL)
                : apr_pstrcat(pool, "/", label, NULL);
    }
    wording->object = apr_psprintf(pool, "%s/{%s}", wording->object, name);
}

/* A key that is missing from a request must be missing from all that fit its
 * route, or the route would let it through unchecked. */
static void word_query(wording_t *wording, const acl_survey_script_t *script,
                       const draft_t *draft, const apr_array_header_t *keys)
{
    const acl_survey_shape_t *shape = draft->shape;
    apr_pool_t *pool = wording->pool;

    if (shape->word) {
        acl_array_add(wording->query, shape->word);
    }
    for (int i = 0; i < keys->nelts; i++) {
        const acl_survey_parameter_t *key = acl_array_at(keys, i);

        if (acl_array_has(shape->empty, key->name)) {
            acl_array_add(wording->query,
                          apr_pstrcat(pool, key->name, "=", NULL));
        }
        else if (acl_array_has(shape->names, key->name)) {
            word_key(wording, script, key);
        }
        else if (draft->is_incomplete || strchr(key->name, '[')) {
            acl_array_add(wording->query,
                          apr_pstrcat(pool, "!", key->name, NULL));
        }
    }
}

/* With KEEPS_URL, a route without keys leads to the URL's own path. */
static void add_route(drafter_t *drafter, const acl_survey_script_t *script,
                      const draft_t *draft, const apr_array_header_t *keys,
                      int keeps_url)
{
    apr_pool_t *pool = drafter->pool;
    wording_t wording = {"", acl_array_make(pool), "",
                         "", apr_hash_make(pool),  pool};
    const char *target;

    word_path(&wording, drafter, script);
    word_query(&wording, script, draft, keys);
    target = *wording.object ? apr_pstrcat(pool, TREE, wording.object, NULL)
             : keeps_url     ? wording.own
                         : apr_pstrcat(pool, TREE "/pages", wording.own, NULL);
    acl_strings_sort(draft->others);
    if (draft->rival) {
        acl_array_add(
            drafter->lines,
            apr_psprintf(
                pool, "# This must come before the route at %s:%d.",
                acl_route_escape(draft->rival->statement->source, pool),
                draft->rival->statement->line));
    }
    if (draft->is_incomplete && script->kind != ACL_SURVEY_FILES) {
        acl_array_add(drafter->lines,
                      "# These requests had more parameters than the recording "
                      "shows, so any others are let through.");
    }
    acl_array_add(
        drafter->lines,
        apr_psprintf(
            pool, "route %s %s%s%s to %s%s%s", draft->shape->method,
            *wording.path ? wording.path : "/", wording.query->nelts ? "?" : "",
            apr_array_pstrcat(pool, wording.query, '&'), *target ? target : "/",
            draft->is_incomplete ? "" : " others=",
            draft->is_incomplete   ? ""
            : draft->others->nelts ? apr_array_pstrcat(pool, draft->others, ',')
                                   : "none"));
}

/* Choosing */

/* Adds SHAPE to the one of DRAFTS that has its method, word and keys. */
static void merge_shape(apr_array_header_t *drafts, apr_hash_t *by_signature,
                        const acl_survey_shape_t *shape,
                        const apr_array_header_t *keys)
{
    apr_pool_t *pool = drafts->pool;
    const char *signature =
        apr_pstrcat(pool, shape->method, " ", shape->word, NULL);
    apr_array_header_t *named = acl_array_make(pool);
    draft_t *draft;

    for (int i = 0; i < keys->nelts; i++) {
        const acl_survey_parameter_t *key = acl_array_at(keys, i);
        int has_key = acl_array_has(shape->names, key->name);

        signature =
            apr_psprintf(pool, "%s %d", signature,
                         has_key + acl_array_has(shape->empty, key->name));
        if (has_key) {
            acl_array_add(named, key->name);
        }
    }
    draft = apr_hash_get(by_signature, signature, APR_HASH_KEY_STRING);
    if (!draft) {
        draft = apr_palloc(pool, sizeof(*draft));
        *draft = (draft_t){.shape = shape, .others = acl_array_make(pool)};
        apr_hash_set(by_signature, signature, APR_HASH_KEY_STRING, draft);
        acl_array_add(drafts, draft);
    }
    draft->is_incomplete |= shape->is_incomplete;
    draft->rival = shape->is_refused ? draft->rival : shape->route;
    for (int i = 0; i < shape->names->nelts; i++) {
        const char *name = acl_array_at(shape->names, i);
        const char *key = acl_parameter_key(name, pool);

        if (key && !acl_array_has(named, name)) {
            /* Alone, that word would mean that there are no others. */
            acl_array_add(draft->others,
                          acl_word_is(key, "none")
                              ? apr_psprintf(pool, "%%%02X%s", *key, key + 1)
                              : key);
        }
    }
}

/* The literal start of PATH, below which its route would decide. */
static const char *prefix_of(const char *path, apr_pool_t *pool)
{
    const char *brace = strchr(path, '{');

    return brace ? acl_path_parent(
               apr_pstrmemdup(pool, path, (apr_size_t)(brace - path) + 1), pool)
                 : path;
}

/* Whether a drafted route would have the URLs of SCRIPT refused, unless they
 * get a route too. */
static int is_overshadowed(const drafter_t *drafter,
                           const acl_survey_script_t *script)
{
    const char *path = script->path;

    while (path && !acl_set_has(drafter->prefixes, path)) {
        path = acl_path_parent(path, drafter->pool);
    }
    return path != NULL;
}

static int needs_draft(const drafter_t *drafter,
                       const acl_survey_script_t *script)
{
    const apr_array_header_t *keys = keys_of(drafter, script);

    for (int i = 0; i < script->shapes->nelts; i++) {
        if (lacks_route(script, acl_array_at(script->shapes, i), keys,
                        drafter->pool)) {
            return 1;
        }
    }
    return 0;
}

static void draft_script(drafter_t *drafter, const acl_survey_script_t *script)
{
    apr_pool_t *pool = drafter->pool;
    const apr_array_header_t *keys = keys_of(drafter, script);
    apr_array_header_t *drafts = acl_array_make(pool);
    apr_hash_t *by_signature = apr_hash_make(pool);
    int keeps_url = !needs_draft(drafter, script);

    for (int i = 0; i < script->shapes->nelts; i++) {
        const acl_survey_shape_t *shape = acl_array_at(script->shapes, i);

        if (lacks_route(script, shape, keys, pool)
            || (!shape->route && !shape->needs_body)) {
            merge_shape(drafts, by_signature, shape, keys);
        }
    }
    /* A route without a bare word might also fit the requests that have one. */
    for (int has_word = 1; has_word >= 0; has_word--) {
        for (int i = 0; i < drafts->nelts; i++) {
            const draft_t *draft = acl_array_at(drafts, i);

            if ((draft->shape->word != NULL) == has_word) {
                add_route(drafter, script, draft, keys, keeps_url);
            }
        }
    }
}

/* The name must differ from that of an earlier draft that has been applied. */
static const char *unused_value_name(const acl_rules_t *rules, apr_pool_t *pool)
{
    apr_hash_t *taken = apr_hash_make(pool);

    for (int i = 0; i < rules->statements->nelts; i++) {
        const acl_statement_t *line = acl_array_at(rules->statements, i);

        if (line->kind == ACL_KIND_VALUE) {
            acl_set_add(taken, apr_pstrmemdup(pool, line->text,
                                              strcspn(line->text, " ")));
        }
    }
    return new_placeholder(&(wording_t){.placeholders = taken, .pool = pool},
                           "static");
}

static apr_array_header_t *with_heading(const drafter_t *drafter)
{
    apr_pool_t *pool = drafter->pool;
    apr_array_header_t *lines = acl_array_make(pool);

    acl_array_add(lines, "# Drafted from recorded traffic. Check each route "
                         "against what its script really does.");
    acl_array_add(lines, "# Nobody but an admin has access in " TREE
                         " until you grant it.");
    acl_array_add(lines, "resource " TREE " inherit=no");
    if (drafter->uses_file_value) {
        acl_array_add(
            lines,
            apr_psprintf(
                pool, "value %s match .+[.](?:%s)", drafter->file_value,
                apr_array_pstrcat(pool, drafter->survey->extensions, '|')));
    }
    apr_array_cat(lines, drafter->lines);
    return lines;
}

apr_array_header_t *acl_routes_draft(const acl_survey_t *survey,
                                     apr_pool_t *pool)
{
    const apr_array_header_t *scripts = survey->scripts;
    drafter_t drafter = {.survey = survey,
                         .popularity = apr_hash_make(pool),
                         .prefixes = apr_hash_make(pool),
                         .file_value = unused_value_name(survey->rules, pool),
                         .lines = acl_array_make(pool),
                         .pool = pool};

    for (int i = 0; i < scripts->nelts; i++) {
        const acl_survey_script_t *script = acl_array_at(scripts, i);

        for (int j = 0; j < script->parameters->nelts; j++) {
            const acl_survey_parameter_t *parameter =
                acl_array_at(script->parameters, j);

            ++*popularity_of(&drafter, parameter->name);
        }
    }
    for (int i = 0; i < scripts->nelts; i++) {
        const acl_survey_script_t *script = acl_array_at(scripts, i);

        if (needs_draft(&drafter, script)) {
            acl_set_add(drafter.prefixes, prefix_of(script->path, pool));
        }
    }
    for (int i = 0; i < scripts->nelts; i++) {
        if (is_overshadowed(&drafter, acl_array_at(scripts, i))) {
            draft_script(&drafter, acl_array_at(scripts, i));
        }
    }
    return drafter.lines->nelts ? with_heading(&drafter) : drafter.lines;
}
