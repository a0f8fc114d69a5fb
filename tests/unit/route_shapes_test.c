/* Routes for what real applications do: nested data, parts of values, several
 * resources, mounts, and the other ways to read one request. */
#include "support/routes.h"

#include "engine/reading.h"
#include "engine/route/route_table.h"

#define CLOSED OPEN_SITE "resource /r/7 inherit=no\n"

/* The resources that TEXT leads to, or its refusal. */
static const char *resources(const char *text)
{
    acl_request_t request = request_of(text);
    acl_route_report_t report =
        acl_routes_report(evaluator->rules, &request, fixture_pool);

    return report.refusal
               ? report.refusal
               : apr_array_pstrcat(fixture_pool, report.resources, ' ');
}

#define assert_leads(text, wanted) assert_string_equal(resources(text), wanted)

static void rows_of_an_array_stay_together(void **state)
{
    (void)state;
    use("route /s?f[*][a]={a}&f[*][b]={b:optional} to /r/{a}/{b}\n");
    assert_leads("POST /s f[0][a]=x&f[1][a]=y&f[1][b]=2&f[0][b]=1&f[z][a]=z",
                 "/r/x/1 /r/y/2 /r/z");
    assert_refused("GET /s?f[0][a]=x&f[0][a]=y", "two different");
    assert_refused("GET /s?f[0][a]=x&f[1][b]=1", "different kinds");
    assert_refused("GET /s?f[][a]=x&f[0][a]=y", "mixes");
    assert_refused("GET /s?f[0][a]=x&f[0]=y", "two different");
    assert_refused("GET /s?f[0][a]x=x", "malformed");
    assert_refused("GET /s?f[0][a][]=x", "array");
    assert_refused("GET /s?f=x", "single value");
    assert_refused("POST /s?f[0][a]=x f[0][a]=y", "both");
}

static void json_is_walked_like_an_array(void **state)
{
    (void)state;
    use("route /p?j:json[{k}][*]={v} to /r/{k}/{v}\n"
        "route /k?j:json[{k}]=* to /r/{k}\n"
        "route /b?$[id]={i:int}&$[kind]=x to /r/{i}\n"
        "route /b?$[*][id]={i:int} to /r/{i}\n");
    assert_leads("GET /p?j={\"a\":[1,\"x\"],%0A\"\\u0062\":[true]}",
                 "/r/a/1 /r/a/x /r/b/true");
    assert_leads("GET /k?j={\"a\":{},\"b\":1}", "/r/a /r/b");
    assert_leads("PUT /b {\"id\":\"07\",\"kind\":\"x\"}", "/r/7");
    assert_leads("POST /b [{\"id\":1},{\"id\":2}]", "/r/1 /r/2");
    assert_refused("GET /p?j={\"a\":[1],\"a\":[2]}", "duplicate");
    assert_refused("GET /p?j={\"a\":[1.0]}", "fraction");
    assert_refused("GET /p?j={\"a\":[\"x\\u0000\"]}", "control");
    assert_refused("GET /p?j={\"..\":[1]}", "\"..\"");
    assert_refused("GET /p?j[a][]=1", "array");
    assert_refused("POST /b {\"id\":1,\"ID\":2,\"kind\":\"x\"}", "letter case");
    assert_refused("POST /b {\"id\":1,\"kind\":\"x\",\"\\u212aind\":\"y\"}",
                   "letter case");
    assert_refused("POST /b {\"id\":1}x", "not plain JSON");
    assert_refused("POST /b id=1", "not plain JSON");
    assert_refused(
        apr_psprintf(fixture_pool, "POST /b [%*s]", ACL_MAX_JSON, ""), "1 MiB");
}

static void values_take_parts_and_tidy(void **state)
{
    (void)state;
    use("value repo replace \"\\.git$\" \"\"\n"
        "value ids split \"[,\\n]\" match \"#?(\\d+)\"\n"
        "value title refuse & replace \"[ _]+\" _ also ^. \\U$0\n"
        "value slow match (a+)+b[cd]\nvalue top match ([^/]+)/.*\n"
        "route /git/{r...:repo}/info/refs to /r/{r}\n"
        "route /f/{p...} to /r/{p:top} and /f/{p}\n"
        "route /s?ids={i:ids:int} to /r/{i}\n"
        "route /s?t={t:title} to /r/{t}\nroute /s?x={x:slow} to /r/{x}\n");
    assert_leads("GET /git/a/b.git/info/refs", "/r/a/b");
    assert_leads("GET /f/a/b/c", "/r/a /f/a/b/c");
    assert_leads("GET /s?ids=1,%2302%0A3", "/r/1 /r/2 /r/3");
    assert_leads("GET /s?t=e%CC%81+_x", "/r/\xc3\xa9_x /r/\xc3\x89_x");
    assert_refused("GET /git/info/refs", "none fits");
    assert_refused("GET /f/a", "does not fit");
    assert_refused("GET /s?ids=1,x", "different kinds");
    assert_refused("GET /s?t=a%26b", "refused by");
    assert_refused("GET /s?t=%FF", "UTF-8");
    assert_refused("GET /s?x=aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab",
                   "limit");
}

static void words_absence_and_several_targets(void **state)
{
    (void)state;
    use("route /s?{w:in=edit,map} to /r/{w}\n"
        "route /s?a={a:list}&b={b:list:optional}&!c to /r/{a} and /r/{a}/{b?}\n"
        "route /n?a={a:optional} to /r/{a?}\n");
    assert_leads("GET /s?map&a=1", "/r/map");
    assert_leads("GET /s?a=1", "/r/1");
    assert_leads("POST /s?a=1&b=x a=2", "/r/1 /r/2 /r/1/x /r/2/x");
    assert_refused("GET /s?a=1&c[]=", "must be absent");
    assert_refused("GET /n", "lacks a value");
}

static void below_and_links_are_followed(void **state)
{
    (void)state;
    use(OPEN_SITE "resource /r/a/1\nresource /r/b/1/x inherit=no\n"
                  "deny view glob:/r/c/**/secret to anyone\n"
                  "resource /n inherit=no\nresource /n/1 part-of=/r/a\n"
                  "resource /n/2 part-of=/r/a part-of=/r/b\n"
                  "route /s?a={a:optional} to /r/{a} below=yes\n"
                  "route /l?a={a} to /r/{a} below=listed\n"
                  "route /i?n={n} to /n/{n} follow=part-of below=yes\n"
                  "route /svn/{p...} to /r/{p} webdav=backend\n");
    assert_answer("GET /s?a=a", "view /r/a");
    assert_answer("GET /s?a=b", "no view /r/b/1/x");
    assert_answer("GET /s", "no view /r/b/1/x");
    assert_answer("GET /s?a=c", "no view /r/c/secret");
    assert_answer("GET /l?a=c", "view /r/c");
    assert_answer("GET /l?a=b", "no view /r/b/1/x");
    assert_answer("GET /i?n=1", "view /r/a");
    assert_answer("GET /i?n=2", "no view /r/b/1/x");
    assert_answer("GET /i?n=3", "no view /n/3");
    assert_answer("GET /svn/b", "view /r/b");
    assert_answer("COPY /svn/b", "no view /r/b/1/x");
}

static void a_mount_closes_what_its_routes_leave(void **state)
{
    acl_request_t request = {.method = "GET", .path = "/app/x.php"};

    (void)state;
    use(OPEN_SITE "route app:/x.php to /r/x via=rewrite\n"
                  "route app:/{x}/{y} to /r/{y}\n"
                  "mount app at /app\nmount inner at /app/in\n");
    assert_answer("GET /app/a/b", "view /r/b");
    assert_answer("GET /other", "view /other");
    assert_refused("GET /app", "none fits");
    assert_refused("GET /app/in/b", "none fits");
    assert_refused("GET /r/b", "mounts at /app");
    assert_refused("GET /app/x.php", "rewritten");
    request.rewritten = 1;
    assert_string_equal(told(&request), "view /r/x");
}

static void a_value_that_nearly_fits_counts_too(void **state)
{
    static const char *const sevens[] = {
        "/n?id=7x",   "/n?id=%2B7", "/n?id=-07",  "/n?id=7.0",
        "/n?id=.7e1", "/p/7x",      "/d?do=EDIT", "/d?do=edit+",
        "/c?do=Edit", "/l?v=01",    "/w?edit=1",  "/w?Edit"};

    (void)state;
    use(CLOSED "route /n?id={i:int} to /r/{i}\nroute /p/{i:int} to /r/{i}\n"
               "route /e?id={i:digits} to /r/{i}\nroute /d?do=edit to /r/7\n"
               "route /c?do={d:in=edit} to /r/7\nroute /l?v=1 to /r/7\n"
               "route /w?edit to /r/7\nroute /p/7up to /r/up\n"
               "route /{rest...} to /lax\n");
    for (int i = 0; i < ACL_COUNT(sevens); i++) {
        assert_answer(apr_pstrcat(fixture_pool, "GET ", sevens[i], NULL),
                      "no view /r/7");
    }
    assert_answer("GET /n?id=8x", "view /lax");
    assert_answer("GET /n?id=x", "view /lax");
    assert_answer("GET /e?id=7x", "view /lax");
    assert_answer("GET /p/7up", "view /r/up");
}

static void every_reading_of_the_parameters_must_pass(void **state)
{
    acl_request_t request = {
        .method = "GET", .path = "/s", .query = "p=1", .cookies = "a=b; p=7"};

    (void)state;
    use(CLOSED "route /s?p={p} to /r/{p}\n"
               "route /php?p={p} to /r/{p} separators=& cookies=no json=no\n"
               "route /cgi?p={p} to /r/{p} separators=&;\n");
    assert_refused("GET /s?a=blob;p=7&p=1", "two different");
    assert_refused("POST /s a=blob;p=7&p=1", "two different");
    assert_answer("GET /s?p=7;a=blob", "no view /r/7");
    assert_answer("GET /s?p=1&q=a;b", "view /r/1");
    assert_answer("GET /php?a=blob;p=7&p=1", "view /r/1");
    assert_answer("GET /cgi?a=blob;p=1", "view /r/1");
    assert_answer("POST /s?p=1 {\"p\":7}", "no view /r/7");
    assert_answer("POST /s?p=1 {\"q\":7}", "execute /r/1");
    assert_answer("POST /php?p=1 {\"p\":7}", "execute /r/1");
    assert_refused("POST /s?p=1 {\"p\":{\"a\":7}}", "array");
    assert_string_equal(told(&request), "no view /r/7");
    request.path = "/php";
    assert_string_equal(told(&request), "view /r/1");
}

static void a_refusal_names_the_nearest_route(void **state)
{
    (void)state;
    use("route POST /s?a={a} to /r\nroute /s?do=x&id={i:int} to /r\n");
    assert_refused("GET /s?do=x&id=z", "/s?do=x&id={i:int}");
    assert_refused("GET /s?do=x&id=z", "\"z\", which does not fit {i:int}");
    assert_refused("GET /s?do=x", "\"id\" is missing");
    assert_refused("GET /s/t", "another path");
}

static const apr_array_header_t *page_77(const void *baton, const char *key,
                                         apr_pool_t *pool)
{
    apr_array_header_t *values = acl_array_make(pool);

    (void)baton;
    (void)key;
    acl_array_add(values, "77");
    return values;
}

static void only_routes_that_may_fit_are_tried(void **state)
{
    static const char *const paths[] = {"/s", "/a/77", "/en/p77"};
    apr_array_header_t *lines = acl_array_make(fixture_pool);

    (void)state;
    for (int i = 0; i < 100; i++) {
        acl_array_add(lines, apr_psprintf(fixture_pool,
                                          "route /s?page=%d to /r/%d\n"
                                          "route /a/%d to /r\n"
                                          "route /{l}/p%d to /r\n",
                                          i, i, i, i));
    }
    acl_array_add(lines, "route /{rest...}?any={a} to /lax\n");
    use(apr_array_pstrcat(fixture_pool, lines, 0));
    for (int i = 0; i < ACL_COUNT(paths); i++) {
        assert_int_equal(acl_routes_candidates(evaluator->rules, paths[i],
                                               page_77, NULL, fixture_pool)
                             ->nelts,
                         2);
    }
    assert_leads("GET /s?page=77", "/r/77");
    assert_leads("GET /s?page=077x&any=1", "/lax /r/77");
    assert_refused("GET /s?page=x&page=77&any=1", "two different");
}

static void the_index_finds_a_word_that_nearly_fits(void **state)
{
    static const char *const queries[] = {
        "edit",   "edit%20", "edit+&x", "edit%20;x", "%09Edit",
        "edit=1", "a.b",     "A.B%20",  "7.0",       ".7e1"};
    const char *policy = CLOSED "route /w?edit to /r/7\nroute /w?a.b to /r/7\n"
                                "route /w?7 to /r/7\nroute /w to /lax\n";

    (void)state;
    /* The answers are the same without the index and with it. */
    for (int round = 0; round < 2; round++) {
        use(policy);
        for (int i = 0; i < ACL_COUNT(queries); i++) {
            assert_answer(
                apr_pstrcat(fixture_pool, "GET /w?", queries[i], NULL),
                "no view /r/7");
        }
        assert_answer("GET /w?x=1&edit", "view /lax");
        assert_answer("GET /w?editor", "view /lax");
        for (int i = 0; i < 40; i++) {
            policy =
                apr_psprintf(fixture_pool, "route /w?w%d to /r\n%s", i, policy);
        }
    }
}

/* The resource at which TEXT or another reading of its URL is refused, or "".
 * OVERRIDE is the value of an override header, or NULL. */
static const char *closed_at(const char *text, const char *override)
{
    acl_request_t request = request_of(text);
    apr_array_header_t *overrides = acl_array_make(fixture_pool);
    acl_url_decision_t outcome;

    acl_array_add(overrides, override);
    request.overrides = overrides;
    assert_ok(acl_decide_request(&outcome, evaluator, &request, fixture_pool));
    return outcome.allowed ? "" : outcome.resource;
}

static void a_reading_is_closed_by_any_of_its_actions(void **state)
{
    (void)state;
    use("grant owner /app.php to user:u\ndeny delete /kept to user:u\n");
    assert_string_equal(closed_at("GET /app.php/kept", NULL), "");
    assert_string_equal(closed_at("GET /app.php/other", "DELETE"), "");
    assert_string_equal(closed_at("GET /app.php/kept", "DELETE"), "/kept");
    assert_string_equal(closed_at("MOVE /app.php/other", NULL), "");
    assert_string_equal(closed_at("MOVE /app.php/kept", NULL), "/kept");
}

static void a_reading_is_closed_by_any_of_its_resources(void **state)
{
    (void)state;
    use("grant owner /app to user:u\nresource /r/7 inherit=no\n"
        "deny view /r/8 to user:u\n"
        "route /{script}/{a}/{b} to /app\n"
        "route /{a}/two?id={i:list} to /r/{i}\n"
        "route /{a}/all to /r below=yes\n"
        "route DELETE /{a}/one to /r/7\n");
    assert_string_equal(closed_at("GET /a.php/x/two?id=1&id=2", NULL), "");
    assert_string_equal(closed_at("GET /a.php/x/two?id=1&id=7", NULL), "/r/7");
    assert_string_equal(closed_at("GET /a.php/x/two?id=1&id=8", NULL), "/r/8");
    assert_string_equal(closed_at("GET /a.php/x/all", NULL), "/r");
    assert_string_equal(closed_at("POST /a.php/x/one", NULL), "");
    assert_string_equal(closed_at("POST /a.php/x/one", "DELETE"), "/r/7");
    assert_string_equal(closed_at("POST /a.php/x/one _method=delete", NULL),
                        "/r/7");
}

static void an_override_in_json_needs_a_route_with_a_parameter(void **state)
{
    acl_request_t request;

    (void)state;
    use(OPEN_SITE "deny delete /r to user:u\nroute /plain/{p...} to /r/{p}\n"
                  "route /api/{p...}?!unused to /r/{p}\n");
    request = request_of("POST /plain/1 {\"_method\":\"DELETE\"}");
    request.content_type = "application/json";
    assert_string_equal(told(&request), "execute /r/1");
    request.path = "/api/1";
    assert_string_equal(told(&request), "no delete /r/1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(rows_of_an_array_stay_together),
        FIXTURE_TEST(json_is_walked_like_an_array),
        FIXTURE_TEST(values_take_parts_and_tidy),
        FIXTURE_TEST(words_absence_and_several_targets),
        FIXTURE_TEST(below_and_links_are_followed),
        FIXTURE_TEST(a_mount_closes_what_its_routes_leave),
        FIXTURE_TEST(a_value_that_nearly_fits_counts_too),
        FIXTURE_TEST(every_reading_of_the_parameters_must_pass),
        FIXTURE_TEST(a_refusal_names_the_nearest_route),
        FIXTURE_TEST(only_routes_that_may_fit_are_tried),
        FIXTURE_TEST(the_index_finds_a_word_that_nearly_fits),
        FIXTURE_TEST(a_reading_is_closed_by_any_of_its_actions),
        FIXTURE_TEST(a_reading_is_closed_by_any_of_its_resources),
        FIXTURE_TEST(an_override_in_json_needs_a_route_with_a_parameter),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
