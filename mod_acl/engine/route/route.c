/* Compiling `route` and `mount` statements. pattern.c does a route's pattern.
 */
#include "engine/route/route.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/path.h"

#define USAGE "route [METHOD,...] PATTERN to PATH [action=ACTION]"

/* Options */

/* Sets *FLAG if WORD is NAME=ON, and clears it if WORD is NAME=OFF. */
static acl_error_t *parse_flag(int *flag, const char *word, const char *name,
                               const char *on, const char *off,
                               apr_pool_t *pool)
{
    const char *value = acl_word_option(word, name);

    if (value && !acl_word_is(value, on) && !acl_word_is(value, off)) {
        return acl_error(pool, ACL_ERR_INVALID, "expected %s=%s or %s=%s", name,
                         on, name, off);
    }
    *flag = value ? acl_word_is(value, on) : *flag;
    return NULL;
}

/* Refuses WORD unless it is one of the options NAMES and is not in SEEN yet. */
static acl_error_t *check_option(apr_array_header_t *seen, const char *word,
                                 const char *names, apr_pool_t *pool)
{
    const char *name =
        acl_name_fold(apr_pstrmemdup(pool, word, strcspn(word, "=")), pool);
    apr_array_header_t *known;

    ACL_TRY(acl_word_list(&known, "option", names, pool));
    if (!acl_array_has(known, name) || !strchr(word, '=')) {
        return acl_name_unknown("option", name, known, pool);
    }
    if (acl_array_has(seen, name)) {
        return acl_error(pool, ACL_ERR_INVALID, "%s= is given twice", name);
    }
    acl_array_add(seen, name);
    return NULL;
}

#define SHARED_OPTIONS "separators,cookies,json,via,webdav"

static acl_error_t *parse_shared_option(acl_route_options_t *options,
                                        const char *word, apr_pool_t *pool)
{
    int has_semicolon = -1;

    ACL_TRY(parse_flag(&has_semicolon, word, "separators",
                       ACL_AMPERSAND_OR_SEMICOLON, ACL_AMPERSAND, pool));
    if (has_semicolon >= 0) {
        options->separators =
            has_semicolon ? ACL_AMPERSAND_OR_SEMICOLON : ACL_AMPERSAND;
    }
    ACL_TRY(parse_flag(&options->ignores_cookies, word, "cookies", "no", "yes",
                       pool));
    ACL_TRY(
        parse_flag(&options->ignores_json, word, "json", "no", "yes", pool));
    ACL_TRY(parse_flag(&options->needs_rewrite, word, "via", "rewrite", "any",
                       pool));
    return parse_flag(&options->backend_keeps_tree, word, "webdav", "backend",
                      "gate", pool);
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
        const char *name = acl_array_at(names, i);
        const char *key =
            strpbrk(name, "{}") ? NULL : acl_fields_key(name, pool);

        if (!key) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "\"%s\" is not a plain parameter name", name);
        }
        if (!acl_route_parameter(route, key)
            && !acl_array_has(route->others, key)) {
            acl_array_add(route->others, key);
        }
    }
    return NULL;
}

static acl_error_t *parse_below(acl_below_t *below, const char *text,
                                apr_pool_t *pool)
{
    *below = acl_word_is(text, "yes")      ? ACL_BELOW_YES
             : acl_word_is(text, "listed") ? ACL_BELOW_LISTED
             : acl_word_is(text, "no")     ? ACL_BELOW_NO
                                           : ACL_BELOW_UNSET;
    return *below ? NULL
                  : acl_error(pool, ACL_ERR_INVALID,
                              "expected below=yes, below=listed or below=no");
}

static acl_error_t *parse_option(acl_route_t *route, acl_target_t *target,
                                 const char *word, apr_pool_t *pool)
{
    const char *action = acl_word_option(word, "action");
    const char *others = acl_word_option(word, "others");
    const char *below = acl_word_option(word, "below");

    if (action) {
        target->action = action;
        return acl_name_check("action", action, pool);
    }
    if (others) {
        return parse_others(route, others, pool);
    }
    if (below) {
        return parse_below(&target->below, below, pool);
    }
    ACL_TRY(parse_flag(&target->follows_links, word, "follow", "part-of",
                       "none", pool));
    return parse_shared_option(&route->options, word, pool);
}

/* Targets */

/* TEXT is what stands between the braces, such as "id", "id?" or "id:lower". */
static acl_error_t *parse_reference(acl_target_part_t *part,
                                    const acl_route_t *route, char *text,
                                    acl_values_t *values, apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);
    apr_size_t length = strlen(text);
    acl_capture_t *reference;

    part->is_needed = length > 0 && text[length - 1] == '?';
    text[length - (apr_size_t)part->is_needed] = '\0';
    ACL_TRY(acl_capture_parse(&reference, text, values, pool));
    if (reference->flags & ACL_CAPTURE_PARAMETER_ONLY) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "{%s} has a modifier that belongs in the pattern",
                         text);
    }
    part->source = acl_route_capture(route, reference->name);
    if (part->source) {
        if (part->source->capture->separator && !reference->separator) {
            reference->separator = '/';
        }
        part->modifiers = strchr(text, ':') ? reference : NULL;
        return NULL;
    }
    for (int i = 0; i < route->captures->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->captures, i);

        acl_array_add(known, piece->capture->name);
    }
    return acl_name_unknown("placeholder", reference->name, known, pool);
}

/* TEXT is decoded first, so even an encoded brace counts as one. */
static acl_error_t *parse_target(acl_target_t *target, const acl_route_t *route,
                                 const char *text, acl_values_t *values,
                                 apr_pool_t *pool)
{
    const char *path;

    ACL_TRY(acl_path_parse(&path, text, pool));
    *target = (acl_target_t){.parts = acl_array_make(pool), .prefix = path};
    while (*path) {
        acl_target_part_t *part = apr_pcalloc(pool, sizeof(*part));
        const char *brace = path + strcspn(path, "{}");
        apr_size_t length;

        acl_array_add(target->parts, part);
        part->literal = apr_pstrmemdup(pool, path, (apr_size_t)(brace - path));
        if (!*brace) {
            break;
        }
        length = strcspn(brace + 1, "{}");
        if (*brace != '{' || brace[1 + length] != '}') {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the braces in \"%s\" do not pair up", text);
        }
        if (target->parts->nelts == 1) {
            target->prefix = acl_path_parent(
                apr_pstrcat(pool, part->literal, "x", NULL), pool);
        }
        ACL_TRY(parse_reference(part, route,
                                apr_pstrmemdup(pool, brace + 1, length), values,
                                pool));
        path = brace + length + 2;
    }
    return NULL;
}

/* Compiles the WORDS from AT on: targets, joined by "and", and options. */
static acl_error_t *parse_targets(acl_route_t *route,
                                  const apr_array_header_t *words, int at,
                                  acl_values_t *values, apr_pool_t *pool)
{
    for (; at < words->nelts; at++) {
        acl_target_t *target = apr_palloc(pool, sizeof(*target));
        apr_array_header_t *seen = acl_array_make(pool);

        ACL_TRY(parse_target(target, route, acl_array_at(words, at++), values,
                             pool));
        acl_array_add(route->targets, target);
        for (; at < words->nelts; at++) {
            const char *word = acl_array_at(words, at);

            if (acl_word_is(word, "and")) {
                break;
            }
            ACL_TRY(check_option(seen, word,
                                 "action,others,below,follow," SHARED_OPTIONS,
                                 pool));
            ACL_TRY(parse_option(route, target, word, pool));
        }
        if (at == words->nelts - 1) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "expected a path after \"and\"");
        }
    }
    return NULL;
}

/* Routes */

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

int acl_route_names_method(const acl_route_t *route, const char *method)
{
    return acl_array_has(route->methods, method)
           || (strcmp(method, "HEAD") == 0
               && acl_array_has(route->methods, "GET"));
}

/* If *PATTERN starts with "NAME:", puts ROUTE in that mount and skips that. */
static acl_error_t *find_mount(acl_route_t *route, const char **pattern,
                               const apr_array_header_t *mounts,
                               apr_pool_t *pool)
{
    apr_size_t length = strcspn(*pattern, ":/");
    apr_array_header_t *known = acl_array_make(pool);
    const char *name = apr_pstrmemdup(pool, *pattern, length);

    if ((*pattern)[length] != ':') {
        return NULL;
    }
    *pattern += length + 1;
    for (int i = 0; i < mounts->nelts; i++) {
        const acl_mount_t *mount = acl_array_at(mounts, i);

        if (acl_word_is(name, mount->name)) {
            route->mount = mount;
            route->options = mount->options;
            return NULL;
        }
        acl_array_add(known, mount->name);
    }
    return acl_name_unknown("mount", name, known, pool);
}

acl_error_t *acl_route_parse(acl_route_t **route,
                             const apr_array_header_t *words,
                             const apr_array_header_t *mounts,
                             acl_values_t *values, apr_pool_t *pool)
{
    acl_route_t *made = apr_palloc(pool, sizeof(*made));
    int first = words->nelts > 1 && !acl_word_is(acl_array_at(words, 1), "to");
    const char *pattern;

    if (words->nelts < first + 3
        || !acl_word_is(acl_array_at(words, first + 1), "to")) {
        return acl_error(pool, ACL_ERR_INVALID, "expected: " USAGE);
    }
    pattern = acl_array_at(words, first);
    *made = (acl_route_t){.pattern = pattern,
                          .segments = acl_array_make(pool),
                          .parameters = acl_array_make(pool),
                          .captures = acl_array_make(pool),
                          .targets = acl_array_make(pool)};
    *route = made;
    if (first) {
        ACL_TRY(parse_methods(made, acl_array_at(words, 0), pool));
    }
    ACL_TRY(find_mount(made, &pattern, mounts, pool));
    ACL_TRY(acl_route_parse_pattern(made, pattern, values, pool));
    ACL_TRY(parse_targets(made, words, first + 2, values, pool));
    /* Its selectors say what the body's members mean. */
    made->options.ignores_json |= made->reads_json;
    return NULL;
}

/* Mounts */

acl_error_t *acl_mount_parse(const acl_mount_t **mount,
                             const apr_array_header_t *words,
                             const acl_statement_t *statement, apr_pool_t *pool)
{
    acl_mount_t *made = apr_palloc(pool, sizeof(*made));
    apr_array_header_t *seen = acl_array_make(pool);

    if (words->nelts < 3 || !acl_word_is(acl_array_at(words, 1), "at")) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected: mount NAME at PATH [OPTION]...");
    }
    *made =
        (acl_mount_t){.name = acl_array_at(words, 0), .statement = statement};
    *mount = made;
    ACL_TRY(acl_path_parse(&made->path, acl_array_at(words, 2), pool));
    for (int i = 3; i < words->nelts; i++) {
        const char *word = acl_array_at(words, i);

        ACL_TRY(check_option(seen, word, SHARED_OPTIONS, pool));
        ACL_TRY(parse_shared_option(&made->options, word, pool));
    }
    return NULL;
}
