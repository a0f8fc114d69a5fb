#include "import/import.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "policy/text.h"
#include "util/name.h"

/* Where a name was first met, and how it was spelt there. */
typedef struct met_t {
    const char *subject;
    const char *spelling;
    int line;
    int is_account;
} met_t;

acl_import_t *acl_import_make(const char *file, apr_pool_t *pool)
{
    acl_import_t *import = apr_palloc(pool, sizeof(*import));

    *import =
        (acl_import_t){.policy = acl_policy_make(acl_text_name(file), pool),
                       .warnings = acl_array_make(pool),
                       .names = apr_hash_make(pool),
                       .pool = pool};
    apr_pool_create(&import->scratch, pool);
    return import;
}

apr_array_header_t *acl_import_words(acl_import_t *import, const char *keyword,
                                     ...)
{
    apr_array_header_t *words = acl_array_make(import->scratch);
    va_list arguments;

    va_start(arguments, keyword);
    for (const char *word = keyword; word;
         word = va_arg(arguments, const char *)) {
        acl_array_add(words, word);
    }
    va_end(arguments);
    return words;
}

void acl_import_option(apr_array_header_t *words, const char *name,
                       const char *value)
{
    if (value && *value) {
        acl_array_add(words, apr_pstrcat(words->pool, name, "=", value, NULL));
    }
}

acl_error_t *acl_import_state(acl_import_t *import,
                              const apr_array_header_t *words)
{
    return acl_policy_add(import->policy, words, import->line, import->scratch);
}

acl_error_t *acl_import_name(const char **subject, acl_import_t *import,
                             acl_naming_t naming, const char *name)
{
    apr_pool_t *scratch = import->scratch;
    int is_group = naming == ACL_NAMES_GROUP;
    const char *what = is_group ? "group" : "user";
    met_t *met;

    ACL_TRY(acl_name_check(what, name, scratch));
    *subject = acl_subject_make(is_group ? ACL_GROUP_PREFIX : ACL_USER_PREFIX,
                                name, scratch);
    met = apr_hash_get(import->names, *subject, APR_HASH_KEY_STRING);
    if (!met) {
        met = apr_palloc(import->pool, sizeof(*met));
        *met = (met_t){apr_pstrdup(import->pool, *subject),
                       apr_pstrdup(import->pool, name), import->line,
                       naming == ACL_NAMES_ACCOUNT};
        apr_hash_set(import->names, met->subject, APR_HASH_KEY_STRING, met);
    }
    if (strcmp(met->spelling, name) == 0) {
        return NULL;
    }
    return acl_error(
        scratch, ACL_ERR_CONFLICT,
        "the %s names \"%s\"%s and \"%s\" differ only in letter case, which "
        "would merge them: rename one, or spell both alike",
        what, met->spelling,
        met->line ? apr_psprintf(scratch, " (line %d)", met->line) : "", name);
}

acl_error_t *acl_import_member(acl_import_t *import, const char *group,
                               const char *member)
{
    const char *subject;

    ACL_TRY(acl_import_name(&subject, import, ACL_NAMES_GROUP, group));
    return acl_import_state(
        import, acl_import_words(import, "group", group, member, NULL));
}

static acl_error_t *check_account(const met_t *met, acl_view_t *view,
                                  const char *source, apr_pool_t *pool)
{
    const acl_record_t *record;

    ACL_TRY(acl_view_stored_record(&record, view, met->subject, pool));
    for (int i = 0; i < record->count; i++) {
        const acl_statement_t *user = &record->statements[i];

        if (user->kind == ACL_KIND_USER && user->spelling
            && strcmp(user->spelling, met->spelling) != 0
            && strcmp(user->source, source) != 0) {
            return acl_error(pool, ACL_ERR_CONFLICT,
                             "\"%s\" and the account \"%s\" (%s) differ only "
                             "in letter case, which would merge them: rename "
                             "one, or spell both alike",
                             met->spelling, user->spelling,
                             acl_statement_where(user, pool));
        }
    }
    return NULL;
}

acl_error_t *acl_import_check_accounts(const acl_import_t *import,
                                       acl_view_t *view, const char *source)
{
    for (apr_hash_index_t *at = apr_hash_first(import->pool, import->names); at;
         at = apr_hash_next(at)) {
        const met_t *met = apr_hash_this_val(at);

        apr_pool_clear(import->scratch);
        if (met->is_account) {
            ACL_TRY(acl_text_error(
                import->pool, check_account(met, view, source, import->scratch),
                import->policy->file, met->line));
        }
    }
    return NULL;
}
