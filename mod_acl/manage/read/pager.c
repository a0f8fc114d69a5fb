#include "manage/read/pager.h"

#include <apr_strings.h>
#include <sodium.h>

#include "store/policy/scan.h"
#include "util/name.h"

#define VARIANT sodium_base64_VARIANT_URLSAFE_NO_PADDING

enum { KEY_FIELDS = 5 };

acl_error_t *acl_pager_misfit(apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID,
                     "\"after\" is not from this list, or the list has "
                     "changed: start it again");
}

acl_error_t *acl_pager_begin(acl_pager_t *pager, acl_page_t *page,
                             apr_pool_t *pool)
{
    *pager = (acl_pager_t){page, page->limit ? page->limit : ACL_PAGE_DEFAULT,
                           page->search && *page->search ? page->search : NULL,
                           NULL, pool};
    page->items = acl_array_make(pool);
    page->next = NULL;
    if (pager->limit < 1 || pager->limit > ACL_PAGE_MOST) {
        return acl_error(pool, ACL_ERR_INVALID, "a page has 1 to %d items",
                         ACL_PAGE_MOST);
    }
    if (pager->search && acl_text_fault(pager->search)) {
        return acl_error(pool, ACL_ERR_INVALID, "the search %s",
                         acl_text_fault(pager->search));
    }
    if (page->after && *page->after) {
        apr_size_t size = strlen(page->after);
        unsigned char *key = apr_pcalloc(pool, size + 1);

        if (sodium_base642bin(key, size, page->after, size, NULL, NULL, NULL,
                              VARIANT)
            != 0) {
            return acl_pager_misfit(pool);
        }
        pager->after = (const char *)key;
    }
    return NULL;
}

acl_error_t *acl_pager_add(acl_pager_t *pager, const void *item,
                           const char *key)
{
    apr_size_t length;
    apr_size_t size;

    if (pager->page->items->nelts < pager->limit) {
        acl_array_add(pager->page->items, item);
        pager->after = apr_pstrdup(pager->pool, key);
        return NULL;
    }
    length = strlen(pager->after);
    size = sodium_base64_encoded_len(length, VARIANT);
    pager->page->next =
        sodium_bin2base64(apr_palloc(pager->pool, size), size,
                          (const unsigned char *)pager->after, length, VARIANT);
    return acl_scan_stop(pager->pool);
}

const char *acl_pager_key(const acl_statement_t *statement, apr_pool_t *pool)
{
    return apr_psprintf(pool, "%d\n%" APR_INT64_T_FMT "\n%s\n%s\n%s",
                        statement->kind, statement->id, statement->about,
                        statement->other, statement->role);
}

acl_error_t *acl_pager_statement(const acl_statement_t **after,
                                 const acl_pager_t *pager)
{
    char *rest = apr_pstrdup(pager->pool, pager->after);
    const char *fields[KEY_FIELDS];
    acl_statement_t *statement;

    *after = NULL;
    if (!rest) {
        return NULL;
    }
    for (int i = 0; i < KEY_FIELDS; i++) {
        fields[i] = strsep(&rest, "\n");
        if (!fields[i]) {
            return acl_pager_misfit(pager->pool);
        }
    }
    statement = acl_statement_make((acl_kind_t)apr_atoi64(fields[0]), fields[2],
                                   fields[3], fields[4], pager->pool);
    statement->id = apr_atoi64(fields[1]);
    *after = statement;
    return NULL;
}

static acl_error_t *add_statement(void *baton, const acl_statement_t *statement,
                                  apr_pool_t *scratch)
{
    acl_pager_t *pager = baton;

    return acl_pager_add(pager, acl_statement_copy(statement, pager->pool),
                         acl_pager_key(statement, scratch));
}

acl_error_t *acl_page_of_statements(acl_page_t *page, acl_view_t *view,
                                    const acl_query_t *query, apr_pool_t *pool)
{
    acl_query_t rest = *query;
    acl_pager_t pager;

    ACL_TRY(acl_pager_begin(&pager, page, pool));
    ACL_TRY(acl_pager_statement(&rest.after, &pager));
    rest.search = pager.search;
    return acl_scan(view, &rest, add_statement, &pager, pool);
}
