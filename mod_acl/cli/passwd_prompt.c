#include "cli/commands/passwd.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <apr_lib.h>
#include <apr_strings.h>

#include "authn/password.h"
#include "credential/password_hash.h"

/* Room to notice one that is too long, and for a line's end. */
enum { ROOM = ACL_MAX_PASSWORD + 4 };

static acl_error_t *ask(char *password, const char *prompt, apr_pool_t *pool)
{
    apr_size_t size = ROOM;

    return apr_password_get(prompt, password, &size) == APR_SUCCESS
               ? NULL
               : acl_error(pool, ACL_ERR_INVALID, "no password was read");
}

static acl_error_t *ask_twice(char *password, const char *user,
                              apr_pool_t *pool)
{
    char *again = apr_pcalloc(pool, ROOM);

    ACL_TRY(
        ask(password, apr_psprintf(pool, "New password for %s: ", user), pool));
    ACL_TRY(ask(again, "Once more: ", pool));
    return strcmp(password, again) == 0
               ? NULL
               : acl_error(pool, ACL_ERR_INVALID, "the two passwords differ");
}

static acl_error_t *read_line(char *password, apr_pool_t *pool)
{
    apr_size_t size = 0;
    int byte;

    while (size < ROOM - 1 && (byte = getchar()) != EOF && byte != '\n') {
        if (byte == '\0') {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the password holds a NUL byte");
        }
        password[size++] = (char)byte;
    }
    if (size > 0 && password[size - 1] == '\r') {
        password[size - 1] = '\0';
    }
    return size > 0 ? NULL
                    : acl_error(pool, ACL_ERR_INVALID,
                                "standard input holds no password");
}

acl_error_t *acl_cli_ask_password(const char **hash, const char *user,
                                  apr_pool_t *pool)
{
    char *password = apr_pcalloc(pool, ROOM);

    ACL_TRY(isatty(STDIN_FILENO) ? ask_twice(password, user, pool)
                                 : read_line(password, pool));
    return acl_password_prepare(hash, user, password, pool);
}
