#include "scenario.h"

#include <stdlib.h>

#include <apr_strings.h>

#define PICK(choices) ((choices)[below(ACL_COUNT(choices))])
#define LINE(...) acl_array_add(policy, apr_psprintf(policy->pool, __VA_ARGS__))

enum { STEPS = 60 };

/* %p and %q are paths; %s a subject, %u a user, %g a group and %r a role; %o
 * and %e options of a grant and of a resource; %i, %c and %k the ids of a
 * grant, a change and a credential. The first OFTEN come up more often. */
enum { OFTEN = 22 };
const char *const scenario_operations[] = {
    "POST /grants {'resource':'%p','subject':'%s','role':'%r'%o}",
    "POST /grants {'resource':'%p','subject':'anyone','role':'editor'%o}",
    "POST /grants {'resource':'%p','subject':'user:%u','role':'viewer'}",
    "PATCH /grant?id=%i {'role':'%r'%o}",
    "DELETE /grant?id=%i",
    "PATCH /resource?path=%p {%e}",
    "PATCH /resource?path=%p {'links':['%q']}",
    "GET /grants?resource=%p",
    "GET /resource?path=%p",
    "POST /tokens {'name':'script'}",
    "POST /links {'resource':'%p'}",
    "POST /users {'user':'%u'}",
    "DELETE /user?user=%u",
    "POST /user/invitation?user=%u",
    "PUT /member?group=%g&subject=%s",
    "PUT /colleague?subject=%s {'role':'%r'}",
    "POST /audit/undo {'change':%c}",
    "DAV DELETE",
    "DAV MOVE",
    "DAV PUT",
    "FEED",
    "POST /resources {'path':'%p','links':['%q']}",

    "DAV COPY",
    "DAV LOCK",
    "PATCH /grant?id=%i {'end':null}",
    "PATCH /user?user=%u {'disabled':true}",
    "PATCH /user?user=%u {'disabled':false,'until':null,'net':null}",
    "DELETE /resources?path=%p",
    "DELETE /resource?path=%p",
    "PUT /deny?resource=%p&subject=%s&action=view",
    "DELETE /deny?resource=%p&subject=%s&action=view",
    "DELETE /link?id=%k",
    "DELETE /token?id=%k",
    "DELETE /session?id=%k",
    "DELETE /user/factor?user=%u",
    "POST /groups {'group':'%g'}",
    "DELETE /group?group=%g",
    "DELETE /member?group=%g&subject=%s",
    "DELETE /colleague?subject=%s",
    "PUT /role?name=loose {'rights':['view','edit@below','stamp']}",
    "PUT /role?name=loose {'rights':['read@global']}",
    "DELETE /role?name=loose",
    "PUT /network?name=spare {'ranges':['198.51.100.0/24']}",
    "DELETE /network?name=spare",
    "PATCH /type?name=open {'creator':'%r'}",
    "DELETE /type?name=open",
    "POST /check {'checks':[{'action':'view','path':'%p'}]}",
    "POST /account/login {'password':'guess'}",
    "PUT /account/password {'old_password':'a','new_password':'b'}",
    "POST /account/factor",
    "PUT /account/factor {'secret':'a','code':'1'}",
    "DELETE /account/factor",
    "GET /me",
    "GET /folders?parent=%p",
    "GET /patterns",
    "POST /user/invitation/mail?user=%u",
    "GET /overview",
    "GET /list?action=view",
    "GET /explain?action=view&path=%p",
    "GET /resources",
    "GET /resources?parent=%p",
    "GET /grants",
    "GET /grant?id=%i",
    "GET /subjects",
    "GET /denies",
    "GET /links?resource=%p",
    "GET /users",
    "GET /user?user=%u",
    "GET /groups",
    "GET /group?group=%g",
    "GET /members?group=%g",
    "GET /colleagues",
    "GET /roles",
    "GET /networks",
    "GET /types",
    "GET /sessions?user=%u",
    "GET /tokens?user=%u",
    "GET /audit",
    "GET /audit.csv",
    "GET /audit/credentials?user=%u",
    NULL};

static const char *const actors[] = {"olga", "olga", "olga", "mia", "mia",
                                     "mia",  "dirk", "dirk", "bob", "root"};
static const char *const roles[] = {"viewer", "editor", "owner", "owner",
                                    "reader", "near",   "loose", "keeper"};
static const char *const named[] = {
    "user:olga", "user:mia",   "user:dirk",   "user:bob",
    "user:newt", "group:team", "group:outer", "group:contractors"};
static const char *const general[] = {"anyone", "authenticated", "net:office"};
static const char *const limits[] = {"", "", "", "net=office",
                                     "until=2800-01-01"};
static const char *const conditions[] = {
    "", "", "", "net=office", "until=2800-01-01", "from=2850-01-01", "mfa=yes"};
static const char *const options[] = {"", "", ",'end':'2799-01-01'",
                                      ",'start':'2850-01-02'"};
static const char *const edits[] = {
    "'inherit':false", "'inherit':true",    "'type':'open'", "'type':'tag'",
    "'type':null",     "'status':'public'", "'status':null", "'links':[]"};
static const char *const extras[] = {
    "allow view status=public if anyone",
    "allow edit type=open if view",
    "allow stamp type=open if any(tag) and view",
    "allow stamp if none(tag) and edit",
    "allow read if all(tag,view)",
    "allow execute if child(edit)",
    "type open creator=owner default=viewer:group:team",
    "colleague bob editor to user:mia",
    "colleague olga editor to group:outer",
    "group outer group:team",
    "group team user:mia",
    "group outer user:bob user:olga",
    "grant owner glob:/a/{user} to authenticated",
    "grant near glob:/bob/* to user:olga",
    "deny * glob:/**/bob to user:olga",
    "deny view glob:/a/*/a to group:contractors",
    "resource glob:/*/bob inherit=no"};

static unsigned short state[3];

static int below(int bound)
{
    return (int)(nrand48(state) % bound);
}

static const char *some_path(void)
{
    return oracle_path(1 + below(TREE_PATHS - 1));
}

/* Sets HOMES to the paths below which three of the actors have rights. */
static void generate_policy(apr_array_header_t *policy, int *homes)
{
    for (int i = 0; i < 3; i++) {
        homes[i] = 1 + below(6);
    }
    LINE("user olga %s", PICK(limits));
    LINE("user mia %s", PICK(limits));
    LINE("user bob %s", PICK(limits));
    LINE("grant owner %s to user:olga", oracle_path(homes[0]));
    LINE("grant keeper %s to user:mia", oracle_path(homes[1] / 2));
    LINE("grant owner %s to user:dirk", oracle_path(homes[2]));
    for (int i = 0; i < 6; i++) {
        const char *role = PICK(roles), *path = some_path();
        const char *subject = PICK(named);

        LINE("grant %s %s to %s %s", role, path, subject, PICK(conditions));
    }
    for (int i = below(3); i > 0; i--) {
        const char *path = some_path();

        LINE("grant viewer %s to %s", path, PICK(general));
    }
    for (int i = below(4); i > 0; i--) {
        const char *action = below(3) ? "*" : "edit", *path = some_path();

        LINE("deny %s %s to %s", action, path, PICK(named));
    }
    LINE("resource %s type=open", oracle_path(3 + 2 * below(2)));
    LINE("resource %s type=tag", oracle_path(4 + 2 * below(2)));
    LINE("resource %s part-of=%s", oracle_path(7 + below(4)),
         oracle_path(5 + below(2)));
    for (int i = 0; i < ACL_COUNT(extras); i++) {
        if (below(4) == 0) {
            LINE("%s", extras[i]);
        }
    }
}

/* Most steps go where the actor has rights, or they would nearly all fail. */
static int path_near(int home)
{
    if (below(5) == 0) {
        return 1 + below(TREE_PATHS - 1);
    }
    while (home == 0 || (home < TREE_PATHS / 2 && below(2))) {
        home = 2 * home + 1 + below(2);
    }
    return home;
}

static const step_t *generate_step(const int *homes, apr_pool_t *pool)
{
    step_t *step = apr_pcalloc(pool, sizeof(*step));
    int home;

    step->operation = scenario_operations[below(
        below(3) ? OFTEN : ACL_COUNT(scenario_operations) - 1)];
    step->user = PICK(actors);
    home =
        *step->user == 'm' ? homes[1] / 2 : homes[*step->user == 'o' ? 0 : 2];
    step->in_office = below(4) > 0;
    step->mfa = below(2);
    step->by_token = below(6) == 0;
    step->with_link = below(8) == 0;
    step->path = path_near(home);
    step->other_path = below(2) ? path_near(home) : 1 + below(TREE_PATHS - 1);
    step->subject = below(4) ? PICK(named) : PICK(general);
    step->role = PICK(roles);
    step->option = PICK(options);
    step->edit = PICK(edits);
    step->pick = below(1000);
    return step;
}

scenario_t scenario_generate(unsigned seed, apr_pool_t *pool)
{
    scenario_t scenario = {acl_array_make(pool), acl_array_make(pool)};
    int homes[3];

    state[0] = 0x330e;
    state[1] = (unsigned short)seed;
    state[2] = (unsigned short)(seed * 40503U >> 8);
    generate_policy(scenario.policy, homes);
    for (int i = 0; i < STEPS; i++) {
        acl_array_add(scenario.steps, generate_step(homes, pool));
    }
    return scenario;
}
