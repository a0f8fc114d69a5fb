#include "httpd/config/directives.h"

#include <apr_lib.h>
#include <apr_strings.h>
#include <http_core.h>

#include "util/array.h"
#include "util/path.h"
#include "web/template.h"

#define IN_ANY_SECTION (RSRC_CONF | ACCESS_CONF)
/* httpd hands a directive the offset of its member as a pointer. */
/* NOLINTBEGIN(performance-no-int-to-ptr) */
#define HOST_SLOT(member) ((void *)APR_OFFSETOF(acl_server_conf_t, member))
#define SECTION_SLOT(member) ((void *)APR_OFFSETOF(acl_dir_conf_t, member))
/* NOLINTEND(performance-no-int-to-ptr) */
#define LETTERS_AND_DIGITS                                                     \
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

enum {
    MAX_DURATION_DAYS = 3650,
    MAX_STALENESS_SECONDS = 3600,
    MAX_ATTEMPTS = 1000000,
    MAX_FILE_BYTES = 1024 * 1024
};

const char *acl_directive_complain(cmd_parms *cmd, const char *text,
                                   const char *wanted)
{
    return apr_psprintf(cmd->pool, "%s: \"%s\" is not %s", cmd->cmd->name, text,
                        wanted);
}

static int consists_of(const char *text, const char *characters)
{
    return *text && !text[strspn(text, characters)];
}

void *acl_directive_host_slot(cmd_parms *cmd)
{
    return (char *)acl_server_conf_of(cmd->server) + (apr_size_t)cmd->info;
}

/* Quantities */

typedef struct unit_t {
    const char *suffix;
    apr_int64_t factor;
} unit_t;

static const unit_t no_units[] = {{"", 1}, {NULL, 0}};
static const unit_t second_units[] = {{"", 1},     {"s", 1},    {"m", 60},
                                      {"min", 60}, {"h", 3600}, {"d", 86400},
                                      {NULL, 0}};
static const unit_t milli_units[] = {
    {"", 1000}, {"s", 1000}, {"ms", 1}, {NULL, 0}};
static const unit_t byte_units[] = {
    {"", 1}, {"K", 1 << 10}, {"M", 1 << 20}, {"G", 1 << 30}, {NULL, 0}};

/* Returns the value of TEXT, which must be from 1 to MOST, or else 0. */
static apr_int64_t read_quantity(const char *text, const unit_t *units,
                                 apr_int64_t most)
{
    char *suffix;
    apr_int64_t number = apr_strtoi64(text, &suffix, 10);

    for (; apr_isdigit(*text) && errno == 0 && units->suffix; units++) {
        if (ap_cstr_casecmp(suffix, units->suffix) == 0) {
            return number <= most / units->factor ? number * units->factor : 0;
        }
    }
    return 0;
}

const char *acl_directive_read_duration(int *seconds, cmd_parms *cmd,
                                        const char *text)
{
    *seconds = (int)read_quantity(text, second_units,
                                  MAX_DURATION_DAYS * ACL_SECONDS_PER_DAY);
    return *seconds
               ? NULL
               : acl_directive_complain(
                   cmd, text, "a time from 1s to 3650d, such as 30min or 12h");
}

/* Directives of a virtual host */

static const char *set_duration(cmd_parms *cmd, void *section, const char *text)
{
    (void)section;
    return acl_directive_read_duration(acl_directive_host_slot(cmd), cmd, text);
}

static const char *set_store(cmd_parms *cmd, void *section, const char *text)
{
    acl_server_conf_t *host = acl_server_conf_of(cmd->server);

    (void)section;
    host->location =
        strstr(text, "://") ? text : ap_server_root_relative(cmd->pool, text);
    return *text && host->location ? NULL : "AclStore: not a file or a URI";
}

static const char *set_staleness(cmd_parms *cmd, void *section,
                                 const char *text)
{
    int millis = (int)read_quantity(text, milli_units,
                                    MAX_STALENESS_SECONDS * APR_INT64_C(1000));

    (void)section;
    acl_server_conf_of(cmd->server)->staleness_millis = millis;
    return millis
               ? NULL
               : acl_directive_complain(cmd, text, "a time from 1ms to 3600s");
}

static const char *set_prefix(cmd_parms *cmd, void *section, const char *text)
{
    const char *prefix;

    (void)section;
    if (!consists_of(text, LETTERS_AND_DIGITS "/_-.~")
        || acl_path_canonical(&prefix, text, cmd->pool) || !prefix[1]) {
        return acl_directive_complain(
            cmd, text, "a path below / of letters, digits and \"_-.~\"");
    }
    acl_server_conf_of(cmd->server)->prefix = prefix;
    return NULL;
}

const char *acl_directive_read_origin(const char *text, apr_pool_t *pool)
{
    apr_uri_t uri;

    if (apr_uri_parse(pool, text, &uri) != APR_SUCCESS || !uri.scheme
        || (strcmp(uri.scheme, "https") != 0 && strcmp(uri.scheme, "http") != 0)
        || !uri.hostinfo
        || !consists_of(uri.hostinfo, LETTERS_AND_DIGITS "-.:[]")
        || (uri.path && strcmp(uri.path, "/") != 0) || uri.query
        || uri.fragment) {
        return NULL;
    }
    return apr_pstrcat(pool, uri.scheme, "://", uri.hostinfo, NULL);
}

static const char *set_console(cmd_parms *cmd, void *section, const char *text,
                               const char *site)
{
    acl_server_conf_t *host = acl_server_conf_of(cmd->server);

    (void)section;
    host->console = ap_cstr_casecmp(text, "On") == 0;
    host->console_origin = acl_directive_read_origin(text, cmd->pool);
    host->site_origin =
        site ? acl_directive_read_origin(site, cmd->pool) : NULL;
    if (site && !(host->console && host->site_origin)) {
        return acl_directive_complain(cmd, site,
                                      "the site's origin, following On");
    }
    if (host->console || host->console_origin) {
        acl_server_conf_need_store(cmd);
        return NULL;
    }
    return ap_cstr_casecmp(text, "Off") == 0
               ? NULL
               : acl_directive_complain(
                   cmd, text,
                   "On, Off or an origin such as https://acl.example");
}

static const char *set_throttle(cmd_parms *cmd, void *section,
                                const char *attempts, const char *window)
{
    acl_account_settings_t *account = &acl_server_conf_of(cmd->server)->account;

    (void)section;
    account->login_attempts =
        (int)read_quantity(attempts, no_units, MAX_ATTEMPTS);
    if (!account->login_attempts) {
        return acl_directive_complain(cmd, attempts,
                                      "a number from 1 to 1000000");
    }
    return acl_directive_read_duration(&account->login_window, cmd, window);
}

static const char *set_cookie(cmd_parms *cmd, void *section, const char *name)
{
    (void)section;
    if (!consists_of(name, LETTERS_AND_DIGITS "_-") || !apr_isalpha(*name)) {
        return acl_directive_complain(
            cmd, name, "a letter followed by letters, digits and \"_-\"");
    }
    acl_server_conf_of(cmd->server)->account.cookie = name;
    return NULL;
}

const char *acl_directive_read_file(const char **content, apr_size_t *size,
                                    cmd_parms *cmd, const char *name)
{
    const char *path = ap_server_root_relative(cmd->temp_pool, name);
    char *text = apr_palloc(cmd->temp_pool, MAX_FILE_BYTES + 1);
    apr_status_t status = APR_EBADPATH;
    apr_file_t *file;

    *size = 0;
    if (path) {
        status = apr_file_open(&file, path, APR_FOPEN_READ, APR_OS_DEFAULT,
                               cmd->temp_pool);
    }
    if (status == APR_SUCCESS) {
        status = apr_file_read_full(file, text, MAX_FILE_BYTES + 1, size);
        apr_file_close(file);
    }
    if (APR_STATUS_IS_EOF(status)) {
        *content = apr_pstrmemdup(cmd->pool, text, *size);
        return NULL;
    }
    status = status == APR_SUCCESS ? APR_FROM_OS_ERROR(EFBIG) : status;
    return apr_psprintf(cmd->pool, "%s: cannot read %s: %pm", cmd->cmd->name,
                        name, &status);
}

static const char *set_page(cmd_parms *cmd, void *section, const char *text)
{
    const char **page = acl_directive_host_slot(cmd);
    apr_size_t size;
    const char *unread = acl_directive_read_file(page, &size, cmd, text);
    const acl_error_t *fault;
    const char *html;

    (void)section;
    if (unread) {
        return unread;
    }
    fault = acl_template_fill(&html, *page, apr_table_make(cmd->temp_pool, 0),
                              NULL, cmd->temp_pool);
    return fault ? apr_psprintf(cmd->pool, "%s: %s: %s", cmd->cmd->name, text,
                                fault->message)
                 : NULL;
}

/* Directives of a section */

static const char *set_mandatory(cmd_parms *cmd, void *config, int on)
{
    acl_dir_conf_t *section = config;
    const char *fault = ap_check_cmd_context(cmd, NOT_IN_LIMIT);

    if (!on) {
        section->mandatory = ACL_MANDATORY_OFF;
    }
    else if (!cmd->path && !cmd->server->is_virtual) {
        section->mandatory = ACL_MANDATORY_WITH_STORE;
    }
    else {
        section->mandatory = ACL_MANDATORY_ON;
        acl_server_conf_need_store(cmd);
    }
    return fault;
}

/* Sets an On/Off directive. It is refused inside <Limit>, which restricts only
 * `Require` lines: the directive would hold for all methods, against what its
 * author meant. */
static const char *set_switch(cmd_parms *cmd, void *section, int on)
{
    const char *fault = ap_check_cmd_context(cmd, NOT_IN_LIMIT);

    return fault ? fault : ap_set_flag_slot(cmd, section, on);
}

static const char *set_preflight(cmd_parms *cmd, void *config, const char *text)
{
    static const char *const names[] = {
        [ACL_PREFLIGHT_JUDGE] = "Off",
        [ACL_PREFLIGHT_ANSWER] = "On",
        [ACL_PREFLIGHT_PASS] = "Application",
    };
    acl_dir_conf_t *section = config;

    for (int i = 0; i < ACL_COUNT(names); i++) {
        if (ap_cstr_casecmp(text, names[i]) == 0) {
            section->preflight = i;
            return NULL;
        }
    }
    return acl_directive_complain(cmd, text, "On, Off or Application");
}

static const char *set_body_limit(cmd_parms *cmd, void *config,
                                  const char *text)
{
    acl_dir_conf_t *section = config;

    section->body_limit = read_quantity(text, byte_units, APR_INT64_MAX);
    return section->body_limit
               ? NULL
               : acl_directive_complain(
                   cmd, text, "a size such as 65536, 512K, 20M or 2G");
}

static const char *add_group_source(cmd_parms *cmd, void *config,
                                    const char *variable, const char *separator,
                                    const char *pattern)
{
    acl_dir_conf_t *section = config;
    acl_group_source_t *source = apr_pcalloc(cmd->pool, sizeof(*source));

    if (ap_cstr_casecmpn(variable, "HTTP_", strlen("HTTP_")) == 0) {
        return acl_directive_complain(cmd, variable,
                                      "safe: clients set such variables");
    }
    if (separator && !*separator) {
        return acl_directive_complain(cmd, separator, "a separator");
    }
    if (pattern) {
        source->pattern = ap_pregcomp(cmd->pool, pattern, AP_REG_EXTENDED);
        if (!source->pattern || source->pattern->re_nsub < 1) {
            return acl_directive_complain(
                cmd, pattern, "a regular expression that captures the name");
        }
    }
    source->variable = variable;
    source->separator = separator ? separator : ",";
    source->next = section->group_sources;
    section->group_sources = source;
    return NULL;
}

const command_rec acl_directives[] = {
    AP_INIT_TAKE1("AclStore", set_store, NULL, RSRC_CONF,
                  "the store: a file, or a postgresql:// URI"),
    AP_INIT_TAKE1("AclStoreStaleness", set_staleness, NULL, RSRC_CONF,
                  "how old the last word from a database server may be"),
    AP_INIT_TAKE1("AclPrefix", set_prefix, NULL, RSRC_CONF,
                  "the URL path of the module's own pages"),
    AP_INIT_TAKE12("AclConsole", set_console, NULL, RSRC_CONF,
                   "On and perhaps the site's origin, Off, or the origin that "
                   "serves the console instead"),
    AP_INIT_TAKE1("AclLoginPage", set_page, HOST_SLOT(login_page), RSRC_CONF,
                  "a template that replaces the login page"),
    AP_INIT_TAKE1("AclRefusalPage", set_page, HOST_SLOT(refusal_page),
                  RSRC_CONF, "a template that replaces the refusal page"),
    AP_INIT_TAKE1("AclSessionIdle", set_duration,
                  HOST_SLOT(account.session_idle), RSRC_CONF,
                  "how long an unused session lasts"),
    AP_INIT_TAKE1("AclSessionLifetime", set_duration,
                  HOST_SLOT(account.session_lifetime), RSRC_CONF,
                  "how long a session lasts at most"),
    AP_INIT_TAKE1("AclRecentLogin", set_duration,
                  HOST_SLOT(account.recent_login), RSRC_CONF,
                  "how long after a login credentials may be changed"),
    AP_INIT_TAKE2("AclLoginThrottle", set_throttle, NULL, RSRC_CONF,
                  "the failed logins that are tolerated, and in what time"),
    AP_INIT_TAKE1("AclCookieName", set_cookie, NULL, RSRC_CONF,
                  "the name of the session cookie"),
    AP_INIT_TAKE1("AclRemember", acl_login_set_time, HOST_SLOT(login.remember),
                  RSRC_CONF, "how long \"stay logged in\" lasts, or Off"),
    AP_INIT_TAKE1("AclSecondFactor", acl_login_set_second_factor, NULL,
                  RSRC_CONF,
                  "Always or WhenNeeded: when a second factor is asked for"),
    AP_INIT_TAKE1("AclTrustBrowser", acl_login_set_time,
                  HOST_SLOT(login.trust_browser), RSRC_CONF,
                  "how long a browser may skip the second factor, or Off"),
    AP_INIT_TAKE1("AclPasskeys", acl_login_set_passkeys, NULL, RSRC_CONF,
                  "On, Off, or the domain that passkeys are for"),
    AP_INIT_TAKE1("AclLoginHost", acl_login_set_host, NULL, RSRC_CONF,
                  "the origin where people log in, or Off"),
    AP_INIT_ITERATE("AclLoginFor", acl_login_add_receiver, NULL, RSRC_CONF,
                    "origins on other servers whose AclLoginHost this is"),
    AP_INIT_ITERATE("AclFramedBy", acl_login_add_framer, NULL, RSRC_CONF,
                    "origins that show this site in a frame, or Off"),
    AP_INIT_TAKE12(
        "AclMailer", acl_login_set_mailer, NULL, RSRC_CONF,
        "a program like sendmail and perhaps its time limit, or Off"),
    AP_INIT_TAKE1("AclMailFrom", acl_login_set_mail_from, NULL, RSRC_CONF,
                  "the address that mails come from"),
    AP_INIT_ITERATE("AclAccessRequests", acl_login_add_request_path, NULL,
                    RSRC_CONF,
                    "On, Off, or the paths where users may ask for access"),
    AP_INIT_ITERATE("AclLanguages", acl_login_add_language, NULL, RSRC_CONF,
                    "the languages that are offered, the usual one first"),
    AP_INIT_ITERATE("AclCatalogue", acl_login_add_catalogue, NULL, RSRC_CONF,
                    "PO files that add or change translations"),
    AP_INIT_FLAG("AclMandatory", set_mandatory, NULL, IN_ANY_SECTION,
                 "whether the policy decides even where Require skips it"),
    AP_INIT_FLAG("AclObserve", set_switch, SECTION_SLOT(observe),
                 IN_ANY_SECTION, "whether refusals are only logged"),
    AP_INIT_TAKE1("AclPreflight", set_preflight, NULL, IN_ANY_SECTION,
                  "On, Off or Application: lets CORS preflights through"),
    AP_INIT_FLAG("AclForceAuthn", set_switch, SECTION_SLOT(force_authn),
                 IN_ANY_SECTION,
                 "whether the AuthType's module runs on public pages too"),
    AP_INIT_TAKE123("AclGroupsFrom", add_group_source, NULL, IN_ANY_SECTION,
                    "a variable that lists the user's groups, its separator, "
                    "and a pattern that captures each name"),
    AP_INIT_FLAG("AclIdentityHeaders", set_switch,
                 SECTION_SLOT(identity_headers), IN_ANY_SECTION,
                 "whether backends get the identity in X-Acl-* headers"),
    AP_INIT_FLAG("AclTicket", set_switch, SECTION_SLOT(ticket), IN_ANY_SECTION,
                 "whether applications get a ticket to ask the API with"),
    AP_INIT_FLAG("AclEncodedSlashes", set_switch, SECTION_SLOT(encoded_slashes),
                 IN_ANY_SECTION, "whether a path may hold an encoded slash"),
    AP_INIT_FLAG("AclWebDAV", set_switch, SECTION_SLOT(webdav), IN_ANY_SECTION,
                 "whether a proxied or scripted handler speaks WebDAV"),
    AP_INIT_TAKE1("AclBodyLimit", set_body_limit, NULL, IN_ANY_SECTION,
                  "the largest request body that routes inspect"),
    {.name = NULL},
};
