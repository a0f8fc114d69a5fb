/* Lookups. The input's first line is a `lookup` line, and its second a path.
 * Each further line is a column's name or a value, as a query would give them:
 * the first three are the names. */
#include "fuzz.h"

#include <apr_strings.h>

#include "engine/lookup/rows.h"
#include "policy/parse.h"
#include "util/path.h"

enum { COLUMNS = 3 };

static acl_rows_t rows_of(char *text)
{
    acl_rows_t rows = {COLUMNS, 0, strlen(text) + 1, text};
    int strings = 1;

    for (; (text = strchr(text, '\n')); strings++) {
        *text++ = '\0';
    }
    rows.columns = strings < COLUMNS ? strings : COLUMNS;
    rows.count = strings / rows.columns - 1;
    return rows;
}

/* Whatever a listing names must fit the line's own path. */
static void check_listing(const acl_lookup_rule_t *rule, const acl_rows_t *rows,
                          const acl_lookup_values_t *values, apr_pool_t *pool)
{
    apr_array_header_t *paths = acl_array_make(pool);

    if (acl_rows_list(paths, rows, rule, values, pool)
        || rule->is_about_users) {
        return;
    }
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_array_at(paths, i);

        FUZZ_ASSERT(!acl_path_canonical(&path, path, pool));
        FUZZ_ASSERT(strcmp(path, acl_array_at(paths, i)) == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    apr_pool_t *pool = fuzz_pool();
    char *rest = apr_pstrmemdup(pool, size ? (const char *)data : "", size);
    const char *line = strsep(&rest, "\n");
    const char *path = strsep(&rest, "\n");
    acl_lookup_values_t values = {{NULL}};
    const acl_lookup_rule_t *rule;
    const acl_rules_t *rules;
    acl_policy_t *policy;
    acl_rows_t rows;

    if (!rest || acl_path_canonical(&path, path, pool)
        || acl_policy_parse(&policy, line, "input", pool)
        || acl_rules_compile(&rules, policy->statements, pool)
        || rules->lookups->nelts == 0) {
        return 0;
    }
    rule = acl_array_at(rules->lookups, 0);
    rows = rows_of(rest);
    FUZZ_ASSERT(acl_lookup_template_match(&values, &rule->template, path, pool)
                <= rule->template.count);
    acl_lookup_unlisted(rules, path);
    check_listing(rule, &rows, &values, pool);
    acl_rows_state(acl_array_make(pool), path, &rows, rule, rules, pool);
    return 0;
}
