/* Warnings about routes, and about resources that routes cannot reach. */
#include "policy/lint/context.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "engine/route/route_analysis.h"
#include "policy/print.h"
#include "store/policy/query.h"
#include "util/path.h"

typedef struct route_review_t {
    acl_review_t *review;
    const acl_route_t *route;
} route_review_t;

static acl_error_t *check_closed(void *baton, const acl_statement_t *resource,
                                 apr_pool_t *pool)
{
    const route_review_t *context = baton;
    const acl_statement_t *route = context->route->statement;

    if (resource->inherit == ACL_NO && resource->about[1]
        && acl_route_leads_out(context->route, resource->about)) {
        acl_review_warn_of_pair(
            context->review, route, resource,
            apr_psprintf(pool,
                         "the route at %s leads out of %s, so its inherit=no "
                         "does not protect those URLs",
                         acl_statement_where(route, pool),
                         acl_path_word(resource->about, pool)));
    }
    return NULL;
}

acl_error_t *acl_review_routes(acl_review_t *review)
{
    apr_pool_t *pool = review->scratch;

    for (int i = 0; i < review->rules->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(review->rules->routes, i);
        route_review_t context = {review, route};

        apr_pool_clear(pool);
        if (acl_review_covers(review, route->statement)) {
            acl_review_warn_of_pair(
                review, route->statement, NULL,
                acl_route_fault(review->rules, route, pool));
        }
        /* The paths that hold a route's URLs are its prefix and those above. A
         * mount's URLs are not meant to be resources at all. */
        for (const char *path = route->mount ? NULL : route->prefix; path;
             path = acl_path_parent(path, pool)) {
            ACL_TRY(acl_store_each(
                review->view,
                &(acl_query_t){.kind = ACL_KIND_RESOURCE, .about = path},
                check_closed, &context, pool));
        }
    }
    return NULL;
}

/* Resources that are spelled otherwise than routes spell them */

/* The routes that have a target with one prefix. */
typedef struct prefix_t {
    apr_array_header_t *routes;
    int changes_values; /* a placeholder of one of them does */
    int is_under_review;
} prefix_t;

typedef struct spelling_review_t {
    acl_review_t *review;
    apr_hash_t *prefixes; /* prefix_t *, by path */
} spelling_review_t;

static int changes_values(const acl_target_t *target)
{
    for (int i = 0; i < target->parts->nelts; i++) {
        const acl_target_part_t *part = acl_array_at(target->parts, i);
        const acl_capture_t *capture =
            part->source ? part->source->capture : NULL;

        if (part->modifiers
            || (capture
                && (capture->steps->nelts || capture->path_steps->nelts))) {
            return 1;
        }
    }
    return 0;
}

static void add_target(const spelling_review_t *context,
                       const acl_route_t *route, const acl_target_t *target)
{
    apr_pool_t *pool = context->review->pool;
    prefix_t *prefix =
        apr_hash_get(context->prefixes, target->prefix, APR_HASH_KEY_STRING);

    if (!prefix) {
        prefix = apr_pcalloc(pool, sizeof(*prefix));
        prefix->routes = acl_array_make(pool);
        apr_hash_set(context->prefixes, target->prefix, APR_HASH_KEY_STRING,
                     prefix);
    }
    acl_array_add(prefix->routes, route);
    if (changes_values(target)) {
        prefix->changes_values = 1;
        prefix->is_under_review |=
            acl_review_covers(context->review, route->statement);
    }
}

/* Returns a route of PREFIX that spells PATH in another way, and its *CAPTURE.
 * Returns NULL if there is none, or if another route does reach PATH. */
static const acl_route_t *find_miss(const acl_capture_t **capture,
                                    const prefix_t *prefix, const char *path,
                                    apr_pool_t *pool)
{
    const acl_route_t *missing = NULL;

    for (int i = 0; i < prefix->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(prefix->routes, i);

        for (int j = 0; j < route->targets->nelts; j++) {
            const acl_capture_t *last = NULL;
            acl_target_reach_t reach = acl_target_reach(
                &last, acl_array_at(route->targets, j), path, pool);

            if (reach == ACL_TARGET_REACHES && last) {
                return NULL;
            }
            if (reach == ACL_TARGET_MISSES && !missing) {
                missing = route;
                *capture = last;
            }
        }
    }
    return missing;
}

static acl_error_t *
check_spelling(void *baton, const acl_statement_t *statement, apr_pool_t *pool)
{
    const spelling_review_t *context = baton;
    const char *path = *statement->about == '/' ? statement->about : "/";

    while ((path = acl_path_parent(path, pool))) {
        const prefix_t *prefix =
            apr_hash_get(context->prefixes, path, APR_HASH_KEY_STRING);
        const acl_capture_t *capture = NULL;
        const acl_route_t *route =
            prefix && prefix->changes_values
                ? find_miss(&capture, prefix, statement->about, pool)
                : NULL;

        if (route && capture) {
            acl_review_warn_of_pair(
                context->review, statement, route->statement,
                apr_psprintf(pool,
                             "%s can never match a request of the route at %s: "
                             "{%s} spells that name in another way",
                             acl_path_word(statement->about, pool),
                             acl_statement_where(route->statement, pool),
                             capture->text));
            break;
        }
    }
    return NULL;
}

static acl_error_t *check_stored(void *baton, const acl_statement_t *statement,
                                 apr_pool_t *pool)
{
    const spelling_review_t *context = baton;

    return acl_review_covers(context->review, statement)
               ? NULL
               : check_spelling(baton, statement, pool);
}

acl_error_t *acl_review_route_spelling(acl_review_t *review)
{
    const apr_array_header_t *routes = review->rules->routes;
    const apr_array_header_t *statements = review->policy->statements;
    spelling_review_t context = {review, apr_hash_make(review->pool)};

    for (int i = 0; i < routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(routes, i);

        for (int j = 0; j < route->targets->nelts; j++) {
            add_target(&context, route, acl_array_at(route->targets, j));
        }
    }
    for (int i = 0; routes->nelts && i < statements->nelts; i++) {
        acl_statement_t statement =
            *(const acl_statement_t *)acl_array_at(statements, i);

        statement.source = review->source;
        apr_pool_clear(review->scratch);
        ACL_TRY(check_spelling(&context, &statement, review->scratch));
    }
    /* What other sources state is looked at only when its routes are applied.
     */
    for (apr_hash_index_t *at = apr_hash_first(review->pool, context.prefixes);
         at; at = apr_hash_next(at)) {
        const char *path = apr_hash_this_key(at);
        const acl_query_t below = {
            .about_prefix =
                apr_pstrcat(review->pool, path, path[1] ? "/" : "", NULL)};

        if (((const prefix_t *)apr_hash_this_val(at))->is_under_review) {
            ACL_TRY(acl_store_each(review->view, &below, check_stored, &context,
                                   review->pool));
        }
    }
    return NULL;
}
