#include "engine/route/route_table.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "engine/form/form.h"
#include "util/name.h"
#include "util/path.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_-"

/* Up to this many routes on one path are all tried, which lets a refusal name
 * the nearest of them. */
enum { FEW_ROUTES = 32 };

/* The routes that share a path and have a fixed value for one parameter. */
typedef struct key_index_t {
    const char *key; /* "" for the bare word */
    apr_array_header_t *routes;
    apr_hash_t *by_value; /* arrays of routes, by acl_lenient_form() */
} key_index_t;

/* The routes that share a path. */
typedef struct bucket_t {
    apr_array_header_t *routes;
    apr_array_header_t *unindexed; /* those without a fixed value */
    apr_hash_t *by_key;            /* key_index_t * */
    unsigned body_use;
} bucket_t;

typedef struct acl_route_node_t {
    apr_hash_t *children;          /* by literal segment; NULL if none */
    struct acl_route_node_t *any;  /* the child for a placeholder */
    bucket_t *here;                /* the routes whose path ends here */
    bucket_t *rest;                /* those that go on with {name...} */
    const acl_route_t *first;      /* the first route at or below this node */
    const acl_route_t *leads_here; /* a mounted route with this target */
    int concerns_itself;
    int concerns_below;
} node_t;

/* Building */

static void *hash_get(apr_hash_t *hash, const char *key)
{
    return hash ? apr_hash_get(hash, key, APR_HASH_KEY_STRING) : NULL;
}

/* The child of NODE for the segment LITERAL, or for a placeholder if that is
 * NULL. It is made if need be. */
static node_t *make_child(node_t *node, const char *literal, apr_pool_t *pool)
{
    node_t *child = literal ? hash_get(node->children, literal) : node->any;

    if (child) {
        return child;
    }
    child = apr_pcalloc(pool, sizeof(*child));
    if (!literal) {
        node->any = child;
        return child;
    }
    if (!node->children) {
        node->children = apr_hash_make(pool);
    }
    apr_hash_set(node->children, literal, APR_HASH_KEY_STRING, child);
    return child;
}

static node_t *make_path(node_t *node, const char *path, apr_pool_t *pool)
{
    for (char *rest = apr_pstrdup(pool, path + 1); rest && *rest;) {
        node = make_child(node, strsep(&rest, "/"), pool);
    }
    return node;
}

/* The fixed value by which ROUTE is indexed, with its *KEY, or NULL. */
static const char *fixed_value(const char **key, const acl_route_t *route)
{
    *key = "";
    if (route->word && route->word->literal) {
        return route->word->literal;
    }
    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->parameters, i);

        if (piece->literal && piece->selector->depth == 0) {
            *key = piece->selector->key;
            return piece->literal;
        }
    }
    return NULL;
}

static void index_route(bucket_t *bucket, const acl_route_t *route,
                        apr_pool_t *pool)
{
    const char *key;
    const char *value = fixed_value(&key, route);
    key_index_t *index = hash_get(bucket->by_key, key);
    apr_array_header_t *same;

    if (!value) {
        acl_array_add(bucket->unindexed, route);
        return;
    }
    if (!index) {
        index = apr_palloc(pool, sizeof(*index));
        *index = (key_index_t){key, acl_array_make(pool), apr_hash_make(pool)};
        apr_hash_set(bucket->by_key, key, APR_HASH_KEY_STRING, index);
    }
    value = acl_lenient_form(value, pool);
    same = hash_get(index->by_value, value);
    if (!same) {
        same = acl_array_make(pool);
        apr_hash_set(index->by_value, value, APR_HASH_KEY_STRING, same);
    }
    acl_array_add(same, route);
    acl_array_add(index->routes, route);
}

static unsigned body_use_of(const acl_route_t *route)
{
    unsigned use = route->others ? ACL_READS_PARAMETERS : 0;

    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->parameters, i);

        use |= ACL_READS_PARAMETERS;
        if (!route->options.ignores_json
            && !acl_piece_has(piece, ACL_CAPTURE_QUERY)) {
            use |= ACL_READS_JSON_MEMBERS;
        }
    }
    return use | (route->reads_json ? ACL_READS_JSON : 0);
}

static void add_to_bucket(bucket_t **place, const acl_route_t *route,
                          apr_pool_t *pool)
{
    bucket_t *bucket = *place;

    if (!bucket) {
        bucket = *place = apr_pcalloc(pool, sizeof(*bucket));
        bucket->routes = acl_array_make(pool);
    }
    acl_array_add(bucket->routes, route);
    bucket->body_use |= body_use_of(route);
    if (bucket->by_key) {
        index_route(bucket, route, pool);
    }
    else if (bucket->routes->nelts > FEW_ROUTES) {
        bucket->by_key = apr_hash_make(pool);
        bucket->unindexed = acl_array_make(pool);
        for (int i = 0; i < bucket->routes->nelts; i++) {
            index_route(bucket, acl_array_at(bucket->routes, i), pool);
        }
    }
}

static void add_to_tree(node_t *root, const acl_route_t *route,
                        apr_pool_t *pool)
{
    node_t *prefix = make_path(root, route->prefix, pool);
    node_t *node = root;
    int has_rest = 0;

    for (int i = 0; i < route->segments->nelts && !has_rest; i++) {
        const acl_piece_t *piece = acl_array_at(route->segments, i);

        node->first = node->first ? node->first : route;
        has_rest = acl_piece_has(piece, ACL_CAPTURE_REST);
        node = has_rest ? node : make_child(node, piece->literal, pool);
    }
    node->first = node->first ? node->first : route;
    add_to_bucket(has_rest ? &node->rest : &node->here, route, pool);
    prefix->concerns_below = 1;
    prefix->concerns_itself |= node == prefix;

    /* If the mount's path is wrong, the application's real URLs must not be
     * opened by grants that were meant for its resources. */
    for (int i = 0; route->mount && i < route->targets->nelts; i++) {
        const acl_target_t *target = acl_array_at(route->targets, i);

        if (target->prefix[1]
            && !acl_path_within(target->prefix, route->mount->path)) {
            node = make_path(root, target->prefix, pool);
            node->concerns_itself = node->concerns_below = 1;
            node->leads_here = route;
        }
    }
}

/* Compiling */

typedef struct builder_t {
    acl_rules_t *rules;
    acl_route_table_t *table;
    acl_values_t *values;
    apr_pool_t *pool;
} builder_t;

static acl_error_t *check_name(const char *what, const char *name,
                               apr_pool_t *pool)
{
    const char *folded = acl_name_fold(name, pool);

    if (!*name || folded[strspn(folded, NAME_LETTERS)]) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a %s's name is letters, digits, \"_\" and \"-\", not "
                         "\"%s\"",
                         what, name);
    }
    return NULL;
}

static acl_error_t *add_mount(const builder_t *builder,
                              const apr_array_header_t *words,
                              const acl_statement_t *statement)
{
    apr_array_header_t *mounts = builder->table->mounts;
    apr_pool_t *pool = builder->pool;
    const acl_mount_t *mount;
    node_t *node;

    ACL_TRY(acl_mount_parse(&mount, words, statement, pool));
    ACL_TRY(check_name("mount", mount->name, pool));
    for (int i = 0; i < mounts->nelts; i++) {
        const acl_mount_t *other = acl_array_at(mounts, i);

        if (acl_word_is(mount->name, other->name)) {
            return acl_error(pool, ACL_ERR_CONFLICT,
                             "the mount \"%s\" is already defined at %s",
                             mount->name,
                             acl_statement_where(other->statement, pool));
        }
    }
    acl_array_add(mounts, mount);
    node = make_path(builder->table->root, mount->path, pool);
    node->concerns_itself = node->concerns_below = 1;
    return NULL;
}

static acl_error_t *add_value(const builder_t *builder,
                              const apr_array_header_t *words,
                              const acl_statement_t *statement)
{
    const char *name = acl_array_at(words, 0);

    ACL_TRY(check_name("value", name, builder->pool));
    if (acl_capture_is_modifier(name)) {
        return acl_error(builder->pool, ACL_ERR_INVALID,
                         "\"%s\" is a built-in modifier", name);
    }
    return acl_values_define(builder->values, words, statement);
}

static acl_error_t *add_route(const builder_t *builder,
                              const apr_array_header_t *words,
                              const acl_statement_t *statement)
{
    acl_route_table_t *table = builder->table;
    acl_route_t *route;

    ACL_TRY(acl_route_parse(&route, words, table->mounts, builder->values,
                            builder->pool));
    route->statement = statement;
    route->position = builder->rules->routes->nelts;
    acl_array_add(builder->rules->routes, route);
    add_to_tree(table->root, route, builder->pool);
    table->reads_json |= route->reads_json;
    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->parameters, i);

        if (piece->selector->key) {
            acl_array_add(table->keys, piece->selector->key);
            table->reads_cookies |=
                !route->options.ignores_cookies
                && !acl_piece_has(piece, ACL_CAPTURE_QUERY | ACL_CAPTURE_BODY);
        }
    }
    if (route->others) {
        apr_array_cat(table->keys, route->others);
    }
    return NULL;
}

static acl_error_t *add_each(const builder_t *builder, acl_kind_t kind,
                             acl_error_t *(*add)(const builder_t *,
                                                 const apr_array_header_t *,
                                                 const acl_statement_t *))
{
    const apr_array_header_t *statements = builder->rules->statements;
    apr_pool_t *pool = builder->pool;

    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);
        apr_array_header_t *words;
        acl_error_t *error;

        if (statement->kind != kind) {
            continue;
        }
        ACL_TRY(acl_words_split(&words, statement->text, pool));
        error = add(builder, words, statement);
        if (error) {
            return acl_error_wrap(pool, error,
                                  acl_statement_where(statement, pool));
        }
    }
    return NULL;
}

acl_error_t *acl_routes_compile(acl_rules_t *rules, apr_pool_t *pool)
{
    acl_route_table_t *table = apr_palloc(pool, sizeof(*table));
    const builder_t builder = {rules, table, acl_values_make(pool), pool};

    *table = (acl_route_table_t){.root = apr_pcalloc(pool, sizeof(node_t)),
                                 .mounts = acl_array_make(pool),
                                 .keys = acl_array_make(pool)};
    rules->route_table = table;
    acl_array_add(table->keys, ACL_FORM_OVERRIDE);
    ACL_TRY(add_each(&builder, ACL_KIND_MOUNT, add_mount));
    ACL_TRY(add_each(&builder, ACL_KIND_VALUE, add_value));
    ACL_TRY(add_each(&builder, ACL_KIND_ROUTE, add_route));
    acl_strings_sort(table->keys);
    table->has_catch_all = table->root->rest != NULL;
    return NULL;
}

/* Following a path's literal segments. In these functions, *PATH is what is
 * left of a canonical path after a slash. */

static const node_t *step_down(const node_t *node, const char **path)
{
    const char *segment = *path;
    apr_size_t length = strcspn(segment, "/");

    *path += length + (segment[length] == '/');
    return node->children
               ? apr_hash_get(node->children, segment, (apr_ssize_t)length)
               : NULL;
}

/* Returns the node at or above PATH whose routes concern all that lies below
 * it, or else the node of PATH itself, or NULL. *IS_ABOVE tells which. */
static const node_t *find_concerned(int *is_above, const acl_rules_t *rules,
                                    const char *path)
{
    const node_t *node = rules->route_table->root;

    for (path++; node && *path && !node->concerns_below;) {
        node = step_down(node, &path);
    }
    *is_above = node && *path;
    return node;
}

int acl_routes_concern(const acl_rules_t *rules, const char *path)
{
    int is_above;
    const node_t *node = find_concerned(&is_above, rules, path);

    return node && (is_above || node->concerns_itself);
}

int acl_routes_concern_tree(const acl_rules_t *rules, const char *path)
{
    int is_above;
    const node_t *node = find_concerned(&is_above, rules, path);

    return node && (node->concerns_below || node->children);
}

const acl_route_t *acl_routes_leading_to(const acl_rules_t *rules,
                                         const char *path)
{
    int is_above;
    const node_t *node = find_concerned(&is_above, rules, path);

    return node ? node->leads_here : NULL;
}

const acl_route_t *acl_routes_nearest(const acl_rules_t *rules,
                                      const char *path)
{
    const node_t *node = rules->route_table->root;

    for (path++; *path;) {
        const node_t *child = step_down(node, &path);

        child = child && child->first ? child : node->any;
        if (!child) {
            break;
        }
        node = child;
    }
    return node->first;
}

/* Finding the buckets whose routes have the shape of a path */

typedef struct search_t {
    unsigned body_use;
    apr_array_header_t *routes; /* NULL if only `body_use` is wanted */
    acl_values_of_fn *values_of;
    const void *baton;
} search_t;

static void take_indexed(const search_t *search, const key_index_t *index)
{
    apr_pool_t *pool = search->routes->pool;
    const apr_array_header_t *values =
        search->values_of(search->baton, index->key, pool);

    if (!values) {
        apr_array_cat(search->routes, index->routes);
        return;
    }
    for (int i = 0; i < values->nelts; i++) {
        const apr_array_header_t *readings =
            acl_lenient_readings(acl_array_at(values, i), pool);

        for (int j = 0; j < readings->nelts; j++) {
            const apr_array_header_t *same =
                hash_get(index->by_value, acl_array_at(readings, j));

            if (same) {
                apr_array_cat(search->routes, same);
            }
        }
    }
}

static void take_bucket(search_t *search, const bucket_t *bucket)
{
    search->body_use |= bucket ? bucket->body_use : 0;
    if (!bucket || !search->routes) {
        return;
    }
    if (!bucket->by_key) {
        apr_array_cat(search->routes, bucket->routes);
        return;
    }
    apr_array_cat(search->routes, bucket->unindexed);
    for (apr_hash_index_t *at =
             apr_hash_first(search->routes->pool, bucket->by_key);
         at; at = apr_hash_next(at)) {
        take_indexed(search, apr_hash_this_val(at));
    }
}

/* Recurses once for each segment of a pattern, so ACL_MAX_DEPTH times at most.
 */
static void search_below(search_t *search, const node_t *node, const char *path)
{
    const node_t *child;

    take_bucket(search, node->rest);
    if (!*path) {
        take_bucket(search, node->here);
        return;
    }
    child = step_down(node, &path);
    if (child) {
        search_below(search, child, path);
    }
    if (node->any) {
        search_below(search, node->any, path);
    }
}

unsigned acl_routes_body_use(const acl_rules_t *rules, const char *path)
{
    search_t search = {0};

    search_below(&search, rules->route_table->root, path + 1);
    return search.body_use;
}

static int by_position(const void *left, const void *right)
{
    return (*(const acl_route_t *const *)left)->position
           - (*(const acl_route_t *const *)right)->position;
}

apr_array_header_t *acl_routes_candidates(const acl_rules_t *rules,
                                          const char *path,
                                          acl_values_of_fn *values_of,
                                          const void *baton, apr_pool_t *pool)
{
    search_t search = {0, acl_array_make(pool), values_of, baton};
    apr_array_header_t *routes = search.routes;
    int count;

    search_below(&search, rules->route_table->root, path + 1);
    count = routes->nelts;
    qsort(routes->elts, (apr_size_t)count, sizeof(void *), by_position);
    routes->nelts = 0;
    for (int i = 0; i < count; i++) {
        const acl_route_t *route = acl_array_at(routes, i);

        if (i == 0 || route != acl_array_at(routes, routes->nelts - 1)) {
            acl_array_add(routes, route);
        }
    }
    return routes;
}

static const apr_array_header_t *
values_of_route(const void *baton, const char *key, apr_pool_t *pool)
{
    const acl_route_t *route = baton;
    const acl_piece_t *piece =
        *key ? acl_route_parameter(route, key) : route->word;
    apr_array_header_t *values = acl_array_make(pool);

    if (piece && piece->literal) {
        acl_array_add(values, piece->literal);
    }
    return values;
}

/* A control character stands for each placeholder, as no literal can be one. */
apr_array_header_t *acl_routes_rivals(const acl_rules_t *rules,
                                      const acl_route_t *route,
                                      apr_pool_t *pool)
{
    const char *path = route->segments->nelts ? "" : "/";

    for (int i = 0; i < route->segments->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->segments, i);

        path = apr_pstrcat(pool, path, "/",
                           piece->literal ? piece->literal : "\1", NULL);
    }
    return acl_routes_candidates(rules, path, values_of_route, route, pool);
}
