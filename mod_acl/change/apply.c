/* The file's statements are sorted as the store keeps them, and the two lists
 * are walked side by side, one batch of equal about, kind and other at a time.
 */
#include "change/apply.h"

#include <assert.h>
#include <stdlib.h>

#include <apr_strings.h>

#include "change/apply_password.h"
#include "change/apply_plan.h"
#include "change/validate_names.h"
#include "store/policy/writer.h"
#include "util/limits.h"
#include "util/name.h"

enum { PROGRESS_STEP = 4096 };

/* A plan is not worth making for a small file, or for one that differs in more
 * than one statement in eight. */
enum { FEWEST_PLANNED = 2000, PLANNED_SHARE = 8 };

/* How alike two statements of a batch must be to count as the same one. Pairs
 * are made in this order, so that the closest are matched first. */
typedef enum {
    ALIKE_ENTIRELY,
    ALIKE_IN_DATES, /* but for corrections */
    ALIKE_IN_CONDITIONS,
    ALIKE_IN_ROLE
} likeness_t;

typedef struct item_t {
    acl_statement_t *statement;
    const char *hash;   /* the password that a USER in the file states */
    const char *factor; /* and their second factor */
    const char *key;    /* for the likeness at hand */
} item_t;

/* The arrays hold the item_t that have not been paired yet. */
typedef struct batch_t {
    acl_change_t *change; /* NULL while the differences only go into a plan */
    acl_time_t now;
    const acl_apply_t *apply;
    apr_array_header_t *stored;
    apr_array_header_t *stated;
    apr_pool_t *pool;
} batch_t;

static int by_batch_and_line(const void *left_item, const void *right_item)
{
    const acl_statement_t *left = *(const acl_statement_t *const *)left_item;
    const acl_statement_t *right = *(const acl_statement_t *const *)right_item;
    int order = acl_statement_compare(left, right);

    return order ? order : left->line - right->line;
}

static int by_key_and_line(const void *left_item, const void *right_item)
{
    const item_t *left = left_item;
    const item_t *right = right_item;
    int order = strcmp(left->key, right->key);

    /* Closed grants come last, and the latest of them first. */
    if (order == 0 && (left->statement->closed || right->statement->closed)) {
        order = !right->statement->closed - !left->statement->closed;
        return order ? order
                     : (left->statement->id < right->statement->id)
                           - (left->statement->id > right->statement->id);
    }
    return order ? order : left->statement->line - right->statement->line;
}

static item_t *item_at(const apr_array_header_t *items, int index)
{
    return &APR_ARRAY_IDX(items, index, item_t);
}

static const char *key_of(const acl_statement_t *statement, likeness_t likeness,
                          apr_pool_t *pool)
{
    acl_statement_t compared = {0};

    if (likeness == ALIKE_ENTIRELY) {
        compared = *statement;
    }
    if (likeness <= ALIKE_IN_DATES) {
        compared.from = statement->from;
        compared.until = statement->until;
    }
    if (likeness <= ALIKE_IN_CONDITIONS) {
        compared.net = statement->net;
        compared.mfa = statement->mfa;
    }
    return apr_pstrcat(pool, statement->role, "\n",
                       acl_statement_encode(&compared, pool), NULL);
}

static void sort_items(apr_array_header_t *items, likeness_t likeness)
{
    for (int i = 0; i < items->nelts; i++) {
        item_at(items, i)->key =
            key_of(item_at(items, i)->statement, likeness, items->pool);
    }
    qsort(items->elts, (apr_size_t)items->nelts, sizeof(item_t),
          by_key_and_line);
}

/* Writing */

static acl_error_t *put(const batch_t *batch, const acl_statement_t *before,
                        const item_t *stated)
{
    acl_statement_t *after = stated ? stated->statement : NULL;
    const acl_apply_t *apply = batch->apply;
    apr_pool_t *pool = batch->pool;
    int same = before && after && acl_statement_options_equal(before, after);

    assert(before || after);
    if (same && before->line == after->line) {
        return NULL;
    }
    if (!batch->change) {
        acl_apply_plan_note(apply->plan, before, after);
        return NULL;
    }
    if (same) {
        return acl_change_put(batch->change, before, after, pool);
    }
    if ((after ? after : before)->kind == ACL_KIND_USER) {
        ACL_TRY(acl_stated_password_follow(batch->change, before, after,
                                           stated ? stated->hash : NULL, pool));
        ACL_TRY(acl_stated_factor_follow(batch->change, before, after,
                                         stated ? stated->factor : NULL, pool));
    }
    ACL_TRY(acl_change_put(batch->change, before, after, pool));
    if (apply->observe) {
        apply->observe(apply->baton, before, after, pool);
    }
    return NULL;
}

static int ended_before_closing(const acl_statement_t *grant)
{
    return grant->manual_until
           && (grant->manual_until <= grant->closed
               || grant->manual_until <= grant->manual_from);
}

static acl_error_t *update(const batch_t *batch, const acl_statement_t *before,
                           const item_t *stated)
{
    if (before->corrected == ACL_YES) {
        stated->statement->corrected = ACL_YES;
        stated->statement->content_gone = before->content_gone;
        stated->statement->manual_from = before->manual_from;
        stated->statement->manual_until = before->manual_until;
    }
    /* A grant that was running when its source dropped it stays closed, and the
     * new one takes over the correction. */
    return put(batch,
               before->closed && !ended_before_closing(before) ? NULL : before,
               stated);
}

static acl_error_t *withdraw(const batch_t *batch,
                             const acl_statement_t *before)
{
    acl_statement_t closed = *before;
    const item_t item = {.statement = &closed};

    if (before->closed) {
        return NULL;
    }
    /* A correction is kept in case the source states the grant again. */
    if (before->kind != ACL_KIND_GRANT
        || (acl_grant_start(before) > batch->now
            && before->corrected != ACL_YES)) {
        return put(batch, before, NULL);
    }
    closed.closed = batch->now;
    closed.line = 0;
    return put(batch, before, &item);
}

/* Whether the grant STATED is for another period than STORED, rather than the
 * same grant with other dates. Then STORED stays on record beside it. */
static int is_other_period(const acl_statement_t *stored,
                           const acl_statement_t *stated, acl_time_t now)
{
    if (stored->kind != ACL_KIND_GRANT || stated->from == stored->from
        || acl_grant_start(stored) > now) {
        return 0;
    }
    if (stated->from < stored->from) {
        return stored->corrected != ACL_YES && stated->until
               && stated->until <= stored->from;
    }
    if (stored->corrected == ACL_YES) {
        return acl_grant_has_ended(stored, now) && stored->until
               && stored->until <= now && stored->until <= stated->from;
    }
    return acl_grant_has_ended(stored, now) || stated->from > now;
}

/* Updates the pairs that have LIKENESS, and leaves the rest in the batch. */
static acl_error_t *pair_off(batch_t *batch, likeness_t likeness)
{
    const apr_array_header_t *stored = batch->stored;
    const apr_array_header_t *stated = batch->stated;
    int left = 0;
    int right = 0;

    sort_items(batch->stored, likeness);
    sort_items(batch->stated, likeness);
    batch->stored = apr_array_make(batch->pool, 1, sizeof(item_t));
    batch->stated = apr_array_make(batch->pool, 1, sizeof(item_t));
    while (left < stored->nelts || right < stated->nelts) {
        int order = (left == stored->nelts) - (right == stated->nelts);

        if (order == 0) {
            order =
                strcmp(item_at(stored, left)->key, item_at(stated, right)->key);
        }
        if (order == 0
            && is_other_period(item_at(stored, left)->statement,
                               item_at(stated, right)->statement, batch->now)) {
            order = -1;
        }
        if (order < 0) {
            APR_ARRAY_PUSH(batch->stored, item_t) = *item_at(stored, left++);
        }
        else if (order > 0) {
            APR_ARRAY_PUSH(batch->stated, item_t) = *item_at(stated, right++);
        }
        else {
            ACL_TRY(update(batch, item_at(stored, left++)->statement,
                           item_at(stated, right++)));
        }
    }
    return NULL;
}

static void drop_repeats(apr_array_header_t *items)
{
    int kept = 1;

    if (items->nelts < 2) {
        return;
    }
    sort_items(items, ALIKE_ENTIRELY);
    for (int i = 1; i < items->nelts; i++) {
        if (strcmp(item_at(items, i)->key, item_at(items, kept - 1)->key)
            != 0) {
            *item_at(items, kept++) = *item_at(items, i);
        }
    }
    items->nelts = kept;
}

static acl_error_t *settle(batch_t *batch, acl_kind_t kind)
{
    /* One rule is never another with changed options. */
    likeness_t loosest =
        acl_kind_is_rule(kind) ? ALIKE_ENTIRELY : ALIKE_IN_ROLE;

    drop_repeats(batch->stated);
    for (likeness_t likeness = ALIKE_ENTIRELY;
         likeness <= loosest && batch->stored->nelts && batch->stated->nelts;
         likeness++) {
        ACL_TRY(pair_off(batch, likeness));
    }
    for (int i = 0; i < batch->stored->nelts; i++) {
        ACL_TRY(withdraw(batch, item_at(batch->stored, i)->statement));
    }
    for (int i = 0; i < batch->stated->nelts; i++) {
        ACL_TRY(put(batch, NULL, item_at(batch->stated, i)));
    }
    return NULL;
}

/* Gathering */

static acl_error_t *merge_item(item_t *into, const item_t *from,
                               apr_pool_t *pool)
{
    ACL_TRY(acl_validate_agreement(into->statement, from->statement, pool));
    if (into->hash && from->hash && strcmp(into->hash, from->hash) != 0) {
        return acl_error_at(
            from->statement,
            acl_error(pool, ACL_ERR_CONFLICT,
                      "password= of %s is stated differently at %s",
                      from->statement->about,
                      acl_statement_where(into->statement, pool)),
            pool);
    }
    acl_statement_merge(into->statement, from->statement);
    into->hash = into->hash ? into->hash : from->hash;
    return NULL;
}

/* A FACTOR sorts right after its USER, whose batch takes it. */
static int is_factor_for(const batch_t *batch, const acl_statement_t *statement)
{
    const acl_statement_t *user =
        batch->stated->nelts ? item_at(batch->stated, 0)->statement : NULL;

    return user && user->kind == ACL_KIND_USER && statement
           && statement->kind == ACL_KIND_FACTOR
           && strcmp(statement->about, user->about) == 0;
}

static acl_error_t *add_factor(batch_t *batch, const acl_statement_t *factor)
{
    item_t *user = item_at(batch->stated, 0);

    if (user->factor && strcmp(user->factor, factor->secret) != 0) {
        return acl_error_at(factor,
                            acl_error(batch->pool, ACL_ERR_CONFLICT,
                                      "factor= of %s is stated twice",
                                      factor->about),
                            batch->pool);
    }
    user->factor = factor->secret;
    user->statement->stamp = acl_stated_digest(factor->secret, batch->pool);
    return NULL;
}

static acl_error_t *add_stated(batch_t *batch, const acl_statement_t *statement)
{
    item_t item = {.statement =
                       apr_pmemdup(batch->pool, statement, sizeof(*statement)),
                   .hash = statement->secret};

    if (statement->kind == ACL_KIND_PASSWORD
        || statement->kind == ACL_KIND_FACTOR) {
        return acl_error(batch->pool, ACL_ERR_INVALID,
                         "a source states a credential along with its user");
    }
    if (statement->kind == ACL_KIND_USER) {
        item.statement->secret = acl_stated_digest(item.hash, batch->pool);
    }
    if (batch->stated->nelts && acl_kind_merges(statement->kind)) {
        return merge_item(item_at(batch->stated, 0), &item, batch->pool);
    }
    APR_ARRAY_PUSH(batch->stated, item_t) = item;
    return NULL;
}

/* How far the two lists have been read. */
typedef struct walk_t {
    acl_cursor_t *cursor;
    const acl_statement_t *stored; /* NULL at the end */
    const apr_array_header_t *statements;
    int index;
    int end; /* the index at which to stop */
} walk_t;

static const acl_statement_t *next_stated(const walk_t *walk)
{
    return walk->index < walk->end ? acl_array_at(walk->statements, walk->index)
                                   : NULL;
}

/* The cursor has passed a batch before it is written, so never meets what
 * this apply has added. */
static acl_error_t *apply_next_batch(batch_t *batch, walk_t *walk)
{
    const acl_statement_t *first = next_stated(walk);

    if (walk->stored
        && (!first || acl_statement_compare(walk->stored, first) < 0)) {
        first = acl_statement_copy(walk->stored, batch->pool);
    }
    batch->stored = apr_array_make(batch->pool, 1, sizeof(item_t));
    batch->stated = apr_array_make(batch->pool, 1, sizeof(item_t));
    while (walk->stored && acl_statement_compare(walk->stored, first) == 0) {
        if (!walk->stored->closed || walk->stored->corrected == ACL_YES) {
            APR_ARRAY_PUSH(batch->stored, item_t) = (item_t){
                .statement = acl_statement_copy(walk->stored, batch->pool)};
        }
        ACL_TRY(acl_cursor_next(&walk->stored, walk->cursor, batch->pool));
    }
    while (next_stated(walk)
           && acl_statement_compare(next_stated(walk), first) == 0) {
        ACL_TRY(add_stated(batch, next_stated(walk)));
        walk->index++;
    }
    for (; is_factor_for(batch, next_stated(walk)); walk->index++) {
        ACL_TRY(add_factor(batch, next_stated(walk)));
    }
    return settle(batch, first->kind);
}

static int is_plan_too_long(const batch_t *batch)
{
    return !batch->change
           && batch->apply->plan->abouts->nelts
                  > batch->apply->statements->nelts / PLANNED_SHARE;
}

/* The index of the first statement whose `about` is not before ABOUT or, with
 * IS_PAST, is after it. */
static int find_about(const apr_array_header_t *statements, const char *about,
                      int is_past)
{
    int low = 0;

    for (int high = statements->nelts; low < high;) {
        int middle = low + (high - low) / 2;
        const acl_statement_t *statement = acl_array_at(statements, middle);

        if (strcmp(statement->about, about) < is_past) {
            low = middle + 1;
        }
        else {
            high = middle;
        }
    }
    return low;
}

/* Walks the statements about ABOUT, or all of them if that is NULL. */
static acl_error_t *apply_range(batch_t *batch, acl_view_t *view,
                                const char *about, apr_pool_t *pool)
{
    const acl_apply_t *apply = batch->apply;
    const apr_array_header_t *statements = apply->statements;
    const acl_query_t query = {.source = apply->source, .about = about};
    walk_t walk = {acl_cursor_make(view, &query, pool), NULL, statements,
                   about ? find_about(statements, about, 0) : 0,
                   about ? find_about(statements, about, 1)
                         : statements->nelts};

    apr_pool_create(&batch->pool, pool);
    ACL_TRY(acl_cursor_next(&walk.stored, walk.cursor, pool));
    for (int batches = 1;
         (walk.stored || next_stated(&walk)) && !is_plan_too_long(batch);
         batches++) {
        apr_pool_clear(batch->pool);
        ACL_TRY(apply_next_batch(batch, &walk));
        if (apply->progress && batches % PROGRESS_STEP == 0) {
            apply->progress(apply->baton, walk.index, statements->nelts);
        }
    }
    return NULL;
}

static acl_error_t *apply_all(acl_change_t *change, const acl_apply_t *apply,
                              apr_pool_t *pool)
{
    const acl_source_t source = {
        apply->source, apply->file ? apply->file : apply->source, change->now};
    batch_t batch = {.change = change, .now = change->now, .apply = apply};
    int has_plan = 0;
    apr_pool_t *scratch;

    if (apply->plan) {
        ACL_TRY(acl_apply_plan_update(&has_plan, apply->plan, change->view,
                                      apply->source, pool));
    }
    apr_pool_create(&scratch, pool);
    for (int i = 0; i < (has_plan ? apply->plan->abouts->nelts : 1); i++) {
        apr_pool_clear(scratch);
        ACL_TRY(apply_range(
            &batch, change->view,
            has_plan ? acl_array_at(apply->plan->abouts, i) : NULL, scratch));
    }
    ACL_TRY(acl_writer_note_source(change->writer, &source, pool));
    return acl_change_validate(change, pool);
}

static void sort_statements(const acl_apply_t *apply)
{
    apr_array_header_t *statements = apply->statements;

    for (int i = 0; i < statements->nelts; i++) {
        ((acl_statement_t *)acl_array_at(statements, i))->source =
            apply->source;
    }
    qsort(statements->elts, (apr_size_t)statements->nelts, sizeof(void *),
          by_batch_and_line);
}

acl_error_t *acl_apply_prepare(acl_apply_t *apply, acl_store_t *store,
                               apr_pool_t *pool)
{
    batch_t batch = {.now = acl_time_now(), .apply = apply};
    acl_view_t *view;

    sort_statements(apply);
    apply->is_sorted = 1;
    if (apply->statements->nelts < FEWEST_PLANNED) {
        return NULL;
    }
    ACL_TRY(acl_store_view(&view, store, pool));
    apply->plan = acl_apply_plan_make(pool);
    /* Without a plan, acl_apply() meets the same error and reports it. */
    if (acl_store_audit_mark(&apply->plan->mark, view, pool)
        || apply_range(&batch, view, NULL, pool) || is_plan_too_long(&batch)) {
        apply->plan = NULL;
    }
    acl_store_release(view);
    return NULL;
}

static acl_error_t *check_source(const acl_change_t *change, const char *source,
                                 apr_pool_t *pool)
{
    if (change->evaluator) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "only the operator applies a file, not a named user");
    }
    if (!*source || strlen(source) > ACL_MAX_NAME || acl_text_fault(source)
        || acl_word_is(source, ACL_SOURCE_MANUAL)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a source needs a plain name of up to %d bytes, other "
                         "than \"" ACL_SOURCE_MANUAL "\"",
                         ACL_MAX_NAME);
    }
    return NULL;
}

acl_error_t *acl_apply(acl_change_t *change, const acl_apply_t *apply,
                       apr_pool_t *pool)
{
    const char *place;
    acl_error_t *error;

    ACL_TRY(check_source(change, apply->source, pool));
    if (!apply->is_sorted) {
        sort_statements(apply);
    }
    error = apply_all(change, apply, pool);
    if (!error) {
        return NULL;
    }
    change->spoiled = 1;
    /* A statement's place names its source, but a person looks for the file. */
    place = acl_subject_name(error->message, apply->source);
    return place && *place == ':' && apply->file
               ? acl_error(pool, error->code, "%s%s", apply->file, place)
               : error;
}
