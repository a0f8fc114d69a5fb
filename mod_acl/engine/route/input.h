/* The parameters of a request, in each of the ways that an application may
 * read them. */
#ifndef ACL_ENGINE_ROUTE_INPUT_H
#define ACL_ENGINE_ROUTE_INPUT_H

#include "engine/form/form.h"
#include "engine/route/route.h"

/* A route that says how its application reads parameters takes no notice of
 * the readings that do not apply to it. */
typedef enum {
    ACL_AS_PHP,         /* from the query and the form, separated by "&" */
    ACL_WITH_SEMICOLON, /* ";" separates them too */
    ACL_WITH_COOKIES,   /* a cookie replaces the parameter of its name */
    ACL_WITH_JSON,      /* so does a member of a JSON body */
    ACL_PARAMETER_READINGS
} acl_parameter_reading_t;

typedef struct acl_input_t {
    const char *path;
    const char *raw_query; /* never NULL */
    int is_post;           /* PHP reads the form of a POST only */
    int is_rewritten;      /* the client did not send `path` itself */
    const acl_fields_t *query;
    acl_form_content_t body;
    /* Each of these is NULL if its reading could make no difference. */
    const acl_fields_t *semicolon_query;
    const acl_fields_t *cookies;
    const acl_fields_t *json_members;
} acl_input_t;

/* Fills in the rest of INPUT, whose first four members and `body` are set.
 * COOKIES is the Cookie header, or NULL. */
void acl_input_complete(acl_input_t *input, const acl_rules_t *rules,
                        const char *cookies, apr_pool_t *pool);

/* The parameters in the Cookie header COOKIES. Returns NULL if that is NULL, or
 * if no route of RULES could take any of them for one of its own. */
const acl_fields_t *acl_input_cookies(const acl_rules_t *rules,
                                      const char *cookies, apr_pool_t *pool);

/* Whether READING may find other parameters in INPUT than ACL_AS_PHP does. */
int acl_input_has_reading(const acl_input_t *input,
                          acl_parameter_reading_t reading);

/* Where one route looks for its parameters, in one reading. */
typedef struct acl_sources_t {
    const acl_input_t *input;
    const acl_fields_t *query;
    const acl_fields_t *body;      /* or NULL */
    const acl_fields_t *overrides; /* these replace the others; or NULL */
    int has_semicolon;             /* ";" separates parameters */
} acl_sources_t;

acl_sources_t acl_input_sources(const acl_input_t *input,
                                const acl_route_options_t *options,
                                acl_parameter_reading_t reading);

/* Lists in *FOUND (acl_found_t *, never empty) what SOURCES have for the
 * parameter PIECE. Refuses values that are ambiguous or in the wrong place. */
acl_error_t *acl_sources_find(apr_array_header_t **found,
                              const acl_sources_t *sources,
                              const acl_piece_t *piece, apr_pool_t *pool);

/* An acl_values_of_fn that covers all readings of the acl_input_t BATON. */
const apr_array_header_t *acl_input_values(const void *baton, const char *key,
                                           apr_pool_t *pool);

#endif
