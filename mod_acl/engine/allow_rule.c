#include "engine/allow_rule.h"

#include <apr_strings.h>

#include "util/name.h"

acl_error_t *acl_right_check(const char *name, apr_pool_t *pool)
{
    const char *reserved = strpbrk(name, "@:=()*");

    ACL_TRY(acl_name_check("right", name, pool));
    if (reserved) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the right or action \"%s\" may not hold \"%c\"", name,
                         *reserved);
    }
    return NULL;
}

acl_error_t *acl_actions_parse(apr_array_header_t **actions, const char *text,
                               apr_pool_t *pool)
{
    ACL_TRY(acl_word_list(actions, "action", text, pool));
    for (int i = 0; i < (*actions)->nelts; i++) {
        ACL_TRY(acl_right_check(acl_array_at(*actions, i), pool));
    }
    return NULL;
}

/* A term such as any(TYPE,RIGHT), whose bracket opens at OPEN. */
static acl_error_t *parse_call(acl_term_t *term, const char *open,
                               apr_pool_t *pool)
{
    static const struct {
        const char *name;
        int arguments;
        acl_term_kind_t kind;
    } calls[] = {{"any", 1, ACL_TERM_ANY},
                 {"any", 2, ACL_TERM_ANY},
                 {"none", 1, ACL_TERM_NONE},
                 {"all", 2, ACL_TERM_ALL},
                 {"child", 1, ACL_TERM_CHILD}};
    const char *name =
        apr_pstrmemdup(pool, term->text, (apr_size_t)(open - term->text));
    apr_size_t size = strcspn(open + 1, ")");
    apr_array_header_t *arguments = acl_array_make(pool);

    if (strcmp(open + 1 + size, ")") == 0) {
        ACL_TRY(acl_word_list(&arguments, "type or right",
                              apr_pstrmemdup(pool, open + 1, size), pool));
    }
    for (int i = 0; i < ACL_COUNT(calls); i++) {
        if (acl_word_is(name, calls[i].name)
            && arguments->nelts == calls[i].arguments) {
            term->kind = calls[i].kind;
            if (term->kind != ACL_TERM_CHILD) {
                term->type = acl_array_at(arguments, 0);
            }
            if (term->kind == ACL_TERM_CHILD || arguments->nelts == 2) {
                term->name = acl_array_at(arguments, arguments->nelts - 1);
            }
            return term->name ? acl_right_check(term->name, pool) : NULL;
        }
    }
    return acl_error(pool, ACL_ERR_INVALID,
                     "\"%.100s\" is not one of any(TYPE), any(TYPE,RIGHT), "
                     "all(TYPE,RIGHT), none(TYPE) and child(ACTION)",
                     term->text);
}

static acl_error_t *add_term(acl_allow_t *allow, const char *word,
                             apr_pool_t *pool)
{
    acl_term_t *term = apr_pcalloc(pool, sizeof(*term));
    const char *mark = strpbrk(word, "(:");

    acl_array_add(allow->terms, term);
    term->text = word;
    if (mark && *mark == '(') {
        return parse_call(term, mark, pool);
    }
    if (mark || acl_word_is(word, ACL_ANYONE)
        || acl_word_is(word, ACL_AUTHENTICATED)) {
        term->kind = ACL_TERM_SUBJECT;
        return acl_subject_parse(&term->name, word, pool);
    }
    term->kind = ACL_TERM_RIGHT;
    term->name = word;
    return acl_right_check(word, pool);
}

static acl_error_t *set_filter(acl_allow_t *allow, const char *word,
                               apr_pool_t *pool)
{
    const char *types = acl_word_option(word, "type");
    const char *statuses = acl_word_option(word, "status");

    if (types && !allow->types) {
        return acl_word_list(&allow->types, "type", types, pool);
    }
    if (statuses && !allow->statuses) {
        return acl_word_list(&allow->statuses, "status", statuses, pool);
    }
    return acl_error(pool, ACL_ERR_INVALID,
                     "expected type= or status=, once each, or \"if\", not "
                     "\"%.100s\"",
                     word);
}

acl_error_t *acl_allow_parse(acl_allow_t *allow,
                             const apr_array_header_t *words, apr_pool_t *pool)
{
    int at = 1;

    ACL_TRY(acl_actions_parse(&allow->actions, acl_array_at(words, 0), pool));
    for (; at < words->nelts && !acl_word_is(acl_array_at(words, at), "if");
         at++) {
        ACL_TRY(set_filter(allow, acl_array_at(words, at), pool));
    }
    allow->terms = acl_array_make(pool);
    do {
        if (at + 1 >= words->nelts) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "a rule ends with: if TERM [and TERM]...");
        }
        ACL_TRY(add_term(allow, acl_array_at(words, at + 1), pool));
        at += 2;
    } while (at < words->nelts && acl_word_is(acl_array_at(words, at), "and"));
    if (at < words->nelts) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected \"and\", not \"%.100s\" (for \"or\", write "
                         "a second rule)",
                         (const char *)acl_array_at(words, at));
    }
    return NULL;
}
