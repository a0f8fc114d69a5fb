/* Reading an `allow` line. */
#ifndef ACL_ENGINE_ALLOW_RULE_H
#define ACL_ENGINE_ALLOW_RULE_H

#include "engine/rules.h"

/* Fills all of ALLOW but its statement from the WORDS after the keyword. */
acl_error_t *acl_allow_parse(acl_allow_t *allow,
                             const apr_array_header_t *words, apr_pool_t *pool);

/* Splits "a,b" into actions that a policy may allow or deny. */
acl_error_t *acl_actions_parse(apr_array_header_t **actions, const char *text,
                               apr_pool_t *pool);

/* Refuses a NAME that a term or a role could not refer to as a right. */
acl_error_t *acl_right_check(const char *name, apr_pool_t *pool);

#endif
