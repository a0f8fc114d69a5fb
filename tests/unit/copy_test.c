/* A table or column that a copy does not know of would be lost by a backup. */
#include "support/fixture.h"

#include <apr_strings.h>

#include "store/backup/copy_tables.h"

static void a_copy_knows_every_table(void **state)
{
    acl_store_t *store;

    (void)state;
    assert_ok(acl_store_open(&store, ACL_STORE_IN_MEMORY, NULL, fixture_pool));
    for (acl_part_t part = 0; part < ACL_PART_COUNT; part++) {
        apr_array_header_t *tables;
        acl_db_t *db;

        assert_ok(acl_db_begin(&db, store, part, ACL_DB_READ, fixture_pool));
        assert_ok(acl_db_rows(
            &tables, db,
            ACL_PLAIN_SQL("SELECT name, ncol FROM pragma_table_list WHERE name "
                          "NOT LIKE 'sqlite%' AND name <> 'revocation'"),
            fixture_pool));
        assert_true(tables->nelts > 0);
        for (int i = 0; i < tables->nelts; i++) {
            const acl_value_t *table = acl_array_at(tables, i);

            if (acl_copy_column_count(table[0].text) != table[1].number) {
                fail_msg("store/backup/copy_tables.c is out of step with the "
                         "table %s",
                         table[0].text);
            }
        }
    }
}

static void a_table_that_lost_a_column_is_not_copied(void **state)
{
    acl_progress_t progress = {0};
    acl_db_t *dbs[2];

    (void)state;
    for (int i = 0; i < ACL_COUNT(dbs); i++) {
        acl_store_t *store;

        assert_ok(
            acl_store_open(&store, ACL_STORE_IN_MEMORY, NULL, fixture_pool));
        assert_ok(acl_db_begin(&dbs[i], store, ACL_PART_POLICY, ACL_DB_WRITE,
                               fixture_pool));
    }
    assert_ok(acl_db_run(
        NULL, dbs[0], ACL_PLAIN_SQL("ALTER TABLE source DROP COLUMN applied"),
        fixture_pool));
    assert_ok(acl_db_run(NULL, dbs[0],
                         ACL_PLAIN_SQL("INSERT INTO source VALUES ('a', 'b')"),
                         fixture_pool));
    assert_fails(acl_copy_part(dbs[1], dbs[0], ACL_PART_POLICY, ACL_COPY_ALL,
                               &progress, fixture_pool),
                 ACL_ERR_STORE, "cannot copy the table source");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_copy_knows_every_table),
        FIXTURE_TEST(a_table_that_lost_a_column_is_not_copied)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
