#include "change/validate.h"

#include <apr_strings.h>

#include "change/validate_cycles.h"
#include "change/validate_groups.h"
#include "change/validate_names.h"
#include "util/limits.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

/* The hashes are sets of strings, but for `samples`. */
struct acl_validation_t {
    acl_writer_t *writer;
    acl_view_t *view;
    acl_time_t now;
    const acl_rules_t *rules; /* those that last passed */
    int rules_changed;
    int patterns_changed; /* those of resources, which can close a cycle
                             anywhere */
    /* One written statement for each combination of the names that it uses. */
    apr_hash_t *samples;
    apr_hash_t *disputed;       /* things that several statements are about */
    apr_hash_t *dropped_groups; /* whose declaration was removed */
    apr_hash_t *cycle_starts;
    apr_hash_t *retyped; /* paths at and below which types may have changed */
    apr_hash_t *linked;  /* resources that got a link */
    apr_hash_t *joined;  /* subjects that were put in a group */
    apr_pool_t *pool;    /* cleared when it passes */
};

static void start_afresh(acl_validation_t *validation)
{
    apr_pool_clear(validation->pool);
    validation->rules_changed = 0;
    validation->patterns_changed = 0;
    validation->samples = apr_hash_make(validation->pool);
    validation->disputed = apr_hash_make(validation->pool);
    validation->dropped_groups = apr_hash_make(validation->pool);
    validation->cycle_starts = apr_hash_make(validation->pool);
    validation->retyped = apr_hash_make(validation->pool);
    validation->joined = apr_hash_make(validation->pool);
    validation->linked = apr_hash_make(validation->pool);
}

acl_error_t *acl_validation_make(acl_validation_t **validation,
                                 acl_writer_t *writer, acl_time_t now,
                                 apr_pool_t *pool)
{
    acl_validation_t *made = apr_pcalloc(pool, sizeof(*made));

    made->writer = writer;
    made->view = acl_writer_view(writer);
    made->now = now;
    apr_pool_create(&made->pool, pool);
    start_afresh(made);
    *validation = made;
    return acl_view_rules(&made->rules, made->view, pool);
}

/* Users need no declaration, so which one it is makes no difference. */
static const char *declared_part(const char *key)
{
    if (acl_pattern_has_placeholder(key)) {
        return "placeholder";
    }
    if (acl_is_path_or_pattern(key)) {
        return key[1] ? "below" : "root";
    }
    return acl_subject_name(key, ACL_USER_PREFIX) ? ACL_USER_PREFIX : key;
}

static void add_sample(acl_validation_t *validation,
                       const acl_statement_t *statement, apr_pool_t *pool)
{
    const char *key = apr_pstrcat(
        pool, acl_kind_name(statement->kind), "\n",
        declared_part(statement->about), "\n", declared_part(statement->other),
        "\n", statement->role, "\n", statement->net ? statement->net : "", "\n",
        statement->status ? statement->status : "", NULL);
    const acl_statement_t *sample =
        apr_hash_get(validation->samples, key, APR_HASH_KEY_STRING);

    if (!sample || statement->line < sample->line) {
        apr_hash_set(validation->samples,
                     sample ? key : apr_pstrdup(validation->pool, key),
                     APR_HASH_KEY_STRING,
                     acl_statement_copy(statement, validation->pool));
    }
}

/* Whether the RESOURCE or USER statements about ABOUT agree. */
static acl_error_t *check_agreement(acl_validation_t *validation,
                                    const char *about, apr_pool_t *pool)
{
    const acl_query_t query = {.kind = acl_is_path_or_pattern(about)
                                           ? ACL_KIND_RESOURCE
                                           : ACL_KIND_USER,
                               .about = about};
    apr_array_header_t *statements;

    ACL_TRY(acl_store_find(&statements, validation->view, &query, pool));
    for (int i = 1; i < statements->nelts; i++) {
        const acl_statement_t *later = acl_array_at(statements, i);

        for (int j = 0; j < i; j++) {
            ACL_TRY(acl_validate_agreement(acl_array_at(statements, j), later,
                                           pool));
        }
    }
    return NULL;
}

static acl_error_t *note_addition(acl_validation_t *validation,
                                  const acl_statement_t *after,
                                  apr_pool_t *pool)
{
    int shared = 0;

    if (!after->closed) {
        add_sample(validation, after, pool);
    }
    acl_validate_note_cycle_start(validation->cycle_starts, after);
    if (after->kind == ACL_KIND_LINK) {
        int few;

        ACL_TRY(
            acl_writer_has_few(&few, validation->writer, after->about, pool));
        if (!few) {
            acl_set_add(validation->linked, after->about);
        }
    }
    else if (after->kind == ACL_KIND_MEMBER) {
        acl_set_add(validation->joined, after->about);
    }
    else if (after->kind == ACL_KIND_RESOURCE || after->kind == ACL_KIND_USER) {
        ACL_TRY(acl_writer_has_more(&shared, validation->writer, after->about,
                                    after->kind, 1, pool));
    }
    if (shared) {
        acl_set_add(validation->disputed, after->about);
    }
    return NULL;
}

static int differ(const char *left, const char *right)
{
    return left && right ? strcmp(left, right) != 0 : left != right;
}

static void note_resource(acl_validation_t *validation,
                          const acl_statement_t *before,
                          const acl_statement_t *after)
{
    static const acl_statement_t nothing = {0};

    before = before ? before : &nothing;
    after = after ? after : &nothing;
    if (before->inherit == ACL_NO && after->inherit != ACL_NO) {
        acl_set_add(validation->cycle_starts, before->about);
    }
    if (before->inherit != after->inherit
        || differ(before->type, after->type)) {
        acl_set_add(validation->retyped,
                    before->about ? before->about : after->about);
    }
}

acl_error_t *acl_validation_note(acl_validation_t *validation,
                                 const acl_statement_t *before,
                                 const acl_statement_t *after, apr_pool_t *pool)
{
    acl_kind_t kind = (after ? after : before)->kind;

    if (acl_kind_is_rule(kind)) {
        validation->rules_changed = 1;
        if (kind == ACL_KIND_TYPE) {
            acl_set_add(validation->retyped, "/");
        }
        return NULL;
    }
    if (kind == ACL_KIND_RESOURCE
        && acl_is_pattern((after ? after : before)->about)) {
        acl_set_add(validation->retyped, "/");
        validation->patterns_changed = 1;
    }
    else if (kind == ACL_KIND_RESOURCE) {
        note_resource(validation, before, after);
    }
    if (kind == ACL_KIND_GROUP && !after) {
        acl_set_add(validation->dropped_groups, before->about);
    }
    return after ? note_addition(validation, after, pool) : NULL;
}

/* Checking */

typedef acl_error_t *check_fn(acl_validation_t *validation, const char *key,
                              apr_pool_t *pool);

static acl_error_t *check_each(acl_validation_t *validation, apr_hash_t *set,
                               check_fn *check, apr_pool_t *pool)
{
    apr_pool_t *scratch;

    apr_pool_create(&scratch, pool);
    for (apr_hash_index_t *at = apr_hash_first(pool, set); at;
         at = apr_hash_next(at)) {
        apr_pool_clear(scratch);
        ACL_TRY(check(validation, apr_hash_this_key(at), scratch));
    }
    return NULL;
}

/* Reports the fault that comes first in the file. */
static acl_error_t *check_samples(acl_validation_t *validation,
                                  apr_pool_t *pool)
{
    acl_error_t *first = NULL;
    int first_line = 0;
    apr_pool_t *scratch;

    apr_pool_create(&scratch, pool);
    for (apr_hash_index_t *at = apr_hash_first(pool, validation->samples); at;
         at = apr_hash_next(at)) {
        const acl_statement_t *sample = apr_hash_this_val(at);
        acl_error_t *error;

        if (first && sample->line >= first_line) {
            continue;
        }
        apr_pool_clear(scratch);
        error = acl_validate_statement(validation->view, sample, scratch);
        if (error) {
            first = acl_error_wrap(pool, error, NULL);
            first_line = sample->line;
        }
    }
    return first;
}

/* A statement that was there before. Grants that have ended are history, and
 * may outlive what they name. */
static acl_error_t *check_survivor(void *baton,
                                   const acl_statement_t *statement,
                                   apr_pool_t *scratch)
{
    const acl_validation_t *validation = baton;
    acl_error_t *error;

    if (acl_kind_is_rule(statement->kind)
        || (statement->kind == ACL_KIND_GRANT
            && acl_grant_has_ended(statement, validation->now))) {
        return NULL;
    }
    error = acl_validate_statement(validation->view, statement, scratch);
    if (error && error->code == ACL_ERR_INVALID) {
        return acl_error(scratch, ACL_ERR_CONFLICT,
                         "%s; the %s of %s, from the source \"%s\", depends on "
                         "what this change takes away",
                         error->message, acl_kind_name(statement->kind),
                         acl_path_print(statement->about, scratch),
                         statement->source);
    }
    return error;
}

static acl_error_t *check_dropped_group(acl_validation_t *validation,
                                        const char *group, apr_pool_t *pool)
{
    const acl_query_t naming = {.other = group};
    const acl_query_t about = {.about = group};

    ACL_TRY(acl_store_each(validation->view, &naming, check_survivor,
                           validation, pool));
    return acl_store_each(validation->view, &about, check_survivor, validation,
                          pool);
}

static acl_error_t *check_link_count(acl_validation_t *validation,
                                     const char *path, apr_pool_t *pool)
{
    int too_many;

    ACL_TRY(acl_writer_has_more(&too_many, validation->writer, path,
                                ACL_KIND_LINK, ACL_MAX_LINKS, pool));
    return too_many
               ? acl_error(pool, ACL_ERR_LIMIT, "%s has more than %d links",
                           acl_path_print(path, pool), ACL_MAX_LINKS)
               : NULL;
}

static acl_error_t *add_cycle_start(void *starts, const acl_statement_t *link,
                                    apr_pool_t *scratch)
{
    (void)scratch;
    acl_set_add(starts, link->other);
    return NULL;
}

/* Links that part-of=no made harmless at and below PATH may count now. */
static acl_error_t *reconsider_links(acl_validation_t *validation,
                                     const char *path, apr_pool_t *pool)
{
    const acl_query_t query = {.kind = ACL_KIND_LINK, .about_prefix = path};
    const char *above = path;

    while ((above = acl_path_parent(above, pool))) {
        if (acl_set_has(validation->retyped, above)) {
            return NULL;
        }
    }
    return acl_store_each(validation->view, &query, add_cycle_start,
                          validation->cycle_starts, pool);
}

static int ignores_some_links(const acl_rules_t *rules)
{
    for (int i = 0; i < rules->types->nelts; i++) {
        const acl_type_t *type = acl_array_at(rules->types, i);

        if (type->part_of == ACL_NO) {
            return 1;
        }
    }
    return 0;
}

static acl_error_t *check_all(acl_validation_t *validation,
                              const acl_rules_t *rules, apr_pool_t *pool)
{
    const acl_query_t everything = {0};
    acl_view_t *view = validation->view;

    if (validation->rules_changed
        || apr_hash_count(validation->dropped_groups)) {
        ACL_TRY(acl_validate_rules(view, pool));
    }
    ACL_TRY(check_samples(validation, pool));
    ACL_TRY(
        check_each(validation, validation->disputed, check_agreement, pool));
    ACL_TRY(check_each(validation, validation->dropped_groups,
                       check_dropped_group, pool));
    if (validation->rules_changed
        && acl_rules_have_narrowed(validation->rules, rules)) {
        ACL_TRY(acl_store_each(view, &everything, check_survivor, validation,
                               pool));
    }
    ACL_TRY(check_each(validation, validation->linked, check_link_count, pool));
    ACL_TRY(acl_validate_group_counts(view, validation->joined, pool));
    if (validation->patterns_changed || ignores_some_links(validation->rules)) {
        ACL_TRY(check_each(validation, validation->retyped, reconsider_links,
                           pool));
    }
    return acl_validate_no_cycles(view, validation->cycle_starts, pool);
}

acl_error_t *acl_validation_run(acl_validation_t *validation, apr_pool_t *pool)
{
    const acl_rules_t *rules;
    apr_pool_t *scratch;
    acl_error_t *error;

    ACL_TRY(acl_view_rules(&rules, validation->view, pool));
    apr_pool_create(&scratch, pool);
    /* A change is valid or not whatever the applications' databases hold. */
    validation->view->skips_lookups = 1;
    error = acl_error_wrap(pool, check_all(validation, rules, scratch), NULL);
    validation->view->skips_lookups = 0;
    apr_pool_destroy(scratch);
    if (!error) {
        validation->rules = rules;
        start_afresh(validation);
    }
    return error;
}
