#include "engine/pattern_index.h"

#include <limits.h>

#include <apr_cstr.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/pattern.h"

/* An edge of the trie is labelled with a byte of a path, with the slash that
 * ends a segment, or with one of these. No path holds a control character. */
enum { STAR = 1, DOUBLE_STAR, USER, GROUP, END_OF_SEGMENT = '/' };

typedef struct node_t {
    char *labels;
    struct node_t **children; /* one for each label */
    struct node_t *star;      /* the child labelled STAR, for speed */
    acl_pattern_t *pattern;   /* the one that ends here, or NULL */
    int loop;                 /* numbers STAR and DOUBLE_STAR nodes, from 1 */
    unsigned char count;
    unsigned char ends_wildcard; /* it ends a segment that has a star */
} node_t;

struct acl_pattern_index_t {
    node_t root;
    int loops;
    apr_pool_t *pool;
};

static node_t *find_child(const node_t *node, char label)
{
    const char *found =
        node->count ? memchr(node->labels, label, node->count) : NULL;

    return found ? node->children[found - node->labels] : NULL;
}

/* Building */

acl_pattern_index_t *acl_pattern_index_make(apr_pool_t *pool)
{
    acl_pattern_index_t *index = apr_pcalloc(pool, sizeof(*index));

    index->pool = pool;
    return index;
}

/* The arrays double whenever their size reaches a power of two. */
static void make_room(node_t *node, apr_pool_t *pool)
{
    apr_size_t count = node->count;
    apr_size_t capacity = count ? count * 2 : 1;
    node_t **children;
    char *labels;

    if (count & (count - 1)) {
        return;
    }
    children = apr_palloc(pool, capacity * sizeof(node_t *));
    labels = apr_palloc(pool, capacity);
    for (apr_size_t i = 0; i < count; i++) {
        children[i] = node->children[i];
        labels[i] = node->labels[i];
    }
    node->children = children;
    node->labels = labels;
}

static node_t *add_child(acl_pattern_index_t *index, node_t *node, char label)
{
    node_t *child = find_child(node, label);

    if (child) {
        return child;
    }
    child = apr_pcalloc(index->pool, sizeof(*child));
    if (label == STAR || label == DOUBLE_STAR) {
        child->loop = ++index->loops;
    }
    if (label == STAR) {
        node->star = child;
    }
    make_room(node, index->pool);
    node->labels[node->count] = label;
    node->children[node->count++] = child;
    return child;
}

static node_t *add_segment(acl_pattern_index_t *index, node_t *node,
                           const char *segment, int *literal_length)
{
    if (strcmp(segment, "**") == 0) {
        return add_child(index, node, DOUBLE_STAR);
    }
    if (*segment == '{') {
        return add_child(index, node,
                         strcmp(segment, ACL_PATTERN_USER) ? GROUP : USER);
    }
    for (const char *at = segment; *at; at++) {
        char label = (char)(*at == '*' ? STAR : *at);

        if (*at == '%' && at[1] && at[2]) {
            const char digits[] = {at[1], at[2], '\0'};

            label = (char)strtol(digits, NULL, 16);
            at += 2;
        }
        *literal_length += label != STAR;
        node = add_child(index, node, label);
    }
    node = add_child(index, node, END_OF_SEGMENT);
    node->ends_wildcard = strchr(segment, '*') != NULL;
    return node;
}

static acl_pattern_t *add_pattern(acl_pattern_index_t *index, const char *text)
{
    apr_pool_t *pool = index->pool;
    const apr_array_header_t *segments =
        apr_cstr_split(text + strlen(ACL_PATTERN_PREFIX), "/", 0, pool);
    node_t *node = &index->root;
    int literal_length = 0;

    for (int i = 0; i < segments->nelts; i++) {
        node = add_segment(index, node, acl_array_at(segments, i),
                           &literal_length);
    }
    if (!node->pattern) {
        node->pattern = apr_palloc(pool, sizeof(*node->pattern));
        *node->pattern =
            (acl_pattern_t){text, literal_length, acl_array_make(pool),
                            acl_array_make(pool), apr_hash_make(pool)};
    }
    return node->pattern;
}

void acl_pattern_index_add(acl_pattern_index_t *index,
                           const acl_statement_t *statement)
{
    acl_pattern_t *pattern = add_pattern(index, statement->about);
    apr_array_header_t *list = pattern->options;

    if (statement->kind == ACL_KIND_GRANT || statement->kind == ACL_KIND_DENY) {
        list = apr_hash_get(pattern->by_subject, statement->other,
                            APR_HASH_KEY_STRING);
        if (!list) {
            list = acl_array_make(index->pool);
            apr_hash_set(pattern->by_subject, statement->other,
                         APR_HASH_KEY_STRING, list);
        }
    }
    acl_array_add(list, statement);
    acl_array_add(pattern->statements, statement);
}

/* Matching */

/* The work on one segment. Only a loop can be reached in several ways, so only
 * loops need to be checked for duplicates. */
typedef struct step_t {
    acl_pattern_match_t *match;
    acl_wildcard_t wildcard;
    unsigned char *seen;        /* two bits for each loop */
    apr_array_header_t *stars;  /* these stay active to the segment's end */
    apr_array_header_t *active; /* the other nodes that the last byte reached */
} step_t;

enum { SEEN_AS_STATE, SEEN_AS_MATCH };

static step_t begin_step(const acl_pattern_index_t *index,
                         acl_wildcard_t wildcard, apr_pool_t *pool)
{
    acl_pattern_match_t *match = apr_palloc(pool, sizeof(*match));
    apr_size_t bits = 2 * ((apr_size_t)index->loops + 1);

    *match = (acl_pattern_match_t){index, acl_array_make(pool),
                                   acl_array_make(pool)};
    return (step_t){match, wildcard, apr_pcalloc(pool, bits / CHAR_BIT + 1),
                    acl_array_make(pool), acl_array_make(pool)};
}

static int is_new(step_t *step, const node_t *node, int as)
{
    int bit = node->loop * 2 + as;
    unsigned char mask = (unsigned char)(1U << (bit % CHAR_BIT));
    int was_seen = node->loop && (step->seen[bit / CHAR_BIT] & mask);

    step->seen[bit / CHAR_BIT] |= mask;
    return !was_seen;
}

/* Notes that the whole segment led to NODE, which may be NULL. Any "**" that
 * follows is reached too, since it may match no segment. */
static void arrive(step_t *step, const node_t *node, int by_wildcard)
{
    acl_wildcard_t wildcard =
        by_wildcard ? step->wildcard : ACL_WILDCARD_PASSES;

    for (; node && wildcard != ACL_WILDCARD_FAILS;
         node = find_child(node, DOUBLE_STAR)) {
        if (node->pattern && is_new(step, node, SEEN_AS_MATCH)) {
            acl_array_add(step->match->patterns, node->pattern);
        }
        if (wildcard == ACL_WILDCARD_PASSES && (node->count || node->loop)
            && is_new(step, node, SEEN_AS_STATE)) {
            acl_array_add(step->match->states, node);
        }
    }
}

static void activate(step_t *step, const node_t *node)
{
    if (!node) {
        return;
    }
    acl_array_add(step->active, node);
    if (node->star && is_new(step, node->star, SEEN_AS_STATE)) {
        acl_array_add(step->stars, node->star);
    }
}

static void read_byte(step_t *step, char byte)
{
    int active_count = step->active->nelts;
    int star_count = step->stars->nelts;

    /* Each node has one successor at most, so the array is reused in place. */
    step->active->nelts = 0;
    if ((unsigned char)byte < ' ') {
        return;
    }
    for (int i = 0; i < active_count; i++) {
        activate(step, find_child(acl_array_at(step->active, i), byte));
    }
    for (int i = 0; i < star_count; i++) {
        activate(step, find_child(acl_array_at(step->stars, i), byte));
    }
}

static void end_segment(step_t *step, const apr_array_header_t *nodes)
{
    for (int i = 0; i < nodes->nelts; i++) {
        const node_t *end = find_child(acl_array_at(nodes, i), END_OF_SEGMENT);

        arrive(step, end, end && end->ends_wildcard);
    }
}

static void try_placeholder(step_t *step, const node_t *next,
                            const char *prefix,
                            const acl_pattern_segment_t *segment)
{
    if (next
        && (!segment->subjects
            || apr_hash_get(
                segment->subjects,
                acl_subject_make(prefix, segment->name, step->stars->pool),
                APR_HASH_KEY_STRING))) {
        arrive(step, next, 0);
    }
}

const acl_pattern_match_t *
acl_pattern_match_root(const acl_pattern_index_t *index, apr_pool_t *pool)
{
    step_t step;

    if (!index) {
        return NULL;
    }
    step = begin_step(index, ACL_WILDCARD_PASSES, pool);
    arrive(&step, &index->root, 0);
    return step.match;
}

const acl_pattern_match_t *
acl_pattern_match_child(const acl_pattern_match_t *parent,
                        const acl_pattern_segment_t *segment, apr_pool_t *pool)
{
    step_t step;

    if (!acl_pattern_match_goes_on(parent)) {
        return NULL;
    }
    step = begin_step(parent->index, segment->wildcard, pool);
    for (int i = 0; i < parent->states->nelts; i++) {
        const node_t *state = acl_array_at(parent->states, i);

        if (state->loop) {
            arrive(&step, state, 1);
        }
        try_placeholder(&step, find_child(state, USER), ACL_USER_PREFIX,
                        segment);
        try_placeholder(&step, find_child(state, GROUP), ACL_GROUP_PREFIX,
                        segment);
        activate(&step, state);
    }
    for (const char *at = segment->name;
         *at && step.active->nelts + step.stars->nelts > 0; at++) {
        read_byte(&step, *at);
    }
    end_segment(&step, step.active);
    end_segment(&step, step.stars);
    return step.match;
}

const acl_pattern_match_t *
acl_pattern_match_path(const acl_pattern_index_t *index, const char *path,
                       apr_pool_t *pool)
{
    const apr_array_header_t *names = apr_cstr_split(path, "/", 0, pool);
    const acl_pattern_match_t *match = acl_pattern_match_root(index, pool);

    for (int i = 0; i < names->nelts; i++) {
        const acl_pattern_segment_t segment = {acl_array_at(names, i),
                                               ACL_WILDCARD_PASSES, NULL};

        match = acl_pattern_match_child(match, &segment, pool);
    }
    return match;
}

int acl_pattern_match_has(const acl_pattern_match_t *match, const char *text)
{
    for (int i = 0; match && i < match->patterns->nelts; i++) {
        const acl_pattern_t *pattern = acl_array_at(match->patterns, i);

        if (strcmp(pattern->text, text) == 0) {
            return 1;
        }
    }
    return 0;
}

int acl_pattern_match_same_below(const acl_pattern_match_t *left,
                                 const acl_pattern_match_t *right)
{
    int count = left ? left->states->nelts : 0;

    if (count != (right ? right->states->nelts : 0)) {
        return 0;
    }
    for (int i = 0; i < count; i++) {
        int j = 0;

        while (j < count
               && acl_array_at(left->states, i)
                      != acl_array_at(right->states, j)) {
            j++;
        }
        if (j == count) {
            return 0;
        }
    }
    return 1;
}

/* Remainders */

static const char *label_text(char label, apr_pool_t *pool)
{
    static const char *const texts[] = {[STAR] = "*",
                                        [DOUBLE_STAR] = "**/",
                                        [USER] = ACL_PATTERN_USER "/",
                                        [GROUP] = ACL_PATTERN_GROUP "/"};
    const char byte[] = {label, '\0'};

    return (unsigned char)label <= GROUP ? texts[(unsigned char)label]
                                         : acl_pattern_escape(byte, pool);
}

/* TEXT spells the way to NODE, with a slash after each segment. The recursion
 * is as deep as a pattern is long. */
static void add_remainders(apr_array_header_t *patterns, const node_t *node,
                           const char *text)
{
    apr_pool_t *pool = patterns->pool;

    for (int i = 0; i < node->count; i++) {
        const char *longer =
            apr_pstrcat(pool, text, label_text(node->labels[i], pool), NULL);

        if (node->children[i]->pattern) {
            acl_array_add(patterns,
                          apr_pstrmemdup(pool, longer, strlen(longer) - 1));
        }
        add_remainders(patterns, node->children[i], longer);
    }
}

void acl_pattern_match_remainders(apr_array_header_t *patterns,
                                  const acl_pattern_match_t *match,
                                  const char *path)
{
    apr_pool_t *pool = patterns->pool;
    const char *start =
        apr_pstrcat(pool, ACL_PATTERN_PREFIX,
                    path[1] ? acl_pattern_escape(path, pool) : "", "/", NULL);

    for (int i = 0; match && i < match->states->nelts; i++) {
        const node_t *state = acl_array_at(match->states, i);

        if (state->loop && state->pattern) {
            acl_array_add(patterns, apr_pstrcat(pool, start, "**/*", NULL));
        }
        add_remainders(patterns, state,
                       state->loop ? apr_pstrcat(pool, start, "**/", NULL)
                                   : start);
    }
}
