#include "httpd/config/require.h"

#include <apr_strings.h>
#include <http_core.h>

#include "util/name.h"

static int is_named(const ap_directive_t *directive, const char *prefix)
{
    return directive
           && ap_cstr_casecmpn(directive->directive, prefix, strlen(prefix))
                  == 0;
}

/* Whether LINE is one that grants when the policy allows. */
static int is_positive(const ap_directive_t *line)
{
    if (!is_named(line, "Require")
        || ap_cstr_casecmpn(line->args, "not", strlen("not")) == 0) {
        return 0;
    }
    while (line && !is_named(line, "<RequireNone")) {
        line = line->parent;
    }
    return !line;
}

/* The <Directory>, <Location> or the like that LINE is in, or NULL. */
static const ap_directive_t *container_of(const ap_directive_t *line)
{
    do {
        line = line->parent;
    } while (is_named(line, "<Require") || is_named(line, "<Limit"));
    return line;
}

/* What AuthMerging says in CONTAINER, or NULL. */
static const char *merging_in(const ap_directive_t *container, apr_pool_t *pool)
{
    const ap_directive_t *line = container ? container->first_child : NULL;
    const char *words;

    while (line && !is_named(line, "AuthMerging")) {
        line = line->next;
    }
    words = line ? line->args : NULL;
    return words ? ap_getword_conf(pool, &words) : NULL;
}

/* Applies the directive NAME with ARGS to SECTION, as if it were written beside
 * the line that CMD is at, but outside any <Limit>. */
static const char *apply_directive(ap_conf_vector_t *section, const char *name,
                                   const char *args, const cmd_parms *cmd)
{
    ap_directive_t line = {.directive = name,
                           .args = args,
                           .parent = cmd->directive->parent,
                           .filename = cmd->directive->filename,
                           .line_num = cmd->directive->line_num};
    cmd_parms copy = *cmd;

    copy.limited = -1;
    return ap_walk_config(&line, &copy, section);
}

/* Makes the `grant_all` section of the host that CMD is in. */
static const char *make_grant_all(const cmd_parms *cmd)
{
    ap_conf_vector_t *section = ap_create_per_dir_config(cmd->pool);
    const char *fault = apply_directive(section, "AuthMerging", "And", cmd);

    acl_server_conf_of(cmd->server)->grant_all = section;
    return fault ? fault
                 : apply_directive(section, "Require", "all granted", cmd);
}

/* httpd lets a later section's `Require` lines replace all earlier ones, which
 * could open what the site had closed. Unless AuthMerging says that this is
 * meant, the earlier lines are kept: all of them if the gate is over the whole
 * host, and otherwise those of <Directory>, <Files> and .htaccess. */
static const char *keep_what_is_closed(acl_dir_conf_t *section, cmd_parms *cmd)
{
    const ap_directive_t *container = container_of(cmd->directive);
    const char *merging = merging_in(container, cmd->temp_pool);

    section->clauses->adds = merging && ap_cstr_casecmp(merging, "And") == 0;
    if (!is_named(container, "<Location") && !is_named(container, "<If")
        && !is_named(container, "<Else")) {
        return NULL;
    }
    if (merging) {
        section->replaces = section->clauses->adds ? ACL_INHERIT : 0;
        return NULL;
    }
    if (strcmp(cmd->path, "/") == 0) {
        section->clauses->adds = 1;
        return apply_directive(cmd->context, "AuthMerging", "And", cmd);
    }
    section->replaces = 1;
    return make_grant_all(cmd);
}

const char *acl_require_parse(cmd_parms *cmd, const char *line,
                              const void **parsed)
{
    acl_requirement_t *requirement =
        apr_pcalloc(cmd->pool, sizeof(*requirement));
    acl_dir_conf_t *section = ap_set_config_vectors(
        cmd->server, cmd->context, cmd->path, &acl_module, cmd->pool);

    if (*line) {
        const acl_error_t *fault;

        requirement->action = ap_getword_conf(cmd->pool, &line);
        fault = acl_name_check("action", requirement->action, cmd->pool);
        if (fault || *line) {
            return apr_pstrcat(cmd->pool, "Require acl: ",
                               fault ? fault->message : "takes one action",
                               NULL);
        }
    }
    requirement->methods = cmd->limited;
    *parsed = requirement;
    section->has_require = 1;

    /* A .htaccess file is read while requests run, and must not change what
     * AclMandatory applies. */
    if (ap_check_cmd_context(cmd, NOT_IN_HTACCESS)) {
        return NULL;
    }
    acl_server_conf_need_store(cmd);
    if (!is_positive(cmd->directive)) {
        return NULL;
    }
    if (!section->clauses) {
        section->clauses = apr_pcalloc(cmd->pool, sizeof(*section->clauses));
    }
    requirement->next = section->clauses->lines;
    section->clauses->lines = requirement;
    return keep_what_is_closed(section, cmd);
}
