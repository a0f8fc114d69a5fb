#include "cli/logs/logfile.h"

#include <errno.h>
#include <unistd.h>

#include <apr_strings.h>
#include <zlib.h>

#include "cli/logs/har.h"
#include "policy/text.h"

/* httpd takes 8 KiB of a request line or header, and may log 4 bytes for 1. */
enum { MAX_LINE = 128 * 1024, MOST_WARNINGS = 5 };

/* This much of a file's start tells whether it is a HAR file. */
enum { HEAD_SIZE = 4096 };

typedef struct input_t {
    acl_logfile_t *log;
    const char *name;
    gzFile file;
    char head[HEAD_SIZE];
    int head_size;
    int head_used;
    apr_int64_t number; /* of the latest line */
    int previous;       /* character */
    char *line;         /* with room for MAX_LINE and a NUL */
} input_t;

static int next_byte(void *source)
{
    input_t *input = source;

    return input->head_used < input->head_size
               ? (unsigned char)input->head[input->head_used++]
               : gzgetc(input->file);
}

/* The line's length, which may exceed what was kept; -1 at the end. A log that
 * was truncated while in use starts with NULs, so those are dropped. Since
 * httpd writes ASCII, that also reads a copy in UTF-16. */
static apr_int64_t next_line(input_t *input)
{
    apr_int64_t length = 0;
    int c;

    while ((c = next_byte(input)) >= 0) {
        int ends_crlf = c == '\n' && input->previous == '\r';

        input->previous = c ? c : input->previous;
        if (!c || ends_crlf) {
            continue;
        }
        if (c == '\n' || c == '\r') {
            break;
        }
        if (length++ < MAX_LINE) {
            input->line[length - 1] = (char)c;
        }
    }
    input->line[length < MAX_LINE ? length : MAX_LINE] = '\0';
    input->number++;
    return c < 0 && !length ? -1 : length;
}

static acl_error_t *read_lines(acl_logfile_t *log, input_t *input,
                               apr_pool_t *scratch)
{
    for (apr_int64_t length; (length = next_line(input)) >= 0;) {
        /* The bytes of byte-order marks. */
        char *line = acl_text_trim(
            input->line + strspn(input->line, "\xef\xbb\xbf\xfe\xff"));
        const char *fault = length > MAX_LINE ? "it is too long" : NULL;

        if (!*line) {
            continue;
        }
        apr_pool_clear(scratch);
        acl_cli_progress("Reading", ++log->lines, 0);
        if (!fault) {
            ACL_TRY(log->visit(&fault, log->baton, line, scratch));
        }
        if (fault && log->unreadable++ < MOST_WARNINGS) {
            acl_cli_warn("%s:%" APR_INT64_T_FMT ": cannot read this line: %s",
                         input->name, input->number, fault);
        }
    }
    return NULL;
}

static acl_error_t *visit_entry(void *baton, const acl_traffic_t *request,
                                const char *fault, apr_int64_t number,
                                apr_pool_t *scratch)
{
    const input_t *input = baton;
    acl_logfile_t *log = input->log;

    acl_cli_progress("Reading", ++log->lines, 0);
    if (fault && log->unreadable++ < MOST_WARNINGS) {
        acl_cli_warn("%s: cannot read entry %" APR_INT64_T_FMT ": %s",
                     input->name, number, fault);
    }
    return fault ? NULL : log->visit_har(log->baton, request, scratch);
}

static acl_error_t *read_input(input_t *input, apr_pool_t *scratch)
{
    const acl_har_reader_t reader = {next_byte, input, visit_entry, input};

    input->head_size = gzread(input->file, input->head, HEAD_SIZE);
    if (input->head_size <= 0 || !input->log->visit_har
        || !acl_har_recognise(input->head, (apr_size_t)input->head_size,
                              scratch)) {
        return read_lines(input->log, input, scratch);
    }
    return acl_text_error(scratch, acl_har_read(&reader, scratch), input->name,
                          0);
}

static acl_error_t *read_file(acl_logfile_t *log, const char *file,
                              apr_pool_t *pool)
{
    input_t input = {.log = log,
                     .name = acl_text_name(file),
                     .line = apr_palloc(pool, MAX_LINE + 1)};
    apr_pool_t *scratch;
    acl_error_t *error;
    int status;

    input.file = strcmp(file, "-") == 0 ? gzdopen(dup(STDIN_FILENO), "rb")
                                        : gzopen(file, "rbe");
    if (!input.file) {
        return acl_error(pool, ACL_ERR_INVALID, "cannot read %s: %s",
                         input.name, strerror(errno));
    }
    apr_pool_create(&scratch, pool);
    error = read_input(&input, scratch);
    (void)gzerror(input.file, &status);
    if (!error && status != Z_OK) {
        error = acl_error(
            pool, ACL_ERR_INVALID, "cannot read %s: %s", input.name,
            status == Z_ERRNO ? strerror(errno)
                              : "its compressed data is damaged or cut short");
    }
    (void)gzclose(input.file);
    return error;
}

acl_error_t *acl_logfile_read(acl_logfile_t *log, const acl_cli_t *cli,
                              int first)
{
    if (cli->arguments->nelts <= first) {
        return isatty(STDIN_FILENO)
                   ? acl_cli_usage(cli, "name a log, or pipe one in", cli->pool)
                   : read_file(log, "-", cli->pool);
    }
    for (int i = first; i < cli->arguments->nelts; i++) {
        ACL_TRY(read_file(log, acl_cli_argument(cli, i), cli->pool));
    }
    return NULL;
}
