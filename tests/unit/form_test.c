/* Reading bodies and plain parameters. tests/routes/php.t holds the same
 * readers against PHP itself. */
#include "support/fixture.h"

#include <apr_strings.h>

#include "engine/form/form.h"
#include "util/limits.h"
#include "util/urlencoded.h"

#define MULTIPART "multipart/form-data; boundary=B"
#define HEAD(disposition)                                                      \
    "--B\r\nContent-Disposition: form-data; " disposition "\r\n\r\n"
#define ID(value) HEAD("name=\"a.b\"") value "\r\n"
#define END "--B--\r\n"

static const acl_rules_t *rules;

static int setup(void **state)
{
    acl_view_t *view;
    int failed = fixture_setup(state);

    assert_ok(acl_store_view(&view, fixture_store("route /s?a_b={x} to /{x}\n"),
                             fixture_pool));
    assert_ok(acl_view_rules(&rules, view, fixture_pool));
    return failed;
}

/* The values of a_b joined by "|", or the fault. */
static const char *finish(acl_form_t *form)
{
    acl_form_content_t content;
    const acl_field_t *field;
    acl_error_t *error;

    acl_form_finish(form);
    error = acl_form_content(&content, form, fixture_pool);
    if (error) {
        return error->message;
    }
    field = acl_fields_get(content.fields, "a_b");
    if (!field || field->fault) {
        return field ? field->fault : "absent";
    }
    return apr_array_pstrcat(fixture_pool, field->values, '|');
}

/* What BODY gives, which must not depend on how it is cut into chunks. */
static const char *read_body(const char *type, const char *body)
{
    static const apr_size_t sizes[] = {1, 2, 3, 7, 1 << 20};
    apr_size_t length = strlen(body);
    const char *first = NULL;

    for (int i = 0; i < ACL_COUNT(sizes); i++) {
        acl_form_t *form = acl_form_make(rules, type, fixture_pool);
        const char *result;

        for (apr_size_t at = 0; at < length; at += sizes[i]) {
            acl_form_feed(form, body + at,
                          length - at < sizes[i] ? length - at : sizes[i]);
        }
        result = finish(form);
        first = first ? first : result;
        assert_string_equal(result, first);
    }
    return first;
}

static void assert_fault(const char *type, const char *body, const char *fault)
{
    if (!strstr(read_body(type, body), fault)) {
        fail_msg("%.200s: %s", body, read_body(type, body));
    }
}

/* BEFORE, then COUNT times FILL, then AFTER. */
static const char *padded(const char *before, char fill, apr_size_t count,
                          const char *after)
{
    char *middle = memset(apr_pcalloc(fixture_pool, count + 1), fill, count);

    return apr_pstrcat(fixture_pool, before, middle, after, NULL);
}

static void urlencoded_bodies_are_decoded(void **state)
{
    static const char *const cases[][2] = {
        {"x=1&a.b=%41+%2b&y", "A +"},
        {"a+b=1&%61[b=2", "1|2"},
        {"a_b=%4&a_b=%%41%", "%4|%A%"},
        {"a_b=x=y;z", "x=y;z"},
        {"a_b%00z=1", "1"},
        {"a_b+=1&[a_b=2", "absent"},
        {"", "absent"},
    };

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        assert_string_equal(read_body(ACL_FORM_URLENCODED, cases[i][0]),
                            cases[i][1]);
    }
}

static void padding_hides_no_parameter(void **state)
{
    const char *type = ACL_FORM_URLENCODED;

    (void)state;
    assert_string_equal(read_body(type, padded("", '+', 9000, "a_b=1")), "1");
    assert_string_equal(read_body(type, padded("a_b[", 'x', 9000, "]=1")), "1");
    assert_string_equal(read_body(type, padded("x=", 'x', 99000, "&a_b=1")),
                        "1");
    assert_string_equal(read_body(type, padded("", '&', 999, "a_b=1")), "1");
    assert_fault(type, padded("", '&', 1000, "a_b=1"), "may drop");
    assert_fault(type, padded("a_b=", 'x', ACL_MAX_FORM_VALUES, ""),
                 "too long");
    assert_fault(type, padded("a_b=", 'x', ACL_MAX_FORM_VALUES - 1, "&a_b"),
                 "too long");
}

static void multipart_bodies_are_decoded(void **state)
{
    static const char *const cases[][2] = {
        {ID("%41+") ID("") END, "%41+|"},
        {"preamble\r\n" ID("1") "--B--", "1"},
        {"--B\ncontent-disposition:form-data;NAME=a_b\nX: y\n\n1\n--B--\n",
         "1"},
        {HEAD("name=f; filename=\"a;name=a_b\\\"\"") "\r\n--\r\n" ID("1") END,
         "1"},
        {END, "absent"},
    };

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        assert_string_equal(read_body(MULTIPART, cases[i][0]), cases[i][1]);
    }
    assert_string_equal(
        read_body("multipart/form-data; x=y; Boundary=\"B\"", ID("1") END),
        "1");
}

static void doubtful_multipart_bodies_are_refused(void **state)
{
    static const char *const cases[][2] = {
        {ID("1"), "ends before"},
        {ID("1") END ID("2"), "goes on"},
        {ID("1") "--B \r\n", "followed by other text"},
        {ID("x--B") END, "within a part"},
        {HEAD("name=a_b") END, "within a part"},
        {HEAD("name=a_b; filename=\"\"") "\r\n" END, "uploaded file"},
        {HEAD("name=x; name=a_b") "\r\n" END, "clear name"},
        {HEAD("name='a_b'") "\r\n" END, "clear name"},
        {HEAD("name=\"a_b\"x") "\r\n" END, "clear name"},
        {HEAD("filename=x") "\r\n" END, "clear name"},
        {HEAD("name=x; y='") "\r\n" END, "open quote"},
        {HEAD("name=x\r\n ; name=a_b") "\r\n" END, "folded"},
        {HEAD("name=x\r\nContent-Disposition: name=a_b") "\r\n" END, "two"},
        {"--B\r\n\r\n1\r\n" END, "no Content-Disposition"},
    };

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        assert_fault(MULTIPART, cases[i][0], cases[i][1]);
    }
    assert_fault(MULTIPART, padded("--B\r\nX: ", 'x', 5000, "\r\n"),
                 "too long");
    assert_fault("multipart/form-data", END, "boundary");
    assert_fault("multipart/form-data; xboundary=B", END, "boundary");
    assert_fault("multipart/form-data; BOUNDARY=A; boundary=B", END,
                 "boundary");
    assert_fault(MULTIPART "; boundary=C", END, "boundary");
    assert_fault(ACL_FORM_URLENCODED "\t", "a_b=1", "Content-Type");
}

static void a_large_file_is_skipped(void **state)
{
    const char *head = HEAD("name=f; filename=f");
    const char *chunk = padded("\r\n--", '-', 65000, "");
    const char *tail = "\r\n" ID("1") END;
    acl_form_t *form = acl_form_make(rules, MULTIPART, fixture_pool);
    acl_form_content_t content;

    (void)state;
    assert_true(acl_form_feed(form, head, strlen(head)));
    for (int i = 0; i < 200; i++) {
        assert_true(acl_form_feed(form, chunk, strlen(chunk)));
    }
    assert_true(acl_form_feed(form, tail, strlen(tail)));
    assert_fails(acl_form_content(&content, form, fixture_pool),
                 ACL_ERR_INVALID, "not read to its end");
    assert_string_equal(finish(form), "1");
}

static acl_error_t *parse(apr_table_t **params, const char *text)
{
    return acl_params_parse(params, text, strlen(text), fixture_pool);
}

static void plain_parameters_keep_their_names(void **state)
{
    apr_table_t *params;

    (void)state;
    assert_ok(parse(&params, "a.b=x+%26%2500&&bare&c=%"));
    assert_string_equal(apr_table_get(params, "a.b"), "x &%00");
    assert_string_equal(apr_table_get(params, "bare"), "");
    assert_string_equal(apr_table_get(params, "c"), "%");
    assert_fails(parse(&params, "a=1&%61=2"), ACL_ERR_INVALID, "twice");
    assert_fails(parse(&params, "a=%00"), ACL_ERR_INVALID, "NUL");
    assert_ok(acl_params_parse(&params, NULL, 0, fixture_pool));
    assert_true(apr_is_empty_table(params));
}

#define FORM_TEST(test)                                                        \
    cmocka_unit_test_setup_teardown(test, setup, fixture_teardown)

int main(void)
{
    const struct CMUnitTest tests[] = {
        FORM_TEST(urlencoded_bodies_are_decoded),
        FORM_TEST(padding_hides_no_parameter),
        FORM_TEST(multipart_bodies_are_decoded),
        FORM_TEST(doubtful_multipart_bodies_are_refused),
        FORM_TEST(a_large_file_is_skipped),
        FORM_TEST(plain_parameters_keep_their_names),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
