#include "policy/parse.h"

#include <apr_strings.h>

#include "credential/password_hash.h"
#include "credential/totp.h"
#include "engine/allow_rule.h"
#include "engine/lookup/database.h"
#include "policy/expect.h"
#include "policy/lines.h"
#include "policy/text.h"
#include "util/limits.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

/* The line being parsed. */
typedef struct line_t {
    const apr_array_header_t *words;
    acl_statement_t draft; /* what its statements have in common */
    apr_array_header_t *statements;
    apr_pool_t *scratch;
} line_t;

static const char *word_at(const line_t *line, int index)
{
    return acl_array_at(line->words, index);
}

static acl_error_t *check_room(const line_t *line, apr_int64_t count)
{
    if (line->statements->nelts + count > ACL_MAX_STATEMENTS) {
        return acl_error(line->scratch, ACL_ERR_LIMIT,
                         "one file may make at most %d statements",
                         ACL_MAX_STATEMENTS);
    }
    return NULL;
}

/* Keeps a copy of STATEMENT, at LINE's place. All share one source string. */
static void emit(const line_t *line, acl_statement_t statement)
{
    acl_statement_t *copy;

    statement.source = NULL;
    copy = acl_statement_copy(&statement, line->statements->pool);
    copy->source = line->draft.source;
    copy->line = line->draft.line;
    acl_array_add(line->statements, copy);
}

static void emit_pair(const line_t *line, acl_kind_t kind, const char *about,
                      const char *other)
{
    emit(line, (acl_statement_t){
                   .kind = kind, .about = about, .other = other, .role = ""});
}

static acl_error_t *parse_rule(line_t *line)
{
    line->draft.about = ACL_RULES;
    line->draft.text = acl_words_join(line->words, 1, line->scratch);
    if (acl_text_fault(line->draft.text)) {
        return acl_error(line->scratch, ACL_ERR_INVALID, "the line %s",
                         acl_text_fault(line->draft.text));
    }
    emit(line, line->draft);
    return NULL;
}

static acl_error_t *parse_database(line_t *line)
{
    apr_array_header_t *words = apr_array_copy(line->scratch, line->words);

    line->words = words;
    line->draft.secret = acl_database_take_secret(words, line->scratch);
    if (line->draft.secret && acl_text_fault(line->draft.secret)) {
        return acl_error(line->scratch, ACL_ERR_INVALID, "the line %s",
                         acl_text_fault(line->draft.secret));
    }
    return parse_rule(line);
}

/* Reads the second word as the name of a user or group. "user user:alice" is
 * a slip that would otherwise make an account of that very name. */
static acl_error_t *parse_declared(const char **subject, const line_t *line,
                                   const char *prefix, const char *what)
{
    const char *name = word_at(line, 1);
    const char *folded = acl_name_fold(name, line->scratch);

    ACL_TRY(acl_name_check(what, name, line->scratch));
    if (acl_subject_is_named(folded)) {
        return acl_error(line->scratch, ACL_ERR_INVALID,
                         "expected the bare name of a %s here, not \"%s\"",
                         what, name);
    }
    *subject = apr_pstrcat(line->scratch, prefix, folded, NULL);
    return NULL;
}

static acl_error_t *parse_named(const char **subject, const line_t *line,
                                int index)
{
    ACL_TRY(acl_subject_parse(subject, word_at(line, index), line->scratch));
    if (!acl_subject_is_named(*subject)) {
        return acl_error(line->scratch, ACL_ERR_INVALID,
                         "expected user:NAME or group:NAME, not \"%s\"",
                         word_at(line, index));
    }
    return NULL;
}

static acl_error_t *parse_role(line_t *line, int index)
{
    line->draft.role = acl_name_fold(word_at(line, index), line->scratch);
    return acl_name_check("role", word_at(line, index), line->scratch);
}

static acl_error_t *parse_user(line_t *line)
{
    acl_statement_t *user = &line->draft;
    acl_statement_t factor = *user;

    ACL_TRY(parse_declared(&user->about, line, ACL_USER_PREFIX, "user"));
    user->spelling = word_at(line, 1);
    for (int i = 2; i < line->words->nelts; i++) {
        const char *secret = acl_word_option(word_at(line, i), "factor");

        if (!secret) {
            ACL_TRY(acl_statement_set_option(user, word_at(line, i),
                                             line->scratch));
            continue;
        }
        if (factor.secret) {
            return acl_error(line->scratch, ACL_ERR_INVALID,
                             "factor= is given twice");
        }
        ACL_TRY(acl_factor_check(secret, line->scratch));
        factor.secret = secret;
    }
    if (user->secret) {
        ACL_TRY(acl_hash_check(user->secret, line->scratch));
    }
    emit(line, *user);
    if (factor.secret) {
        factor.kind = ACL_KIND_FACTOR;
        factor.about = user->about;
        emit(line, factor);
    }
    return NULL;
}

static acl_error_t *parse_group(line_t *line)
{
    acl_statement_t *group = &line->draft;

    ACL_TRY(parse_declared(&group->about, line, ACL_GROUP_PREFIX, "group"));
    group->spelling = word_at(line, 1);
    emit(line, *group);
    for (int i = 2; i < line->words->nelts; i++) {
        const char *member;

        ACL_TRY(parse_named(&member, line, i));
        emit_pair(line, ACL_KIND_MEMBER, member, group->about);
    }
    return NULL;
}

static acl_error_t *parse_colleague(line_t *line)
{
    ACL_TRY(parse_declared(&line->draft.other, line, ACL_USER_PREFIX, "user"));
    ACL_TRY(parse_role(line, 2));
    for (int i = 4; i < line->words->nelts; i++) {
        ACL_TRY(parse_named(&line->draft.about, line, i));
        emit(line, line->draft);
    }
    return NULL;
}

static acl_error_t *parse_resource(line_t *line)
{
    acl_statement_t *resource = &line->draft;
    apr_array_header_t *targets = acl_array_make(line->scratch);

    ACL_TRY(acl_path_or_pattern_parse(&resource->about, word_at(line, 1),
                                      line->scratch));
    for (int i = 2; i < line->words->nelts; i++) {
        const char *target = acl_word_option(word_at(line, i), "part-of");

        if (target) {
            ACL_TRY(acl_path_parse(&target, target, line->scratch));
            acl_array_add(targets, target);
        }
        else {
            ACL_TRY(acl_statement_set_option(resource, word_at(line, i),
                                             line->scratch));
        }
    }
    emit(line, *resource);
    for (int i = 0; i < targets->nelts; i++) {
        emit_pair(line, ACL_KIND_LINK, resource->about,
                  acl_array_at(targets, i));
    }
    return NULL;
}

/* A subject's name may hold "=", as a directory's names do, and an option's
 * value may hold ":": whichever comes first tells them apart. */
static int is_option(const char *word)
{
    return word[strcspn(word, ":=")] == '=';
}

static acl_error_t *parse_grant(line_t *line)
{
    acl_statement_t *grant = &line->draft;
    apr_array_header_t *subjects = acl_array_make(line->scratch);

    ACL_TRY(parse_role(line, 1));
    ACL_TRY(acl_path_or_pattern_parse(&grant->about, word_at(line, 2),
                                      line->scratch));
    for (int i = 4; i < line->words->nelts; i++) {
        const char *word = word_at(line, i);

        ACL_TRY(is_option(word)
                    ? acl_statement_set_option(grant, word, line->scratch)
                    : acl_subject_parse(apr_array_push(subjects), word,
                                        line->scratch));
    }
    if (subjects->nelts == 0) {
        return acl_error(line->scratch, ACL_ERR_INVALID,
                         "expected a subject after \"to\"");
    }
    for (int i = 0; i < subjects->nelts; i++) {
        grant->other = acl_array_at(subjects, i);
        emit(line, *grant);
    }
    return NULL;
}

static acl_error_t *parse_deny(line_t *line)
{
    acl_statement_t *deny = &line->draft;
    apr_array_header_t *actions = acl_array_make(line->scratch);

    if (strcmp(word_at(line, 1), "*") == 0) {
        acl_array_add(actions, "*");
    }
    else {
        ACL_TRY(acl_actions_parse(&actions, word_at(line, 1), line->scratch));
    }
    ACL_TRY(acl_path_or_pattern_parse(&deny->about, word_at(line, 2),
                                      line->scratch));
    ACL_TRY(check_room(line,
                       (apr_int64_t)actions->nelts * (line->words->nelts - 4)));
    for (int i = 4; i < line->words->nelts; i++) {
        ACL_TRY(
            acl_subject_parse(&deny->other, word_at(line, i), line->scratch));
        for (int j = 0; j < actions->nelts; j++) {
            deny->role = acl_array_at(actions, j);
            emit(line, *deny);
        }
    }
    return NULL;
}

typedef struct form_t {
    acl_kind_t kind;
    int has_to; /* its fourth word is "to", and more follow */
    acl_error_t *(*parse)(line_t *line);
    const char *usage; /* NULL where acl_rules_compile() checks the words */
} form_t;

static const form_t forms[] = {
    {ACL_KIND_GRANT, 1, parse_grant, "ROLE PATH to SUBJECT... [OPTION]..."},
    {ACL_KIND_RESOURCE, 0, parse_resource, "PATH [OPTION]..."},
    {ACL_KIND_USER, 0, parse_user, "NAME [OPTION]..."},
    {ACL_KIND_GROUP, 0, parse_group, "NAME [user:NAME|group:NAME]..."},
    {ACL_KIND_DENY, 1, parse_deny, "ACTION,...|* PATH to SUBJECT..."},
    {ACL_KIND_COLLEAGUE, 1, parse_colleague, "USER ROLE to SUBJECT..."},
    {ACL_KIND_NETWORK, 0, parse_rule, NULL},
    {ACL_KIND_ROLE, 0, parse_rule, NULL},
    {ACL_KIND_STATUS, 0, parse_rule, NULL},
    {ACL_KIND_TYPE, 0, parse_rule, NULL},
    {ACL_KIND_ALLOW, 0, parse_rule, NULL},
    {ACL_KIND_MANAGES, 0, parse_rule, NULL},
    {ACL_KIND_SEES, 0, parse_rule, NULL},
    {ACL_KIND_ROLE_CHECK, 0, parse_rule, NULL},
    {ACL_KIND_SET, 0, parse_rule, NULL},
    {ACL_KIND_ROUTE, 0, parse_rule, NULL},
    {ACL_KIND_MOUNT, 0, parse_rule, NULL},
    {ACL_KIND_VALUE, 0, parse_rule, NULL},
    {ACL_KIND_HOST, 0, parse_rule, NULL},
    {ACL_KIND_DATABASE, 0, parse_database, NULL},
    {ACL_KIND_LOOKUP, 0, parse_rule, NULL},
};

static acl_error_t *unknown_keyword(const char *word, apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);

    for (int i = 0; i < ACL_COUNT(forms); i++) {
        acl_array_add(known, acl_kind_name(forms[i].kind));
    }
    acl_array_add(known, "expect");
    return acl_name_unknown("keyword", acl_path_print(word, pool), known, pool);
}

static acl_error_t *check_form(const form_t *form, const line_t *line)
{
    int count = line->words->nelts;
    int is_late =
        form->has_to && count > 5 && acl_is_path_or_pattern(word_at(line, 2));

    if (!form->usage
        || (form->has_to ? count > 4 && acl_word_is(word_at(line, 3), "to")
                         : count > 1)) {
        return NULL;
    }
    return acl_error(line->scratch, ACL_ERR_INVALID, "expected: %s %s%s",
                     acl_kind_name(form->kind), form->usage,
                     is_late ? " (a path with blanks needs quotes)" : "");
}

static acl_error_t *parse_line(apr_array_header_t *statements,
                               const apr_array_header_t *words,
                               const char *source, int number,
                               apr_pool_t *scratch)
{
    const char *keyword = words->nelts ? acl_array_at(words, 0) : "";
    line_t line = {words,
                   {.source = source, .line = number, .other = "", .role = ""},
                   statements,
                   scratch};

    for (const form_t *form = forms; form < forms + ACL_COUNT(forms); form++) {
        if (acl_word_is(keyword, acl_kind_name(form->kind))) {
            line.draft.kind = form->kind;
            ACL_TRY(check_form(form, &line));
            ACL_TRY(form->parse(&line));
            return check_room(&line, 0);
        }
    }
    return unknown_keyword(keyword, scratch);
}

acl_error_t *acl_policy_parse_words(apr_array_header_t **statements,
                                    const apr_array_header_t *words,
                                    apr_pool_t *pool)
{
    *statements = acl_array_make(pool);
    return parse_line(*statements, words, ACL_SOURCE_MANUAL, 0, pool);
}

acl_policy_t *acl_policy_make(const char *file, apr_pool_t *pool)
{
    acl_policy_t *policy = apr_palloc(pool, sizeof(*policy));

    *policy = (acl_policy_t){apr_pstrdup(pool, file), acl_array_make(pool),
                             acl_array_make(pool)};
    return policy;
}

static acl_error_t *add_expect(acl_policy_t *policy,
                               const apr_array_header_t *words, int line)
{
    acl_expect_t *expect;

    ACL_TRY(acl_expect_parse(&expect, words, policy->expects->pool));
    expect->line = line;
    acl_array_add(policy->expects, expect);
    return NULL;
}

acl_error_t *acl_policy_add(acl_policy_t *policy,
                            const apr_array_header_t *words, int line,
                            apr_pool_t *scratch)
{
    return acl_word_is(acl_array_at(words, 0), "expect")
               ? add_expect(policy, words, line)
               : parse_line(policy->statements, words, policy->file, line,
                            scratch);
}

/* The error is in SCRATCH. */
static acl_error_t *parse_text(acl_policy_t *policy, char *text,
                               apr_pool_t *scratch)
{
    acl_lines_t lines = {0};
    apr_array_header_t *words;
    apr_pool_t *line_pool;

    lines.rest = text;
    apr_pool_create(&line_pool, scratch);
    do {
        acl_error_t *error;

        apr_pool_clear(line_pool);
        error = acl_lines_next(&words, &lines, line_pool);
        if (!error && words && words->nelts > 0) {
            error = acl_policy_add(policy, words, lines.first, line_pool);
        }
        ACL_TRY(acl_text_error(line_pool, error, policy->file, lines.first));
    } while (words);
    return NULL;
}

/* Parses GIVEN or, without it, what FILE holds. */
static acl_error_t *load(acl_policy_t **policy, const char *given,
                         const char *file, const char *encoding,
                         apr_pool_t *pool)
{
    apr_pool_t *scratch;
    acl_error_t *error;
    char *text;

    *policy = acl_policy_make(acl_text_name(file), pool);
    apr_pool_create(&scratch, pool);
    error = given ? acl_text_decode(&text, given, strlen(given), NULL, file,
                                    scratch)
                  : acl_text_read(&text, file, encoding, scratch);
    error = acl_error_wrap(
        pool, error ? error : parse_text(*policy, text, scratch), NULL);
    apr_pool_destroy(scratch);
    return error;
}

acl_error_t *acl_policy_parse(acl_policy_t **policy, const char *text,
                              const char *file, apr_pool_t *pool)
{
    return load(policy, text, file, NULL, pool);
}

acl_error_t *acl_policy_read(acl_policy_t **policy, const char *file,
                             const char *encoding, apr_pool_t *pool)
{
    return load(policy, NULL, file, encoding, pool);
}
