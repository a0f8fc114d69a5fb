/* The words of a policy line: splitting, quoting and options. */
#ifndef ACL_UTIL_WORDS_H
#define ACL_UTIL_WORDS_H

#include "util/array.h"
#include "util/error.h"

/* Splits one logical LINE into unquoted words, up to any comment. */
acl_error_t *acl_words_split(apr_array_header_t **words, const char *line,
                             apr_pool_t *pool);

/* WORD, in quotes if acl_words_split() would not give it back otherwise. */
const char *acl_word_quote(const char *word, apr_pool_t *pool);

/* The line that splits into WORDS from index FIRST on. */
const char *acl_words_join(const apr_array_header_t *words, int first,
                           apr_pool_t *pool);

/* Whether WORD is KEYWORD in any ASCII letter case. */
int acl_word_is(const char *word, const char *keyword);

/* The value if WORD is "NAME=value", NAME in any letter case; else NULL. */
const char *acl_word_option(const char *word, const char *name);

typedef enum { ACL_UNSET, ACL_NO, ACL_YES } acl_tristate_t;

/* Reads "yes" or "no". */
acl_error_t *acl_word_switch(acl_tristate_t *value, const char *text,
                             apr_pool_t *pool);

/* Splits "a,b,c" into names, each checked by acl_name_check(WHAT). */
acl_error_t *acl_word_list(apr_array_header_t **names, const char *what,
                           const char *text, apr_pool_t *pool);

#endif
