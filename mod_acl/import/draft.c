#include "import/draft.h"

#include <apr_strings.h>

#include "policy/lint/warnings.h"
#include "util/name.h"
#include "util/set.h"

acl_draft_t *acl_draft_make(apr_pool_t *pool)
{
    acl_draft_t *draft = apr_palloc(pool, sizeof(*draft));

    *draft = (acl_draft_t){.declarations = acl_array_make(pool),
                           .rules = acl_array_make(pool),
                           .warnings = acl_array_make(pool),
                           .next_steps = acl_array_make(pool),
                           .said = apr_hash_make(pool),
                           .groups = apr_hash_make(pool),
                           .pool = pool};
    return draft;
}

void acl_draft_declare(acl_draft_t *draft, const char *format, ...)
{
    va_list arguments;
    const char *line;

    va_start(arguments, format);
    line = apr_pvsprintf(draft->pool, format, arguments);
    va_end(arguments);
    if (acl_set_add(draft->said, line)) {
        acl_array_add(draft->declarations, line);
    }
}

void acl_draft_rule(acl_draft_t *draft, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    acl_array_add(draft->rules, apr_pvsprintf(draft->pool, format, arguments));
    va_end(arguments);
}

void acl_draft_warn(acl_draft_t *draft, const char *format, ...)
{
    va_list arguments;
    const char *sentence;

    va_start(arguments, format);
    sentence = apr_pvsprintf(draft->pool, format, arguments);
    va_end(arguments);
    if (acl_set_add(draft->said, sentence)) {
        acl_warning_add(draft->warnings, 0, "%s", sentence);
    }
}

static acl_error_t *is_taken(int *taken, acl_draft_t *draft,
                             const char *subject)
{
    const acl_record_t *record;

    *taken = !acl_set_add(draft->said, subject);
    if (!*taken && draft->view) {
        ACL_TRY(acl_view_record(&record, draft->view, subject, draft->pool));
        for (int i = 0; i < record->count; i++) {
            *taken |=
                record->statements[i].kind == ACL_KIND_GROUP
                && strcmp(record->statements[i].source, draft->source) != 0;
        }
    }
    return NULL;
}

acl_error_t *acl_draft_group(const char **subject, acl_draft_t *draft,
                             const char *name,
                             const apr_array_header_t *members)
{
    apr_pool_t *pool = draft->pool;
    const char *list = acl_words_join(members, 0, pool);
    const char *key = apr_pstrcat(pool, name, "\n", list, NULL);
    const char *base =
        acl_name_check("group", apr_pstrcat(pool, name, "-1000", NULL), pool)
            ? "group"
            : name;
    int taken = 1;

    *subject = apr_hash_get(draft->groups, key, APR_HASH_KEY_STRING);
    if (*subject) {
        return NULL;
    }
    for (int number = 1; taken; number++) {
        name = number == 1 ? base : apr_psprintf(pool, "%s-%d", base, number);
        *subject = acl_subject_make(ACL_GROUP_PREFIX, name, pool);
        ACL_TRY(is_taken(&taken, draft, *subject));
    }
    apr_hash_set(draft->groups, key, APR_HASH_KEY_STRING, *subject);
    acl_draft_declare(draft, "group %s%s%s", acl_word_quote(name, pool),
                      *list ? " " : "", list);
    return NULL;
}

const char *acl_draft_text(const acl_draft_t *draft)
{
    apr_array_header_t *lines =
        apr_array_append(draft->pool, draft->declarations, draft->rules);

    acl_array_add(lines, "");
    return apr_array_pstrcat(draft->pool, lines, '\n');
}
