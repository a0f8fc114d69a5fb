#include "policy/print.h"

#include <apr_strings.h>

#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

#define HIDDEN "(hidden)"

const char *acl_path_word(const char *path, apr_pool_t *pool)
{
    return acl_word_quote(acl_path_print(path, pool), pool);
}

/* The name of the user or group SUBJECT, by its SPELLING if that is known. */
static const char *name_word(const char *subject, const char *spelling,
                             apr_pool_t *pool)
{
    const char *colon = strchr(subject, ':');
    const char *name = colon ? colon + 1 : subject;

    return acl_word_quote(spelling ? spelling : name, pool);
}

static const char *options_of(const acl_statement_t *statement,
                              apr_pool_t *pool)
{
    acl_statement_t shown = *statement;

    shown.secret = statement->secret ? HIDDEN : NULL;
    if (shown.closed) {
        shown.manual_until = acl_grant_end(statement);
    }
    return acl_statement_print_options(&shown, pool);
}

static acl_printed_t make(const char *keyword, const char *word,
                          const char *item, apr_pool_t *pool)
{
    return (acl_printed_t){apr_pstrcat(pool, keyword, " ", word, NULL), item,
                           ""};
}

static acl_printed_t make_with_subject(const acl_statement_t *statement,
                                       const char *first, const char *second,
                                       const char *subject, apr_pool_t *pool)
{
    return (acl_printed_t){
        apr_psprintf(pool, "%s %s %s to", acl_kind_name(statement->kind), first,
                     second),
        acl_word_quote(subject, pool), options_of(statement, pool)};
}

acl_printed_t acl_statement_print_parts(const acl_statement_t *statement,
                                        apr_pool_t *pool)
{
    const char *keyword = acl_kind_name(statement->kind);
    const char *role = acl_word_quote(statement->role, pool);
    const char *about =
        acl_is_path_or_pattern(statement->about)
            ? acl_path_word(statement->about, pool)
            : name_word(statement->about, statement->spelling, pool);

    switch (statement->kind) {
    case ACL_KIND_USER:
    case ACL_KIND_GROUP:
    case ACL_KIND_RESOURCE:
        return make(keyword, about, options_of(statement, pool), pool);
    case ACL_KIND_PASSWORD:
        return make("user", about, "password=" HIDDEN, pool);
    case ACL_KIND_FACTOR:
        return make("user", about, "factor=" HIDDEN, pool);
    case ACL_KIND_MEMBER:
        return make("group", name_word(statement->other, NULL, pool),
                    acl_word_quote(statement->about, pool), pool);
    case ACL_KIND_LINK:
        return make("resource", about,
                    apr_pstrcat(pool, "part-of=",
                                acl_path_word(statement->other, pool), NULL),
                    pool);
    case ACL_KIND_COLLEAGUE:
        return make_with_subject(statement,
                                 name_word(statement->other, NULL, pool), role,
                                 statement->about, pool);
    case ACL_KIND_DENY:
    case ACL_KIND_GRANT:
        return make_with_subject(statement, role, about, statement->other,
                                 pool);
    default:
        return make(keyword, statement->text, statement->secret ? HIDDEN : "",
                    pool);
    }
}

const char *acl_printed_join(const acl_printed_t *printed, apr_pool_t *pool)
{
    return apr_pstrcat(pool, printed->head, *printed->item ? " " : "",
                       printed->item, *printed->tail ? " " : "", printed->tail,
                       NULL);
}

const char *acl_statement_print(const acl_statement_t *statement,
                                apr_pool_t *pool)
{
    acl_printed_t printed = acl_statement_print_parts(statement, pool);

    return acl_printed_join(&printed, pool);
}
