/* The form of a mail (RFC 5322), for web/mail/mailer.h. */
#include "web/mail/mailer.h"

#include <apr_base64.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "credential/secret.h"
#include "util/array.h"

#define LETTERS_AND_DIGITS                                                     \
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

enum {
    MAX_ADDRESS = 254,
    MAX_LINE = 990,  /* in bytes; SMTP allows 998 */
    MAX_ENCODED = 39 /* bytes in a word whose line then fits 76 columns */
};

int acl_mail_address_is_safe(const char *address)
{
    const char *at = address + strspn(address, LETTERS_AND_DIGITS "._+-='");

    return at > address && *address != '-' && *at == '@' && at[1]
           && !at[1 + strspn(at + 1, LETTERS_AND_DIGITS ".-")]
           && strlen(address) <= MAX_ADDRESS;
}

/* How many of the first SIZE bytes at TEXT fit into MOST without splitting a
 * character. */
static apr_size_t whole_characters(const char *text, apr_size_t size,
                                   apr_size_t most)
{
    if (size <= most) {
        return size;
    }
    while (most > 1 && ((unsigned char)text[most] & 0xc0) == 0x80) {
        most--;
    }
    return most;
}

/* Anything but printable ASCII makes it a series of RFC 2047's words, so not
 * even a line break in a translation can begin another header. */
static const char *encode_subject(const char *text, apr_pool_t *pool)
{
    const char *encoded = "";
    const char *at = text;

    while (apr_isascii(*at) && apr_isprint(*at)) {
        at++;
    }
    if (!*at) {
        return text;
    }
    while (*text) {
        apr_size_t size = whole_characters(text, strlen(text), MAX_ENCODED);
        char word[2 * MAX_ENCODED];

        apr_base64_encode(word, text, (int)size);
        encoded = apr_pstrcat(pool, encoded, *encoded ? "\n " : "",
                              "=?UTF-8?B?", word, "?=", NULL);
        text += size;
    }
    return encoded;
}

static const char *break_long_lines(const char *text, apr_pool_t *pool)
{
    apr_array_header_t *lines = acl_array_make(pool);

    while (*text) {
        apr_size_t size = whole_characters(text, strcspn(text, "\n"), MAX_LINE);

        acl_array_add(lines, apr_pstrmemdup(pool, text, size));
        text += size + (text[size] == '\n');
    }
    return apr_array_pstrcat(pool, lines, '\n');
}

const char *acl_mail_format(const acl_mail_t *mail, const char *from,
                            apr_pool_t *pool)
{
    char date[APR_RFC822_DATE_LEN];

    apr_rfc822_date(date, apr_time_now());
    return apr_psprintf(pool,
                        "From: %s\n"
                        "To: %s\n"
                        "Subject: %s\n"
                        "Date: %.*s+0000\n"
                        "Message-ID: <%s%s>\n"
                        "Auto-Submitted: auto-generated\n"
                        "MIME-Version: 1.0\n"
                        "Content-Type: text/plain; charset=utf-8\n"
                        "Content-Transfer-Encoding: 8bit\n"
                        "\n%s\n",
                        from, mail->to, encode_subject(mail->subject, pool),
                        (int)(strlen(date) - strlen("GMT")), date,
                        acl_secret_readable(4, pool), strchr(from, '@'),
                        break_long_lines(mail->body, pool));
}
