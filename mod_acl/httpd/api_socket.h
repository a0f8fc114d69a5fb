/* A socket on which a child of httpd answers the PHP helper itself.
 *
 * Starting `aclctl api` would cost every PHP request milliseconds, and a
 * request over HTTP would wait for a second worker. So the child that serves a
 * script also answers its questions, from threads of its own and with its warm
 * caches.
 *
 * The socket has a name in Linux's abstract namespace, so PHP reaches it as any
 * user and nothing is left on the disk. Since any local user can connect to
 * such a name, or take it once the child has gone, the two sides first show
 * each other a secret that only the script's variable holds:
 *
 *     client:  CLIENT-SECRET [STORE]\n
 *     server:  SERVER-SECRET\n
 *
 * The server hangs up instead if STORE is given and is not its own. The lines
 * of web/api/line.h follow, and each still needs a token.
 */
#ifndef ACL_HTTPD_API_SOCKET_H
#define ACL_HTTPD_API_SOCKET_H

#include <httpd.h>

/* For register_hooks. */
void acl_api_socket_register(void);

/* Returns "NAME CLIENT-SECRET SERVER-SECRET" for the store of R's host. The
 * first call in a child opens the socket. If that fails, the cause is logged
 * once and the result is NULL; the helper then starts aclctl. */
const char *acl_api_socket_address(request_rec *r);

#endif
