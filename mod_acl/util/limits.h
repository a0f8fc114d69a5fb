/* Every bound on input, in one place. docs/security.md lists them. */
#ifndef ACL_UTIL_LIMITS_H
#define ACL_UTIL_LIMITS_H

enum {
    ACL_MAX_PATH = 8192,            /* bytes in a path that is asked about */
    ACL_MAX_REGISTERED_PATH = 2048, /* bytes in a path that is stored */
    ACL_MAX_DEPTH = 128,            /* segments in a path */
    ACL_MAX_NAME = 255,             /* bytes in any name */
    ACL_MAX_TEXT = 1024,            /* bytes in an option's value */
    ACL_MAX_HASH_TEXT = 32768,      /* bytes in the value of password= */
    ACL_MAX_FILE = 512 << 20,       /* bytes in a policy or import file */
    ACL_MAX_LINE = 16 << 20,        /* bytes in a line, continued or not */
    ACL_MAX_STATEMENTS = 10000000,  /* that one file makes */
    ACL_MAX_PARAMETERS = 1000,      /* as PHP's max_input_vars */
    ACL_MAX_FORM_VALUES = 65536,    /* bytes in the values that routes name */
    ACL_MAX_JSON = 1 << 20,         /* bytes in a JSON body that routes read */
    ACL_MAX_NESTING = 8,            /* indexes after a parameter's name */
    ACL_MAX_PART_HEADER = 4096,     /* bytes in a multipart header line */
    ACL_MAX_BOUNDARY = 200,         /* bytes in a multipart boundary */
    ACL_MAX_GROUPS = 20000,         /* groups that one user is in, nested too */
    ACL_MAX_LINKS = 10000,          /* links of one resource */
    ACL_MAX_STEPS = 200000 /* resources passed on the way up, in a decision */
};

#endif
