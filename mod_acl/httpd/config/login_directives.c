#include "httpd/config/login.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "httpd/config/directives.h"
#include "util/name.h"
#include "util/path.h"
#include "web/i18n/languages.h"
#include "web/mail/mailer.h"

static acl_login_conf_t *conf_of(const cmd_parms *cmd)
{
    return &acl_server_conf_of(cmd->server)->login;
}

static int is_off(const char *text)
{
    return ap_cstr_casecmp(text, "Off") == 0;
}

/* Adds ITEM to *LIST. A NULL ITEM only makes the list exist, for "Off". */
static void append(const apr_array_header_t **list, const char *item,
                   apr_pool_t *pool)
{
    apr_array_header_t *longer =
        *list ? apr_array_copy(pool, *list) : acl_array_make(pool);

    if (item) {
        acl_array_add(longer, item);
    }
    *list = longer;
}

/* TEXT as a browser writes an HTTPS origin, or NULL if it is none. */
static const char *https_origin(const char *text, apr_pool_t *pool)
{
    const char *origin =
        acl_directive_read_origin(acl_name_fold(text, pool), pool);
    const char *port = origin ? strrchr(origin, ':') : NULL;

    if (!origin || !apr_cstr_skip_prefix(origin, "https://")) {
        return NULL;
    }
    return strcmp(port, ":443") == 0
               ? apr_pstrmemdup(pool, origin, (apr_size_t)(port - origin))
               : origin;
}

const char *acl_login_set_time(cmd_parms *cmd, void *section, const char *text)
{
    int *slot = acl_directive_host_slot(cmd);

    (void)section;
    *slot = 0;
    return is_off(text) ? NULL : acl_directive_read_duration(slot, cmd, text);
}

const char *acl_login_set_second_factor(cmd_parms *cmd, void *section,
                                        const char *text)
{
    (void)section;
    conf_of(cmd)->defer_factor = ap_cstr_casecmp(text, "WhenNeeded") == 0;
    return conf_of(cmd)->defer_factor || ap_cstr_casecmp(text, "Always") == 0
               ? NULL
               : acl_directive_complain(cmd, text, "Always or WhenNeeded");
}

const char *acl_login_set_host(cmd_parms *cmd, void *section, const char *text)
{
    (void)section;
    conf_of(cmd)->host = is_off(text) ? "" : https_origin(text, cmd->pool);
    return conf_of(cmd)->host
               ? NULL
               : acl_directive_complain(
                   cmd, text,
                   "Off or an HTTPS origin such as https://login.example");
}

const char *acl_login_add_receiver(cmd_parms *cmd, void *section,
                                   const char *text)
{
    const char *origin = https_origin(text, cmd->pool);

    (void)section;
    append(&conf_of(cmd)->receivers, origin, cmd->pool);
    return origin
               ? NULL
               : acl_directive_complain(
                   cmd, text, "an HTTPS origin such as https://wiki.example");
}

const char *acl_login_add_framer(cmd_parms *cmd, void *section,
                                 const char *text)
{
    const char *origin = acl_directive_read_origin(text, cmd->pool);

    (void)section;
    append(&conf_of(cmd)->framed_by, origin, cmd->pool);
    return origin || is_off(text)
               ? NULL
               : acl_directive_complain(
                   cmd, text,
                   "Off or an origin such as https://portal.example");
}

const char *acl_login_add_request_path(cmd_parms *cmd, void *section,
                                       const char *text)
{
    const char *path = ap_cstr_casecmp(text, "On") == 0 ? "/" : NULL;

    (void)section;
    if (!path && !is_off(text) && acl_path_canonical(&path, text, cmd->pool)) {
        return acl_directive_complain(cmd, text,
                                      "On, Off or a path such as /projects");
    }
    append(&conf_of(cmd)->request_paths, path, cmd->pool);
    return NULL;
}

const char *acl_login_set_passkeys(cmd_parms *cmd, void *section,
                                   const char *text)
{
    const char *word = acl_name_fold(text, cmd->pool);

    (void)section;
    conf_of(cmd)->passkeys = is_off(text) ? "" : word;
    return is_off(text) || strcmp(word, "on") == 0
                   || (strchr(word, '.')
                       && !word[strspn(
                           word, "abcdefghijklmnopqrstuvwxyz0123456789-.")])
               ? NULL
               : acl_directive_complain(
                   cmd, text, "On, Off or a domain such as example.org");
}

const char *acl_login_set_mailer(cmd_parms *cmd, void *section,
                                 const char *program, const char *timeout)
{
    acl_login_conf_t *conf = conf_of(cmd);

    (void)section;
    conf->mail_program = is_off(program) ? "" : program;
    if (!is_off(program) && *program != '/') {
        return acl_directive_complain(
            cmd, program,
            "Off or a program's full path, such as /usr/sbin/sendmail");
    }
    return timeout
               ? acl_directive_read_duration(&conf->mail_timeout, cmd, timeout)
               : NULL;
}

const char *acl_login_set_mail_from(cmd_parms *cmd, void *section,
                                    const char *text)
{
    (void)section;
    conf_of(cmd)->mail_from = text;
    return acl_mail_address_is_safe(text)
               ? NULL
               : acl_directive_complain(
                   cmd, text, "a plain address such as help@example.org");
}

const char *acl_login_add_language(cmd_parms *cmd, void *section,
                                   const char *text)
{
    const char *tag = acl_language_tag(text, cmd->pool);

    (void)section;
    append(&conf_of(cmd)->language_tags, tag, cmd->pool);
    return tag ? NULL
               : acl_directive_complain(cmd, text,
                                        "a language such as de or pt-BR");
}

/* The language that the file NAME is called after, or NULL. */
static const char *language_of(const char *name, apr_pool_t *pool)
{
    const char *base = apr_filepath_name_get(name);
    const char *dot = strchr(base, '.');

    return dot && strcmp(dot, ".po") == 0 ? acl_language_tag(
               apr_pstrmemdup(pool, base, (apr_size_t)(dot - base)), pool)
                                          : NULL;
}

const char *acl_login_add_catalogue(cmd_parms *cmd, void *section,
                                    const char *text)
{
    const char *tag = language_of(text, cmd->pool);
    acl_login_conf_t *conf = conf_of(cmd);
    const acl_error_t *error = NULL;
    acl_catalogue_t *catalogue;
    const char *content;
    const char *fault;
    apr_size_t size;

    (void)section;
    if (!tag) {
        return acl_directive_complain(
            cmd, text,
            "a file that is named after its language, such as pt_BR.po");
    }
    fault = acl_directive_read_file(&content, &size, cmd, text);
    if (!fault && !conf->catalogues) {
        error = acl_languages_built_in(&conf->catalogues, cmd->pool);
    }
    if (fault || error) {
        return fault ? fault : error->message;
    }
    catalogue = acl_languages_find(conf->catalogues, tag);
    if (!catalogue) {
        catalogue = acl_catalogue_make(tag, cmd->pool);
        acl_array_add(conf->catalogues, catalogue);
    }
    error = acl_catalogue_read_po(catalogue, content, size, cmd->pool);
    return error ? apr_psprintf(cmd->pool, "%s: %s:%s", cmd->cmd->name, text,
                                error->message)
                 : NULL;
}
