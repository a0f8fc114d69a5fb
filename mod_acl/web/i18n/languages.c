#include "web/i18n/languages.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/array.h"
#include "web/asset.h"

enum { MAX_TAG = 35, MAX_RANGES = 32, FULL_QUALITY = 1000 };

acl_error_t *acl_languages_built_in(apr_array_header_t **languages,
                                    apr_pool_t *pool)
{
    static const char *const tags[] = {"de", "es", "fr", "nl"};

    *languages = acl_array_make(pool);
    acl_array_add(*languages, acl_catalogue_make("en", pool));
    for (int i = 0; i < ACL_COUNT(tags); i++) {
        const char *name = apr_pstrcat(pool, "i18n/", tags[i], ".po", NULL);
        const acl_asset_t *file = acl_asset_find(name);
        acl_catalogue_t *catalogue = acl_catalogue_make(tags[i], pool);

        ACL_TRY(acl_error_wrap(
            pool,
            acl_catalogue_read_po(catalogue, file->text, file->size, pool),
            name));
        acl_array_add(*languages, catalogue);
    }
    return NULL;
}

const char *acl_language_tag(const char *name, apr_pool_t *pool)
{
    char *tag = apr_pstrdup(pool, name);

    if (!apr_isalpha(*tag) || strlen(tag) > MAX_TAG) {
        return NULL;
    }
    for (char *letter = tag; *letter; letter++) {
        *letter = (char)(*letter == '_' ? '-' : apr_tolower(*letter));
        if (*letter != '-' && !(apr_isascii(*letter) && apr_isalnum(*letter))) {
            return NULL;
        }
    }
    return tag;
}

acl_catalogue_t *acl_languages_find(const apr_array_header_t *languages,
                                    const char *tag)
{
    for (int i = 0; i < languages->nelts; i++) {
        acl_catalogue_t *catalogue = acl_array_at(languages, i);

        if (strcmp(catalogue->language, tag) == 0) {
            return catalogue;
        }
    }
    return NULL;
}

/* The catalogue for TAG, else for its main language ("de" for "de-ch"), else
 * for any region of that language. */
static const acl_catalogue_t *find_nearest(const apr_array_header_t *languages,
                                           const char *tag, apr_pool_t *pool)
{
    apr_size_t size = strcspn(tag, "-");
    const acl_catalogue_t *found = acl_languages_find(languages, tag);

    if (!found) {
        found = acl_languages_find(languages, apr_pstrmemdup(pool, tag, size));
    }
    for (int i = 0; !found && i < languages->nelts; i++) {
        const acl_catalogue_t *catalogue = acl_array_at(languages, i);

        if (strncmp(catalogue->language, tag, size) == 0
            && catalogue->language[size] == '-') {
            found = catalogue;
        }
    }
    return found;
}

/* The weight that PARAMETER ("q=0.8") gives, in thousandths. strtod() is not
 * used because it depends on the locale, which PHP may have changed. */
static int read_quality(const char *parameter)
{
    int quality = 0;

    if (apr_cstr_casecmpn(parameter, "q=1", strlen("q=1")) == 0) {
        return FULL_QUALITY;
    }
    if (apr_cstr_casecmpn(parameter, "q=0.", strlen("q=0.")) != 0) {
        return 0;
    }
    parameter += strlen("q=0.");
    for (int unit = 100; unit > 0 && apr_isdigit(*parameter); unit /= 10) {
        quality += unit * (*parameter++ - '0');
    }
    return quality;
}

const acl_catalogue_t *acl_languages_choose(const apr_array_header_t *languages,
                                            const char *accepted,
                                            apr_pool_t *pool)
{
    const apr_array_header_t *ranges;
    const acl_catalogue_t *best;
    int best_quality = 0;

    if (!languages) {
        return NULL;
    }
    best = acl_array_at(languages, 0);
    ranges = apr_cstr_split(accepted ? accepted : "", ",", 1, pool);
    for (int i = 0; i < ranges->nelts && i < MAX_RANGES; i++) {
        const apr_array_header_t *parts =
            apr_cstr_split(acl_array_at(ranges, i), ";", 1, pool);
        const char *tag = parts->nelts
                              ? acl_language_tag(acl_array_at(parts, 0), pool)
                              : NULL;
        const acl_catalogue_t *found =
            tag ? find_nearest(languages, tag, pool) : NULL;
        int quality = parts->nelts > 1 ? read_quality(acl_array_at(parts, 1))
                                       : FULL_QUALITY;

        if (found && quality > best_quality) {
            best = found;
            best_quality = quality;
        }
    }
    return best;
}
