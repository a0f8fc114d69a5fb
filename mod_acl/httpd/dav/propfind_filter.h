/* Leaving out of a PROPFIND's answer what the caller may not see. */
#ifndef ACL_HTTPD_DAV_PROPFIND_FILTER_H
#define ACL_HTTPD_DAV_PROPFIND_FILTER_H

#include <httpd.h>

void acl_dav_listing_register(void);

/* Filters R's response, which lists the canonical PATH. */
void acl_dav_listing_filter(request_rec *r, const char *path);

#endif
