/* Writing to a terminal without letting users' text command it. */
#include "cli/cli.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <apr_strings.h>
#include <apr_time.h>

#include "util/name.h"

#define WIPE_LINE "\r\033[K"
#define PROGRESS_INTERVAL apr_time_from_msec(250)

static int progress_is_shown;

/* C0 and C1 controls, line separators, and bidirectional overrides. */
static int is_unsafe(const unsigned char *c)
{
    return c[0] < 0x20 || c[0] == 0x7f || (c[0] == 0xc2 && c[1] < 0xa0)
           || (c[0] == 0xe2 && c[1] == 0x80 && c[2] >= 0xa8 && c[2] <= 0xae)
           || (c[0] == 0xe2 && c[1] == 0x81 && c[2] >= 0xa6 && c[2] <= 0xa9);
}

static void write_safely(FILE *out, const char *text)
{
    while (*text) {
        int length = acl_utf8_length(text);

        if (length == 0 || is_unsafe((const unsigned char *)text)) {
            (void)fprintf(out, "\\x%02x", (unsigned char)*text++);
        }
        else {
            (void)fwrite(text, 1, (size_t)length, out);
            text += length;
        }
    }
}

__attribute__((format(printf, 3, 0))) static void
write_line(FILE *out, const char *prefix, const char *format, va_list arguments)
{
    char *text = NULL;

    acl_cli_progress_end();
    if (out != stdout) {
        (void)fflush(stdout);
    }
    (void)fputs(prefix, out);
    if (vasprintf(&text, format, arguments) < 0) {
        (void)fputs("aclctl: out of memory\n", stderr);
        _exit(ACL_EXIT_ERROR);
    }
    write_safely(out, text);
    (void)fputc('\n', out);
    free(text);
}

void acl_cli_print(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(stdout, "", format, arguments);
    va_end(arguments);
}

void acl_cli_warn(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(stderr, "aclctl: warning: ", format, arguments);
    va_end(arguments);
}

void acl_cli_complain(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(stderr, "aclctl: ", format, arguments);
    va_end(arguments);
}

acl_error_t *acl_cli_print_json(json_t *value, apr_pool_t *pool)
{
    size_t flags = JSON_INDENT(2) | JSON_ENCODE_ANY | JSON_ENSURE_ASCII;
    int failed;

    acl_cli_progress_end();
    failed = json_dumpf(value, stdout, flags) != 0 || putchar('\n') == EOF;
    json_decref(value);
    return failed ? acl_error(pool, ACL_ERR_SYSTEM, "cannot write the JSON")
                  : NULL;
}

acl_error_t *acl_cli_report(const acl_cli_t *cli, json_t *value,
                            const char *format, ...)
{
    va_list arguments;

    if (cli->json) {
        return acl_cli_print_json(value, cli->pool);
    }
    json_decref(value);
    va_start(arguments, format);
    write_line(stdout, "", format, arguments);
    va_end(arguments);
    return NULL;
}

void acl_cli_progress(const char *what, apr_int64_t done, apr_int64_t total)
{
    static apr_time_t due;
    apr_time_t now = apr_time_now();
    int is_first = due == 0;

    if (now < due) {
        return;
    }
    due = now + PROGRESS_INTERVAL;
    if (is_first || !isatty(STDERR_FILENO)) {
        return;
    }
    (void)fputs(WIPE_LINE, stderr);
    write_safely(stderr, what);
    (void)fprintf(stderr, ": %" APR_INT64_T_FMT, done);
    if (total > 0) {
        (void)fprintf(stderr, " of %" APR_INT64_T_FMT " (%d%%)", total,
                      (int)(done * 100 / total));
    }
    progress_is_shown = 1;
}

void acl_cli_progress_end(void)
{
    if (progress_is_shown) {
        (void)fputs(WIPE_LINE, stderr);
        progress_is_shown = 0;
    }
}
