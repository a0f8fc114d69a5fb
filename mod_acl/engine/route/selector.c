#include "engine/route/selector.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/urlencoded.h"

#define JSON_SUFFIX ":json"
#define BODY_NAME "$"
#define LONG_S "\xc5\xbf"
#define KELVIN_SIGN "\xe2\x84\xaa"

/* Parsing */

static acl_error_t *parse_name(acl_selector_t *selector, char *name,
                               apr_pool_t *pool)
{
    apr_size_t length = strlen(name);
    apr_size_t suffix = strlen(JSON_SUFFIX);

    if (selector->depth > 0 && strcmp(name, BODY_NAME) == 0) {
        selector->is_json = 1;
        return NULL;
    }
    if (selector->depth > 0 && length > suffix
        && strcmp(name + length - suffix, JSON_SUFFIX) == 0) {
        selector->is_json = 1;
        name[length - suffix] = '\0';
    }
    selector->key = strpbrk(name, "{}") ? NULL : acl_fields_key(name, pool);
    return selector->key ? NULL
                         : acl_error(pool, ACL_ERR_INVALID,
                                     "\"%s\" is not a plain parameter name",
                                     selector->text);
}

acl_error_t *acl_selector_parse(acl_selector_t *selector,
                                const char **placeholders, const char *text,
                                apr_pool_t *pool)
{
    /* A "[" that is never closed is part of the name, as it is in PHP. */
    apr_size_t name_length = strcspn(text, strchr(text, ']') ? "[" : "");

    *selector = (acl_selector_t){.text = text};
    memset((void *)placeholders, 0, ACL_MAX_NESTING * sizeof(*placeholders));
    for (const char *at = text + name_length; *at; selector->depth++) {
        apr_size_t length = strcspn(at + 1, "[]");
        char *index = apr_pstrmemdup(pool, at + 1, length);

        if (*at != '[' || at[1 + length] != ']' || length == 0) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "\"%s\" is not a plain parameter name: for an "
                             "array, write ids[*]={id} or ids={id:list}",
                             text);
        }
        if (selector->depth == ACL_MAX_NESTING) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "\"%s\" has more than %d indexes", text,
                             ACL_MAX_NESTING);
        }
        if (strpbrk(index, "{}")) {
            placeholders[selector->depth] = index;
        }
        else if (strcmp(index, "*") != 0) {
            acl_params_decode(index, length);
            selector->indexes[selector->depth] = index;
        }
        at += length + 2;
    }
    return parse_name(selector, apr_pstrmemdup(pool, text, name_length), pool);
}

int acl_selector_shared_depth(const acl_selector_t *left,
                              const acl_selector_t *right)
{
    int depth = 0;

    if (!acl_strings_equal(left->key, right->key)
        || left->is_json != right->is_json) {
        return -1;
    }
    while (depth < left->depth && depth < right->depth
           && acl_strings_equal(left->indexes[depth], right->indexes[depth])) {
        depth++;
    }
    return depth;
}

/* Walking. The functions recurse once for each of the selector's indexes. */

typedef struct walk_t {
    apr_array_header_t *found;
    const acl_selector_t *selector;
    int is_list;
    apr_pool_t *pool;
} walk_t;

static const char *walk_node(const walk_t *walk, json_t *node,
                             acl_found_t place);

static const char *add_found(const walk_t *walk, const char *value,
                             acl_found_t place)
{
    place.value = value;
    acl_array_add(walk->found, apr_pmemdup(walk->pool, &place, sizeof(place)));
    return walk->found->nelts > ACL_MAX_PARAMETERS ? "has too many items"
                                                   : NULL;
}

static const char *add_leaf(const walk_t *walk, const json_t *node,
                            acl_found_t place)
{
    const char *text;
    const char *fault = acl_nested_text(&text, node, walk->pool);

    return fault ? fault : add_found(walk, text, place);
}

static const char *walk_member(const walk_t *walk, const char *key,
                               json_t *member, int position, acl_found_t place)
{
    const acl_selector_t *selector = walk->selector;

    if (place.depth == selector->depth) {
        return add_leaf(walk, member, place);
    }
    place.members[place.depth++] = position;
    if (selector->takes_key && place.depth == selector->depth) {
        /* The items of a list, and what "[]" appended, count from 0. */
        int has_name = key && (selector->is_json || *key != '[');

        return add_found(walk, has_name ? key : apr_itoa(walk->pool, position),
                         place);
    }
    return walk_node(walk, member, place);
}

static const char *walk_members(const walk_t *walk, json_t *node,
                                acl_found_t place)
{
    const char *fault = NULL;
    int count = 0;

    for (void *at = json_object_iter(node); at && !fault;
         at = json_object_iter_next(node, at)) {
        fault = walk_member(walk, json_object_iter_key(at),
                            json_object_iter_value(at), count++, place);
    }
    for (apr_size_t i = 0; i < json_array_size(node) && !fault; i++) {
        fault =
            walk_member(walk, NULL, json_array_get(node, i), count++, place);
    }
    return count > 0 ? fault : add_found(walk, NULL, place);
}

/* Go and .NET take a JSON key in any letter case. Go also takes the long s and
 * the Kelvin sign for "s" and "k". */
static int is_other_case(const char *key, const char *index)
{
    if (strcmp(key, index) == 0) {
        return 0;
    }
    for (; *index; index++) {
        int letter = apr_tolower(*index);
        const char *rest = letter == 's' ? apr_cstr_skip_prefix(key, LONG_S)
                           : letter == 'k'
                               ? apr_cstr_skip_prefix(key, KELVIN_SIGN)
                               : NULL;

        if (!rest && apr_tolower(*key) != letter) {
            return 0;
        }
        key = rest ? rest : key + 1;
    }
    return *key == '\0';
}

static const char *walk_index(const walk_t *walk, json_t *node,
                              acl_found_t place)
{
    const char *index = walk->selector->indexes[place.depth++];
    int is_json = walk->selector->is_json;
    apr_int64_t position;
    int is_position =
        apr_cstr_strtoi64(&position, index, 0, ACL_MAX_JSON, 10) == APR_SUCCESS;

    if (is_position && json_is_array(node)) {
        return walk_node(walk, json_array_get(node, (apr_size_t)position),
                         place);
    }
    for (void *at = json_object_iter(node); at;
         at = json_object_iter_next(node, at)) {
        const char *key = json_object_iter_key(at);

        if (is_json && is_other_case(key, index)) {
            return "has a key in another letter case";
        }
        if (!is_json && is_position && *key == '[') {
            return "has [] where the route names an index";
        }
    }
    return walk_node(walk, json_object_get(node, index), place);
}

static const char *walk_node(const walk_t *walk, json_t *node,
                             acl_found_t place)
{
    int is_container = json_is_object(node) || json_is_array(node);

    if (place.depth == walk->selector->depth) {
        return is_container && walk->is_list ? walk_members(walk, node, place)
                                             : add_leaf(walk, node, place);
    }
    if (is_container) {
        return walk->selector->indexes[place.depth]
                   ? walk_index(walk, node, place)
                   : walk_members(walk, node, place);
    }
    if (!node || json_is_null(node)
        || (json_is_string(node) && json_string_length(node) == 0)) {
        return add_found(walk, NULL, place);
    }
    return "has a single value where the route expects an array";
}

const char *acl_selector_walk(apr_array_header_t *found,
                              const acl_selector_t *selector, json_t *tree,
                              int is_list)
{
    const walk_t walk = {found, selector, is_list, found->pool};

    return walk_node(&walk, tree, (acl_found_t){0});
}
