/* The languages that a site offers, and the choice among them.
 *
 * A list of languages is an array of acl_catalogue_t *. Its first is for
 * visitors who ask for none of them.
 */
#ifndef ACL_WEB_I18N_LANGUAGES_H
#define ACL_WEB_I18N_LANGUAGES_H

#include "web/i18n/catalogue.h"

/* A new list of English and the languages that are built into the module. */
acl_error_t *acl_languages_built_in(apr_array_header_t **languages,
                                    apr_pool_t *pool);

/* NAME as a language tag: "pt-br" for "pt_BR". NULL if it cannot be one. */
const char *acl_language_tag(const char *name, apr_pool_t *pool);

/* The catalogue for exactly the language TAG, or NULL. */
acl_catalogue_t *acl_languages_find(const apr_array_header_t *languages,
                                    const char *tag);

/* The catalogue that suits the Accept-Language header ACCEPTED best. Both
 * LANGUAGES and ACCEPTED may be NULL. */
const acl_catalogue_t *acl_languages_choose(const apr_array_header_t *languages,
                                            const char *accepted,
                                            apr_pool_t *pool);

#endif
