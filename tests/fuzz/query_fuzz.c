/* A query reads alike at once and byte by byte, and whatever routes make of it
 * lies below their target. */
#include "fuzz.h"

#include <apr_strings.h>

#include "engine/route/route_match.h"
#include "util/path.h"
#include "util/urlencoded.h"

static const char *const route_texts[] = {
    "/s?edit&id={i:int} to /r/{i} others=x",
    "/s?do={d:key:in=save}&id={i:slug:sep=:} to /r/{i}",
    "/s?ids={i:list=,:sep=/} to /r/{i}",
    "/s?id={i:optional}&a_b={a:default=z} to /r/{a}/{i}",
};

static void check_routes(const acl_input_t *input, apr_pool_t *pool)
{
    acl_rules_t rules = {.routes = acl_array_make(pool)};
    acl_match_t match;

    for (int i = 0; i < ACL_COUNT(route_texts); i++) {
        apr_array_header_t *words;

        FUZZ_ASSERT(!acl_words_split(&words, route_texts[i], pool));
        FUZZ_ASSERT(
            !acl_route_parse(apr_array_push(rules.routes), words, NULL, pool));
    }
    if (acl_routes_match(&match, &rules, "GET", input, pool)) {
        return;
    }
    FUZZ_ASSERT(match.resources->nelts > 0);
    for (int i = 0; i < match.resources->nelts; i++) {
        const char *resource = acl_array_at(match.resources, i);

        FUZZ_ASSERT(strncmp(resource, "/r/", 3) == 0);
        FUZZ_ASSERT(!strstr(resource, "/../") && !strstr(resource, "//"));
    }
}

static void check_chunks(const acl_input_t *input, apr_pool_t *pool)
{
    apr_array_header_t *keys = acl_array_make(pool);
    const acl_field_t *whole = acl_fields_get(input->query, "id");
    const acl_field_t *cut;
    acl_fields_t *fields;

    acl_array_add(keys, "id");
    fields = acl_fields_make(keys, pool);
    for (const char *at = input->raw_query; *at; at++) {
        acl_fields_decode(fields, at, 1);
    }
    acl_fields_close(fields);
    cut = acl_fields_get(fields, "id");
    FUZZ_ASSERT(acl_fields_count(fields) == acl_fields_count(input->query));
    FUZZ_ASSERT(!whole == !cut);
    FUZZ_ASSERT(!whole || whole->fault == cut->fault);
    FUZZ_ASSERT(!whole
                || strcmp(apr_array_pstrcat(pool, whole->values, '\n'),
                          apr_array_pstrcat(pool, cut->values, '\n'))
                       == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    apr_pool_t *pool = fuzz_pool();
    const char *text = apr_pstrmemdup(pool, (const char *)data, size);
    const acl_input_t input = {.path = "/s",
                               .raw_query = text,
                               .query = acl_fields_of_query(text, pool)};
    apr_table_t *params;

    check_routes(&input, pool);
    check_chunks(&input, pool);
    FUZZ_ASSERT(acl_params_parse(&params, text, size, pool)
                || strlen(text) == size);
    return 0;
}
