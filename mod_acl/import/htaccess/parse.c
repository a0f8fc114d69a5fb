/* Turns the directives of one .htaccess file into configurations. */
#include "import/htaccess/config.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/words.h"

enum { ALL_METHODS = (1 << ACL_HT_METHODS) - 1, MOST_NESTED = 32 };

/* Where a directive stands. */
typedef struct context_t {
    acl_ht_config_t *config;
    acl_ht_rule_t *container; /* the innermost <Require...>, or NULL */
    int limited;
    int depth;
    const acl_directive_t *obstacle; /* a section such as <If> around it */
} context_t;

typedef struct parser_t {
    acl_ht_file_t *file;
    const apr_array_header_t *directives;
    int next;
    apr_pool_t *pool;
} parser_t;

static void untranslated(parser_t *parser, const acl_directive_t *line,
                         const char *what)
{
    acl_array_add(parser->file->faults,
                  apr_psprintf(parser->pool,
                               "%s: a policy cannot say \"%s\", so whoever "
                               "depends on it is refused",
                               line->place, what));
}

/* httpd answers 500 in the whole folder for a line that it cannot read. */
static void invalid(parser_t *parser, const acl_directive_t *line,
                    const char *why)
{
    parser->file->config.is_broken = 1;
    acl_array_add(
        parser->file->faults,
        apr_psprintf(parser->pool,
                     "%s: %s %s, so the folder and all below it stay closed",
                     line->place, line->name + (*line->name == '<'), why));
}

static acl_ht_rule_t *make_rule(acl_ht_kind_t kind, int limited,
                                apr_pool_t *pool)
{
    acl_ht_rule_t *rule = apr_palloc(pool, sizeof(*rule));

    *rule = (acl_ht_rule_t){
        .kind = kind, .limited = limited, .items = acl_array_make(pool)};
    return rule;
}

acl_ht_config_t acl_ht_config_open(apr_pool_t *pool)
{
    acl_ht_config_t config = {.require =
                                  make_rule(ACL_HT_ANY, ALL_METHODS, pool)};
    acl_ht_rule_t *all = make_rule(ACL_HT_METHOD, ALL_METHODS, pool);

    all->methods = ALL_METHODS;
    acl_array_add(config.require->items, all);
    return config;
}

/* The set of the methods that LINE names from its word FIRST on. */
static int methods_of(const acl_directive_t *line, int first)
{
    static const char *const names[ACL_HT_METHODS] = {"GET", "POST", "PUT",
                                                      "DELETE"};
    int methods = 0;

    for (int i = first; i < line->words->nelts; i++) {
        const char *word = acl_directive_word(line, i);

        for (int method = 0; method < ACL_HT_METHODS; method++) {
            methods |=
                !strcmp(strcmp(word, "HEAD") ? word : "GET", names[method])
                << method;
        }
    }
    return methods;
}

/* Adds the range TEXT to RULE, and returns whether it is one. Unlike a policy,
 * httpd takes no patterns, and ignores the bits beyond a prefix. */
static int add_range(acl_ht_rule_t *rule, const char *text, apr_pool_t *pool)
{
    const char *length = strchr(text, '/');
    acl_range_t *range = apr_palloc(pool, sizeof(*range));
    acl_address_t base = {0};

    if (strpbrk(text, "*-")) {
        return 0;
    }
    if (length) {
        if (acl_address_parse(
                &base, apr_pstrmemdup(pool, text, (apr_size_t)(length - text)),
                pool)
            || strcmp(length, "/0") == 0) {
            return 0;
        }
        text = apr_pstrcat(
            pool, base.family == ACL_IPV4 ? "0.0.0.0" : "::", length, NULL);
    }
    if (acl_range_parse(range, text, pool)) {
        return 0;
    }
    for (apr_size_t i = 0; length && i < sizeof(base.bytes); i++) {
        range->first.bytes[i] =
            base.bytes[i] & (unsigned char)~range->last.bytes[i];
        range->last.bytes[i] |= base.bytes[i];
    }
    acl_array_add(rule->items, range);
    return 1;
}

/* Require */

static void add_requirement(parser_t *parser, const context_t *context,
                            const acl_directive_t *line,
                            const acl_ht_rule_t *rule)
{
    acl_ht_rule_t *container = context->container;

    if (!container && !context->config->require) {
        context->config->require = make_rule(ACL_HT_ANY, 0, parser->pool);
    }
    container = container ? container : context->config->require;
    if (rule->negated && container->kind == ACL_HT_ANY) {
        invalid(parser, line,
                "is negative, and httpd allows that only within <RequireAll>");
    }
    container->limited |= rule->limited;
    acl_array_add(container->items, rule);
}

static void read_names(parser_t *parser, acl_ht_rule_t *rule,
                       const acl_directive_t *line, int first)
{
    for (int i = first; i < line->words->nelts; i++) {
        const char *name = acl_directive_word(line, i);

        if (strstr(name, "%{")) {
            rule->kind = ACL_HT_UNKNOWN;
        }
        acl_array_add(rule->items, rule->kind == ACL_HT_GROUP
                                       ? acl_name_fold(name, parser->pool)
                                       : name);
    }
}

static void read_require(parser_t *parser, const context_t *context,
                         const acl_directive_t *line)
{
    acl_ht_rule_t *rule =
        make_rule(ACL_HT_UNKNOWN, context->limited, parser->pool);
    int at = rule->negated = acl_word_is(acl_directive_word(line, 0), "not");
    const char *provider = acl_directive_word(line, at++);
    const char *argument = acl_directive_word(line, at);
    int is_valid = 1;

    if (!strcmp(provider, "all")) {
        rule->kind = ACL_HT_METHOD;
        rule->methods = acl_word_is(argument, "granted") ? ALL_METHODS : 0;
        is_valid = line->words->nelts == at + 1
                   && (rule->methods || acl_word_is(argument, "denied"));
    }
    else if (!strcmp(provider, "method")) {
        rule->kind = ACL_HT_METHOD;
        rule->methods = methods_of(line, at);
        context->config->named_methods = ALL_METHODS;
    }
    else if (!strcmp(provider, "ip")) {
        rule->kind = ACL_HT_ADDRESS;
        do {
            is_valid &=
                add_range(rule, acl_directive_word(line, at), parser->pool);
        } while (++at < line->words->nelts);
    }
    else if (!strcmp(provider, "local")) {
        rule->kind = ACL_HT_ADDRESS;
        add_range(rule, "127.0.0.0/8", parser->pool);
        add_range(rule, "::1", parser->pool);
    }
    else if (!strcmp(provider, "valid-user")) {
        rule->kind = ACL_HT_VALID_USER;
    }
    else if (!strcmp(provider, "user") || !strcmp(provider, "group")) {
        rule->kind = *provider == 'u' ? ACL_HT_USER : ACL_HT_GROUP;
        read_names(parser, rule, line, at);
    }
    if (!is_valid) {
        invalid(parser, line, "has an argument that httpd refuses");
    }
    if (rule->kind == ACL_HT_UNKNOWN) {
        untranslated(
            parser, line,
            apr_pstrcat(parser->pool, "Require ",
                        apr_array_pstrcat(parser->pool, line->words, ' '),
                        NULL));
    }
    add_requirement(parser, context, line, rule);
}

static void read_merging(parser_t *parser, const context_t *context,
                         const acl_directive_t *line)
{
    const char *word = acl_directive_word(line, 0);

    context->config->merging = word;
    if (!acl_word_is(word, "Off") && !acl_word_is(word, "And")
        && !acl_word_is(word, "Or")) {
        invalid(parser, line, "must be Off, And or Or");
    }
}

/* Order, Allow, Deny and Satisfy */

static acl_ht_compat_t *compat_of(const context_t *context, apr_pool_t *pool)
{
    if (!context->config->compat) {
        const acl_ht_compat_t empty = {.allows = acl_array_make(pool),
                                       .denies = acl_array_make(pool)};

        context->config->compat = apr_pmemdup(pool, &empty, sizeof(empty));
    }
    return context->config->compat;
}

static void read_order_or_satisfy(parser_t *parser, const context_t *context,
                                  const acl_directive_t *line)
{
    acl_ht_compat_t *compat = compat_of(context, parser->pool);
    const char *word = acl_directive_word(line, 0);
    int is_order = acl_word_is(line->name, "Order");
    int *methods = is_order ? &compat->closed_by_default : &compat->satisfy_any;
    int is_set = is_order ? acl_word_is(word, "allow,deny")
                                || acl_word_is(word, "mutual-failure")
                          : acl_word_is(word, "any");

    if (line->words->nelts != 1
        || !(is_set || acl_word_is(word, is_order ? "deny,allow" : "all"))) {
        invalid(parser, line, "has an argument that httpd refuses");
    }
    *methods =
        is_set ? *methods | context->limited : *methods & ~context->limited;
}

static void read_allow_or_deny(parser_t *parser, const context_t *context,
                               const acl_directive_t *line)
{
    apr_pool_t *pool = parser->pool;
    acl_ht_compat_t *compat = compat_of(context, pool);

    if (line->words->nelts < 2
        || !acl_word_is(acl_directive_word(line, 0), "from")) {
        invalid(parser, line, "lacks \"from\" and an address");
    }
    for (int i = 1; i < line->words->nelts; i++) {
        acl_ht_rule_t *rule = make_rule(ACL_HT_ADDRESS, context->limited, pool);
        const char *word = acl_directive_word(line, i);

        if (acl_word_is(word, "all")) {
            rule->kind = ACL_HT_METHOD;
            rule->methods = ALL_METHODS;
        }
        else if (acl_word_is(word, "localhost")) {
            add_range(rule, "127.0.0.1", pool);
            add_range(rule, "::1", pool);
        }
        else if (!add_range(rule, word, pool)) {
            rule->kind = ACL_HT_UNKNOWN;
            if (strpbrk(word, "/#") || !word[strspn(word, "0123456789.")]) {
                invalid(parser, line, "has an argument that httpd refuses");
                return;
            }
            untranslated(parser, line,
                         apr_psprintf(pool, "%s from %s", line->name, word));
        }
        acl_array_add(acl_word_is(line->name, "Allow") ? compat->allows
                                                       : compat->denies,
                      rule);
    }
}

/* Authentication */

static void read_setting(parser_t *parser, const context_t *context,
                         const acl_directive_t *line)
{
    acl_ht_config_t *config = context->config;
    const char *word = acl_directive_word(line, 0);
    int is_known = 1;

    if (acl_word_is(line->name, "AuthType")) {
        config->auth_type = line;
        is_known = acl_word_is(word, "Basic") || acl_word_is(word, "None");
    }
    else if (acl_word_is(line->name, "AuthBasicProvider")) {
        config->provider = line;
        is_known = line->words->nelts == 1 && !strcmp(word, "file");
    }
    else {
        *(acl_word_is(line->name, "AuthName")       ? &config->auth_name
          : acl_word_is(line->name, "AuthUserFile") ? &config->user_file
                                                    : &config->group_file) =
            line;
    }
    if (!is_known) {
        untranslated(
            parser, line,
            apr_psprintf(parser->pool, "%s %s", line->name,
                         apr_array_pstrcat(parser->pool, line->words, ' ')));
    }
}

/* The structure of the file */

static const struct {
    const char *name;
    void (*read)(parser_t *parser, const context_t *context,
                 const acl_directive_t *line);
} readers[] = {
    {"Require", read_require},           {"AuthMerging", read_merging},
    {"Order", read_order_or_satisfy},    {"Satisfy", read_order_or_satisfy},
    {"Allow", read_allow_or_deny},       {"Deny", read_allow_or_deny},
    {"AuthType", read_setting},          {"AuthName", read_setting},
    {"AuthBasicProvider", read_setting}, {"AuthUserFile", read_setting},
    {"AuthGroupFile", read_setting},
};

/* Returns whether LINE, which is no section, bears on access. */
static int read_directive(parser_t *parser, const context_t *context,
                          const acl_directive_t *line)
{
    /* A no-break space, for one, joins a directive to its argument. */
    for (const char *at = line->name; *at; at++) {
        if (!apr_isascii(*at) || apr_iscntrl(*at)) {
            invalid(parser, line, "is not the name of a directive");
            return 1;
        }
    }
    for (int i = 0; i < ACL_COUNT(readers); i++) {
        int distance = acl_name_distance(line->name, readers[i].name);

        if (distance == 0 && !context->obstacle) {
            readers[i].read(parser, context, line);
        }
        else if (distance == 0) {
            invalid(parser, line,
                    apr_psprintf(parser->pool,
                                 "stands in %s>, which a policy cannot say",
                                 context->obstacle->name));
        }
        else if (distance == 1) {
            invalid(parser, line,
                    apr_psprintf(parser->pool, "looks like a misspelt %s",
                                 readers[i].name));
        }
        if (distance <= 1) {
            return 1;
        }
    }
    return 0;
}

static int read_children(parser_t *parser, const context_t *context,
                         const acl_directive_t *section);

/* Returns whether anything in SECTION bears on access. */
static int read_section(parser_t *parser, context_t inner,
                        const acl_directive_t *section)
{
    const context_t outer = inner;
    const char *name = section->name;
    acl_ht_files_t *files = NULL;
    int matters;

    if (acl_word_is(name, "<Limit") || acl_word_is(name, "<LimitExcept")) {
        inner.limited &= methods_of(section, 0)
                         ^ (acl_word_is(name, "<Limit") ? 0 : ALL_METHODS);
        inner.config->named_methods |= inner.limited;
    }
    else if (acl_word_is(name, "<RequireAll")
             || acl_word_is(name, "<RequireAny")
             || acl_word_is(name, "<RequireNone")) {
        inner.container = make_rule(
            acl_word_is(name, "<RequireAll") ? ACL_HT_ALL : ACL_HT_ANY, 0,
            parser->pool);
        inner.container->negated = acl_word_is(name, "<RequireNone");
    }
    else if ((acl_word_is(name, "<Files") || acl_word_is(name, "<FilesMatch"))
             && inner.depth == 0) {
        files = apr_pcalloc(parser->pool, sizeof(*files));
        files->section = section;
        inner.config = &files->config;
    }
    else {
        inner.obstacle = section;
    }
    if (++inner.depth > MOST_NESTED) {
        invalid(parser, section, "is nested too deeply");
        parser->next = parser->directives->nelts;
    }
    matters = read_children(parser, &inner, section);
    if (inner.container != outer.container) {
        add_requirement(parser, &outer, section, inner.container);
        if (!matters) {
            invalid(parser, section, "is empty");
        }
    }
    if (files && matters) {
        acl_array_add(parser->file->sections, files);
    }
    return matters;
}

/* Reads the directives of SECTION, and returns whether any bears on access. */
static int read_children(parser_t *parser, const context_t *context,
                         const acl_directive_t *section)
{
    acl_ht_file_t *file = parser->file;
    int matters = 0;

    while (parser->next < parser->directives->nelts) {
        const acl_directive_t *line =
            acl_array_at(parser->directives, parser->next);
        int others = file->other_lines;
        int used;

        if (line->section != section) {
            break;
        }
        parser->next++;
        used = *line->name == '<' ? read_section(parser, *context, line)
                                  : read_directive(parser, context, line);
        matters |= used;
        file->other_lines += !used;
        /* A section that holds other directives too has to stay. */
        if (file->other_lines == others) {
            acl_array_add(file->lines, line);
        }
    }
    return matters;
}

acl_ht_file_t *acl_ht_file_read(const acl_server_t *server, const char *folder,
                                apr_pool_t *pool)
{
    acl_ht_file_t *file = apr_palloc(pool, sizeof(*file));
    const context_t context = {.config = &file->config, .limited = ALL_METHODS};
    int known_faults = server->faults->nelts;
    parser_t parser = {file, acl_server_read_htaccess(server, folder), 0, pool};

    *file = (acl_ht_file_t){.sections = acl_array_make(pool),
                            .lines = acl_array_make(pool),
                            .faults = acl_array_make(pool)};
    if (server->faults->nelts > known_faults) {
        file->config.is_broken = 1;
        acl_array_add(
            file->faults,
            apr_psprintf(
                pool, "%s, so the folder and all below it stay closed",
                (const char *)acl_array_at(server->faults, known_faults)));
    }
    else if (parser.directives->nelts) {
        const acl_directive_t *first = acl_array_at(parser.directives, 0);

        read_children(&parser, &context, first->section);
    }
    return file;
}
