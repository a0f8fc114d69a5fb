/* A recording is a series of results. Each has its numbers of rows and columns,
 * and then each value: its type, and a number or a string with its terminator.
 * Numbers are in LEB128. */
#include "store/shared_read.h"

#include "store/private.h"
#include "util/shared_cache.h"

enum { FIRST_ROOM = 512, LONGEST_NUMBER = 10, MORE_FOLLOWS = 0x80 };

typedef struct recorder_t {
    acl_db_t *db;
    apr_array_header_t *results; /* acl_result_t */
} recorder_t;

typedef struct player_t {
    const unsigned char *at;
    const unsigned char *end;
} player_t;

/* Two stores may be copies of each other, and so have the same versions. */
static const void *full_key(apr_size_t *size, const acl_store_t *store,
                            acl_read_key_t key, apr_pool_t *pool)
{
    apr_size_t name_size = strlen(key.name);
    char *bytes;
    char *end;

    *size = 1 + sizeof(key.version) + sizeof(store->shared_id) + name_size;
    bytes = apr_palloc(pool, *size);
    bytes[0] = key.kind;
    end = mempcpy(bytes + 1, &key.version, sizeof(key.version));
    end = mempcpy(end, &store->shared_id, sizeof(store->shared_id));
    memcpy(end, key.name, name_size);
    return bytes;
}

/* Playing back */

static apr_uint64_t take_number(player_t *player)
{
    apr_uint64_t number = 0;

    for (int shift = 0;; shift += 7) {
        unsigned char byte = *player->at++;

        number |= (apr_uint64_t)(byte & ~MORE_FOLLOWS) << shift;
        if (!(byte & MORE_FOLLOWS)) {
            return number;
        }
    }
}

static acl_value_t take_value(player_t *player)
{
    acl_value_t value = {*player->at++, NULL, 0};

    if (value.type == ACL_VALUE_NUMBER) {
        value.number = (apr_int64_t)take_number(player);
    }
    else if (value.type == ACL_VALUE_TEXT) {
        value.text = (const char *)player->at;
        player->at += strlen(value.text) + 1;
    }
    return value;
}

static acl_error_t *play(acl_result_t *result, void *connection, acl_sql_t sql,
                         apr_pool_t *pool)
{
    player_t *player = connection;
    apr_size_t rows;
    apr_size_t columns;

    if (player->at == player->end || !result || !result->rows) {
        return acl_error(pool, ACL_ERR_SYSTEM, "a shared read lacks: %s",
                         sql.text);
    }
    rows = take_number(player);
    columns = take_number(player);
    while (rows-- > 0) {
        acl_value_t *row = apr_palloc(pool, columns * sizeof(*row));

        for (apr_size_t i = 0; i < columns; i++) {
            row[i] = take_value(player);
        }
        acl_array_add(result->rows, row);
    }
    return NULL;
}

static void end_nothing(void *connection)
{
    (void)connection;
}

acl_db_t *acl_shared_read_find(acl_store_t *store, acl_read_key_t key,
                               apr_pool_t *pool)
{
    static const acl_driver_t driver = {.run = play, .end = end_nothing};
    const unsigned char *recording;
    const void *bytes;
    player_t *player;
    apr_size_t size;

    if (!store->shared_cache) {
        return NULL;
    }
    bytes = full_key(&size, store, key, pool);
    recording =
        acl_shared_cache_get(&size, store->shared_cache, bytes, size, pool);
    if (!recording) {
        return NULL;
    }
    player = apr_palloc(pool, sizeof(*player));
    *player = (player_t){recording, recording + size};
    return acl_db_stand_in(&driver, player, pool);
}

/* Recording */

static acl_error_t *record(acl_result_t *result, void *connection,
                           acl_sql_t sql, apr_pool_t *pool)
{
    recorder_t *recorder = connection;
    acl_result_t *kept;

    ACL_TRY(acl_db_result(result, recorder->db, sql, pool));
    kept = apr_array_push(recorder->results);
    *kept = *result;
    /* The caller may put other things in place of the rows. */
    kept->rows = apr_array_copy(recorder->results->pool, result->rows);
    return NULL;
}

acl_db_t *acl_shared_read_begin(acl_store_t *store, acl_db_t *db,
                                apr_pool_t *pool)
{
    static const acl_driver_t driver = {.run = record, .end = end_nothing};
    recorder_t *recorder;

    if (!store->shared_cache) {
        return db;
    }
    recorder = apr_palloc(pool, sizeof(*recorder));
    *recorder = (recorder_t){db, apr_array_make(pool, 4, sizeof(acl_result_t))};
    return acl_db_stand_in(&driver, recorder, pool);
}

/* Gives the end of the array BYTES, with room for SIZE more. */
static unsigned char *make_room(apr_array_header_t *bytes, apr_size_t size)
{
    if ((apr_size_t)bytes->nelts + size > (apr_size_t)bytes->nalloc) {
        bytes->nalloc = 2 * (bytes->nelts + (int)size);
        bytes->elts = memcpy(apr_palloc(bytes->pool, (apr_size_t)bytes->nalloc),
                             bytes->elts, (apr_size_t)bytes->nelts);
    }
    return (unsigned char *)bytes->elts + bytes->nelts;
}

static void add_number(apr_array_header_t *bytes, apr_uint64_t number)
{
    unsigned char *at = make_room(bytes, LONGEST_NUMBER);

    for (; number >= MORE_FOLLOWS; number >>= 7, bytes->nelts++) {
        *at++ = (unsigned char)(number | MORE_FOLLOWS);
    }
    *at = (unsigned char)number;
    bytes->nelts++;
}

static void add_row(apr_array_header_t *bytes, const acl_value_t *row,
                    int columns)
{
    for (const acl_value_t *value = row; value < row + columns; value++) {
        add_number(bytes, value->type);
        if (value->type == ACL_VALUE_NUMBER) {
            add_number(bytes, (apr_uint64_t)value->number);
        }
        else if (value->type == ACL_VALUE_TEXT) {
            apr_size_t size = strlen(value->text) + 1;

            memcpy(make_room(bytes, size), value->text, size);
            bytes->nelts += (int)size;
        }
    }
}

void acl_shared_read_publish(acl_store_t *store, acl_db_t *recorder,
                             acl_read_key_t key, apr_pool_t *pool)
{
    const apr_array_header_t *results;
    apr_array_header_t *bytes;
    const void *key_bytes;
    apr_size_t key_size;

    if (!store->shared_cache) {
        return;
    }
    results = ((const recorder_t *)acl_db_connection(recorder))->results;
    bytes = apr_array_make(pool, FIRST_ROOM, 1);
    for (int i = 0; i < results->nelts; i++) {
        const acl_result_t *result = &APR_ARRAY_IDX(results, i, acl_result_t);

        add_number(bytes, (apr_uint64_t)result->rows->nelts);
        add_number(bytes, (apr_uint64_t)result->columns);
        for (int j = 0; j < result->rows->nelts; j++) {
            add_row(bytes, acl_array_at(result->rows, j), result->columns);
            if (bytes->nelts > ACL_SHARED_CACHE_MOST_BYTES) {
                return;
            }
        }
    }
    key_bytes = full_key(&key_size, store, key, pool);
    acl_shared_cache_put(store->shared_cache, key_bytes, key_size, bytes->elts,
                         (apr_size_t)bytes->nelts, pool);
}
