#include "engine/lookup/template.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/path.h"

static acl_error_t *parse_segment(acl_lookup_segment_t *segment,
                                  const char *text, apr_pool_t *pool)
{
    static const char *const endings[] = {[ACL_SEGMENT_ANY] = "}",
                                          [ACL_SEGMENT_INT] = ":int}",
                                          [ACL_SEGMENT_LOWER] = ":lower}",
                                          [ACL_SEGMENT_REST] = "...}"};
    const char *open = strpbrk(text, "{}");
    const char *end;

    *segment = (acl_lookup_segment_t){ACL_SEGMENT_LITERAL, NULL, text, ""};
    if (!open) {
        return NULL;
    }
    for (end = open + 1; apr_isalnum(*end) || *end == '_'; end++) {
    }
    for (int kind = ACL_SEGMENT_ANY; kind < ACL_COUNT(endings); kind++) {
        const char *after = apr_cstr_skip_prefix(end, endings[kind]);

        if (after && *open == '{' && end > open + 1 && !strpbrk(after, "{}")) {
            *segment = (acl_lookup_segment_t){
                (acl_segment_kind_t)kind,
                apr_pstrmemdup(pool, open + 1, (apr_size_t)(end - open - 1)),
                apr_pstrmemdup(pool, text, (apr_size_t)(open - text)), after};
            return NULL;
        }
    }
    return acl_error(pool, ACL_ERR_INVALID,
                     "\"%.100s\" is not understood: a segment may hold one of "
                     "{x}, {x:int}, {x:lower} and {x...}",
                     text);
}

acl_error_t *acl_lookup_template_parse(acl_lookup_template_t *template,
                                       const char *text, apr_pool_t *pool)
{
    const apr_array_header_t *segments;

    ACL_TRY(acl_path_parse(&text, text, pool));
    segments = apr_cstr_split(text, "/", 0, pool);
    if (segments->nelts > ACL_MAX_LOOKUP_SEGMENTS) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "a lookup's path may have at most %d segments",
                         ACL_MAX_LOOKUP_SEGMENTS);
    }
    for (template->count = 0; template->count < segments->nelts;
         template->count++) {
        acl_lookup_segment_t *segment = &template->segments[template->count];

        ACL_TRY(parse_segment(segment, acl_array_at(segments, template->count),
                              pool));
        if (segment->name
            && acl_lookup_template_find(template, segment->name,
                                        strlen(segment->name))
                   >= 0) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "{%s} stands twice in the path", segment->name);
        }
        if (segment->kind == ACL_SEGMENT_REST
            && template->count < segments->nelts - 1) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "{%s...} must be in the last segment",
                             segment->name);
        }
    }
    return NULL;
}

int acl_lookup_template_find(const acl_lookup_template_t *template,
                             const char *name, apr_size_t size)
{
    for (int i = 0; i < template->count; i++) {
        const char *own = template->segments[i].name;

        if (own && strncmp(own, name, size) == 0 && !own[size]) {
            return i;
        }
    }
    return -1;
}

/* Whether the SIZE bytes at TEXT fit SEGMENT. Sets *VALUE, unless VALUE is
 * NULL or the segment is literal. */
static int match_segment(const char **value,
                         const acl_lookup_segment_t *segment, const char *text,
                         apr_size_t size, apr_pool_t *pool)
{
    apr_size_t before = strlen(segment->before);
    apr_size_t after = strlen(segment->after);

    if (size < before + after || memcmp(text, segment->before, before) != 0
        || memcmp(text + size - after, segment->after, after) != 0) {
        return 0;
    }
    text += before;
    size -= before + after;
    if (!segment->name || size == 0) {
        return !segment->name && size == 0;
    }
    if (segment->kind == ACL_SEGMENT_INT) {
        if (strspn(text, "0123456789") < size) {
            return 0;
        }
        for (; size > 1 && *text == '0'; size--) {
            text++;
        }
    }
    if (value) {
        *value = apr_pstrmemdup(pool, text, size);
        if (segment->kind == ACL_SEGMENT_LOWER) {
            *value = acl_name_fold(*value, pool);
        }
    }
    return 1;
}

int acl_lookup_template_match(acl_lookup_values_t *values,
                              const acl_lookup_template_t *template,
                              const char *path, apr_pool_t *pool)
{
    int filled = 0;

    for (path += !path[1]; *path; filled++) {
        const acl_lookup_segment_t *segment = &template->segments[filled];
        apr_size_t size;

        if (filled == template->count) {
            return -1;
        }
        path++;
        size = strcspn(path, segment->kind == ACL_SEGMENT_REST ? "" : "/");
        if (!match_segment(values ? &values->at[filled] : NULL, segment, path,
                           size, pool)) {
            return -1;
        }
        path += size;
    }
    return filled;
}

const char *acl_lookup_template_fill(const acl_lookup_template_t *template,
                                     const acl_lookup_values_t *values,
                                     apr_pool_t *pool)
{
    const char *path = "";

    for (int i = 0; i < template->count; i++) {
        const acl_lookup_segment_t *segment = &template->segments[i];
        const acl_lookup_segment_t bare = {segment->kind, segment->name, "",
                                           ""};
        const char *value = segment->name ? values->at[i] : "";

        if (!value || (segment->kind != ACL_SEGMENT_REST && strchr(value, '/'))
            || !match_segment(&value, &bare, value, strlen(value), pool)) {
            return NULL;
        }
        path = apr_pstrcat(pool, path, "/", segment->before, value,
                           segment->after, NULL);
    }
    return acl_path_canonical(&path, path, pool) ? NULL : path;
}

int acl_lookup_templates_agree(const acl_lookup_template_t *left,
                               const acl_lookup_template_t *right, int count)
{
    if (left->count < count || right->count < count) {
        return 0;
    }
    for (int i = 0; i < count; i++) {
        const acl_lookup_segment_t *one = &left->segments[i];
        const acl_lookup_segment_t *other = &right->segments[i];

        if (!one->name != !other->name
            || strcmp(one->before, other->before) != 0
            || strcmp(one->after, other->after) != 0) {
            return 0;
        }
    }
    return 1;
}
