/* Statements: the one unit in which policy is parsed, stored, audited and
 * printed. A line that names several subjects, members or links becomes
 * several statements.
 *
 *   kind       about             other        role
 *   rules      ACL_RULES         ""           ""       (words are in `text`)
 *   RESOURCE   path              ""           ""
 *   LINK       path              target path  ""
 *   DENY       path              subject      one action, or "*"
 *   GRANT      path              subject      folded role
 *   USER       user:NAME         ""           ""
 *   PASSWORD   user:NAME         ""           ""       (at most one a user)
 *   FACTOR     user:NAME         ""           ""       (at most one a user)
 *   GROUP      group:NAME        ""           ""
 *   MEMBER     the member        group:NAME   ""
 *   COLLEAGUE  who receives      user:OWNER   folded role
 *
 * `about` is what a decision looks up, so all that it needs to know of one
 * resource or subject lies together in the store.
 */
#ifndef ACL_ENGINE_STATEMENT_H
#define ACL_ENGINE_STATEMENT_H

#include "util/time.h"
#include "util/words.h"

#define ACL_RULES "*"
#define ACL_SOURCE_MANUAL "manual"

/* These numbers are part of the store's format. */
typedef enum {
    ACL_KIND_NETWORK = 1,
    ACL_KIND_ROLE = 2,
    ACL_KIND_STATUS = 3,
    ACL_KIND_TYPE = 4,
    ACL_KIND_ALLOW = 5,
    ACL_KIND_MANAGES = 6,
    ACL_KIND_SEES = 7,
    ACL_KIND_ROLE_CHECK = 8,
    ACL_KIND_SET = 9,
    ACL_KIND_ROUTE = 10,
    ACL_KIND_HOST = 15,
    ACL_KIND_MOUNT = 16,
    ACL_KIND_VALUE = 17,
    ACL_KIND_DATABASE = 18,
    ACL_KIND_LOOKUP = 19,
    ACL_KIND_USER = 20,
    ACL_KIND_PASSWORD = 21,
    ACL_KIND_FACTOR = 22,
    ACL_KIND_GROUP = 23,
    ACL_KIND_MEMBER = 24,
    ACL_KIND_COLLEAGUE = 25,
    ACL_KIND_RESOURCE = 30,
    ACL_KIND_LINK = 31,
    ACL_KIND_DENY = 32,
    ACL_KIND_GRANT = 33
} acl_kind_t;

typedef struct acl_statement_t {
    apr_int64_t id; /* given by the store and never reused */
    acl_kind_t kind;
    int line; /* in its source's file, or 0 */
    /* Set if an application's database gave it. It then has no id, and its
     * source and line are those of the `lookup` line. */
    int looked_up;
    const char *source;
    const char *about;
    const char *other;
    const char *role;

    /* The rest are NULL, zero or ACL_UNSET when not given. */
    const char *text;     /* rules: the words after the keyword, joined */
    const char *spelling; /* USER, GROUP: the name in its own letter case */
    const char *name;     /* USER: the person's full name */
    const char *email;    /* USER */
    /* PASSWORD: the hash. FACTOR: as account/ encodes it. USER: the hash that
     * a file states; acl_apply() moves that into a PASSWORD and stores only a
     * digest here, to notice when the file's hash changes. DATABASE: its
     * parameters, if they may hold a password. */
    const char *secret;
    /* PASSWORD: changes with the password, but not when its hash is upgraded.
     * A session is good only while it carries the same. */
    const char *stamp;
    const char *type;            /* RESOURCE */
    const char *status;          /* RESOURCE */
    const char *net;             /* USER, GRANT: a folded network name */
    acl_time_t from;             /* USER, GRANT */
    acl_time_t until;            /* USER, GRANT */
    acl_time_t manual_from;      /* GRANT */
    acl_time_t manual_until;     /* GRANT */
    acl_time_t closed;           /* GRANT: when its source stopped stating it */
    acl_tristate_t corrected;    /* GRANT: the manual dates were set by hand */
    acl_tristate_t content_gone; /* GRANT: it ended with a deletion or move */
    acl_tristate_t mfa;          /* GRANT */
    acl_tristate_t inherit;      /* RESOURCE */
    acl_tristate_t disabled;     /* USER */
    /* USER: it cannot log in, but unlike a disabled one it goes on sharing with
     * its colleagues. */
    acl_tristate_t locked;
    acl_tristate_t shared; /* USER: its holders cannot change how it logs in */
} acl_statement_t;

int acl_kind_is_rule(acl_kind_t kind);

/* RESOURCE, USER and GROUP: several about one thing merge into one. */
int acl_kind_merges(acl_kind_t kind);

/* The policy keyword, or "password", "factor", "member" or "link". NULL for
 * a number that is no kind. */
const char *acl_kind_name(acl_kind_t kind);

/* A statement of source "manual" with no options. OTHER and ROLE may be NULL
 * for "". The strings are not copied. */
acl_statement_t *acl_statement_make(acl_kind_t kind, const char *about,
                                    const char *other, const char *role,
                                    apr_pool_t *pool);

/* A copy that shares nothing with STATEMENT. */
acl_statement_t *acl_statement_copy(const acl_statement_t *statement,
                                    apr_pool_t *pool);

/* Sets the option that the policy WORD ("until=2030-01-31") gives. Refuses
 * one that the kind lacks, or that is already set to something else. */
acl_error_t *acl_statement_set_option(acl_statement_t *statement,
                                      const char *word, apr_pool_t *pool);

/* The options as a policy writes them, joined by blanks; "" if none. A USER's
 * `secret` is printed as password=. */
const char *acl_statement_print_options(const acl_statement_t *statement,
                                        apr_pool_t *pool);

/* Everything from `text` down as one string for the store, and back. Two
 * statements have the same options exactly if they encode alike. */
const char *acl_statement_encode(const acl_statement_t *statement,
                                 apr_pool_t *pool);
acl_error_t *acl_statement_decode(acl_statement_t *statement,
                                  const char *encoded, apr_pool_t *pool);

int acl_statement_options_equal(const acl_statement_t *left,
                                const acl_statement_t *right);

/* Orders statements as the store does: by about, kind and other. */
int acl_statement_compare(const acl_statement_t *left,
                          const acl_statement_t *right);

/* acl_text_fault() of the first option that has one, or NULL. Only a statement
 * without any can be encoded. */
const char *acl_statement_fault(const acl_statement_t *statement);

/* Gives INTO each option of FROM that it lacks. Returns the name of an option
 * on which they disagree, or NULL. A secret never disagrees. */
const char *acl_statement_merge(acl_statement_t *into,
                                const acl_statement_t *from);

/* The bytes that STATEMENT's strings take, and their move to *SPACE, which
 * advances: for keeping statements in one block of memory. */
apr_size_t acl_statement_string_size(const acl_statement_t *statement);
void acl_statement_move_strings(acl_statement_t *statement, char **space);

/* "SOURCE:LINE", or the source alone where there is no line. For a statement
 * from a lookup, "looked up by" comes before it. */
const char *acl_statement_where(const acl_statement_t *statement,
                                apr_pool_t *pool);

/* When GRANT starts and ends, corrections and closing included; 0 is open. */
acl_time_t acl_grant_start(const acl_statement_t *grant);
acl_time_t acl_grant_end(const acl_statement_t *grant);

/* Whether GRANT is over at NOW, or can never be valid. */
int acl_grant_has_ended(const acl_statement_t *grant, acl_time_t now);

#endif
