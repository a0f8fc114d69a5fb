/* The readings of a URL that matter only once a script is about to get it.
 *
 * A script sees the URL as the client sent it, and parses it anew. This finds
 * the readings (engine/reading.h) that the engine cannot tell from a path
 * alone.
 */
#ifndef ACL_HTTPD_ACCESS_SCRIPT_READINGS_H
#define ACL_HTTPD_ACCESS_SCRIPT_READINGS_H

#include "engine/reading.h"
#include "httpd/request_state.h"

/* Returns those readings (acl_reading_t *) of R, or NULL if it has none. R is
 * no subrequest, and a script is about to answer it. */
apr_array_header_t *acl_script_readings(request_rec *r);

/* For a script outside the gated part of a host, checks each reading that lies
 * within that part. Returns DECLINED if R may go on, or else its status. */
int acl_script_readings_check_ungated(request_rec *r);

#endif
