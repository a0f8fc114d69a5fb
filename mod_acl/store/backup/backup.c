#include "store/backup/backup.h"

#include "store/policy/writer.h"
#include "store/private.h"
#include "store/sqlite/files.h"

static acl_error_t *transfer_part(acl_store_t *to, acl_store_t *from,
                                  acl_part_t part, acl_copy_t what,
                                  acl_progress_t *progress, apr_pool_t *pool)
{
    acl_db_t *reader;
    acl_db_t *writer;

    ACL_TRY(acl_db_begin(&reader, from, part, ACL_DB_READ, pool));
    ACL_TRY(acl_db_begin(&writer, to, part, ACL_DB_WRITE, pool));
    ACL_TRY(acl_copy_part(writer, reader, part, what, progress, pool));
    acl_db_end(reader);
    return acl_db_commit(writer, pool);
}

/* Backup */

static acl_error_t *fill_backup(const char *draft, acl_store_t *store,
                                acl_progress_t *progress, apr_pool_t *pool)
{
    acl_store_t *backup;

    ACL_TRY(acl_store_open(&backup, draft,
                           &(acl_store_options_t){.is_backup = 1}, pool));
    ACL_TRY(transfer_part(backup, store, ACL_PART_POLICY, ACL_COPY_NO_SESSIONS,
                          progress, pool));
    return transfer_part(backup, store, ACL_PART_STATE, ACL_COPY_NO_SESSIONS,
                         progress, pool);
}

acl_error_t *acl_store_backup(acl_store_t *store, const char *file,
                              acl_progress_t *progress, apr_pool_t *pool)
{
    const char *draft;
    apr_pool_t *scratch;
    acl_error_t *error;

    ACL_TRY(acl_sqlite_draft_backup(&draft, file, pool));
    apr_pool_create(&scratch, pool);
    error = acl_error_wrap(pool, fill_backup(draft, store, progress, scratch),
                           NULL);
    apr_pool_destroy(scratch);
    return error ? error : acl_sqlite_publish_backup(draft, file, pool);
}

acl_error_t *acl_store_open_backup(acl_store_t **backup, const char *file,
                                   apr_pool_t *pool)
{
    acl_store_options_t options = {.is_backup = 1};
    int format;

    ACL_TRY(acl_sqlite_check_backup(&format, file, pool));
    options.use_copy = format != ACL_STORE_FORMAT;
    return acl_store_open(backup, file, &options, pool);
}

/* Migration */

/* Takes the write lock of TO's policy. *DB is NULL if it was ever written. */
static acl_error_t *claim_if_new(acl_db_t **db, acl_store_t *to,
                                 apr_pool_t *pool)
{
    acl_revision_t revision;

    ACL_TRY(acl_db_begin(db, to, ACL_PART_POLICY, ACL_DB_WRITE, pool));
    ACL_TRY(acl_revision_latest(&revision, NULL, *db, pool));
    if (revision.generation > 0) {
        acl_db_end(*db);
        *db = NULL;
    }
    return NULL;
}

/* The policy is committed last, so that a failed attempt can be repeated. */
acl_error_t *acl_store_migrate(acl_store_t *to, acl_store_t *from,
                               acl_progress_t *progress, apr_pool_t *pool)
{
    acl_db_t *reader;
    acl_db_t *writer;

    ACL_TRY(claim_if_new(&writer, to, pool));
    if (!writer) {
        return acl_error(pool, ACL_ERR_CONFLICT, "the store %s is not empty",
                         to->name);
    }
    ACL_TRY(acl_db_begin(&reader, from, ACL_PART_POLICY, ACL_DB_WRITE, pool));
    ACL_TRY(acl_copy_part(writer, reader, ACL_PART_POLICY, ACL_COPY_ALL,
                          progress, pool));
    ACL_TRY(
        transfer_part(to, from, ACL_PART_STATE, ACL_COPY_ALL, progress, pool));
    ACL_TRY(acl_db_commit(writer, pool));
    acl_db_end(reader);
    return NULL;
}

/* Restore */

typedef struct restorer_t {
    acl_writer_t *writer;
    acl_cursor_t *present;
    acl_cursor_t *wanted;
    const acl_statement_t *is;  /* the next one in the store */
    const acl_statement_t *was; /* the next one in the backup */
    apr_int64_t first_new_id;   /* 0 until one is added */
    acl_restore_t *restore;
} restorer_t;

static int compare(const acl_statement_t *is, const acl_statement_t *was)
{
    int order;

    if (!is || !was) {
        return is ? -1 : 1;
    }
    order = acl_statement_compare(is, was);
    order = order ? order : (is->id > was->id) - (is->id < was->id);
    /* A backup of another store may use the same id for another statement. */
    order = order ? order : strcmp(is->role, was->role);
    return order ? order : strcmp(is->source, was->source);
}

static acl_error_t *restore_next(restorer_t *restorer, apr_pool_t *pool)
{
    int order = compare(restorer->is, restorer->was);
    const acl_statement_t *before = order <= 0 ? restorer->is : NULL;
    acl_statement_t *after =
        order >= 0 ? acl_statement_copy(restorer->was, pool) : NULL;

    if (order != 0 || before->line != after->line
        || !acl_statement_options_equal(before, after)) {
        ACL_TRY(acl_writer_put(restorer->writer, before, after, pool));
        restorer->restore->differences++;
    }
    if (!before && !restorer->first_new_id) {
        restorer->first_new_id = after->id;
    }
    if (after) {
        ACL_TRY(acl_cursor_next(&restorer->was, restorer->wanted, pool));
    }
    /* The cursor may come upon what has just been added. */
    while (before) {
        ACL_TRY(acl_cursor_next(&restorer->is, restorer->present, pool));
        before = restorer->is && restorer->first_new_id
                         && restorer->is->id >= restorer->first_new_id
                     ? restorer->is
                     : NULL;
    }
    return NULL;
}

static acl_error_t *restore_differences(acl_store_t *store, acl_store_t *backup,
                                        acl_restore_t *restore,
                                        apr_pool_t *pool)
{
    const acl_changeset_t changeset = {restore->actor, "-", "restore"};
    const acl_query_t everything = {0};
    restorer_t restorer = {.restore = restore};
    apr_array_header_t *sources;
    apr_pool_t *scratch;
    acl_view_t *saved;

    ACL_TRY(acl_store_view(&saved, backup, pool));
    ACL_TRY(acl_writer_begin(&restorer.writer, store, &changeset, pool));
    restorer.present =
        acl_cursor_make(acl_writer_view(restorer.writer), &everything, pool);
    restorer.wanted = acl_cursor_make(saved, &everything, pool);
    ACL_TRY(acl_cursor_next(&restorer.is, restorer.present, pool));
    ACL_TRY(acl_cursor_next(&restorer.was, restorer.wanted, pool));
    apr_pool_create(&scratch, pool);
    while (restorer.is || restorer.was) {
        apr_pool_clear(scratch);
        ACL_TRY(restore_next(&restorer, scratch));
        if (restore->progress.report) {
            restore->progress.report("Comparing", ++restore->progress.rows);
        }
    }
    ACL_TRY(acl_store_sources(&sources, saved, pool));
    for (int i = 0; i < sources->nelts; i++) {
        ACL_TRY(acl_writer_note_source(restorer.writer,
                                       acl_array_at(sources, i), pool));
    }
    return acl_writer_commit(restorer.writer, acl_time_now(), pool);
}

static acl_error_t *restore_whole(acl_db_t *writer, acl_store_t *backup,
                                  acl_restore_t *restore, apr_pool_t *pool)
{
    const acl_value_t *count;
    acl_db_t *reader;

    ACL_TRY(acl_db_begin(&reader, backup, ACL_PART_POLICY, ACL_DB_READ, pool));
    ACL_TRY(acl_copy_part(writer, reader, ACL_PART_POLICY, ACL_COPY_ALL,
                          &restore->progress, pool));
    ACL_TRY(acl_db_row(&count, reader,
                       ACL_PLAIN_SQL("SELECT count(*) FROM statement"), pool));
    restore->differences = count->number;
    acl_db_end(reader);
    return acl_db_commit(writer, pool);
}

acl_error_t *acl_store_restore(acl_store_t *store, acl_store_t *backup,
                               acl_restore_t *restore, apr_pool_t *pool)
{
    acl_db_t *writer;

    /* First, so that no second factor comes back without its spent codes. */
    ACL_TRY(transfer_part(store, backup, ACL_PART_STATE, ACL_COPY_ADD_HISTORY,
                          &restore->progress, pool));
    ACL_TRY(claim_if_new(&writer, store, pool));
    ACL_TRY(writer ? restore_whole(writer, backup, restore, pool)
                   : restore_differences(store, backup, restore, pool));
    return restore->with_tokens
               ? transfer_part(store, backup, ACL_PART_STATE,
                               ACL_COPY_ADD_TOKENS, &restore->progress, pool)
               : NULL;
}
