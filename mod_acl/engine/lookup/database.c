#include "engine/lookup/database.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/name.h"

enum {
    DEFAULT_TIMEOUT_SECONDS = 3,
    MAX_TIMEOUT_SECONDS = 600,
    DEFAULT_CONNECTIONS = 8,
    MAX_CONNECTIONS = 64,
    MAX_INTERVAL_DIGITS = 6,
    FIRST_PARAMETER = 2 /* after the name and the driver */
};

static const char *const drivers[] = {[ACL_DATABASE_SQLITE] = "sqlite3",
                                      [ACL_DATABASE_MYSQL] = "mysql",
                                      [ACL_DATABASE_POSTGRESQL] = "pgsql"};

const char *acl_database_driver(acl_database_kind_t kind)
{
    return drivers[kind];
}

acl_error_t *acl_lookup_interval_parse(apr_interval_time_t *interval,
                                       const char *text, apr_pool_t *pool)
{
    static const struct {
        const char *name;
        int milliseconds;
    } units[] = {{"ms", 1},      {"", 1000},     {"s", 1000},
                 {"m", 60000},   {"mi", 60000},  {"min", 60000},
                 {"h", 3600000}, {"d", 86400000}};
    apr_size_t digits = strspn(text, "0123456789");

    for (int i = 0; i < ACL_COUNT(units); i++) {
        if (digits > 0 && digits <= MAX_INTERVAL_DIGITS
            && acl_word_is(text + digits, units[i].name)) {
            *interval =
                apr_time_from_msec(apr_atoi64(text) * units[i].milliseconds);
            return NULL;
        }
    }
    return acl_error(pool, ACL_ERR_INVALID,
                     "expected a time such as 500ms, 30s, 5m or 2h");
}

static int is_option(const char *word)
{
    return acl_word_option(word, "file") || acl_word_option(word, "timeout")
           || acl_word_option(word, "connections");
}

/* The driver's parameters among the WORDS from index FIRST on, as one string;
 * NULL if there are none. */
static const char *join_parameters(const apr_array_header_t *words, int first,
                                   apr_pool_t *pool)
{
    apr_array_header_t *parameters = acl_array_make(pool);

    for (int i = first; i < words->nelts; i++) {
        if (!is_option(acl_array_at(words, i))) {
            acl_array_add(parameters, acl_array_at(words, i));
        }
    }
    return parameters->nelts ? apr_array_pstrcat(pool, parameters, ' ') : NULL;
}

const char *acl_database_take_secret(apr_array_header_t *words,
                                     apr_pool_t *pool)
{
    enum { DRIVER = 2, FIRST = 3 };
    const char *parameters = join_parameters(words, FIRST, pool);
    int count = words->nelts;

    if (!parameters
        || acl_word_is(acl_array_at(words, DRIVER),
                       drivers[ACL_DATABASE_SQLITE])
        || !(strcasestr(parameters, "pass") || strpbrk(parameters, "@%"))) {
        return NULL;
    }
    words->nelts = FIRST;
    for (int i = FIRST; i < count; i++) {
        if (is_option(acl_array_at(words, i))) {
            acl_array_add(words, acl_array_at(words, i));
        }
    }
    return parameters;
}

/* The driver passes over a key that it does not know, and would then connect
 * to another database than the one meant. */
static acl_error_t *check_mysql(const char *parameters, apr_pool_t *pool)
{
    static const char *const keys[] = {"host", "port", "sock", "dbname",
                                       "user", "pass", "group"};
    const apr_array_header_t *pairs =
        apr_cstr_split(parameters, " \r\n\t;|,", 0, pool);

    for (int i = 0; i < pairs->nelts; i++) {
        const char *value = NULL;

        for (int j = 0; !value && j < ACL_COUNT(keys); j++) {
            value = acl_word_option(acl_array_at(pairs, i), keys[j]);
        }
        if (!value || !*value) {
            return acl_error(
                pool, ACL_ERR_INVALID,
                "parameter %d is not one of host=, port=, sock=, dbname=, "
                "user=, pass= and group= with a value; a value cannot hold a "
                "blank, a comma, a semicolon or a bar",
                i + 1);
        }
    }
    return NULL;
}

acl_error_t *acl_database_check_parameters(acl_database_kind_t kind,
                                           const char *parameters,
                                           apr_pool_t *pool)
{
    if (kind == ACL_DATABASE_SQLITE) {
        return *parameters == '/'
                   ? NULL
                   : acl_error(pool, ACL_ERR_INVALID,
                               "give the SQLite file by its absolute path");
    }
    if (!strchr(parameters, '=') && !strstr(parameters, "://")) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected parameters such as host=HOST dbname=NAME "
                         "user=USER");
    }
    return kind == ACL_DATABASE_MYSQL ? check_mysql(parameters, pool) : NULL;
}

static acl_error_t *set_option(acl_database_t *database, const char *word,
                               apr_pool_t *pool)
{
    const char *file = acl_word_option(word, "file");
    const char *timeout = acl_word_option(word, "timeout");
    const char *connections = acl_word_option(word, "connections");
    apr_int64_t count;

    if (file && (*file != '/' || database->parameter_file)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "give file= once, with an absolute path");
    }
    database->parameter_file = file ? file : database->parameter_file;
    if (timeout
        && (acl_lookup_interval_parse(&database->timeout, timeout, pool)
            || database->timeout == 0
            || database->timeout > apr_time_from_sec(MAX_TIMEOUT_SECONDS))) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "timeout= is a time from 1ms to %ds",
                         MAX_TIMEOUT_SECONDS);
    }
    if (connections) {
        if (apr_cstr_strtoi64(&count, connections, 1, MAX_CONNECTIONS, 10)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "connections= is a whole number from 1 to %d",
                             MAX_CONNECTIONS);
        }
        database->connections = (int)count;
    }
    return NULL;
}

acl_error_t *acl_database_parse(acl_database_t **database,
                                const apr_array_header_t *words,
                                const acl_statement_t *statement,
                                apr_pool_t *pool)
{
    acl_database_t *made = apr_palloc(pool, sizeof(*made));
    int kind = 0;

    while (kind < ACL_COUNT(drivers)
           && (words->nelts < FIRST_PARAMETER
               || !acl_word_is(acl_array_at(words, 1), drivers[kind]))) {
        kind++;
    }
    if (kind == ACL_COUNT(drivers)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected: " ACL_DATABASE_USAGE);
    }
    *made = (acl_database_t){
        .name = acl_array_at(words, 0),
        .kind = (acl_database_kind_t)kind,
        .parameters = statement->secret
                          ? statement->secret
                          : join_parameters(words, FIRST_PARAMETER, pool),
        .timeout = apr_time_from_sec(DEFAULT_TIMEOUT_SECONDS),
        .connections = DEFAULT_CONNECTIONS,
        .statement = statement};
    *database = made;
    ACL_TRY(acl_name_check("database", made->name, pool));
    for (int i = FIRST_PARAMETER; i < words->nelts; i++) {
        ACL_TRY(set_option(made, acl_array_at(words, i), pool));
    }
    if (!made->parameters == !made->parameter_file) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a database needs either its parameters or file=FILE");
    }
    return made->parameters ? acl_database_check_parameters(
               made->kind, made->parameters, pool)
                            : NULL;
}
