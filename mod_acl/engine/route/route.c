/* Compiling a route statement. */
#include "engine/route/route.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "engine/form/php_params.h"
#include "util/name.h"
#include "util/path.h"
#include "util/urlencoded.h"

#define USAGE "route [METHOD,...] PATTERN to PATH [action=ACTION]"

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

static const acl_capture_t *find_capture(const acl_route_t *route,
                                         const char *name)
{
    for (int i = 0; i < route->captures->nelts; i++) {
        const acl_capture_t *capture = acl_array_at(route->captures, i);

        if (strcmp(capture->name, name) == 0) {
            return capture;
        }
    }
    return NULL;
}

/* Decodes TEXT, a part of a path, as a policy's paths are. */
static acl_error_t *decode_literal(const char **literal, const char *text,
                                   apr_pool_t *pool)
{
    const char *path;

    ACL_TRY(acl_path_parse(&path, apr_pstrcat(pool, "/", text, NULL), pool));
    *literal = path + 1;
    return NULL;
}

/* The pattern */

/* Gives PIECE a capture if TEXT is a placeholder. */
static acl_error_t *parse_placeholder(acl_piece_t *piece, acl_route_t *route,
                                      const char *text, apr_pool_t *pool)
{
    acl_capture_t *capture;
    apr_size_t length;

    if (!strpbrk(text, "{}")) {
        return NULL;
    }
    length = strcspn(text + 1, "{}");
    if (*text != '{' || strcmp(text + 1 + length, "}") != 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a placeholder is a whole segment or value, such as "
                         "{id}, which \"%s\" is not",
                         text);
    }
    ACL_TRY(acl_capture_parse(&capture, apr_pstrmemdup(pool, text + 1, length),
                              pool));
    if (find_capture(route, capture->name)) {
        return acl_error(pool, ACL_ERR_INVALID, "the pattern has {%s} twice",
                         capture->name);
    }
    if (capture->flags & ACL_CAPTURE_LIST) {
        if (route->list) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "a route may have only one list");
        }
        route->list = capture;
    }
    capture->index = route->captures->nelts;
    acl_array_add(route->captures, capture);
    piece->capture = capture;
    return NULL;
}

static acl_error_t *parse_segment(acl_route_t *route, const char *text,
                                  int is_last, apr_pool_t *pool)
{
    acl_piece_t *piece = add_piece(route->segments);

    ACL_TRY(parse_placeholder(piece, route, text, pool));
    if (!piece->capture) {
        if (strcasestr(text, "%2f")) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "write \"/\" in a pattern's path, not \"%%2F\"");
        }
        return decode_literal(&piece->literal, text, pool);
    }
    if (piece->capture->flags & ACL_CAPTURE_PARAMETER_ONLY) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "%s has a modifier that only a parameter can have",
                         text);
    }
    if (piece->capture->flags & ACL_CAPTURE_REST && !is_last) {
        return acl_error(pool, ACL_ERR_INVALID, "%s must end the path", text);
    }
    return NULL;
}

static acl_error_t *parse_path(acl_route_t *route, char *text, apr_pool_t *pool)
{
    const char *prefix = "/";

    while (text) {
        const char *segment = split_off(&text, '/');

        if (*segment) {
            ACL_TRY(parse_segment(route, segment, !text || !*text, pool));
        }
        if (*segment && route->captures->nelts == 0) {
            prefix = apr_pstrcat(pool, prefix, "/", segment, NULL);
        }
    }
    return acl_path_parse(&route->prefix, prefix, pool);
}

static acl_error_t *parse_key(const char **key, const char *text,
                              apr_pool_t *pool)
{
    *key = strpbrk(text, "{}") ? NULL : acl_fields_key(text, pool);
    if (!*key) {
        return acl_error(
            pool, ACL_ERR_INVALID, "\"%s\" is not a plain parameter name%s",
            text,
            strchr(text, '[') ? ": for an array, write ids={id:list}" : "");
    }
    return NULL;
}

static acl_error_t *parse_parameter(acl_route_t *route, const char *name,
                                    char *value, apr_pool_t *pool)
{
    const char *key;
    acl_piece_t *piece;

    ACL_TRY(parse_key(&key, name, pool));
    if (acl_route_parameter(route, key)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the pattern has the parameter \"%s\" twice", key);
    }
    piece = add_piece(route->parameters);
    piece->key = key;
    ACL_TRY(parse_placeholder(piece, route, value, pool));
    if (!piece->capture) {
        piece->literal = value;
        if (acl_params_decode(value, strlen(value)) != strlen(value)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the value of \"%s\" holds a NUL byte", key);
        }
    }
    else if (piece->capture->flags & ACL_CAPTURE_REST) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "for a value with slashes, write {%s:sep=/}",
                         piece->capture->name);
    }
    return NULL;
}

static acl_error_t *parse_query(acl_route_t *route, char *text,
                                apr_pool_t *pool)
{
    for (int first = 1; text; first = 0) {
        char *value = split_off(&text, '&');
        const char *name = split_off(&value, '=');

        if (value) {
            ACL_TRY(parse_parameter(route, name, value, pool));
        }
        else if (first && *name && !strpbrk(name, "{}%+")) {
            route->word = name;
        }
        else {
            return acl_error(pool, ACL_ERR_INVALID,
                             "\"%s\" needs a value: only a plain word that "
                             "comes first in the query may be bare",
                             name);
        }
    }
    return NULL;
}

static acl_error_t *parse_pattern(acl_route_t *route, const char *pattern,
                                  apr_pool_t *pool)
{
    char *query = apr_pstrdup(pool, pattern);

    if (*pattern != '/') {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the pattern \"%s\" must start with a slash", pattern);
    }
    ACL_TRY(parse_path(route, split_off(&query, '?'), pool));
    return parse_query(route, query, pool);
}

/* The target */

static acl_error_t *parse_reference(acl_route_t *route, const char *text,
                                    apr_size_t length, apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);
    acl_piece_t *piece = add_piece(route->target);
    char *name = apr_pstrmemdup(pool, text, length);

    if (length > 3 && strcmp(name + length - 3, "...") == 0) {
        name[length - 3] = '\0';
    }
    piece->capture = find_capture(route, name);
    if (piece->capture) {
        return NULL;
    }
    for (int i = 0; i < route->captures->nelts; i++) {
        const acl_capture_t *capture = acl_array_at(route->captures, i);

        acl_array_add(known, capture->name);
    }
    return acl_name_unknown("placeholder", name, known, pool);
}

/* TEXT is decoded first, so even an encoded brace counts as one. */
static acl_error_t *parse_target(acl_route_t *route, const char *text,
                                 apr_pool_t *pool)
{
    const char *path;
    const char *brace;

    ACL_TRY(acl_path_parse(&path, text, pool));
    route->target_prefix = path;
    while ((brace = strpbrk(path, "{}"))) {
        const char *literal =
            apr_pstrmemdup(pool, path, (apr_size_t)(brace - path));
        apr_size_t length = strcspn(brace + 1, "{}");

        if (*brace != '{' || brace[1 + length] != '}') {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the braces in \"%s\" do not pair up", text);
        }
        if (route->target->nelts == 0) {
            route->target_prefix =
                acl_path_parent(apr_pstrcat(pool, literal, "x", NULL), pool);
        }
        add_piece(route->target)->literal = literal;
        ACL_TRY(parse_reference(route, brace + 1, length, pool));
        path = brace + length + 2;
    }
    add_piece(route->target)->literal = path;
    return NULL;
}

/* The other words */

static acl_error_t *parse_methods(acl_route_t *route, const char *word,
                                  apr_pool_t *pool)
{
    char *methods = apr_pstrdup(pool, word);

    for (char *at = methods; *at; at++) {
        if (!apr_isalpha(*at) && !strchr(",-_", *at)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "\"%s\" is neither a list of methods nor a "
                             "pattern, which starts with a slash",
                             word);
        }
        *at = (char)apr_toupper(*at);
    }
    return acl_word_list(&route->methods, "method", methods, pool);
}

static acl_error_t *parse_others(acl_route_t *route, const char *text,
                                 apr_pool_t *pool)
{
    apr_array_header_t *names;

    route->others = acl_array_make(pool);
    if (acl_word_is(text, "none")) {
        return NULL;
    }
    ACL_TRY(acl_word_list(&names, "parameter", text, pool));
    for (int i = 0; i < names->nelts; i++) {
        const char *key;

        ACL_TRY(parse_key(&key, acl_array_at(names, i), pool));
        if (!acl_route_parameter(route, key)
            && !acl_array_has(route->others, key)) {
            acl_array_add(route->others, key);
        }
    }
    return NULL;
}

static acl_error_t *parse_option(acl_route_t *route, const char *word,
                                 apr_pool_t *pool)
{
    const char *action = acl_word_option(word, "action");
    const char *others = acl_word_option(word, "others");
    apr_array_header_t *known = acl_array_make(pool);

    if ((action && route->action) || (others && route->others)) {
        return acl_error(pool, ACL_ERR_INVALID, "%s= is given twice",
                         action ? "action" : "others");
    }
    if (action) {
        route->action = action;
        return acl_name_check("action", action, pool);
    }
    if (others) {
        return parse_others(route, others, pool);
    }
    acl_array_add(known, "action");
    acl_array_add(known, "others");
    return acl_name_unknown(
        "option", apr_pstrmemdup(pool, word, strcspn(word, "=")), known, pool);
}

acl_error_t *acl_route_parse(const acl_route_t **route,
                             const apr_array_header_t *words,
                             const acl_statement_t *statement, apr_pool_t *pool)
{
    acl_route_t *made =
        apr_pmemdup(pool,
                    &(acl_route_t){.segments = acl_array_make(pool),
                                   .parameters = acl_array_make(pool),
                                   .captures = acl_array_make(pool),
                                   .target = acl_array_make(pool),
                                   .statement = statement},
                    sizeof(*made));
    int first = words->nelts > 1 && !acl_word_is(acl_array_at(words, 1), "to");

    if (words->nelts < first + 3
        || !acl_word_is(acl_array_at(words, first + 1), "to")) {
        return acl_error(pool, ACL_ERR_INVALID, "expected: " USAGE);
    }
    if (first) {
        ACL_TRY(parse_methods(made, acl_array_at(words, 0), pool));
    }
    ACL_TRY(parse_pattern(made, acl_array_at(words, first), pool));
    ACL_TRY(parse_target(made, acl_array_at(words, first + 2), pool));
    for (int i = first + 3; i < words->nelts; i++) {
        ACL_TRY(parse_option(made, acl_array_at(words, i), pool));
    }
    *route = made;
    return NULL;
}
