#include "web/mail/letters.h"

#include <apr_strings.h>

#include "authn/throttle.h"
#include "credential/account.h"
#include "credential/credential.h"
#include "manage/read/grantors.h"
#include "util/name.h"
#include "util/path.h"
#include "web/i18n/languages.h"
#include "web/mail/mailer.h"

/* Each kind has a bound of its own, so that nobody can use up an account's
 * mails in order to suppress a notice. */
static const acl_rate_t invitations = {"mail-invitation", 10, 3600};
static const acl_rate_t notices = {"mail-notice", 20, 3600};
static const acl_rate_t requests = {"mail-request", 30, 3600};

/* A mail that is being written. */
typedef struct letter_t {
    const acl_web_request_t *request;
    const acl_catalogue_t *catalogue;
    const char *user;
    const char *site;       /* the host's name */
    const acl_rate_t *rate; /* NULL if the caller has seen to that */
    const char *subject;
    apr_array_header_t *paragraphs;
} letter_t;

/* A text in the letter's language, with the strings that follow filled in. */
#define PHRASE(letter, ...)                                                    \
    acl_translate_format((letter)->request->pool, (letter)->catalogue,         \
                         __VA_ARGS__, NULL)

/* Where people log in, as the configuration names it. */
static const char *login_origin(const acl_web_settings_t *settings)
{
    if (settings->login.host) {
        return settings->login.host;
    }
    return settings->site_origin ? settings->site_origin : settings->origin;
}

static letter_t begin(const acl_web_request_t *request, const char *user,
                      int is_for_caller, const acl_rate_t *rate)
{
    const acl_web_settings_t *settings = request->settings;

    return (letter_t){
        .request = request,
        .catalogue = is_for_caller
                         ? acl_web_catalogue(request)
                         : acl_languages_choose(settings->login.languages, NULL,
                                                request->pool),
        .user = user,
        .site = acl_web_host_of(settings->site_origin ? settings->site_origin
                                                      : settings->origin),
        .rate = rate,
        .paragraphs = acl_array_make(request->pool),
    };
}

static void add(const letter_t *letter, const char *paragraph)
{
    acl_array_add(letter->paragraphs,
                  apr_pstrcat(letter->request->pool, paragraph, "\n", NULL));
}

static void add_invitation_link(const letter_t *letter, const char *secret)
{
    const acl_web_settings_t *settings = letter->request->settings;

    add(letter,
        apr_pstrcat(letter->request->pool, login_origin(settings),
                    settings->prefix, ACL_INVITATION_URL, secret, NULL));
}

static acl_error_t *send_letter(const letter_t *letter)
{
    const acl_web_request_t *request = letter->request;
    apr_pool_t *pool = request->pool;
    acl_account_t account;
    int wait = 0;

    acl_store_release(request->authn->view);
    ACL_TRY(acl_account_read_now(&account, acl_store_of(request->authn->view),
                                 letter->user, pool));
    if (!account.statement || !account.statement->email) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "the account has no e-mail address");
    }
    if (letter->rate) {
        ACL_TRY(acl_throttle_count(&wait, request->authn, letter->rate,
                                   letter->user, pool));
    }
    if (wait) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "the account has had too many mails this hour");
    }
    return acl_mailer_send(
        request->settings->mailer,
        &(acl_mail_t){account.user, account.statement->email, letter->subject,
                      apr_array_pstrcat(pool, letter->paragraphs, '\n')},
        pool);
}

/* Many accounts have no address, so that is not worth a line in the log. */
static void send_or_log(const letter_t *letter)
{
    const acl_web_request_t *request = letter->request;
    const acl_error_t *error = send_letter(letter);

    if (error && error->code != ACL_ERR_NOT_FOUND) {
        acl_authn_log(
            request->authn, ACL_EVENT_NOTICE, letter->user,
            acl_error_wrap(request->pool, error, "no mail was sent")->message);
    }
}

void acl_mail_reset(const acl_web_request_t *request, const char *user,
                    const char *secret)
{
    letter_t letter;

    if (!request->settings->mailer) {
        return;
    }
    letter = begin(request, user, 1, NULL);
    letter.subject = PHRASE(&letter, "Your password for %s", letter.site);
    add(&letter, PHRASE(&letter,
                        "Someone asked for a new password for the account %s "
                        "on %s. Choose it here, within an hour:",
                        user, letter.site));
    add_invitation_link(&letter, secret);
    add(&letter, PHRASE(&letter, "If that was not you, ignore this mail. Your "
                                 "password stays as it is."));
    send_or_log(&letter);
}

acl_error_t *acl_mail_invitation(const acl_web_request_t *request,
                                 const acl_credential_t *invitation,
                                 const char *secret)
{
    letter_t letter = begin(request, invitation->user, 0, &invitations);

    letter.subject = PHRASE(&letter, "Your account on %s", letter.site);
    add(&letter,
        PHRASE(&letter,
               "You have the account %s on %s. Choose its password here:",
               invitation->user, letter.site));
    add_invitation_link(&letter, secret);
    add(&letter,
        PHRASE(&letter, "The link works once, until %s.",
               acl_web_print_time(invitation->expires, request->pool)));
    return send_letter(&letter);
}

void acl_mail_change(const acl_web_request_t *request, const char *user,
                     acl_changed_t what)
{
    const char *caller = request->identity->caller.user;
    apr_pool_t *pool = request->pool;
    const char *when;
    const char *from;
    letter_t letter;

    if (!request->settings->mailer) {
        return;
    }
    when = acl_web_print_time(request->authn->now, pool);
    from = acl_address_print(&request->authn->address, pool);
    letter =
        begin(request, user, !caller || acl_word_is(caller, user), &notices);
    if (what == ACL_CHANGED_PASSWORD) {
        letter.subject =
            PHRASE(&letter, "Your password for %s has changed", letter.site);
        add(&letter, PHRASE(&letter,
                            "The password of the account %s was changed on "
                            "%s, from the address %s.",
                            user, when, from));
    }
    else {
        letter.subject = PHRASE(
            &letter, "Your second factor for %s has changed", letter.site);
        add(&letter, PHRASE(&letter,
                            "An authenticator or a passkey of the account %s "
                            "was added or removed on %s, from the address %s.",
                            user, when, from));
    }
    add(&letter, PHRASE(&letter, "If you did not expect this, tell whoever "
                                 "looks after the site at once."));
    send_or_log(&letter);
}

static void tell_grantor(const acl_web_request_t *request, const char *user,
                         const acl_credential_t *asked)
{
    const acl_web_settings_t *settings = request->settings;
    letter_t letter = begin(request, user, 0, &requests);

    letter.subject = PHRASE(&letter, "A request for access on %s", letter.site);
    add(&letter,
        PHRASE(&letter, "%s asks for access to %s, and gives this reason:",
               asked->user, acl_path_print(asked->path, request->pool)));
    add(&letter, apr_pstrcat(request->pool, "> ", asked->label, NULL));
    add(&letter, PHRASE(&letter, "You can approve or decline it here:"));
    add(&letter, apr_pstrcat(request->pool,
                             settings->console_origin ? settings->console_origin
                             : settings->console      ? settings->origin
                                                      : login_origin(settings),
                             settings->prefix, "/admin/#requests", NULL));
    send_or_log(&letter);
}

void acl_mail_access_request(const acl_web_request_t *request,
                             const acl_credential_t *asked)
{
    apr_array_header_t *users;
    const acl_error_t *error;

    if (!request->settings->mailer) {
        return;
    }
    error = acl_grantors_find(&users, request->authn->view, asked->path,
                              request->pool);
    if (error || users->nelts == 0) {
        acl_authn_log(request->authn, ACL_EVENT_NOTICE, asked->user,
                      error ? error->message
                            : "nobody with an e-mail address may decide this "
                              "user's request for access");
        return;
    }
    for (int i = 0; i < users->nelts; i++) {
        tell_grantor(request, acl_array_at(users, i), asked);
    }
}

void acl_mail_access_answer(const acl_web_request_t *request,
                            const acl_credential_t *asked,
                            const acl_statement_t *grant)
{
    const char *path = acl_path_print(asked->path, request->pool);
    letter_t letter;

    if (!request->settings->mailer) {
        return;
    }
    letter = begin(request, asked->user, 0, NULL);
    letter.catalogue = acl_languages_choose(request->settings->login.languages,
                                            asked->target, request->pool);
    letter.subject =
        PHRASE(&letter, "Your request for access on %s", letter.site);
    add(&letter,
        grant ? PHRASE(&letter,
                       "Your request for %s was approved, with the role %s.",
                       path, grant->role)
              : PHRASE(&letter, "Your request for %s was declined.", path));
    if (grant && acl_grant_end(grant)) {
        add(&letter,
            PHRASE(&letter, "The access ends on %s.",
                   acl_web_print_time(acl_grant_end(grant), request->pool)));
    }
    send_or_log(&letter);
}
