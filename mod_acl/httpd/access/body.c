#include "httpd/access/body.h"

#include <apr_strings.h>
#include <http_protocol.h>
#include <util_filter.h>

#include "httpd/request_state.h"

/* The body is replayed at the point where it was read, which is just above the
 * protocol's own filters. */
#define REPLAY_FILTER_TYPE (AP_FTYPE_PROTOCOL - 1)
#define DEFAULT_LIMIT ((apr_off_t)128 << 20)
#define PHP_POST_MAX_SIZE ((apr_off_t)8 << 20)

enum { MEMORY_BYTES = 64 * 1024, READ_BYTES = 64 * 1024 };

static ap_filter_rec_t *replay_filter;

typedef struct reader_t {
    request_rec *r;
    acl_body_t *body;
    apr_pool_t *pool;
    apr_off_t size;
    apr_file_t *spool; /* holds what came after the first MEMORY_BYTES */
    apr_off_t spooled;
    int has_ended;
    int is_sound; /* the form has no fault so far */
} reader_t;

int acl_body_is_announced(const request_rec *r)
{
    const char *length = apr_table_get(r->headers_in, "Content-Length");

    if (length) {
        return length[strspn(length, "0")] != '\0';
    }
    /* HTTP/2 can send a body with neither header, but not a form. */
    return apr_table_get(r->headers_in, "Transfer-Encoding")
           || (r->proto_num >= HTTP_VERSION(2, 0)
               && apr_table_get(r->headers_in, "Content-Type"));
}

static apr_status_t open_spool(reader_t *reader)
{
    const char *folder;
    char *name;
    apr_status_t status = apr_temp_dir_get(&folder, reader->pool);

    if (status != APR_SUCCESS) {
        return status;
    }
    name = apr_pstrcat(reader->pool, folder, "/mod_acl.XXXXXX", NULL);
    status = apr_file_mktemp(&reader->spool, name,
                             APR_FOPEN_CREATE | APR_FOPEN_EXCL | APR_FOPEN_READ
                                 | APR_FOPEN_WRITE,
                             reader->pool);
    /* The file is unlinked at once, so that not even a crash leaves it behind.
     */
    return status == APR_SUCCESS ? apr_file_remove(name, reader->pool) : status;
}

static apr_status_t keep(reader_t *reader, const char *data, apr_size_t size)
{
    apr_status_t status = APR_SUCCESS;

    reader->size += (apr_off_t)size;
    reader->is_sound =
        reader->is_sound && acl_form_feed(reader->body->form, data, size);
    if (reader->size <= MEMORY_BYTES) {
        return apr_brigade_write(reader->body->kept, NULL, NULL, data, size);
    }
    if (!reader->spool) {
        status = open_spool(reader);
    }
    reader->spooled += (apr_off_t)size;
    return status == APR_SUCCESS
               ? apr_file_write_full(reader->spool, data, size, NULL)
               : status;
}

static void lose(acl_body_t *body, apr_status_t cause, apr_pool_t *pool)
{
    body->status = ap_map_http_request_error(cause, HTTP_BAD_REQUEST);
    if (body->status == AP_FILTER_ERROR) {
        body->status = HTTP_BAD_REQUEST;
    }
    body->fault = apr_psprintf(pool, "cannot read the body: %pm", &cause);
    body->is_lost = 1;
}

static acl_error_t *read_more(reader_t *reader, apr_bucket_brigade *brigade)
{
    apr_status_t status =
        ap_get_brigade(reader->r->proto_input_filters, brigade,
                       AP_MODE_READBYTES, APR_BLOCK_READ, READ_BYTES);

    while (status == APR_SUCCESS && !APR_BRIGADE_EMPTY(brigade)) {
        apr_bucket *bucket = APR_BRIGADE_FIRST(brigade);
        const char *data;
        apr_size_t size;

        reader->has_ended |= APR_BUCKET_IS_EOS(bucket);
        status = apr_bucket_read(bucket, &data, &size, APR_BLOCK_READ);
        if (status == APR_SUCCESS && size) {
            apr_status_t kept = keep(reader, data, size);

            if (kept != APR_SUCCESS) {
                return acl_error(reader->pool, ACL_ERR_SYSTEM,
                                 "cannot keep the request body in a temporary "
                                 "file: %s",
                                 apr_psprintf(reader->pool, "%pm", &kept));
            }
        }
        apr_bucket_delete(bucket);
    }
    if (status != APR_SUCCESS) {
        lose(reader->body, status, reader->pool);
    }
    return NULL;
}

/* Whether R's body is compressed. A filter or a backend could unpack such a
 * body into parameters that the routes never saw. */
static int is_encoded(const request_rec *r)
{
    const char *encoding = apr_table_get(r->headers_in, "Content-Encoding");

    return encoding && ap_cstr_casecmp(encoding, "identity") != 0;
}

static apr_off_t announced_size(const request_rec *r)
{
    const char *length = apr_table_get(r->headers_in, "Content-Length");
    apr_off_t size;

    return length && ap_parse_strict_length(&size, length) ? size : 0;
}

/* PHP-FPM and most CGI scripts ignore a body that comes without a length, as a
 * chunked or an HTTP/2 one may. They would run without the parameters that the
 * routes saw. */
static void announce_size(request_rec *r, apr_off_t size)
{
    apr_table_setn(r->headers_in, "Content-Length",
                   apr_off_t_toa(r->pool, size));
    apr_table_unset(r->headers_in, "Transfer-Encoding");
}

static acl_error_t *read_all(reader_t *reader, apr_off_t limit)
{
    acl_body_t *body = reader->body;
    apr_bucket_alloc_t *allocator = body->kept->bucket_alloc;
    apr_bucket_brigade *brigade = apr_brigade_create(reader->pool, allocator);
    int is_too_large = announced_size(reader->r) > limit;

    while (!is_too_large && !reader->has_ended && reader->is_sound
           && !body->is_lost) {
        ACL_TRY(read_more(reader, brigade));
        is_too_large = reader->size > limit;
    }
    if (reader->spool) {
        apr_brigade_insert_file(body->kept, reader->spool, 0, reader->spooled,
                                reader->pool);
        apr_bucket_file_enable_mmap(APR_BRIGADE_LAST(body->kept), 0);
    }
    if (reader->has_ended) {
        acl_form_finish(body->form);
        APR_BRIGADE_INSERT_TAIL(body->kept, apr_bucket_eos_create(allocator));
        announce_size(reader->r, reader->size);
    }
    if (is_too_large && !body->is_lost) {
        body->status = HTTP_REQUEST_ENTITY_TOO_LARGE;
        body->fault = "the body is larger than AclBodyLimit";
    }
    return NULL;
}

acl_error_t *acl_body_read(const acl_body_t **body, request_rec *r,
                           const acl_rules_t *rules)
{
    acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    apr_off_t limit = acl_dir_conf_of(r)->body_limit;
    reader_t reader = {
        .r = acl_request_top(r), .pool = exchange->first->pool, .is_sound = 1};
    acl_error_t *error = NULL;

    if (!exchange->body) {
        reader.body = exchange->body = apr_palloc(reader.pool, sizeof(**body));
        *reader.body = (acl_body_t){
            .status = OK,
            .form = acl_form_make(
                rules, apr_table_get(reader.r->headers_in, "Content-Type"),
                reader.pool),
            .kept =
                apr_brigade_create(reader.pool, r->connection->bucket_alloc),
        };
        if (is_encoded(reader.r)) {
            reader.body->status = HTTP_UNSUPPORTED_MEDIA_TYPE;
            reader.body->fault = "a form with a Content-Encoding is unreadable";
        }
        else {
            error = read_all(&reader, limit > 0 ? limit : DEFAULT_LIMIT);
            reader.body->may_be_dropped =
                limit <= 0 && reader.size > PHP_POST_MAX_SIZE;
        }
    }
    if (error) {
        reader.body->status = HTTP_INTERNAL_SERVER_ERROR;
        reader.body->fault = error->message;
        reader.body->is_lost = 1;
    }
    *body = exchange->body;
    return error;
}

/* Moves the first SIZE bytes of KEPT to BRIGADE, or copies them. */
static apr_status_t give(apr_bucket_brigade *brigade, apr_bucket_brigade *kept,
                         apr_off_t size, int is_copy)
{
    apr_bucket *end;
    apr_bucket *bucket;
    apr_status_t status = apr_brigade_partition(kept, size, &end);

    if (status != APR_SUCCESS && !APR_STATUS_IS_INCOMPLETE(status)) {
        return status;
    }
    for (bucket = APR_BRIGADE_FIRST(kept); bucket != end;) {
        apr_bucket *given = bucket;

        bucket = APR_BUCKET_NEXT(bucket);
        if (!is_copy) {
            APR_BUCKET_REMOVE(given);
        }
        else if ((status = apr_bucket_copy(given, &given)) != APR_SUCCESS) {
            return status;
        }
        APR_BRIGADE_INSERT_TAIL(brigade, given);
    }
    return APR_SUCCESS;
}

static apr_status_t replay(ap_filter_t *f, apr_bucket_brigade *brigade,
                           ap_input_mode_t mode, apr_read_type_e block,
                           apr_off_t size)
{
    const acl_body_t *body = f->ctx;

    if (body->is_lost) {
        return APR_EGENERAL;
    }
    if (APR_BRIGADE_EMPTY(body->kept)) {
        return ap_get_brigade(f->next, brigade, mode, block, size);
    }
    switch (mode) {
    case AP_MODE_READBYTES:
    case AP_MODE_SPECULATIVE:
        return give(brigade, body->kept, size, mode == AP_MODE_SPECULATIVE);
    case AP_MODE_GETLINE:
        return apr_brigade_split_line(brigade, body->kept, block,
                                      HUGE_STRING_LEN);
    default:
        return APR_ENOTIMPL;
    }
}

void acl_body_insert(request_rec *r, acl_body_t *body)
{
    ap_add_input_filter_handle(replay_filter, body, r, r->connection);
    /* mod_proxy distrusts the length of a body that has passed a filter, and
     * would send it in chunks, which a backend may ignore. */
    apr_table_setn(r->subprocess_env, "proxy-sendcl", "1");
}

void acl_body_register(void)
{
    replay_filter = ap_register_input_filter("ACL_REPLAY", replay, NULL,
                                             REPLAY_FILTER_TYPE);
}
