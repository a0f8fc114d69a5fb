#include "web/api/spec.h"

#include <pthread.h>

#include <apr_cstr.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/path.h"
#include "web/asset.h"
#include "util/pattern.h"

static json_t *spec;

static void parse_spec(void)
{
    json_t *more = json_loads(acl_asset_find(ACL_API_MORE_SPEC)->text, 0, NULL);

    spec = json_loads(acl_asset_find(ACL_API_SPEC)->text, 0, NULL);
    json_object_update(json_object_get(spec, "paths"),
                       json_object_get(more, "paths"));
    json_decref(more);
}

json_t *acl_api_spec_paths(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, parse_spec);
    return json_object_get(spec, "paths");
}

static const char *text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* If PARAMETER is a reference, returns the shared parameter that it refers
 * to. */
static const json_t *resolve(const json_t *parameter)
{
    const char *reference = text_at(parameter, "$ref");
    const json_t *shared =
        json_object_get(json_object_get(spec, "components"), "parameters");

    return reference ? json_object_get(shared, strrchr(reference, '/') + 1)
                     : parameter;
}

static const char *type_of(const json_t *value)
{
    static const char *const names[] = {
        [JSON_OBJECT] = "object", [JSON_ARRAY] = "array",
        [JSON_STRING] = "string", [JSON_INTEGER] = "integer",
        [JSON_REAL] = "number",   [JSON_TRUE] = "boolean",
        [JSON_FALSE] = "boolean", [JSON_NULL] = "null"};

    return names[json_typeof(value)];
}

/* Returns the type that SCHEMA asks for. Where it lists several, the first is
 * the real one and the other is "null". */
static const char *wanted_type(const json_t *schema)
{
    const json_t *type = json_object_get(schema, "type");

    return json_string_value(json_is_array(type) ? json_array_get(type, 0)
                                                 : type);
}

static acl_error_t *make_canonical(json_t *value, const char *format,
                                   apr_pool_t *pool)
{
    const char *text = json_string_value(value);
    acl_time_t time;

    if (strcmp(format, "path") == 0) {
        ACL_TRY(acl_path_parse(&text, text, pool));
    }
    else if (strcmp(format, "path-or-pattern") == 0) {
        ACL_TRY(acl_path_or_pattern_parse(&text, text, pool));
    }
    else if (strcmp(format, "subject") == 0) {
        ACL_TRY(acl_subject_parse(&text, text, pool));
    }
    else {
        ACL_TRY(acl_time_parse(
            &time, text,
            strcmp(format, "end") == 0 ? ACL_DAY_END : ACL_DAY_START, pool));
        text = acl_time_print(time, pool);
    }
    return json_string_set_nocheck(value, apr_pstrdup(pool, text)) == 0
               ? NULL
               : acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
}

static acl_error_t *check_bounds(const json_t *value, const json_t *schema,
                                 apr_pool_t *pool)
{
    const json_t *least = json_object_get(schema, "minimum");
    const json_t *most = json_object_get(schema, "maximum");
    const json_t *longest = json_object_get(schema, "maxItems");

    if (least && json_integer_value(value) < json_integer_value(least)) {
        return acl_error(pool, ACL_ERR_INVALID, "must be at least %d",
                         (int)json_integer_value(least));
    }
    if (most && json_integer_value(value) > json_integer_value(most)) {
        return acl_error(pool, ACL_ERR_INVALID, "must be at most %d",
                         (int)json_integer_value(most));
    }
    if (longest
        && (json_int_t)json_array_size(value) > json_integer_value(longest)) {
        return acl_error(pool, ACL_ERR_INVALID, "may have at most %d items",
                         (int)json_integer_value(longest));
    }
    return NULL;
}

static acl_error_t *unknown(const char *what, const char *name,
                            const apr_array_header_t *known, apr_pool_t *pool)
{
    return acl_name_unknown(what, apr_pstrndup(pool, name, 100), known, pool);
}

/* The recursion is only as deep as the schema. */
/* NOLINTBEGIN(misc-no-recursion) */

static acl_error_t *check(json_t *value, const json_t *schema,
                          apr_pool_t *pool);

static acl_error_t *check_fields(json_t *object, const json_t *schema,
                                 apr_pool_t *pool)
{
    const json_t *required = json_object_get(schema, "required");
    json_t *properties = json_object_get(schema, "properties");
    const char *name;
    json_t *value;

    json_object_foreach(object, name, value)
    {
        const json_t *property = json_object_get(properties, name);

        if (!property) {
            apr_array_header_t *known = acl_array_make(pool);
            const char *other;

            json_object_foreach(properties, other, property)
            {
                acl_array_add(known, other);
            }
            return unknown("field", name, known, pool);
        }
        ACL_TRY(acl_error_wrap(pool, check(value, property, pool), name));
    }
    for (size_t i = 0; i < json_array_size(required); i++) {
        name = json_string_value(json_array_get(required, i));
        if (!json_object_get(object, name)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the field \"%s\" is missing", name);
        }
    }
    return NULL;
}

static acl_error_t *check(json_t *value, const json_t *schema, apr_pool_t *pool)
{
    const char *format = text_at(schema, "format");

    if (json_is_null(value) && json_is_array(json_object_get(schema, "type"))) {
        return NULL;
    }
    if (strcmp(type_of(value), wanted_type(schema)) != 0) {
        return acl_error(pool, ACL_ERR_INVALID, "must be of type %s, not %s",
                         wanted_type(schema), type_of(value));
    }
    ACL_TRY(check_bounds(value, schema, pool));
    for (size_t i = 0; i < json_array_size(value); i++) {
        acl_error_t *error = check(json_array_get(value, i),
                                   json_object_get(schema, "items"), pool);

        if (error) {
            return acl_error_wrap(pool, error,
                                  apr_psprintf(pool, "item %d", (int)i));
        }
    }
    if (json_is_object(value)) {
        return check_fields(value, schema, pool);
    }
    return format ? make_canonical(value, format, pool) : NULL;
}

/* NOLINTEND(misc-no-recursion) */

/* TEXT as the type that SCHEMA wants, or else as a string. */
static json_t *typed(const char *text, const json_t *schema)
{
    const char *type = wanted_type(schema);
    apr_int64_t number;

    if (strcmp(type, "integer") == 0
        && apr_cstr_atoi64(&number, text) == APR_SUCCESS) {
        return json_integer(number);
    }
    if (strcmp(type, "boolean") == 0
        && (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)) {
        return json_boolean(*text == 't');
    }
    return json_string(text);
}

/* TEXT is NULL or empty if the request does not give PARAMETER. */
static acl_error_t *read_parameter(json_t *input, const json_t *parameter,
                                   const char *text, apr_pool_t *pool)
{
    const json_t *schema = json_object_get(parameter, "schema");
    const char *name = text_at(parameter, "name");

    if (!text || !*text) {
        return json_is_true(json_object_get(parameter, "required"))
                   ? acl_error(pool, ACL_ERR_INVALID,
                               "the parameter \"%s\" is missing", name)
                   : NULL;
    }
    if (acl_text_fault(text)) {
        return acl_error(pool, ACL_ERR_INVALID, "%s: %s", name,
                         acl_text_fault(text));
    }
    if (json_object_set_new(input, name, typed(text, schema)) != 0) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    return acl_error_wrap(
        pool, check(json_object_get(input, name), schema, pool), name);
}

static acl_error_t *read_query(json_t *input, const json_t *parameters,
                               const acl_web_request_t *request)
{
    apr_array_header_t *known = acl_array_make(request->pool);
    const apr_array_header_t *entries;
    apr_table_t *given;

    ACL_TRY(acl_web_query(&given, request));
    for (size_t i = 0; i < json_array_size(parameters); i++) {
        acl_array_add(known,
                      text_at(resolve(json_array_get(parameters, i)), "name"));
    }
    entries = apr_table_elts(given);
    for (int i = 0; i < entries->nelts; i++) {
        const char *name = APR_ARRAY_IDX(entries, i, apr_table_entry_t).key;

        if (!acl_array_has(known, name)) {
            return unknown("parameter", name, known, request->pool);
        }
    }
    for (int i = 0; i < known->nelts; i++) {
        ACL_TRY(read_parameter(
            input, resolve(json_array_get(parameters, (size_t)i)),
            apr_table_get(given, acl_array_at(known, i)), request->pool));
    }
    return NULL;
}

/* Without a SCHEMA, only an empty object passes. */
static acl_error_t *read_body(json_t *input, const json_t *schema,
                              const acl_web_request_t *request)
{
    json_error_t fault;
    json_t *body = request->body_size == 0
                       ? json_object()
                       : json_loadb(request->body, request->body_size,
                                    JSON_REJECT_DUPLICATES, &fault);
    acl_error_t *error;

    if (!body && request->body_size > 0) {
        /* The parser's message quotes the body after "near". That is cut off,
         * since the body may hold a password. */
        const char *quote = strstr(fault.text, " near ");

        return acl_error(request->pool, ACL_ERR_INVALID,
                         "the body is not valid JSON: %.*s at byte %d",
                         quote ? (int)(quote - fault.text)
                               : JSON_ERROR_TEXT_LENGTH,
                         fault.text, fault.position);
    }
    error = json_is_object(body) ? check_fields(body, schema, request->pool)
                                 : acl_error(request->pool, ACL_ERR_INVALID,
                                             "the body must be a JSON object");
    if (!error && json_object_update(input, body) != 0) {
        error = acl_error(request->pool, ACL_ERR_SYSTEM, "out of memory");
    }
    json_decref(body);
    return error;
}

acl_error_t *acl_api_spec_read(json_t *input, const json_t *operation,
                               const acl_web_request_t *request)
{
    const json_t *content =
        json_object_get(json_object_get(operation, "requestBody"), "content");

    ACL_TRY(
        read_query(input, json_object_get(operation, "parameters"), request));
    return read_body(
        input,
        json_object_get(json_object_get(content, "application/json"), "schema"),
        request);
}
