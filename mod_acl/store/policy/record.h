/* Reading statements and records from the database. */
#ifndef ACL_STORE_POLICY_RECORD_H
#define ACL_STORE_POLICY_RECORD_H

#include "store/db.h"

#define ACL_STATEMENT_COLUMNS                                                  \
    "about, kind, other, id, role, source, line, options"

/* The statement in ROW, whose first seven columns are as above, with OPTIONS.
 */
acl_error_t *acl_statement_from_row(acl_statement_t **statement,
                                    const acl_value_t *row, const char *options,
                                    apr_pool_t *pool);

/* The statements of SQL, which selects ACL_STATEMENT_COLUMNS. */
acl_error_t *acl_db_statements(apr_array_header_t **statements, acl_db_t *db,
                               acl_sql_t sql, apr_pool_t *pool);

/* As acl_view_record(), or acl_view_record_for() if there is a SUBJECT. */
acl_error_t *acl_record_load(acl_record_t **record, acl_db_t *db,
                             const char *about, const char *subject,
                             apr_pool_t *pool);

/* The bytes that a copy of RECORD needs after its acl_record_t. */
apr_size_t acl_record_size(const acl_record_t *record);

/* Copies RECORD to COPY, and all that it points to into SPACE. */
void acl_record_copy(acl_record_t *copy, const acl_record_t *record,
                     void *space);

/* The rules, with all their memory in POOL. */
acl_error_t *acl_rules_load(const acl_rules_t **rules, acl_db_t *db,
                            apr_pool_t *pool);

#endif
