#include "engine/explain.h"

#include <apr_strings.h>

#include "engine/lookup/rule.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

enum { MOST_LINKS_IN_A_CHAIN = 12, MOST_NEAR_MISSES = 8 };

typedef struct story_t {
    const acl_decision_t *decision;
    const acl_evaluator_t *evaluator;
    const char *action;
    apr_array_header_t *lines;
    int indent;
    apr_pool_t *pool;
} story_t;

__attribute__((format(printf, 2, 3))) static void say(story_t *story,
                                                      const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    acl_array_add(story->lines,
                  apr_psprintf(story->pool, "%*s%s", story->indent * 2, "",
                               apr_pvsprintf(story->pool, format, arguments)));
    va_end(arguments);
}

static const char *shown(const story_t *story, const char *path)
{
    return acl_path_print(path, story->pool);
}

static const char *place(const story_t *story, const acl_statement_t *statement)
{
    return acl_statement_where(statement, story->pool);
}

/* Chains */

/* Puts TEXT before CHAIN, unless that is getting long. */
static const char *lengthen(const story_t *story, const char *chain, int length,
                            const char *text)
{
    if (length > MOST_LINKS_IN_A_CHAIN) {
        return chain;
    }
    return apr_pstrcat(story->pool,
                       length == MOST_LINKS_IN_A_CHAIN ? " ..." : text, chain,
                       NULL);
}

static void tell_groups(story_t *story, const acl_subject_t *subject)
{
    const char *chain = "";
    const char *network = acl_subject_name(subject->key, ACL_NET_PREFIX);

    if (network) {
        say(story, "%s is in the network %s.",
            acl_address_print(&story->evaluator->caller.address, story->pool),
            network);
    }
    for (int length = 0; subject->via; subject = subject->via, length++) {
        chain = lengthen(story, chain, length,
                         apr_psprintf(story->pool, "%s in %s (%s)",
                                      subject->via->via ? ", which is" : " is",
                                      subject->key,
                                      place(story, subject->membership)));
    }
    if (*chain) {
        say(story, "%s%s.", subject->key, chain);
    }
    if (acl_subject_name(subject->key, ACL_GROUP_PREFIX)) {
        say(story, "The login vouches for %s.", subject->key);
    }
}

static void tell_parents(story_t *story, const acl_step_t *step)
{
    const char *chain = "";

    for (int length = 0; step->from; length++) {
        const acl_step_t *top = step;

        /* A run of path parents reads best as one step. */
        do {
            step = step->from;
        } while (!top->link && step->from && !step->link);
        chain = lengthen(
            story, chain, length,
            apr_pstrcat(story->pool, step->from ? ", which" : "",
                        top->link ? " is part of " : " lies below ",
                        shown(story, top->resource->path),
                        top->link
                            ? apr_pstrcat(story->pool, " (",
                                          place(story, top->link), ")", NULL)
                            : "",
                        NULL));
    }
    if (*chain) {
        say(story, "%s%s.", shown(story, step->resource->path), chain);
    }
}

/* Grants */

static const char *grant_phrase(const story_t *story,
                                const acl_effective_grant_t *effective)
{
    return apr_psprintf(
        story->pool, "grant of %s on %s to %s (%s)", effective->role->spelling,
        shown(story, effective->grant->about), effective->grant->other,
        place(story, effective->grant));
}

static void tell_effective_grant(story_t *story,
                                 const acl_effective_grant_t *effective,
                                 const char *right)
{
    acl_time_t end = acl_grant_end(effective->grant);

    say(story, "The %s gives %s%s%s%s.", grant_phrase(story, effective), right,
        effective->step ? "" : " everywhere", end ? " until " : "",
        end ? acl_time_print(end, story->pool) : "");
    story->indent++;
    if (effective->colleague_owner) {
        say(story, "%s shares all that they own with %s, as %s (%s).",
            effective->colleague_owner->owner->key, effective->subject->key,
            effective->colleague_owner->statement->role,
            place(story, effective->colleague_owner->statement));
    }
    tell_groups(story, effective->subject);
    if (effective->step && acl_is_pattern(effective->grant->about)) {
        say(story, "The pattern matches %s.",
            shown(story, effective->step->resource->path));
    }
    if (effective->step) {
        tell_parents(story, effective->step);
    }
    story->indent--;
}

static const char *how_it_ended(const acl_statement_t *grant)
{
    if (grant->content_gone == ACL_YES) {
        return "ended when its content was deleted or moved, at ";
    }
    if (grant->closed && grant->closed == acl_grant_end(grant)) {
        return "was closed at ";
    }
    return grant->corrected == ACL_YES ? "was ended by hand at "
                                       : "expired at ";
}

static const char *shortfall(const story_t *story,
                             const acl_effective_grant_t *effective,
                             const char *right)
{
    const acl_statement_t *grant = effective->grant;
    apr_pool_t *pool = story->pool;

    if (!acl_effective_grant_gives(effective, story->evaluator->rules, right,
                                   ACL_HELD_HERE)) {
        if (!acl_role_has(effective->role, right)) {
            return apr_psprintf(pool, "does not include %s", right);
        }
        return effective->colleague_owner
                   ? apr_psprintf(pool,
                                  "does not pass %s on to this colleague here",
                                  right)
                   : apr_psprintf(
                       pool, "has %s, but not with a reach that covers this",
                       right);
    }
    switch (effective->state) {
    case ACL_GRANT_NOT_BEGUN:
        return apr_pstrcat(pool, "starts only at ",
                           acl_time_print(acl_grant_start(grant), pool), NULL);
    case ACL_GRANT_ENDED:
        return acl_grant_end(grant) > story->evaluator->caller.now
                   ? "ends before it starts"
                   : apr_pstrcat(pool, how_it_ended(grant),
                                 acl_time_print(acl_grant_end(grant), pool),
                                 NULL);
    case ACL_GRANT_WRONG_NETWORK:
        return apr_pstrcat(pool, "holds only in the network ", grant->net,
                           NULL);
    default:
        return "needs a login with a second factor";
    }
}

static void tell_near_misses(story_t *story, const char *right)
{
    const apr_array_header_t *grants_held = story->decision->grants_held;
    const acl_resource_t *top = story->decision->resource;
    int told = 0;

    for (int i = 0; i < grants_held->nelts && told < MOST_NEAR_MISSES; i++) {
        const acl_effective_grant_t *effective = acl_array_at(grants_held, i);
        int gives = acl_effective_grant_gives(
            effective, story->evaluator->rules, right, ACL_HELD_HERE);

        if (gives || (effective->step && effective->state == ACL_GRANT_VALID)) {
            say(story, "The %s %s.", grant_phrase(story, effective),
                shortfall(story, effective, right));
            told++;
        }
    }
    while (top->inherits) {
        top = top->above;
    }
    if (top->above) {
        say(story,
            "%s has inherit=no (%s%s%s), so nothing granted above it comes "
            "down.",
            shown(story, top->path), place(story, top->closed_by),
            acl_is_pattern(top->closed_by->about) ? ", through " : "",
            acl_is_pattern(top->closed_by->about)
                ? shown(story, top->closed_by->about)
                : "");
    }
}

/* Rules */

static void tell_if_partial(story_t *story)
{
    const acl_lookup_rule_t *unlisted = acl_lookup_unlisted(
        story->evaluator->rules, story->decision->resource->path);

    if (unlisted) {
        say(story,
            "That is a partial answer: no line lists the resources of the "
            "lookup at %s.",
            place(story, unlisted->statement));
    }
}

static void tell_term(story_t *story, const acl_term_result_t *term_result)
{
    const acl_term_t *term = term_result->term;
    const char *outcome = term_result->holds ? "holds" : "does not hold";

    if (term->kind == ACL_TERM_RIGHT) {
        say(story, "The right %s is %s here.", term->name,
            term_result->holds ? "held" : "not held");
    }
    else if (term->kind == ACL_TERM_SUBJECT) {
        say(story, "The request %s as %s.",
            term_result->holds ? "counts" : "does not count", term->name);
    }
    else if (term_result->path) {
        say(story, "%s %s: see %s.", term->text, outcome,
            shown(story, term_result->path));
    }
    else {
        say(story, "%s %s: there is no such %s.", term->text, outcome,
            term->kind == ACL_TERM_CHILD ? "child" : "link");
    }
    story->indent++;
    if (term->kind == ACL_TERM_CHILD && !term_result->holds) {
        tell_if_partial(story);
    }
    if (term_result->effective) {
        tell_effective_grant(story, term_result->effective, term->name);
    }
    else if (term->kind == ACL_TERM_RIGHT) {
        tell_near_misses(story, term->name);
    }
    else if (term->kind == ACL_TERM_SUBJECT && term_result->holds) {
        tell_groups(story, acl_evaluator_subject(story->evaluator, term->name));
    }
    story->indent--;
}

/* The rule that held or, after a refusal, each with the term that failed. */
static void tell_rules(story_t *story)
{
    const apr_array_header_t *term_results = story->decision->term_results;
    const acl_term_result_t *last =
        acl_array_at(term_results, term_results->nelts - 1);
    const acl_allow_t *told = NULL;

    for (int i = 0; i < term_results->nelts; i++) {
        const acl_term_result_t *term_result = acl_array_at(term_results, i);

        if (last->holds ? term_result->rule != last->rule
                        : term_result->holds) {
            continue;
        }
        if (term_result->rule != told) {
            told = term_result->rule;
            say(story, "The rule \"allow %s\" (%s) %s.", told->statement->text,
                place(story, told->statement),
                last->holds ? "is met" : "is not met");
        }
        story->indent++;
        tell_term(story, term_result);
        story->indent--;
    }
}

/* The whole */

static void tell_uncovered(story_t *story)
{
    const acl_right_t *right = story->decision->missing_right;
    int to_grant = acl_subject_name(story->action, ACL_GRANT_ACTION) != NULL;
    const apr_array_header_t *lines = to_grant
                                          ? story->evaluator->rules->manages
                                          : story->evaluator->rules->sees;
    int listed = 0;

    say(story, "The role has the right %s%s, which they may not %s here.",
        right->name, acl_reach_suffix(right->reach),
        to_grant ? "hand out" : "see");
    story->indent++;
    for (int i = 0; i < lines->nelts; i++) {
        const acl_delegation_t *line = acl_array_at(lines, i);

        if (acl_array_has(line->rights, right->name)) {
            say(story, "Holding %s would cover it%s%s (%s).", line->holder,
                line->with ? ", in a role that also has one of " : "",
                line->with ? apr_array_pstrcat(story->pool, line->with, ',')
                           : "",
                place(story, line->statement));
            listed = 1;
        }
    }
    if (!listed) {
        say(story, "That takes being allowed share%s.",
            to_grant ? ", and holding the right with as much reach" : "");
    }
    story->indent--;
}

static void tell_deny(story_t *story)
{
    const acl_statement_t *deny = story->decision->deny;

    say(story,
        "\"deny %s %s to %s\" (%s) applies, and nothing overrides a deny.",
        deny->role, shown(story, deny->about), deny->other, place(story, deny));
    story->indent++;
    tell_groups(story, acl_evaluator_subject(story->evaluator, deny->other));
    story->indent--;
}

static void tell_reason(story_t *story)
{
    const acl_decision_t *decision = story->decision;

    switch (decision->reason) {
    case ACL_REFUSED_NO_RIGHT:
        say(story, "No valid grant gives them the right %s here.",
            story->action);
        story->indent++;
        tell_near_misses(story, story->action);
        break;
    case ACL_REFUSED_BY_DENY:
        tell_deny(story);
        break;
    case ACL_REFUSED_BY_RULES:
    case ACL_ALLOWED_BY_RULE:
        tell_rules(story);
        break;
    case ACL_REFUSED_BY_SCOPE:
        say(story, "Their token is not for this action or this path.");
        break;
    case ACL_REFUSED_NO_LOGIN:
        say(story, "Granting and seeing grants need a login.");
        break;
    case ACL_REFUSED_NO_ROLE:
        say(story, "That role does not exist, or has no rights.");
        break;
    case ACL_REFUSED_MISSING_RIGHT:
        tell_uncovered(story);
        break;
    case ACL_ALLOWED_AS_ADMIN:
        tell_effective_grant(story, decision->effective, "admin");
        break;
    case ACL_ALLOWED_BY_RIGHT:
        tell_effective_grant(story, decision->effective, story->action);
        break;
    case ACL_ALLOWED_BY_DELEGATION:
        say(story, "Their own rights here cover each right of that role.");
        break;
    case ACL_ALLOWED_BY_LINK:
        say(story,
            "They have a share link from %s, who may view and share this.",
            story->evaluator->caller.link_maker);
        break;
    }
}

static void tell_setting(story_t *story, const char *path)
{
    static const char *const account_states[] = {
        [ACL_ACCOUNT_DISABLED] = "is disabled",
        [ACL_ACCOUNT_LOCKED] = "is locked",
        [ACL_ACCOUNT_OUT_OF_DATE] = "is out of date",
        [ACL_ACCOUNT_WRONG_NETWORK] = "may not be used from this address"};
    const acl_evaluator_t *evaluator = story->evaluator;
    const acl_resource_t *resource = story->decision->resource;

    if (evaluator->account_state != ACL_ACCOUNT_USABLE) {
        say(story, "The account %s %s, so it counts as not logged in.",
            evaluator->caller.user, account_states[evaluator->account_state]);
    }
    if (resource && strcmp(resource->path, path) != 0) {
        say(story, "It is judged as %s, since the type %s has secured=no.",
            shown(story, resource->path), resource->type);
    }
    if (resource && story->decision->term_results
        && (resource->type || resource->status)) {
        say(story, "Its type is %s, and its status is %s.",
            resource->type ? resource->type : "not set",
            resource->status ? resource->status : "not set");
    }
}

apr_array_header_t *acl_explain(const acl_decision_t *decision,
                                const acl_evaluator_t *evaluator,
                                const char *action, const char *path,
                                apr_pool_t *pool)
{
    story_t story = {decision, evaluator, action, acl_array_make(pool),
                     0,        pool};

    say(&story, "%s: %s %s %s %s.", decision->allowed ? "Allowed" : "Refused",
        evaluator->caller.user && *evaluator->caller.user
            ? evaluator->caller.user
            : "a visitor",
        decision->allowed ? "may" : "may not", action, shown(&story, path));
    tell_setting(&story, path);
    tell_reason(&story);
    return story.lines;
}
