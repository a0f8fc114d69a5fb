#include "engine/form/nested.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/limits.h"

/* An object costs a hundred times its two bytes in memory. */
enum { MAX_CONTAINERS = 50000 };

/* Marks an array that has been appended to. No index can hold a bracket. */
#define APPENDED_PREFIX "[]"

static apr_status_t release(void *tree)
{
    json_decref(tree);
    return APR_SUCCESS;
}

static json_t *owned_by(apr_pool_t *pool, json_t *tree)
{
    apr_pool_cleanup_register(pool, tree, release, apr_pool_cleanup_null);
    return tree;
}

const char *acl_nested_of_json(json_t **tree, const char *text,
                               apr_size_t length, apr_pool_t *pool)
{
    json_error_t error;
    int containers = 0;

    for (apr_size_t i = 0; i < length; i++) {
        containers += text[i] == '{' || text[i] == '[';
    }
    if (containers > MAX_CONTAINERS) {
        return "has too many objects and arrays";
    }
    *tree = owned_by(pool, json_loadb(text, length,
                                      JSON_REJECT_DUPLICATES | JSON_DECODE_ANY
                                          | JSON_ALLOW_NUL,
                                      &error));
    return *tree ? NULL
                 : apr_pstrcat(pool, "is not plain JSON: ", error.text, NULL);
}

/* PHP's arrays */

/* Takes the next "[index]" off *INDEXES. Returns NULL if it is malformed. */
static const char *take_index(const char **indexes, apr_pool_t *pool)
{
    const char *start = *indexes + 1;
    apr_size_t length = strcspn(start, "[]");

    if (**indexes != '[' || start[length] != ']' || apr_isspace(*start)) {
        return NULL;
    }
    *indexes = start + length + 1;
    return apr_pstrmemdup(pool, start, length);
}

/* The key in ARRAY for INDEX, which is empty to append. Returns NULL if both
 * kinds of index are used, since one could then overwrite the other. */
static const char *key_for(json_t *array, const char *index, apr_pool_t *pool)
{
    int was_appended_to = json_object_get(array, APPENDED_PREFIX "0") != NULL;
    apr_size_t size = json_object_size(array);

    if (size > 0 && was_appended_to == (*index != '\0')) {
        return NULL;
    }
    return *index
               ? index
               : apr_psprintf(pool, APPENDED_PREFIX "%" APR_SIZE_T_FMT, size);
}

/* Puts VALUE into PARENT under KEY and then under each of INDEXES. */
static const char *insert(json_t *parent, const char *key, const char *indexes,
                          const char *value, apr_pool_t *pool)
{
    json_t *node = json_object_get(parent, key);

    if (strlen(indexes) > ACL_MAX_NAME) {
        return "has too long a name";
    }
    for (int depth = 0; *indexes; depth++) {
        const char *index = take_index(&indexes, pool);

        if (!index || depth == ACL_MAX_NESTING) {
            return "has malformed or too many brackets";
        }
        if (!node) {
            json_object_set_new_nocheck(parent, key, json_object());
            node = json_object_get(parent, key);
        }
        if (!json_is_object(node)) {
            return "is both a value and an array";
        }
        parent = node;
        key = key_for(parent, index, pool);
        if (!key) {
            return "mixes [] with other indexes";
        }
        node = json_object_get(parent, key);
    }
    if (node) {
        return acl_strings_equal(json_string_value(node), value)
                   ? NULL
                   : "has two different values";
    }
    return json_object_set_new_nocheck(parent, key, json_string_nocheck(value))
               ? "does not fit in memory"
               : NULL;
}

const char *acl_nested_of_field(json_t **tree, const acl_field_t *field,
                                apr_pool_t *pool)
{
    json_t *holder = owned_by(pool, json_object());
    const char *fault = field->fault;

    for (int i = 0; i < field->values->nelts && !fault; i++) {
        fault = insert(holder, "", acl_array_at(field->indexes, i),
                       acl_array_at(field->values, i), pool);
    }
    *tree = json_object_get(holder, "");
    return fault;
}

/* Values */

const char *acl_nested_text(const char **text, const json_t *node,
                            apr_pool_t *pool)
{
    *text = NULL;
    switch (node ? json_typeof(node) : JSON_NULL) {
    case JSON_NULL:
        return NULL;
    case JSON_STRING:
        *text = json_string_value(node);
        return strlen(*text) == json_string_length(node)
                   ? NULL
                   : "holds a control character";
    case JSON_INTEGER:
        *text = apr_psprintf(pool, "%" APR_INT64_T_FMT,
                             (apr_int64_t)json_integer_value(node));
        return NULL;
    case JSON_TRUE:
    case JSON_FALSE:
        *text = json_is_true(node) ? "true" : "false";
        return NULL;
    case JSON_REAL:
        return "is a number with a fraction or an exponent";
    default:
        return "is an array";
    }
}

/* What is no plain value is added as a nested array, which no plain parameter
 * of a route accepts. */
static void add_member(acl_fields_t *fields, const char *name,
                       const json_t *node, apr_pool_t *pool)
{
    const char *text;

    if (acl_nested_text(&text, node, pool)) {
        name = apr_pstrcat(pool, name, "[[][", NULL);
        text = NULL;
    }
    acl_fields_open(fields, name, 0);
    acl_fields_append(fields, text, text ? strlen(text) : 0);
    acl_fields_close(fields);
}

const acl_fields_t *acl_nested_to_fields(json_t *object,
                                         const apr_array_header_t *keys,
                                         apr_pool_t *pool)
{
    acl_fields_t *fields = acl_fields_make(keys, ACL_AMPERSAND, pool);

    for (int i = 0; i < keys->nelts; i++) {
        const char *key = acl_array_at(keys, i);
        const json_t *member = json_object_get(object, key);

        if (member && !json_is_array(member)) {
            add_member(fields, key, member, pool);
        }
        for (apr_size_t j = 0;
             j < json_array_size(member) && j <= ACL_MAX_PARAMETERS; j++) {
            add_member(fields, apr_pstrcat(pool, key, "[]", NULL),
                       json_array_get(member, j), pool);
        }
    }
    return fields;
}
