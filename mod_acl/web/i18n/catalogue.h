/* Translations of the pages, errors and mails that visitors meet.
 *
 * The English text is the key, as in gettext. Each "%s" or "%d" in it stands
 * for a value, which a translation may move by writing "%2$s". The C library's
 * gettext() is not used, because its language belongs to the whole process.
 */
#ifndef ACL_WEB_I18N_CATALOGUE_H
#define ACL_WEB_I18N_CATALOGUE_H

#include <apr_hash.h>
#include <apr_tables.h>

#include "util/error.h"

/* Marks TEXT for scripts/messages. It is translated where it is shown. */
#define N_(text) text

/* The translations into one language. Once it is filled, threads may share it.
 * Wherever a function takes a catalogue, NULL stands for English. */
typedef struct acl_catalogue_t {
    const char *language; /* a tag in lower case, such as "de" or "pt-br" */
    apr_hash_t *messages; /* from the English text to its translation */
    apr_array_header_t *formats; /* the keys that have placeholders */
} acl_catalogue_t;

acl_catalogue_t *acl_catalogue_make(const char *language, apr_pool_t *pool);

/* Adds a translation, or replaces one. The strings are not copied. Refuses a
 * TRANSLATION that uses a value which TEXT does not have. */
acl_error_t *acl_catalogue_add(acl_catalogue_t *catalogue, const char *text,
                               const char *translation, apr_pool_t *pool);

/* Adds the entries of a PO file, whose SIZE bytes at TEXT must be UTF-8 and be
 * followed by a NUL. Entries that are fuzzy, empty, plural or have a context
 * are skipped. An error's message begins with the number of the line. */
acl_error_t *acl_catalogue_read_po(acl_catalogue_t *catalogue, const char *text,
                                   apr_size_t size, apr_pool_t *pool);

const char *acl_catalogue_language(const acl_catalogue_t *catalogue);

/* The translation of TEXT, or TEXT itself if there is none. */
const char *acl_translate(const acl_catalogue_t *catalogue, const char *text);

/* Like acl_translate(), for a MESSAGE whose values have been filled in already,
 * as an error's are. It is recognised by the text around its values. */
const char *acl_translate_message(const acl_catalogue_t *catalogue,
                                  const char *message, apr_pool_t *pool);

/* FORMAT with its placeholders replaced by VALUES, which are strings. Unlike
 * printf(), it is safe with any FORMAT: a value that is missing is empty. */
const char *acl_message_fill(const char *format,
                             const apr_array_header_t *values,
                             apr_pool_t *pool);

/* Translates FORMAT, and fills in the strings that follow, up to a NULL. */
const char *acl_translate_format(apr_pool_t *pool,
                                 const acl_catalogue_t *catalogue,
                                 const char *format, ...)
    __attribute__((sentinel));

#endif
