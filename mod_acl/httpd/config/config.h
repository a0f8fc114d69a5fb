/* The module's configuration, for a virtual host and for a section such as
 * <Location>. */
#ifndef ACL_HTTPD_CONFIG_CONFIG_H
#define ACL_HTTPD_CONFIG_CONFIG_H

#include <httpd.h>
#include <http_config.h>

#include "authn/request.h"
#include "httpd/config/login.h"

/* The one symbol that the shared object exports. */
extern module __attribute__((visibility("default"))) acl_module;

/* The value of a number or switch that no directive has set. */
enum { ACL_INHERIT = -1 };

/* For functions that make MERGED out of OUTER and INNER. */
#define ACL_INHERIT_NUMBER(member)                                             \
    (merged->member =                                                          \
         inner->member != ACL_INHERIT ? inner->member : outer->member)
#define ACL_INHERIT_POINTER(member)                                            \
    (merged->member = inner->member ? inner->member : outer->member)

/* The settings of a virtual host. After acl_server_conf_complete(), each of
 * them that no directive has set has its default. */
typedef struct acl_server_conf_t {
    /* The store's file or URI; NULL turns the module off. */
    const char *location;
    int staleness_millis;
    const char *prefix;
    int console;
    /* The origin of a console on another host, or NULL. */
    const char *console_origin;
    /* The site that this host's console manages, or NULL. */
    const char *site_origin;
    const char *login_page;   /* the operator's template, or NULL */
    const char *refusal_page; /* the operator's template, or NULL */
    acl_account_settings_t account;
    acl_login_conf_t login;
    /* The first directive here that is useless without a store, or NULL. */
    const ap_directive_t *needs_store;
    /* A section that says `AuthMerging And` and `Require all granted`. It is
     * NULL unless some section of this host has `replaces` set. */
    ap_conf_vector_t *grant_all;
    struct acl_open_store_t *site; /* the open store; NULL in the parent */
} acl_server_conf_t;

/* One `Require acl` line. */
typedef struct acl_requirement_t {
    const char *action;  /* NULL if the request's method decides */
    apr_int64_t methods; /* the methods that <Limit> applies it to */
    const struct acl_requirement_t *next;
} acl_requirement_t;

/* The `Require acl` lines of one section, of which one must pass. */
typedef struct acl_clause_t {
    const acl_requirement_t *lines;
    int adds; /* `AuthMerging And` adds them to the outer sections' lines */
    /* The next outer clause that must pass, or NULL. */
    struct acl_clause_t *also;
} acl_clause_t;

/* One AclGroupsFrom line. */
typedef struct acl_group_source_t {
    const char *variable;
    const char *separator;
    const ap_regex_t *pattern; /* its first capture is the name; may be NULL */
    const struct acl_group_source_t *next;
} acl_group_source_t;

typedef enum {
    ACL_MANDATORY_OFF,
    ACL_MANDATORY_WITH_STORE, /* `On` outside all sections and hosts */
    ACL_MANDATORY_ON
} acl_mandatory_t;

typedef enum {
    ACL_PREFLIGHT_JUDGE,
    ACL_PREFLIGHT_ANSWER,
    ACL_PREFLIGHT_PASS
} acl_preflight_t;

/* The settings of a section. A switch that no directive has set is ACL_INHERIT
 * and counts as off, so test switches with `> 0`. */
typedef struct acl_dir_conf_t {
    int mandatory; /* acl_mandatory_t */
    int observe;
    int preflight; /* acl_preflight_t */
    int force_authn;
    int identity_headers;
    int ticket;
    int encoded_slashes;
    int webdav;
    int has_require; /* `Require acl` stands here or in an outer section */
    /* `Require acl` stands in a <Location> without AuthMerging, so that httpd
     * drops the `Require` lines of <Directory>, <Files> and .htaccess. */
    int replaces;
    apr_off_t body_limit;
    /* What AclMandatory applies; none are from .htaccess. */
    acl_clause_t *clauses;
    const acl_group_source_t *group_sources;
} acl_dir_conf_t;

static inline acl_server_conf_t *acl_server_conf_of(const server_rec *s)
{
    return ap_get_module_config(s->module_config, &acl_module);
}

static inline const acl_dir_conf_t *acl_dir_conf_of(const request_rec *r)
{
    return ap_get_module_config(r->per_dir_config, &acl_module);
}

void *acl_server_conf_create(apr_pool_t *pool, server_rec *s);
void *acl_server_conf_merge(apr_pool_t *pool, void *outer, void *inner);
void *acl_dir_conf_create(apr_pool_t *pool, char *path);
void *acl_dir_conf_merge(apr_pool_t *pool, void *outer, void *inner);

/* Notes that the directive which CMD is at needs an AclStore. */
void acl_server_conf_need_store(const cmd_parms *cmd);

/* Gives each setting of HOST that is still unset its default. */
void acl_server_conf_complete(acl_server_conf_t *host);

#endif
