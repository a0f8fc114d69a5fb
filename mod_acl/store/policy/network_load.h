/* Reading the `network` statements, of which a country's list makes 100,000. */
#ifndef ACL_STORE_POLICY_NETWORK_LOAD_H
#define ACL_STORE_POLICY_NETWORK_LOAD_H

#include "store/db.h"

/* Adds the NETWORK statements to STATEMENTS, in that array's pool.
 *
 * A statement takes ten times the memory of its text. So if there are very
 * many, the lines that one policy file has for one network are joined into a
 * few statements. Those say the same, but have no id. */
acl_error_t *acl_networks_load(apr_array_header_t *statements, acl_db_t *db);

#endif
