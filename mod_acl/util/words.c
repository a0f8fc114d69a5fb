#include "util/words.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "util/name.h"

#define BLANKS " \t"

/* Copies the word at *CURSOR to *END, unquoted. Fails on an open quote. */
static int copy_word(char **end, const char **cursor)
{
    const char *at = *cursor;
    int quoted = 0;

    for (; *at && (quoted || (*at != ' ' && *at != '\t')); at++) {
        if (*at == '"') {
            quoted = !quoted;
            continue;
        }
        if (quoted && *at == '\\' && (at[1] == '"' || at[1] == '\\')) {
            at++;
        }
        *(*end)++ = *at;
    }
    *(*end)++ = '\0';
    *cursor = at;
    return !quoted;
}

acl_error_t *acl_words_split(apr_array_header_t **words, const char *line,
                             apr_pool_t *pool)
{
    char *end = apr_palloc(pool, strlen(line) + 1);

    *words = acl_array_make(pool);
    for (line += strspn(line, BLANKS); *line && *line != '#';
         line += strspn(line, BLANKS)) {
        acl_array_add(*words, end);
        if (!copy_word(&end, &line)) {
            return acl_error(pool, ACL_ERR_INVALID, "a quote is not closed");
        }
    }
    return NULL;
}

static int needs_quotes(const char *word)
{
    if (*word == '\0' || *word == '#') {
        return 1;
    }
    for (const unsigned char *at = (const unsigned char *)word; *at; at++) {
        /* The bytes that lead the blanks and quotes beyond ASCII count too. */
        if (*at <= ' ' || *at == '"' || *at == '\\' || *at == 0xc2
            || *at == 0xe2) {
            return 1;
        }
    }
    return 0;
}

const char *acl_word_quote(const char *word, apr_pool_t *pool)
{
    apr_size_t name_size = strspn(word, "abcdefghijklmnopqrstuvwxyz-");
    char *quoted;
    char *end;

    if (!needs_quotes(word)) {
        return word;
    }
    /* An option's name stays outside: status="in review". */
    name_size = word[name_size] == '=' ? name_size + 1 : 0;
    quoted = apr_palloc(pool, strlen(word) * 2 + 3);
    end = mempcpy(quoted, word, name_size);
    *end++ = '"';
    for (word += name_size; *word; word++) {
        if (*word == '"' || *word == '\\') {
            *end++ = '\\';
        }
        *end++ = *word;
    }
    *end++ = '"';
    *end = '\0';
    return quoted;
}

const char *acl_words_join(const apr_array_header_t *words, int first,
                           apr_pool_t *pool)
{
    apr_array_header_t *quoted = acl_array_make(pool);

    for (int i = first; i < words->nelts; i++) {
        acl_array_add(quoted, acl_word_quote(acl_array_at(words, i), pool));
    }
    return apr_array_pstrcat(pool, quoted, ' ');
}

int acl_word_is(const char *word, const char *keyword)
{
    return apr_cstr_casecmp(word, keyword) == 0;
}

const char *acl_word_option(const char *word, const char *name)
{
    apr_size_t size = strlen(name);

    return apr_cstr_casecmpn(word, name, size) == 0 && word[size] == '='
               ? word + size + 1
               : NULL;
}

acl_error_t *acl_word_switch(acl_tristate_t *value, const char *text,
                             apr_pool_t *pool)
{
    if (!acl_word_is(text, "yes") && !acl_word_is(text, "no")) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected yes or no, not \"%.60s\"", text);
    }
    *value = acl_word_is(text, "yes") ? ACL_YES : ACL_NO;
    return NULL;
}

acl_error_t *acl_word_list(apr_array_header_t **names, const char *what,
                           const char *text, apr_pool_t *pool)
{
    *names = acl_array_make(pool);
    do {
        apr_size_t size = strcspn(text, ",");
        const char *name = apr_pstrmemdup(pool, text, size);

        ACL_TRY(acl_name_check(what, name, pool));
        acl_array_add(*names, name);
        text += size;
    } while (*text++);
    return NULL;
}
