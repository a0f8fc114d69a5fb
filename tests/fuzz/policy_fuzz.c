/* Any bytes are decoded, parsed and compiled without a fault, and a statement
 * that parses is printed as a line that states it again. */
#include "fuzz.h"

#include "engine/rules.h"
#include "policy/parse.h"
#include "policy/print.h"
#include "policy/text.h"

enum { MOST_CHECKED = 50 };

static void check_printing(acl_statement_t *statement, apr_pool_t *pool)
{
    const acl_statement_t *again;
    acl_policy_t *policy;

    FUZZ_ASSERT(!acl_statement_fault(statement));
    if (statement->kind == ACL_KIND_FACTOR) {
        return;
    }
    statement->secret = NULL;
    FUZZ_ASSERT(!acl_policy_parse(&policy, acl_statement_print(statement, pool),
                                  "printed", pool));
    again = acl_array_at(policy->statements, policy->statements->nelts - 1);
    FUZZ_ASSERT(again->kind == statement->kind);
    FUZZ_ASSERT(strcmp(again->about, statement->about) == 0);
    FUZZ_ASSERT(strcmp(again->other, statement->other) == 0);
    FUZZ_ASSERT(strcmp(again->role, statement->role) == 0);
    FUZZ_ASSERT(strcmp(acl_statement_encode(again, pool),
                       acl_statement_encode(statement, pool))
                == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    apr_pool_t *pool = fuzz_pool();
    apr_array_header_t *rule_lines = acl_array_make(pool);
    const acl_rules_t *rules;
    acl_policy_t *policy;
    char *text;

    if (acl_text_decode(&text, data, size, NULL, "input", pool)
        || acl_policy_parse(&policy, text, "input", pool)) {
        return 0;
    }
    for (int i = 0; i < policy->statements->nelts && i < MOST_CHECKED; i++) {
        acl_statement_t *statement = acl_array_at(policy->statements, i);

        check_printing(statement, pool);
        if (acl_kind_is_rule(statement->kind)) {
            acl_array_add(rule_lines, statement);
        }
    }
    acl_rules_compile(&rules, rule_lines, pool);
    return 0;
}
