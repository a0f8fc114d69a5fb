/* A regular expression becomes globs by writing out each of its alternatives.
 * What cannot be written out becomes a star, which matches more. */
#include "import/htaccess/globs.h"

#include <sys/param.h>

#include <apr_cstr.h>
#include <apr_fnmatch.h>
#include <apr_lib.h>
#include <apr_strings.h>
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "util/words.h"

/* These stand for ^ and $ while an expression is being written out. */
#define START "\1"
#define END "\2"

enum { MOST_GLOBS = 500, MOST_NESTED = 16 };

static apr_status_t free_regex(void *regex)
{
    pcre2_code_free(regex);
    return APR_SUCCESS;
}

static acl_error_t *compile(acl_ht_names_t *names, const char *text,
                            apr_pool_t *pool)
{
    PCRE2_SIZE offset;
    int fault;
    pcre2_code *regex = pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED,
                                      0, &fault, &offset, NULL);

    if (!regex) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the regular expression is not valid");
    }
    apr_pool_cleanup_register(pool, regex, free_regex, apr_pool_cleanup_null);
    names->regex = regex;
    return NULL;
}

typedef struct reader_t {
    const char *at;
    int ignores_case;
    int is_exact;
    int is_lost; /* at syntax that may change what the rest means */
    int depth;
    apr_pool_t *pool;
} reader_t;

static apr_array_header_t *only(const char *text, apr_pool_t *pool)
{
    apr_array_header_t *choices = acl_array_make(pool);

    acl_array_add(choices, text);
    return choices;
}

static apr_array_header_t *anything(reader_t *reader)
{
    reader->is_exact = 0;
    return only("*", reader->pool);
}

/* The choice among the SIZE characters at TEXT. */
static apr_array_header_t *one_of(reader_t *reader, const char *text,
                                  apr_size_t size)
{
    apr_array_header_t *choices = acl_array_make(reader->pool);

    for (apr_size_t i = 0; i < size; i++) {
        int has_cases = reader->ignores_case && apr_isalpha(text[i]);

        if (strchr("*?[\\/", text[i])) {
            return anything(reader);
        }
        acl_array_add(choices, apr_pstrmemdup(reader->pool, text + i, 1));
        if (has_cases) {
            acl_array_add(choices, apr_psprintf(reader->pool, "%c",
                                                text[i] ^ ('a' - 'A')));
        }
    }
    return choices;
}

/* Reads a class, after its bracket. */
static apr_array_header_t *read_class(reader_t *reader)
{
    const char *start = reader->at;
    apr_size_t size = strcspn(start, "][");
    int is_plain = strcspn(start, "^!-\\") >= size;

    reader->is_lost |= start[size] != ']' || size < 1 + (*start == '^')
                       || start[size - 1] == '\\';
    reader->at += size + (start[size] != '\0');
    for (apr_size_t i = 0; i < size; i++) {
        is_plain &= apr_isascii(start[i]);
    }
    return is_plain ? one_of(reader, start, size) : anything(reader);
}

static apr_array_header_t *read_alternatives(reader_t *reader);

/* Reads a group, after its parenthesis. */
static apr_array_header_t *read_group(reader_t *reader)
{
    const char *plain = apr_cstr_skip_prefix(reader->at, "?:");
    const char *caseless = apr_cstr_skip_prefix(reader->at, "?i:");
    int outer_case = reader->ignores_case;
    apr_array_header_t *choices;

    reader->at = plain ? plain : caseless ? caseless : reader->at;
    reader->ignores_case |= caseless != NULL;
    if (*reader->at == '?' || *reader->at == '*'
        || ++reader->depth > MOST_NESTED) {
        reader->is_lost = 1;
        return anything(reader);
    }
    choices = read_alternatives(reader);
    reader->at += *reader->at == ')';
    reader->depth--;
    reader->ignores_case = outer_case;
    return choices;
}

static apr_array_header_t *read_atom(reader_t *reader)
{
    const char *at = reader->at++;

    switch (*at) {
    case '^':
        return only(START, reader->pool);
    case '$':
        return only(END, reader->pool);
    case '(':
        return read_group(reader);
    case '[':
        return read_class(reader);
    case '.':
        if (*reader->at != '*') {
            return anything(reader);
        }
        reader->at++;
        return only("*", reader->pool);
    case '\\':
        reader->at += at[1] != '\0';
        reader->is_lost |= apr_isalnum(at[1]) && !strchr("dDwWsSb", at[1]);
        return apr_isalnum(at[1]) ? anything(reader)
                                  : one_of(reader, at + 1, 1);
    default:
        return one_of(reader, at, 1);
    }
}

/* Reads an atom with its quantifiers. */
static apr_array_header_t *read_piece(reader_t *reader)
{
    int is_ascii = apr_isascii(*reader->at);
    apr_array_header_t *choices = read_atom(reader);

    while (*reader->at && strchr("?*+{", *reader->at)) {
        /* httpd's expressions repeat one byte of a longer character. */
        reader->is_lost |=
            !is_ascii
            || (*reader->at == '{'
                && reader->at[1 + strspn(reader->at + 1, "0123456789,")]
                       != '}');
        if (*reader->at == '?') {
            acl_array_add(choices, "");
        }
        else {
            choices = anything(reader);
        }
        reader->at += *reader->at == '{' && !reader->is_lost
                          ? strcspn(reader->at, "}") + 1
                          : 1;
    }
    return choices;
}

/* Each of HEADS followed by each of TAILS. */
static apr_array_header_t *concatenate(reader_t *reader,
                                       const apr_array_header_t *heads,
                                       const apr_array_header_t *tails)
{
    apr_array_header_t *joined = acl_array_make(reader->pool);

    if (tails->nelts > 1 && heads->nelts * tails->nelts > MOST_GLOBS) {
        tails = anything(reader);
    }
    for (int i = 0; i < heads->nelts; i++) {
        for (int j = 0; j < tails->nelts; j++) {
            acl_array_add(joined,
                          apr_pstrcat(reader->pool, acl_array_at(heads, i),
                                      acl_array_at(tails, j), NULL));
        }
    }
    return joined;
}

static apr_array_header_t *read_alternatives(reader_t *reader)
{
    apr_array_header_t *choices = acl_array_make(reader->pool);

    for (;; reader->at++) {
        apr_array_header_t *sequence = only("", reader->pool);

        while (*reader->at && !strchr("|)", *reader->at) && !reader->is_lost) {
            sequence = concatenate(reader, sequence, read_piece(reader));
        }
        apr_array_cat(choices, sequence);
        if (*reader->at != '|' || reader->is_lost) {
            return choices;
        }
    }
}

static apr_array_header_t *read_wildcard(reader_t *reader)
{
    apr_array_header_t *choices = only(START, reader->pool);

    while (*reader->at && !reader->is_lost) {
        const char *at = reader->at++;

        reader->is_lost |= *at == '\\';
        choices = concatenate(reader, choices,
                              *at == '*'   ? only("*", reader->pool)
                              : *at == '[' ? read_class(reader)
                                           : one_of(reader, at, 1));
    }
    return concatenate(reader, choices, only(END, reader->pool));
}

/* Turns the anchors of CHOICE into the absence of a star at either end. */
static const char *finish_glob(reader_t *reader, const char *choice)
{
    char *glob =
        apr_pstrcat(reader->pool, *choice == *START ? "" : "*", choice, NULL);
    apr_size_t size = strlen(glob);
    char *end;

    glob = apr_pstrcat(reader->pool, glob, glob[size - 1] == *END ? "" : "*",
                       NULL);
    end = glob;
    for (const char *at = glob; *at; at++) {
        if (*at == *START || *at == *END) {
            reader->is_exact &= at == glob || !at[1];
        }
        else if (*at != '*' || end == glob || end[-1] != '*') {
            *end++ = *at;
        }
    }
    *end = '\0';
    return glob;
}

acl_error_t *acl_ht_names_read(acl_ht_names_t *names,
                               const acl_directive_t *section, apr_pool_t *pool)
{
    int has_tilde = strcmp(acl_directive_word(section, 0), "~") == 0;
    const char *text = acl_directive_word(section, has_tilde);
    reader_t reader = {.at = text, .is_exact = 1, .pool = pool};
    const apr_array_header_t *choices;

    *names = (acl_ht_names_t){.globs = acl_array_make(pool)};
    if (has_tilde || acl_word_is(section->name, "<FilesMatch")) {
        ACL_TRY(compile(names, text, pool));
        reader.ignores_case = strncmp(text, "(?i)", strlen("(?i)")) == 0;
        reader.at += reader.ignores_case ? strlen("(?i)") : 0;
        choices = read_alternatives(&reader);
    }
    else {
        names->wildcard = text;
        choices = read_wildcard(&reader);
    }
    if (reader.is_lost) {
        choices = anything(&reader);
    }
    /* A name with a slash matches nothing, since httpd compares base names. */
    for (int i = 0;
         i < choices->nelts && !(names->wildcard && strchr(text, '/')); i++) {
        const char *glob = finish_glob(&reader, acl_array_at(choices, i));

        if (*glob && strcmp(glob, ".") != 0 && strcmp(glob, "..") != 0) {
            acl_array_add(names->globs, glob);
        }
    }
    acl_strings_sort(names->globs);
    names->is_exact = reader.is_exact;
    return NULL;
}

acl_error_t *acl_ht_names_match(int *matches, const acl_ht_names_t *names,
                                const char *name, apr_pool_t *pool)
{
    if (names->regex) {
        pcre2_match_data *groups = pcre2_match_data_create(1, NULL);
        int count = pcre2_match(names->regex, (PCRE2_SPTR)name,
                                PCRE2_ZERO_TERMINATED, 0, 0, groups, NULL);

        pcre2_match_data_free(groups);
        *matches = count >= 0;
        return count >= PCRE2_ERROR_NOMATCH
                   ? NULL
                   : acl_error(pool, ACL_ERR_LIMIT,
                               "a regular expression takes too long on %s",
                               name);
    }
    *matches = apr_fnmatch_test(names->wildcard)
                   ? apr_fnmatch(names->wildcard, name, APR_FNM_PATHNAME)
                         == APR_SUCCESS
                   : strcmp(names->wildcard, name) == 0;
    return NULL;
}

int acl_ht_names_cover(const acl_ht_names_t *names, const char *name)
{
    for (int i = 0; i < names->globs->nelts; i++) {
        if (apr_fnmatch(acl_array_at(names->globs, i), name, 0)
            == APR_SUCCESS) {
            return 1;
        }
    }
    return 0;
}

/* Two globs with stars match a common name unless their ends disagree. */
static int globs_overlap(const char *left, const char *right)
{
    const char *left_tail = strrchr(left, '*');
    const char *right_tail = strrchr(right, '*');
    apr_size_t head;
    apr_size_t tail;

    if (!left_tail || !right_tail) {
        return apr_fnmatch(left_tail ? left : right, left_tail ? right : left,
                           0)
               == APR_SUCCESS;
    }
    head = MIN(strcspn(left, "*"), strcspn(right, "*"));
    tail = MIN(strlen(left_tail), strlen(right_tail)) - 1;
    return strncmp(left, right, head) == 0
           && strcmp(strchr(left, '\0') - tail, strchr(right, '\0') - tail)
                  == 0;
}

int acl_ht_names_may_overlap(const acl_ht_names_t *left,
                             const acl_ht_names_t *right)
{
    for (int i = 0; i < left->globs->nelts; i++) {
        for (int j = 0; j < right->globs->nelts; j++) {
            if (globs_overlap(acl_array_at(left->globs, i),
                              acl_array_at(right->globs, j))) {
                return 1;
            }
        }
    }
    return 0;
}
