/* What the connections to SQLite and to the servers have in common. */
#include "store/lookup/driver.h"

#include <pthread.h>

#include <apr_cstr.h>
#include <apr_file_io.h>
#include <apr_strings.h>

#include "util/name.h"

enum { FIRST_CAPACITY = 512, MAX_PARAMETER_FILE = 8192 };

/* Rows */

acl_error_t *acl_rows_add_text(acl_rows_builder_t *builder, const char *text,
                               apr_size_t size)
{
    acl_rows_t *rows = &builder->rows;

    if (size > ACL_MAX_LOOKUP_VALUE || (size && memchr(text, '\0', size))) {
        return acl_error(builder->pool, ACL_ERR_STORE,
                         "a value holds a NUL or is longer than %d bytes",
                         ACL_MAX_LOOKUP_VALUE);
    }
    if (rows->size + size >= builder->capacity) {
        builder->capacity = 2 * (rows->size + size) + FIRST_CAPACITY;
        builder->space = apr_palloc(builder->pool, builder->capacity);
        memcpy(builder->space, rows->size ? rows->text : "", rows->size);
        rows->text = builder->space;
    }
    memcpy(builder->space + rows->size, size ? text : "", size);
    rows->size += size;
    builder->space[rows->size++] = '\0';
    return NULL;
}

acl_error_t *acl_rows_add_row(acl_rows_builder_t *builder)
{
    return ++builder->rows.count > builder->max_rows
               ? acl_error(builder->pool, ACL_ERR_STORE,
                           "the query gives more than %d rows",
                           builder->max_rows)
               : NULL;
}

/* Connections */

static apr_pool_t *driver_pool;
/* A leak checker cannot follow the pointer to this from within the pool. */
static apr_allocator_t *driver_allocator;
static pthread_once_t driver_once = PTHREAD_ONCE_INIT;

/* apr_dbd unloads its drivers with the pool that it was started in. This one is
 * never destroyed, since a thread may still be waiting inside a driver. */
static void start_drivers(void)
{
    apr_pool_t *pool;

    if (apr_allocator_create(&driver_allocator) == APR_SUCCESS
        && apr_pool_create_unmanaged_ex(&pool, NULL, driver_allocator)
               == APR_SUCCESS
        && apr_dbd_init(pool) == APR_SUCCESS) {
        driver_pool = pool;
    }
}

acl_error_t *acl_dbd_parameters(const char **parameters,
                                const acl_lookup_query_t *query,
                                apr_pool_t *pool)
{
    apr_array_header_t *lines;
    apr_size_t size = 0;
    apr_status_t status;
    apr_file_t *file;
    char *text;

    *parameters = query->parameters;
    if (*parameters) {
        return NULL;
    }
    text = apr_pcalloc(pool, MAX_PARAMETER_FILE + 1);
    status = apr_file_open(&file, query->parameter_file, APR_FOPEN_READ,
                           APR_FPROT_OS_DEFAULT, pool);
    if (status == APR_SUCCESS) {
        status = apr_file_read_full(file, text, MAX_PARAMETER_FILE, &size);
        apr_file_close(file);
    }
    if (status != APR_EOF) {
        return status
                   ? acl_error(pool, ACL_ERR_UNAVAILABLE, "cannot read %s: %pm",
                               query->parameter_file, &status)
                   : acl_error(pool, ACL_ERR_STORE, "%s is too long",
                               query->parameter_file);
    }
    lines = apr_cstr_split(text, "\r\n", 1, pool);
    for (int i = 0; i < lines->nelts; i++) {
        if (*APR_ARRAY_IDX(lines, i, const char *) == '#') {
            APR_ARRAY_IDX(lines, i, const char *) = "";
        }
    }
    text = apr_array_pstrcat(pool, lines, ' ');
    for (size = strlen(text); size && text[size - 1] == ' '; size--) {
        text[size - 1] = '\0';
    }
    *parameters = text + strspn(text, " ");
    return acl_error_wrap(
        pool, acl_database_check_parameters(query->kind, *parameters, pool),
        query->parameter_file);
}

/* libpq quotes parameters that it cannot parse, and with them the password.
 * What it says after reaching for a server is safe. */
static const char *safe_reason(const char *reason, acl_database_kind_t kind,
                               apr_pool_t *pool)
{
    if (!reason) {
        return "no reason was given";
    }
    if (kind == ACL_DATABASE_POSTGRESQL
        && !apr_cstr_skip_prefix(reason, "connection to server")) {
        return "its parameters are malformed, or name an unknown host";
    }
    return apr_pstrmemdup(pool, reason, strcspn(reason, "\n"));
}

acl_error_t *acl_dbd_open(acl_dbd_t *dbd, const acl_lookup_query_t *query,
                          const char *parameters, apr_pool_t *pool)
{
    const char *name = acl_database_driver(query->kind);
    const char *reason = NULL;
    apr_pool_t *statement_pool;

    pthread_once(&driver_once, start_drivers);
    if (!driver_pool
        || apr_dbd_get_driver(driver_pool, name, &dbd->driver) != APR_SUCCESS) {
        return acl_error(pool, ACL_ERR_STORE,
                         "apr_dbd has no driver \"%s\": on Debian, install "
                         "libaprutil1-dbd-%s",
                         name, name);
    }
    if (apr_dbd_open_ex(dbd->driver, dbd->pool, parameters, &dbd->handle,
                        &reason)
        != APR_SUCCESS) {
        acl_error_t *error =
            acl_error(pool, ACL_ERR_UNAVAILABLE, "cannot connect: %s",
                      safe_reason(reason, query->kind, pool));

        dbd->handle = NULL;
        apr_pool_clear(dbd->pool);
        return error;
    }
    apr_pool_create(&statement_pool, dbd->pool);
    dbd->statements = apr_hash_make(statement_pool);
    return NULL;
}

void acl_dbd_close(acl_dbd_t *dbd)
{
    if (dbd->handle) {
        /* The statements are closed by cleanups, which need the handle. */
        apr_pool_destroy(apr_hash_pool_get(dbd->statements));
        apr_dbd_close(dbd->driver, dbd->handle);
        apr_pool_clear(dbd->pool);
        dbd->handle = NULL;
    }
}
