/* What is legal in a policy, but probably not what was meant. */
#ifndef ACL_POLICY_LINT_WARNINGS_H
#define ACL_POLICY_LINT_WARNINGS_H

#include "engine/view.h"
#include "policy/parse.h"

/* How many warnings one kind of mistake gets. */
enum { ACL_MAX_WARNINGS = 20 };

typedef struct acl_warning_t {
    int line; /* 0 if it is about no one line */
    const char *message;
} acl_warning_t;

/* Adds to WARNINGS (acl_warning_t *), in their own pool. */
void acl_warning_add(apr_array_header_t *warnings, int line, const char *format,
                     ...) __attribute__((format(printf, 3, 4)));

/* Adds the warnings about POLICY, which has been applied as SOURCE to the store
 * of VIEW, and sorts WARNINGS by line. Linear in the size of both. */
acl_error_t *acl_policy_warn(apr_array_header_t *warnings, acl_view_t *view,
                             const acl_policy_t *policy, const char *source,
                             apr_pool_t *pool);

/* Why the path or pattern ABOUT will not match what its writer seems to expect
 * of a wildcard, as the rest of a sentence that starts with it; or NULL. */
const char *acl_wildcard_fault(const char *about);

#endif
