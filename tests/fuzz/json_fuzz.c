/* Whatever routes make of a body, as JSON or as a form, lies below their
 * target. The input up to the first line break is also tried as a route. */
#include "fuzz.h"

#include <apr_strings.h>

#include "engine/decide_url.h"

static void add_rule(apr_array_header_t *statements, acl_kind_t kind,
                     const char *text)
{
    acl_statement_t *statement =
        acl_statement_make(kind, ACL_RULES, NULL, NULL, statements->pool);

    statement->source = "fuzz";
    statement->line = statements->nelts + 1;
    statement->text = text;
    acl_array_add(statements, statement);
}

/* Returns the resources of BODY, or NULL if the routes do not compile. */
static const apr_array_header_t *try_body(const apr_array_header_t *statements,
                                          const char *body, apr_pool_t *pool)
{
    acl_request_t request = {.method = "POST",
                             .path = "/s",
                             .query = "id=1",
                             .content_type = ACL_FORM_URLENCODED};
    const acl_rules_t *rules;

    if (acl_rules_compile(&rules, statements, pool)) {
        return NULL;
    }
    request.form = acl_form_parse(rules, body, pool);
    return acl_routes_report(rules, &request, pool).resources;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    apr_pool_t *pool = fuzz_pool();
    char *body = apr_pstrmemdup(pool, (const char *)data, size);
    const char *route = strsep(&body, "\n");
    apr_array_header_t *statements = acl_array_make(pool);
    const apr_array_header_t *resources;

    body = body ? body : "";
    add_rule(statements, ACL_KIND_VALUE, "v split , replace x+ y");
    add_rule(statements, ACL_KIND_ROUTE, route);
    try_body(statements, body, pool);

    statements->nelts = 1;
    add_rule(statements, ACL_KIND_ROUTE, "/s?$[a][{k}][*]={v:v} to /r/{k}/{v}");
    add_rule(statements, ACL_KIND_ROUTE, "/s?$[0]={i:list:int} to /r/{i}");
    add_rule(statements, ACL_KIND_ROUTE, "/s?id={i:list} to /r/{i}");
    resources = try_body(statements, body, pool);
    FUZZ_ASSERT(resources);
    for (int i = 0; i < resources->nelts; i++) {
        const char *resource = acl_array_at(resources, i);

        FUZZ_ASSERT(strncmp(resource, "/r/", 3) == 0
                    && !strstr(resource, "/../"));
    }
    return 0;
}
