#include "store/policy/gap.h"

#include <apr_strings.h>

/* Small changes never look for a gap, and a crowded path is not kept. */
enum { FEWEST_MISSES = 8, MOST_KEPT = 64 };

struct acl_gap_t {
    /* Nothing is stored after `about` and before `end`. */
    const char *about;              /* NULL while no gap is known */
    const char *end;                /* NULL if the gap has no end */
    apr_array_header_t *statements; /* those about `about`; NULL if unknown */
    unsigned misses;                /* in a row */
    apr_pool_t *about_pool;
    apr_pool_t *end_pool;
};

acl_gap_t *acl_gap_make(apr_pool_t *pool)
{
    acl_gap_t *gap = apr_pcalloc(pool, sizeof(*gap));

    apr_pool_create(&gap->about_pool, pool);
    apr_pool_create(&gap->end_pool, pool);
    return gap;
}

static void start_at(acl_gap_t *gap, const char *about)
{
    apr_pool_clear(gap->about_pool);
    gap->about = apr_pstrdup(gap->about_pool, about);
    gap->statements = acl_array_make(gap->about_pool);
}

/* Moves on to ABOUT if that lies in the gap, and says whether it is known. */
static int reach(acl_gap_t *gap, const char *about)
{
    int order = gap->about ? strcmp(about, gap->about) : -1;

    if (order > 0 && (!gap->end || strcmp(about, gap->end) < 0)) {
        start_at(gap, about);
        return 1;
    }
    return order == 0 && gap->statements;
}

void acl_gap_note(acl_gap_t *gap, const acl_statement_t *before,
                  const acl_statement_t *after)
{
    if (!reach(gap, (before ? before : after)->about)) {
        return;
    }
    if (before || gap->statements->nelts == MOST_KEPT) {
        gap->statements = NULL;
    }
    else {
        acl_array_add(gap->statements,
                      acl_statement_copy(after, gap->about_pool));
    }
}

static acl_error_t *find_after(acl_gap_t *gap, acl_db_t *db, const char *about,
                               apr_pool_t *pool)
{
    const acl_value_t *row;

    ACL_TRY(acl_db_row(&row, db,
                       ACL_SQL("SELECT about FROM statement WHERE about > $1"
                               " ORDER BY about LIMIT 1",
                               ACL_TEXT(about)),
                       pool));
    start_at(gap, about);
    gap->statements = NULL;
    apr_pool_clear(gap->end_pool);
    gap->end =
        row ? apr_pstrdup(gap->end_pool, row[0].text ? row[0].text : "") : NULL;
    return NULL;
}

acl_error_t *acl_gap_statements(const apr_array_header_t **statements,
                                acl_gap_t *gap, acl_db_t *db, const char *about,
                                apr_pool_t *pool)
{
    *statements = reach(gap, about) ? gap->statements : NULL;
    gap->misses = *statements ? 0 : gap->misses + 1;
    /* Looking at each power of two costs little where there are no gaps. */
    return gap->misses >= FEWEST_MISSES && !(gap->misses & (gap->misses - 1))
               ? find_after(gap, db, about, pool)
               : NULL;
}
