/* A query reads alike at once and byte by byte, and whatever routes make of it
 * lies below their target. */
#include "fuzz.h"

#include <apr_strings.h>

#include "engine/route/route_match.h"
#include "util/path.h"
#include "util/urlencoded.h"

static const struct {
    acl_kind_t kind;
    const char *text;
} policy[] = {
    {ACL_KIND_VALUE, "ids split [,\\n] match 0*([0-9]+)"},
    {ACL_KIND_VALUE, "title refuse % replace [\\s_]+ _ also ^. \\U$0"},
    {ACL_KIND_ROUTE, "/s?edit&id={i:int} to /r/{i} others=x"},
    {ACL_KIND_ROUTE, "/s?do={d:key:in=save}&id={i:slug:sep=:} to /r/{i}"},
    {ACL_KIND_ROUTE, "/s?{w:in=map,show}&t={t:title}&!id to /r/{w}/{t}"},
    {ACL_KIND_ROUTE, "/s?ids={i:list=,:sep=/} to /r/{i}"},
    {ACL_KIND_ROUTE, "/s?f[*][a]={a}&f[*][b]={b:ids} to /r/{a}/{b}"},
    {ACL_KIND_ROUTE, "/s?j:json[{k}][*]={v:optional} to /r/{k} and /r/{v?}"},
    {ACL_KIND_ROUTE, "/s?id={i:optional}&a_b={a:default=z} to /r/{a}/{i}"},
};

static const acl_rules_t *compile_policy(apr_pool_t *pool)
{
    apr_array_header_t *statements = acl_array_make(pool);
    const acl_rules_t *rules;

    for (int i = 0; i < ACL_COUNT(policy); i++) {
        acl_statement_t *statement =
            acl_statement_make(policy[i].kind, ACL_RULES, NULL, NULL, pool);

        statement->source = "fuzz";
        statement->line = i + 1;
        statement->text = policy[i].text;
        acl_array_add(statements, statement);
    }
    FUZZ_ASSERT(!acl_rules_compile(&rules, statements, pool));
    return rules;
}

static void check_routes(const acl_rules_t *rules, const acl_input_t *input,
                         apr_pool_t *pool)
{
    acl_match_t match;

    if (acl_routes_match(&match, rules, "GET", input, pool)) {
        return;
    }
    FUZZ_ASSERT(match.destinations->nelts > 0);
    for (int i = 0; i < match.destinations->nelts; i++) {
        const acl_destination_t *destination =
            acl_array_at(match.destinations, i);
        const char *resource = destination->path;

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
    fields = acl_fields_make(keys, ACL_AMPERSAND, pool);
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
    const acl_rules_t *rules = compile_policy(pool);
    acl_input_t input = {.path = "/s", .raw_query = text};
    apr_table_t *params;

    /* What follows a NUL is the Cookie header. */
    acl_input_complete(&input, rules,
                       strlen(text) < size ? text + strlen(text) + 1 : NULL,
                       pool);
    check_routes(rules, &input, pool);
    check_chunks(&input, pool);
    FUZZ_ASSERT(acl_params_parse(&params, text, size, pool)
                || strlen(text) == size);
    return 0;
}
