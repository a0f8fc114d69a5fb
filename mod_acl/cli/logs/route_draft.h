/* Drafts routes for the traffic that a policy's routes do not describe. */
#ifndef ACL_CLI_LOGS_ROUTE_DRAFT_H
#define ACL_CLI_LOGS_ROUTE_DRAFT_H

#include "cli/logs/survey.h"

/* Returns the lines of a policy file for the sorted SURVEY, or none if nothing
 * is missing. They are plain ASCII and need no other statement. The new routes
 * lead into a closed tree, so applying them gives nobody any more access. */
apr_array_header_t *acl_routes_draft(const acl_survey_t *survey,
                                     apr_pool_t *pool);

#endif
