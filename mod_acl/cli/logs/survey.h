/* Adds up a site's traffic by script, in bounded memory. */
#ifndef ACL_CLI_LOGS_SURVEY_H
#define ACL_CLI_LOGS_SURVEY_H

#include <apr_hash.h>

#include "cli/logs/parameters.h"
#include "cli/logs/route_usage.h"

/* In a script's path, these stand for a segment that is data, for a PATH_INFO
 * and for the names of the static files in a folder. */
#define ACL_SURVEY_ID "{id}"
#define ACL_SURVEY_PATH_INFO "{path...}"
#define ACL_SURVEY_FILE "{file}"

typedef struct acl_survey_parameter_t {
    const char *name;
    unsigned flags;            /* all the acl_seen_flag_t of its values */
    apr_array_header_t *words; /* see acl_seen_t */
    /* How many requests had it, and in how many of those the route that fitted
     * judged it, or merely listed it in others=. */
    apr_int64_t requests;
    apr_int64_t judged;
    apr_int64_t ignored;
    apr_int64_t last_request; /* so that a request counts once */
} acl_survey_parameter_t;

/* The requests for one script that have the same method and parameters, and
 * meet the routes in the same way. */
typedef struct acl_survey_shape_t {
    const char *method;
    const char *word;          /* the query's bare first word, or NULL */
    apr_array_header_t *names; /* of its parameters */
    apr_array_header_t *empty; /* the names of those without any value */
    int is_incomplete;         /* as in acl_seen_request_t */
    int needs_body;            /* only its body could tell which route fits */
    int is_refused;
    /* The route that fits. If it is refused: the nearest route, or NULL. */
    const acl_route_t *route;
    const char *resource; /* of its first request; NULL if that was refused */
    apr_int64_t requests;
} acl_survey_shape_t;

typedef enum {
    ACL_SURVEY_SCRIPT, /* named like one, as report.php is */
    ACL_SURVEY_PAGE,   /* any other URL, which a script may well serve */
    ACL_SURVEY_FILES   /* the static files of one folder */
} acl_survey_kind_t;

typedef struct acl_survey_script_t {
    const char *path; /* escaped as in a route's pattern */
    acl_survey_kind_t kind;
    int has_text_id; /* some ACL_SURVEY_ID was not a number */
    apr_int64_t requests;
    apr_array_header_t *parameters; /* acl_survey_parameter_t * */
    apr_array_header_t *shapes;     /* acl_survey_shape_t * */
    apr_hash_t *parameters_by_name;
    apr_hash_t *shapes_by_key;
} acl_survey_script_t;

typedef struct acl_survey_t {
    const acl_rules_t *rules;
    acl_route_usage_t *usage;
    apr_array_header_t *scripts;    /* acl_survey_script_t * */
    apr_array_header_t *extensions; /* of the static files */
    apr_int64_t requests;
    apr_int64_t unlisted; /* those for which there was no more room */
    apr_hash_t *by_path;
    apr_size_t size; /* roughly how many bytes all this takes */
    apr_pool_t *pool;
} acl_survey_t;

acl_survey_t *acl_survey_make(const acl_rules_t *rules, apr_pool_t *pool);

/* Adds TRAFFIC, whose URL has the canonical PATH. */
void acl_survey_add(acl_survey_t *survey, const acl_traffic_t *traffic,
                    const char *path, apr_pool_t *scratch);

/* Sorts the scripts by path, with literal segments before placeholders. */
void acl_survey_sort(acl_survey_t *survey);

/* Whether SCRIPT is one, or its requests show that a program serves it. */
int acl_survey_is_dynamic(const acl_survey_script_t *script);

#endif
