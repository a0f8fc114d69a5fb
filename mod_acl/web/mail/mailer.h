/* Hands mails to a program with sendmail's interface, without waiting for it.
 *
 * A thread, which starts with the first mail, runs a few copies of the program
 * at a time and ends those that hang. Mails that still wait when the process
 * ends are handed over at once, and nobody then looks at the outcome.
 */
#ifndef ACL_WEB_MAIL_MAILER_H
#define ACL_WEB_MAIL_MAILER_H

#include <apr_time.h>

#include "util/error.h"

typedef struct acl_mailer_t acl_mailer_t;

typedef struct acl_mailer_options_t {
    const char *program; /* an absolute path; no shell is involved */
    const char *from;    /* the sender's address */
    apr_interval_time_t timeout;
    /* Called from the mailer's thread for a mail that was not handed over.
     * Neither USER nor WHY is escaped. */
    void (*log)(void *baton, const char *user, const char *why,
                apr_pool_t *scratch);
    void *log_baton;
} acl_mailer_options_t;

typedef struct acl_mail_t {
    const char *user;    /* who it is for, as the log should say */
    const char *to;      /* their address */
    const char *subject; /* it must not contain anything that a user wrote */
    const char *body;    /* plain UTF-8 text */
} acl_mail_t;

/* A mailer that threads may share, and that lasts as long as POOL. */
acl_mailer_t *acl_mailer_make(const acl_mailer_options_t *options,
                              apr_pool_t *pool);

/* Queues MAIL. It fails if the address is unsafe or the queue is full. */
acl_error_t *acl_mailer_send(acl_mailer_t *mailer, const acl_mail_t *mail,
                             apr_pool_t *pool);

/* Whether ADDRESS is a plain name@domain, which means nothing else in a header
 * or on sendmail's command line. */
int acl_mail_address_is_safe(const char *address);

/* MAIL as a message with its headers, and with LF at the end of each line. */
const char *acl_mail_format(const acl_mail_t *mail, const char *from,
                            apr_pool_t *pool);

#endif
