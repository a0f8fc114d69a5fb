#include "change/validate_cycles.h"

#include <apr_strings.h>

#include "change/validate_names.h"
#include "engine/resource_graph.h"
#include "util/name.h"
#include "util/path.h"

enum { MOST_NAMES_SHOWN = 8 };

typedef struct node_t {
    const char *key;
    const acl_record_t *record;
    const char *path_parent;     /* until it has been followed */
    acl_kind_t edge_kind;        /* of the statements that lead on, or 0 */
    int next;                    /* the statement to look at next */
    const acl_statement_t *edge; /* the one being followed, if any */
    struct node_t *below;        /* on the stack */
    int finished;
} node_t;

typedef struct search_t {
    acl_graph_t *graph;
    apr_hash_t *nodes;
    node_t *top;
} search_t;

static acl_error_t *push(search_t *search, const char *key)
{
    acl_graph_t *graph = search->graph;
    node_t *node = apr_palloc(graph->pool, sizeof(*node));
    acl_resource_t *resource;

    *node = (node_t){
        .key = key, .edge_kind = ACL_KIND_MEMBER, .below = search->top};
    apr_hash_set(search->nodes, key, APR_HASH_KEY_STRING, node);
    search->top = node;
    if (*key != '/') {
        return acl_view_record(&node->record, graph->view, key, graph->pool);
    }
    ACL_TRY(acl_graph_resource(&resource, graph, key));
    node->record = resource->record;
    node->path_parent = resource->inherits ? resource->above->path : NULL;
    node->edge_kind =
        acl_graph_follows_links(graph, resource) ? ACL_KIND_LINK : 0;
    return NULL;
}

/* Where NODE's next edge leads, or NULL if it has no more. */
static const char *follow(node_t *node)
{
    const char *parent = node->path_parent;

    node->path_parent = NULL;
    while (!parent && node->next < node->record->count) {
        node->edge = &node->record->statements[node->next++];
        parent = node->edge->kind == node->edge_kind ? node->edge->other : NULL;
    }
    return parent;
}

/* The stack, from FIRST up, is a cycle. The newest statement takes the blame.
 */
static acl_error_t *report(const search_t *search, const node_t *first)
{
    apr_pool_t *pool = search->graph->pool;
    const char *names = acl_path_print(first->key, pool);
    const acl_statement_t *blamed = NULL;
    int count = 0;

    for (const node_t *node = search->top; node && node != first->below;
         node = node->below) {
        if (node->edge && (!blamed || node->edge->id > blamed->id)) {
            blamed = node->edge;
        }
        if (++count <= MOST_NAMES_SHOWN || node == first) {
            names =
                apr_pstrcat(pool, acl_path_print(node->key, pool),
                            count > MOST_NAMES_SHOWN + 1 ? " > ... > " : " > ",
                            names, NULL);
        }
    }
    return acl_error_at(blamed,
                        acl_error(pool, ACL_ERR_CONFLICT,
                                  "a cycle of %s, each within the next: %s",
                                  *first->key == '/' ? "resources" : "groups",
                                  names),
                        pool);
}

static acl_error_t *visit(search_t *search, const char *key)
{
    const node_t *met = apr_hash_get(search->nodes, key, APR_HASH_KEY_STRING);

    if (!met) {
        return push(search, key);
    }
    return met->finished ? NULL : report(search, met);
}

static acl_error_t *search_from(search_t *search, const char *start)
{
    ACL_TRY(visit(search, start));
    while (search->top) {
        const char *key = follow(search->top);

        if (key) {
            ACL_TRY(visit(search, key));
        }
        else {
            search->top->finished = 1;
            search->top = search->top->below;
        }
    }
    return NULL;
}

void acl_validate_note_cycle_start(apr_hash_t *starts,
                                   const acl_statement_t *statement)
{
    /* The far ends are usually much fewer than the near ones. */
    if (statement->kind == ACL_KIND_LINK
        || (statement->kind == ACL_KIND_MEMBER
            && acl_subject_name(statement->about, ACL_GROUP_PREFIX))) {
        acl_set_add(starts, statement->other);
    }
}

acl_error_t *acl_validate_no_cycles(acl_view_t *view, apr_hash_t *starts,
                                    apr_pool_t *pool)
{
    search_t search = {NULL, apr_hash_make(pool), NULL};
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, view, pool));
    search.graph = acl_graph_make(view, rules, pool);
    for (apr_hash_index_t *at = apr_hash_first(pool, starts); at;
         at = apr_hash_next(at)) {
        ACL_TRY(search_from(&search, apr_hash_this_key(at)));
    }
    return NULL;
}
