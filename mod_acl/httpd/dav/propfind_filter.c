/* An output filter, so that it serves mod_dav and any backend alike. It
 * streams: each child of the root element is held until its end, and then
 * passed on byte for byte or dropped, as a subrequest for its href says. */
#include "httpd/dav/propfind_filter.h"

#include <expat.h>

#include <http_config.h>
#include <http_protocol.h>
#include <http_request.h>
#include <util_filter.h>
#include <util_varbuf.h>

#include "httpd/dav/target.h"
#include "httpd/log.h"
#include "util/path.h"

/* Expat 2.9 replaced these two by functions with wider results. */
#if XML_MAJOR_VERSION == 2 && XML_MINOR_VERSION < 9
#define XML_GetCurrentByteIndex64 XML_GetCurrentByteIndex
#define XML_GetCurrentByteCount64 XML_GetCurrentByteCount
#endif

enum { ROOT_DEPTH = 1, ENTRY_DEPTH, HREF_DEPTH };
enum { MAX_ENTRY_BYTES = 16 * 1024 * 1024 };

typedef struct listing_t {
    request_rec *r;
    const char *path;
    XML_Parser parser;
    struct ap_varbuf held; /* the input from HELD_FROM on */
    XML_Index held_from;
    XML_Index settled; /* all before this was passed on or dropped */
    int depth;
    int in_href;
    struct ap_varbuf href;
    int hidden; /* the entry that is being read */
    const acl_error_t *error;
    apr_bucket_brigade *output;
    apr_pool_t *scratch;
} listing_t;

static ap_filter_rec_t *listing_filter;

static void fail(listing_t *listing, const char *complaint)
{
    if (!listing->error) {
        listing->error =
            acl_error(listing->r->pool, ACL_ERR_SYSTEM,
                      "a WebDAV listing cannot be filtered: %s", complaint);
        XML_StopParser(listing->parser, XML_FALSE);
    }
}

/* A failed lookup fails the listing: a client that synchronises would take a
 * missing entry for a deleted file. */
static int may_see(listing_t *listing, const char *href)
{
    const char *path;
    request_rec *lookup;
    apr_uri_t url;
    int status;

    apr_pool_clear(listing->scratch);
    if (apr_uri_parse(listing->scratch, href, &url) != APR_SUCCESS || !url.path
        || url.query || url.fragment
        || acl_dav_decode(&path, url.path, listing->scratch)
        || !acl_path_within(path, listing->path)) {
        return 0;
    }
    if (strcmp(path, listing->path) == 0) {
        return 1;
    }
    lookup = ap_sub_req_method_uri("PROPFIND", url.path, listing->r, NULL);
    status = lookup->status;
    ap_destroy_sub_req(lookup);
    if (ap_is_HTTP_SERVER_ERROR(status)) {
        fail(listing, "an entry could not be judged");
    }
    return status == HTTP_OK;
}

/* Passes on or drops the input up to END. */
static void settle(listing_t *listing, XML_Index end, int keep)
{
    if (keep && end > listing->settled) {
        apr_brigade_write(listing->output, NULL, NULL,
                          listing->held.buf
                              + (listing->settled - listing->held_from),
                          end - listing->settled);
    }
    listing->settled = end;
}

/* Prefixes are not resolved: an href of any namespace is judged. */
static void start_element(void *baton, const char *name,
                          const char **attributes)
{
    listing_t *listing = baton;
    const char *colon = strchr(name, ':');

    (void)attributes;
    listing->depth++;
    if (listing->depth == ENTRY_DEPTH) {
        settle(listing, XML_GetCurrentByteIndex64(listing->parser), 1);
        listing->hidden = 0;
    }
    else if (listing->depth == HREF_DEPTH) {
        listing->in_href = strcmp(colon ? colon + 1 : name, "href") == 0;
        listing->href.strlen = 0;
    }
}

static void take_text(void *baton, const char *text, int length)
{
    listing_t *listing = baton;

    if (listing->in_href) {
        ap_varbuf_strmemcat(&listing->href, text, length);
    }
}

static const char *trimmed_href(listing_t *listing)
{
    static const char blanks[] = " \t\r\n";
    char *text = listing->href.buf;
    apr_size_t length = listing->href.strlen;

    while (length > 0 && strchr(blanks, text[length - 1])) {
        length--;
    }
    text[length] = '\0';
    return text + strspn(text, blanks);
}

static void end_element(void *baton, const char *name)
{
    listing_t *listing = baton;

    (void)name;
    if (listing->depth == HREF_DEPTH && listing->in_href) {
        listing->in_href = 0;
        listing->hidden |= !may_see(listing, trimmed_href(listing));
    }
    else if (listing->depth == ENTRY_DEPTH) {
        settle(listing,
               XML_GetCurrentByteIndex64(listing->parser)
                   + (XML_Index)XML_GetCurrentByteCount64(listing->parser),
               !listing->hidden);
    }
    listing->depth--;
}

/* An entity could hold an entry where it cannot be cut out. */
static void refuse_doctype(void *baton, const char *name, const char *system_id,
                           const char *public_id, int has_subset)
{
    (void)name, (void)system_id, (void)public_id, (void)has_subset;
    fail(baton, "it has a DOCTYPE");
}

static void parse(listing_t *listing, const char *data, apr_size_t size,
                  int is_last)
{
    struct ap_varbuf *held = &listing->held;
    apr_size_t done;

    if (held->strlen + size > MAX_ENTRY_BYTES) {
        fail(listing, "an entry is too large");
        return;
    }
    ap_varbuf_strmemcat(held, data, (int)size);
    if (XML_Parse(listing->parser, data, (int)size, is_last) != XML_STATUS_OK) {
        fail(listing, XML_ErrorString(XML_GetErrorCode(listing->parser)));
        return;
    }
    if (is_last) {
        settle(listing, listing->held_from + (XML_Index)held->strlen, 1);
    }
    done = listing->settled - listing->held_from;
    held->strlen -= done;
    memmove(held->buf, held->buf + done, held->strlen);
    listing->held_from = listing->settled;
}

static apr_status_t free_parser(void *parser)
{
    XML_ParserFree(parser);
    return APR_SUCCESS;
}

static void start_listing(listing_t *listing)
{
    request_rec *r = listing->r;

    listing->output = apr_brigade_create(r->pool, r->connection->bucket_alloc);
    apr_pool_create(&listing->scratch, r->pool);
    ap_varbuf_init(r->pool, &listing->held, APR_BUCKET_BUFF_SIZE);
    ap_varbuf_init(r->pool, &listing->href, HUGE_STRING_LEN);
    listing->held.strlen = 0;
    listing->parser = XML_ParserCreate(NULL);
    if (!listing->parser) {
        ap_abort_on_oom();
    }
    apr_pool_cleanup_register(r->pool, listing->parser, free_parser,
                              apr_pool_cleanup_null);
    XML_SetUserData(listing->parser, listing);
    XML_SetElementHandler(listing->parser, start_element, end_element);
    XML_SetCharacterDataHandler(listing->parser, take_text);
    XML_SetStartDoctypeDeclHandler(listing->parser, refuse_doctype);
    apr_table_unset(r->headers_out, "Content-Length");
    apr_table_unset(r->headers_out, "ETag");
}

/* Moves BUCKET, or what is left of its data, to the output. */
static void take_bucket(listing_t *listing, apr_bucket *bucket)
{
    const char *data;
    apr_size_t size;

    if (APR_BUCKET_IS_EOS(bucket)) {
        parse(listing, "", 0, 1);
    }
    if (APR_BUCKET_IS_METADATA(bucket)) {
        APR_BUCKET_REMOVE(bucket);
        APR_BRIGADE_INSERT_TAIL(listing->output, bucket);
        return;
    }
    if (bucket->length != (apr_size_t)-1 && bucket->length > AP_IOBUFSIZE) {
        apr_bucket_split(bucket, AP_IOBUFSIZE);
    }
    if (apr_bucket_read(bucket, &data, &size, APR_BLOCK_READ) == APR_SUCCESS) {
        parse(listing, data, size, 0);
    }
    else {
        fail(listing, "it could not be read");
    }
    apr_bucket_delete(bucket);
}

/* Answers 502, or breaks the response off if it has begun. */
static void break_off(ap_filter_t *filter, listing_t *listing)
{
    apr_bucket_alloc_t *buckets = filter->c->bucket_alloc;
    apr_bucket_brigade *output = listing->output;
    apr_bucket *error = ap_bucket_error_create(HTTP_BAD_GATEWAY, NULL,
                                               listing->r->pool, buckets);
    apr_bucket *end = apr_bucket_eos_create(buckets);

    acl_log_failure(listing->r, listing->error);
    apr_brigade_cleanup(output);
    APR_BRIGADE_INSERT_TAIL(output, error);
    APR_BRIGADE_INSERT_TAIL(output, end);
    listing->r->status_line = NULL;
    ap_pass_brigade(filter->next, output);
}

static apr_status_t filter_listing(ap_filter_t *filter,
                                   apr_bucket_brigade *input)
{
    listing_t *listing = filter->ctx;
    apr_status_t status = APR_SUCCESS;

    if (!listing->parser && listing->r->status != HTTP_MULTI_STATUS) {
        ap_remove_output_filter(filter);
        return ap_pass_brigade(filter->next, input);
    }
    if (!listing->parser) {
        start_listing(listing);
    }
    while (!listing->error && status == APR_SUCCESS
           && !APR_BRIGADE_EMPTY(input)) {
        take_bucket(listing, APR_BRIGADE_FIRST(input));
        if (listing->error) {
            break_off(filter, listing);
        }
        else if (!APR_BRIGADE_EMPTY(listing->output)) {
            status = ap_pass_brigade(filter->next, listing->output);
        }
        apr_brigade_cleanup(listing->output);
    }
    apr_brigade_cleanup(input);
    return listing->error ? AP_FILTER_ERROR : status;
}

void acl_dav_listing_register(void)
{
    listing_filter = ap_register_output_filter(
        "ACL_DAV_LISTING", filter_listing, NULL, AP_FTYPE_CONTENT_SET - 2);
}

void acl_dav_listing_filter(request_rec *r, const char *path)
{
    listing_t *listing = apr_pcalloc(r->pool, sizeof(*listing));

    listing->r = r;
    listing->path = path;
    /* A backend must not compress what has to be read here. */
    if (!acl_dav_by_mod_dav(r)) {
        apr_table_setn(r->headers_in, "Accept-Encoding", "identity");
    }
    ap_add_output_filter_handle(listing_filter, listing, r, r->connection);
}
