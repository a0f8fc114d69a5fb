#include "policy/export.h"

#include <apr_strings.h>

#include "policy/print.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/pattern.h"

enum { LINE_WIDTH = 100 };

typedef struct exporter_t {
    const acl_export_t *export;
    acl_view_t *view;
    const acl_rules_t *rules;
    acl_time_t now;
    const char *title;  /* of a section that has no line yet */
    int lines;          /* written so far */
    acl_printed_t line; /* not yet written, and open to more items */
    apr_pool_t *line_pool;
} exporter_t;

static acl_error_t *write_line(exporter_t *exporter, const char *line,
                               apr_pool_t *pool)
{
    const acl_export_t *export = exporter->export;

    if (exporter->title) {
        if (exporter->lines > 0) {
            ACL_TRY(export->write(export->baton, "", pool));
        }
        ACL_TRY(export->write(export->baton, exporter->title, pool));
        exporter->title = NULL;
    }
    exporter->lines++;
    return export->write(export->baton, line, pool);
}

static acl_error_t *flush(exporter_t *exporter, apr_pool_t *pool)
{
    if (exporter->line.head) {
        ACL_TRY(write_line(exporter, acl_printed_join(&exporter->line, pool),
                           pool));
        exporter->line.head = NULL;
        apr_pool_clear(exporter->line_pool);
    }
    return NULL;
}

static int fits_line(const acl_printed_t *line, const acl_printed_t *next)
{
    return line->head && strcmp(line->head, next->head) == 0
           && strcmp(line->tail, next->tail) == 0
           && (!*line->item
               || strlen(line->head) + strlen(line->item) + strlen(next->item)
                          + strlen(line->tail)
                      < LINE_WIDTH);
}

static acl_error_t *add(exporter_t *exporter, acl_printed_t next,
                        apr_pool_t *pool)
{
    acl_printed_t *line = &exporter->line;
    apr_pool_t *line_pool = exporter->line_pool;

    if (!fits_line(line, &next)) {
        ACL_TRY(flush(exporter, pool));
        *line = (acl_printed_t){apr_pstrdup(line_pool, next.head), "",
                                apr_pstrdup(line_pool, next.tail)};
    }
    if (*next.item) {
        line->item = apr_pstrcat(line_pool, line->item, *line->item ? " " : "",
                                 next.item, NULL);
    }
    return NULL;
}

static acl_error_t *add_statement(void *exporter,
                                  const acl_statement_t *statement,
                                  apr_pool_t *pool)
{
    return add(exporter, acl_statement_print_parts(statement, pool), pool);
}

/* A database's parameters are as secret as the accounts' hashes. */
static const char *rule_line(const exporter_t *exporter,
                             const acl_statement_t *rule, apr_pool_t *pool)
{
    acl_printed_t printed = acl_statement_print_parts(rule, pool);

    if (rule->secret && !exporter->export->without_secrets) {
        printed.item = acl_word_quote(rule->secret, pool);
    }
    return acl_printed_join(&printed, pool);
}

static acl_error_t *write_rules(exporter_t *exporter, apr_pool_t *pool)
{
    const char *source = exporter->export->source;
    const apr_array_header_t *statements = exporter->rules->statements;

    exporter->title = "# Rules";
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *rule = acl_array_at(statements, i);

        if (!source || strcmp(rule->source, source) == 0) {
            ACL_TRY(
                write_line(exporter, rule_line(exporter, rule, pool), pool));
        }
    }
    return NULL;
}

static const char *secret_option(const acl_record_t *record, acl_kind_t kind,
                                 apr_pool_t *pool)
{
    const acl_statement_t *statement = acl_record_find(record, kind);

    return statement && statement->secret
               ? apr_pstrcat(pool, " ", acl_kind_name(kind), "=",
                             acl_word_quote(statement->secret, pool), NULL)
               : "";
}

/* Whether to print a line for STATEMENT, which is about the account of RECORD.
 * When all sources are exported, only the first statement gets a line, which
 * has the options of them all. */
static int gets_a_line(const exporter_t *exporter,
                       const acl_statement_t *statement,
                       const acl_record_t *record)
{
    return exporter->export->source
           || acl_record_find(record, statement->kind)->id == statement->id;
}

static acl_error_t *write_user(void *baton, const acl_statement_t *user,
                               apr_pool_t *pool)
{
    exporter_t *exporter = baton;
    const acl_record_t *record;
    acl_statement_t account;
    const char *line;

    ACL_TRY(acl_view_stored_record(&record, exporter->view, user->about, pool));
    if (!gets_a_line(exporter, user, record)) {
        return NULL;
    }
    account = exporter->export->source ? *user : *record->merged;
    account.secret = NULL; /* a digest of what a file once stated */
    line = acl_statement_print(&account, pool);
    if (!exporter->export->without_secrets) {
        line = apr_pstrcat(pool, line,
                           secret_option(record, ACL_KIND_PASSWORD, pool),
                           secret_option(record, ACL_KIND_FACTOR, pool), NULL);
    }
    return write_line(exporter, line, pool);
}

typedef struct group_t {
    exporter_t *exporter;
    const char *head; /* with the name as the group spells it */
} group_t;

static acl_error_t *add_member(void *baton, const acl_statement_t *member,
                               apr_pool_t *pool)
{
    const group_t *group = baton;
    acl_printed_t printed = acl_statement_print_parts(member, pool);

    printed.head = group->head;
    return add(group->exporter, printed, pool);
}

/* Goes through the groups of every source, since one source may add members
 * to the group of another. */
static acl_error_t *add_group(void *baton, const acl_statement_t *statement,
                              apr_pool_t *pool)
{
    exporter_t *exporter = baton;
    const char *source = exporter->export->source;
    acl_printed_t printed = acl_statement_print_parts(statement, pool);
    group_t group = {exporter, printed.head};
    const acl_record_t *record;

    ACL_TRY(acl_view_stored_record(&record, exporter->view, statement->about,
                                   pool));
    if (acl_record_find(record, ACL_KIND_GROUP)->id != statement->id) {
        return NULL;
    }
    for (int i = 0; i < record->count; i++) {
        if (record->statements[i].kind == ACL_KIND_GROUP
            && (!source || !strcmp(record->statements[i].source, source))) {
            ACL_TRY(add(exporter, printed, pool));
        }
    }
    return acl_store_each(exporter->view,
                          &(acl_query_t){.kind = ACL_KIND_MEMBER,
                                         .other = statement->about,
                                         .source = source},
                          add_member, &group, pool);
}

/* Why the ended GRANT could not be stated today, or NULL. */
static acl_error_t *find_obstacle(const char **obstacle,
                                  const exporter_t *exporter,
                                  const acl_statement_t *grant,
                                  apr_pool_t *pool)
{
    const acl_rules_t *rules = exporter->rules;
    const acl_role_t *role = acl_rules_role(rules, grant->role);
    const char *network = acl_subject_name(grant->other, ACL_NET_PREFIX);
    const acl_record_t *group;

    if (!role) {
        *obstacle = "its role is gone";
    }
    else if ((network && !acl_rules_network(rules, network))
             || (grant->net && !acl_rules_network(rules, grant->net))) {
        *obstacle = "its network is gone";
    }
    else if (acl_role_grant_fault(rules, role, grant->about, grant->other,
                                  pool)) {
        *obstacle = "its role has changed";
    }
    else if (acl_subject_name(grant->other, ACL_GROUP_PREFIX)) {
        ACL_TRY(
            acl_view_stored_record(&group, exporter->view, grant->other, pool));
        *obstacle = group->merged ? NULL : "its group is gone";
    }
    return NULL;
}

static acl_error_t *
add_about_path(void *baton, const acl_statement_t *statement, apr_pool_t *pool)
{
    exporter_t *exporter = baton;
    const char *obstacle = NULL;

    if (statement->kind == ACL_KIND_GRANT
        && acl_grant_has_ended(statement, exporter->now)) {
        ACL_TRY(find_obstacle(&obstacle, exporter, statement, pool));
    }
    if (!obstacle) {
        return add_statement(exporter, statement, pool);
    }
    /* The grant still keeps its path registered. */
    ACL_TRY(flush(exporter, pool));
    return write_line(exporter,
                      apr_psprintf(pool, "resource %s  # ended, and %s: %s",
                                   acl_path_word(statement->about, pool),
                                   obstacle,
                                   acl_statement_print(statement, pool)),
                      pool);
}

static acl_error_t *write_all(exporter_t *exporter, apr_pool_t *pool)
{
    const char *source = exporter->export->source;
    const struct {
        const char *title;
        acl_query_t query;
        acl_statement_fn *visit;
    } sections[] = {
        {"# Accounts",
         {.kind = ACL_KIND_USER,
          .about_prefix = ACL_USER_PREFIX,
          .source = source},
         write_user},
        {"# Groups",
         {.kind = ACL_KIND_GROUP, .about_prefix = ACL_GROUP_PREFIX},
         add_group},
        {"# Colleagues",
         {.kind = ACL_KIND_COLLEAGUE, .source = source},
         add_statement},
        {"# Resources, denies and grants",
         {.about_prefix = "/", .source = source},
         add_about_path},
        {"# Patterns",
         {.about_prefix = ACL_PATTERN_PREFIX, .source = source},
         add_about_path},
    };

    ACL_TRY(write_rules(exporter, pool));
    for (int i = 0; i < ACL_COUNT(sections); i++) {
        exporter->title = sections[i].title;
        ACL_TRY(acl_store_each(exporter->view, &sections[i].query,
                               sections[i].visit, exporter, pool));
        ACL_TRY(flush(exporter, pool));
    }
    return NULL;
}

acl_error_t *acl_policy_export(acl_view_t *view, const acl_export_t *export,
                               apr_pool_t *pool)
{
    exporter_t exporter = {
        .export = export, .view = view, .now = acl_time_now()};

    apr_pool_create(&exporter.line_pool, pool);
    ACL_TRY(acl_view_begin_snapshot(view, pool));
    ACL_TRY(acl_view_rules(&exporter.rules, view, pool));
    return write_all(&exporter, pool);
}
