#include "manage/dav/patterns.h"

#include <apr_file_info.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "engine/pattern_resource.h"
#include "manage/dav/plan.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

/* Where mod_dav_fs keeps a folder's properties. It is not content. */
#define STATE_FOLDER ".DAV"

/* Walking the disk */

/* Visits the member at PATH, and says whether its own members matter. */
typedef acl_error_t *member_fn(int *descend, void *baton, const char *path,
                               apr_pool_t *scratch);

static acl_error_t *walk(const acl_tree_t *folder, member_fn *visit,
                         void *baton, apr_pool_t *pool);

static acl_error_t *visit_member(const acl_tree_t *folder,
                                 const apr_finfo_t *entry, member_fn *visit,
                                 void *baton, apr_pool_t *pool)
{
    acl_tree_t member = {
        NULL, apr_pstrcat(pool, folder->file, "/", entry->name, NULL)};
    char *path = apr_pstrcat(pool, folder->path, "/", entry->name, NULL);
    int descend = 0;

    /* A path cannot hold a control character, but a file's name can. */
    for (char *at = path; *at; at++) {
        *at = (char)(apr_iscntrl(*at) && apr_isascii(*at) ? '?' : *at);
    }
    ACL_TRY(acl_path_canonical(&member.path, path, pool));
    ACL_TRY(visit(&descend, baton, member.path, pool));
    /* mod_dav does not follow a symbolic link either. */
    return descend && entry->filetype == APR_DIR
               ? walk(&member, visit, baton, pool)
               : NULL;
}

static int is_content(const apr_finfo_t *entry)
{
    return strcmp(entry->name, ".") != 0 && strcmp(entry->name, "..") != 0
           && !(entry->filetype == APR_DIR
                && strcmp(entry->name, STATE_FOLDER) == 0);
}

/* Recurses down the path, so ACL_MAX_DEPTH times at most. */
static acl_error_t *walk(const acl_tree_t *folder, member_fn *visit,
                         void *baton, apr_pool_t *pool)
{
    acl_error_t *error = NULL;
    apr_pool_t *dir_pool;
    apr_pool_t *scratch;
    apr_status_t status;
    apr_finfo_t entry;
    apr_dir_t *dir;

    apr_pool_create(&dir_pool, pool);
    apr_pool_create(&scratch, dir_pool);
    status = apr_dir_open(&dir, folder->file, dir_pool);
    while (!error && status == APR_SUCCESS) {
        status = apr_dir_read(&entry, APR_FINFO_NAME | APR_FINFO_TYPE, dir);
        if (status == APR_SUCCESS && is_content(&entry)) {
            apr_pool_clear(scratch);
            error = acl_error_wrap(
                pool, visit_member(folder, &entry, visit, baton, scratch),
                NULL);
        }
    }
    apr_pool_destroy(dir_pool);
    if (!error && !APR_STATUS_IS_ENOENT(status)) {
        return acl_error(pool, ACL_ERR_SYSTEM, "cannot list %s: %pm",
                         acl_path_print(folder->path, pool), &status);
    }
    return error;
}

static acl_graph_t *make_graph(const acl_evaluator_t *evaluator,
                               apr_pool_t *pool)
{
    return acl_graph_make(evaluator->view, evaluator->rules, pool);
}

/* Requiring an action */

typedef struct demand_t {
    acl_evaluator_t *evaluator;
    const char *action;
} demand_t;

static acl_error_t *require_member(int *descend, void *baton, const char *path,
                                   apr_pool_t *scratch)
{
    const demand_t *demand = baton;

    *descend = 1;
    return acl_tree_require(demand->evaluator, demand->action, path, scratch);
}

static acl_error_t *require_examples(const demand_t *demand,
                                     const apr_array_header_t *patterns,
                                     apr_pool_t *pool)
{
    for (int i = 0; i < patterns->nelts; i++) {
        const char *pattern = acl_array_at(patterns, i);
        acl_error_t *error =
            acl_tree_require(demand->evaluator, demand->action,
                             acl_pattern_example(pattern, NULL, pool), pool);

        if (error && error->code == ACL_ERR_FORBIDDEN) {
            return acl_error(pool, ACL_ERR_FORBIDDEN,
                             "%s is not allowed on %s, and only the backend "
                             "knows whether there is such a file",
                             demand->action, acl_path_print(pattern, pool));
        }
        ACL_TRY(error);
    }
    return NULL;
}

acl_error_t *acl_dav_require_matches(acl_evaluator_t *evaluator,
                                     const char *action, const acl_tree_t *tree,
                                     apr_pool_t *pool)
{
    acl_graph_t *graph = make_graph(evaluator, pool);
    demand_t demand = {evaluator, action};
    acl_resource_t *top;

    ACL_TRY(acl_graph_resource(&top, graph, tree->path));
    if (!acl_patterns_reach_below(graph, top)) {
        return NULL;
    }
    switch (acl_tree_content(tree, "", pool)) {
    case ACL_CONTENT_FOLDER:
        return walk(tree, require_member, &demand, pool);
    case ACL_CONTENT_UNKNOWN:
        return require_examples(&demand, acl_patterns_below(graph, top), pool);
    default:
        return NULL;
    }
}

/* Rewriting statements for a path */

static acl_statement_t *add_copy(apr_array_header_t *statements,
                                 const acl_statement_t *statement,
                                 const char *path)
{
    acl_statement_t draft = *statement;
    acl_statement_t *copy;

    draft.about = path;
    copy = acl_statement_copy(&draft, statements->pool);
    acl_array_add(statements, copy);
    return copy;
}

/* Whether everyone who has the user or group NAMED also has SUBJECT. */
static acl_error_t *implies(int *does, const acl_evaluator_t *evaluator,
                            const char *named, const char *subject,
                            apr_pool_t *pool)
{
    const char *group = acl_subject_name(named, ACL_GROUP_PREFIX);
    apr_array_header_t *groups = acl_array_make(pool);
    acl_caller_t caller = evaluator->caller;
    acl_evaluator_t *other;

    *does = !acl_subject_is_named(subject) || strcmp(named, subject) == 0;
    if (*does) {
        return NULL;
    }
    if (group) {
        acl_array_add(groups, group);
    }
    caller.user = group ? "\xef\xbf\xbf" /* nobody's name */
                        : acl_subject_name(named, ACL_USER_PREFIX);
    caller.groups = groups;
    ACL_TRY(acl_evaluator_make(&other, evaluator->view, &caller, pool));
    *does = acl_evaluator_subject(other, subject) != NULL;
    return NULL;
}

static int reaches_caller(const acl_evaluator_t *evaluator, acl_graph_t *graph,
                          acl_resource_t *resource,
                          const acl_statement_t *grant)
{
    const acl_pattern_match_t *match =
        acl_pattern_match_grants(graph, resource, evaluator->subjects_by_key);

    return acl_evaluator_subject(evaluator, grant->other)
           && acl_pattern_match_has(match, grant->about);
}

/* A grant has one subject, so "a member of staff who is called alice" becomes
 * user:alice if she is a member now. */
static acl_error_t *add_named_grants(apr_array_header_t *statements,
                                     acl_evaluator_t *evaluator,
                                     acl_graph_t *graph,
                                     acl_resource_t *resource,
                                     const acl_statement_t *grant)
{
    const char *network = acl_subject_name(grant->other, ACL_NET_PREFIX);
    const apr_array_header_t *named =
        acl_pattern_named_subjects(graph, resource, grant);
    apr_array_header_t *subjects = acl_array_make(graph->pool);

    for (int i = 0; i < named->nelts; i++) {
        int fits;

        ACL_TRY(implies(&fits, evaluator, acl_array_at(named, i), grant->other,
                        graph->pool));
        if (fits) {
            acl_array_add(subjects, acl_array_at(named, i));
        }
    }
    if (subjects->nelts == 0 && evaluator->user
        && reaches_caller(evaluator, graph, resource, grant)) {
        acl_array_add(subjects, acl_subject_make(ACL_USER_PREFIX,
                                                 evaluator->user, graph->pool));
    }
    for (int i = 0; i < subjects->nelts && !(network && grant->net); i++) {
        acl_statement_t named_grant = *grant;

        named_grant.other = acl_array_at(subjects, i);
        named_grant.net = network ? network : grant->net;
        add_copy(statements, &named_grant, resource->path);
    }
    return NULL;
}

acl_error_t *acl_dav_pattern_statements(apr_array_header_t **statements,
                                        acl_evaluator_t *evaluator,
                                        acl_graph_t *graph,
                                        acl_resource_t *resource,
                                        acl_kind_t kind)
{
    const apr_array_header_t *found =
        acl_pattern_statements(graph, resource, kind);

    *statements = acl_array_make(graph->pool);
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);

        if (acl_grant_has_ended(statement, evaluator->caller.now)) {
            continue;
        }
        if (acl_pattern_has_placeholder(statement->about)) {
            ACL_TRY(add_named_grants(*statements, evaluator, graph, resource,
                                     statement));
        }
        else {
            add_copy(*statements, statement, resource->path);
        }
    }
    return NULL;
}

/* Moving */

typedef struct move_t {
    acl_dav_pattern_change_t *change;
    acl_evaluator_t *evaluator;
    const acl_dav_op_t *op;
} move_t;

/* One member, where it is and where it will be. */
typedef struct member_t {
    acl_graph_t *graph;
    acl_resource_t *before;
    acl_resource_t *after;
} member_t;

static int has_like(const apr_array_header_t *statements,
                    const acl_statement_t *like)
{
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        if (strcmp(statement->other, like->other) == 0
            && strcmp(statement->role, like->role) == 0
            && acl_statement_options_equal(statement, like)) {
            return 1;
        }
    }
    return 0;
}

/* Adds to RESULT the pattern statements of KIND that match ONE but not OTHER,
 * which may be NULL. */
static acl_error_t *add_difference(apr_array_header_t *result,
                                   const move_t *move, const member_t *member,
                                   acl_kind_t kind, acl_resource_t *one,
                                   acl_resource_t *other)
{
    apr_array_header_t *there = acl_array_make(member->graph->pool);
    apr_array_header_t *here;

    ACL_TRY(acl_dav_pattern_statements(&here, move->evaluator, member->graph,
                                       one, kind));
    ACL_TRY(other ? acl_dav_pattern_statements(&there, move->evaluator,
                                               member->graph, other, kind)
                  : NULL);
    for (int i = 0; i < here->nelts; i++) {
        if (!has_like(there, acl_array_at(here, i))) {
            add_copy(result, acl_array_at(here, i), member->before->path);
        }
    }
    return NULL;
}

/* The value that must be stated by name to keep an option as it was, or NULL.
 * BEFORE and AFTER are what patterns say of it, and EFFECTIVE what it is. */
static const char *kept_value(const char *before, const char *after,
                              const char *effective)
{
    return (before || after) && !acl_strings_equal(effective, after) ? effective
                                                                     : NULL;
}

static acl_error_t *keep_options(const move_t *move, const member_t *member)
{
    const acl_resource_t *resource = member->before;
    apr_array_header_t *lost = move->change->lost;
    apr_pool_t *pool = member->graph->pool;
    acl_statement_t *kept =
        acl_statement_make(ACL_KIND_RESOURCE, resource->path, NULL, NULL, pool);
    acl_own_options_t before = {0};
    acl_own_options_t after = {0};

    acl_pattern_fill_options(&before, resource->match, pool);
    acl_pattern_fill_options(&after, member->after->match, pool);
    kept->type = kept_value(before.type, after.type, resource->type);
    kept->status = kept_value(before.status, after.status, resource->status);
    if (before.inherit && !after.inherit && resource->closed_by) {
        kept->inherit = ACL_NO;
        ACL_TRY(add_difference(lost, move, member, ACL_KIND_GRANT,
                               member->before, NULL));
    }
    if (kept->type || kept->status || kept->inherit) {
        add_copy(lost, kept, resource->path);
    }
    return resource->links == resource->record
               ? NULL
               : add_difference(lost, move, member, ACL_KIND_LINK,
                                member->before, member->after);
}

static acl_error_t *look_up(member_t *member, const move_t *move,
                            const char *path, apr_pool_t *pool)
{
    const char *below = path + strlen(move->op->source.path);

    member->graph = make_graph(move->evaluator, pool);
    ACL_TRY(acl_graph_resource(&member->before, member->graph, path));
    return acl_graph_resource(
        &member->after, member->graph,
        apr_pstrcat(pool, move->op->target.path, below, NULL));
}

static acl_error_t *compare_member(int *descend, void *baton, const char *path,
                                   apr_pool_t *scratch)
{
    const move_t *move = baton;
    member_t member;

    ACL_TRY(look_up(&member, move, path, scratch));
    *descend =
        !acl_pattern_match_same_below(member.before->match, member.after->match)
        || !acl_pattern_match_same_below(
            acl_pattern_match_grants(member.graph, member.before, NULL),
            acl_pattern_match_grants(member.graph, member.after, NULL));
    ACL_TRY(add_difference(move->change->lost, move, &member, ACL_KIND_DENY,
                           member.before, member.after));
    ACL_TRY(add_difference(move->change->gained, move, &member, ACL_KIND_GRANT,
                           member.after, member.before));
    return keep_options(move, &member);
}

acl_error_t *acl_dav_pattern_change(acl_dav_pattern_change_t *change,
                                    acl_evaluator_t *evaluator,
                                    const acl_dav_op_t *op, apr_pool_t *pool)
{
    move_t move = {change, evaluator, op};
    acl_content_t content;
    int differs_below;

    *change =
        (acl_dav_pattern_change_t){acl_array_make(pool), acl_array_make(pool)};
    if (evaluator->rules->patterns->nelts == 0) {
        return NULL;
    }
    ACL_TRY(compare_member(&differs_below, &move, op->source.path, pool));
    content = acl_tree_content(&op->source, "", pool);
    if (differs_below && content == ACL_CONTENT_UNKNOWN) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "patterns treat what lies below %s differently there, "
                         "and only the backend knows what that is",
                         acl_path_print(op->source.path, pool));
    }
    return differs_below && content == ACL_CONTENT_FOLDER
               ? walk(&op->source, compare_member, &move, pool)
               : NULL;
}
