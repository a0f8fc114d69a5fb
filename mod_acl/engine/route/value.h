/* The steps that turn a value in a request into the name that the application
 * makes of it. A `value` statement gives a list of steps a name. The built-in
 * modifiers, such as :int and :slug, are lists of steps too. */
#ifndef ACL_ENGINE_ROUTE_VALUE_H
#define ACL_ENGINE_ROUTE_VALUE_H

#include "engine/statement.h"

typedef enum {
    ACL_STEP_MATCH,
    ACL_STEP_REPLACE,
    ACL_STEP_REFUSE,
    ACL_STEP_SPLIT,
    ACL_STEP_ALSO
} acl_step_kind_t;

/* The `value` statements of one set of rules, and their compiled expressions.
 * Once the rules are compiled, any number of threads may use the steps. */
typedef struct acl_values_t acl_values_t;

acl_values_t *acl_values_make(apr_pool_t *pool);

/* Compiles the WORDS that follow the keyword of the `value` STATEMENT. */
acl_error_t *acl_values_define(acl_values_t *values,
                               const apr_array_header_t *words,
                               const acl_statement_t *statement);

/* Appends to STEPS those of the value NAME. Returns 0 if there is none. */
int acl_values_append(apr_array_header_t *steps, const acl_values_t *values,
                      const char *name);

/* Appends the names of all values to NAMES. */
void acl_values_list(apr_array_header_t *names, const acl_values_t *values);

/* Appends a step of a built-in modifier to STEPS. Its REGEX works on bytes, not
 * on UTF-8. TEXT is the replacement or, for a refusal, the end of a sentence
 * that begins with the value. */
acl_error_t *acl_values_add_builtin(apr_array_header_t *steps,
                                    acl_values_t *values, acl_step_kind_t kind,
                                    const char *regex, const char *text);

/* A regular expression that matches TEXT literally. */
const char *acl_regex_quote(const char *text, apr_pool_t *pool);

/* What a list of steps made of some values. */
typedef struct acl_step_result_t {
    apr_array_header_t *fitting; /* the results that passed every `match` */
    /* Those that failed a `match`, as they were just before it. */
    apr_array_header_t *missed;
    /* Why the value is refused, as the end of a sentence, or NULL. */
    const char *refusal;
} acl_step_result_t;

/* Runs STEPS on VALUE. A limit that is exceeded is a refusal. */
acl_step_result_t acl_steps_run(const apr_array_header_t *steps,
                                const char *value, apr_pool_t *pool);

#endif
