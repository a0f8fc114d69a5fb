/* Also implements acl_apply_renumber() of change/apply.h. */
#include "change/apply_plan.h"

#include <apr_strings.h>

#include "store/policy/writer.h"
#include "util/pattern.h"

/* The pause is longer than the one between a waiting writer's attempts. */
enum { MOVES_PER_TRANSACTION = 10000, PAUSE_MS = 10 };

typedef struct move_t {
    apr_int64_t id;
    int from;
    int to;
} move_t;

acl_apply_plan_t *acl_apply_plan_make(apr_pool_t *pool)
{
    acl_apply_plan_t *plan = apr_pcalloc(pool, sizeof(*plan));

    plan->abouts = acl_array_make(pool);
    plan->moves = apr_array_make(pool, 1, sizeof(move_t));
    return plan;
}

void acl_apply_plan_note(acl_apply_plan_t *plan, const acl_statement_t *before,
                         const acl_statement_t *after)
{
    const acl_statement_t *either = before ? before : after;
    apr_array_header_t *abouts = plan->abouts;

    /* The lines of rules and patterns give their order, so they cannot wait. */
    if (before && after && acl_statement_options_equal(before, after)
        && !acl_kind_is_rule(either->kind) && !acl_is_pattern(either->about)) {
        APR_ARRAY_PUSH(plan->moves, move_t) =
            (move_t){before->id, before->line, after->line};
    }
    else if (abouts->nelts == 0
             || strcmp(acl_array_at(abouts, abouts->nelts - 1), either->about)
                    != 0) {
        acl_array_add(abouts, apr_pstrdup(abouts->pool, either->about));
    }
}

acl_error_t *acl_apply_plan_update(int *is_usable, acl_apply_plan_t *plan,
                                   acl_view_t *view, const char *source,
                                   apr_pool_t *pool)
{
    apr_array_header_t *changed;

    ACL_TRY(acl_store_changed_since(&changed, view, &plan->mark, source, pool));
    *is_usable = changed != NULL;
    if (changed) {
        apr_array_cat(plan->abouts, changed);
        acl_strings_sort(plan->abouts);
    }
    return NULL;
}

static acl_error_t *renumber_some(const apr_array_header_t *moves, int first,
                                  acl_store_t *store, apr_pool_t *pool)
{
    static const acl_changeset_t unrecorded = {"", "", ""};
    acl_writer_t *writer;

    ACL_TRY(acl_writer_begin(&writer, store, &unrecorded, pool));
    for (int i = first; i < moves->nelts && i < first + MOVES_PER_TRANSACTION;
         i++) {
        const move_t *move = &APR_ARRAY_IDX(moves, i, move_t);

        ACL_TRY(acl_writer_move(writer, move->id, move->from, move->to, pool));
    }
    return acl_writer_commit(writer, acl_time_now(), pool);
}

acl_error_t *acl_apply_renumber(const acl_apply_t *apply, acl_store_t *store,
                                apr_pool_t *pool)
{
    const apr_array_header_t *moves = apply->plan ? apply->plan->moves : NULL;
    acl_error_t *error = NULL;
    apr_pool_t *scratch;

    apr_pool_create(&scratch, pool);
    for (int i = 0; moves && i < moves->nelts && !error;
         i += MOVES_PER_TRANSACTION) {
        if (i > 0) {
            apr_sleep(apr_time_from_msec(PAUSE_MS));
        }
        if (i > 0 && apply->progress) {
            apply->progress(apply->baton, i, moves->nelts);
        }
        error =
            acl_error_wrap(pool, renumber_some(moves, i, store, scratch), NULL);
        apr_pool_clear(scratch);
    }
    return error;
}
