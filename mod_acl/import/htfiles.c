#include "import/htfiles.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "policy/lint/warnings.h"
#include "policy/text.h"

/* The next line with those that continue it, trimmed; NULL after the last. */
static char *next_entry(char **text, int *lines_read)
{
    char *entry = acl_text_next_line(text);
    char *end = entry ? entry + strlen(entry) : NULL;
    const char *more;

    ++*lines_read;
    while (end != entry && end[-1] == '\\'
           && (more = acl_text_next_line(text))) {
        apr_size_t size = strlen(more);

        end = (char *)memmove(end - 1, more, size + 1) + size;
        ++*lines_read;
    }
    return entry ? acl_text_trim(entry) : NULL;
}

acl_error_t *acl_htfile_read(apr_array_header_t **entries, const char *file,
                             const char *encoding, apr_pool_t *pool)
{
    int lines_read = 0;
    char *rest;
    char *text;

    *entries = acl_array_make(pool);
    ACL_TRY(acl_text_read(&text, file, encoding, pool));
    for (int line = 1; (rest = next_entry(&text, &lines_read));
         line = lines_read + 1) {
        char *name = acl_text_trim(strsep(&rest, ":"));
        const acl_htfile_entry_t entry = {name, rest, line};

        if (*name != '#' && (*name || rest)) {
            acl_array_add(*entries, apr_pmemdup(pool, &entry, sizeof(entry)));
        }
    }
    return NULL;
}

/* Takes an entry, cut at its first colon. SEEN is empty at first. */
typedef acl_error_t *entry_fn(acl_import_t *import, const char *name,
                              char *rest, apr_hash_t *seen);

static acl_error_t *read_entries(acl_import_t *import, const char *file,
                                 entry_fn *take, const char *form)
{
    apr_hash_t *seen = apr_hash_make(import->pool);
    apr_array_header_t *entries;

    ACL_TRY(acl_htfile_read(&entries, file, import->encoding, import->pool));
    for (int i = 0; i < entries->nelts; i++) {
        const acl_htfile_entry_t *entry = acl_array_at(entries, i);

        import->line = entry->line;
        apr_pool_clear(import->scratch);
        ACL_TRY(acl_text_error(
            import->pool,
            entry->rest ? take(import, entry->name, entry->rest, seen)
                        : acl_error(import->scratch, ACL_ERR_INVALID,
                                    "the line has no colon: expected %s", form),
            import->policy->file, import->line));
    }
    return NULL;
}

static acl_error_t *take_user(acl_import_t *import, const char *name,
                              char *rest, apr_hash_t *seen)
{
    apr_array_header_t *words = acl_import_words(import, "user", name, NULL);
    const char *hash = acl_text_trim(strsep(&rest, ":"));
    const char *subject;

    ACL_TRY(acl_import_name(&subject, import, ACL_NAMES_ACCOUNT, name));
    if (apr_hash_get(seen, name, APR_HASH_KEY_STRING)) {
        acl_warning_add(import->warnings, import->line,
                        "\"%s\" is listed again: only the first line counts, "
                        "as in httpd",
                        name);
        return NULL;
    }
    apr_hash_set(seen, name, APR_HASH_KEY_STRING, name);
    if (!*hash) {
        return acl_error(import->scratch, ACL_ERR_INVALID,
                         "\"%s\" has no password hash", name);
    }
    /* A hash that starts so matches nothing: the usual way to lock a user. */
    if (*hash == '!' || *hash == '*') {
        acl_import_option(words, "disabled", "yes");
    }
    else {
        acl_import_option(words, "password", hash);
    }
    return acl_import_state(import, words);
}

acl_error_t *acl_import_htpasswd(acl_import_t *import, const char *file)
{
    return read_entries(import, file, take_user, "USER:HASH");
}

const char *acl_htfile_cut_member(char **rest)
{
    char *member = *rest;
    char *end = member;
    char *at = member;
    char quote = '\0';

    if (*at == '"' || *at == '\'') {
        quote = *at++;
    }
    for (; *at && (quote ? *at != quote : !acl_text_blank(at)); at++) {
        at += *at == '\\' && at[1] && (at[1] == '\\' || at[1] == quote);
        *end++ = *at;
    }
    if (quote && *at++ != quote) {
        return NULL;
    }
    while (acl_text_blank(at)) {
        at += acl_text_blank(at);
    }
    *rest = at;
    *end = '\0';
    return member;
}

static acl_error_t *take_group(acl_import_t *import, const char *name,
                               char *rest, apr_hash_t *seen)
{
    apr_array_header_t *words = acl_import_words(import, "group", name, NULL);
    const char *subject;

    (void)seen;
    ACL_TRY(acl_import_name(&subject, import, ACL_NAMES_GROUP, name));
    for (rest = acl_text_trim(rest); *rest;) {
        const char *member = acl_htfile_cut_member(&rest);

        if (!member) {
            return acl_error(import->scratch, ACL_ERR_INVALID,
                             "a quote is not closed");
        }
        ACL_TRY(acl_import_name(&subject, import, ACL_NAMES_ACCOUNT, member));
        if (*member == '#' || (strchr(member, ',') && !strchr(member, '='))) {
            acl_warning_add(import->warnings, import->line,
                            "\"%s\" is taken as one user's name, as in httpd: "
                            "only blanks part names, and a comment needs a "
                            "line of its own",
                            member);
        }
        acl_array_add(words, subject);
    }
    return acl_import_state(import, words);
}

acl_error_t *acl_import_htgroup(acl_import_t *import, const char *file)
{
    return read_entries(import, file, take_group, "GROUP: USER USER...");
}
