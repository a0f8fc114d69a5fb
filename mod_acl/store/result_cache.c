#include "store/result_cache.h"

#include <stddef.h>

#include "engine/route/input.h"
#include "util/cache.h"

enum {
    MAX_KEY = 2048,
    /* Up to this many networks are quicker to test than a miss is to decide. */
    FEW_NETWORKS = 16
};

struct acl_result_cache_t {
    acl_cache_t *cache;
};

/* Its strings follow it. */
typedef struct entry_t {
    apr_uint64_t revision;
    acl_time_t made;
    acl_access_result_t access;
} entry_t;

static const apr_size_t string_members[] = {
    offsetof(acl_access_result_t, resource),
    offsetof(acl_access_result_t, action),
    offsetof(acl_access_result_t, detail),
    offsetof(acl_access_result_t, user),
    offsetof(acl_access_result_t, name),
    offsetof(acl_access_result_t, email),
    offsetof(acl_access_result_t, groups),
    offsetof(acl_access_result_t, networks),
};

/* Everything but the time and the policy that an answer depends on. */
typedef struct result_key_t {
    apr_size_t size; /* past MAX_KEY if it did not fit */
    char bytes[MAX_KEY];
} result_key_t;

static inline void add_bytes(result_key_t *key, const void *bytes,
                             apr_size_t size)
{
    if (key->size + size <= MAX_KEY) {
        memcpy(key->bytes + key->size, bytes, size);
    }
    key->size += size;
}

static inline void add_byte(result_key_t *key, int value)
{
    const char byte = (char)value;

    add_bytes(key, &byte, 1);
}

static inline void add_string(result_key_t *key, const char *string)
{
    add_byte(key, string != NULL);
    if (string) {
        add_bytes(key, string, strlen(string) + 1);
    }
}

static void add_strings(result_key_t *key, const apr_array_header_t *strings)
{
    add_byte(key, strings != NULL);
    if (strings) {
        for (int i = 0; i < strings->nelts; i++) {
            add_string(key, acl_array_at(strings, i));
        }
        add_string(key, NULL);
    }
}

/* Where it is cheap, all addresses of the same networks share their entries. */
static void add_whereabouts(result_key_t *key, const acl_rules_t *rules,
                            const acl_address_t *address)
{
    if (rules->networks->nelts > FEW_NETWORKS) {
        add_byte(key, address->family);
        add_bytes(key, address->bytes, sizeof(address->bytes));
        return;
    }
    for (int i = 0; i < rules->networks->nelts; i++) {
        add_byte(key, acl_network_contains(acl_array_at(rules->networks, i),
                                           address));
    }
}

static void make_key(result_key_t *key, const acl_rules_t *rules,
                     const acl_caller_t *caller, const acl_request_t *request)
{
    key->size = 0;
    add_string(key, request->method);
    add_string(key, request->path);
    add_string(key, request->query);
    add_string(key, request->action);
    add_string(key, request->content_type);
    add_byte(key, request->exists);
    add_byte(key, request->rewritten != 0);
    add_string(key, rules->hosts->nelts ? caller->host : NULL);
    add_string(key, caller->user);
    add_strings(key, caller->groups);
    add_byte(key, caller->mfa != 0);
    add_byte(key, caller->scope != NULL);
    if (caller->scope) {
        add_string(key, caller->scope->path);
        add_strings(key, caller->scope->actions);
    }
    add_string(key, caller->last_groups);
    add_string(key, caller->withheld_groups);
    add_string(key, caller->link_maker_groups);
    add_string(key, caller->link_maker);
    add_string(key, caller->link_path);
    add_whereabouts(key, rules, &caller->address);
}

static const char **string_member(acl_access_result_t *access, int index)
{
    return (const char **)((char *)access + string_members[index]);
}

static apr_size_t entry_size(entry_t *entry)
{
    apr_size_t size = sizeof(*entry);

    for (int i = 0; i < ACL_COUNT(string_members); i++) {
        const char *string = *string_member(&entry->access, i);

        size += string ? strlen(string) + 1 : 0;
    }
    return size;
}

static void copy_entry(entry_t *copy, const entry_t *entry)
{
    char *space = (char *)(copy + 1);

    *copy = *entry;
    for (int i = 0; i < ACL_COUNT(string_members); i++) {
        const char **string = string_member(&copy->access, i);

        if (*string) {
            apr_size_t size = strlen(*string) + 1;

            *string = memcpy(space, *string, size);
            space += size;
        }
    }
}

acl_result_cache_t *acl_result_cache_make(apr_size_t capacity, apr_pool_t *pool)
{
    acl_result_cache_t *result_cache = apr_palloc(pool, sizeof(*result_cache));

    result_cache->cache = acl_cache_make(capacity, pool);
    return result_cache;
}

/* NULL unless it is about this policy, and holds at the time, of WANTED. */
static const entry_t *recall(acl_result_cache_t *result_cache,
                             const result_key_t *key, const entry_t *wanted,
                             apr_pool_t *pool)
{
    const entry_t *entry =
        acl_cache_get(result_cache->cache, key->bytes, key->size, pool);

    return entry && entry->revision == wanted->revision
                   && entry->made <= wanted->made
                   && wanted->made < entry->access.valid_until
               ? entry
               : NULL;
}

acl_error_t *acl_access_check_cached(const acl_access_result_t **access,
                                     acl_result_cache_t *result_cache,
                                     acl_view_t *view,
                                     const acl_caller_t *caller,
                                     const acl_request_t *request,
                                     apr_pool_t *pool)
{
    const acl_rules_t *rules;
    const entry_t *known;
    result_key_t key;
    entry_t fresh;
    entry_t *kept;
    unsigned lookups = view->lookups;
    int is_memorable;

    ACL_TRY(acl_view_rules(&rules, view, pool));
    make_key(&key, rules, caller, request);
    fresh.revision = acl_store_revision(view);
    fresh.made = caller->now;
    is_memorable = key.size <= MAX_KEY && !request->form && !request->overrides
                   && !acl_input_cookies(rules, request->cookies, pool);
    known = is_memorable ? recall(result_cache, &key, &fresh, pool) : NULL;
    if (known) {
        *access = &known->access;
        return NULL;
    }

    ACL_TRY(acl_access_check(&fresh.access, view, caller, request, pool));
    /* If the view has moved, the key was made by other rules. What a lookup
     * gave may be different for the next request. */
    is_memorable = is_memorable && fresh.revision == acl_store_revision(view)
                   && lookups == view->lookups;
    kept = is_memorable ? acl_cache_reserve(result_cache->cache, key.bytes,
                                            key.size, entry_size(&fresh), pool)
                        : apr_palloc(pool, entry_size(&fresh));
    copy_entry(kept, &fresh);
    if (is_memorable) {
        acl_cache_publish(result_cache->cache, kept);
    }
    *access = &kept->access;
    return NULL;
}
