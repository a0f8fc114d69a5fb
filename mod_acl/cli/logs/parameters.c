#include "cli/logs/parameters.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "engine/form/multipart.h"
#include "engine/route/attempt.h"
#include "util/name.h"
#include "util/path.h"

#define DIGITS "0123456789"
#define LOWER_CASE "abcdefghijklmnopqrstuvwxyz"
#define BODY_NAME "$"

enum { LONGEST_NAME = 64, LONGEST_WORD = 24, LONGEST_OBJECT = 200 };

/* A name is that of a secret if one of its words starts with one of these. */
static const char *const secret_parts[] = {
    "pass",   "pwd",     "secret",    "token",   "csrf",    "xsrf",
    "nonce",  "sess",    "signature", "sectok",  "otp",     "credential",
    "cookie", "captcha", "apikey",    "api_key", "phpsess", "authoriz"};
/* These seldom name an object. */
static const char *const incidental_names[] = {
    "_",        "v",       "ver",      "q",      "query",   "search",
    "term",     "sort",    "orderby",  "limit",  "offset",  "start",
    "end",      "length",  "paged",    "format", "lang",    "locale",
    "callback", "submit",  "pin",      "pw",     "auth",    "text",
    "comment",  "message", "redirect", "return", "keywords"};
/* These choose what a script does. */
static const char *const verb_names[] = {"action", "do",   "op",     "cmd",
                                         "task",   "mode", "service"};

/* The text of parameters that is being described. */
typedef struct describer_t {
    acl_seen_request_t *request;
    unsigned flags; /* that all of its parameters get */
    apr_pool_t *pool;
} describer_t;

int acl_looks_like_data(const char *text)
{
    apr_size_t length = strlen(text);
    apr_size_t digits = 0;
    apr_size_t capitals = 0;

    for (const char *at = text; *at; at++) {
        digits += apr_isdigit(*at) != 0;
        capitals += apr_isupper(*at) != 0;
    }
    return digits == length || length > LONGEST_NAME || strpbrk(text, "@;={}")
           || (length >= 8 && digits >= 3) || (length >= 16 && digits >= 2)
           || (length >= 16 && capitals >= 5 && strpbrk(text, LOWER_CASE));
}

const char *acl_route_escape(const char *text, apr_pool_t *pool)
{
    char *escaped = apr_palloc(pool, strlen(text) * 3 + 1);
    char *end = escaped;

    for (; *text; text++) {
        if (apr_isascii(*text)
            && (apr_isalnum(*text) || strchr("-_.", *text))) {
            *end++ = *text;
        }
        else {
            end += apr_snprintf(end, sizeof("%FF"), "%%%02X",
                                (unsigned char)*text);
        }
    }
    *end = '\0';
    return escaped;
}

/* Values */

static int is_among(const char *name, const char *const *names, int count)
{
    for (int i = 0; i < count; i++) {
        if (acl_word_is(name, names[i])) {
            return 1;
        }
    }
    return 0;
}

static int is_secret(const char *name)
{
    for (int i = 0; i < ACL_COUNT(secret_parts); i++) {
        const char *found = strcasestr(name, secret_parts[i]);

        /* The words of a name are parted by marks or by capital letters. */
        if (found
            && (found == name || !apr_islower(found[-1])
                || !apr_islower(*found))) {
            return 1;
        }
    }
    return 0;
}

/* Whether VALUE could be one or more segments of a resource's path. */
static int could_name_object(const char *value, apr_pool_t *pool)
{
    const char *path = apr_pstrcat(pool, "/", value, "/x", NULL);
    const char *tidy;
    int blanks = 0;

    for (const char *at = value; *at; at++) {
        blanks += *at == ' ';
    }
    return strlen(value) <= LONGEST_OBJECT && blanks < 4
           && !acl_path_tidy(&tidy, path, pool) && strcmp(tidy, path) == 0
           && !acl_text_fault(value) && !strstr(path, " /")
           && !strstr(path, "/ ");
}

/* LABEL is the last plain name in NAME. VALUE is NULL if it is of no use. */
static void add_value(const describer_t *describer, const char *name,
                      const char *label, const char *value)
{
    acl_seen_t *seen;
    unsigned flags = describer->flags;

    if (describer->request->parameters->nelts == ACL_MAX_PARAMETERS) {
        describer->request->is_incomplete = 1;
        return;
    }
    seen = apr_pcalloc(describer->pool, sizeof(*seen));
    if (!value || is_secret(name)
        || is_among(label, incidental_names, ACL_COUNT(incidental_names))
        || (*value && !could_name_object(value, describer->pool))) {
        flags |= ACL_SEEN_NON_OBJECT;
    }
    if (value && *value) {
        int is_number = !value[strspn(value, DIGITS)];

        if (!(flags & ACL_SEEN_NON_OBJECT) && strlen(value) <= LONGEST_WORD
            && !value[strspn(value, LOWER_CASE "_-")]
            && is_among(label, verb_names, ACL_COUNT(verb_names))) {
            seen->word = value;
        }
        flags |=
            ACL_SEEN_VALUE | (is_number ? 0 : ACL_SEEN_NON_NUMBER)
            | (strchr(value, '/') ? ACL_SEEN_SLASH : 0)
            | (seen->word ? 0 : ACL_SEEN_NON_WORD)
            | (is_number && acl_word_is(label, "page") ? ACL_SEEN_NON_OBJECT
                                                       : 0);
    }
    seen->name = name;
    seen->flags = flags;
    acl_array_add(describer->request->parameters, seen);
}

/* Describes each leaf of NODE, which is DEPTH indexes below a parameter. */
static void add_tree(const describer_t *describer, const char *name,
                     const char *label, json_t *node, int depth)
{
    apr_pool_t *pool = describer->pool;
    const char *every = apr_pstrcat(pool, name, "[*]", NULL);
    const char *text = NULL;

    if (json_is_null(node) || describer->request->is_incomplete) {
        return;
    }
    if (depth == ACL_MAX_NESTING
        || !(json_is_object(node) || json_is_array(node))) {
        if (json_is_boolean(node) || acl_nested_text(&text, node, pool)) {
            text = NULL;
        }
        add_value(describer, name, label, text);
        return;
    }
    for (apr_size_t i = 0; i < json_array_size(node); i++) {
        add_tree(describer, every, label, json_array_get(node, i), depth + 1);
    }
    for (void *at = json_object_iter(node); at;
         at = json_object_iter_next(node, at)) {
        const char *key = json_object_iter_key(at);
        /* The key of an item that PHP's "[]" appended starts with "[". */
        int is_any =
            *key == '[' || acl_looks_like_data(key) || is_secret(label);

        add_tree(describer,
                 is_any ? every
                        : apr_psprintf(pool, "%s[%s]", name,
                                       acl_route_escape(key, pool)),
                 is_any ? label : key, json_object_iter_value(at), depth + 1);
    }
}

/* Returns NULL unless TEXT is a JSON object or array. */
static json_t *tree_of_json(const char *text, apr_pool_t *pool)
{
    const char *start = text + strspn(text, " \t\r\n");
    json_t *tree;

    return (*start == '{' || *start == '[') && strlen(text) <= ACL_MAX_JSON
                   && !acl_nested_of_json(&tree, text, strlen(text), pool)
               ? tree
               : NULL;
}

/* Forms */

static int has_name(const acl_seen_request_t *request, const char *name)
{
    for (int i = 0; i < request->parameters->nelts; i++) {
        const acl_seen_t *seen = acl_array_at(request->parameters, i);

        if (strcmp(seen->name, name) == 0) {
            return 1;
        }
    }
    return 0;
}

static void add_field(describer_t describer, const acl_field_t *field)
{
    apr_pool_t *pool = describer.pool;
    const char *name = acl_route_escape(field->key, pool);
    int count = describer.request->parameters->nelts;
    json_t *tree = NULL;

    if (field->is_array && !field->fault
        && !acl_nested_of_field(&tree, field, pool)) {
        add_tree(&describer, name, field->key, tree, 0);
    }
    else if (!field->is_array && !field->fault) {
        /* The query and the body may each have a value. */
        if (field->count > 1 || has_name(describer.request, name)) {
            describer.flags |= ACL_SEEN_LIST;
        }
        for (int i = 0; i < field->values->nelts; i++) {
            const char *value = acl_array_at(field->values, i);

            tree = field->count == 1 && !is_secret(name)
                       ? tree_of_json(value, pool)
                       : NULL;
            if (tree) {
                add_tree(&describer, apr_pstrcat(pool, name, ":json", NULL),
                         field->key, tree, 0);
            }
            else {
                add_value(&describer, name, field->key, value);
            }
        }
    }
    if (describer.request->parameters->nelts == count) {
        add_value(&describer, name, field->key, tree ? "" : NULL);
    }
}

/* A token that is sent on its own is read as a name without a value. */
static int is_bare_data(const acl_field_t *field)
{
    const char *value =
        field->values->nelts ? acl_array_at(field->values, 0) : "x";

    return strlen(field->key) > LONGEST_NAME
           || (!value[strspn(value, "=")] && acl_looks_like_data(field->key));
}

static void add_fields(const describer_t *describer, const acl_fields_t *fields)
{
    const apr_array_header_t *keys = acl_fields_keys(fields);
    apr_int64_t named = 0;

    for (int i = 0; i < keys->nelts; i++) {
        const acl_field_t *field =
            acl_fields_get(fields, acl_array_at(keys, i));

        if (acl_strings_equal(field->key, describer->request->word)
            && describer->flags & ACL_SEEN_IN_QUERY && field->count == 1) {
            named++;
        }
        else if (!is_bare_data(field)) {
            named += field->count;
            add_field(*describer, field);
        }
    }
    describer->request->is_incomplete |= named < acl_fields_count(fields);
}

/* The multipart reader keeps only the names that it is given beforehand. */
static apr_array_header_t *multipart_keys(const char *body, apr_pool_t *pool)
{
    static const char start[] = "form-data; name=\"";
    apr_array_header_t *keys = acl_array_make(pool);

    while (keys->nelts < ACL_MAX_PARAMETERS && (body = strstr(body, start))) {
        const char *key;

        body += strlen(start);
        key = acl_fields_key(
            acl_route_escape(
                apr_pstrmemdup(pool, body, strcspn(body, "[\"\r\n")), pool),
            pool);
        if (key) {
            acl_array_add(keys, key);
        }
    }
    acl_strings_sort(keys);
    return keys;
}

static void add_multipart(const describer_t *describer,
                          const acl_traffic_t *traffic)
{
    apr_pool_t *pool = describer->pool;
    acl_fields_t *fields = acl_fields_make(multipart_keys(traffic->body, pool),
                                           ACL_AMPERSAND, pool);
    acl_multipart_t *reader;
    int is_faulty =
        acl_multipart_make(&reader, traffic->content_type, fields, pool)
        || acl_multipart_feed(reader, traffic->body, strlen(traffic->body))
        || acl_multipart_finish(reader);

    add_fields(describer, fields);
    describer->request->is_incomplete |= is_faulty;
}

static void add_body(describer_t describer, const acl_traffic_t *traffic)
{
    json_t *tree = tree_of_json(traffic->body, describer.pool);

    if (tree) {
        add_tree(&describer, BODY_NAME, "", tree, 0);
        describer.request->is_incomplete |=
            acl_form_is_type(traffic->content_type);
        return;
    }
    if (!acl_form_is_type(traffic->content_type)) {
        return;
    }
    /* A route takes no value from the form of another method. */
    describer.flags |=
        strcmp(traffic->method, "POST") ? ACL_SEEN_NON_OBJECT : 0;
    if (strcasestr(traffic->content_type, "multipart/")) {
        add_multipart(&describer, traffic);
    }
    else if (strchr(traffic->body, '=') && !strchr("{[<", *traffic->body)
             && strlen(traffic->body) <= ACL_MAX_JSON) {
        add_fields(&describer, acl_fields_of_query(traffic->body, ACL_AMPERSAND,
                                                   describer.pool));
    }
    else {
        describer.request->is_incomplete = 1;
    }
}

acl_seen_request_t acl_parameters_describe(const acl_traffic_t *traffic,
                                           apr_pool_t *pool)
{
    acl_seen_request_t request = {.parameters = acl_array_make(pool)};
    const char *query = strchr(traffic->url, '?');

    if (query) {
        apr_size_t length = strcspn(++query, "&");

        if (length > 0 && length <= LONGEST_WORD
            && strspn(query, LOWER_CASE "_-") == length) {
            request.word = apr_pstrmemdup(pool, query, length);
        }
        add_fields(&(describer_t){&request, ACL_SEEN_IN_QUERY, pool},
                   acl_fields_of_query(query, ACL_AMPERSAND, pool));
    }
    if (traffic->body) {
        add_body((describer_t){&request, ACL_SEEN_IN_BODY, pool}, traffic);
    }
    request.is_incomplete |= traffic->lacks_body;
    return request;
}

/* Routes */

const char *acl_parameter_key(const char *name, apr_pool_t *pool)
{
    return *name == *BODY_NAME
               ? NULL
               : apr_pstrmemdup(pool, name, strcspn(name, ":["));
}

/* Whether the selector of a route takes the values that SEEN selects. */
static int covers(const acl_selector_t *selector, const acl_selector_t *seen)
{
    if (!acl_strings_equal(selector->key, seen->key) || selector->takes_key) {
        return 0;
    }
    for (int i = 0; i < selector->depth && i < seen->depth; i++) {
        if (selector->indexes[i] && seen->indexes[i]
            && strcmp(selector->indexes[i], seen->indexes[i]) != 0) {
            return 0;
        }
    }
    return 1;
}

int acl_route_judges(const acl_route_t *route, const char *name,
                     apr_pool_t *pool)
{
    const char *placeholders[ACL_MAX_NESTING];
    acl_selector_t seen;

    if (acl_selector_parse(&seen, placeholders, name, pool)) {
        return 0;
    }
    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->parameters, i);

        if (covers(piece->selector, &seen)) {
            return 1;
        }
    }
    if (!seen.key) {
        /* A member of a JSON body may stand in for a parameter. */
        return !route->options.ignores_json && seen.indexes[0]
               && acl_route_parameter(route, seen.indexes[0]);
    }
    /* That leaves the route's bare word. */
    return !acl_route_parameter(route, seen.key)
           && !acl_array_has(route->others, seen.key)
           && acl_route_expects(route, seen.key, pool);
}
