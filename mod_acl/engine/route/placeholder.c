#include "engine/route/placeholder.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/unicode.h"

#define DIGITS "0123456789"
#define BLANKS " \t\n\v\f\r"
#define REST_SUFFIX "..."

/* Applications tidy ids each in their own way: they drop or replace accents
 * and punctuation, trim marks and squeeze doubled ones. :slug refuses whatever
 * any of that would change, and so need not imitate it. */
#define NOT_A_SLUG "[^a-z0-9._/-]|(?:^|/)[._-]|[._-](?:/|$)|([._-])\\1"

/* Beyond this, a double no longer tells whole numbers apart. */
#define LARGEST_EXACT_NUMBER 9e15

/* Parsing */

static const struct {
    const char *name;
    unsigned flags;
} switches[] = {
    {"int", ACL_CAPTURE_INT | ACL_CAPTURE_DIGITS},
    {"digits", ACL_CAPTURE_DIGITS},
    {"lower", ACL_CAPTURE_LOWER},
    {"slug", ACL_CAPTURE_SLUG | ACL_CAPTURE_LOWER},
    {"list", ACL_CAPTURE_LIST},
    {"optional", ACL_CAPTURE_OPTIONAL},
    {"query", ACL_CAPTURE_QUERY},
    {"body", ACL_CAPTURE_BODY},
    {"key", ACL_CAPTURE_KEY},
};

static unsigned switch_flags(const char *name)
{
    for (int i = 0; i < ACL_COUNT(switches); i++) {
        if (acl_word_is(name, switches[i].name)) {
            return switches[i].flags;
        }
    }
    return 0;
}

int acl_capture_is_modifier(const char *name)
{
    return switch_flags(name) != 0;
}

static acl_error_t *set_separator(char *separator, const char *text,
                                  apr_pool_t *pool)
{
    if (!*text || text[1] || !apr_ispunct(*text)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a separator is one punctuation mark, not \"%s\"",
                         text);
    }
    *separator = *text;
    return NULL;
}

static acl_error_t *
unknown_modifier(const char *word, const acl_values_t *values, apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);

    for (int i = 0; i < ACL_COUNT(switches); i++) {
        acl_array_add(known, switches[i].name);
    }
    acl_array_add(known, "sep=");
    acl_array_add(known, "in=");
    acl_array_add(known, "default=");
    acl_values_list(known, values);
    return acl_name_unknown("modifier", word, known, pool);
}

static acl_error_t *set_modifier(acl_capture_t *capture, const char *word,
                                 const acl_values_t *values, apr_pool_t *pool)
{
    const char *separator = acl_word_option(word, "sep");
    const char *list_separator = acl_word_option(word, "list");
    const char *choices = acl_word_option(word, "in");
    const char *fallback = acl_word_option(word, "default");

    if ((separator && capture->separator && capture->separator != *separator)
        || (list_separator && capture->list_separator)
        || (choices && capture->choices) || (fallback && *capture->fallback)) {
        capture->repeated = word;
    }
    if (separator) {
        return set_separator(&capture->separator, separator, pool);
    }
    if (list_separator) {
        capture->flags |= ACL_CAPTURE_LIST;
        return set_separator(&capture->list_separator, list_separator, pool);
    }
    if (choices) {
        return acl_word_list(&capture->choices, "value", choices, pool);
    }
    if (fallback) {
        capture->flags |= ACL_CAPTURE_OPTIONAL;
        capture->fallback = fallback;
        return acl_name_check("default", fallback, pool);
    }
    if (acl_values_append(capture->steps, values, word)) {
        capture->has_named_value = 1;
        return NULL;
    }
    capture->flags |= switch_flags(word);
    return switch_flags(word) ? NULL : unknown_modifier(word, values, pool);
}

/* Takes the word at *TEXT, up to a colon. A colon right after "=" belongs to
 * the word, as in "sep=:". */
static char *take_word(const char **text, apr_pool_t *pool)
{
    const char *start = *text;

    while (**text && (**text != ':' || (*text > start && (*text)[-1] == '='))) {
        ++*text;
    }
    return apr_pstrmemdup(pool, start, (apr_size_t)(*text - start));
}

static acl_error_t *set_name(acl_capture_t *capture, char *word,
                             apr_pool_t *pool)
{
    char *end = word;

    while (apr_isalnum(*end) || *end == '_' || *end == '-') {
        end++;
    }
    if (end == word || (*end && strcmp(end, REST_SUFFIX) != 0)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a placeholder's name is letters, digits, \"_\" and "
                         "\"-\", not \"%s\"",
                         word);
    }
    if (*end) {
        capture->flags |= ACL_CAPTURE_REST;
        capture->separator = '/';
    }
    *end = '\0';
    capture->name = word;
    return NULL;
}

static const char *contradiction(const acl_capture_t *capture)
{
    unsigned flags = capture->flags;

    if (flags & ACL_CAPTURE_QUERY && flags & ACL_CAPTURE_BODY) {
        return "cannot be both :query and :body";
    }
    if (flags & ACL_CAPTURE_KEY && !capture->choices) {
        return "needs :in= beside :key";
    }
    if (flags & ACL_CAPTURE_REST && capture->separator != '/') {
        return "cannot have both \"...\" and :sep=";
    }
    if (capture->separator
        && (flags & ACL_CAPTURE_DIGITS || capture->choices)) {
        return "has several segments, so it cannot have :int or :in=";
    }
    if (capture->separator && capture->separator == capture->list_separator) {
        return "needs different marks for :sep= and :list=";
    }
    return NULL;
}

static const char *any_of(const apr_array_header_t *choices, apr_pool_t *pool)
{
    apr_array_header_t *quoted = acl_array_make(pool);

    for (int i = 0; choices && i < choices->nelts; i++) {
        acl_array_add(quoted, acl_regex_quote(acl_array_at(choices, i), pool));
    }
    return apr_array_pstrcat(pool, quoted, '|');
}

/* The built-in modifiers take effect in this order, however they are written.
 */
static acl_error_t *add_builtin_steps(acl_capture_t *capture,
                                      acl_values_t *values, apr_pool_t *pool)
{
    const char separator[] = {'\\', capture->separator, '\0'};
    int has_slashes = capture->separator == '/';
    const struct {
        unsigned applies;
        acl_step_kind_t kind;
        apr_array_header_t *steps;
        const char *regex;
        const char *text;
    } table[] = {
        {capture->flags & ACL_CAPTURE_DIGITS, ACL_STEP_MATCH, capture->steps,
         "0*([0-9]+)", NULL},
        {capture->flags & ACL_CAPTURE_LOWER, ACL_STEP_REPLACE, capture->steps,
         "[A-Z]+", "\\L$0"},
        {capture->choices != NULL, ACL_STEP_MATCH, capture->steps,
         any_of(capture->choices, pool), NULL},
        {capture->separator && !has_slashes, ACL_STEP_REFUSE,
         capture->path_steps, "/", "holds a slash"},
        {capture->separator && !has_slashes, ACL_STEP_REPLACE,
         capture->path_steps, separator, "/"},
        {capture->flags & ACL_CAPTURE_SLUG, ACL_STEP_REFUSE,
         capture->path_steps, NOT_A_SLUG,
         "is not a plain id of letters and digits with \".\", \"_\" or \"-\" "
         "between them"},
    };

    for (int i = 0; i < ACL_COUNT(table); i++) {
        if (table[i].applies) {
            ACL_TRY(acl_values_add_builtin(table[i].steps, values,
                                           table[i].kind, table[i].regex,
                                           table[i].text));
        }
    }
    return NULL;
}

static acl_error_t *make_part(const char **part, const acl_capture_t *capture,
                              const char *item, apr_pool_t *pool);

/* A default is converted like a value, but need not be one that fits. */
static acl_error_t *convert_fallback(acl_capture_t *capture, apr_pool_t *pool)
{
    acl_step_result_t result =
        acl_steps_run(capture->steps, capture->fallback, pool);

    apr_array_cat(result.fitting, result.missed);
    if (result.refusal || result.fitting->nelts != 1) {
        return acl_error(pool, ACL_ERR_INVALID, "the default of {%s} %s",
                         capture->name,
                         result.refusal ? result.refusal : "is not one value");
    }
    return make_part(&capture->fallback, capture,
                     acl_array_at(result.fitting, 0), pool);
}

acl_error_t *acl_capture_parse(acl_capture_t **capture, const char *text,
                               acl_values_t *values, apr_pool_t *pool)
{
    acl_capture_t *made = apr_palloc(pool, sizeof(*made));
    const char *fault;

    *capture = made;
    *made = (acl_capture_t){.text = text,
                            .fallback = "",
                            .steps = acl_array_make(pool),
                            .path_steps = acl_array_make(pool)};
    ACL_TRY(set_name(made, take_word(&text, pool), pool));
    while (*text++ == ':') {
        ACL_TRY(set_modifier(made, take_word(&text, pool), values, pool));
    }
    fault = contradiction(made);
    if (fault) {
        return acl_error(pool, ACL_ERR_INVALID, "{%s} %s", made->name, fault);
    }
    ACL_TRY(add_builtin_steps(made, values, pool));
    return *made->fallback ? convert_fallback(made, pool) : NULL;
}

/* Lenient readings */

static const char *without_leading_zeros(const char *digits)
{
    while (digits[0] == '0' && apr_isdigit(digits[1])) {
        digits++;
    }
    return digits;
}

static const char *trimmed_and_folded(const char *value, apr_pool_t *pool)
{
    apr_size_t length;

    value += strspn(value, BLANKS);
    for (length = strlen(value); length && strchr(BLANKS, value[length - 1]);) {
        length--;
    }
    return acl_name_fold(apr_pstrmemdup(pool, value, length), pool);
}

const char *acl_lenient_form(const char *literal, apr_pool_t *pool)
{
    const char *form = trimmed_and_folded(literal, pool);

    return form[strspn(form, DIGITS)] ? form : without_leading_zeros(form);
}

/* PHP and MySQL read "7e1" as 70, and C reads it as 7. A sign is left out,
 * since some applications take the absolute value of an id. */
apr_array_header_t *acl_lenient_readings(const char *value, apr_pool_t *pool)
{
    apr_array_header_t *readings = acl_array_make(pool);
    const char *text = trimmed_and_folded(value, pool);
    const char *digits = text + (*text == '+' || *text == '-');
    double number = strtod(digits, NULL);

    acl_array_add(readings, text);
    if (apr_isdigit(*digits)) {
        acl_array_add(readings, without_leading_zeros(apr_pstrmemdup(
                                    pool, digits, strspn(digits, DIGITS))));
    }
    if (number >= 1 && number < LARGEST_EXACT_NUMBER) {
        acl_array_add(readings, apr_psprintf(pool, "%" APR_INT64_T_FMT,
                                             (apr_int64_t)number));
    }
    return readings;
}

/* Adds to PARTS the values that fit CAPTURE and that ITEM may be taken for. */
static void add_lenient_parts(apr_array_header_t *parts,
                              const acl_capture_t *capture, const char *item,
                              apr_pool_t *pool)
{
    const apr_array_header_t *readings = acl_lenient_readings(item, pool);

    for (int i = 0; capture->choices && i < capture->choices->nelts; i++) {
        const char *choice = acl_array_at(capture->choices, i);

        if (acl_array_has(readings, acl_lenient_form(choice, pool))) {
            acl_array_add(parts, choice);
        }
    }
    if (!capture->choices && capture->flags & ACL_CAPTURE_INT) {
        for (int i = 1; i < readings->nelts; i++) {
            acl_array_add(parts, acl_array_at(readings, i));
        }
    }
}

/* Values */

static const char *segments_fault(const char *part, int may_have_several)
{
    if (!may_have_several && strchr(part, '/')) {
        return "holds a slash";
    }
    for (const char *at = part; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == '\x7f') {
            return "holds a control character";
        }
    }
    do {
        apr_size_t length = strcspn(part, "/");

        if (length == 0) {
            return "is empty or has an empty part";
        }
        if (length <= 2 && part[0] == '.' && part[length - 1] == '.') {
            return "is or holds \".\" or \"..\"";
        }
        if (part[0] == ' ' || part[length - 1] == ' ') {
            return "has a blank at an end";
        }
        part += length;
    } while (*part++);
    return NULL;
}

static acl_error_t *refuse(const acl_capture_t *capture, const char *value,
                           const char *fault, apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID, "the value \"%.100s\" of {%s} %s",
                     value, capture->name, fault);
}

static acl_error_t *make_part(const char **part, const acl_capture_t *capture,
                              const char *item, apr_pool_t *pool)
{
    acl_step_result_t result = acl_steps_run(capture->path_steps, item, pool);
    const char *fault = result.refusal;

    if (!fault) {
        *part = acl_array_at(result.fitting, 0);
        fault = segments_fault(*part, capture->separator != 0);
    }
    return fault ? refuse(capture, item, fault, pool) : NULL;
}

acl_conversion_t acl_capture_convert(const acl_capture_t *capture,
                                     const char *value, apr_pool_t *pool)
{
    acl_step_result_t result = acl_steps_run(
        capture->steps, capture->has_named_value ? acl_nfc(value, pool) : value,
        pool);
    acl_conversion_t made = {.parts = acl_array_make(pool),
                             .fitting = result.fitting->nelts,
                             .missed = result.missed->nelts};

    if (result.refusal) {
        made.refusal = refuse(capture, value, result.refusal, pool);
    }
    for (int i = 0; i < made.fitting && !made.refusal; i++) {
        made.refusal = make_part(apr_array_push(made.parts), capture,
                                 acl_array_at(result.fitting, i), pool);
    }
    for (int i = 0; i < made.missed; i++) {
        const char *item = acl_array_at(result.missed, i);
        const char *unused;

        /* A named value may be meant for text that could never be a path. */
        if (!made.refusal && !capture->has_named_value) {
            made.refusal = make_part(&unused, capture, item, pool);
        }
        add_lenient_parts(made.parts, capture, item, pool);
    }
    return made;
}
