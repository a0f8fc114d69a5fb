#include "util/time.h"

#include <string.h>
#include <time.h>

#include <apr_lib.h>
#include <apr_strings.h>
#include <apr_time.h>

/* 9999-12-31T23:59:59Z: any later instant would not read back once printed. */
#define LAST_INSTANT ((acl_time_t)253402300799)

acl_time_t acl_time_now(void)
{
    return apr_time_sec(apr_time_now());
}

/* Reads exactly COUNT digits, as a number no greater than MOST. */
static int read_number(int *number, const char **cursor, int count, int most)
{
    for (*number = 0; count > 0; count--, (*cursor)++) {
        if (!apr_isdigit(**cursor)) {
            return 0;
        }
        *number = *number * 10 + (**cursor - '0');
    }
    return *number <= most;
}

static int skip(const char **cursor, const char *one_of)
{
    int found = **cursor && strchr(one_of, **cursor);

    *cursor += found;
    return found;
}

static int read_date(acl_time_t *midnight, const char **cursor)
{
    struct tm date = {0};
    int year;
    int month;
    int day;

    if (!read_number(&year, cursor, 4, 9999) || !skip(cursor, "-")
        || !read_number(&month, cursor, 2, 12) || !skip(cursor, "-")
        || !read_number(&day, cursor, 2, 31)) {
        return 0;
    }
    date.tm_year = year - 1900;
    date.tm_mon = month - 1;
    date.tm_mday = day;
    *midnight = timegm(&date);
    /* timegm() turns 30 February into a day in March. */
    return year > 0 && date.tm_mon == month - 1 && date.tm_mday == day;
}

static int read_clock(int *seconds, const char **cursor)
{
    int hour;
    int minute;
    int second = 0;

    if (!read_number(&hour, cursor, 2, 23) || !skip(cursor, ":")
        || !read_number(&minute, cursor, 2, 59)) {
        return 0;
    }
    if (skip(cursor, ":")) {
        if (!read_number(&second, cursor, 2, 59)) {
            return 0;
        }
        if (**cursor == '.' && apr_isdigit((*cursor)[1])) {
            *cursor += 1 + strspn(*cursor + 1, "0123456789");
        }
    }
    *seconds = hour * 3600 + minute * 60 + second;
    return 1;
}

static int read_offset(int *seconds, const char **cursor)
{
    int sign = **cursor == '-' ? -1 : 1;
    int hour = 0;
    int minute = 0;

    if (skip(cursor, "+-")) {
        if (!read_number(&hour, cursor, 2, 23)) {
            return 0;
        }
        if ((skip(cursor, ":") || **cursor)
            && !read_number(&minute, cursor, 2, 59)) {
            return 0;
        }
    }
    else {
        skip(cursor, "Zz");
    }
    *seconds = sign * (hour * 3600 + minute * 60);
    return 1;
}

static acl_error_t *refuse(const char *text, apr_pool_t *pool)
{
    apr_size_t digits = strspn(text, "0123456789");
    int day_or_month_first = digits >= 1 && digits <= 2 && text[digits]
                             && strchr("/.-", text[digits]);

    return acl_error(pool, ACL_ERR_INVALID,
                     "\"%.60s\" %s: write it as 2030-01-31 or "
                     "2030-01-31T12:00:00Z",
                     text,
                     day_or_month_first
                         ? "is ambiguous, since day or month may come first"
                         : "is not a valid ISO 8601 date");
}

acl_error_t *acl_time_parse(acl_time_t *time, const char *text,
                            acl_day_edge_t edge, apr_pool_t *pool)
{
    const char *cursor = text;
    int clock = edge == ACL_DAY_END ? (int)ACL_SECONDS_PER_DAY : 0;
    int offset = 0;

    if (!read_date(time, &cursor)
        || (skip(&cursor, "Tt ")
            && !(read_clock(&clock, &cursor) && read_offset(&offset, &cursor)))
        || *cursor) {
        return refuse(text, pool);
    }
    *time += clock - offset;
    /* Feeds write "always" as 1970 or year 1, and "never" as year 9999. Zero
     * would mean "not given", which as an end is open. */
    if (*time < 1) {
        *time = 1;
    }
    if (*time > LAST_INSTANT) {
        *time = LAST_INSTANT;
    }
    return NULL;
}

const char *acl_time_print(acl_time_t time, apr_pool_t *pool)
{
    time_t seconds = (time_t)(time < LAST_INSTANT ? time : LAST_INSTANT);
    struct tm parts = {0};

    gmtime_r(&seconds, &parts);
    return apr_psprintf(pool, "%04d-%02d-%02dT%02d:%02d:%02dZ",
                        parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday,
                        parts.tm_hour, parts.tm_min, parts.tm_sec);
}
