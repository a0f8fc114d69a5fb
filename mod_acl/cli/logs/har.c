/* A scanner follows the nesting of the file, and copies the "request" of each
 * of "log"."entries" for Jansson to parse. Of a response it takes the status.
 */
#include "cli/logs/har.h"

#include <apr_cstr.h>
#include <apr_escape.h>
#include <apr_lib.h>
#include <apr_strings.h>
#include <apr_uri.h>

enum { MAX_REQUEST = 16 << 20, MAX_KEY = 16, BYTE_BITS = 8 };

/* How many brackets are open around the members of each part of the file. */
enum { IN_FILE = 1, IN_LOG, IN_ENTRIES, IN_ENTRY, IN_MESSAGE };

typedef enum { UTF_8, UTF_16_LITTLE, UTF_16_BIG } encoding_t;

typedef struct scanner_t {
    const acl_har_reader_t *reader;
    encoding_t encoding;
    char pending[sizeof("uFFFF")]; /* the rest of an escape for UTF-16 */
    apr_int64_t depth;
    char string[MAX_KEY + 1];               /* the start of the latest string */
    char keys[IN_MESSAGE + 1][MAX_KEY + 1]; /* the current key at each depth */
    int has_entries;
    apr_int64_t number; /* of the current entry */
    int is_copying;
    apr_array_header_t *request; /* its text, up to MAX_REQUEST bytes */
    int status;
    apr_pool_t *scratch;
} scanner_t;

int acl_har_recognise(const char *head, apr_size_t size, apr_pool_t *pool)
{
    char *text = apr_palloc(pool, size + 1);
    char *end = text;

    /* This also leaves out byte-order marks, and the zeros of UTF-16. */
    for (apr_size_t i = 0; i < size; i++) {
        if (apr_isascii(head[i]) && apr_isgraph(head[i])) {
            *end++ = head[i];
        }
    }
    *end = '\0';
    return *text == '{' && strstr(text, "\"log\":{");
}

/* One entry */

static const char *text_in(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static const char *header_of(const json_t *request, const char *name)
{
    const json_t *headers = json_object_get(request, "headers");

    for (apr_size_t i = 0; i < json_array_size(headers); i++) {
        const json_t *header = json_array_get(headers, i);
        const char *found = text_in(header, "name");

        if (found && acl_word_is(found, name)) {
            return text_in(header, "value");
        }
    }
    return NULL;
}

/* Some programs record a form only as a list of its PARAMS. */
static const char *form_of_params(const json_t *params, apr_pool_t *pool)
{
    apr_array_header_t *pairs = acl_array_make(pool);

    for (apr_size_t i = 0; i < json_array_size(params); i++) {
        const char *name = text_in(json_array_get(params, i), "name");
        const char *value = text_in(json_array_get(params, i), "value");

        acl_array_add(
            pairs,
            apr_pstrcat(pool, apr_pescape_urlencoded(pool, name ? name : ""),
                        "=", apr_pescape_urlencoded(pool, value ? value : ""),
                        NULL));
    }
    return apr_array_pstrcat(pool, pairs, '&');
}

static void read_body(acl_traffic_t *traffic, const json_t *request,
                      apr_pool_t *pool)
{
    const json_t *data = json_object_get(request, "postData");
    const json_t *params = json_object_get(data, "params");
    const char *text = text_in(data, "text");
    const char *type = header_of(request, "Content-Type");
    const char *length = header_of(request, "Content-Length");

    type = type ? type : text_in(data, "mimeType");
    if (text && *text) {
        traffic->content_type = type ? type : "";
        traffic->body = text;
    }
    else if (json_array_size(params) > 0) {
        traffic->content_type = ACL_FORM_URLENCODED;
        traffic->body = form_of_params(params, pool);
    }
    else {
        /* Chromium leaves out a body that has an uploaded file in it. */
        traffic->lacks_body =
            length ? strcmp(length, "0") != 0
                   : type && *type && strcmp(traffic->method, "GET") != 0;
    }
}

static acl_error_t *visit_request(const scanner_t *scanner,
                                  const json_t *request)
{
    const acl_har_reader_t *reader = scanner->reader;
    apr_pool_t *pool = scanner->scratch;
    const char *url = text_in(request, "url");
    acl_traffic_t traffic = {.method = text_in(request, "method"),
                             .status = scanner->status};
    apr_uri_t parts;

    /* A browser also records data: and blob: URLs, which reach no server. */
    if (url && apr_cstr_casecmpn(url, "http", strlen("http")) != 0
        && apr_cstr_casecmpn(url, "ws", strlen("ws")) != 0) {
        return NULL;
    }
    if (!url || !traffic.method
        || apr_uri_parse(pool, url, &parts) != APR_SUCCESS || !parts.hostname) {
        return reader->visit(reader->baton, NULL,
                             scanner->request->nelts == MAX_REQUEST
                                 ? "its request is larger than 16 MiB"
                                 : "it has no well-formed request with a "
                                   "method and a URL",
                             scanner->number, pool);
    }
    traffic.host = parts.hostname;
    traffic.url = apr_pstrcat(pool, parts.path ? parts.path : "/",
                              parts.query ? "?" : NULL, parts.query, NULL);
    read_body(&traffic, request, pool);
    return reader->visit(reader->baton, &traffic, NULL, scanner->number, pool);
}

static acl_error_t *end_entry(scanner_t *scanner)
{
    json_t *request =
        json_loadb(scanner->request->elts, (size_t)scanner->request->nelts,
                   JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, NULL);
    acl_error_t *error;

    apr_pool_clear(scanner->scratch);
    scanner->number++;
    error = visit_request(scanner, request);
    json_decref(request);
    apr_array_clear(scanner->request);
    scanner->status = 0;
    return error;
}

/* Scanning */

/* JSON has characters beyond ASCII only in strings, where an escape may stand
 * for each unit of UTF-16. */
static int next_of_utf_16(scanner_t *scanner)
{
    const acl_har_reader_t *reader = scanner->reader;
    int first = (unsigned char)*scanner->pending;
    int second;
    int unit;

    if (first) {
        memmove(scanner->pending, scanner->pending + 1,
                sizeof(scanner->pending) - 1);
        return first;
    }
    first = reader->next_byte(reader->source);
    second = reader->next_byte(reader->source);
    if (first < 0 || second < 0) {
        return -1;
    }
    unit = scanner->encoding == UTF_16_BIG ? first << BYTE_BITS | second
                                           : second << BYTE_BITS | first;
    if (unit < 0x80) {
        return unit;
    }
    apr_snprintf(scanner->pending, sizeof(scanner->pending), "u%04x", unit);
    return '\\';
}

static int next_character(scanner_t *scanner)
{
    int c = scanner->encoding == UTF_8
                ? scanner->reader->next_byte(scanner->reader->source)
                : next_of_utf_16(scanner);

    if (scanner->is_copying && c >= 0
        && scanner->request->nelts < MAX_REQUEST) {
        APR_ARRAY_PUSH(scanner->request, char) = (char)c;
    }
    return c;
}

/* Reads up to and including the closing quote. */
static void scan_string(scanner_t *scanner)
{
    int length = 0;

    for (int c; (c = next_character(scanner)) >= 0 && c != '"';) {
        if (c == '\\') {
            next_character(scanner);
        }
        if (length < MAX_KEY) {
            scanner->string[length++] = (char)c;
        }
    }
    scanner->string[length] = '\0';
}

/* Whether the scanner is at DEPTH in "log"."entries", and there at KEY unless
 * that is NULL. */
static int is_at(const scanner_t *scanner, int depth, const char *key)
{
    return scanner->depth == depth && strcmp(scanner->keys[IN_FILE], "log") == 0
           && strcmp(scanner->keys[IN_LOG], "entries") == 0
           && (!key || strcmp(scanner->keys[depth], key) == 0);
}

static void open_bracket(scanner_t *scanner, int c)
{
    scanner->has_entries |= c == '[' && is_at(scanner, IN_LOG, NULL);
    if (is_at(scanner, IN_ENTRY, "request")) {
        scanner->is_copying = 1;
        apr_array_clear(scanner->request);
        APR_ARRAY_PUSH(scanner->request, char) = (char)c;
    }
    if (++scanner->depth <= IN_MESSAGE) {
        scanner->keys[scanner->depth][0] = '\0';
    }
}

static acl_error_t *close_bracket(scanner_t *scanner)
{
    scanner->depth -= scanner->depth > 0;
    scanner->is_copying &= scanner->depth > IN_ENTRY;
    return is_at(scanner, IN_ENTRIES, NULL) ? end_entry(scanner) : NULL;
}

static acl_error_t *scan(scanner_t *scanner, int c)
{
    if (c == '"') {
        scan_string(scanner);
    }
    else if (c == ':' && scanner->depth <= IN_MESSAGE) {
        memcpy(scanner->keys[scanner->depth], scanner->string,
               sizeof(scanner->string));
    }
    else if (c == '{' || c == '[') {
        open_bracket(scanner, c);
    }
    else if (c == '}' || c == ']') {
        return close_bracket(scanner);
    }
    else if (apr_isdigit(c) && scanner->status < 100
             && is_at(scanner, IN_MESSAGE, "status")
             && strcmp(scanner->keys[IN_ENTRY], "response") == 0) {
        scanner->status = scanner->status * 10 + c - '0';
    }
    return NULL;
}

acl_error_t *acl_har_read(const acl_har_reader_t *reader, apr_pool_t *pool)
{
    scanner_t scanner = {.reader = reader,
                         .request = apr_array_make(pool, BUFSIZ, 1)};
    int c = next_character(&scanner);

    apr_pool_create(&scanner.scratch, pool);
    if (c == 0xff || c == 0xfe) {
        next_character(&scanner);
        scanner.encoding = c == 0xff ? UTF_16_LITTLE : UTF_16_BIG;
    }
    for (; c >= 0; c = next_character(&scanner)) {
        ACL_TRY(scan(&scanner, c));
    }
    if (scanner.depth > 0) {
        return acl_error(
            pool, ACL_ERR_INVALID,
            "the HAR file is damaged or cut short after %" APR_INT64_T_FMT
            " entries",
            scanner.number);
    }
    return scanner.has_entries
               ? NULL
               : acl_error(pool, ACL_ERR_INVALID,
                           "it starts like a HAR file, but its \"log\" has no "
                           "list of \"entries\"");
}
