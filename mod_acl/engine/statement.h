/* A statement is the unit in which a policy is parsed, stored, audited and
 * printed. A line that names several subjects, members or links becomes
 * several statements. The meaning of three fields depends on the kind:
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
 * A decision looks statements up by `about`, so the store keeps everything
 * about one resource or subject together.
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
    /* This is set if the statement came from an application's database. It then
     * has no id, and its source and line are those of the `lookup` line. */
    int looked_up;
    const char *source;
    const char *about;
    const char *other;
    const char *role;

    /* The remaining fields are options. Each is NULL, zero or ACL_UNSET when it
     * is not given. Its comment names the kinds that can have it. */
    /* Rules: the words that follow the keyword, joined into one string. */
    const char *text;
    const char *spelling; /* USER, GROUP: the name in its own letter case */
    const char *name;     /* USER: the person's full name */
    const char *email;    /* USER */
    /* In a PASSWORD, this is the hash. In a FACTOR, it is the encoded second
     * factor. In a USER, it is the hash that a policy file states: acl_apply()
     * moves that into a PASSWORD, and stores only a digest here so as to notice
     * when the file's hash changes. In a DATABASE, it holds the connection
     * parameters if they may contain a password. */
    const char *secret;
    /* PASSWORD: a value that changes with the password, but not when its hash
     * is upgraded. A session is valid only while it carries the same value. */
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
    /* USER: a locked account cannot log in. Unlike a disabled one, it goes on
     * sharing with its colleagues. */
    acl_tristate_t locked;
    /* USER: the people who use a shared account cannot change how it logs
     * in. */
    acl_tristate_t shared;
} acl_statement_t;

int acl_kind_is_rule(acl_kind_t kind);

/* Whether several statements of KIND about one path or subject are merged into
 * one. That is true of RESOURCE, USER and GROUP. */
int acl_kind_merges(acl_kind_t kind);

/* Returns the policy's keyword for KIND. The kinds without a keyword are called
 * "password", "factor", "member" and "link". Returns NULL if KIND is not a
 * valid kind. */
const char *acl_kind_name(acl_kind_t kind);

/* Makes a statement that has the source "manual" and no options. A NULL OTHER
 * or ROLE stands for "". The strings are not copied. */
acl_statement_t *acl_statement_make(acl_kind_t kind, const char *about,
                                    const char *other, const char *role,
                                    apr_pool_t *pool);

/* Returns a copy of STATEMENT that shares no memory with it. */
acl_statement_t *acl_statement_copy(const acl_statement_t *statement,
                                    apr_pool_t *pool);

/* Sets an option from a WORD of a policy, such as "until=2030-01-31". It fails
 * if the statement's kind has no such option, or if the option already has
 * another value. */
acl_error_t *acl_statement_set_option(acl_statement_t *statement,
                                      const char *word, apr_pool_t *pool);

/* Returns the options as a policy would write them, separated by blanks, or ""
 * if there are none. A USER's `secret` is printed as password=. */
const char *acl_statement_print_options(const acl_statement_t *statement,
                                        apr_pool_t *pool);

/* These convert the options, which are the fields from `text` onwards, to one
 * string for the store and back. Two statements have the same options if and
 * only if their encodings are equal. */
const char *acl_statement_encode(const acl_statement_t *statement,
                                 apr_pool_t *pool);
acl_error_t *acl_statement_decode(acl_statement_t *statement,
                                  const char *encoded, apr_pool_t *pool);

int acl_statement_options_equal(const acl_statement_t *left,
                                const acl_statement_t *right);

/* Compares two statements in the store's order: by `about`, then `kind`, then
 * `other`. */
int acl_statement_compare(const acl_statement_t *left,
                          const acl_statement_t *right);

/* Checks each option with acl_text_fault(), and returns the first fault, or
 * NULL. A statement that has a fault cannot be encoded. */
const char *acl_statement_fault(const acl_statement_t *statement);

/* Copies to INTO each option of FROM that INTO lacks. Returns the name of an
 * option for which they have different values, or NULL. Different secrets or
 * spellings do not count as a conflict. */
const char *acl_statement_merge(acl_statement_t *into,
                                const acl_statement_t *from);

/* These serve to keep statements in one block of memory. The first returns the
 * number of bytes that STATEMENT's strings need. The second moves the strings
 * to *SPACE, and advances *SPACE past them. */
apr_size_t acl_statement_string_size(const acl_statement_t *statement);
void acl_statement_move_strings(acl_statement_t *statement, char **space);

/* Returns "SOURCE:LINE", or only the source if the statement has no line. For a
 * statement from a lookup, the result starts with "looked up by". */
const char *acl_statement_where(const acl_statement_t *statement,
                                apr_pool_t *pool);

/* These return the times at which GRANT starts and ends, taking account of
 * dates that were corrected by hand and of its closing. Zero means that there
 * is no limit. */
acl_time_t acl_grant_start(const acl_statement_t *grant);
acl_time_t acl_grant_end(const acl_statement_t *grant);

/* Whether GRANT has ended by NOW, or can never be valid. */
int acl_grant_has_ended(const acl_statement_t *grant, acl_time_t now);

#endif
