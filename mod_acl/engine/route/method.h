/* The actions that each HTTP method needs on a resource. */
#ifndef ACL_ENGINE_ROUTE_METHOD_H
#define ACL_ENGINE_ROUTE_METHOD_H

enum { ACL_METHOD_ACTIONS = 2 };

typedef struct acl_method_t {
    const char *name;
    const char *actions[ACL_METHOD_ACTIONS]; /* the last may be NULL */
    int yields;  /* action= or `Require acl ACTION` replaces these */
    int creates; /* it needs `create` instead where nothing exists */
} acl_method_t;

/* NULL for a method that is not known. Letter case matters. */
const acl_method_t *acl_method_find(const char *name);

#endif
