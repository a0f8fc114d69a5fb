#include "engine/route/method.h"

#include "util/array.h"

static const acl_method_t methods[] = {
    {.name = "GET", .actions = {"view"}, .yields = 1},
    {.name = "HEAD", .actions = {"view"}, .yields = 1},
    {.name = "POST", .actions = {"view", "execute"}, .yields = 1},
    {.name = "OPTIONS", .actions = {"view"}},
    {.name = "PROPFIND", .actions = {"view"}},
    {.name = "PUT", .actions = {"edit"}, .creates = 1},
    {.name = "MKCOL", .actions = {"create"}},
    {.name = "PATCH", .actions = {"edit"}},
    {.name = "PROPPATCH", .actions = {"edit"}},
    {.name = "LOCK", .actions = {"edit"}},
    {.name = "UNLOCK", .actions = {"edit"}},
    {.name = "DELETE", .actions = {"delete"}},
    {.name = "COPY", .actions = {"view"}},
    {.name = "MOVE", .actions = {"view", "delete"}},
};

const acl_method_t *acl_method_find(const char *name)
{
    for (int i = 0; i < ACL_COUNT(methods); i++) {
        if (strcmp(methods[i].name, name) == 0) {
            return &methods[i];
        }
    }
    return NULL;
}
