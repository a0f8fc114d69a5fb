/* The files that are built into the module: see scripts/mk/assets.mk. */
#ifndef ACL_WEB_ASSET_H
#define ACL_WEB_ASSET_H

#include "web/http.h"

typedef struct acl_asset_t {
    const char *name; /* below mod_acl/web/, as "assets/style.css" */
    const char *text; /* with a NUL after its SIZE bytes */
    apr_size_t size;
    const char *etag;
} acl_asset_t;

/* NULL if there is none. */
const acl_asset_t *acl_asset_find(const char *name);

/* Answers with the asset NAME, or with 304 if the client has it. */
acl_error_t *acl_asset_send(acl_web_response_t *response,
                            const acl_web_request_t *request, const char *name);

#endif
