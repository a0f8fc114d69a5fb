/* aclctl doctor: settings under which PHP gives a script other parameters than
 * the routes have seen. */
#include "cli/doctor/doctor.h"

#include <glob.h>

#include <apr_lib.h>
#include <apr_strings.h>

#include "policy/text.h"
#include "util/name.h"

enum { DEFAULT_POST_MAX_SIZE = 8 << 20, LEAST_INPUT_VARS = 1000 };

/* The lowest and the highest value that a size has anywhere. Which of them
 * holds for a given script is not worked out. */
typedef struct extremes_t {
    apr_int64_t low, high;
    const char *low_place, *high_place; /* NULL if the size is never set */
} extremes_t;

/* Reads a number that may end in K, M or G. */
static apr_int64_t size_of(const char *text)
{
    static const char units[] = "KMG";
    char *end;
    apr_int64_t size = apr_strtoi64(text, &end, 10);
    const char *unit = *end ? strchr(units, apr_toupper(*end)) : NULL;
    int shift = unit ? 10 * (int)(unit - units + 1) : 0;

    /* To PHP, a size of 0 means no limit. */
    return size <= 0 || size > APR_INT64_MAX >> shift ? APR_INT64_MAX
                                                      : size << shift;
}

static void note_size(extremes_t *sizes, apr_int64_t size, const char *place)
{
    if (!sizes->low_place || size < sizes->low) {
        sizes->low = size;
        sizes->low_place = place;
    }
    if (!sizes->high_place || size > sizes->high) {
        sizes->high = size;
        sizes->high_place = place;
    }
}

static void report(acl_doctor_t *doctor, const char *setting, const char *place,
                   const char *effect, const char *fix)
{
    acl_doctor_report(
        doctor, ACL_DOCTOR_WARNING, "php-settings",
        acl_doctor_text(doctor,
                        "With %s (%s), %s. A script may then act on another "
                        "resource than a route has checked.",
                        setting, place, effect),
        fix);
}

static void check_setting(acl_doctor_t *doctor, extremes_t *post_sizes,
                          const char *name, const char *value,
                          const char *place)
{
    if (strcmp(name, "post_max_size") == 0) {
        note_size(post_sizes, size_of(value), place);
    }
    else if (strcmp(name, "max_input_vars") == 0
             && apr_atoi64(value) < LEAST_INPUT_VARS) {
        report(doctor, "max_input_vars below 1000", place,
               "PHP drops parameters that the gate reads",
               "Set it to 1000 or more.");
    }
    else if (strcmp(name, "mbstring.encoding_translation") == 0
             && (acl_word_is(value, "on") || acl_word_is(value, "true")
                 || acl_word_is(value, "yes") || apr_atoi64(value))) {
        report(doctor, "mbstring.encoding_translation on", place,
               "PHP converts parameters after the gate has read them",
               "Turn it off.");
    }
}

/* Reads the lines "NAME = VALUE" of php.ini, and "php_value[NAME] = VALUE" and
 * their like of a pool. */
static void check_file(acl_doctor_t *doctor, extremes_t *post_sizes,
                       const char *file)
{
    char *text;
    char *line;

    if (acl_text_read(&text, file, "ISO-8859-1", doctor->pool)) {
        return;
    }
    for (int number = 1; (line = acl_text_next_line(&text)); number++) {
        char *value = strsep(&line, ";");
        char *name = strsep(&value, "=");

        if (value) {
            name = strchr(name, '[') ? strchr(name, '[') + 1 : name;
            value += strspn(value, " \t\"'");
            check_setting(doctor, post_sizes, acl_text_trim(strsep(&name, "]")),
                          strsep(&value, " \t\"'"),
                          acl_text_place(file, number, doctor->pool));
        }
    }
}

/* Debian keeps PHP's files in /etc/php, beside httpd's /etc/apache2. */
static void check_files(acl_doctor_t *doctor, extremes_t *post_sizes)
{
    static const char *const patterns[] = {"php.ini", "conf.d/*.ini",
                                           "pool.d/*.conf"};
    const char *sapi =
        apr_hash_get(doctor->server->modules, "php_module", APR_HASH_KEY_STRING)
            ? "apache2"
            : "fpm";
    const char *folder = acl_server_path(doctor->server, "../php");

    for (int i = 0; i < ACL_COUNT(patterns); i++) {
        glob_t found = {0};

        (void)glob(
            acl_doctor_text(doctor, "%s/*/%s/%s", folder, sapi, patterns[i]), 0,
            NULL, &found);
        for (size_t n = 0; n < found.gl_pathc; n++) {
            check_file(doctor, post_sizes,
                       apr_pstrdup(doctor->pool, found.gl_pathv[n]));
        }
        globfree(&found);
    }
}

static void compare_sizes(acl_doctor_t *doctor, const extremes_t *post_sizes,
                          const extremes_t *limits)
{
    apr_int64_t lowest =
        limits->low_place ? limits->low : DEFAULT_POST_MAX_SIZE;
    const char *place = NULL;

    if (limits->high_place && limits->high > post_sizes->high) {
        place = post_sizes->high_place;
    }
    else if (post_sizes->low < DEFAULT_POST_MAX_SIZE
             && post_sizes->low < lowest) {
        place = post_sizes->low_place;
    }
    if (place) {
        report(doctor, "this post_max_size", place,
               "PHP drops forms that the gate accepts",
               "Set AclBodyLimit to the same size as post_max_size.");
    }
}

void acl_doctor_check_php(acl_doctor_t *doctor)
{
    const apr_array_header_t *lines = doctor->server->directives;
    extremes_t post_sizes = {0};
    extremes_t limits = {0};

    check_files(doctor, &post_sizes);
    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);

        if (!acl_doctor_concerns(doctor, line)) {
            continue;
        }
        if (acl_word_is(line->name, "AclBodyLimit")) {
            note_size(&limits, size_of(acl_directive_word(line, 0)),
                      line->place);
        }
        else if (strncasecmp(line->name, "php_", strlen("php_")) == 0) {
            check_setting(doctor, &post_sizes, acl_directive_word(line, 0),
                          acl_directive_word(line, 1), line->place);
        }
    }
    compare_sizes(doctor, &post_sizes, &limits);
}
