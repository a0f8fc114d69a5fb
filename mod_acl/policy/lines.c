/* Each statement is first rewritten in place as one plain line, which is never
 * longer than the original. util/words.h then splits that line. Blanks and
 * curly quotes that were pasted from a document become plain ones, but between
 * plain quotes every byte is kept. */
#include "policy/lines.h"

#include <apr_lib.h>

#include "policy/text.h"
#include "util/limits.h"
#include "util/words.h"

enum { CURLY_SIZE = 3 };

typedef enum { UNQUOTED, IN_PLAIN_QUOTES, IN_CURLY_QUOTES } quoting_t;

typedef struct joiner_t {
    const char *at;
    char *end;  /* of what has been written */
    char *word; /* where the word being written starts */
    quoting_t quoting;
} joiner_t;

/* The code point at TEXT if it is from U+2000 to U+207F, else 0. */
static unsigned punctuation(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;

    return bytes[0] == 0xe2 && (bytes[1] & 0xfe) == 0x80
               ? 0x2000 | (bytes[1] & 1U) << 6 | (bytes[2] & 0x3fU)
               : 0;
}

static int is_curly_quote(const char *text)
{
    return punctuation(text) >= 0x201c && punctuation(text) <= 0x201e;
}

/* The two joiners are left out, since some scripts spell with them. */
static int is_invisible(unsigned code)
{
    return code == 0x200b || code == 0x200e || code == 0x200f
           || (code >= 0x2028 && code <= 0x202e)
           || (code >= 0x2060 && code <= 0x2069);
}

/* A curly quote opens a word, or what follows "name=" or "user:". Anywhere
 * else, as inside a path, it is a character like any other. */
static int opens_curly_quotes(const joiner_t *joiner)
{
    const char *at = joiner->end;

    if (!is_curly_quote(joiner->at)) {
        return 0;
    }
    if (at > joiner->word && (at[-1] == '=' || at[-1] == ':')) {
        do {
            at--;
        } while (at > joiner->word && (apr_isalpha(at[-1]) || at[-1] == '-'));
    }
    return at == joiner->word;
}

static const char *skip_blanks(const char *text)
{
    while (acl_text_blank(text)) {
        text += acl_text_blank(text);
    }
    return text;
}

static int is_continuation(const joiner_t *joiner)
{
    const char *next;

    if (*joiner->at != '\\') {
        return 0;
    }
    next = skip_blanks(joiner->at + 1);
    return !*next
           || (*next == '#' && next > joiner->at + 1 && !joiner->quoting);
}

static void put(joiner_t *joiner, char byte, int consumed)
{
    *joiner->end++ = byte;
    joiner->at += consumed;
}

static void step_quoted(joiner_t *joiner)
{
    const char *at = joiner->at;

    if (*at == '\\' && (at[1] == '"' || at[1] == '\\')) {
        put(joiner, '\\', 1);
        put(joiner, *joiner->at, 1);
    }
    else if (*at == '"'
             || (joiner->quoting == IN_CURLY_QUOTES && is_curly_quote(at))) {
        joiner->quoting = UNQUOTED;
        put(joiner, '"', *at == '"' ? 1 : CURLY_SIZE);
    }
    else if (joiner->quoting == IN_CURLY_QUOTES && acl_text_blank(at)) {
        put(joiner, ' ', acl_text_blank(at));
    }
    else {
        put(joiner, *at, 1);
    }
}

static acl_error_t *step_unquoted(joiner_t *joiner, apr_pool_t *pool)
{
    const char *at = joiner->at;

    if (is_invisible(punctuation(at))) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the line holds the invisible character U+%04X: "
                         "remove it, or quote the word if it is meant",
                         punctuation(at));
    }
    if (acl_text_blank(at)) {
        put(joiner, ' ', acl_text_blank(at));
        joiner->word = joiner->end;
    }
    else if (opens_curly_quotes(joiner)) {
        joiner->quoting = IN_CURLY_QUOTES;
        put(joiner, '"', CURLY_SIZE);
    }
    else {
        joiner->quoting = *at == '"' ? IN_PLAIN_QUOTES : UNQUOTED;
        put(joiner, *at, 1);
    }
    return NULL;
}

/* Appends LINE, and tells whether the next one CONTINUES it. */
static acl_error_t *join(int *continues, joiner_t *joiner, char *line,
                         apr_pool_t *pool)
{
    /* A comment that ends in a backslash does not continue, or it would swallow
     * the next statement. The exception is an item of a continued list that has
     * been commented out. */
    if (*continues && !joiner->quoting && *skip_blanks(line) == '#') {
        line = acl_text_trim(line);
        *continues = line[strlen(line) - 1] == '\\';
        return NULL;
    }
    joiner->at = line;
    while (*joiner->at && !is_continuation(joiner)) {
        if (joiner->quoting) {
            step_quoted(joiner);
        }
        else if (*joiner->at == '#' && joiner->end == joiner->word) {
            break;
        }
        else {
            ACL_TRY(step_unquoted(joiner, pool));
        }
    }
    *continues = *joiner->at == '\\';
    if (*continues && !joiner->quoting) {
        put(joiner, ' ', 1);
        joiner->word = joiner->end;
    }
    return NULL;
}

acl_error_t *acl_lines_next(apr_array_header_t **words, acl_lines_t *lines,
                            apr_pool_t *pool)
{
    char *start = lines->rest;
    joiner_t joiner = {start, start, start, UNQUOTED};
    int continues = 0;

    *words = NULL;
    lines->first = lines->read + 1;
    do {
        char *line = acl_text_next_line(&lines->rest);

        if (!line) {
            return continues ? acl_error(pool, ACL_ERR_INVALID,
                                         "the file ends after a \"\\\" that "
                                         "continues this statement")
                             : NULL;
        }
        lines->read++;
        ACL_TRY(join(&continues, &joiner, line, pool));
    } while (continues);
    if (joiner.end - start > ACL_MAX_LINE) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "the statement is longer than %d MiB",
                         ACL_MAX_LINE >> 20);
    }
    *joiner.end = '\0';
    return acl_words_split(words, start, pool);
}
