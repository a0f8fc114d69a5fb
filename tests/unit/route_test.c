/* Routes: their syntax, their warnings, and where they take a request. */
#include "support/routes.h"

#include "engine/route/route_analysis.h"

static void malformed_routes_name_their_fault(void **state)
{
    static const char *const cases[][2] = {
        {"/a from /b", "expected: route"},
        {"GET /a to", "expected: route"},
        {"a to /b", "must start with a slash"},
        {"G3T /a to /b", "list of methods"},
        {"/a to b", "must start with a slash"},
        {"/a/../b to /b", "\"..\""},
        {"/a%2Fb to /b", "%2F"},
        {"/{x}.png to /b", "whole segment"},
        {"/{x to /b", "whole segment"},
        {"/{} to /b", "placeholder's name"},
        {"/{x}/{x} to /b", "twice"},
        {"/{x...}/{y...} to /b", "only one"},
        {"/{x:itn} to /b", "\"int\""},
        {"/{x:list} to /b", "only a parameter"},
        {"/{x:sep=ab} to /b", "one punctuation mark"},
        {"/{x:int:sep=.} to /b", "several segments"},
        {"/{id} to /{di}", "\"id\""},
        {"/{x} to /{x", "pair up"},
        {"/a?x={x...} to /b", ":sep=/"},
        {"/a?x[]={x} to /b", ":list"},
        {"/a?x.y=1&x_y=2 to /b", "twice"},
        {"/a?x=1&edit to /b", "needs a value"},
        {"/a?x=%00 to /b", "NUL"},
        {"/a?x={x:query:body} to /b", "both"},
        {"/a?x={x:key} to /b", ":in="},
        {"/a?x={x:default=..} to /b", "\"..\""},
        {"/a to /b acton=view", "\"action\""},
        {"/a to /b action=view action=edit", "twice"},
    };

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        apr_array_header_t *words;
        acl_route_t *route;

        assert_ok(acl_words_split(&words, cases[i][0], fixture_pool));
        assert_fails(
            acl_route_parse(&route, words, acl_array_make(fixture_pool),
                            acl_values_make(fixture_pool), fixture_pool),
            ACL_ERR_INVALID, cases[i][1]);
    }
}

static void methods_ask_for_their_actions(void **state)
{
    (void)state;
    use("grant viewer / to user:u\nresource /old/9\nresource /old/10\n"
        "resource /x part-of=/old/linked\n");
    assert_answer("HEAD /a", "view /a");
    assert_answer("COPY /a", "view /a");
    assert_answer("POST /a", "no execute /a");
    assert_answer("MOVE /a", "no delete /a");
    assert_answer("MKCOL /a", "no create /a");
    assert_answer("LOCK /a", "no edit /a");
    assert_answer("PUT /old", "no edit /old");
    assert_answer("PUT /old/10", "no edit /old/10");
    assert_answer("PUT /old/linked", "no edit /old/linked");
    assert_answer("PUT /old/1", "no create /old/1");
    assert_refused("get /a", "not known");
    assert_refused("TRACE /a", "not known");
}

static void put_goes_by_what_exists(void **state)
{
    acl_request_t request = {.method = "PUT", .path = "/a", .exists = ACL_NO};

    (void)state;
    use(OPEN_SITE "resource /a\nroute /api/{x} to /{x}\n");
    assert_string_equal(told(&request), "create /a");
    request.path = "/api/a";
    assert_string_equal(told(&request), "edit /a");
    request.path = "/b";
    request.exists = ACL_YES;
    assert_string_equal(told(&request), "edit /b");
}

static void a_given_action_replaces_or_adds(void **state)
{
    acl_request_t request = {.method = "POST", .path = "/x", .action = "view"};

    (void)state;
    use("grant viewer / to user:u\n"
        "route DELETE,REPORT /named to /r action=view\n"
        "route REPORT /bare to /r\n"
        "route GET /get to /r action=edit\n"
        "route /any to /r action=view\n");
    assert_answer("POST /any", "view /r");
    assert_answer("DELETE /any", "no delete /r");
    assert_answer("DELETE /named", "view /r");
    assert_answer("REPORT /named", "view /r");
    assert_answer("HEAD /get", "no edit /r");
    assert_refused("REPORT /any", "not known");
    assert_refused("REPORT /bare", "not known");
    assert_refused("GET /named", "none fits");
    assert_string_equal(told(&request), "view /x");
    request.method = "PATCH";
    assert_string_equal(told(&request), "no edit /x");
    request = (acl_request_t){.method = "GET", .path = "/any", .action = "pay"};
    assert_string_equal(told(&request), "no pay /r");
}

static void paths_are_captured(void **state)
{
    (void)state;
    use(OPEN_SITE "deny view /v/9 to user:u\n"
                  "route /v/{id:int}?edit to /r/{id} action=edit\n"
                  "route /v/{id:int} to /r/row-{id}\n"
                  "route /caf%C3%A9/{a:lower}/{rest...} to /r/{a}/{rest}\n");
    assert_answer("GET /v/007", "view /r/row-7");
    assert_answer("GET /v/000", "view /r/row-0");
    assert_answer("GET /v/7?edit&x", "edit /r/7");
    assert_answer("GET /v/7?x&edit", "view /r/row-7");
    assert_answer("GET /v/9", "no view /v/9");
    assert_answer("GET /v", "view /v");
    assert_answer("GET /vv/x", "view /vv/x");
    assert_answer("GET /caf\xc3\xa9/AB", "view /r/ab");
    assert_answer("GET /caf\xc3\xa9/AB/C/d", "view /r/ab/C/d");
    assert_refused("GET /v/7?%65dit", "percent-encoded");
    assert_refused("GET /v/7x", "none fits");
    assert_refused("GET /v/7/x", "none fits");
}

static void ambiguous_parameters_try_no_later_route(void **state)
{
    (void)state;
    use(OPEN_SITE "route /s?do=all&id={i:list} to /all\n"
                  "route /s?id={i} to /r/{i}\nroute /s to /rest\n");
    assert_answer("GET /s?id=a+b&id=a%20b", "view /r/a b");
    assert_answer("POST /s?id=a id=a", "execute /r/a");
    assert_answer("GET /s?ID=a", "view /rest");
    assert_answer("GET /s?id=%2541", "view /r/%41");
    assert_refused("GET /s?id=a&+id=b", "two different");
    assert_refused("POST /s?id=a id=b", "two different");
    assert_refused("GET /s?do=all&do=x&id=a", "two different");
    assert_refused("GET /s?id[]=a", "array");
    assert_refused("GET /s?id", "empty");
    assert_refused("GET /s?id=..", "\"..\"");
    assert_refused("GET /s?id=+a", "blank");
    assert_refused("GET /s?id=a%2Fb", "slash");
    assert_refused("GET /s?id=a%00b", "control");
    assert_refused("GET /s?id=a%0A", "control");
}

static void parameters_must_be_where_they_are_read(void **state)
{
    (void)state;
    use(OPEN_SITE "route /q?id={i:query} to /r/{i}\n"
                  "route /b?id={i:body} to /r/{i}\n"
                  "route /s?id={i} to /r/{i}\n");
    assert_answer("POST /q?id=1 id=1", "execute /r/1");
    assert_answer("POST /b id=1", "execute /r/1");
    assert_answer("PATCH /s?id=1 id=1", "edit /r/1");
    assert_refused("POST /q id=1", "in the query");
    assert_refused("POST /b?id=1 x=1", "in the body");
    assert_refused("GET /b?id=1 id=1", "in the body");
    assert_refused("GET /s id=1", "in the query");
    assert_refused("PATCH /s?id=1 id=2", "two different");
}

static void every_item_of_a_list_must_pass(void **state)
{
    char commas[2004] = "";

    (void)state;
    use(OPEN_SITE "resource /r/3 inherit=no\n"
                  "route /s?ids={i:int:list=,} to /r/{i}\n"
                  "route /s to /rest\n"
                  "route /o?ids={i:list:optional} to /r/{i}\n");
    assert_answer("GET /s?ids[]=1&ids[a]=2&ids=4,5", "view /r/1");
    assert_answer("GET /s?ids=1,03", "no view /r/3");
    assert_answer("GET /s?ids=3&ids=1", "no view /r/3");
    assert_answer("POST /s?ids[]=1 ids[]=3", "no view /r/3");
    assert_answer("GET /s", "view /rest");
    assert_answer("GET /o", "view /r");
    assert_answer("GET /o?ids[]=&ids[]=3", "no view /r/3");
    assert_refused("GET /s?ids=3,x", "different kinds");
    assert_refused("GET /s?ids=1,,2", "empty");
    assert_refused("GET /s?ids[][]=1", "nested");
    for (apr_size_t i = 0; i < 2001; i++) {
        commas[i] = i % 2 ? ',' : '1';
    }
    assert_refused(apr_pstrcat(fixture_pool, "GET /s?ids=", commas, NULL),
                   "too many");
}

static void ids_with_separators_become_paths(void **state)
{
    static const char *const tidied[] = {"a;b",  "a:_b",      "a.:b",    "a__b",
                                         "a+b",  "%C3%A9",    "a%C2%AD", "a*",
                                         "a:b-", "a%E2%84%AA"};

    (void)state;
    use(OPEN_SITE "route /w?id={i:default=start:slug:sep=:} to /wiki/{i}\n"
                  "route /f?p={p:sep=/} to /files/{p}\n");
    assert_answer("GET /w?id=NS:Sub:my_page-1.2",
                  "view /wiki/ns/sub/my_page-1.2");
    assert_answer("GET /w", "view /wiki/start");
    assert_answer("GET /w?id=", "view /wiki/start");
    assert_answer("GET /f?p=a/b%2Fc", "view /files/a/b/c");
    assert_refused("GET /f?p=a/../b", "\"..\"");
    assert_refused("GET /f?p=/etc", "empty");
    assert_refused("GET /w?id=a::b", "empty");
    assert_refused("GET /w?id=a:", "empty");
    assert_refused("GET /w?id=a/b", "slash");
    for (int i = 0; i < ACL_COUNT(tidied); i++) {
        assert_refused(apr_pstrcat(fixture_pool, "GET /w?id=", tidied[i], NULL),
                       "plain id");
    }
}

static void optional_parameters_leave_no_gap(void **state)
{
    (void)state;
    use(OPEN_SITE "route /s?a={a:optional}&b={b:optional} to /r/{a}/{b}\n");
    assert_answer("GET /s", "view /r");
    assert_answer("GET /s?a=1&b=", "view /r/1");
    assert_answer("GET /s?a=1&b=2", "view /r/1/2");
    assert_refused("GET /s?b=2", "absent");
    assert_refused("GET /s?a=&a=1", "two different");
}

static void choices_and_others_select_routes(void **state)
{
    (void)state;
    use(OPEN_SITE "route /s?do={d:key:lower:in=save,undo} to /change\n"
                  "route /s?new&id={i} to /new others=none\n"
                  "route /s to /plain others=utm.source\n"
                  "route /s to /rest\n");
    assert_answer("GET /s?do=SAVE", "view /change");
    assert_answer("POST /s?do=undo do[undo]=Go", "execute /change");
    assert_answer("GET /s?do[]=save", "view /rest");
    assert_answer("GET /s?new&id=1", "view /new");
    assert_answer("GET /s?new&id=1&new", "view /rest");
    assert_answer("POST /s?utm_source=a/b& utm_source=c", "execute /plain");
    assert_answer("GET /s?utm_source=a&p", "view /rest");
    assert_answer("POST /s p=1", "execute /rest");
    assert_refused("GET /s?do[save]&do[undo]", "two different");
}

static void overrides_must_pass_too(void **state)
{
    apr_array_header_t *overrides = acl_array_make(fixture_pool);
    acl_request_t request = {
        .method = "GET", .path = "/plain", .overrides = overrides};

    (void)state;
    use("grant editor / to user:u\n"
        "route POST /own?_method=hide to /r action=edit\n"
        "route /api/{x} to /r/{x}\n");
    assert_answer("POST /api/1 _method=patch", "execute /r/1");
    assert_answer("POST /api/1 _method=", "execute /r/1");
    assert_answer("POST /api/1 _method=delete", "no delete /r/1");
    assert_answer("GET /api/1?.method=DELETE", "no delete /r/1");
    assert_answer("DELETE /api/1?_method=GET", "no delete /r/1");
    assert_answer("POST /own _method=hide", "edit /r");
    assert_refused("POST /api/1?_method=PUT _method=DELETE", "two different");
    assert_refused("POST /api/1 _method=BREW", "not known");
    acl_array_add(overrides, "PATCH");
    assert_string_equal(told(&request), "view /plain");
    acl_array_add(overrides, "Delete");
    assert_string_equal(told(&request), "no delete /plain");
}

static void bodies_are_asked_for_only_where_they_matter(void **state)
{
    acl_request_t request = {.method = "POST",
                             .path = "/s",
                             .query = "id=1",
                             .content_type = "Multipart/Form-Data; boundary=x"};

    (void)state;
    use(OPEN_SITE "route /s?id={i} to /r/{i}\nroute /f/{x} to /r/{x}\n");
    assert_true(outcome_of(&request).needs_body);
    assert_false(outcome_of(&request).allowed);
    request.path = "/f/1";
    assert_true(acl_request_needs_body(evaluator->rules, &request));
    request.method = "PUT";
    assert_false(acl_request_needs_body(evaluator->rules, &request));
    request.method = "POST";
    request.path = "/other";
    assert_true(outcome_of(&request).allowed);
    request.path = "/s";
    request.content_type = "image/png";
    assert_true(outcome_of(&request).allowed);
    request.content_type = "application/json";
    assert_true(outcome_of(&request).needs_body);
}

static void a_body_read_under_other_routes_is_refused(void **state)
{
    acl_request_t request;

    (void)state;
    use(OPEN_SITE "route /s?old={i} to /r/{i}\n");
    request = request_of("POST /s?id=1 id=2");
    use(OPEN_SITE "route /s?id={i} to /r/{i}\n");
    assert_non_null(strstr(told(&request), "routes changed"));
}

static void a_moved_view_is_judged_by_its_new_routes(void **state)
{
    acl_store_t *store;

    (void)state;
    assert_ok(acl_store_open(&store, fixture_store_file(), NULL, fixture_pool));
    assert_ok(fixture_apply(store, "a", OPEN_SITE "route /s to /old\n"));
    judge_by(store);
    acl_store_release(evaluator->view);
    assert_ok(fixture_apply(store, "a", OPEN_SITE "route /s to /new\n"));
    assert_answer("GET /s", "view /new");
}

static const char *fault_of(int position)
{
    return acl_route_fault(evaluator->rules,
                           acl_array_at(evaluator->rules->routes, position),
                           fixture_pool);
}

static void hidden_routes_are_found(void **state)
{
    static const struct {
        const char *first;
        const char *second;
        int is_hidden;
    } cases[] = {
        {"/a/{x}", "/a/{y:int}?edit", 1},
        {"/a/{x...}", "GET /a/b/{c}", 1},
        {"GET /a?x={x}", "HEAD /a?x=1&y={y}", 1},
        {"/a?x={x:optional}", "/a", 1},
        {"/a/{x:int}", "/a/{y}", 0},
        {"/a/{x:int}", "/a/new", 0},
        {"/a/{x}", "/a/{y...}", 0},
        {"GET /a", "/a", 0},
        {"/a?edit", "/a?delete", 0},
        {"/a?x={x}", "/a", 0},
        {"/a?x={x:optional:in=b}", "/a", 0},
    };

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        use(apr_psprintf(fixture_pool, "route %s to /r\nroute %s to /r\n",
                         cases[i].first, cases[i].second));
        assert_null(fault_of(0));
        assert_int_equal(fault_of(1) != NULL, cases[i].is_hidden);
    }
    use("route REPORT /a to /r\n");
    assert_non_null(fault_of(0));
}

static void routes_tell_what_they_concern(void **state)
{
    const acl_route_t *route;

    (void)state;
    use("route /a/b/{x} to /a/c/d-{x}\n");
    route = acl_array_at(evaluator->rules->routes, 0);
    assert_true(acl_route_leads_out(route, "/a/b"));
    assert_false(acl_route_leads_out(route, "/a"));
    assert_false(acl_route_leads_out(route, "/z"));
    assert_false(acl_routes_concern(evaluator->rules, "/a/b"));
    assert_true(acl_routes_concern_tree(evaluator->rules, "/a"));
    assert_false(acl_routes_concern_tree(evaluator->rules, "/a/c"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(malformed_routes_name_their_fault),
        FIXTURE_TEST(methods_ask_for_their_actions),
        FIXTURE_TEST(put_goes_by_what_exists),
        FIXTURE_TEST(a_given_action_replaces_or_adds),
        FIXTURE_TEST(paths_are_captured),
        FIXTURE_TEST(ambiguous_parameters_try_no_later_route),
        FIXTURE_TEST(parameters_must_be_where_they_are_read),
        FIXTURE_TEST(every_item_of_a_list_must_pass),
        FIXTURE_TEST(ids_with_separators_become_paths),
        FIXTURE_TEST(optional_parameters_leave_no_gap),
        FIXTURE_TEST(choices_and_others_select_routes),
        FIXTURE_TEST(overrides_must_pass_too),
        FIXTURE_TEST(bodies_are_asked_for_only_where_they_matter),
        FIXTURE_TEST(a_body_read_under_other_routes_is_refused),
        FIXTURE_TEST(a_moved_view_is_judged_by_its_new_routes),
        FIXTURE_TEST(hidden_routes_are_found),
        FIXTURE_TEST(routes_tell_what_they_concern),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
