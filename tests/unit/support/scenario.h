/* Random stories of people who manage a site, and the invariants that must hold
 * after each of their steps. docs/delegation.md states the invariants. */
#ifndef TESTS_SCENARIO_H
#define TESTS_SCENARIO_H

#include "authn/identify.h"
#include "oracle.h"

enum { MOST_CREDENTIALS = 64 };

/* A step refers to nothing that an earlier one made, except by position in a
 * list, so any of them can be left out when a failure is shrunk. */
typedef struct step_t {
    const char *operation; /* one of scenario_operations */
    const char *user;
    int in_office, mfa;
    int by_token, with_link; /* with their latest token, or anyone's link */
    int path, other_path;
    const char *subject, *role, *option, *edit;
    int pick; /* chooses among grants, changes, names and credentials */
} step_t;

typedef struct scenario_t {
    apr_array_header_t *policy; /* lines */
    apr_array_header_t *steps;  /* step_t * */
} scenario_t;

/* "METHOD URL [BODY]" for the API, or "DAV METHOD", or "FEED". */
extern const char *const scenario_operations[];

scenario_t scenario_generate(unsigned seed, apr_pool_t *pool);

typedef struct held_credential_t {
    char kind; /* 't'oken, 'l'ink or 'i'nvitation */
    const char *id, *secret, *maker, *account;
    int outlived_account; /* the maker's account has been removed since */
} held_credential_t;

/* A site while a scenario is played on it. */
typedef struct site_t {
    acl_store_t *store;
    acl_authn_cache_t *cache;
    const char *application; /* its token */
    held_credential_t credentials[MOST_CREDENTIALS];
    int credential_count;
    apr_int64_t last_change;
    apr_pool_t *pool;
} site_t;

/* A step as it was played. */
typedef struct outcome_t {
    const step_t *step;
    person_t person;
    const char *request;
    int status;
    const char *body;
    const oracle_t *before, *after;
} outcome_t;

/* NULL if POLICY is not valid. */
site_t *site_make(const apr_array_header_t *policy, apr_pool_t *pool);

outcome_t site_play(site_t *site, const step_t *step, const oracle_t *before);

/* Sends REQUEST, "METHOD URL [BODY]", below the module's prefix. */
int site_call(const char **body, site_t *site, const step_t *step,
              const char *request);

/* Who the site takes the holder of the token or link CREDENTIAL to be. */
acl_caller_t site_identify(site_t *site, const held_credential_t *credential,
                           int in_office);

/* USER as their directory knows them. */
person_t site_person(const char *user, int in_office, int mfa);

/* The first invariant that OUTCOME breaks, as "name: details", or NULL. */
const char *invariants_check(site_t *site, const outcome_t *outcome);

#endif
