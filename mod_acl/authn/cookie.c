#include "authn/cookie.h"

#include <apr_strings.h>

#include "util/array.h"

#define SECURE_PREFIX "__Host-"
#define LENGTH(literal) (sizeof(literal) - 1)

/* A comma separates nothing. Browsers allow it in a value, so whoever can set
 * any cookie could otherwise pass off a part of it as one of the module's. */
#define SEPARATOR ";"

enum { MOST_VALUES = 8 };

static const char *const suffixes[ACL_COOKIE_COUNT] = {
    [ACL_COOKIE_SESSION] = "",
    [ACL_COOKIE_LINKS] = "_links",
    [ACL_COOKIE_TRUST] = "_trust",
    [ACL_COOKIE_LOGIN] = "_login",
};

/* One of the module's cookies within a header. */
typedef struct match_t {
    acl_cookie_kind_t kind;
    int secure;
    const char *start; /* of the name */
    acl_cookie_t value;
    const char *end; /* at the separator, or the header's end */
} match_t;

static int is_blank(char letter)
{
    return letter == ' ' || letter == '\t';
}

static int starts_cookie(const char *header, const char *start)
{
    while (start > header && is_blank(start[-1])) {
        start--;
    }
    return start == header || start[-1] == ';';
}

/* Whether the base name from NAME to REST is part of one of the cookies. */
static int match_at(match_t *match, const char *header, const char *name,
                    const char *rest)
{
    const apr_size_t prefix = LENGTH(SECURE_PREFIX);

    match->secure = (apr_size_t)(name - header) >= prefix
                    && memcmp(name - prefix, SECURE_PREFIX, prefix) == 0;
    match->start = match->secure ? name - prefix : name;
    match->kind = ACL_COOKIE_SESSION;
    for (int kind = 1; *rest == '_' && kind < ACL_COOKIE_COUNT; kind++) {
        if (strncmp(rest, suffixes[kind], strlen(suffixes[kind])) == 0) {
            match->kind = kind;
            rest += strlen(suffixes[kind]);
            break;
        }
    }
    if (*rest++ != '=' || !starts_cookie(header, match->start)) {
        return 0;
    }
    match->end = rest + strcspn(rest, SEPARATOR);
    match->value = (acl_cookie_t){rest, (apr_size_t)(match->end - rest)};
    while (match->value.size > 0 && is_blank(rest[match->value.size - 1])) {
        match->value.size--;
    }
    return 1;
}

/* Finds the first match in HEADER at or after FROM. Searching for the name
 * costs far less than stepping through an application's many cookies. */
static int find(match_t *match, const char *header, const char *from,
                const char *name)
{
    for (; *from && (from = strstr(from, name)) != NULL; from++) {
        if (match_at(match, header, from, from + strlen(name))) {
            return 1;
        }
    }
    return 0;
}

static void keep(acl_cookie_t *cookie, acl_cookie_t value)
{
    if (!cookie->text) {
        *cookie = value;
    }
    else if (cookie->size != value.size
             || memcmp(cookie->text, value.text, value.size) != 0) {
        cookie->size = 0;
    }
}

/* The text from KEPT to END with REST after it, or NULL if that is empty. */
static const char *finish_others(char *kept, char *end, const char *rest)
{
    if (*rest) {
        memcpy(end, rest, strlen(rest) + 1);
        return kept;
    }
    while (end > kept && strchr(SEPARATOR " \t", end[-1])) {
        end--;
    }
    *end = '\0';
    return *kept ? kept : NULL;
}

void acl_cookies_parse(acl_cookies_t *jar, const char *header, const char *name,
                       apr_pool_t *pool)
{
    const char *rest = header;
    char *kept = NULL;
    char *end = NULL;
    match_t match;

    *jar = (acl_cookies_t){.others = header};
    while (header && find(&match, header, rest, name)) {
        keep(&jar->own[match.secure][match.kind], match.value);
        if (pool && !kept) {
            end = kept = apr_palloc(pool, strlen(header) + 1);
        }
        if (kept) {
            end = mempcpy(end, rest, (apr_size_t)(match.start - rest));
        }
        rest = match.end;
        while (*rest == ';' || is_blank(*rest)) {
            rest++;
        }
    }
    if (kept) {
        jar->others = finish_others(kept, end, rest);
    }
}

void acl_cookies_read(acl_cookie_t cookies[ACL_COOKIE_COUNT],
                      const acl_authn_request_t *authn)
{
    const acl_cookies_t *jar = authn->jar;
    acl_cookies_t opened;

    if (!jar) {
        acl_cookies_parse(&opened, authn->cookie, authn->settings->cookie,
                          NULL);
        jar = &opened;
    }
    memcpy(cookies, jar->own[authn->secure != 0], sizeof(jar->own[0]));
}

apr_array_header_t *acl_cookie_values(const acl_authn_request_t *authn,
                                      acl_cookie_kind_t kind, apr_pool_t *pool)
{
    apr_array_header_t *values = acl_array_make(pool);
    const char *header = authn->cookie;
    match_t match = {.end = header};

    while (header && find(&match, header, match.end, authn->settings->cookie)) {
        if (match.kind == kind && match.secure == (authn->secure != 0)) {
            acl_array_add(values, apr_pstrmemdup(pool, match.value.text,
                                                 match.value.size));
        }
    }
    if (values->nelts > MOST_VALUES) {
        apr_array_clear(values);
    }
    return values;
}

/* Within another site's frame, a browser refuses a cookie that is SameSite=Lax.
 * A partitioned one is sent only within frames of that same site. */
static const char *attributes(const acl_authn_request_t *authn)
{
    if (!authn->secure) {
        return "; SameSite=Lax";
    }
    return authn->is_framed ? "; SameSite=None; Secure; Partitioned"
                            : "; SameSite=Lax; Secure";
}

const char *acl_cookie_header(const acl_authn_request_t *authn,
                              acl_cookie_kind_t kind, const char *value,
                              apr_pool_t *pool)
{
    return apr_pstrcat(pool, authn->secure ? SECURE_PREFIX : "",
                       authn->settings->cookie, suffixes[kind], "=",
                       value ? value : "; Max-Age=0", "; Path=/; HttpOnly",
                       attributes(authn), NULL);
}

const char *acl_cookie_lasting(const char *header, acl_time_t seconds,
                               apr_pool_t *pool)
{
    return apr_psprintf(pool, "%s; Max-Age=%" APR_INT64_T_FMT, header, seconds);
}
