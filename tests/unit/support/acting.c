#include "acting.h"

#include <apr_strings.h>

#include "change/manual_source.h"
#include "manage/edit/grant.h"
#include "manage/edit/resource.h"
#include "policy/expect.h"
#include "policy/parse.h"

acl_store_t *acting_store;
acl_change_t *acting_change;

static const acl_scope_t *scope;
static acl_view_t *reading;

void acting_start(const char *policy)
{
    acting_store = fixture_store(policy);
    scope = NULL;
    reading = NULL;
}

void acting_confine(const char *path, const char *actions)
{
    acl_scope_t *made = apr_pcalloc(fixture_pool, sizeof(*made));
    apr_array_header_t *names = NULL;

    if (actions) {
        assert_ok(acl_word_list(&names, "action", actions, fixture_pool));
    }
    *made = (acl_scope_t){path, names};
    scope = path ? made : NULL;
}

apr_array_header_t *acting_words(const char *line)
{
    apr_array_header_t *words;

    assert_ok(acl_words_split(&words, line, fixture_pool));
    return words;
}

static const acl_caller_t *caller_of(const char *who)
{
    acl_caller_t *caller = apr_pcalloc(fixture_pool, sizeof(*caller));

    if (!who) {
        return NULL;
    }
    assert_ok(acl_caller_parse(
        caller,
        acting_words(*who ? apr_pstrcat(fixture_pool, "user=", who, NULL) : ""),
        0, fixture_pool));
    caller->scope = scope;
    return caller;
}

/* A store in memory has one connection. */
static void stop_reading(void)
{
    if (reading) {
        acl_store_release(reading);
        reading = NULL;
    }
}

void acting_begin(const char *who)
{
    const acl_actor_t actor = {caller_of(who), who ? NULL : "operator", "test"};

    stop_reading();
    assert_ok(
        acl_change_begin(&acting_change, acting_store, &actor, fixture_pool));
}

acl_error_t *acting_finish(acl_error_t *error)
{
    error = error ? error : acl_change_commit(acting_change, fixture_pool);
    acl_change_abandon(acting_change);
    return error;
}

const acl_admin_ctx_t *acting_admin_ctx(const char *who)
{
    const acl_admin_ctx_t *admin;

    stop_reading();
    assert_ok(acl_store_view(&reading, acting_store, fixture_pool));
    assert_ok(
        acl_admin_ctx_make(&admin, reading, caller_of(who), fixture_pool));
    return admin;
}

acl_statement_t *acting_statement(const char *line)
{
    apr_array_header_t *statements;

    assert_ok(
        acl_policy_parse_words(&statements, acting_words(line), fixture_pool));
    return acl_array_at(statements, 0);
}

static acl_statement_t *grant_of(const char *line)
{
    return acting_statement(apr_pstrcat(fixture_pool, "grant ", line, NULL));
}

acl_error_t *acting_grant(const char *who, const char *line)
{
    acting_begin(who);
    return acting_finish(
        acl_grant_create(NULL, acting_change, grant_of(line), fixture_pool));
}

acl_error_t *acting_revoke(const char *who, const char *line)
{
    return AS(who, acl_grant_revoke_like, grant_of(line));
}

const acl_statement_t *acting_find(const char *line)
{
    apr_array_header_t *found;

    assert_ok(acl_statements_like(&found, acting_admin_ctx(OPERATOR)->view,
                                  grant_of(line), fixture_pool));
    stop_reading();
    return found->nelts ? acl_array_at(found, found->nelts - 1) : NULL;
}

static const acl_resource_edit_t *edit_of(const char *options)
{
    acl_resource_edit_t *edit = apr_pcalloc(fixture_pool, sizeof(*edit));
    const apr_array_header_t *words = acting_words(options);
    apr_array_header_t *links = acl_array_make(fixture_pool);

    for (int i = 0; i < words->nelts; i++) {
        const char *word = acl_array_at(words, i);
        const char *value = strchr(word, '=') + 1;

        if (acl_word_option(word, "type")) {
            edit->type = value;
        }
        else if (acl_word_option(word, "status")) {
            edit->status = value;
        }
        else if (acl_word_option(word, "inherit")) {
            assert_ok(acl_word_switch(&edit->inherit, value, fixture_pool));
        }
        else {
            edit->links = links;
            if (*value) {
                acl_array_add(links, value);
            }
        }
    }
    return edit;
}

acl_error_t *acting_resource(const char *who, const char *path,
                             const char *options)
{
    return AS(who, acl_resource_edit, path, edit_of(options));
}

acl_error_t *acting_create(const char *who, const char *path,
                           const char *options, const char *owner)
{
    return AS(who, acl_resource_create, path, edit_of(options), owner);
}
