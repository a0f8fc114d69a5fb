#include "store/lookup/query.h"

#include <apr_hash.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "store/lookup/databases.h"
#include "store/private.h"
#include "util/path.h"

enum { MAX_ROWS = 20000, MAX_LISTED_ROWS = 2000000, MAX_KEPT = 1024 };

/* Ways to write a parameter for a server. The last two are for MySQL and
 * MariaDB, which have different names for a collation that ignores letter case
 * but not accents. Each of them skips the comment that is for the other. */
#define AS_IT_IS "%s"
#define AS_BYTES "CAST(%s AS BINARY)"
#define WITH_ACCENTS                                                           \
    "(CONVERT(%s USING utf8mb4) /*M! COLLATE utf8mb4_thai_520_w2 */ "          \
    "/*!80000 COLLATE utf8mb4_0900_as_ci */)"

/* How the placeholder SEGMENT of RULE is written for its database. All values
 * are bound as text. */
static const char *parameter_for(const acl_lookup_rule_t *rule, int segment,
                                 const char *server_form)
{
    if (rule->database->kind != ACL_DATABASE_SQLITE) {
        return server_form;
    }
    /* In SQLite, the text '7' does not equal the number 7 in a view's column or
     * one without a type. A user's name arrives in lower case. */
    if (rule->template.segments[segment].kind == ACL_SEGMENT_INT) {
        return "(?+0)";
    }
    return rule->is_about_users ? "(? COLLATE NOCASE)" : "?";
}

/* TEXT with each % doubled, as apr_dbd_prepare() wants it. */
static const char *escape_percent(const char *text, apr_pool_t *pool)
{
    char *escaped;
    char *end;

    if (!strchr(text, '%')) {
        return text;
    }
    escaped = end = apr_pcalloc(pool, 2 * strlen(text) + 1);
    for (; *text; text++) {
        end = stpcpy(end, *text == '%' ? "%%" : (char[]){*text, '\0'});
    }
    return escaped;
}

static void write_sql(acl_lookup_query_t *query, const acl_lookup_rule_t *rule,
                      const acl_lookup_values_t *values,
                      const char *server_form, apr_pool_t *pool)
{
    apr_array_header_t *pieces = acl_array_make(pool);
    apr_array_header_t *bound = acl_array_make(pool);

    for (int i = 0; i < rule->query->nelts; i++) {
        const acl_lookup_part_t *part = acl_array_at(rule->query, i);

        acl_array_add(pieces, query->kind == ACL_DATABASE_SQLITE
                                  ? part->text
                                  : escape_percent(part->text, pool));
        if (part->segment >= 0) {
            acl_array_add(pieces,
                          parameter_for(rule, part->segment, server_form));
            acl_array_add(bound, values->at[part->segment]);
        }
    }
    query->sql = apr_array_pstrcat(pool, pieces, '\0');
    query->values = bound;
}

/* The name of RULE's SQLite file. A value is a part of a canonical path, but it
 * may still make ".." together with the text around it: then this gives NULL.
 */
static const char *file_for(const acl_lookup_rule_t *rule,
                            const acl_lookup_values_t *values, apr_pool_t *pool)
{
    const char *file = "";

    for (int i = 0; i < rule->file->nelts; i++) {
        const acl_lookup_part_t *part = acl_array_at(rule->file, i);

        file = apr_pstrcat(pool, file, part->text,
                           part->segment < 0 ? "" : values->at[part->segment],
                           NULL);
    }
    return acl_path_canonical(&file, file, pool) ? NULL : file;
}

static int is_ascii(const char *text)
{
    while (*text && apr_isascii(*text)) {
        text++;
    }
    return !*text;
}

/* MySQL's usual collations take "zoë" for "zoe", which would give one person
 * many names here, and so a way round a deny or a second factor. This replaces
 * the ROWS of QUERY by those of the very name that was asked about. */
static acl_error_t *
select_by_exact_name(acl_rows_t *rows, acl_databases_t *databases,
                     acl_lookup_query_t *query, const acl_lookup_rule_t *rule,
                     const acl_lookup_values_t *values, apr_pool_t *pool)
{
    const acl_rows_t loose = *rows;

    write_sql(query, rule, values, AS_BYTES, pool);
    ACL_TRY(acl_databases_select(rows, databases, query, pool));
    if (!is_ascii(values->at[0])
        || (rows->size == loose.size
            && memcmp(rows->text, loose.text, loose.size) == 0)) {
        return NULL;
    }
    /* The application may spell the name with capitals. This query comes last
     * because it cannot use an index. */
    write_sql(query, rule, values, WITH_ACCENTS, pool);
    return acl_databases_select(rows, databases, query, pool);
}

acl_error_t *acl_lookup_rule_run(acl_rows_t *rows, acl_view_t *view,
                                 const acl_lookup_rule_t *rule,
                                 const acl_lookup_values_t *values,
                                 apr_pool_t *pool)
{
    acl_databases_t *databases = acl_store_of(view)->databases;
    const acl_database_t *database = rule->database;
    acl_lookup_query_t query;

    if (!database || (rule->file && rule->file->nelts == 0)) {
        return acl_error(pool, ACL_ERR_STORE, "it has no usable database");
    }
    query = (acl_lookup_query_t){
        .name = database->name,
        .kind = database->kind,
        .parameters =
            rule->file ? file_for(rule, values, pool) : database->parameters,
        .parameter_file = database->parameter_file,
        .file_is_optional = rule->file != NULL,
        .timeout = database->timeout,
        .connections = database->connections,
        .max_rows = rule->is_listing ? MAX_LISTED_ROWS : MAX_ROWS,
        .cache = rule->cache};
    if (rule->file && !query.parameters) {
        return acl_error(pool, ACL_ERR_STORE, "it makes no file's name");
    }
    acl_store_release_unless_pinned(view);
    write_sql(&query, rule, values, AS_IT_IS, pool);
    ACL_TRY(acl_databases_select(rows, databases, &query, pool));
    if (rows->count && rule->is_about_users && !rule->is_listing
        && query.kind == ACL_DATABASE_MYSQL && !acl_rows_name_the_user(rows)) {
        return select_by_exact_name(rows, databases, &query, rule, values,
                                    pool);
    }
    return NULL;
}

acl_error_t *acl_lookup_rule_error(const acl_error_t *error,
                                   const acl_lookup_rule_t *rule,
                                   const char *about, apr_pool_t *pool)
{
    acl_error_t *made;

    if (!error) {
        return NULL;
    }
    made =
        acl_error(pool,
                  error->code == ACL_ERR_UNAVAILABLE ? ACL_ERR_UNAVAILABLE
                                                     : ACL_ERR_STORE,
                  "the lookup at %s%s%s in the database \"%s\" failed: %s",
                  acl_statement_where(rule->statement, pool),
                  about ? " of " : "", about ? acl_path_print(about, pool) : "",
                  rule->database_name, error->message);
    made->is_lookup = 1;
    return made;
}

acl_error_t *acl_lookup_rules_of(const acl_rules_t **rules, acl_view_t *view,
                                 apr_pool_t *pool)
{
    *rules = NULL;
    if (!view->skips_lookups) {
        ACL_TRY(acl_view_rules(rules, view, pool));
        *rules = (*rules)->lookups->nelts ? *rules : NULL;
    }
    return NULL;
}

/* What VIEW keeps. Other rules may have other lookups, so it starts afresh. */
static apr_hash_t *kept_by(acl_view_t *view)
{
    acl_store_view_t *own = (acl_store_view_t *)view;

    if (!own->looked_up || own->looked_up_by != own->rules) {
        own->looked_up = apr_hash_make(own->pool);
        own->looked_up_by = own->rules;
    }
    return own->looked_up;
}

const apr_array_header_t *acl_lookup_recall(acl_view_t *view, const char *key)
{
    return apr_hash_get(kept_by(view), key, APR_HASH_KEY_STRING);
}

apr_pool_t *acl_lookup_pool(acl_view_t *view, apr_pool_t *pool)
{
    apr_hash_t *kept = kept_by(view);

    return apr_hash_count(kept) < MAX_KEPT ? apr_hash_pool_get(kept) : pool;
}

void acl_lookup_keep(acl_view_t *view, const char *key,
                     const apr_array_header_t *answer)
{
    apr_hash_t *kept = kept_by(view);

    if (answer->pool == apr_hash_pool_get(kept)) {
        apr_hash_set(kept, apr_pstrdup(answer->pool, key), APR_HASH_KEY_STRING,
                     answer);
    }
}
