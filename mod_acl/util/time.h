/* Instants, to the second. */
#ifndef ACL_UTIL_TIME_H
#define ACL_UTIL_TIME_H

#include "util/error.h"

/* Seconds since 1970, UTC. Zero means "not given". */
typedef apr_int64_t acl_time_t;

#define ACL_TIME_NEVER APR_INT64_MAX
#define ACL_SECONDS_PER_DAY ((acl_time_t)86400)

/* Which instant a date without a time stands for. */
typedef enum { ACL_DAY_START, ACL_DAY_END } acl_day_edge_t;

acl_time_t acl_time_now(void);

/* Reads ISO 8601, UTC unless an offset is given. A blank may replace "T". */
acl_error_t *acl_time_parse(acl_time_t *time, const char *text,
                            acl_day_edge_t edge, apr_pool_t *pool);

/* As in 2030-01-31T12:00:00Z. */
const char *acl_time_print(acl_time_t time, apr_pool_t *pool);

#endif
