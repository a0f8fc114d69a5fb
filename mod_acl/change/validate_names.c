#include "change/validate_names.h"

#include "engine/lookup/rule.h"
#include "store/policy/query.h"
#include "util/limits.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

enum { MOST_GROUPS_COMPARED = 10000 };

typedef struct context_t {
    acl_view_t *view;
    const acl_rules_t *rules;
    apr_pool_t *pool;
} context_t;

acl_error_t *acl_error_at(const acl_statement_t *statement, acl_error_t *error,
                          apr_pool_t *pool)
{
    return error && statement && statement->line ? acl_error_wrap(
               pool, error, acl_statement_where(statement, pool))
                                                 : error;
}

/* Shape */

static acl_error_t *check_path(const char *path, apr_pool_t *pool)
{
    const char *canonical;

    ACL_TRY(acl_path_canonical(&canonical, path, pool));
    if (strcmp(canonical, path) != 0) {
        return acl_error(pool, ACL_ERR_INVALID, "the path %s has a spare slash",
                         acl_path_print(path, pool));
    }
    if (strlen(path) > ACL_MAX_REGISTERED_PATH) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "a registered path may have at most %d bytes",
                         ACL_MAX_REGISTERED_PATH);
    }
    return NULL;
}

/* PREFIX is the one that SUBJECT must have; "" for a user or a group, and NULL
 * for any subject. */
static acl_error_t *check_subject_form(const char *subject, const char *prefix,
                                       apr_pool_t *pool)
{
    const char *canonical;

    ACL_TRY(acl_subject_parse(&canonical, subject, pool));
    if (strcmp(canonical, subject) != 0
        || (prefix
            && !(acl_subject_is_named(subject)
                 && acl_subject_name(subject, prefix)))) {
        return acl_error(
            pool, ACL_ERR_INVALID, "expected %sNAME, not \"%s\"",
            prefix && *prefix ? prefix : "user:NAME or group:", subject);
    }
    return NULL;
}

static acl_error_t *check_pattern(const acl_statement_t *statement,
                                  apr_pool_t *pool)
{
    const char *printed = acl_path_print(statement->about, pool);
    const char *canonical;

    ACL_TRY(acl_path_or_pattern_parse(&canonical, printed, pool));
    if (strcmp(canonical, statement->about) != 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the pattern %s is not canonical", printed);
    }
    if (strlen(canonical) > ACL_MAX_REGISTERED_PATH) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "a pattern may have at most %d bytes",
                         ACL_MAX_REGISTERED_PATH);
    }
    if (statement->kind != ACL_KIND_GRANT
        && acl_pattern_has_placeholder(canonical)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "only a grant may use {user} or {group}: in %s, write "
                         "* to match every name",
                         printed);
    }
    return NULL;
}

static acl_error_t *check_link(const acl_statement_t *link, apr_pool_t *pool)
{
    ACL_TRY(check_path(link->other, pool));
    /* Both go into one key of an index, which PostgreSQL bounds. */
    if (strlen(link->about) + strlen(link->other) > ACL_MAX_REGISTERED_PATH) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "the two paths of a link may have at most %d bytes "
                         "together",
                         ACL_MAX_REGISTERED_PATH);
    }
    return NULL;
}

acl_error_t *acl_validate_shape(const acl_statement_t *statement,
                                apr_pool_t *pool)
{
    const char *fault = acl_statement_fault(statement);

    if (fault) {
        return acl_error(pool, ACL_ERR_INVALID, "a value of this %s %s",
                         acl_kind_name(statement->kind), fault);
    }
    if (statement->kind >= ACL_KIND_RESOURCE) {
        ACL_TRY(acl_is_pattern(statement->about)
                    ? check_pattern(statement, pool)
                    : check_path(statement->about, pool));
    }
    switch (statement->kind) {
    case ACL_KIND_USER:
    case ACL_KIND_PASSWORD:
    case ACL_KIND_FACTOR:
        return check_subject_form(statement->about, ACL_USER_PREFIX, pool);
    case ACL_KIND_GROUP:
        return check_subject_form(statement->about, ACL_GROUP_PREFIX, pool);
    case ACL_KIND_MEMBER:
        ACL_TRY(check_subject_form(statement->about, "", pool));
        return check_subject_form(statement->other, ACL_GROUP_PREFIX, pool);
    case ACL_KIND_COLLEAGUE:
        ACL_TRY(check_subject_form(statement->about, "", pool));
        return check_subject_form(statement->other, ACL_USER_PREFIX, pool);
    case ACL_KIND_LINK:
        return check_link(statement, pool);
    case ACL_KIND_DENY:
    case ACL_KIND_GRANT:
        ACL_TRY(acl_name_check("role or action", statement->role, pool));
        return check_subject_form(statement->other, NULL, pool);
    default:
        return NULL;
    }
}

/* Names */

static acl_error_t *check_role(const context_t *context, const char *name)
{
    apr_array_header_t *known;

    if (acl_rules_role(context->rules, name)) {
        return NULL;
    }
    known = acl_array_make(context->pool);
    for (int i = 0; i < context->rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(context->rules->roles, i);

        acl_array_add(known, role->spelling);
    }
    return acl_name_unknown("role", name, known, context->pool);
}

static acl_error_t *check_network(const context_t *context, const char *name)
{
    apr_array_header_t *known;

    if (!name || acl_rules_network(context->rules, name)) {
        return NULL;
    }
    known = acl_array_make(context->pool);
    for (int i = 0; i < context->rules->networks->nelts; i++) {
        const acl_network_t *network =
            acl_array_at(context->rules->networks, i);

        acl_array_add(known, network->spelling);
    }
    return acl_name_unknown("network", name, known, context->pool);
}

static acl_error_t *check_status(const context_t *context, const char *name)
{
    return !name || acl_array_has(context->rules->statuses, name)
               ? NULL
               : acl_name_unknown("status", name, context->rules->statuses,
                                  context->pool);
}

static acl_error_t *check_subject(const context_t *context, const char *subject)
{
    const char *name = acl_subject_name(subject, ACL_GROUP_PREFIX);
    acl_query_t query = {.kind = ACL_KIND_GROUP, .about = subject, .limit = 1};
    apr_array_header_t *groups;

    if (!name) {
        return check_network(context,
                             acl_subject_name(subject, ACL_NET_PREFIX));
    }
    ACL_TRY(acl_store_find(&groups, context->view, &query, context->pool));
    if (groups->nelts) {
        return NULL;
    }
    query =
        (acl_query_t){.kind = ACL_KIND_GROUP, .limit = MOST_GROUPS_COMPARED};
    ACL_TRY(acl_store_find(&groups, context->view, &query, context->pool));
    for (int i = 0; i < groups->nelts; i++) {
        const acl_statement_t *group = acl_array_at(groups, i);

        APR_ARRAY_IDX(groups, i, const char *) =
            acl_subject_name(group->about, ACL_GROUP_PREFIX);
    }
    return acl_name_unknown("group", name, groups, context->pool);
}

/* Checks a grant of the role NAME to SUBJECT on the path or pattern ABOUT. A
 * NULL ABOUT stands for any path below "/". */
static acl_error_t *check_granting(const context_t *context, const char *name,
                                   const char *subject, const char *about)
{
    const acl_role_t *role = acl_rules_role(context->rules, name);
    const char *fault;

    if (!role) {
        return check_role(context, name);
    }
    fault = acl_role_grant_fault(context->rules, role, about, subject,
                                 context->pool);
    return fault ? acl_error(context->pool, ACL_ERR_INVALID, "%s", fault)
                 : check_subject(context, subject);
}

static acl_error_t *check_names(const context_t *context,
                                const acl_statement_t *statement)
{
    ACL_TRY(check_network(context, statement->net));
    ACL_TRY(check_status(context, statement->status));
    switch (statement->kind) {
    case ACL_KIND_GRANT:
        return check_granting(context, statement->role, statement->other,
                              statement->about);
    case ACL_KIND_DENY:
        return check_subject(context, statement->other);
    case ACL_KIND_COLLEAGUE:
        ACL_TRY(check_role(context, statement->role));
        return check_subject(context, statement->about);
    case ACL_KIND_MEMBER:
        ACL_TRY(check_subject(context, statement->about));
        return check_subject(context, statement->other);
    default:
        return NULL;
    }
}

acl_error_t *acl_validate_statement(acl_view_t *view,
                                    const acl_statement_t *statement,
                                    apr_pool_t *pool)
{
    context_t context = {view, NULL, pool};

    ACL_TRY(acl_view_rules(&context.rules, view, pool));
    return acl_error_at(statement, check_names(&context, statement), pool);
}

acl_error_t *acl_validate_agreement(const acl_statement_t *earlier,
                                    const acl_statement_t *later,
                                    apr_pool_t *pool)
{
    acl_statement_t merged = *earlier;
    const char *option = acl_statement_merge(&merged, later);

    if (!option) {
        return NULL;
    }
    return acl_error_at(later,
                        acl_error(pool, ACL_ERR_CONFLICT,
                                  "%s= of %s is stated differently %s%s",
                                  option, acl_path_print(later->about, pool),
                                  earlier->line ? "at " : "by the source ",
                                  acl_statement_where(earlier, pool)),
                        pool);
}

/* Rules */

static acl_error_t *check_type(const context_t *context, const acl_type_t *type)
{
    if (type->creator) {
        ACL_TRY(check_granting(context, type->creator, ACL_USER_PREFIX, NULL));
    }
    for (int i = 0; i < type->defaults->nelts; i++) {
        const acl_default_grant_t *grant = acl_array_at(type->defaults, i);

        ACL_TRY(check_granting(context, grant->role, grant->subject, NULL));
    }
    return NULL;
}

static acl_error_t *check_allow(const context_t *context,
                                const acl_allow_t *allow)
{
    for (int i = 0; allow->statuses && i < allow->statuses->nelts; i++) {
        ACL_TRY(check_status(context, acl_array_at(allow->statuses, i)));
    }
    for (int i = 0; i < allow->terms->nelts; i++) {
        const acl_term_t *term = acl_array_at(allow->terms, i);

        if (term->kind == ACL_TERM_SUBJECT) {
            ACL_TRY(check_subject(context, term->name));
        }
    }
    return NULL;
}

static acl_error_t *check_roles(const context_t *context,
                                const acl_role_check_t *check)
{
    for (int i = 0; check->strict && i < context->rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(context->rules->roles, i);
        const char *fault = acl_role_check_fault(check, role, context->pool);

        if (fault) {
            return acl_error_at(
                role->statement ? role->statement : check->statement,
                acl_error(context->pool, ACL_ERR_INVALID, "%s", fault),
                context->pool);
        }
    }
    return NULL;
}

acl_error_t *acl_validate_rules(acl_view_t *view, apr_pool_t *pool)
{
    context_t context = {view, NULL, pool};

    ACL_TRY(acl_view_rules(&context.rules, view, pool));
    for (int i = 0; i < context.rules->types->nelts; i++) {
        const acl_type_t *type = acl_array_at(context.rules->types, i);

        ACL_TRY(
            acl_error_at(type->statement, check_type(&context, type), pool));
    }
    for (int i = 0; i < context.rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(context.rules->allows, i);

        ACL_TRY(
            acl_error_at(allow->statement, check_allow(&context, allow), pool));
    }
    for (int i = 0; i < context.rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *lookup =
            acl_array_at(context.rules->lookups, i);

        ACL_TRY(acl_error_at(lookup->statement,
                             acl_lookup_rule_check(lookup, context.rules, pool),
                             pool));
    }
    for (int i = 0; i < context.rules->role_checks->nelts; i++) {
        ACL_TRY(
            check_roles(&context, acl_array_at(context.rules->role_checks, i)));
    }
    return NULL;
}

int acl_rules_have_narrowed(const acl_rules_t *before, const acl_rules_t *after)
{
    for (int i = 0; i < before->roles->nelts; i++) {
        const acl_role_t *was = acl_array_at(before->roles, i);
        const acl_role_t *is = acl_rules_role(after, was->name);

        if (!is || acl_role_has(is, "admin") > acl_role_has(was, "admin")
            || (after->grant_patterns
                && acl_role_is_global(is) > acl_role_is_global(was))
            || (acl_role_personal_right(after, is)
                && !acl_role_personal_right(before, was))) {
            return 1;
        }
    }
    for (int i = 0; i < before->networks->nelts; i++) {
        const acl_network_t *network = acl_array_at(before->networks, i);

        if (!acl_rules_network(after, network->name)) {
            return 1;
        }
    }
    for (int i = 0; i < before->statuses->nelts; i++) {
        if (!acl_array_has(after->statuses,
                           acl_array_at(before->statuses, i))) {
            return 1;
        }
    }
    return 0;
}
