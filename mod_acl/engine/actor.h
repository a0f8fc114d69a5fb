/* The person or program that makes a change, as the audit log records it. */
#ifndef ACL_ENGINE_ACTOR_H
#define ACL_ENGINE_ACTOR_H

#include "engine/evaluator.h"

typedef struct acl_actor_t {
    /* On whose behalf, and within whose rights. NULL for the operator, who can
     * write the store's files anyway. */
    const acl_caller_t *caller;
    const char *name; /* for the history; NULL for the caller's user */
    const char *note; /* what is being done, in a few words */
} acl_actor_t;

#endif
