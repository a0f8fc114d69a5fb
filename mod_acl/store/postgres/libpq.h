/* The functions of libpq that the driver uses. libpq brings some thirty other
 * libraries with it, so it is loaded only for a store in PostgreSQL. */
#ifndef ACL_STORE_POSTGRES_LIBPQ_H
#define ACL_STORE_POSTGRES_LIBPQ_H

#include <libpq-fe.h>

#include "util/library.h"

/* clang-format off */
#define ACL_LIBPQ_FUNCTIONS(X)                                                 \
    X(PQclear) X(PQcmdTuples) X(PQconnectdbParams) X(PQconninfoFree)           \
    X(PQconninfoParse) X(PQconsumeInput) X(PQerrorMessage) X(PQfinish)         \
    X(PQflush) X(PQfreemem) X(PQftype) X(PQgetResult) X(PQgetisnull)           \
    X(PQgetvalue) X(PQhost) X(PQisBusy) X(PQnfields) X(PQnotifies)             \
    X(PQntuples) X(PQport) X(PQresultErrorField) X(PQresultStatus)             \
    X(PQsendPrepare) X(PQsendQuery) X(PQsendQueryPrepared)                     \
    X(PQsetNoticeProcessor) X(PQsetnonblocking) X(PQsocket) X(PQstatus)        \
    X(PQtransactionStatus) X(PQhostaddr) X(PQlibVersion) X(PQserverVersion)
/* clang-format on */

ACL_LIBRARY_TYPE(acl_libpq_t, ACL_LIBPQ_FUNCTIONS);

/* acl_postgres_name() loads it, and comes before any other use of a URI. */
extern acl_libpq_t acl_libpq;

#endif
