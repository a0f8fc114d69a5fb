#include "engine/route/value.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <apr_hash.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/limits.h"
#include "util/name.h"

enum {
    MATCH_LIMIT = 200000, /* backtracking steps from one starting point */
    HEAP_LIMIT_KIB = 4096,
    /* A search starts again at each character, so its time can grow with the
     * square of the length, which MATCH_LIMIT does not bound. */
    MAX_SEARCHED = 4096,
    ERROR_TEXT_SIZE = 200
};

typedef struct step_t {
    acl_step_kind_t kind;
    const pcre2_code *regex;
    pcre2_match_context *limits;
    const char *text; /* the replacement, or the reason for a refusal */
    int is_builtin;
} step_t;

typedef struct value_t {
    apr_array_header_t *steps;
    const acl_statement_t *statement;
} value_t;

struct acl_values_t {
    apr_hash_t *by_name; /* value_t * */
    apr_hash_t *regexes; /* pcre2_code *, by its options and text */
    pcre2_match_context *limits;
    apr_pool_t *pool;
};

static const struct {
    const char *name;
    int arguments;
} step_forms[] = {
    [ACL_STEP_MATCH] = {"match", 1},   [ACL_STEP_REPLACE] = {"replace", 2},
    [ACL_STEP_REFUSE] = {"refuse", 1}, [ACL_STEP_SPLIT] = {"split", 1},
    [ACL_STEP_ALSO] = {"also", 2},
};

static const char *error_text(int code, apr_pool_t *pool)
{
    char *text = apr_pcalloc(pool, ERROR_TEXT_SIZE);

    pcre2_get_error_message(code, (PCRE2_UCHAR *)text, ERROR_TEXT_SIZE);
    return text;
}

/* Compiling */

static apr_status_t free_limits(void *limits)
{
    pcre2_match_context_free(limits);
    return APR_SUCCESS;
}

static apr_status_t free_regex(void *regex)
{
    pcre2_code_free(regex);
    return APR_SUCCESS;
}

acl_values_t *acl_values_make(apr_pool_t *pool)
{
    acl_values_t *values = apr_palloc(pool, sizeof(*values));

    *values = (acl_values_t){.by_name = apr_hash_make(pool),
                             .regexes = apr_hash_make(pool),
                             .limits = pcre2_match_context_create(NULL),
                             .pool = pool};
    if (!values->limits) {
        abort();
    }
    pcre2_set_match_limit(values->limits, MATCH_LIMIT);
    pcre2_set_heap_limit(values->limits, HEAP_LIMIT_KIB);
    apr_pool_cleanup_register(pool, values->limits, free_limits,
                              apr_pool_cleanup_null);
    return values;
}

static acl_error_t *add_step(apr_array_header_t *steps, acl_values_t *values,
                             step_t step, const char *regex)
{
    apr_pool_t *pool = values->pool;
    uint32_t options =
        PCRE2_DOTALL | PCRE2_DOLLAR_ENDONLY | PCRE2_NEVER_BACKSLASH_C
        | (step.is_builtin ? 0 : PCRE2_UTF | PCRE2_UCP)
        | (step.kind == ACL_STEP_MATCH ? PCRE2_ANCHORED | PCRE2_ENDANCHORED
                                       : 0);
    const char *key = apr_psprintf(pool, "%x %s", options, regex);
    pcre2_code *code = apr_hash_get(values->regexes, key, APR_HASH_KEY_STRING);
    PCRE2_SIZE offset;
    int error;

    if (!code) {
        code = pcre2_compile((PCRE2_SPTR)regex, PCRE2_ZERO_TERMINATED, options,
                             &error, &offset, NULL);
        if (!code) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "in the regular expression \"%s\", at character "
                             "%" APR_SIZE_T_FMT ": %s",
                             regex, offset, error_text(error, pool));
        }
        apr_pool_cleanup_register(pool, code, free_regex,
                                  apr_pool_cleanup_null);
        apr_hash_set(values->regexes, key, APR_HASH_KEY_STRING, code);
    }
    step.regex = code;
    step.limits = values->limits;
    acl_array_add(steps, apr_pmemdup(pool, &step, sizeof(step)));
    return NULL;
}

acl_error_t *acl_values_add_builtin(apr_array_header_t *steps,
                                    acl_values_t *values, acl_step_kind_t kind,
                                    const char *regex, const char *text)
{
    return add_step(steps, values,
                    (step_t){.kind = kind, .text = text, .is_builtin = 1},
                    regex);
}

const char *acl_regex_quote(const char *text, apr_pool_t *pool)
{
    char *quoted = apr_pcalloc(pool, strlen(text) * 2 + 1);

    for (char *end = quoted; *text; text++) {
        if (apr_isascii(*text) && !apr_isalnum(*text)) {
            *end++ = '\\';
        }
        *end++ = *text;
    }
    return quoted;
}

/* Compiles the step that starts at the word *AT, and moves *AT past it. */
static acl_error_t *parse_step(apr_array_header_t *steps, acl_values_t *values,
                               const apr_array_header_t *words, int *at)
{
    apr_pool_t *pool = values->pool;
    const char *word = acl_array_at(words, *at);
    apr_array_header_t *known = acl_array_make(pool);

    for (int kind = 0; kind < ACL_COUNT(step_forms); kind++) {
        int arguments = step_forms[kind].arguments;
        step_t step = {.kind = (acl_step_kind_t)kind};
        const char *regex;

        if (!acl_word_is(word, step_forms[kind].name)) {
            acl_array_add(known, step_forms[kind].name);
            continue;
        }
        if (*at + arguments >= words->nelts) {
            return acl_error(pool, ACL_ERR_INVALID, "expected: %s REGEX%s",
                             word, arguments == 2 ? " TEXT" : "");
        }
        regex = acl_array_at(words, *at + 1);
        step.text = arguments == 2
                        ? acl_array_at(words, *at + 2)
                        : apr_psprintf(pool, "is refused by \"%s\"", regex);
        *at += 1 + arguments;
        return add_step(steps, values, step, regex);
    }
    return acl_name_unknown("step", word, known, pool);
}

acl_error_t *acl_values_define(acl_values_t *values,
                               const apr_array_header_t *words,
                               const acl_statement_t *statement)
{
    apr_pool_t *pool = values->pool;
    const char *name = acl_name_fold(acl_array_at(words, 0), pool);
    value_t *value = apr_hash_get(values->by_name, name, APR_HASH_KEY_STRING);

    if (value) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "the value \"%s\" is already defined at %s", name,
                         acl_statement_where(value->statement, pool));
    }
    value = apr_palloc(pool, sizeof(*value));
    *value = (value_t){acl_array_make(pool), statement};
    for (int at = 1; at < words->nelts;) {
        ACL_TRY(parse_step(value->steps, values, words, &at));
    }
    apr_hash_set(values->by_name, name, APR_HASH_KEY_STRING, value);
    return NULL;
}

int acl_values_append(apr_array_header_t *steps, const acl_values_t *values,
                      const char *name)
{
    const value_t *value = apr_hash_get(
        values->by_name, acl_name_fold(name, steps->pool), APR_HASH_KEY_STRING);

    if (value) {
        apr_array_cat(steps, value->steps);
    }
    return value != NULL;
}

void acl_values_list(apr_array_header_t *names, const acl_values_t *values)
{
    for (apr_hash_index_t *at = apr_hash_first(names->pool, values->by_name);
         at; at = apr_hash_next(at)) {
        acl_array_add(names, apr_hash_this_key(at));
    }
}

/* Running. Each function takes one VALUE, adds what the step makes of it to
 * the result, and returns a negative PCRE2 code if the library gave up. */

typedef struct run_t {
    acl_step_result_t result;
    pcre2_match_data *groups;
    apr_pool_t *pool;
} run_t;

/* Returns 1 if STEP's expression is found in VALUE at or after START. */
static int search(const run_t *run, const step_t *step, const char *value,
                  apr_size_t start, uint32_t options)
{
    int code = pcre2_match(step->regex, (PCRE2_SPTR)value, strlen(value), start,
                           options, run->groups, step->limits);

    return code >= 0 ? 1 : code == PCRE2_ERROR_NOMATCH ? 0 : code;
}

static int run_match(run_t *run, const step_t *step, const char *value)
{
    const PCRE2_SIZE *group = pcre2_get_ovector_pointer(run->groups) + 2;
    int found = search(run, step, value, 0, 0);
    uint32_t groups = 0;

    pcre2_pattern_info(step->regex, PCRE2_INFO_CAPTURECOUNT, &groups);
    if (found > 0 && groups > 0) {
        value = group[0] == PCRE2_UNSET
                    ? ""
                    : apr_pstrmemdup(run->pool, value + group[0],
                                     group[1] - group[0]);
    }
    acl_array_add(found > 0 ? run->result.fitting : run->result.missed, value);
    return found;
}

static int run_replace(run_t *run, const step_t *step, const char *value)
{
    char replaced[ACL_MAX_PATH + 1];
    PCRE2_SIZE length = sizeof(replaced);
    int count = pcre2_substitute(
        step->regex, (PCRE2_SPTR)value, PCRE2_ZERO_TERMINATED, 0,
        PCRE2_SUBSTITUTE_GLOBAL | PCRE2_SUBSTITUTE_EXTENDED
            | PCRE2_SUBSTITUTE_UNSET_EMPTY,
        NULL, step->limits, (PCRE2_SPTR)step->text, PCRE2_ZERO_TERMINATED,
        (PCRE2_UCHAR *)replaced, &length);

    if (count < 0) {
        return count;
    }
    if (count == 0 || step->kind == ACL_STEP_ALSO) {
        acl_array_add(run->result.fitting, value);
    }
    if (count > 0) {
        acl_array_add(run->result.fitting,
                      apr_pstrmemdup(run->pool, replaced, length));
    }
    return 0;
}

static int run_refuse(run_t *run, const step_t *step, const char *value)
{
    int found = search(run, step, value, 0, 0);

    if (found > 0) {
        run->result.refusal = step->text;
    }
    acl_array_add(run->result.fitting, value);
    return found;
}

static int run_split(run_t *run, const step_t *step, const char *value)
{
    const PCRE2_SIZE *mark = pcre2_get_ovector_pointer(run->groups);
    apr_array_header_t *pieces = run->result.fitting;
    uint32_t options = PCRE2_NOTEMPTY;
    apr_size_t start = 0;
    int found = 1;

    for (int count = 0; found > 0; count++) {
        apr_size_t end;

        found = search(run, step, value, start, options);
        if (found > 0 && (mark[0] < start || count > ACL_MAX_PARAMETERS)) {
            run->result.refusal = "has too many items";
            return 0;
        }
        end = found > 0 ? mark[0] : strlen(value);
        if (end > start) {
            acl_array_add(
                pieces, apr_pstrmemdup(run->pool, value + start, end - start));
        }
        start = mark[1];
        options |= PCRE2_NO_UTF_CHECK;
    }
    return found;
}

static void run_step(run_t *run, const step_t *step, const char *value)
{
    static int (*const runners[])(run_t *, const step_t *, const char *) = {
        [ACL_STEP_MATCH] = run_match,   [ACL_STEP_REPLACE] = run_replace,
        [ACL_STEP_REFUSE] = run_refuse, [ACL_STEP_SPLIT] = run_split,
        [ACL_STEP_ALSO] = run_replace,
    };
    int is_searched = !step->is_builtin && step->kind != ACL_STEP_MATCH
                      && step->kind != ACL_STEP_SPLIT;
    int code = is_searched && strlen(value) > MAX_SEARCHED
                   ? PCRE2_ERROR_NOMEMORY
                   : runners[step->kind](run, step, value);

    if (code == PCRE2_ERROR_NOMEMORY) {
        run->result.refusal = "is too long";
    }
    else if (code < 0) {
        run->result.refusal = apr_pstrcat(run->pool, "cannot be matched: ",
                                          error_text(code, run->pool), NULL);
    }
    else if (run->result.fitting->nelts > ACL_MAX_PARAMETERS) {
        run->result.refusal = "has too many items";
    }
}

acl_step_result_t acl_steps_run(const apr_array_header_t *steps,
                                const char *value, apr_pool_t *pool)
{
    run_t run = {.result = {acl_array_make(pool), acl_array_make(pool), NULL},
                 .pool = pool};

    acl_array_add(run.result.fitting, value);
    if (steps->nelts == 0) {
        return run.result;
    }
    run.groups = pcre2_match_data_create(2, NULL);
    if (!run.groups) {
        abort();
    }
    for (int i = 0; i < steps->nelts && !run.result.refusal; i++) {
        const apr_array_header_t *values = run.result.fitting;

        run.result.fitting = acl_array_make(pool);
        for (int j = 0; j < values->nelts && !run.result.refusal; j++) {
            run_step(&run, acl_array_at(steps, i), acl_array_at(values, j));
        }
    }
    pcre2_match_data_free(run.groups);
    return run.result;
}
