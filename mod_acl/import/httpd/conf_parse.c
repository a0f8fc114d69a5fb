/* Reading httpd's configuration files. */
#include "import/httpd/conf.h"

#include <errno.h>
#include <glob.h>
#include <libgen.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/set.h"
#include "util/words.h"

/* A file or folder that has been opened, or is next. */
typedef struct source_t {
    const char *path;
    FILE *in;       /* NULL until its turn */
    int first_line; /* of the latest directive */
    int line;
    int is_garbled; /* it has a NUL, or a lone carriage return */
    int depth;      /* of Include lines and folders */
} source_t;

typedef struct reader_t {
    acl_server_t *server;
    apr_array_header_t *sources;    /* source_t *: a stack */
    apr_array_header_t *open;       /* the sections in force, conditions too */
    const acl_directive_t *section; /* conditions aside */
    const acl_directive_t *host;
    int skipped; /* how many of the open sections are not in force */
    int opened;
    int is_htaccess; /* which may not include, define or load anything */
    apr_pool_t *pool;
} reader_t;

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define ASSUMED_VERSION "2.4.99"

enum { MAX_DEPTH = 32, MAX_FILES = 100000 };

/* The next line with those that continue it, trimmed; NULL at the end. */
static const char *next_line(source_t *source, apr_pool_t *pool)
{
    const char *line = NULL;
    char *part = NULL;
    size_t room = 0;
    int continues = 1;
    ssize_t length;

    source->first_line = source->line + 1;
    while (continues && (length = getline(&part, &room, source->in)) >= 0) {
        size_t size = strlen(part);

        source->is_garbled |= size != (size_t)length;
        while (size && apr_isspace(part[size - 1])) {
            size--;
        }
        source->is_garbled |= memchr(part, '\r', size) != NULL;
        continues = size && part[size - 1] == '\\';
        part[size - (size_t)continues] = '\0';
        line = apr_pstrcat(pool, line ? line : "", part, NULL);
        source->line++;
    }
    free(part);
    if (line && apr_cstr_skip_prefix(line, BYTE_ORDER_MARK)) {
        line += strlen(BYTE_ORDER_MARK);
    }
    return line ? line + strspn(line, " \t") : NULL;
}

/* An unknown ${NAME} stays, as it does in httpd. */
static const char *expanded(const acl_server_t *server, const char *text)
{
    const char *done = "";
    const char *start;
    const char *end;

    while ((start = strstr(text, "${")) && (end = strchr(start, '}'))) {
        const char *name = apr_pstrmemdup(server->pool, start + 2,
                                          (apr_size_t)(end - start - 2));
        const char *value = apr_table_get(server->defines, name);

        value = value ? value : apr_table_get(server->variables, name);
        value = value ? value : getenv(name);
        done = apr_psprintf(server->pool, "%s%.*s%s", done,
                            (int)((value ? start : end + 1) - text), text,
                            value ? value : "");
        text = end + 1;
    }
    return apr_pstrcat(server->pool, done, text, NULL);
}

/* Cuts the next word off *TEXT, as httpd does; NULL after the last. */
static const char *next_word(const char **text, apr_pool_t *pool)
{
    const char *at = *text + strspn(*text, " \t");
    char quote = '\0';
    char *word;
    char *end;

    if (!*at) {
        return NULL;
    }
    word = end = apr_palloc(pool, strlen(at) + 1);
    if (*at == '"' || *at == '\'') {
        quote = *at++;
    }
    while (*at && (quote ? *at != quote : !apr_isspace(*at))) {
        at += *at == '\\' && (at[1] == '\\' || (quote && at[1] == quote));
        *end++ = *at++;
    }
    *end = '\0';
    *text = at + (*at != '\0');
    return word;
}

static void push(reader_t *reader, const char *path, int depth)
{
    const source_t source = {.path = apr_pstrdup(reader->pool, path),
                             .depth = depth};

    acl_array_add(reader->sources,
                  apr_pmemdup(reader->pool, &source, sizeof(source)));
}

static void push_matches(reader_t *reader, const char *pattern, int optional,
                         int depth)
{
    glob_t found = {0};

    (void)glob(pattern, optional ? 0 : GLOB_NOCHECK, NULL, &found);
    for (size_t i = found.gl_pathc; i > 0; i--) {
        if (!optional || access(found.gl_pathv[i - 1], F_OK) == 0) {
            push(reader, found.gl_pathv[i - 1], depth);
        }
    }
    globfree(&found);
}

static void add_module(acl_server_t *server, const char *identifier)
{
    const char *end = strrchr(identifier, '_');
    const char *mpm = apr_cstr_skip_prefix(identifier, "mpm_");

    acl_set_add(server->modules, identifier);
    if (end) {
        const char *stem = mpm && mpm < end ? mpm : identifier;

        acl_set_add(server->modules,
                    apr_psprintf(server->pool, "%s%.*s.c", mpm ? "" : "mod_",
                                 (int)(end - stem), stem));
    }
}

/* Whether <IfVersion [[!]OPERATOR] VERSION> holds. A regular expression is
 * taken to. */
static int version_holds(const acl_directive_t *section)
{
    const char *relation =
        section->words->nelts > 1 ? acl_directive_word(section, 0) : "=";
    const char *version =
        acl_directive_word(section, section->words->nelts > 1);
    int order = strverscmp(ASSUMED_VERSION, version);
    int negated = *relation == '!';

    if (!apr_isdigit(*version) || strchr(relation, '~')) {
        return 1;
    }
    return negated
           != (strchr(relation, order < 0   ? '<'
                                : order > 0 ? '>'
                                            : '=')
               != NULL);
}

/* ACL_UNSET if SECTION is no condition. */
static acl_tristate_t condition_of(const acl_server_t *server,
                                   const acl_directive_t *section)
{
    const char *word = acl_directive_word(section, 0);
    int negated = *word == '!';
    int holds;

    word += negated;
    if (acl_word_is(section->name, "<IfModule")) {
        holds = !server->file || acl_set_has(server->modules, word);
    }
    else if (acl_word_is(section->name, "<IfDefine")) {
        holds = apr_table_get(server->defines, word) != NULL;
    }
    else if (acl_word_is(section->name, "<IfFile")) {
        holds = access(acl_server_path(server, word), F_OK) == 0;
    }
    else if (acl_word_is(section->name, "<IfVersion")) {
        return version_holds(section) ? ACL_YES : ACL_NO;
    }
    else {
        return acl_word_is(section->name, "<Macro") ? ACL_NO : ACL_UNSET;
    }
    return holds != negated ? ACL_YES : ACL_NO;
}

static void open_section(reader_t *reader, const acl_directive_t *section)
{
    acl_tristate_t condition = condition_of(reader->server, section);

    if (reader->skipped || condition == ACL_NO) {
        reader->skipped++;
        return;
    }
    acl_array_add(reader->open, section);
    if (condition == ACL_UNSET) {
        acl_array_add(reader->server->directives, section);
        reader->section = section;
    }
    if (acl_word_is(section->name, "<VirtualHost")) {
        reader->host = section;
    }
}

static void close_section(reader_t *reader, const acl_directive_t *tag)
{
    acl_directive_t **open;

    if (reader->skipped) {
        reader->skipped--;
        return;
    }
    open = apr_array_pop(reader->open);
    if (!open || !acl_word_is((*open)->name + 1, tag->name + 2)) {
        acl_array_add(reader->server->faults,
                      apr_psprintf(reader->pool,
                                   "%s: %s> closes no such section", tag->place,
                                   tag->name));
    }
    if (open) {
        (*open)->last_line = tag->last_line;
        reader->section = (*open)->section;
        reader->host = (*open)->host;
    }
}

static void obey(reader_t *reader, const acl_directive_t *line, int depth)
{
    acl_server_t *server = reader->server;
    const char *word = acl_directive_word(line, 0);
    int optional = acl_word_is(line->name, "IncludeOptional");

    acl_array_add(server->directives, line);
    if (reader->is_htaccess) {
        return;
    }
    if (optional || acl_word_is(line->name, "Include")) {
        push_matches(reader,
                     *word == '/' ? word
                                  : apr_pstrcat(reader->pool, server->root, "/",
                                                word, NULL),
                     optional, depth + 1);
    }
    else if (acl_word_is(line->name, "ServerRoot")) {
        server->root = word;
    }
    else if (acl_word_is(line->name, "LoadModule")) {
        add_module(server, word);
    }
    else if (acl_word_is(line->name, "Define")) {
        apr_table_setn(server->defines, word, acl_directive_word(line, 1));
    }
    else if (acl_word_is(line->name, "UnDefine")) {
        apr_table_unset(server->defines, word);
    }
}

static void read_line(reader_t *reader, const source_t *source,
                      const char *text)
{
    apr_pool_t *pool = reader->pool;
    acl_directive_t *line = apr_palloc(pool, sizeof(*line));
    const char *end;

    text = expanded(reader->server, text);
    end = *text == '<' ? strrchr(text, '>') : NULL;
    if (end) {
        text = apr_pstrmemdup(pool, text, (apr_size_t)(end - text));
    }
    *line = (acl_directive_t){
        next_word(&text, pool),
        acl_array_make(pool),
        apr_psprintf(pool, "%s:%d", source->path, source->line),
        reader->section,
        reader->host,
        source->first_line,
        source->line};
    if (!line->name) {
        return;
    }
    for (const char *word; (word = next_word(&text, pool));) {
        acl_array_add(line->words, word);
    }
    if (apr_cstr_skip_prefix(line->name, "</")) {
        close_section(reader, line);
    }
    else if (line->name[0] == '<') {
        open_section(reader, line);
    }
    else if (!reader->skipped) {
        obey(reader, line, source->depth);
    }
}

/* Opens the top SOURCE, or replaces it by its files, or drops it. */
static void open_source(reader_t *reader, source_t *source)
{
    struct stat status;

    apr_array_pop(reader->sources);
    if (source->depth > MAX_DEPTH || ++reader->opened > MAX_FILES) {
        acl_array_add(
            reader->server->faults,
            apr_psprintf(reader->pool,
                         "the Include lines that lead to %s have no end",
                         source->path));
    }
    else if (stat(source->path, &status) == 0 && S_ISDIR(status.st_mode)) {
        push_matches(reader,
                     apr_pstrcat(reader->pool, source->path, "/*", NULL), 1,
                     source->depth + 1);
    }
    else if ((source->in = fopen(source->path, "re"))) {
        acl_array_add(reader->sources, source);
    }
    else {
        acl_array_add(reader->server->faults,
                      apr_psprintf(reader->pool, "cannot read %s: %s",
                                   source->path, strerror(errno)));
    }
}

static void close_source(reader_t *reader, source_t *source)
{
    const char *fault = ferror(source->in) ? "cannot be read to its end"
                        : source->is_garbled
                            ? "has a NUL, or line ends that httpd does not know"
                            : NULL;

    (void)fclose(source->in);
    apr_array_pop(reader->sources);
    if (!reader->sources->nelts && (reader->open->nelts || reader->skipped)) {
        fault = "leaves a section open";
    }
    if (fault) {
        acl_array_add(reader->server->faults,
                      apr_psprintf(reader->pool, "%s %s", source->path, fault));
    }
}

static void read_files(acl_server_t *server, const char *file,
                       const acl_directive_t *section)
{
    reader_t reader = {.server = server,
                       .sources = acl_array_make(server->pool),
                       .open = acl_array_make(server->pool),
                       .section = section,
                       .is_htaccess = section != NULL,
                       .pool = server->pool};

    push(&reader, file, 0);
    while (reader.sources->nelts) {
        source_t *source =
            acl_array_at(reader.sources, reader.sources->nelts - 1);
        const char *line;

        if (!source->in) {
            open_source(&reader, source);
        }
        else if (!(line = next_line(source, reader.pool))) {
            close_source(&reader, source);
        }
        else if (*line != '#') {
            read_line(&reader, source, line);
        }
    }
}

/* Debian's configuration says ${NAME}, and sets that in a shell script. */
static void read_envvars(acl_server_t *server)
{
    apr_pool_t *pool = server->pool;
    source_t source = {
        .in = fopen(apr_pstrcat(pool, server->root, "/envvars", NULL), "re")};

    if (!source.in) {
        return;
    }
    for (const char *line; (line = next_line(&source, pool));) {
        const char *name = apr_cstr_skip_prefix(line, "export ");
        const char *equals = name ? strchr(name, '=') : NULL;
        const char *rest = equals ? equals + 1 : "";
        const char *value = next_word(&rest, pool);

        if (equals && value) {
            apr_table_setn(
                server->variables,
                apr_pstrmemdup(pool, name, (apr_size_t)(equals - name)), value);
        }
    }
    (void)fclose(source.in);
}

acl_server_t *acl_server_read(const char *file, apr_pool_t *pool)
{
    static const char *const built_in[] = {
        "core_module",       "so_module",    "http_module",
        "log_config_module", "logio_module", "version_module",
        "watchdog_module",   "unixd_module"};
    acl_server_t *server = apr_palloc(pool, sizeof(*server));

    *server =
        (acl_server_t){.file = file,
                       .root = file ? dirname(apr_pstrdup(pool, file)) : ".",
                       .directives = acl_array_make(pool),
                       .faults = acl_array_make(pool),
                       .modules = apr_hash_make(pool),
                       .variables = apr_table_make(pool, 8),
                       .defines = apr_table_make(pool, 8),
                       .pool = pool};
    for (int i = 0; i < ACL_COUNT(built_in); i++) {
        add_module(server, built_in[i]);
    }
    if (file) {
        read_envvars(server);
        read_files(server, file, NULL);
    }
    return server;
}

const char *acl_server_htaccess_path(const acl_server_t *server,
                                     const char *folder)
{
    const acl_directive_t *name =
        acl_server_setting(server, NULL, "AccessFileName", NULL);

    return apr_pstrcat(server->pool, folder, "/",
                       name ? acl_directive_word(name, 0) : ".htaccess", NULL);
}

apr_array_header_t *acl_server_read_htaccess(const acl_server_t *server,
                                             const char *folder)
{
    apr_pool_t *pool = server->pool;
    const char *file = acl_server_htaccess_path(server, folder);
    acl_directive_t *section = apr_palloc(pool, sizeof(*section));
    acl_server_t apart = *server;
    struct stat status;

    *section = (acl_directive_t){
        .name = "<Directory", .words = acl_array_make(pool), .place = file};
    acl_array_add(section->words, folder);
    apart.directives = acl_array_make(pool);
    /* Whoever writes the site may have made it a pipe, which would block. */
    if (stat(file, &status) == 0 && S_ISREG(status.st_mode)) {
        read_files(&apart, file, section);
    }
    else if (lstat(file, &status) == 0
             || (errno != ENOENT && errno != ENOTDIR)) {
        acl_array_add(
            server->faults,
            apr_psprintf(pool, "%s is not a file that can be read", file));
    }
    return apart.directives;
}
