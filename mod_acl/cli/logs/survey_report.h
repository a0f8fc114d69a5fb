/* What `aclctl routes` tells of a survey. */
#ifndef ACL_CLI_LOGS_SURVEY_REPORT_H
#define ACL_CLI_LOGS_SURVEY_REPORT_H

#include "cli/logs/survey.h"

/* Adds to REPORT the arrays "scripts", "refused", "unused_routes",
 * "blanket_grants" and "unjudged_parameters". VIEW has SURVEY's rules. */
acl_error_t *acl_survey_report(json_t *report, const acl_survey_t *survey,
                               acl_view_t *view, apr_pool_t *pool);

/* Prints those arrays of REPORT for people. */
acl_error_t *acl_survey_print(const json_t *report, const acl_cli_t *cli);

#endif
