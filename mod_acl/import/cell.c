#include "import/cell.h"

#include <stdlib.h>
#include <time.h>

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

/* Years as struct tm counts them. */
enum { YEAR_1000 = 1000 - 1900, YEAR_2000 = 2000 - 1900 };

const char *acl_cell_full_name(const char *cell, apr_pool_t *pool)
{
    return apr_array_pstrcat(pool, apr_cstr_split(cell, " \t\r\n", 0, pool),
                             ' ');
}

int acl_cell_number(double *number, const char *cell)
{
    char *end;

    *number = strtod(cell, &end);
    return apr_isdigit(*cell) && !*end;
}

/* CELL in ISO 8601 if it is a date in FORMAT with or without a time. */
static const char *read_as(const char *cell, const char *format,
                           apr_pool_t *pool)
{
    static const char *const clocks[] = {"", " %H:%M:%S", " %H:%M",
                                         " %I:%M:%S %p", " %I:%M %p"};

    for (int i = 0; i < ACL_COUNT(clocks); i++) {
        struct tm parts = {0};
        const char *rest =
            strptime(cell, apr_pstrcat(pool, format, clocks[i], NULL), &parts);

        /* A year needs all its digits, unless the format takes two. Of those,
         * 69 to 99 could belong to either century. */
        if (rest && !*rest
            && parts.tm_year
                   >= (strstr(format, "%y") ? YEAR_2000 : YEAR_1000)) {
            const char *day =
                apr_psprintf(pool, "%04d-%02d-%02d", parts.tm_year + 1900,
                             parts.tm_mon + 1, parts.tm_mday);

            return i == 0 ? day
                          : apr_psprintf(pool, "%sT%02d:%02d:%02d", day,
                                         parts.tm_hour, parts.tm_min,
                                         parts.tm_sec);
        }
    }
    return NULL;
}

/* The same for the first of the FORMATS, which "|" parts, that fits. */
static const char *read_as_any(const char *cell, const char *formats,
                               apr_pool_t *pool)
{
    const apr_array_header_t *each = apr_cstr_split(formats, "|", 0, pool);
    const char *date = NULL;

    for (int i = 0; i < each->nelts && !date; i++) {
        date = read_as(cell, acl_array_at(each, i), pool);
    }
    return date;
}

acl_error_t *acl_cell_date(const char **date, const char *cell,
                           acl_date_order_t order, apr_pool_t *pool)
{
    const char *day_first;
    const char *month_first;
    acl_time_t time;

    *date = acl_time_parse(&time, cell, ACL_DAY_START, pool)
                ? read_as_any(cell,
                              "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%d %b %Y|%d-%b-%Y|"
                              "%b %d, %Y|%b %d %Y|%d-%b-%y|%d %b %y",
                              pool)
                : cell;
    if (*date) {
        return NULL;
    }
    day_first =
        read_as_any(cell, "%d/%m/%Y|%d.%m.%Y|%d-%m-%Y|%d/%m/%y|%d.%m.%y", pool);
    month_first =
        read_as_any(cell, "%m/%d/%Y|%m.%d.%Y|%m-%d-%Y|%m/%d/%y|%m.%d.%y", pool);
    if (!day_first && !month_first) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "\"%s\" is not a date, or has a year whose century is "
                         "unclear: write it as 2030-01-31",
                         cell);
    }
    /* Even 31/01 is refused: the next feed could hold only 03/04. */
    if (order == ACL_DATES_UNKNOWN) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "\"%s\" is ambiguous, since day or month may come "
                         "first: write it as 2030-01-31, or give --dates dmy "
                         "or --dates mdy",
                         cell);
    }
    *date = order == ACL_DATES_DAY_FIRST ? day_first : month_first;
    return *date ? NULL
                 : acl_error(pool, ACL_ERR_INVALID,
                             "\"%s\" is no date in the order that --dates "
                             "gives",
                             cell);
}
