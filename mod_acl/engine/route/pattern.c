/* Compiling the pattern of a route: its path, bare word and parameters. */
#include "engine/route/route.h"

#include <apr_strings.h>

#include "util/path.h"
#include "util/urlencoded.h"

typedef struct parser_t {
    acl_route_t *route;
    acl_values_t *values;
    apr_pool_t *pool;
} parser_t;

/* Splits *TEXT at the first STOP outside braces. Returns what comes before it,
 * and leaves in *TEXT what follows, or NULL if there is no STOP. */
static char *split_off(char **text, char stop)
{
    char *start = *text;
    int in_braces = 0;

    *text = NULL;
    for (char *at = start; *at; at++) {
        if (*at == stop && !in_braces) {
            *at = '\0';
            *text = at + 1;
            break;
        }
        in_braces = *at == '{' || (in_braces && *at != '}');
    }
    return start;
}

static acl_piece_t *add_piece(apr_array_header_t *pieces)
{
    acl_piece_t *piece = apr_pcalloc(pieces->pool, sizeof(*piece));

    acl_array_add(pieces, piece);
    return piece;
}

const acl_piece_t *acl_route_capture(const acl_route_t *route, const char *name)
{
    for (int i = 0; i < route->captures->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->captures, i);

        if (strcmp(piece->capture->name, name) == 0) {
            return piece;
        }
    }
    return NULL;
}

const acl_piece_t *acl_route_parameter(const acl_route_t *route,
                                       const char *key)
{
    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->parameters, i);

        if (acl_strings_equal(piece->selector->key, key)) {
            return piece;
        }
    }
    return NULL;
}

/* Gives PIECE a capture if TEXT is a placeholder. */
static acl_error_t *parse_placeholder(acl_piece_t *piece,
                                      const parser_t *parser, const char *text)
{
    apr_pool_t *pool = parser->pool;
    acl_capture_t *capture;
    apr_size_t length;

    if (!strpbrk(text, "{}")) {
        return NULL;
    }
    length = strcspn(text + 1, "{}");
    if (*text != '{' || strcmp(text + 1 + length, "}") != 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a placeholder is a whole segment or value, such as "
                         "{id}, which \"%s\" is not: a value statement can "
                         "take a part of it",
                         text);
    }
    ACL_TRY(acl_capture_parse(&capture, apr_pstrmemdup(pool, text + 1, length),
                              parser->values, pool));
    if (acl_route_capture(parser->route, capture->name)) {
        return acl_error(pool, ACL_ERR_INVALID, "the pattern has {%s} twice",
                         capture->name);
    }
    if (!piece->selector && capture->flags & ACL_CAPTURE_PARAMETER_ONLY) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "%s has a modifier that only a parameter can have",
                         text);
    }
    if (piece->selector && capture->flags & ACL_CAPTURE_REST) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "for a value with slashes, write {%s:sep=/}",
                         capture->name);
    }
    capture->index = parser->route->captures->nelts;
    piece->capture = capture;
    acl_array_add(parser->route->captures, piece);
    return NULL;
}

/* The path */

static acl_error_t *parse_segment(const parser_t *parser, const char *text)
{
    apr_pool_t *pool = parser->pool;
    acl_route_t *route = parser->route;
    acl_piece_t *piece = add_piece(route->segments);
    const char *path;

    ACL_TRY(parse_placeholder(piece, parser, text));
    if (piece->capture) {
        return NULL;
    }
    if (strcasestr(text, "%2f")) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "write \"/\" in a pattern's path, not \"%%2F\"");
    }
    ACL_TRY(acl_path_parse(&path, apr_pstrcat(pool, "/", text, NULL), pool));
    piece->literal = path + 1;
    if (route->captures->nelts > 0) {
        return NULL;
    }
    return acl_path_canonical(
        &route->prefix, apr_pstrcat(pool, route->prefix, path, NULL), pool);
}

static acl_error_t *parse_path(const parser_t *parser, char *text)
{
    acl_route_t *route = parser->route;
    char *mounted;
    int rests = 0;

    route->prefix = route->mount ? route->mount->path : "/";
    mounted = apr_pstrdup(parser->pool, route->prefix + 1);
    while (mounted && *mounted) {
        add_piece(route->segments)->literal = strsep(&mounted, "/");
    }
    while (text) {
        const char *segment = split_off(&text, '/');

        if (*segment) {
            ACL_TRY(parse_segment(parser, segment));
        }
    }
    for (int i = 0; i < route->captures->nelts; i++) {
        rests +=
            acl_piece_has(acl_array_at(route->captures, i), ACL_CAPTURE_REST);
    }
    if (rests > 1 || route->segments->nelts > ACL_MAX_DEPTH) {
        return acl_error(parser->pool, ACL_ERR_INVALID,
                         rests > 1 ? "a path may have only one {name...}"
                                   : "the pattern has too many segments");
    }
    return NULL;
}

/* The query */

static acl_error_t *add_parameter(acl_piece_t **piece, const parser_t *parser,
                                  const acl_selector_t *selector)
{
    acl_route_t *route = parser->route;

    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *earlier = acl_array_at(route->parameters, i);
        const acl_selector_t *other = earlier->selector;

        if (other->depth == selector->depth
            && other->takes_key == selector->takes_key
            && acl_selector_shared_depth(other, selector) == other->depth) {
            return acl_error(parser->pool, ACL_ERR_INVALID,
                             "the pattern has the parameter \"%s\" twice",
                             selector->text);
        }
    }
    *piece = add_piece(route->parameters);
    (*piece)->selector = apr_pmemdup(parser->pool, selector, sizeof(*selector));
    route->reads_json |= !selector->key;
    return NULL;
}

/* A placeholder between brackets becomes a parameter of its own, which selects
 * the keys at that index. VALUE is NULL for a parameter that must be absent. */
static acl_error_t *parse_parameter(const parser_t *parser, const char *name,
                                    char *value)
{
    const char *placeholders[ACL_MAX_NESTING];
    acl_selector_t selector;
    acl_piece_t *piece;

    ACL_TRY(acl_selector_parse(&selector, placeholders, name, parser->pool));
    for (int i = 0; i < selector.depth; i++) {
        acl_selector_t keys = selector;

        keys.depth = i + 1;
        keys.takes_key = 1;
        if (placeholders[i]) {
            ACL_TRY(add_parameter(&piece, parser, &keys));
            ACL_TRY(parse_placeholder(piece, parser, placeholders[i]));
        }
    }
    if (value && selector.depth > 0 && placeholders[selector.depth - 1]
        && strcmp(value, "*") == 0) {
        return NULL;
    }
    ACL_TRY(add_parameter(&piece, parser, &selector));
    if (!value || strpbrk(value, "{}")) {
        return value ? parse_placeholder(piece, parser, value) : NULL;
    }
    piece->literal = value;
    if (acl_params_decode(value, strlen(value)) != strlen(value)) {
        return acl_error(parser->pool, ACL_ERR_INVALID,
                         "the value of \"%s\" holds a NUL byte", name);
    }
    return NULL;
}

static acl_error_t *parse_word(const parser_t *parser, const char *text)
{
    acl_piece_t *word = apr_pcalloc(parser->pool, sizeof(*word));

    parser->route->word = word;
    ACL_TRY(parse_placeholder(word, parser, text));
    word->literal = word->capture ? NULL : text;
    return NULL;
}

static acl_error_t *parse_query(const parser_t *parser, char *text)
{
    for (int first = 1; text; first = 0) {
        char *value = split_off(&text, '&');
        const char *name = split_off(&value, '=');

        if (value || *name == '!') {
            ACL_TRY(parse_parameter(parser, value ? name : name + 1, value));
        }
        else if (first && *name && !strpbrk(name, "%+")) {
            ACL_TRY(parse_word(parser, name));
        }
        else {
            return acl_error(parser->pool, ACL_ERR_INVALID,
                             "\"%s\" needs a value: only a plain word that "
                             "comes first in the query may be bare",
                             name);
        }
    }
    return NULL;
}

acl_error_t *acl_route_parse_pattern(acl_route_t *route, const char *pattern,
                                     acl_values_t *values, apr_pool_t *pool)
{
    const parser_t parser = {route, values, pool};
    char *query = apr_pstrdup(pool, pattern);

    if (*pattern != '/') {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the pattern \"%s\" must start with a slash", pattern);
    }
    ACL_TRY(parse_path(&parser, split_off(&query, '?')));
    return parse_query(&parser, query);
}
