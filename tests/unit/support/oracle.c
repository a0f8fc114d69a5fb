#include "oracle.h"

#include <fnmatch.h>
#include <stdio.h>

#include "fixture.h"
#include "store/policy/query.h"

#define EACH(statement, oracle)                                                \
    for (int statement##_at = 0;                                               \
         statement##_at < (oracle)->statements->nelts                          \
         && ((statement) =                                                     \
                 acl_array_at((oracle)->statements, statement##_at));          \
         statement##_at++)

static const char *const actions[] = {
    "view",      "execute", "edit",  "create",       "delete",
    "publish",   "share",   "admin", "manage_users", "manage_roles",
    "read_logs", "read",    "give",  "stamp"};

static int folder_of(int path)
{
    return path >= TREE_PATHS ? path - TREE_PATHS : path ? (path - 1) / 2 : -1;
}

const char *oracle_path(int index)
{
    static char paths[ALL_PATHS][32] = {"/"};

    for (int i = 1; !*paths[ALL_PATHS - 1]; i++) {
        char folder[16] = "";

        if (folder_of(i)) {
            memcpy(folder, paths[folder_of(i)], sizeof(folder) - 1);
        }
        snprintf(paths[i], sizeof(paths[i]), "%s/%s", folder,
                 i >= TREE_PATHS ? "x"
                 : i % 2         ? "a"
                                 : "bob");
    }
    return paths[index];
}

int oracle_path_index(const char *path)
{
    int index = ALL_PATHS - 1;

    while (index >= 0 && strcmp(oracle_path(index), path) != 0) {
        index--;
    }
    return index;
}

bits_t oracle_tree(int top)
{
    bits_t tree = BIT(top);

    for (int i = top + 1; i < ALL_PATHS; i++) {
        int folder = folder_of(i);

        tree |= folder >= 0 && tree & BIT(folder) ? BIT(i) : 0;
    }
    return tree;
}

bits_t oracle_actions(const char *names)
{
    bits_t set = 0;

    for (int i = 0; i < ACL_COUNT(actions); i++) {
        const char *at = strstr(names, actions[i]);

        if (*names == '*' || (at && strchr(" ", at[strlen(actions[i])]))) {
            set |= BIT(i);
        }
    }
    return set;
}

const char *oracle_first_action(bits_t set)
{
    return actions[__builtin_ctz(set)];
}

/* Whether ABOUT names PATH. In the tests' patterns, "**" stands only before the
 * one other segment, and {user} only at the end. */
static int names_path(const char *about, int path, const char *user)
{
    const char *text = oracle_path(path);
    const char *placeholder = strstr(about, "{user}");

    if (*about == '/') {
        return strcmp(about, text) == 0;
    }
    if (strncmp(about, "glob:", 5) != 0) {
        return 0;
    }
    about += 5;
    if (placeholder) {
        size_t size = (size_t)(placeholder - about);

        return user && strncmp(about, text, size) == 0
               && strcmp(text + size, user) == 0;
    }
    if (strncmp(about, "/**", 3) == 0) {
        return strcmp(strrchr(text, '/'), about + 3) == 0;
    }
    return path && fnmatch(about, text, FNM_PATHNAME) == 0;
}

static void read_options(oracle_t *oracle, int path)
{
    const acl_statement_t *it;
    int folder = folder_of(path);
    int opened = 0;

    EACH(it, oracle)
    {
        if (it->kind == ACL_KIND_LINK
            && strcmp(it->other, oracle_path(path)) == 0) {
            oracle->at[path].registered = 1;
        }
        if (!names_path(it->about, path, NULL)) {
            continue;
        }
        oracle->at[path].registered |= *it->about == '/';
        oracle->at[path].type = it->type ? it->type : oracle->at[path].type;
        oracle->at[path].status =
            it->status ? it->status : oracle->at[path].status;
        oracle->at[path].closed |= it->inherit == ACL_NO;
        oracle->at[path].closed_by_name |=
            it->inherit == ACL_NO && *it->about == '/';
        opened |= it->inherit == ACL_YES;
        if (it->kind == ACL_KIND_LINK) {
            oracle->at[path].own_links |= BIT(oracle_path_index(it->other));
        }
    }
    oracle->at[path].closed &= !opened;
    oracle->at[path].links = oracle->at[path].own_links;
    if (folder >= 0 && !oracle->at[path].closed) {
        if (!oracle->at[path].type) {
            oracle->at[path].type = oracle->at[folder].type;
        }
        if (!oracle->at[path].status) {
            oracle->at[path].status = oracle->at[folder].status;
        }
        if (!oracle->at[path].links) {
            oracle->at[path].links = oracle->at[folder].links;
        }
    }
}

/* Adds to FOUND the paths that PATH inherits from. */
static bits_t ancestors(const oracle_t *oracle, int path, int for_deny,
                        bits_t found)
{
    bits_t parents = oracle->at[path].own_links;

    if (path && (for_deny || !oracle->at[path].closed)) {
        parents |= BIT(folder_of(path));
    }
    for (int i = 0; i < TREE_PATHS; i++) {
        if (parents & ~found & BIT(i)) {
            found = ancestors(oracle, i, for_deny, found | BIT(i));
        }
    }
    return found;
}

const oracle_t *oracle_read(acl_store_t *store, apr_pool_t *pool)
{
    const acl_query_t patterns = {.about_prefix = "glob:"};
    oracle_t *oracle = apr_pcalloc(pool, sizeof(*oracle));
    apr_array_header_t *found;
    acl_view_t *view;

    assert_ok(acl_store_view(&view, store, pool));
    assert_ok(acl_view_rules(&oracle->rules, view, pool));
    assert_ok(acl_store_find(&oracle->statements, view, &patterns, pool));
    assert_ok(acl_store_find(&found, view, &(acl_query_t){0}, pool));
    acl_store_release(view);
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);

        if (strncmp(statement->about, "glob:", 5) != 0) {
            acl_array_add(oracle->statements, statement);
        }
    }
    for (int path = 0; path < ALL_PATHS; path++) {
        read_options(oracle, path);
    }
    for (int path = ALL_PATHS - 1; path >= 0; path--) {
        oracle->at[path].grants_from = ancestors(oracle, path, 0, 0);
        oracle->at[path].denies_from = ancestors(oracle, path, 1, BIT(path));
        if (path && oracle->at[path].registered) {
            oracle->at[folder_of(path)].registered = 1;
        }
    }
    return oracle;
}

/* People */

int oracle_includes(const oracle_t *oracle, const char *subject,
                    const char *member)
{
    const acl_statement_t *it;

    EACH(it, oracle)
    {
        if (it->kind == ACL_KIND_MEMBER && strcmp(it->about, member) == 0
            && oracle_includes(oracle, subject, it->other)) {
            return 1;
        }
    }
    return strcmp(subject, member) == 0;
}

typedef struct asking_t {
    const oracle_t *oracle;
    const person_t *person;
    char user[32]; /* their subject */
    answers_t answers;
} asking_t;

static int is_usable(const asking_t *asking, const char *user, int anywhere)
{
    const acl_statement_t *it;

    EACH(it, asking->oracle)
    {
        if (it->kind == ACL_KIND_USER && strcmp(it->about, user) == 0
            && (it->disabled == ACL_YES
                || (it->until && it->until <= asking->person->now)
                || (it->net && !anywhere && !asking->person->in_office))) {
            return 0;
        }
    }
    return 1;
}

static int has_subject(const asking_t *asking, const char *subject)
{
    const char *group = asking->person->directory_group;

    if (strcmp(subject, "anyone") == 0 || strncmp(subject, "net:", 4) == 0) {
        return *subject == 'a'
               || (asking->person->in_office
                   && strcmp(subject, "net:office") == 0);
    }
    return asking->answers.logged_in
           && (strcmp(subject, "authenticated") == 0
               || oracle_includes(asking->oracle, subject, asking->user)
               || (group && oracle_includes(asking->oracle, subject, group)));
}

/* The rights of GRANT's role that reach the person, directly or as a colleague.
 */
static bits_t rights_passed(const asking_t *asking,
                            const acl_statement_t *grant)
{
    const person_t *person = asking->person;
    const acl_statement_t *it;
    bits_t passed = 0;

    if (acl_grant_start(grant) > person->now
        || acl_grant_has_ended(grant, person->now)
        || (grant->net && !person->in_office)
        || (grant->mfa == ACL_YES
            && !(person->mfa && asking->answers.logged_in))) {
        return 0;
    }
    if (has_subject(asking, grant->other)) {
        return ~(bits_t)0;
    }
    EACH(it, asking->oracle)
    {
        if (it->kind == ACL_KIND_COLLEAGUE && strcmp(grant->role, "owner") == 0
            && strcmp(it->other, grant->other) == 0
            && has_subject(asking, it->about)
            && is_usable(asking, it->other, 1)) {
            const acl_role_t *role =
                acl_rules_role(asking->oracle->rules, it->role);

            for (int i = 0; i < role->rights->nelts; i++) {
                const acl_right_t *right = acl_array_at(role->rights, i);

                passed |= oracle_actions(right->name);
            }
        }
    }
    return passed & ~oracle_actions("share");
}

/* Deciding */

/* The tests' wildcard grants end in a single star. */
static bits_t paths_named(const asking_t *asking, const acl_statement_t *it)
{
    bits_t named = 0;

    for (int path = 0; path < ALL_PATHS; path++) {
        if (names_path(it->about, path, asking->person->user)
            && !(it->kind == ACL_KIND_GRANT && strchr(it->about, '*')
                 && asking->oracle->at[path].closed_by_name)) {
            named |= BIT(path);
        }
    }
    return named;
}

static void apply_grant(asking_t *asking, const acl_statement_t *grant)
{
    const acl_role_t *role = acl_rules_role(asking->oracle->rules, grant->role);
    bits_t passed = role ? rights_passed(asking, grant) : 0;
    bits_t named = passed ? paths_named(asking, grant) : 0;

    for (int i = 0; named && i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);
        bits_t action = oracle_actions(right->name) & passed;

        for (int path = 0; path < ALL_PATHS; path++) {
            if (right->reach == ACL_REACH_GLOBAL
                || (right->reach != ACL_REACH_BELOW && named & BIT(path))
                || (right->reach != ACL_REACH_SELF
                    && named & asking->oracle->at[path].grants_from)) {
                asking->answers.held[path] |= action;
            }
        }
    }
}

static void apply_deny(asking_t *asking, const acl_statement_t *deny)
{
    bits_t named =
        has_subject(asking, deny->other) ? paths_named(asking, deny) : 0;

    for (int path = 0; path < ALL_PATHS; path++) {
        if (named & asking->oracle->at[path].denies_from) {
            asking->answers.denied[path] |= oracle_actions(deny->role);
            if (*deny->other == 'u' || *deny->other == 'g') {
                asking->answers.denied_by_name[path] |=
                    oracle_actions(deny->role);
            }
        }
    }
}

static int is_true(const asking_t *asking, const acl_term_t *term, int path)
{
    const oracle_t *oracle = asking->oracle;
    bits_t action = term->name ? oracle_actions(term->name) : 0;
    int linked = 0, held = 0, child = 0;

    for (int i = 1; i < TREE_PATHS; i++) {
        if (oracle->at[path].links & BIT(i) && term->type
            && acl_strings_equal(oracle->at[i].type, term->type)) {
            linked++;
            held += !action || (asking->answers.held[i] & action);
        }
        child |= folder_of(i) == path && oracle->at[i].registered
                 && (asking->answers.allowed[i] & action);
    }
    switch (term->kind) {
    case ACL_TERM_RIGHT:
        return (asking->answers.held[path] & action) != 0;
    case ACL_TERM_SUBJECT:
        return has_subject(asking, term->name);
    case ACL_TERM_CHILD:
        return child;
    case ACL_TERM_NONE:
        return !linked;
    default:
        return held && (term->kind == ACL_TERM_ANY || held == linked);
    }
}

static bits_t decide(const asking_t *asking, int path)
{
    const oracle_t *oracle = asking->oracle;
    bits_t ruled = 0, allowed = 0;

    for (int i = 0; i < oracle->rules->allows->nelts; i++) {
        const acl_allow_t *rule = acl_array_at(oracle->rules->allows, i);
        int holds = 1;

        if ((rule->types && !acl_array_has(rule->types, oracle->at[path].type))
            || (rule->statuses
                && !acl_array_has(rule->statuses, oracle->at[path].status))) {
            continue;
        }
        for (int j = 0; j < rule->terms->nelts; j++) {
            holds &= is_true(asking, acl_array_at(rule->terms, j), path);
        }
        for (int j = 0; j < rule->actions->nelts; j++) {
            bits_t action = oracle_actions(acl_array_at(rule->actions, j));

            ruled |= action;
            allowed |= holds ? action : 0;
        }
    }
    allowed |= asking->answers.held[path] & ~ruled;
    if (asking->answers.held[path] & oracle_actions("admin")) {
        allowed = oracle_actions("*");
    }
    return allowed & ~asking->answers.denied[path];
}

answers_t oracle_ask(const oracle_t *oracle, const person_t *person)
{
    asking_t asking = {.oracle = oracle, .person = person};
    const acl_statement_t *it;

    snprintf(asking.user, sizeof(asking.user), "user:%s",
             person->user ? person->user : "");
    asking.answers.logged_in =
        person->user && is_usable(&asking, asking.user, 0);
    EACH(it, oracle)
    {
        if (it->kind == ACL_KIND_GRANT) {
            apply_grant(&asking, it);
        }
        else if (it->kind == ACL_KIND_DENY) {
            apply_deny(&asking, it);
        }
    }
    /* Members come first, for child(). */
    for (int path = ALL_PATHS - 1; path >= 0; path--) {
        asking.answers.allowed[path] = decide(&asking, path);
    }
    return asking.answers;
}
