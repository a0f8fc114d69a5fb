#include "web/asset.h"

#include "util/array.h"

#include "assets.inc"

static const char *const content_types[][2] = {
    {".html", ACL_WEB_HTML},
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".json", "application/json"},
    {".svg", "image/svg+xml"},
};

static const char *content_type_of(const char *name)
{
    const char *extension = strrchr(name, '.');

    for (int i = 0; extension && i < ACL_COUNT(content_types); i++) {
        if (strcmp(extension, content_types[i][0]) == 0) {
            return content_types[i][1];
        }
    }
    return "application/octet-stream";
}

const acl_asset_t *acl_asset_find(const char *name)
{
    for (int i = 0; i < ACL_COUNT(assets); i++) {
        if (strcmp(assets[i].name, name) == 0) {
            return &assets[i];
        }
    }
    return NULL;
}

/* The closing quote is left out, since mod_deflate puts "-gzip" before it. */
static int client_has(const acl_web_request_t *request, const char *etag)
{
    const char *held = apr_table_get(request->headers, "If-None-Match");

    return held && memmem(held, strlen(held), etag, strlen(etag) - 1);
}

acl_error_t *acl_asset_send(acl_web_response_t *response,
                            const acl_web_request_t *request, const char *name)
{
    const acl_asset_t *asset = acl_asset_find(name);

    if (!asset) {
        return acl_error(request->pool, ACL_ERR_NOT_FOUND,
                         "there is no such page");
    }
    apr_table_setn(response->headers, "Cache-Control", "no-cache");
    apr_table_setn(response->headers, "ETag", asset->etag);
    if (client_has(request, asset->etag)) {
        response->status = 304;
        return NULL;
    }
    response->content_type = content_type_of(name);
    response->body = asset->text;
    response->body_size = asset->size;
    return NULL;
}
