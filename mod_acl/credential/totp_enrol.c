/* A new secret for an authenticator, as text, as a URI and as a QR code. */
#include "credential/totp.h"

#include <apr_lib.h>
#include <apr_strings.h>
#include <qrencode.h>
#include <sodium.h>

enum { QUIET_ZONE = 4, PIXELS_PER_MODULE = 4 };

static const char *make_secret(apr_pool_t *pool)
{
    static const char alphabet[] = ACL_FACTOR_ALPHABET;
    char *secret = apr_pcalloc(pool, ACL_FACTOR_SECRET_SIZE + 1);

    for (int i = 0; i < ACL_FACTOR_SECRET_SIZE; i++) {
        secret[i] = alphabet[randombytes_uniform(sizeof(alphabet) - 1)];
    }
    return secret;
}

/* APR's escapes leave a colon, which divides the label, or write "+" for a
 * blank, which authenticators show. */
static const char *escape(const char *text, apr_pool_t *pool)
{
    char *escaped = apr_pcalloc(pool, 3 * strlen(text) + 1);

    for (char *end = escaped; *text; text++) {
        int is_plain =
            apr_isascii(*text) && (apr_isalnum(*text) || strchr("-._~", *text));

        end += is_plain ? apr_snprintf(end, 2, "%c", *text)
                        : apr_snprintf(end, 4, "%%%02X", (unsigned char)*text);
    }
    return escaped;
}

/* Black on white in any colour scheme, since that is what scanners expect. */
static const char *draw(const QRcode *code, apr_pool_t *pool)
{
    apr_array_header_t *squares = acl_array_make(pool);
    int side = code->width + 2 * QUIET_ZONE;

    for (int i = 0; i < code->width * code->width; i++) {
        if (code->data[i] & 1) {
            acl_array_add(squares, apr_psprintf(pool, "M%d %dh1v1h-1z",
                                                QUIET_ZONE + i % code->width,
                                                QUIET_ZONE + i / code->width));
        }
    }
    return apr_psprintf(
        pool,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\""
        " viewBox=\"0 0 %d %d\" shape-rendering=\"crispEdges\">"
        "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>"
        "<path fill=\"#000\" d=\"%s\"/></svg>",
        side * PIXELS_PER_MODULE, side * PIXELS_PER_MODULE, side, side,
        apr_array_pstrcat(pool, squares, 0));
}

acl_error_t *acl_factor_offer(acl_factor_offer_t *offer, const char *site,
                              const char *user, const char *secret,
                              apr_pool_t *pool)
{
    const char *issuer = escape(site, pool);
    QRcode *code;

    offer->secret = secret ? escape(secret, pool) : make_secret(pool);
    offer->uri =
        apr_psprintf(pool, "otpauth://totp/%s:%s?secret=%s&issuer=%s", issuer,
                     escape(user, pool), offer->secret, issuer);
    code = QRcode_encodeString8bit(offer->uri, 0, QR_ECLEVEL_M);
    if (!code) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "the names are too long for a QR code");
    }
    offer->qr_svg = draw(code, pool);
    QRcode_free(code);
    return NULL;
}
