/* The mails that the module sends.
 *
 * Each goes to an account's address, and does nothing on a site without a
 * mailer. Links begin with an origin from the configuration, and what users
 * wrote appears only in the body. A mail to the person who made REQUEST is in
 * their language, and one to somebody else in the site's first language.
 * Unless a function returns an error, a failure is only logged.
 */
#ifndef ACL_WEB_MAIL_LETTERS_H
#define ACL_WEB_MAIL_LETTERS_H

#include "store/state/credentials.h"
#include "web/http.h"

/* Sends USER the reset link with SECRET, which they asked for. */
void acl_mail_reset(const acl_web_request_t *request, const char *user,
                    const char *secret);

/* Sends the link of INVITATION, which has SECRET, to its user. The caller
 * checks that the site has a mailer. */
acl_error_t *acl_mail_invitation(const acl_web_request_t *request,
                                 const acl_credential_t *invitation,
                                 const char *secret);

typedef enum { ACL_CHANGED_PASSWORD, ACL_CHANGED_FACTOR } acl_changed_t;

/* Tells USER that WHAT has changed. */
void acl_mail_change(const acl_web_request_t *request, const char *user,
                     acl_changed_t what);

/* Tells those who may decide it that someone has ASKED for access. */
void acl_mail_access_request(const acl_web_request_t *request,
                             const acl_credential_t *asked);

/* Tells whoever ASKED of the GRANT that they got, which is NULL if they were
 * declined. It is in the language that they asked in, and names no one. */
void acl_mail_access_answer(const acl_web_request_t *request,
                            const acl_credential_t *asked,
                            const acl_statement_t *grant);

#endif
