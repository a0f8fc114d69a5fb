#include "change/manual_source.h"

#include <apr_strings.h>

#include "change/validate_names.h"
#include "policy/print.h"
#include "store/policy/query.h"

int acl_statement_is_manual(const acl_statement_t *statement)
{
    return strcmp(statement->source, ACL_SOURCE_MANUAL) == 0;
}

acl_error_t *acl_manual_refusal(const acl_statement_t *statement,
                                const acl_change_t *change, apr_pool_t *pool)
{
    acl_statement_t place = *statement;
    apr_array_header_t *sources;

    ACL_TRY(acl_store_sources(&sources, change->view, pool));
    for (int i = 0; !change->evaluator && i < sources->nelts; i++) {
        const acl_source_t *source = acl_array_at(sources, i);

        if (strcmp(source->name, statement->source) == 0 && *source->file
            && source->file[0] != '(' && strcmp(source->file, "-") != 0) {
            place.source = source->file;
        }
    }
    return acl_error(pool, ACL_ERR_CONFLICT,
                     "%s states \"%s\"; change it there and apply that again",
                     acl_statement_where(&place, pool),
                     acl_statement_print(statement, pool));
}

acl_error_t *acl_statements_like(apr_array_header_t **statements,
                                 acl_view_t *view, const acl_statement_t *like,
                                 apr_pool_t *pool)
{
    const acl_query_t query = {.kind = like->kind,
                               .about = like->about,
                               .other = *like->other ? like->other : NULL,
                               .role = *like->role ? like->role : NULL};

    return acl_store_find(statements, view, &query, pool);
}

acl_error_t *acl_manual_add(acl_change_t *change,
                            const acl_statement_t *statement, apr_pool_t *pool)
{
    apr_array_header_t *found;

    ACL_TRY(acl_validate_shape(statement, pool));
    ACL_TRY(acl_validate_statement(change->view, statement, pool));
    ACL_TRY(acl_statements_like(&found, change->view, statement, pool));
    return found->nelts
               ? NULL
               : acl_change_put(change, NULL,
                                acl_statement_copy(statement, pool), pool);
}

acl_error_t *acl_manual_drop(acl_change_t *change,
                             const apr_array_header_t *statements,
                             apr_pool_t *pool)
{
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        ACL_TRY(acl_statement_is_manual(statement)
                    ? acl_change_put(change, statement, NULL, pool)
                    : acl_manual_refusal(statement, change, pool));
    }
    return NULL;
}

acl_error_t *acl_manual_remove(acl_change_t *change,
                               const acl_statement_t *like, apr_pool_t *pool)
{
    apr_array_header_t *found;

    ACL_TRY(acl_statements_like(&found, change->view, like, pool));
    if (!found->nelts) {
        return acl_error(pool, ACL_ERR_NOT_FOUND, "nothing states \"%s\"",
                         acl_statement_print(like, pool));
    }
    return acl_manual_drop(change, found, pool);
}

int acl_options_name(const apr_array_header_t *words, const char *word,
                     apr_pool_t *pool)
{
    const char *name = apr_pstrmemdup(pool, word, strcspn(word, "="));

    for (int i = 0; i < words->nelts; i++) {
        if (acl_word_option(acl_array_at(words, i), name)) {
            return 1;
        }
    }
    return 0;
}

static acl_error_t *options_of(apr_array_header_t **words,
                               const acl_statement_t *statement,
                               apr_pool_t *pool)
{
    return acl_words_split(words, acl_statement_print_options(statement, pool),
                           pool);
}

static int takes_away(const char *word, acl_kind_t kind)
{
    static const char *const of_user[] = {
        "net=", "from=", "until=", "disabled="};

    for (int i = 0; kind == ACL_KIND_USER && i < ACL_COUNT(of_user); i++) {
        if (acl_word_is(word, of_user[i])) {
            return 1;
        }
    }
    return kind == ACL_KIND_RESOURCE
           && (acl_word_is(word, "type=") || acl_word_is(word, "status="));
}

/* The values that WORDS give, each as the store would print it. */
static acl_error_t *values_given(apr_array_header_t **values,
                                 const acl_statement_t *blank,
                                 const apr_array_header_t *words,
                                 apr_pool_t *pool)
{
    acl_statement_t given = *blank;

    for (int i = 0; i < words->nelts; i++) {
        if (!takes_away(acl_array_at(words, i), blank->kind)) {
            ACL_TRY(
                acl_statement_set_option(&given, acl_array_at(words, i), pool));
        }
    }
    return options_of(values, &given, pool);
}

/* An edit of the options of one user or resource. */
typedef struct edit_t {
    const apr_array_header_t *words;
    apr_array_header_t *values;  /* that the manual statement is to have */
    apr_array_header_t *implied; /* those that it need not repeat */
    const acl_statement_t *manual;
    int is_in_file;
} edit_t;

static acl_error_t *mind_statement(edit_t *edit,
                                   const acl_statement_t *statement,
                                   const acl_change_t *change, apr_pool_t *pool)
{
    int is_manual = acl_statement_is_manual(statement);
    apr_array_header_t *stated;

    ACL_TRY(options_of(&stated, statement, pool));
    edit->manual = is_manual ? statement : edit->manual;
    edit->is_in_file |= !is_manual;
    for (int i = 0; i < stated->nelts; i++) {
        const char *word = acl_array_at(stated, i);
        int is_named = acl_options_name(edit->words, word, pool);

        if (is_manual && !is_named) {
            acl_array_add(edit->values, word);
        }
        else if (!is_manual && is_named) {
            if (!acl_array_has(edit->values, word)) {
                return acl_manual_refusal(statement, change, pool);
            }
            acl_array_add(edit->implied, word);
        }
    }
    return NULL;
}

acl_error_t *acl_manual_set(acl_change_t *change, const acl_statement_t *blank,
                            const apr_array_header_t *words, apr_pool_t *pool)
{
    edit_t edit = {.words = words, .implied = acl_array_make(pool)};
    acl_statement_t after = *blank;
    apr_array_header_t *found;

    /* Spelt out, a default would contradict a file that later says otherwise.
     */
    acl_array_add(edit.implied, "disabled=no");
    acl_array_add(edit.implied, "inherit=yes");
    ACL_TRY(values_given(&edit.values, blank, words, pool));
    ACL_TRY(acl_statements_like(&found, change->view, blank, pool));
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);

        after.spelling = statement->spelling;
        ACL_TRY(mind_statement(&edit, statement, change, pool));
    }
    for (int i = 0; i < edit.values->nelts; i++) {
        if (!acl_array_has(edit.implied, acl_array_at(edit.values, i))) {
            ACL_TRY(acl_statement_set_option(
                &after, acl_array_at(edit.values, i), pool));
        }
    }
    ACL_TRY(acl_validate_statement(change->view, &after, pool));
    after.id = edit.manual ? edit.manual->id : 0;
    /* An empty one would keep alive what the file later drops. */
    if (edit.is_in_file && !*acl_statement_print_options(&after, pool)) {
        return acl_change_put(change, edit.manual, NULL, pool);
    }
    return acl_change_put(change, edit.manual, &after, pool);
}
