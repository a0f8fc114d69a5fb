/* A resource as the decision sees it: attributes, and what lies above it. */
#ifndef ACL_ENGINE_RESOURCE_GRAPH_H
#define ACL_ENGINE_RESOURCE_GRAPH_H

#include "engine/view.h"

typedef struct acl_resource_t {
    const char *path;
    const acl_record_t *record;
    struct acl_resource_t *above; /* the path parent, whatever inherit says */
    int inherits;
    const char *type;          /* its own or taken over; may be NULL */
    const char *status;        /* likewise */
    const acl_record_t *links; /* whose LINK statements it has; may be NULL */
    unsigned walk;             /* the last walk that came by */
} acl_resource_t;

/* The resources met while answering one question, each looked up once. */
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

acl_error_t *acl_graph_resource(acl_resource_t **resource, acl_graph_t *graph,
                                const char *path);

/* What RESOURCE is judged as: itself, unless its type says secured=no. */
acl_resource_t *acl_graph_judged_as(const acl_graph_t *graph,
                                    acl_resource_t *resource);

/* Whether rights reach RESOURCE through its own links. */
int acl_graph_follows_links(const acl_graph_t *graph,
                            const acl_resource_t *resource);

typedef struct acl_step_t {
    acl_resource_t *resource;
    const struct acl_step_t *from; /* NULL at the start */
    const acl_statement_t *link;   /* NULL if it is FROM's path parent */
} acl_step_t;

typedef enum {
    ACL_WALK_PARENTS, /* where rights come from */
    ACL_WALK_ALL      /* where denies come from: no switch stops it */
} acl_walk_t;

/* START and all above it (acl_step_t *), each once, nearest first. */
acl_error_t *acl_graph_walk(apr_array_header_t **steps, acl_graph_t *graph,
                            acl_resource_t *start, acl_walk_t walk);

#endif
