#include "manage/edit/definition.h"

#include <apr_strings.h>

#include "change/manual_source.h"
#include "manage/rights/admin_scope.h"
#include "util/name.h"
#include "manage/read/networks.h"

acl_error_t *acl_definitions_get(const acl_rules_t **rules,
                                 const acl_admin_ctx_t *admin, acl_kind_t kind,
                                 apr_pool_t *pool)
{
    int edits_roles;

    ACL_TRY(acl_admin_allows(&edits_roles, admin, ACL_MANAGE_ROLES, "/", pool));
    if (kind != ACL_KIND_ROLE && kind != ACL_KIND_NETWORK) {
        ACL_TRY(acl_admin_require_full(admin, "/", "see this", pool));
    }
    else if (!edits_roles) {
        ACL_TRY(acl_admin_scope_require(admin, NULL, pool));
    }
    return kind == ACL_KIND_NETWORK ? acl_networks_visible(rules, admin, pool)
                                    : acl_view_rules(rules, admin->view, pool);
}

/* The rules were compiled from it, so it splits. */
static apr_array_header_t *words_of(const acl_statement_t *statement,
                                    apr_pool_t *pool)
{
    apr_array_header_t *words;

    return acl_words_split(&words, statement->text, pool) ? acl_array_make(pool)
                                                          : words;
}

apr_array_header_t *acl_definitions_of(const acl_rules_t *rules,
                                       acl_kind_t kind, const char *name,
                                       apr_pool_t *pool)
{
    apr_array_header_t *statements = acl_array_make(pool);

    for (int i = 0; i < rules->statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(rules->statements, i);
        const apr_array_header_t *words =
            statement->kind == kind ? words_of(statement, pool) : NULL;

        if (words && words->nelts
            && (kind == ACL_KIND_TYPE
                    ? strcmp(acl_array_at(words, 0), name) == 0
                    : acl_word_is(acl_array_at(words, 0), name))) {
            acl_array_add(statements, statement);
        }
    }
    return statements;
}

apr_array_header_t *acl_definitions_words(const apr_array_header_t *statements,
                                          apr_pool_t *pool)
{
    apr_array_header_t *all = acl_array_make(pool);

    for (int i = 0; i < statements->nelts; i++) {
        const apr_array_header_t *words =
            words_of(acl_array_at(statements, i), pool);

        for (int j = 1; j < words->nelts; j++) {
            acl_array_add(all, acl_array_at(words, j));
        }
    }
    return all;
}

/* One role, network or type, and the statements that define it. */
typedef struct definition_t {
    acl_change_t *change;
    acl_kind_t kind;
    const char *name;
    const acl_rules_t *rules; /* before the change */
    apr_array_header_t *manual;
    apr_array_header_t *in_files;
} definition_t;

static acl_error_t *open_definition(definition_t *definition,
                                    acl_change_t *change, acl_kind_t kind,
                                    const char *name, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    const apr_array_header_t *statements;
    int allowed;

    *definition = (definition_t){
        change, kind, name, NULL, acl_array_make(pool), acl_array_make(pool)};
    ACL_TRY(acl_admin_allows(&allowed, admin, ACL_MANAGE_ROLES, "/", pool));
    if (kind != ACL_KIND_ROLE) {
        ACL_TRY(acl_admin_require_full(admin, "/", "change networks and types",
                                       pool));
    }
    else if (!allowed) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "roles hold for the whole site, so changing one needs "
                         "the right manage_roles on /");
    }
    ACL_TRY(acl_name_check(acl_kind_name(kind), name, pool));
    ACL_TRY(acl_view_rules(&definition->rules, change->view, pool));
    statements = acl_definitions_of(definition->rules, kind, name, pool);
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        acl_array_add(acl_statement_is_manual(statement) ? definition->manual
                                                         : definition->in_files,
                      statement);
    }
    return NULL;
}

/* The statement that gives DEFINITION these WORDS, if it is well formed. */
static acl_error_t *draft(acl_statement_t **statement,
                          const definition_t *definition,
                          const apr_array_header_t *words, apr_pool_t *pool)
{
    apr_array_header_t *alone = acl_array_make(pool);
    const acl_rules_t *rules;
    acl_error_t *error;

    *statement =
        acl_statement_make(definition->kind, ACL_RULES, NULL, NULL, pool);
    (*statement)->text = apr_pstrcat(
        pool, acl_word_quote(definition->name, pool), words->nelts ? " " : "",
        acl_words_join(words, 0, pool), NULL);
    if (acl_statement_fault(*statement)) {
        return acl_error(pool, ACL_ERR_INVALID, "the definition %s",
                         acl_statement_fault(*statement));
    }
    acl_array_add(alone, *statement);
    error = acl_rules_compile(&rules, alone, pool);
    if (error && acl_subject_name(error->message, ACL_SOURCE_MANUAL ": ")) {
        error->message += strlen(ACL_SOURCE_MANUAL ": ");
    }
    return error;
}

/* Makes WORDS, or nothing if that is NULL, the part that is made by hand. */
static acl_error_t *put_manual(const definition_t *definition,
                               const apr_array_header_t *words,
                               apr_pool_t *pool)
{
    const acl_statement_t *before =
        definition->manual->nelts ? acl_array_at(definition->manual, 0) : NULL;
    acl_statement_t *after = NULL;

    if (words) {
        ACL_TRY(draft(&after, definition, words, pool));
        after->id = before ? before->id : 0;
    }
    return acl_change_put(definition->change, before, after, pool);
}

static acl_error_t *require_no_file(const definition_t *definition,
                                    apr_pool_t *pool)
{
    return definition->in_files->nelts ? acl_manual_refusal(
               acl_array_at(definition->in_files, 0), definition->change, pool)
                                       : NULL;
}

static acl_error_t *remove_definition(const definition_t *definition,
                                      apr_pool_t *pool)
{
    if (definition->manual->nelts) {
        return put_manual(definition, NULL, pool);
    }
    ACL_TRY(require_no_file(definition, pool));
    if (definition->kind == ACL_KIND_ROLE
        && acl_rules_role(definition->rules,
                          acl_name_fold(definition->name, pool))) {
        return acl_error(pool, ACL_ERR_CONFLICT, "the role \"%s\" is built in",
                         definition->name);
    }
    return acl_error(pool, ACL_ERR_NOT_FOUND, "there is no %s \"%s\"",
                     acl_kind_name(definition->kind), definition->name);
}

/* Roles */

static int covers(const acl_role_t *role, const acl_right_t *wanted)
{
    for (int i = 0; role && i < role->rights->nelts; i++) {
        const acl_right_t *own = acl_array_at(role->rights, i);

        if (strcmp(own->name, wanted->name) == 0
            && (own->reach == wanted->reach || own->reach == ACL_REACH_GLOBAL
                || (own->reach == ACL_REACH_TREE
                    && wanted->reach != ACL_REACH_GLOBAL))) {
            return 1;
        }
    }
    return 0;
}

/* Whether a type gives ROLE to the actor on content that is yet to be made. The
 * check at commit cannot see that, since there is no such grant so far. */
static int comes_with_type(const acl_evaluator_t *actor,
                           const acl_rules_t *rules, const char *role)
{
    for (int i = 0; i < rules->types->nelts; i++) {
        const acl_type_t *type = acl_array_at(rules->types, i);

        for (int j = 0; j < type->defaults->nelts; j++) {
            const acl_default_grant_t *grant = acl_array_at(type->defaults, j);

            if (strcmp(grant->role, role) == 0
                && (!acl_subject_is_named(grant->subject)
                    || acl_evaluator_subject(actor->with_last_groups
                                                 ? actor->with_last_groups
                                                 : actor,
                                             grant->subject))) {
                return 1;
            }
        }
        if (acl_strings_equal(type->creator, role)) {
            return 1;
        }
    }
    return 0;
}

/* Writes the role, or removes it if there are no RIGHTS. */
static acl_error_t *redefine(const definition_t *definition,
                             const apr_array_header_t *rights, apr_pool_t *pool)
{
    acl_change_t *change = definition->change;
    const char *name = acl_name_fold(definition->name, pool);
    const acl_role_t *was = acl_rules_role(definition->rules, name);
    const acl_rules_t *rules;
    const acl_role_t *role;
    int is_admin;
    int is_own;

    /* Asked first: afterwards the role itself might make them one. */
    ACL_TRY(acl_admin_is_full(&is_admin, acl_admin_ctx_of(change), "/", pool));
    is_own = !is_admin
             && comes_with_type(change->evaluator, definition->rules, name);
    ACL_TRY(rights ? put_manual(definition, rights, pool)
                   : remove_definition(definition, pool));
    ACL_TRY(acl_view_rules(&rules, change->view, pool));
    role = acl_rules_role(rules, name);
    if (!is_admin
        && ((role && acl_role_has(role, "admin"))
            || (was && acl_role_has(was, "admin")))) {
        return acl_error(
            pool, ACL_ERR_FORBIDDEN,
            "only an admin may define a role with the right admin");
    }
    for (int i = 0; is_own && role && i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);

        if (!covers(was, right)) {
            return acl_error(pool, ACL_ERR_FORBIDDEN,
                             "nobody may raise their own rights, and the role "
                             "\"%s\" would give you %s%s",
                             definition->name, right->name,
                             acl_reach_suffix(right->reach));
        }
    }
    return NULL;
}

acl_error_t *acl_role_put(acl_change_t *change, const char *name,
                          const apr_array_header_t *rights, apr_pool_t *pool)
{
    definition_t role;

    ACL_TRY(open_definition(&role, change, ACL_KIND_ROLE, name, pool));
    ACL_TRY(require_no_file(&role, pool));
    return redefine(&role, rights, pool);
}

acl_error_t *acl_role_remove(acl_change_t *change, const char *name,
                             apr_pool_t *pool)
{
    definition_t role;

    ACL_TRY(open_definition(&role, change, ACL_KIND_ROLE, name, pool));
    return redefine(&role, NULL, pool);
}

/* Networks and types */

/* Those of WORDS that no file states already. */
static apr_array_header_t *unstated(const definition_t *definition,
                                    const apr_array_header_t *words,
                                    apr_pool_t *pool)
{
    const apr_array_header_t *stated =
        acl_definitions_words(definition->in_files, pool);
    apr_array_header_t *rest = acl_array_make(pool);

    for (int i = 0; i < words->nelts; i++) {
        const char *word = acl_array_at(words, i);

        if (!acl_array_has(stated, word) && !acl_array_has(rest, word)) {
            acl_array_add(rest, word);
        }
    }
    return rest->nelts || !definition->in_files->nelts ? rest : NULL;
}

/* Refuses if a file states a word that is not among WORDS: any at all, or with
 * NAMED_ONLY, one for an option that WORDS name. */
static acl_error_t *require_files_kept(const definition_t *definition,
                                       const apr_array_header_t *words,
                                       int named_only, apr_pool_t *pool)
{
    for (int i = 0; i < definition->in_files->nelts; i++) {
        const acl_statement_t *statement =
            acl_array_at(definition->in_files, i);
        const apr_array_header_t *stated = words_of(statement, pool);

        for (int j = 1; j < stated->nelts; j++) {
            const char *word = acl_array_at(stated, j);

            if (!acl_array_has(words, word)
                && (!named_only || acl_options_name(words, word, pool))) {
                return acl_manual_refusal(statement, definition->change, pool);
            }
        }
    }
    return NULL;
}

acl_error_t *acl_network_put(acl_change_t *change, const char *name,
                             const apr_array_header_t *ranges, apr_pool_t *pool)
{
    definition_t network;

    ACL_TRY(open_definition(&network, change, ACL_KIND_NETWORK, name, pool));
    ACL_TRY(require_files_kept(&network, ranges, 0, pool));
    return put_manual(&network, unstated(&network, ranges, pool), pool);
}

acl_error_t *acl_network_remove(acl_change_t *change, const char *name,
                                apr_pool_t *pool)
{
    definition_t network;

    ACL_TRY(open_definition(&network, change, ACL_KIND_NETWORK, name, pool));
    ACL_TRY(require_no_file(&network, pool));
    return remove_definition(&network, pool);
}

/* Spelt out, a default would contradict a file that later says otherwise. */
static int says_nothing(const char *word)
{
    static const char *const words[] = {"creator=", "default=", "secured=yes",
                                        "part-of=yes"};

    for (int i = 0; i < ACL_COUNT(words); i++) {
        if (acl_word_is(word, words[i])) {
            return 1;
        }
    }
    return 0;
}

acl_error_t *acl_type_put(acl_change_t *change, const char *name,
                          const apr_array_header_t *options, apr_pool_t *pool)
{
    apr_array_header_t *words = acl_array_make(pool);
    const apr_array_header_t *earlier;
    definition_t type;

    ACL_TRY(open_definition(&type, change, ACL_KIND_TYPE, name, pool));
    ACL_TRY(require_files_kept(&type, options, 1, pool));
    earlier = acl_definitions_words(type.manual, pool);
    for (int i = 0; i < earlier->nelts; i++) {
        if (!acl_options_name(options, acl_array_at(earlier, i), pool)) {
            acl_array_add(words, acl_array_at(earlier, i));
        }
    }
    for (int i = 0; i < options->nelts; i++) {
        if (!says_nothing(acl_array_at(options, i))) {
            acl_array_add(words, acl_array_at(options, i));
        }
    }
    return put_manual(&type, unstated(&type, words, pool), pool);
}

acl_error_t *acl_type_remove(acl_change_t *change, const char *name,
                             apr_pool_t *pool)
{
    definition_t type;

    ACL_TRY(open_definition(&type, change, ACL_KIND_TYPE, name, pool));
    return remove_definition(&type, pool);
}
