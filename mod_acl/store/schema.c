#include "store/schema.h"

#include <apr_strings.h>

#include "store/migration.h"

/* engine/statement.h explains a statement's columns. `options` is what
 * acl_statement_encode() gives. */
static const char policy_schema[] =
    "CREATE TABLE statement ("
    " about TEXT NOT NULL, kind BIGINT NOT NULL, other TEXT NOT NULL,"
    " id BIGINT NOT NULL, role TEXT NOT NULL, source TEXT NOT NULL,"
    " line BIGINT NOT NULL, options TEXT NOT NULL,"
    " PRIMARY KEY (about, kind, other, id)) /*clustered*/;"
    "CREATE UNIQUE INDEX statement_by_id ON statement (id);"
    "CREATE INDEX statement_by_other"
    " ON statement (other, kind, role, about, id) WHERE other <> '';"
    "CREATE INDEX statement_by_source"
    " ON statement (source, about, kind, other, id);"

    /* Derived from the statements: the registered paths, and the roles that
     * have a @global right. */
    "CREATE TABLE registered ("
    " path TEXT NOT NULL PRIMARY KEY, depth BIGINT NOT NULL) /*clustered*/;"
    "CREATE INDEX registered_by_depth ON registered (depth, path);"
    "CREATE TABLE global_role (name TEXT NOT NULL PRIMARY KEY) /*clustered*/;"
    "INSERT INTO global_role VALUES ('admin');"

    "CREATE TABLE source ("
    " name TEXT NOT NULL PRIMARY KEY, file TEXT NOT NULL,"
    " applied BIGINT NOT NULL) /*clustered*/;"

    /* The latest commits; see store/policy/revision.h. */
    "CREATE TABLE revision ("
    " generation BIGINT NOT NULL PRIMARY KEY, nonce BIGINT NOT NULL,"
    " last_statement BIGINT NOT NULL, last_entry BIGINT NOT NULL,"
    " touched TEXT) /*clustered*/;"

    /* The history. A changeset's id is the generation that it made. */
    "CREATE TABLE changeset ("
    " id BIGINT NOT NULL PRIMARY KEY, made BIGINT NOT NULL,"
    " actor TEXT NOT NULL, address TEXT NOT NULL, note TEXT NOT NULL)"
    " /*clustered*/;"
    "CREATE TABLE audit ("
    " entry BIGINT NOT NULL PRIMARY KEY, changeset BIGINT NOT NULL,"
    " about TEXT NOT NULL, kind BIGINT NOT NULL, other TEXT NOT NULL,"
    " statement BIGINT NOT NULL, role TEXT NOT NULL, source TEXT NOT NULL,"
    " line BIGINT NOT NULL, old_options TEXT, new_options TEXT) /*clustered*/;"
    "CREATE INDEX audit_by_changeset ON audit (changeset, entry);"
    "CREATE INDEX audit_by_about ON audit (about, entry);"
    "CREATE INDEX audit_by_other ON audit (other, entry) WHERE other <> '';";

static const char revocation_schema[] =
    "CREATE TABLE revocation (mark BIGINT NOT NULL);";

/* A new part must not be mistaken for the one that it replaces. */
static const char *first_rows(acl_part_t part, apr_pool_t *pool)
{
    const char *nonce = apr_off_t_toa(pool, acl_db_nonce());

    return part == ACL_PART_POLICY
               ? apr_pstrcat(pool, "INSERT INTO revision VALUES (0, ", nonce,
                             ", 0, 0, NULL);", NULL)
               : apr_pstrcat(pool, "INSERT INTO revocation VALUES (", nonce,
                             ");", NULL);
}

static const char *replace(const char *rest, const char *word, const char *with,
                           apr_pool_t *pool)
{
    const char *done = "";

    for (const char *at; (at = strstr(rest, word)); rest = at + strlen(word)) {
        done = apr_pstrcat(pool, done,
                           apr_pstrmemdup(pool, rest, (apr_size_t)(at - rest)),
                           with, NULL);
    }
    return apr_pstrcat(pool, done, rest, NULL);
}

const char *acl_schema_translate(const char *sql, const acl_dialect_t *dialect,
                                 apr_pool_t *pool)
{
    sql = replace(sql, "/*clustered*/", dialect->clustered, pool);
    return replace(sql, " TEXT", dialect->text, pool);
}

const char *acl_schema(acl_part_t part, const acl_dialect_t *dialect,
                       apr_pool_t *pool)
{
    const char *schema =
        part == ACL_PART_POLICY
            ? policy_schema
            : apr_pstrcat(pool, revocation_schema, acl_state_schema, NULL);

    schema = apr_pstrcat(pool, schema, first_rows(part, pool), NULL);
    for (const acl_migration_step_t *step = acl_migration_steps;
         step->sql || step->backfill; step++) {
        if (step->sql && step->part == part) {
            schema = apr_pstrcat(pool, schema, step->sql, ";", NULL);
        }
    }
    return acl_schema_translate(schema, dialect, pool);
}
