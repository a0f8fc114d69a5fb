/* A policy that an importer writes as text, so that the operator can review it
 * and keep it as a file. */
#ifndef ACL_IMPORT_DRAFT_H
#define ACL_IMPORT_DRAFT_H

#include <apr_hash.h>

#include "engine/view.h"

typedef struct acl_draft_t {
    /* Settings, which the caller fills in before reading. */
    const char *source;   /* that it will be applied as */
    const char *under;    /* the canonical path at which the tree is served */
    const char *encoding; /* as for acl_text_read() */
    acl_view_t *view;     /* of the store that it is for; may be NULL */
    int with_examples;    /* whether it gets expect lines for named users */

    apr_array_header_t
        *declarations;              /* lines: users, groups, networks, roles */
    apr_array_header_t *rules;      /* lines: all that follows those */
    apr_array_header_t *warnings;   /* of acl_warning_t * */
    apr_array_header_t *next_steps; /* lines that tell what is left to do */
    apr_hash_t *said;   /* the declarations and warnings, as a set */
    apr_hash_t *groups; /* their names, by wanted name and members */
    apr_pool_t *pool;
} acl_draft_t;

acl_draft_t *acl_draft_make(apr_pool_t *pool);

/* Each adds one line or sentence. A repeated declaration or warning is left
 * out. Users' text must go through acl_word_quote() or acl_path_word(). */
void acl_draft_declare(acl_draft_t *draft, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void acl_draft_rule(acl_draft_t *draft, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void acl_draft_warn(acl_draft_t *draft, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Declares a group of the subjects MEMBERS, and gives its SUBJECT. It is called
 * NAME, with a number after that if the draft or another source in the store
 * has a different group of that name: their members would add up. */
acl_error_t *acl_draft_group(const char **subject, acl_draft_t *draft,
                             const char *name,
                             const apr_array_header_t *members);

/* The whole policy. */
const char *acl_draft_text(const acl_draft_t *draft);

/* Writes the policy that gives the answers of the .htaccess files in and below
 * the folder ROOT. CONFIG is httpd's main configuration file, or NULL. */
acl_error_t *acl_draft_htaccess(acl_draft_t *draft, const char *root,
                                const char *config);

/* Writes the policy that gives the answers of Subversion's rule FILE. */
acl_error_t *acl_draft_svn_authz(acl_draft_t *draft, const char *file);

#endif
