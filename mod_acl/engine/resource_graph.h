/* Resources as a decision sees them: each with its type, status and links, and
 * with the folders and linked resources from which it inherits. */
#ifndef ACL_ENGINE_RESOURCE_GRAPH_H
#define ACL_ENGINE_RESOURCE_GRAPH_H

#include "engine/view.h"

typedef struct acl_resource_t {
    const char *path;
    const acl_record_t *record;   /* the statements that name this very path */
    struct acl_resource_t *above; /* its folder, even with inherit=no */
    int inherits;
    /* The statement that gives it inherit=no, by name or by pattern; or NULL.
     */
    const acl_statement_t *closed_by;
    /* Each of these three is its own or else its folder's, and may be NULL. Of
     * the statements in `links`, only those of ACL_KIND_LINK count. */
    const char *type;
    const char *status;
    const acl_record_t *links;
    int has_own_links;
    /* How it matches the patterns of `deny` and `resource` lines. */
    const acl_pattern_match_t *match;

    /* For acl_pattern_match_grants(): its last result, and for whom. */
    const acl_pattern_match_t *grant_match;
    const void *grant_match_key;
    unsigned walk; /* for acl_graph_walk(): the last walk that visited it */
} acl_resource_t;

/* The resources met while answering one question. Each is looked up once. */
typedef struct acl_graph_t {
    acl_view_t *view;
    const acl_rules_t *rules;
    acl_resource_t *first;
    struct apr_hash_t *by_path; /* made only once a second one is asked for */
    unsigned walks;
    int steps;
    apr_pool_t *pool;
} acl_graph_t;

acl_graph_t *acl_graph_make(acl_view_t *view, const acl_rules_t *rules,
                            apr_pool_t *pool);

/* Looks up PATH and the folders above it. PATH need not be registered, and must
 * outlive GRAPH. */
acl_error_t *acl_graph_resource(acl_resource_t **resource, acl_graph_t *graph,
                                const char *path);

/* The resource on which access to RESOURCE is decided. That is RESOURCE itself,
 * unless its type has secured=no. */
acl_resource_t *acl_graph_judged_as(const acl_graph_t *graph,
                                    acl_resource_t *resource);

/* Whether rights reach RESOURCE through its own links. */
int acl_graph_follows_links(const acl_graph_t *graph,
                            const acl_resource_t *resource);

/* One resource on a walk, and how the walk got there. */
typedef struct acl_step_t {
    acl_resource_t *resource;
    const struct acl_step_t *from; /* NULL at the start */
    const acl_statement_t *link;   /* NULL if this is the folder of `from` */
} acl_step_t;

typedef enum {
    ACL_WALK_PARENTS, /* for grants: stops at inherit=no and part-of=no */
    ACL_WALK_ALL      /* for denies: follows every folder and link */
} acl_walk_t;

/* Lists START and every resource that it inherits from (acl_step_t *), each
 * once, nearest first. */
acl_error_t *acl_graph_walk(apr_array_header_t **steps, acl_graph_t *graph,
                            acl_resource_t *start, acl_walk_t walk);

#endif
