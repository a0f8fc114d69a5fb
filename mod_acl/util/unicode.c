#include "util/unicode.h"

#include <stdlib.h>
#include <string.h>

#include <uninorm.h>
#include <unistr.h>

/* Normalizing changes nothing below U+0300, whose UTF-8 begins with this byte.
 * It makes no text more than three times as long (Unicode Standard Annex 15).
 */
enum { FIRST_AFFECTED_BYTE = 0xcc, MOST_EXPANSION = 3 };

/* Appends the NFC of SIZE bytes of valid TEXT at END, and gives the new end. */
static uint8_t *append_normalized(uint8_t *end, const uint8_t *text,
                                  size_t size)
{
    size_t length = size * MOST_EXPANSION;

    /* As with pools, running out of memory ends the process. */
    if (size && u8_normalize(UNINORM_NFC, text, size, end, &length) != end) {
        abort();
    }
    return end + length;
}

const char *acl_nfc(const char *text, apr_pool_t *pool)
{
    const uint8_t *rest = (const uint8_t *)text;
    const uint8_t *stop;
    uint8_t *normal;
    uint8_t *end;

    for (stop = rest; *stop < FIRST_AFFECTED_BYTE; stop++) {
        if (!*stop) {
            return text;
        }
    }
    stop += u8_strlen(stop);
    end = normal = apr_palloc(pool, (size_t)(stop - rest) * MOST_EXPANSION + 1);
    while (rest < stop) {
        const uint8_t *invalid = u8_check(rest, (size_t)(stop - rest));

        end = append_normalized(end, rest,
                                (size_t)((invalid ? invalid : stop) - rest));
        if (!invalid) {
            break;
        }
        *end++ = *invalid;
        rest = invalid + 1;
    }
    *end = '\0';
    return strcmp((char *)normal, text) == 0 ? text : (char *)normal;
}

/* The Kelvin sign, the Greek question mark and the Greek varia normalize to
 * three characters of ASCII. */
int acl_may_have_other_spelling(const char *text)
{
    for (; *text; text++) {
        if ((unsigned char)*text >= 0x80 || strchr("K;`", *text)) {
            return 1;
        }
    }
    return 0;
}
