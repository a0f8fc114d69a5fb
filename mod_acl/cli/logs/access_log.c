/* The lines of an access log:
 *
 *   [HOST[:PORT]] CLIENT IDENT USER [TIME] "REQUEST" STATUS ...
 *
 * The client chooses USER, which may hold blanks and brackets. But httpd
 * escapes quotes in it, so the first `] "` is the true end of TIME.
 */
#include "cli/logs/logfile.h"

#include <apr_cstr.h>
#include <apr_lib.h>

#include "util/address.h"

/* Undoes httpd's escapes in TEXT, up to its end or a bare quote. Returns what
 * follows that quote, or NULL. A NUL becomes another control character. */
static char *unescape(char *text)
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
    text = *text ? text + 1 : NULL;
    *end = '\0';
    return text;
}

/* Cuts a word off *TEXT; NULL after the last. */
static char *next_word(char **text)
{
    if (*text) {
        *text += strspn(*text, " \t");
    }
    return strsep(text, " \t");
}

static const char *without_port(char *host)
{
    char *colon = strrchr(host, ':');

    if (colon && apr_isdigit(colon[1]) && colon == strchr(host, ':')) {
        *colon = '\0';
    }
    return host;
}

/* Returns whether HEAD is all that comes before the time. IDENT is "-" unless
 * mod_ident is in use, and CLIENT an address unless names are looked up. */
static int parse_head(acl_access_line_t *parsed, char *head, apr_pool_t *pool)
{
    char *first = next_word(&head);
    char *second = next_word(&head);
    acl_address_t address;

    if (!head) {
        return 0;
    }
    parsed->client = first;
    if (strcmp(second, "-") != 0
        && (!acl_address_parse(&address, second, pool)
            || acl_address_parse(&address, first, pool))) {
        parsed->host = without_port(first);
        parsed->client = second;
        next_word(&head);
    }
    if (head && strcmp(head, "-") != 0) {
        unescape(head);
        parsed->user = *head ? head : NULL;
    }
    return head != NULL;
}

static void parse_request(acl_access_line_t *parsed, char *request)
{
    const char *method = next_word(&request);
    const char *url = next_word(&request);
    const char *admin = url && *url != '/' ? strstr(url, "://") : NULL;

    if (admin) {
        url = strchr(admin + strlen("://"), '/');
        url = url ? url : "/";
    }
    if (url && *url == '/') {
        parsed->method = method;
        parsed->url = url;
    }
}

const char *acl_access_line_parse(acl_access_line_t *parsed, char *line,
                                  apr_pool_t *pool)
{
    char *request = strstr(line, "] \"");
    char *time = request ? memrchr(line, '[', (size_t)(request - line)) : NULL;
    const char *status;
    char *rest;

    *parsed = (acl_access_line_t){0};
    if (*line == '[') {
        return "it starts like a line of an error log";
    }
    if (!time) {
        return "it has no [time] and \"request\"";
    }
    time[-1] = '\0';
    if (!parse_head(parsed, line, pool)) {
        return "it does not start with a client, an identity and a user";
    }
    request += strlen("] \"");
    rest = unescape(request);
    status = next_word(&rest);
    if (!status || strlen(status) != 3
        || apr_cstr_atoi(&parsed->status, status) != APR_SUCCESS) {
        return "no status follows the request";
    }
    parse_request(parsed, request);
    return NULL;
}
