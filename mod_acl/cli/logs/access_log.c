/* A format is compiled to a list of fields, each with the literal text before
 * it. Every field that matters has a shape that its text must have, so a line
 * in another format fails to fit rather than being misread. */
#include "cli/logs/access_log.h"

#include <apr_cstr.h>
#include <apr_escape.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "import/httpd/conf.h"
#include "util/address.h"

#define NAME_CHARACTERS                                                        \
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."

/* How many ends of fields are tried for one line in one format. */
enum { MOST_TRIES = 1000 };

typedef enum {
    FIELD_OTHER,
    FIELD_END, /* only its literal text */
    FIELD_HOST,
    FIELD_CLIENT,
    FIELD_ADDRESS,
    FIELD_IDENT,
    FIELD_USER,
    FIELD_TIME,
    FIELD_REQUEST,
    FIELD_METHOD,
    FIELD_PATH,
    FIELD_QUERY,
    FIELD_STATUS,
    FIELD_NUMBER,
    FIELD_KINDS
} field_kind_t;

typedef struct field_t {
    const char *before;
    field_kind_t kind;
    int blanks; /* those of a time in a format of its own; else 0 */
} field_t;

typedef struct format_t {
    field_t *fields; /* up to a FIELD_END */
    int allows_more; /* after a blank, at the end of the line */
} format_t;

struct acl_log_formats_t {
    apr_array_header_t *each; /* of format_t * */
};

/* Compiling */

/* The kind of the directive %{ARGUMENT}LETTER. */
static field_kind_t kind_of(char letter, int has_argument)
{
    static const char letters[] = "vVhalutrmUqsbBDIOSkpPT";
    static const field_kind_t kinds[] = {
        FIELD_HOST,   FIELD_HOST, FIELD_CLIENT, FIELD_ADDRESS,
        FIELD_IDENT,  FIELD_USER, FIELD_TIME,   FIELD_REQUEST,
        FIELD_METHOD, FIELD_PATH, FIELD_QUERY,  FIELD_STATUS};
    const char *found = letter ? strchr(letters, letter) : NULL;

    if (!found || has_argument) {
        return FIELD_OTHER;
    }
    return found - letters < ACL_COUNT(kinds) ? kinds[found - letters]
                                              : FIELD_NUMBER;
}

/* Copies the literal text at *TEXT, and moves past it. */
static const char *cut_literal(const char **text, apr_pool_t *pool)
{
    char *literal = apr_palloc(pool, strlen(*text) + 1);
    const char *at = *text;
    char *end = literal;

    for (; *at && (*at != '%' || at[1] == '%'); at++) {
        int is_escaped = (*at == '%' || *at == '\\') && at[1];

        at += is_escaped;
        *end++ = is_escaped && *at == 't' ? '\t' : *at;
    }
    *end = '\0';
    *text = at;
    return literal;
}

/* Returns NULL if the lines of the format TEXT would lack a request or a
 * status, as those of a referer log do. */
static format_t *compile(const char *text, int allows_more, apr_pool_t *pool)
{
    apr_array_header_t *fields = apr_array_make(pool, 16, sizeof(field_t));
    format_t *format = apr_palloc(pool, sizeof(*format));
    int has[FIELD_KINDS] = {0};

    while (!has[FIELD_END]) {
        field_t *field = apr_array_push(fields);
        int has_argument;

        *field = (field_t){cut_literal(&text, pool), FIELD_END, 0};
        if (*text) {
            text += 1 + strspn(text + 1, "<>!,0123456789");
            has_argument = *text == '{' && strchr(text, '}');
            for (int in_argument = has_argument; in_argument; text++) {
                field->blanks += *text == ' ';
                in_argument = *text != '}';
            }
            field->kind = kind_of(*text, has_argument);
            text += strnlen(text, *text == '^' ? strlen("^ti") : 1);
        }
        has[field->kind] = 1;
    }
    *format = (format_t){(field_t *)fields->elts, allows_more};
    return has[FIELD_STATUS]
                   && (has[FIELD_REQUEST]
                       || (has[FIELD_METHOD] && has[FIELD_PATH]))
               ? format
               : NULL;
}

/* Adds the formats that SERVER defines: all, or those named NICKNAME. */
static void add_configured(acl_log_formats_t *formats,
                           const acl_server_t *server, const char *nickname)
{
    for (int i = 0; i < server->directives->nelts; i++) {
        const acl_directive_t *line = acl_array_at(server->directives, i);
        int is_custom = !nickname && acl_word_is(line->name, "CustomLog");
        const format_t *format = NULL;

        if (is_custom
            || (acl_word_is(line->name, "LogFormat")
                && (!nickname
                    || acl_word_is(acl_directive_word(line, 1), nickname)))) {
            format =
                compile(acl_directive_word(line, is_custom), 0, server->pool);
        }
        if (format) {
            acl_array_add(formats->each, format);
        }
    }
}

acl_error_t *acl_log_formats_make(const acl_log_formats_t **formats,
                                  const acl_cli_t *cli, apr_pool_t *pool)
{
    static const char *const usual[] = {"%h %l %u %t \"%r\" %>s",
                                        "%v %h %l %u %t \"%r\" %>s"};
    acl_log_formats_t *made = apr_palloc(pool, sizeof(*made));
    const char *chosen = acl_cli_option(cli, "log-format");
    const char *file;
    const format_t *format = chosen ? compile(chosen, 0, pool) : NULL;

    ACL_TRY(acl_cli_httpd_config(&file, cli));
    made->each = acl_array_make(pool);
    *formats = made;
    if (format) {
        acl_array_add(made->each, format);
        return NULL;
    }
    if (file) {
        add_configured(made, acl_server_read(file, pool), chosen);
    }
    for (int i = 0; !chosen && i < ACL_COUNT(usual); i++) {
        acl_array_add(made->each, compile(usual[i], 1, pool));
    }
    return made->each->nelts
               ? NULL
               : acl_error(pool, ACL_ERR_INVALID,
                           "--log-format %s is neither a nickname in httpd's "
                           "configuration nor a format with %%r and %%>s",
                           chosen);
}

/* Matching */

typedef struct match_t {
    const format_t *format;
    struct {
        const char *start;
        apr_size_t size;
    } values[FIELD_KINDS];
    int tries;
    apr_pool_t *pool;
} match_t;

static int consists_of(const char *text, apr_size_t size,
                       const char *characters)
{
    return size > 0 && strspn(text, characters) >= size;
}

static int is_address(const char *text, apr_size_t size, apr_pool_t *pool)
{
    acl_address_t address;

    return !acl_address_parse(&address, apr_pstrmemdup(pool, text, size), pool);
}

/* Whether TEXT has just BLANKS blanks. Those in a list such as "a, b" do not
 * count, and it cannot end in the middle of one. */
static int is_one_word(const char *text, apr_size_t size, int blanks)
{
    for (apr_size_t i = 1; i < size; i++) {
        blanks -= text[i] == ' ' && (blanks > 0 || text[i - 1] != ',');
    }
    return blanks == 0 && size > 0 && text[size - 1] != ',';
}

/* Whether the SIZE bytes at TEXT can be FIELD. */
static int has_shape(const field_t *field, const char *text, apr_size_t size,
                     apr_pool_t *pool)
{
    switch (field->kind) {
    case FIELD_OTHER:
        return *field[1].before != ' '
               || is_one_word(text, size, field->blanks);
    case FIELD_HOST:
    case FIELD_CLIENT:
    case FIELD_ADDRESS:
        return *text != '-' && consists_of(text, size, NAME_CHARACTERS ":%");
    case FIELD_IDENT:
        return consists_of(text, size, NAME_CHARACTERS)
               && !is_address(text, size, pool);
    case FIELD_USER:
        /* A name may hold blanks, but a "-" beside it is another field. */
        return size > 0
               && !strstr(apr_psprintf(pool, " %.*s ",
                                       size == 1 ? 0 : (int)size, text),
                          " - ");
    case FIELD_TIME:
        return size > 1 && *text == '[' && strcspn(text + 1, "[]") == size - 2
               && text[size - 1] == ']';
    case FIELD_METHOD:
        return consists_of(text, size, NAME_CHARACTERS);
    case FIELD_QUERY:
        return size == 0 || *text == '?';
    case FIELD_STATUS:
        return size == 3 && consists_of(text, size, "0123456789");
    case FIELD_NUMBER:
        return consists_of(text, size, "0123456789-");
    default:
        return 1;
    }
}

/* Whether TEXT, which follows the literal text of FIELD, fits the rest of the
 * format. Each field takes as little as it can. None goes past a bare quote,
 * since httpd escapes the quotes that a client sends. */
static int match_from(match_t *match, const field_t *field, const char *text)
{
    const field_t *next = field + 1;
    const char *end = text;
    apr_size_t gap;

    if (field->kind == FIELD_END) {
        return !*text || (match->format->allows_more && apr_isspace(*text));
    }
    gap = strlen(next->before);
    /* httpd writes an empty name as a pair of quotes. */
    end += field->kind == FIELD_USER && strncmp(text, "\"\"", 2) == 0 ? 2 : 0;
    for (; match->tries < MOST_TRIES; end += *end == '\\' && end[1] ? 2 : 1) {
        int may_end = gap ? strncmp(end, next->before, gap) == 0
                          : !*end || strchr("? \t\"", *end);

        match->tries += may_end;
        if (may_end
            && has_shape(field, text, (apr_size_t)(end - text), match->pool)
            && match_from(match, next, end + gap)) {
            /* Of two fields of one kind, such as %s and %>s, the last counts.
             */
            if (!match->values[field->kind].start) {
                match->values[field->kind].start = text;
                match->values[field->kind].size = (apr_size_t)(end - text);
            }
            return 1;
        }
        if (!*end || *end == '"') {
            break;
        }
    }
    return 0;
}

/* Undoes httpd's escapes in TEXT. A NUL becomes another control character. */
static void unescape(char *text)
{
    static const char letters[] = "bnrtv";
    char *end = text;

    for (; *text && *text != '"'; text++) {
        int is_escaped = *text == '\\' && text[1];
        const char *letter;

        text += is_escaped;
        letter = is_escaped ? strchr(letters, *text) : NULL;
        if (letter) {
            *end++ = "\b\n\r\t\v"[letter - letters];
        }
        else if (is_escaped && *text == 'x' && apr_isxdigit(text[1])
                 && apr_isxdigit(text[2])) {
            long byte = strtol((char[]){text[1], text[2], '\0'}, NULL, 16);

            *end++ = (char)(byte ? byte : 1);
            text += 2;
        }
        else {
            *end++ = *text;
        }
    }
    *end = '\0';
}

/* The text of the field of KIND, or NULL if the format has none. */
static char *value_of(const match_t *match, field_kind_t kind)
{
    char *value = apr_pstrmemdup(match->pool, match->values[kind].start,
                                 match->values[kind].size);

    if (value) {
        unescape(value);
    }
    return value;
}

static const char *without_port(char *host)
{
    char *colon = host ? strrchr(host, ':') : NULL;

    if (colon && apr_isdigit(colon[1]) && colon == strchr(host, ':')) {
        *colon = '\0';
    }
    return host;
}

static void read_request(acl_access_line_t *parsed, const match_t *match)
{
    char *request = value_of(match, FIELD_REQUEST);
    const char *method;
    const char *authority;
    const char *url;
    char *rest;

    if (request) {
        method = apr_strtok(request, " \t", &rest);
        url = method ? apr_strtok(NULL, " \t", &rest) : NULL;
    }
    else {
        /* %U is decoded already, unlike the path in %r. */
        method = value_of(match, FIELD_METHOD);
        url = apr_pstrcat(
            match->pool,
            apr_pescape_path(match->pool, value_of(match, FIELD_PATH), 1),
            value_of(match, FIELD_QUERY), NULL);
    }
    authority = url && *url != '/' ? strstr(url, "://") : NULL;
    if (authority) {
        url = strchr(authority + strlen("://"), '/');
        url = url ? url : "/";
    }
    if (url && *url == '/') {
        parsed->method = method;
        parsed->url = url;
    }
}

static void read_values(acl_access_line_t *parsed, const match_t *match)
{
    const char *user = value_of(match, FIELD_USER);
    const char *client = value_of(match, FIELD_ADDRESS);

    client = client ? client : value_of(match, FIELD_CLIENT);
    *parsed = (acl_access_line_t){
        .host = without_port(value_of(match, FIELD_HOST)),
        .client = client ? client : "-",
        .user = user && *user && strcmp(user, "-") != 0 ? user : NULL,
        .status = (int)apr_atoi64(value_of(match, FIELD_STATUS))};
    read_request(parsed, match);
}

const char *acl_access_line_parse(acl_access_line_t *parsed,
                                  const acl_log_formats_t *formats,
                                  const char *line, apr_pool_t *pool)
{
    for (int i = 0; i < formats->each->nelts; i++) {
        const format_t *format = acl_array_at(formats->each, i);
        const char *rest = apr_cstr_skip_prefix(line, format->fields->before);
        match_t match = {.format = format, .pool = pool};

        if (rest && match_from(&match, format->fields, rest)) {
            read_values(parsed, &match);
            return NULL;
        }
    }
    return *line == '[' ? "it starts like a line of an error log"
                        : "it is in none of the known formats; --log-format "
                          "names another";
}
