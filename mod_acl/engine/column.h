/* The columns in which a table states policy. A CSV file and the rows of a
 * lookup use the same names. */
#ifndef ACL_ENGINE_COLUMN_H
#define ACL_ENGINE_COLUMN_H

#include "util/error.h"

typedef enum {
    ACL_COLUMN_USER,
    ACL_COLUMN_GROUP,
    ACL_COLUMN_SUBJECT,
    ACL_COLUMN_ROLE,
    ACL_COLUMN_PATH,
    ACL_COLUMN_PART_OF,
    /* These are the options of a policy line, of the same name. */
    ACL_COLUMN_PASSWORD,
    ACL_COLUMN_NAME,
    ACL_COLUMN_EMAIL,
    ACL_COLUMN_TYPE,
    ACL_COLUMN_STATUS,
    ACL_COLUMN_NET,
    ACL_COLUMN_INHERIT, /* the switches */
    ACL_COLUMN_MFA,
    ACL_COLUMN_DISABLED,
    ACL_COLUMN_LOCKED,
    ACL_COLUMN_FROM, /* the dates */
    ACL_COLUMN_UNTIL,
    ACL_COLUMN_MANUAL_FROM,
    ACL_COLUMN_MANUAL_UNTIL,
    ACL_COLUMN_COLLEAGUE_OF, /* only in a lookup */
    ACL_COLUMN_COUNT
} acl_column_t;

/* For each column, the headings that it goes by, parted by blanks. */
extern const char *const acl_column_headings[ACL_COLUMN_COUNT];

/* The column that HEADING names, or -1. Only letters and digits are compared,
 * in any case. */
int acl_column_find(const char *heading);

/* The first of COLUMN's headings. */
const char *acl_column_name(acl_column_t column, apr_pool_t *pool);

int acl_column_is_switch(acl_column_t column);

/* "yes" or "no" for the likes of TRUE, y and 0; any other VALUE as it is. */
const char *acl_column_switch(const char *value);

#endif
