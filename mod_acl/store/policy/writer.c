#include "store/policy/account_keys.h"
#include "store/policy/writer.h"

#include <assert.h>

#include <apr_strings.h>

#include "store/policy/audit.h"
#include "store/policy/derived_tables.h"
#include "store/policy/gap.h"
#include "store/private.h"
#include "util/limits.h"
#include "util/pattern.h"

/* Past this many bytes of touched names, readers just forget everything. */
enum { MOST_TOUCHED = 8192 };

struct acl_writer_t {
    acl_store_view_t *view;
    acl_changeset_t changeset;
    apr_int64_t generation;
    acl_counters_t counters;
    acl_gap_t *gap;
    /* The last `about` and the last `other` that were registered, or "". */
    char registered[2][ACL_MAX_REGISTERED_PATH + 1];
    int has_history;
    int touched_all;
    apr_size_t touched_size;
    char touched[MOST_TOUCHED];
};

acl_error_t *acl_writer_join(acl_writer_t **writer, acl_view_t *view,
                             const acl_changeset_t *changeset, apr_pool_t *pool)
{
    acl_writer_t *made = apr_pcalloc(pool, sizeof(*made));
    acl_revision_t latest;

    made->view = (acl_store_view_t *)view;
    ACL_TRY(
        acl_revision_latest(&latest, &made->counters, made->view->db, pool));
    made->gap = acl_gap_make(pool);
    made->changeset = *changeset;
    made->generation = latest.generation + 1;
    *writer = made;
    return NULL;
}

acl_error_t *acl_writer_begin(acl_writer_t **writer, acl_store_t *store,
                              const acl_changeset_t *changeset,
                              apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_db_begin(&db, store, ACL_PART_POLICY, ACL_DB_WRITE, pool));
    return acl_writer_join(writer,
                           &acl_store_writing_view(store, db, pool)->base,
                           changeset, pool);
}

acl_view_t *acl_writer_view(acl_writer_t *writer)
{
    return &writer->view->base;
}

apr_int64_t acl_writer_change_id(const acl_writer_t *writer)
{
    return writer->has_history ? writer->generation : 0;
}

static void touch(acl_writer_t *writer, const acl_statement_t *statement)
{
    apr_size_t room = sizeof(writer->touched) - writer->touched_size;

    writer->view->base.version++;
    if (acl_kind_is_rule(statement->kind) || acl_is_pattern(statement->about)) {
        writer->view->rules = NULL;
        writer->view->roles_are_stale |= statement->kind == ACL_KIND_ROLE;
        writer->touched_all = 1;
    }
    if (!writer->touched_all) {
        apr_size_t size = (apr_size_t)apr_snprintf(
            writer->touched + writer->touched_size, room, "%s\t%s\n",
            statement->about, statement->other);

        writer->touched_all = size + 1 >= room;
        writer->touched_size += size;
    }
}

/* The history's form of STATEMENT's options, which ENCODED gives in full. */
static const char *without_secret(const acl_statement_t *statement,
                                  const char *encoded, apr_pool_t *pool)
{
    acl_statement_t shown;

    if (!statement || (!statement->secret && !statement->stamp)) {
        return encoded;
    }
    shown = *statement;
    shown.secret = shown.secret ? ACL_AUDIT_HIDDEN : NULL;
    shown.stamp = NULL;
    return acl_statement_encode(&shown, pool);
}

static acl_error_t *add_history(acl_writer_t *writer,
                                const acl_statement_t *statement,
                                const char *old_options,
                                const char *new_options, apr_pool_t *pool)
{
    writer->has_history = 1;
    writer->counters.entry++;
    return acl_db_insert(
        writer->view->db,
        ACL_ROW("audit", NULL, ACL_NUMBER(writer->counters.entry),
                ACL_NUMBER(writer->generation), ACL_TEXT(statement->about),
                ACL_NUMBER(statement->kind), ACL_TEXT(statement->other),
                ACL_NUMBER(statement->id), ACL_TEXT(statement->role),
                ACL_TEXT(statement->source), ACL_NUMBER(statement->line),
                ACL_TEXT(old_options), ACL_TEXT(new_options)),
        pool);
}

static acl_error_t *register_paths(acl_writer_t *writer,
                                   const acl_statement_t *statement,
                                   apr_pool_t *pool)
{
    const char *const paths[] = {statement->about, statement->other};

    for (int i = 0; i < ACL_COUNT(paths); i++) {
        char *last = writer->registered[i];

        if (*paths[i] == '/') {
            ACL_TRY(acl_registry_add(writer->view->db, paths[i],
                                     *last ? last : NULL, pool));
            apr_cpystrn(last,
                        strlen(paths[i]) <= ACL_MAX_REGISTERED_PATH ? paths[i]
                                                                    : "",
                        sizeof(writer->registered[i]));
        }
    }
    return NULL;
}

static acl_error_t *prune_paths(acl_writer_t *writer,
                                const acl_statement_t *statement,
                                apr_pool_t *pool)
{
    acl_db_t *db = writer->view->db;

    *writer->registered[0] = *writer->registered[1] = '\0';
    if (*statement->about == '/') {
        ACL_TRY(acl_registry_prune(db, statement->about, pool));
    }
    return *statement->other == '/'
               ? acl_registry_prune(db, statement->other, pool)
               : NULL;
}

static acl_error_t *insert(acl_writer_t *writer, acl_statement_t *statement,
                           const char *options, apr_pool_t *pool)
{
    acl_db_t *db = writer->view->db;

    statement->id = ++writer->counters.statement;
    ACL_TRY(acl_db_insert(
        db,
        ACL_ROW("statement", NULL, ACL_TEXT(statement->about),
                ACL_NUMBER(statement->kind), ACL_TEXT(statement->other),
                ACL_NUMBER(statement->id), ACL_TEXT(statement->role),
                ACL_TEXT(statement->source), ACL_NUMBER(statement->line),
                ACL_TEXT(options)),
        pool));
    return register_paths(writer, statement, pool);
}

/* Both match the old options too, so the history's "before" is the truth. */
static acl_error_t *replace(acl_writer_t *writer, const acl_statement_t *before,
                            const char *old_options, acl_statement_t *after,
                            const char *new_options, apr_pool_t *pool)
{
    acl_db_t *db = writer->view->db;
    apr_int64_t changed;

    if (after) {
        after->id = before->id;
        ACL_TRY(
            acl_db_run(&changed, db,
                       ACL_SQL("UPDATE statement SET line = $1, options = $2"
                               " WHERE id = $3 AND options = $4",
                               ACL_NUMBER(after->line), ACL_TEXT(new_options),
                               ACL_NUMBER(before->id), ACL_TEXT(old_options)),
                       pool));
    }
    else {
        ACL_TRY(acl_db_run(
            &changed, db,
            ACL_SQL("DELETE FROM statement WHERE id = $1 AND options = $2",
                    ACL_NUMBER(before->id), ACL_TEXT(old_options)),
            pool));
        ACL_TRY(prune_paths(writer, before, pool));
    }
    if (changed != 1) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "the %s has changed since it was read",
                         acl_kind_name(before->kind));
    }
    return NULL;
}

acl_error_t *acl_writer_put(acl_writer_t *writer, const acl_statement_t *before,
                            acl_statement_t *after, apr_pool_t *pool)
{
    const acl_statement_t *statement = after ? after : before;
    const char *old_options =
        before ? acl_statement_encode(before, pool) : NULL;
    const char *new_options = after ? acl_statement_encode(after, pool) : NULL;

    assert(statement);
    ACL_TRY(before
                ? replace(writer, before, old_options, after, new_options, pool)
                : insert(writer, after, new_options, pool));
    ACL_TRY(acl_account_keys_update(writer->view->db, before, after, pool));
    touch(writer, statement);
    acl_gap_note(writer->gap, before, after);
    if (old_options && new_options && strcmp(old_options, new_options) == 0) {
        return NULL;
    }
    return add_history(writer, statement,
                       without_secret(before, old_options, pool),
                       without_secret(after, new_options, pool), pool);
}

acl_error_t *acl_writer_move(acl_writer_t *writer, apr_int64_t id, int from,
                             int to, apr_pool_t *pool)
{
    writer->touched_all = 1;
    return acl_db_run(
        NULL, writer->view->db,
        ACL_SQL("UPDATE statement SET line = $1 WHERE id = $2 AND line = $3",
                ACL_NUMBER(to), ACL_NUMBER(id), ACL_NUMBER(from)),
        pool);
}

acl_error_t *acl_writer_note_source(acl_writer_t *writer,
                                    const acl_source_t *source,
                                    apr_pool_t *pool)
{
    return acl_db_run(NULL, writer->view->db,
                      ACL_SQL("INSERT INTO source VALUES ($1, $2, $3)"
                              " ON CONFLICT (name) DO UPDATE"
                              " SET file = $2, applied = $3",
                              ACL_TEXT(source->name), ACL_TEXT(source->file),
                              ACL_NUMBER(source->applied)),
                      pool);
}

acl_error_t *acl_writer_statements(const apr_array_header_t **statements,
                                   acl_writer_t *writer, const char *about,
                                   apr_pool_t *pool)
{
    const acl_query_t query = {.about = about};
    const apr_array_header_t *known;
    apr_array_header_t *found = acl_array_make(pool);

    ACL_TRY(
        acl_gap_statements(&known, writer->gap, writer->view->db, about, pool));
    for (int i = 0; known && i < known->nelts; i++) {
        acl_array_add(found, acl_statement_copy(acl_array_at(known, i), pool));
    }
    if (!known) {
        ACL_TRY(acl_store_find(&found, &writer->view->base, &query, pool));
    }
    *statements = found;
    return NULL;
}

acl_error_t *acl_writer_has_few(int *few, acl_writer_t *writer,
                                const char *about, apr_pool_t *pool)
{
    const apr_array_header_t *known;

    ACL_TRY(
        acl_gap_statements(&known, writer->gap, writer->view->db, about, pool));
    *few = known != NULL;
    return NULL;
}

acl_error_t *acl_writer_has_more(int *more, acl_writer_t *writer,
                                 const char *about, acl_kind_t kind, int count,
                                 apr_pool_t *pool)
{
    const apr_array_header_t *known;
    const acl_value_t *row;

    ACL_TRY(
        acl_gap_statements(&known, writer->gap, writer->view->db, about, pool));
    if (known) {
        for (int i = 0; i < known->nelts; i++) {
            count -=
                ((const acl_statement_t *)acl_array_at(known, i))->kind == kind;
        }
        *more = count < 0;
        return NULL;
    }
    ACL_TRY(acl_db_row(
        &row, writer->view->db,
        ACL_SQL("SELECT id FROM statement"
                " WHERE about = $1 AND kind = $2 LIMIT 1 OFFSET $3",
                ACL_TEXT(about), ACL_NUMBER(kind), ACL_NUMBER(count)),
        pool));
    *more = row != NULL;
    return NULL;
}

acl_error_t *acl_writer_finish(acl_writer_t *writer, acl_time_t now,
                               apr_pool_t *pool)
{
    const acl_changeset_t *changeset = &writer->changeset;
    acl_db_t *db = writer->view->db;

    ACL_TRY(acl_store_refresh_roles(writer->view, pool));
    if (writer->has_history) {
        ACL_TRY(acl_db_run(
            NULL, db,
            ACL_SQL("INSERT INTO changeset VALUES ($1, $2, $3, $4, $5)",
                    ACL_NUMBER(writer->generation), ACL_NUMBER(now),
                    ACL_TEXT(changeset->actor), ACL_TEXT(changeset->address),
                    ACL_TEXT(changeset->note)),
            pool));
    }
    if (writer->touched_all || writer->touched_size) {
        ACL_TRY(acl_revision_add(db, writer->generation, &writer->counters,
                                 writer->touched_all ? NULL : writer->touched,
                                 pool));
    }
    return NULL;
}

acl_error_t *acl_writer_commit(acl_writer_t *writer, acl_time_t now,
                               apr_pool_t *pool)
{
    ACL_TRY(acl_writer_finish(writer, now, pool));
    return acl_db_commit(writer->view->db, pool);
}

void acl_writer_abandon(acl_writer_t *writer)
{
    acl_db_end(writer->view->db);
}
