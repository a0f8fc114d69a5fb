/* The ranges that a configuration names cut the addresses into intervals,
 * within each of which httpd answers alike. Asking once for each user, method
 * and interval therefore gives all its answers, however the rules are combined.
 * A set of intervals is a string with "1" or "0" for each. */
#include "import/htaccess/grants.h"

#include <apr_escape.h>
#include <apr_md5.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/set.h"

enum {
    VIEW = 1 << ACL_HT_GET,
    EXECUTE = 1 << ACL_HT_POST,
    WRITE = 1 << ACL_HT_PUT
};

/* The methods that one subject is to be granted from one set of intervals. */
typedef struct entry_t {
    const char *subject;
    const char *set;
    int methods;
} entry_t;

typedef struct table_t {
    acl_draft_t *draft;
    const acl_ht_users_t *users;
    const apr_array_header_t *configs;
    const apr_array_header_t *people; /* acl_ht_user_t * who may log in */
    apr_array_header_t *starts;       /* acl_address_t: each interval's first */
    apr_array_header_t *entries;      /* entry_t *, in the order made */
    apr_hash_t *entry_by_key;
    acl_ht_access_t *access;
    apr_pool_t *pool;
} table_t;

/* Intervals */

static int size_of(const acl_address_t *address)
{
    return address->family == ACL_IPV4 ? 4 : 16;
}

/* Adds STEP, which is 1 or -1, to ADDRESS. Returns 0 if that wraps around. */
static int advance(acl_address_t *address, int step)
{
    for (int i = size_of(address) - 1; i >= 0; i--) {
        address->bytes[i] += step;
        if (address->bytes[i] != (step > 0 ? 0 : 255)) {
            return 1;
        }
    }
    return 0;
}

static int compare_addresses(const void *left, const void *right)
{
    const acl_address_t *a = left;
    const acl_address_t *b = right;

    return a->family != b->family
               ? (int)a->family - (int)b->family
               : memcmp(a->bytes, b->bytes, sizeof(a->bytes));
}

static const acl_address_t *start_of(const table_t *table, int interval)
{
    return &APR_ARRAY_IDX(table->starts, interval, acl_address_t);
}

static apr_array_header_t *rules_of(const table_t *table, acl_ht_kind_t kind)
{
    apr_array_header_t *rules = acl_array_make(table->pool);

    for (int i = 0; i < table->configs->nelts; i++) {
        acl_ht_config_rules(rules, acl_array_at(table->configs, i), kind);
    }
    return rules;
}

static void cut_addresses(table_t *table)
{
    const apr_array_header_t *rules = rules_of(table, ACL_HT_ADDRESS);
    apr_array_header_t *cuts =
        apr_array_make(table->pool, 8, sizeof(acl_address_t));

    APR_ARRAY_PUSH(cuts, acl_address_t) = (acl_address_t){.family = ACL_IPV4};
    APR_ARRAY_PUSH(cuts, acl_address_t) = (acl_address_t){.family = ACL_IPV6};
    for (int i = 0; i < rules->nelts; i++) {
        const acl_ht_rule_t *rule = acl_array_at(rules, i);

        for (int j = 0; j < rule->items->nelts; j++) {
            const acl_range_t *range = acl_array_at(rule->items, j);
            acl_address_t after = range->last;

            advance(&after, 1);
            APR_ARRAY_PUSH(cuts, acl_address_t) = range->first;
            APR_ARRAY_PUSH(cuts, acl_address_t) = after;
        }
    }
    qsort(cuts->elts, (size_t)cuts->nelts, sizeof(acl_address_t),
          compare_addresses);
    table->starts =
        apr_array_make(table->pool, cuts->nelts, sizeof(acl_address_t));
    for (int i = 0; i < cuts->nelts; i++) {
        const acl_address_t *cut = &APR_ARRAY_IDX(cuts, i, acl_address_t);

        if (i == 0 || compare_addresses(cut - 1, cut) != 0) {
            APR_ARRAY_PUSH(table->starts, acl_address_t) = *cut;
        }
    }
}

/* The range from FIRST to LAST, as a CIDR if it is one. */
static const char *print_range(const acl_address_t *first,
                               const acl_address_t *last, apr_pool_t *pool)
{
    const char *text = acl_address_print(first, pool);
    int length = size_of(first) * 8;
    const char *cidr;
    acl_range_t range;

    for (int i = 0; i < size_of(first); i++) {
        length -= __builtin_popcount(first->bytes[i] ^ last->bytes[i]);
    }
    if (length == size_of(first) * 8) {
        return text;
    }
    cidr = apr_psprintf(pool, "%s/%d", text, length);
    return !acl_range_parse(&range, cidr, pool)
                   && compare_addresses(&range.last, last) == 0
               ? cidr
               : apr_pstrcat(pool, text, "-", acl_address_print(last, pool),
                             NULL);
}

/* Declares a network of the intervals in SET, and returns its name. That comes
 * from its ranges, so that no other source has another network of that name. */
static const char *declare_network(const table_t *table, const char *set)
{
    apr_pool_t *pool = table->pool;
    apr_array_header_t *ranges = acl_array_make(pool);
    unsigned char digest[APR_MD5_DIGESTSIZE];
    const char *name;
    const char *list;

    for (int i = 0, next; set[i]; i = next) {
        const acl_address_t *first = start_of(table, i);
        acl_address_t last = {.family = first->family};

        next = i + 1;
        while (set[next] == set[i]
               && start_of(table, next)->family == first->family) {
            next++;
        }
        if (set[next] && start_of(table, next)->family == first->family) {
            last = *start_of(table, next);
        }
        advance(&last, -1);
        if (set[i] == '1') {
            acl_array_add(ranges, print_range(first, &last, pool));
        }
    }
    list = apr_array_pstrcat(pool, ranges, ' ');
    apr_md5(digest, list, strlen(list));
    name = ranges->nelts == 1
               ? list
               : apr_pstrcat(pool, "ranges-",
                             apr_pescape_hex(pool, digest, 5, 0), NULL);
    acl_draft_declare(table->draft, "network %s %s", name, list);
    return name;
}

/* httpd's answers */

/* The intervals from which USER, or a visitor if that is NULL, may use METHOD.
 * FIRST_PASS has the result without a user, for each config and interval. */
static char *set_of(const table_t *table, const acl_ht_user_t *user,
                    acl_ht_method_t method, const acl_ht_result_t *first_pass)
{
    int count = table->starts->nelts;
    char *set = memset(apr_pcalloc(table->pool, (apr_size_t)count + 1), '1',
                       (size_t)count);

    for (int i = 0; i < table->configs->nelts; i++) {
        const acl_ht_config_t *config = acl_array_at(table->configs, i);
        int logs_in =
            user && acl_ht_users_of(table->users, config) == user->file;
        acl_ht_request_t request = {.method = method};

        if (logs_in) {
            request.user = user->name;
            request.groups = acl_ht_groups_of(table->users, config, user->name);
        }
        for (int j = 0; j < count; j++) {
            acl_ht_result_t result = first_pass[i * count + j];

            if (result == ACL_HT_NEEDS_USER && logs_in) {
                request.address = *start_of(table, j);
                result = acl_ht_evaluate(config, &request);
            }
            set[j] = result == ACL_HT_GRANTED ? set[j] : '0';
        }
    }
    return set;
}

/* The set for each of the people, and after those the one for a visitor. */
static char **sets_of(const table_t *table, acl_ht_method_t method)
{
    int count = table->starts->nelts;
    int people = table->people->nelts;
    acl_ht_result_t *first_pass = apr_palloc(
        table->pool,
        sizeof(*first_pass) * (apr_size_t)(table->configs->nelts * count));
    char **sets =
        apr_palloc(table->pool, sizeof(*sets) * ((apr_size_t)people + 1));

    for (int i = 0; i < table->configs->nelts * count; i++) {
        const acl_ht_request_t request = {
            .method = method, .address = *start_of(table, i % count)};

        first_pass[i] =
            acl_ht_evaluate(acl_array_at(table->configs, i / count), &request);
    }
    for (int i = 0; i <= people; i++) {
        sets[i] =
            set_of(table, i < people ? acl_array_at(table->people, i) : NULL,
                   method, first_pass);
    }
    return sets;
}

/* Grants */

static void add_entry(table_t *table, const char *subject, const char *set,
                      acl_ht_method_t method)
{
    const char *key = apr_pstrcat(table->pool, set, subject, NULL);
    entry_t *entry =
        apr_hash_get(table->entry_by_key, key, APR_HASH_KEY_STRING);

    if (!entry) {
        entry = apr_pmemdup(table->pool, &(entry_t){subject, set, 0},
                            sizeof(*entry));
        apr_hash_set(table->entry_by_key, key, APR_HASH_KEY_STRING, entry);
        acl_array_add(table->entries, entry);
    }
    entry->methods |= 1 << method;
}

/* The intersection of two sets, in LEFT. */
static void intersect(char *left, const char *right)
{
    for (; *left; left++, right++) {
        *left = *right == '1' ? *left : '0';
    }
}

/* Grants to the group NAME what all of its members have, if that is all that
 * some of them still lack. With a NULL NAME, the group is the password file.
 * DONE marks the people who have been granted their set. */
static acl_error_t *try_group(table_t *table, const char *name,
                              acl_ht_method_t method, char **sets, char *done)
{
    const acl_ht_config_t *config = acl_array_at(table->configs, 0);
    apr_array_header_t *members = acl_array_make(table->pool);
    char *is_member =
        apr_pcalloc(table->pool, (apr_size_t)table->people->nelts + 1);
    const char *subject;
    char *common = NULL;
    int helps = 0;

    for (int i = 0; i < table->people->nelts; i++) {
        const acl_ht_user_t *user = acl_array_at(table->people, i);

        if (!name
            || acl_set_has(acl_ht_groups_of(table->users, config, user->name),
                           name)) {
            is_member[i] = 1;
            acl_array_add(members, user->subject);
            common = common ? common : apr_pstrdup(table->pool, sets[i]);
            intersect(common, sets[i]);
        }
    }
    for (int i = 0; common && i < table->people->nelts; i++) {
        if (is_member[i] && !done[i] && strcmp(sets[i], common) == 0) {
            done[i] = helps = 1;
        }
    }
    if (helps) {
        ACL_TRY(acl_draft_group(
            &subject, table->draft,
            name ? name
                 : apr_pstrcat(table->pool,
                               acl_ht_users_of(table->users, config)->label,
                               "-users", NULL),
            members));
        add_entry(table, subject, common, method);
    }
    return NULL;
}

/* Covers SETS with few grants: to anyone, to the groups that the configuration
 * names, and then to single users. */
static acl_error_t *cover(table_t *table, acl_ht_method_t method, char **sets)
{
    const apr_array_header_t *rules = rules_of(table, ACL_HT_GROUP);
    int people = table->people->nelts;
    char *done = apr_palloc(table->pool, (apr_size_t)people + 1);

    if (strchr(sets[people], '1')) {
        add_entry(table, ACL_ANYONE, sets[people], method);
    }
    for (int i = 0; i < people; i++) {
        done[i] = strcmp(sets[i], sets[people]) == 0;
    }
    if (rules_of(table, ACL_HT_VALID_USER)->nelts) {
        ACL_TRY(try_group(table, NULL, method, sets, done));
    }
    for (int i = 0; i < rules->nelts; i++) {
        const acl_ht_rule_t *rule = acl_array_at(rules, i);

        for (int j = 0; j < rule->items->nelts; j++) {
            ACL_TRY(try_group(table, acl_array_at(rule->items, j), method, sets,
                              done));
        }
    }
    for (int i = 0; i < people; i++) {
        if (!done[i]) {
            add_entry(table,
                      ((const acl_ht_user_t *)acl_array_at(table->people, i))
                          ->subject,
                      sets[i], method);
        }
    }
    return NULL;
}

static const char *declare_role(const table_t *table, int methods)
{
    static const char *const rights[ACL_HT_METHODS] = {"view", "execute",
                                                       "edit create", "delete"};
    static const char *const verbs[ACL_HT_METHODS] = {"get", "post", "put",
                                                      "delete"};
    const char *name = "http";
    const char *list = "";

    switch (methods) {
    case VIEW:
        return "viewer";
    case VIEW | EXECUTE:
        return "member";
    case VIEW | EXECUTE | WRITE:
        return "editor";
    default:
        for (int i = 0; i < ACL_HT_METHODS; i++) {
            if (methods & (1 << i)) {
                name =
                    apr_pstrcat(table->draft->pool, name, "-", verbs[i], NULL);
                list = apr_pstrcat(table->pool, list, " ", rights[i], NULL);
            }
        }
        acl_draft_declare(table->draft, "role %s%s", name, list);
        return name;
    }
}

static void make_grants(const table_t *table)
{
    apr_pool_t *pool = table->draft->pool;
    apr_array_header_t *words = acl_array_make(table->pool);

    for (int i = 0; i < table->entries->nelts; i++) {
        const entry_t *entry = acl_array_at(table->entries, i);
        acl_ht_grant_t *grant = apr_palloc(pool, sizeof(*grant));

        grant->role = declare_role(table, entry->methods);
        grant->rest = apr_pstrcat(
            pool, acl_word_quote(entry->subject, table->pool),
            strchr(entry->set, '0') ? " net=" : NULL,
            strchr(entry->set, '0') ? declare_network(table, entry->set) : NULL,
            NULL);
        acl_array_add(table->access->grants, grant);
        acl_array_add(words, grant->role);
        acl_array_add(words, grant->rest);
    }
    table->access->text = apr_array_pstrcat(pool, words, '\n');
}

/* Adds to EXAMPLES a visitor and a user whose set has the ANSWER. */
static void add_examples(apr_array_header_t *examples, const table_t *table,
                         char **sets, char answer)
{
    int people = table->people->nelts;
    int has_user = !table->draft->with_examples;

    for (int i = people; i >= 0 && (i == people || !has_user); i--) {
        const acl_ht_user_t *user =
            i < people ? acl_array_at(table->people, i) : NULL;
        const char *found = strchr(sets[i], answer);
        const char *words = "";

        /* A name with several passwords has no one answer. */
        if (!found
            || (user
                && (!acl_subject_name(user->subject, ACL_USER_PREFIX)
                    || (answer == '1' && !strcmp(sets[i], sets[people]))))) {
            continue;
        }
        if (user) {
            words = apr_pstrcat(table->pool, " user=",
                                acl_word_quote(user->name, table->pool), NULL);
            has_user = 1;
        }
        acl_array_add(
            examples,
            apr_pstrcat(
                examples->pool, words, table->starts->nelts > 2 ? " ip=" : NULL,
                acl_address_print(start_of(table, (int)(found - sets[i])),
                                  table->pool),
                NULL));
    }
}

acl_error_t *acl_ht_access_make(const acl_ht_access_t **access,
                                acl_draft_t *draft, const acl_ht_users_t *users,
                                const apr_array_header_t *configs,
                                apr_pool_t *scratch)
{
    const acl_ht_config_t *config = acl_array_at(configs, 0);
    const acl_ht_user_file_t *file = acl_ht_users_of(users, config);
    table_t table = {.draft = draft,
                     .users = users,
                     .configs = configs,
                     .people = file ? file->users : acl_array_make(scratch),
                     .entries = acl_array_make(scratch),
                     .entry_by_key = apr_hash_make(scratch),
                     .access = apr_palloc(draft->pool, sizeof(**access)),
                     .pool = scratch};

    *table.access = (acl_ht_access_t){acl_array_make(draft->pool), NULL,
                                      acl_array_make(draft->pool),
                                      acl_array_make(draft->pool)};
    cut_addresses(&table);
    for (acl_ht_method_t method = 0; method < ACL_HT_METHODS; method++) {
        char **sets;

        /* httpd passes PUT and DELETE on to a handler that refuses them. Here
         * they are rights, so they go only where a file speaks of them. */
        if (!((VIEW | EXECUTE | config->named_methods) & (1 << method))) {
            continue;
        }
        sets = sets_of(&table, method);
        ACL_TRY(cover(&table, method, sets));
        if (method == ACL_HT_GET) {
            add_examples(table.access->allowed, &table, sets, '1');
            add_examples(table.access->refused, &table, sets, '0');
        }
    }
    make_grants(&table);
    *access = table.access;
    return NULL;
}
