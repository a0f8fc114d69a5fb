#include "manage/read/site_map.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "engine/host.h"
#include "util/name.h"
#include "util/path.h"

/* A valid name that nobody has: U+FFFF is not a character. */
#define STRANGER "\xef\xbf\xbf"

enum {
    MOST_DECISIONS = 40000,
    MOST_CHILDREN = 500, /* looked at in one folder */
    MOST_ALIKE = 24,     /* shown in one folder, of those with its audience */
    MOST_PARTS = 200
};

/* Someone who stands for an audience. */
typedef struct probe_t {
    acl_evaluator_t *evaluator;
    acl_audience_t audience;
    const char *network;
} probe_t;

typedef struct survey_t {
    const acl_admin_ctx_t *admin;
    const acl_rules_t *rules;
    const apr_array_header_t *sites;
    apr_array_header_t *probes; /* probe_t, the widest audience first */
    apr_array_header_t *queue;  /* every part that was looked at */
    apr_array_header_t *parts;
    int decisions;
    int complete;
    apr_pool_t *scratch;
} survey_t;

static acl_error_t *add_probe(survey_t *survey, const char *user,
                              const acl_network_t *network)
{
    acl_caller_t caller = {
        .user = user, .mfa = user != NULL, .now = survey->admin->now};
    probe_t *probe = apr_array_push(survey->probes);

    probe->audience = user ? ACL_AUDIENCE_LOGIN : ACL_AUDIENCE_ANYONE;
    probe->network = NULL;
    if (network) {
        caller.address = network->example;
        probe->audience = ACL_AUDIENCE_NETWORK;
        probe->network = network->spelling;
    }
    return acl_evaluator_make(&probe->evaluator, survey->admin->view, &caller,
                              survey->probes->pool);
}

static acl_error_t *make_probes(survey_t *survey)
{
    const apr_array_header_t *networks = survey->rules->networks;

    ACL_TRY(add_probe(survey, NULL, NULL));
    ACL_TRY(add_probe(survey, STRANGER, NULL));
    for (int i = 0; i < networks->nelts; i++) {
        ACL_TRY(add_probe(survey, NULL, acl_array_at(networks, i)));
        ACL_TRY(add_probe(survey, STRANGER, acl_array_at(networks, i)));
    }
    return NULL;
}

static acl_error_t *try_probe(acl_decision_t *decision, survey_t *survey,
                              const probe_t *probe, const char *path)
{
    apr_pool_t *scratch = survey->scratch;
    acl_decision_t below;

    apr_pool_clear(scratch);
    survey->decisions += 2;
    ACL_TRY(acl_decide(decision, probe->evaluator, "view", path, scratch));
    if (!decision->allowed && !decision->deny) {
        ACL_TRY(acl_decide(&below, probe->evaluator, "view",
                           acl_path_unnamed_child(path, scratch), scratch));
        decision->allowed = below.allowed;
    }
    return NULL;
}

static acl_error_t *look_at(acl_site_part_t **result, survey_t *survey,
                            const char *path)
{
    apr_pool_t *pool = survey->queue->pool;
    acl_site_part_t *part = apr_palloc(pool, sizeof(*part));

    *part = (acl_site_part_t){apr_pstrdup(pool, path), ACL_AUDIENCE_PEOPLE,
                              acl_array_make(pool)};
    *result = part;
    acl_array_add(survey->queue, part);
    for (int i = 0; i < survey->probes->nelts; i++) {
        const probe_t *probe = &APR_ARRAY_IDX(survey->probes, i, probe_t);
        acl_decision_t decision;

        ACL_TRY(try_probe(&decision, survey, probe, path));
        if (decision.deny && strcmp(decision.deny->other, ACL_ANYONE) == 0) {
            part->audience = ACL_AUDIENCE_NOBODY;
            break;
        }
        if (decision.allowed) {
            part->audience = probe->audience;
            if (!probe->network) {
                break;
            }
            if (!acl_array_has(part->networks, probe->network)) {
                acl_array_add(part->networks, probe->network);
            }
        }
    }
    return NULL;
}

static int is_alike(const acl_site_part_t *left, const acl_site_part_t *right)
{
    int alike = left->audience == right->audience
                && left->networks->nelts == right->networks->nelts;

    for (int i = 0; alike && i < left->networks->nelts; i++) {
        alike = acl_array_has(right->networks, acl_array_at(left->networks, i));
    }
    return alike;
}

static int is_root(const survey_t *survey, const char *path)
{
    const acl_host_t *host = acl_host_serving(survey->rules, path, NULL);

    return !path[1] || (host && strcmp(host->root, path) == 0);
}

static acl_error_t *look_below(survey_t *survey, const acl_site_part_t *folder,
                               apr_pool_t *pool)
{
    int room = is_root(survey, folder->path) ? MOST_ALIKE : 0;
    apr_array_header_t *paths;

    ACL_TRY(acl_view_children(&paths, survey->admin->view, folder->path, NULL,
                              MOST_CHILDREN + 1, pool));
    apr_array_cat(paths, acl_site_subfolders(survey->sites, survey->rules,
                                             folder->path, pool));
    acl_strings_sort(paths);
    for (int i = 0; i < paths->nelts; i++) {
        acl_site_part_t *part;

        if (i == MOST_CHILDREN || survey->decisions > MOST_DECISIONS
            || survey->parts->nelts == MOST_PARTS) {
            survey->complete = 0;
            break;
        }
        ACL_TRY(look_at(&part, survey, acl_array_at(paths, i)));
        if (!is_alike(part, folder) || is_root(survey, part->path)
            || room-- > 0) {
            acl_array_add(survey->parts, part);
        }
    }
    return NULL;
}

acl_error_t *acl_site_map(apr_array_header_t **parts, int *complete,
                          const acl_admin_ctx_t *admin,
                          const apr_array_header_t *sites, apr_pool_t *pool)
{
    survey_t survey = {.admin = admin,
                       .sites = sites,
                       .probes = apr_array_make(pool, 4, sizeof(probe_t)),
                       .queue = acl_array_make(pool),
                       .parts = acl_array_make(pool),
                       .complete = 1};
    acl_site_part_t *root;
    apr_pool_t *scratch;

    ACL_TRY(acl_admin_require_full(admin, "/", "see the overview", pool));
    ACL_TRY(acl_view_rules(&survey.rules, admin->view, pool));
    apr_pool_create(&survey.scratch, pool);
    apr_pool_create(&scratch, pool);
    ACL_TRY(make_probes(&survey));
    ACL_TRY(look_at(&root, &survey, "/"));
    acl_array_add(survey.parts, root);
    for (int i = 0; i < survey.queue->nelts; i++) {
        const acl_site_part_t *folder = acl_array_at(survey.queue, i);

        /* Nothing below a deny can be open. */
        if (folder->audience != ACL_AUDIENCE_NOBODY) {
            apr_pool_clear(scratch);
            ACL_TRY(look_below(&survey, folder, scratch));
        }
    }
    *parts = survey.parts;
    *complete = survey.complete;
    return NULL;
}
