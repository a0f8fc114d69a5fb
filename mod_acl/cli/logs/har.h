/* Reads the requests in a HAR file, the JSON in which browsers export their
 * traffic. Such a file holds every response too and may be very large, so only
 * one request is kept in memory at a time. Cookies are never looked at. */
#ifndef ACL_CLI_LOGS_HAR_H
#define ACL_CLI_LOGS_HAR_H

#include "cli/logs/traffic.h"

typedef struct acl_har_reader_t {
    /* Returns the next byte of the file, or a negative number at its end. */
    int (*next_byte)(void *source);
    void *source;
    /* Gets each HTTP request. For an entry that cannot be read, REQUEST is NULL
     * and FAULT is a constant phrase. NUMBER counts the entries from 1. */
    acl_error_t *(*visit)(void *baton, const acl_traffic_t *request,
                          const char *fault, apr_int64_t number,
                          apr_pool_t *scratch);
    void *baton;
} acl_har_reader_t;

/* Whether a file that starts with the SIZE bytes at HEAD is a HAR file. */
int acl_har_recognise(const char *head, apr_size_t size, apr_pool_t *pool);

/* Reads a file in UTF-8, or in UTF-16 with a byte-order mark. No error quotes
 * the file, since any part of it may be secret. */
acl_error_t *acl_har_read(const acl_har_reader_t *reader, apr_pool_t *pool);

#endif
