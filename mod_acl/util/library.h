/* Loading a shared library when it is first needed.
 *
 * Each library that is linked in slows every start of aclctl, and takes memory
 * in every server. One that few runs need is therefore not linked. The code
 * includes its header as usual, and calls it through a table:
 *
 *     #define FIDO_FUNCTIONS(X) X(fido_init) X(fido_cred_new)
 *     ACL_LIBRARY_TYPE(fido_t, FIDO_FUNCTIONS);
 *     static ACL_LIBRARY(fido_t, fido, "libfido2.so.1", FIDO_FUNCTIONS);
 *
 *     ACL_TRY(acl_library_load(&fido.library, pool));
 *     fido.fido_init(0);
 *
 * List the library in the Makefile as any other: the linker leaves out one that
 * nothing calls directly. dpkg-shlibdeps then cannot see it, so name its
 * package in debian/control.
 */
#ifndef ACL_UTIL_LIBRARY_H
#define ACL_UTIL_LIBRARY_H

#include <stdatomic.h>

#include "util/error.h"

typedef struct acl_library_t {
    const char *soname;
    const char *const *names; /* of the functions, and then NULL */
    atomic_int is_loaded;
} acl_library_t;

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a declarator. */
#define ACL_LIBRARY_POINTER(function) __typeof__(function) *function;
#define ACL_LIBRARY_NAME(function) ACL_LIBRARY_QUOTE(function),
#define ACL_LIBRARY_QUOTE(function) #function

/* Declares TYPE, a table with a pointer for each of FUNCTIONS. */
#define ACL_LIBRARY_TYPE(type, FUNCTIONS)                                      \
    typedef struct {                                                           \
        acl_library_t library;                                                 \
        FUNCTIONS(ACL_LIBRARY_POINTER)                                         \
    } type

/* Defines TABLE, of that TYPE, for the library SONAME. */
#define ACL_LIBRARY(type, table, soname, FUNCTIONS)                            \
    type table = {                                                             \
        .library = {(soname),                                                  \
                    (const char *const[]){FUNCTIONS(ACL_LIBRARY_NAME) NULL},   \
                    0}}

/* Fills the table that begins with LIBRARY, unless that has been done. Any
 * thread may call this, and it costs next to nothing after its first success.
 * The library stays loaded for as long as the process lives. */
acl_error_t *acl_library_load(acl_library_t *library, apr_pool_t *pool);

#endif
