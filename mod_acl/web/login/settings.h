/* What the directives say about the login pages of one host. The durations
 * that sessions follow are in authn/request.h. */
#ifndef ACL_WEB_LOGIN_SETTINGS_H
#define ACL_WEB_LOGIN_SETTINGS_H

#include <apr_tables.h>

/* Each pointer is NULL where its feature is off. Origins are in lower case, and
 * have no default port. */
typedef struct acl_login_settings_t {
    const apr_array_header_t *languages; /* see web/i18n/languages.h */
    const char *host; /* the origin where people log in instead of here */
    /* The origins (strings) that may receive a login from this host. */
    const apr_array_header_t *receivers;
    const char *framed_by; /* origins that may frame the pages, with blanks */
    const char *passkey_domain; /* WebAuthn's RP ID */
    /* The paths (strings) at and below which people may ask for access. */
    const apr_array_header_t *request_paths;
    int may_set_up_factor; /* people may set up an authenticator themselves */
} acl_login_settings_t;

#endif
