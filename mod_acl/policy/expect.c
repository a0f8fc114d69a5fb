#include "policy/expect.h"

#include <apr_strings.h>

#include "engine/allow_rule.h"
#include "engine/decide.h"
#include "util/name.h"
#include "util/path.h"
#include "engine/host.h"

/* The options, in the order of their names. Only a request has the last two. */
enum { USER, IP, AT, MFA, BODY, HOST, OPTION_COUNT };

static const char *const option_names[] = {"user", "ip",   "at",
                                           "mfa",  "body", "host"};

static acl_error_t *unknown_option(const char *word, int count,
                                   apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);

    if (!strchr(word, '=')) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected user=, ip=, at= or mfa=, not \"%.100s\"",
                         word);
    }
    if (acl_word_option(word, option_names[BODY])) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "body= goes with a method such as POST");
    }
    if (acl_word_option(word, option_names[HOST])) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "host= goes with a method such as GET and a URL; a "
                         "path is the same on every host");
    }
    for (int i = 0; i < count; i++) {
        acl_array_add(known, option_names[i]);
    }
    return acl_name_unknown(
        "option", apr_pstrmemdup(pool, word, strcspn(word, "=")), known, pool);
}

/* Sets the VALUES that WORDS give to the first COUNT options. */
static acl_error_t *read_options(const char **values, int count,
                                 const apr_array_header_t *words, int first,
                                 apr_pool_t *pool)
{
    for (int i = first; i < words->nelts; i++) {
        const char *word = acl_array_at(words, i);
        int option = 0;

        while (option < count && !acl_word_option(word, option_names[option])) {
            option++;
        }
        if (option == count) {
            return unknown_option(word, count, pool);
        }
        if (values[option]) {
            return acl_error(pool, ACL_ERR_INVALID, "%s= is given twice",
                             option_names[option]);
        }
        values[option] = apr_pstrdup(pool, strchr(word, '=') + 1);
    }
    return NULL;
}

static acl_error_t *make_caller(acl_caller_t *caller, const char *const *values,
                                apr_pool_t *pool)
{
    acl_tristate_t mfa = ACL_NO;

    *caller = (acl_caller_t){.user = values[USER], .now = acl_time_now()};
    if (values[USER]) {
        ACL_TRY(acl_name_check("user", values[USER], pool));
    }
    if (values[IP]) {
        ACL_TRY(acl_address_parse(&caller->address, values[IP], pool));
    }
    if (values[HOST]) {
        ACL_TRY(acl_host_name_parse(&caller->host, values[HOST], pool));
    }
    if (values[AT]) {
        ACL_TRY(acl_time_parse(&caller->now, values[AT], ACL_DAY_START, pool));
    }
    if (values[MFA]) {
        ACL_TRY(acl_word_switch(&mfa, values[MFA], pool));
    }
    caller->mfa = mfa == ACL_YES;
    return NULL;
}

acl_error_t *acl_caller_parse(acl_caller_t *caller,
                              const apr_array_header_t *words, int first,
                              apr_pool_t *pool)
{
    const char *values[OPTION_COUNT] = {NULL};

    ACL_TRY(read_options(values, BODY, words, first, pool));
    return make_caller(caller, values, pool);
}

static int is_method(const char *word)
{
    return *word >= 'A' && *word <= 'Z'
           && !word[strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ-")];
}

static acl_error_t *parse_action(const char **action, const char *word,
                                 apr_pool_t *pool)
{
    const char *folded = acl_name_fold(word, pool);
    const char *role = acl_subject_name(folded, ACL_GRANT_ACTION);

    role = role ? role : acl_subject_name(folded, ACL_SEE_ACTION);
    *action = role ? folded : apr_pstrdup(pool, word);
    return role ? acl_name_check("role", role, pool)
                : acl_right_check(word, pool);
}

acl_error_t *acl_check_parse(acl_check_t *question,
                             const apr_array_header_t *words, int first,
                             apr_pool_t *pool)
{
    const char *values[OPTION_COUNT] = {NULL};
    const char *action;
    const char *path;

    if (words->nelts < first + 2) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected an action and a path, or a method and a "
                         "URL");
    }
    action = acl_array_at(words, first);
    path = acl_array_at(words, first + 1);
    question->is_request = is_method(action);
    if (!question->is_request) {
        ACL_TRY(parse_action(&question->action, action, pool));
        ACL_TRY(acl_path_parse(&question->path, path, pool));
    }
    else if (*path == '/') {
        question->action = apr_pstrdup(pool, action);
        question->path = apr_pstrdup(pool, path);
    }
    else {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the URL \"%.200s\" must start with a slash", path);
    }
    ACL_TRY(read_options(values, question->is_request ? OPTION_COUNT : BODY,
                         words, first + 2, pool));
    question->body = values[BODY];
    return make_caller(&question->caller, values, pool);
}

acl_error_t *acl_expect_parse(acl_expect_t **expect,
                              const apr_array_header_t *words, apr_pool_t *pool)
{
    const char *outcome = words->nelts > 1 ? acl_array_at(words, 1) : "";

    if (!acl_word_is(outcome, "allow") && !acl_word_is(outcome, "deny")) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected: expect allow|deny ACTION PATH [OPTION]...");
    }
    *expect = apr_pcalloc(pool, sizeof(**expect));
    (*expect)->allowed = acl_word_is(outcome, "allow");
    (*expect)->text = acl_words_join(words, 0, pool);
    return acl_check_parse(&(*expect)->question, words, 2, pool);
}
