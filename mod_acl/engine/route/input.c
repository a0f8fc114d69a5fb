#include "engine/route/input.h"

#include <apr_strings.h>

#include "engine/route/route_table.h"
#include "util/urlencoded.h"

/* Readings */

const acl_fields_t *acl_input_cookies(const acl_rules_t *rules,
                                      const char *cookies, apr_pool_t *pool)
{
    const apr_array_header_t *named = rules->route_table->keys;
    const apr_array_header_t *keys;
    const acl_fields_t *fields;
    char *text;
    char *end;

    if (!cookies || !rules->route_table->reads_cookies) {
        return NULL;
    }
    /* In a cookie, "+" stands for itself. */
    text = end = apr_palloc(pool, strlen(cookies) * 3 + 1);
    for (; *cookies; cookies++) {
        *end = *cookies == '\t' ? ' ' : *cookies;
        end = *cookies == '+' ? stpcpy(end, "%2B") : end + 1;
    }
    *end = '\0';
    fields = acl_fields_of_query(text, ";", pool);
    keys = acl_fields_keys(fields);
    for (int i = 0; i < keys->nelts; i++) {
        if (bsearch(&APR_ARRAY_IDX(keys, i, const char *), named->elts,
                    (apr_size_t)named->nelts, sizeof(char *),
                    acl_compare_strings)) {
            return fields;
        }
    }
    return NULL;
}

void acl_input_complete(acl_input_t *input, const acl_rules_t *rules,
                        const char *cookies, apr_pool_t *pool)
{
    input->query = acl_fields_of_query(input->raw_query, ACL_AMPERSAND, pool);
    if (strchr(input->raw_query, ';')) {
        input->semicolon_query = acl_fields_of_query(
            input->raw_query, ACL_AMPERSAND_OR_SEMICOLON, pool);
    }
    input->cookies = acl_input_cookies(rules, cookies, pool);
    if (input->body.has_json_type && json_is_object(input->body.json)) {
        input->json_members = acl_nested_to_fields(
            input->body.json, rules->route_table->keys, pool);
    }
}

int acl_input_has_reading(const acl_input_t *input,
                          acl_parameter_reading_t reading)
{
    switch (reading) {
    case ACL_WITH_SEMICOLON:
        return input->semicolon_query || input->body.semicolon_fields;
    case ACL_WITH_COOKIES:
        return input->cookies != NULL;
    case ACL_WITH_JSON:
        return input->json_members != NULL;
    default:
        return 1;
    }
}

acl_sources_t acl_input_sources(const acl_input_t *input,
                                const acl_route_options_t *options,
                                acl_parameter_reading_t reading)
{
    acl_sources_t sources = {input, input->query, input->body.fields, NULL, 0};

    sources.has_semicolon = options->separators
                                ? strchr(options->separators, ';') != NULL
                                : reading == ACL_WITH_SEMICOLON;
    if (sources.has_semicolon && input->semicolon_query) {
        sources.query = input->semicolon_query;
    }
    if (sources.has_semicolon && input->body.semicolon_fields) {
        sources.body = input->body.semicolon_fields;
    }
    if (reading == ACL_WITH_COOKIES && !options->ignores_cookies) {
        sources.overrides = input->cookies;
    }
    if (reading == ACL_WITH_JSON && !options->ignores_json) {
        sources.overrides = input->json_members;
    }
    return sources;
}

/* Finding a parameter. The functions that return a string return NULL, or why
 * the parameter is refused, as the end of a sentence. */

static const acl_field_t *field_in(const acl_fields_t *fields, const char *key)
{
    return fields ? acl_fields_get(fields, key) : NULL;
}

static void add_value(apr_array_header_t *found, const char *value)
{
    acl_found_t *one = apr_pcalloc(found->pool, sizeof(*one));

    one->value = value;
    acl_array_add(found, one);
}

/* With :key, a button named do[save] has the value "save". */
static const char *value_at(const acl_field_t *field, int position, int by_key)
{
    const char *indexes = acl_array_at(field->indexes, position);
    apr_size_t length;

    if (!by_key || !*indexes) {
        return acl_array_at(field->values, position);
    }
    length = strcspn(indexes + 1, "]");
    return length ? apr_pstrmemdup(field->values->pool, indexes + 1, length)
                  : "[]";
}

static const char *add_plain(apr_array_header_t *found,
                             const acl_field_t *field, unsigned flags)
{
    int is_list = (flags & ACL_CAPTURE_LIST) != 0;
    int by_key = (flags & ACL_CAPTURE_KEY) != 0;

    if (!field || field->fault) {
        return field ? field->fault : NULL;
    }
    if (field->is_nested || (field->is_array && !is_list && !by_key)) {
        return field->is_nested ? "is a nested array" : "is an array";
    }
    for (int i = 0; i < field->values->nelts; i++) {
        const char *value = value_at(field, i, by_key);

        if (is_list || found->nelts == 0) {
            add_value(found, value);
        }
        else if (strcmp(value, ((acl_found_t *)acl_array_at(found, 0))->value)
                 != 0) {
            return "has two different values";
        }
    }
    return NULL;
}

static const char *tree_of_json_parameter(json_t **tree,
                                          const acl_field_t *query,
                                          const acl_field_t *body,
                                          apr_pool_t *pool)
{
    apr_array_header_t *texts = acl_array_make(pool);
    const char *fault = add_plain(texts, query, 0);
    const acl_found_t *text;

    fault = fault ? fault : add_plain(texts, body, 0);
    if (fault || texts->nelts == 0) {
        return fault;
    }
    text = acl_array_at(texts, 0);
    return *text->value ? acl_nested_of_json(tree, text->value,
                                             strlen(text->value), pool)
                        : NULL;
}

static const char *add_nested(apr_array_header_t *found,
                              const acl_selector_t *selector,
                              const acl_field_t *query, const acl_field_t *body,
                              unsigned flags)
{
    const char *fault = NULL;
    json_t *tree = NULL;

    if (selector->is_json) {
        fault = tree_of_json_parameter(&tree, query, body, found->pool);
    }
    else if (query && body) {
        fault = "is in both the query and the body";
    }
    else if (query || body) {
        fault = acl_nested_of_field(&tree, query ? query : body, found->pool);
    }
    return fault ? fault
                 : acl_selector_walk(found, selector, tree,
                                     (flags & ACL_CAPTURE_LIST) != 0);
}

/* A parameter must not come only where the application will miss it. */
static const char *place_fault(const acl_input_t *input, int in_query,
                               int in_body, unsigned flags)
{
    if (in_body && !in_query
        && (flags & ACL_CAPTURE_QUERY || !input->is_post)) {
        return "must be in the query";
    }
    if (in_query && flags & ACL_CAPTURE_BODY && !(in_body && input->is_post)) {
        return "must be in the body of a POST";
    }
    return NULL;
}

static const char *add_parameter(apr_array_header_t *found,
                                 const acl_sources_t *sources,
                                 const acl_piece_t *piece, unsigned flags)
{
    const acl_selector_t *selector = piece->selector;
    const acl_field_t *query = field_in(sources->query, selector->key);
    const acl_field_t *body = field_in(sources->body, selector->key);
    const acl_field_t *override = field_in(sources->overrides, selector->key);
    unsigned excluding = sources->overrides == sources->input->cookies
                             ? ACL_CAPTURE_QUERY | ACL_CAPTURE_BODY
                             : ACL_CAPTURE_QUERY;
    const char *fault =
        place_fault(sources->input, query != NULL, body != NULL, flags);

    if (override && !(flags & excluding)) {
        query = override;
        body = NULL;
    }
    if (!piece->literal && !piece->capture && selector->depth == 0) {
        add_value(found, query || body ? "" : NULL);
        return fault;
    }
    if (selector->depth > 0) {
        return fault ? fault : add_nested(found, selector, query, body, flags);
    }
    for (int i = 0; i < 2; i++) {
        const char *worse = add_plain(found, i ? body : query, flags);

        if (worse) {
            return worse;
        }
    }
    return fault;
}

static int has_control_character(const apr_array_header_t *found)
{
    for (int i = 0; i < found->nelts; i++) {
        const acl_found_t *one = acl_array_at(found, i);

        for (const char *at = one->value; at && *at; at++) {
            if ((unsigned char)*at < ' ' || *at == '\x7f') {
                return 1;
            }
        }
    }
    return 0;
}

acl_error_t *acl_sources_find(apr_array_header_t **found,
                              const acl_sources_t *sources,
                              const acl_piece_t *piece, apr_pool_t *pool)
{
    const acl_form_content_t *body = &sources->input->body;
    const acl_selector_t *selector = piece->selector;
    unsigned flags = piece->capture ? piece->capture->flags : 0;
    const char *fault;

    *found = acl_array_make(pool);
    if (!selector->key && body->json_fault) {
        return acl_error(pool, ACL_ERR_INVALID, "the body %s",
                         body->json_fault);
    }
    fault = selector->key ? add_parameter(*found, sources, piece, flags)
                          : acl_selector_walk(*found, selector, body->json,
                                              (flags & ACL_CAPTURE_LIST) != 0);
    /* A named value may be one that splits a text into its lines. */
    if (!fault && !(piece->capture && piece->capture->has_named_value)
        && has_control_character(*found)) {
        fault = "holds a control character";
    }
    if ((*found)->nelts == 0) {
        add_value(*found, NULL);
    }
    return fault ? acl_error(pool, ACL_ERR_INVALID, "the parameter \"%s\" %s",
                             selector->depth ? selector->text : selector->key,
                             fault)
                 : NULL;
}

/* Adds the decoded start of QUERY, up to the first of SEPARATORS. As a
 * parameter's name it would differ: "edit%20" would be "edit_". */
static void add_first_word(apr_array_header_t *values, const char *query,
                           const char *separators)
{
    char *word =
        apr_pstrmemdup(values->pool, query, strcspn(query, separators));

    acl_params_decode(word, strlen(word));
    acl_array_add(values, word);
}

const apr_array_header_t *acl_input_values(const void *baton, const char *key,
                                           apr_pool_t *pool)
{
    const acl_input_t *input = baton;
    const acl_fields_t *all[] = {
        input->query,       input->semicolon_query,
        input->body.fields, input->body.semicolon_fields,
        input->cookies,     input->json_members};
    apr_array_header_t *values = acl_array_make(pool);

    if (!*key) {
        add_first_word(values, input->raw_query, ACL_AMPERSAND);
        add_first_word(values, input->raw_query, ACL_AMPERSAND_OR_SEMICOLON);
    }
    for (int i = 0; i < ACL_COUNT(all); i++) {
        const acl_field_t *field = *key ? field_in(all[i], key) : NULL;

        if (field && (field->fault || field->is_array)) {
            return NULL;
        }
        if (field || (all[i] && !*key)) {
            apr_array_cat(values,
                          field ? field->values : acl_fields_keys(all[i]));
        }
    }
    return values;
}
