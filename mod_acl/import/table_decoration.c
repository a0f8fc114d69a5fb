#include "import/table_decoration.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/name.h"

/* A footer is made of numbers and these words alone, and has at least one of
 * the first list. They are those of the common spreadsheets and clients. */
#define COUNTING_WORDS                                                         \
    " total totals subtotal sum count row rows record records entries lines "  \
    "summe gesamt gesamtergebnis ergebnis anzahl zeile zeilen somme ligne "    \
    "lignes fila filas suma totaal totale rijen "
#define OTHER_WORDS                                                            \
    " grand number of in set sec ms s selected affected returned fetched "     \
    "found exported user users account accounts member members "               \
    "g\xc3\xa9n\xc3\xa9ral general "

int acl_table_is_rule(const char *line)
{
    int strokes = 0;

    while (*line) {
        /* U+2500 to U+257F draw boxes. */
        if (line[0] == '\xe2' && (line[1] == '\x94' || line[1] == '\x95')) {
            line += 3;
            strokes++;
        }
        else if (strchr("-=_*~", *line)) {
            line++;
            strokes++;
        }
        else if (strchr("+|:,;\" \t", *line)) {
            line++;
        }
        else {
            return 0;
        }
    }
    return strokes > 0;
}

int acl_table_is_footer(const apr_array_header_t *cells, apr_pool_t *pool)
{
    const apr_array_header_t *words =
        apr_cstr_split(acl_name_fold(apr_array_pstrcat(pool, cells, ' '), pool),
                       " \t():=", 0, pool);
    int counting = 0;
    int numbers = 0;

    for (int i = 0; i < words->nelts; i++) {
        const char *word = acl_array_at(words, i);
        const char *padded = apr_pstrcat(pool, " ", word, " ", NULL);

        if (apr_isdigit(*word) && !word[strspn(word, "0123456789.,")]) {
            numbers++;
        }
        else if (strstr(COUNTING_WORDS, padded)) {
            counting++;
        }
        else if (!strstr(OTHER_WORDS, padded)) {
            return 0;
        }
    }
    /* Without a number, most of these words could be someone's login. */
    if (numbers == 0 && words->nelts > 0) {
        return strcmp(acl_array_at(words, words->nelts - 1), "total") == 0;
    }
    return counting > 0;
}
