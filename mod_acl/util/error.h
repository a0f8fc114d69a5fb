/* Errors: a code for programs and a sentence for people. */
#ifndef ACL_UTIL_ERROR_H
#define ACL_UTIL_ERROR_H

#include <apr_pools.h>

typedef enum {
    ACL_ERR_INVALID = 1, /* malformed, unknown or ambiguous input */
    ACL_ERR_LIMIT,       /* past a bound of util/limits.h */
    ACL_ERR_NOT_FOUND,   /* no such thing, or one that the actor may not see */
    ACL_ERR_FORBIDDEN,   /* the actor may not do this */
    ACL_ERR_CONFLICT,    /* would break an invariant, or belongs to a source */
    ACL_ERR_CREDENTIALS, /* wrong password, code or token */
    ACL_ERR_THROTTLED,   /* try again later */
    ACL_ERR_READ_ONLY,   /* this process may not write the store */
    ACL_ERR_STORE,       /* the store is missing, locked, damaged or too new */
    ACL_ERR_UNAVAILABLE, /* the database server cannot confirm what is current
                          */
    ACL_ERR_SYSTEM       /* any other failure of the machine */
} acl_code_t;

/* A function that can fail returns NULL or one of these, allocated in the
 * pool that it was given. Its outputs mean nothing after a failure. */
typedef struct acl_error_t {
    acl_code_t code;
    int is_damage;       /* an ACL_ERR_STORE that only a restore can mend */
    int is_lookup;       /* an application's database failed, not the store */
    const char *message; /* plain text, not yet escaped for any medium */
} acl_error_t;

acl_error_t *acl_error(apr_pool_t *pool, acl_code_t code, const char *format,
                       ...)
    __attribute__((format(printf, 3, 4), returns_nonnull));

/* Says that the store NAME, which may be NULL, is damaged, and HOW. */
acl_error_t *acl_error_damage(apr_pool_t *pool, const char *name,
                              const char *how) __attribute__((returns_nonnull));

/* clang's analyzer ignores returns_nonnull, and would take a new error for a
 * possible success. */
#ifdef __clang_analyzer__
static inline acl_error_t *acl_error_certain(acl_error_t *error)
{
    if (!error) {
        __builtin_unreachable();
    }
    return error;
}
#define acl_error(...) acl_error_certain(acl_error(__VA_ARGS__))
#define acl_error_damage(...) acl_error_certain(acl_error_damage(__VA_ARGS__))
#endif

/* A copy of CAUSE in POOL whose message starts with "PREFIX: ". Both may be
 * NULL, so this also lifts a result out of a pool that is about to go. */
acl_error_t *acl_error_wrap(apr_pool_t *pool, const acl_error_t *cause,
                            const char *prefix);

/* Returns from the calling function if EXPRESSION fails. */
#define ACL_TRY(expression)                                                    \
    do {                                                                       \
        acl_error_t *acl_try_error = (expression);                             \
        if (acl_try_error) {                                                   \
            return acl_try_error;                                              \
        }                                                                      \
    } while (0)

#endif
