#include "engine/column.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/words.h"

const char *const acl_column_headings[ACL_COLUMN_COUNT] = {
    [ACL_COLUMN_USER] = "user username login account",
    [ACL_COLUMN_GROUP] = "group groups group-name",
    [ACL_COLUMN_SUBJECT] = "subject member to",
    [ACL_COLUMN_ROLE] = "role",
    [ACL_COLUMN_PATH] = "path resource",
    [ACL_COLUMN_PART_OF] = "part-of",
    [ACL_COLUMN_PASSWORD] = "password hash password-hash",
    [ACL_COLUMN_NAME] = "name full-name display-name",
    [ACL_COLUMN_EMAIL] = "email mail email-address",
    [ACL_COLUMN_TYPE] = "type",
    [ACL_COLUMN_STATUS] = "status",
    [ACL_COLUMN_NET] = "net network",
    [ACL_COLUMN_INHERIT] = "inherit",
    [ACL_COLUMN_MFA] = "mfa",
    [ACL_COLUMN_DISABLED] = "disabled",
    [ACL_COLUMN_LOCKED] = "locked",
    [ACL_COLUMN_FROM] = "from start start-date valid-from",
    [ACL_COLUMN_UNTIL] = "until end end-date valid-until expires",
    [ACL_COLUMN_MANUAL_FROM] = "manual-from",
    [ACL_COLUMN_MANUAL_UNTIL] = "manual-until",
    [ACL_COLUMN_COLLEAGUE_OF] = "colleague-of colleague",
};

/* Whether HEADING is the word at KNOWN, which ends at a blank. */
static int is_heading(const char *heading, const char *known)
{
    for (;; heading++, known++) {
        while (*heading && apr_isascii(*heading) && !apr_isalnum(*heading)) {
            heading++;
        }
        known += *known == '-';
        if (!*known || *known == ' ') {
            return !*heading;
        }
        if (*heading != *known && *heading != *known - 'a' + 'A') {
            return 0;
        }
    }
}

int acl_column_find(const char *heading)
{
    for (int column = 0; column < ACL_COLUMN_COUNT; column++) {
        for (const char *known = acl_column_headings[column]; known;
             known = strchr(known, ' ')) {
            known += *known == ' ';
            if (is_heading(heading, known)) {
                return column;
            }
        }
    }
    return -1;
}

const char *acl_column_name(acl_column_t column, apr_pool_t *pool)
{
    const char *headings = acl_column_headings[column];

    return apr_pstrmemdup(pool, headings, strcspn(headings, " "));
}

int acl_column_is_switch(acl_column_t column)
{
    return column >= ACL_COLUMN_INHERIT && column < ACL_COLUMN_FROM;
}

const char *acl_column_switch(const char *value)
{
    static const char *const words[][2] = {
        {"true", "false"}, {"t", "f"}, {"y", "n"}, {"1", "0"}, {"1.0", "0.0"}};

    for (int i = 0; i < ACL_COUNT(words); i++) {
        if (acl_word_is(value, words[i][0])) {
            return "yes";
        }
        if (acl_word_is(value, words[i][1])) {
            return "no";
        }
    }
    return value;
}
