#include "cli/doctor/client.h"

#include <apr_cstr.h>
#include <apr_strings.h>
#include <apr_uri.h>
#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>

#include "util/library.h"
#include "util/path.h"
#include "util/words.h"

/* curl.h makes macros of these two, only to count their arguments. */
#undef curl_easy_setopt
#undef curl_easy_getinfo

/* clang-format off */
#define CURL_FUNCTIONS(X)                                                      \
    X(curl_easy_init) X(curl_easy_setopt) X(curl_easy_perform)                 \
    X(curl_easy_getinfo) X(curl_easy_strerror) X(curl_easy_cleanup)
/* clang-format on */
ACL_LIBRARY_TYPE(curl_t, CURL_FUNCTIONS);
static ACL_LIBRARY(curl_t, curl, "libcurl.so.4", CURL_FUNCTIONS);

enum { TIMEOUT_SECONDS = 20, MOST_READ = 256 * 1024 };

typedef struct download_t {
    acl_response_t *response;
    apr_size_t total;
} download_t;

/* A short body is read to its end, which keeps the connection. */
static size_t take_bytes(char *bytes, size_t one, size_t count, void *baton)
{
    download_t *download = baton;
    acl_response_t *response = download->response;
    apr_size_t room = sizeof(response->body) - response->size;
    apr_size_t kept = count < room ? count : room;

    (void)one;
    memcpy(response->body + response->size, bytes, kept);
    response->size += kept;
    download->total += count;
    return download->total > MOST_READ ? 0 : count;
}

static apr_status_t close_client(void *handle)
{
    curl.curl_easy_cleanup(handle);
    return APR_SUCCESS;
}

acl_error_t *acl_client_open(acl_client_t *client, const char *url,
                             const char *ca_file, apr_pool_t *pool)
{
    apr_uri_t parts;

    if (apr_uri_parse(pool, url, &parts) != APR_SUCCESS || !parts.scheme
        || !parts.hostname || parts.user || parts.query
        || !(acl_word_is(parts.scheme, "http")
             || acl_word_is(parts.scheme, "https"))) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "--url takes the site's address without a login or a "
                         "query, such as https://www.example.org/");
    }
    *client = (acl_client_t){
        .origin = apr_uri_unparse(pool, &parts, APR_URI_UNP_OMITPATHINFO),
        .host = parts.hostname,
        .port = parts.port ? parts.port : apr_uri_port_of_scheme(parts.scheme)};
    ACL_TRY(acl_path_parse(&client->path, parts.path ? parts.path : "/", pool));
    ACL_TRY(acl_library_load(&curl.library, pool));
    client->handle = curl.curl_easy_init();
    if (!client->handle) {
        return acl_error(pool, ACL_ERR_SYSTEM, "libcurl did not start");
    }
    apr_pool_cleanup_register(pool, client->handle, close_client,
                              apr_pool_cleanup_null);
    /* Through a proxy, the site would see another address than this one. */
    curl.curl_easy_setopt(client->handle, CURLOPT_PROXY, "");
    curl.curl_easy_setopt(client->handle, CURLOPT_PATH_AS_IS, 1L);
    curl.curl_easy_setopt(client->handle, CURLOPT_TIMEOUT,
                          (long)TIMEOUT_SECONDS);
    curl.curl_easy_setopt(client->handle, CURLOPT_USERAGENT,
                          "aclctl-doctor/" ACL_VERSION);
    curl.curl_easy_setopt(client->handle, CURLOPT_WRITEFUNCTION, take_bytes);
    if (ca_file) {
        curl.curl_easy_setopt(client->handle, CURLOPT_CAINFO, ca_file);
    }
    return NULL;
}

acl_error_t *acl_client_get(acl_response_t *response, acl_client_t *client,
                            const char *target, apr_pool_t *pool)
{
    const char *url = apr_pstrcat(pool, client->origin, target, NULL);
    download_t download = {response, 0};
    const char *location = NULL;
    const char *address = NULL;
    long status = 0;
    CURLcode code;

    response->size = 0;
    client->requests++;
    curl.curl_easy_setopt(client->handle, CURLOPT_URL, url);
    curl.curl_easy_setopt(client->handle, CURLOPT_WRITEDATA, &download);
    code = curl.curl_easy_perform(client->handle);
    curl.curl_easy_getinfo(client->handle, CURLINFO_RESPONSE_CODE, &status);
    curl.curl_easy_getinfo(client->handle, CURLINFO_REDIRECT_URL, &location);
    curl.curl_easy_getinfo(client->handle, CURLINFO_LOCAL_IP, &address);
    /* A body that breaks off was served all the same. */
    if (status == 0) {
        return acl_error(pool, ACL_ERR_UNAVAILABLE, "cannot ask %s: %s%s", url,
                         curl.curl_easy_strerror(code),
                         code == CURLE_PEER_FAILED_VERIFICATION
                             ? "; --ca-file names a certificate to trust"
                             : "");
    }
    location = location ? apr_cstr_skip_prefix(location, client->origin) : NULL;
    response->status = (int)status;
    response->location =
        location && *location == '/' ? apr_pstrdup(pool, location) : NULL;
    return address && *address
               ? acl_address_parse(&client->address, address, pool)
               : NULL;
}
