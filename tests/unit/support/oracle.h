/* A naive evaluator for whatever a store holds at the moment.
 *
 * naive.c decides on a generated model. A test that changes the store needs one
 * that starts from the store's statements instead. This one follows the manual
 * over a fixed tree of paths, and uses nothing of the engine but its parser.
 */
#ifndef TESTS_ORACLE_H
#define TESTS_ORACLE_H

#include "store/store.h"

/* Each folder has the members "a" and "bob", three levels deep. Path N's folder
 * is (N - 1) / 2, and N + TREE_PATHS is an unregistered member of N. */
enum { TREE_PATHS = 15, ALL_PATHS = 2 * TREE_PATHS };

/* A set of paths or of actions, with a bit for each. */
typedef apr_uint32_t bits_t;

#define BIT(index) ((bits_t)1 << (index))

typedef struct oracle_t {
    apr_array_header_t *statements;
    const acl_rules_t *rules;
    struct {
        const char *type, *status;
        int closed, closed_by_name, registered;
        bits_t own_links, links;
        bits_t grants_from, denies_from; /* the paths that it inherits from */
    } at[ALL_PATHS];
} oracle_t;

typedef struct person_t {
    const char *user;            /* NULL for a visitor */
    const char *directory_group; /* a subject, or NULL */
    int in_office;               /* the one network that the oracle knows */
    int mfa;
    acl_time_t now;
} person_t;

/* For each path, sets of actions. */
typedef struct answers_t {
    int logged_in;
    bits_t held[ALL_PATHS], allowed[ALL_PATHS], denied[ALL_PATHS];
    bits_t denied_by_name[ALL_PATHS]; /* to their user or one of their groups */
} answers_t;

const char *oracle_path(int index);
int oracle_path_index(const char *path); /* or -1 */
bits_t oracle_tree(int top);             /* TOP and all paths below it */

/* The set of the actions in NAMES, which are separated by blanks. */
bits_t oracle_actions(const char *names);
const char *oracle_first_action(bits_t set);

const oracle_t *oracle_read(acl_store_t *store, apr_pool_t *pool);

/* Whether SUBJECT is MEMBER or a group that MEMBER is in. */
int oracle_includes(const oracle_t *oracle, const char *subject,
                    const char *member);

answers_t oracle_ask(const oracle_t *oracle, const person_t *person);

#endif
