/* Matches a path against many patterns at once, one segment at a time.
 *
 * The patterns share one trie, which is run as a nondeterministic automaton.
 * A pattern that does not fit the path therefore costs almost nothing, and no
 * match takes longer than the path's length times the size of the trie.
 * util/pattern.h describes the text of a pattern.
 */
#ifndef ACL_ENGINE_PATTERN_INDEX_H
#define ACL_ENGINE_PATTERN_INDEX_H

#include <apr_hash.h>

#include "engine/statement.h"

/* One pattern, and the statements in the index that are about it. */
typedef struct acl_pattern_t {
    const char *text;
    int literal_length;             /* its bytes that are not wildcards */
    apr_array_header_t *statements; /* all of them */
    apr_array_header_t *options;    /* the RESOURCE and LINK statements */
    apr_hash_t *by_subject;         /* arrays of the GRANT or DENY statements */
} acl_pattern_t;

typedef struct acl_pattern_index_t acl_pattern_index_t;

acl_pattern_index_t *acl_pattern_index_make(apr_pool_t *pool);

/* Adds STATEMENT, which is about a canonical pattern and must outlive INDEX.
 * Any number of threads may use an index to which nothing more is added. */
void acl_pattern_index_add(acl_pattern_index_t *index,
                           const acl_statement_t *statement);

/* The result of matching one path. A NULL pointer to it means that no pattern
 * matches the path or anything below it. */
typedef struct acl_pattern_match_t {
    const acl_pattern_index_t *index;
    apr_array_header_t *patterns; /* acl_pattern_t * that match the path */
    apr_array_header_t *states;   /* empty if none can match below the path */
} acl_pattern_match_t;

/* What a wildcard may do with one segment of a path. */
typedef enum {
    ACL_WILDCARD_PASSES, /* it matches, and the pattern may go on below */
    ACL_WILDCARD_ENDS,   /* it matches only as the last part of a pattern */
    ACL_WILDCARD_FAILS
} acl_wildcard_t;

/* One segment of a path, and how it may be matched. */
typedef struct acl_pattern_segment_t {
    const char *name;
    acl_wildcard_t wildcard;
    /* The subjects (as keys) that {user} and {group} stand for. If this is
     * NULL, they match any name. */
    apr_hash_t *subjects;
} acl_pattern_segment_t;

/* Matches the path "/". INDEX may be NULL. */
const acl_pattern_match_t *
acl_pattern_match_root(const acl_pattern_index_t *index, apr_pool_t *pool);

/* Matches the child SEGMENT of the path whose result is PARENT. */
const acl_pattern_match_t *
acl_pattern_match_child(const acl_pattern_match_t *parent,
                        const acl_pattern_segment_t *segment, apr_pool_t *pool);

/* Matches all of PATH, with no regard for inherit=no or for names. */
const acl_pattern_match_t *
acl_pattern_match_path(const acl_pattern_index_t *index, const char *path,
                       apr_pool_t *pool);

/* Whether a pattern could match something below the path of MATCH. */
static inline int acl_pattern_match_goes_on(const acl_pattern_match_t *match)
{
    return match && match->states->nelts > 0;
}

/* Whether the pattern TEXT is among those that match. */
int acl_pattern_match_has(const acl_pattern_match_t *match, const char *text);

/* Whether the patterns match the same names below two paths. */
int acl_pattern_match_same_below(const acl_pattern_match_t *left,
                                 const acl_pattern_match_t *right);

/* Adds to PATTERNS, as strings, what each pattern could still match below PATH,
 * whose result is MATCH. For "/a" and the pattern "glob:/{user}/x", that is
 * "glob:/a/x". */
void acl_pattern_match_remainders(apr_array_header_t *patterns,
                                  const acl_pattern_match_t *match,
                                  const char *path);

#endif
