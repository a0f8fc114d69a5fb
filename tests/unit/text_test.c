/* Decoding files as people save them. */
#include "support/fixture.h"

#include "policy/text.h"
#include "util/limits.h"

#define decodes(bytes, wanted) check_decoding(bytes, sizeof(bytes) - 1, wanted)
#define refuses(bytes, message) check_refusal(bytes, sizeof(bytes) - 1, message)

static void check_decoding(const char *bytes, size_t size, const char *wanted)
{
    char *text;

    assert_ok(acl_text_decode(&text, bytes, size, NULL, "f", fixture_pool));
    assert_string_equal(text, wanted);
}

static void check_refusal(const char *bytes, size_t size, const char *message)
{
    char *text;

    assert_fails(acl_text_decode(&text, bytes, size, NULL, "f", fixture_pool),
                 ACL_ERR_INVALID, message);
}

static void evens_out_line_ends(void **state)
{
    (void)state;
    decodes("", "");
    decodes("a\r\nb\rc\n\nd", "a\nb\nc\n\nd");
    decodes("a\r\n\x1a", "a\n");
}

static void drops_byte_order_marks(void **state)
{
    (void)state;
    decodes("\ufeffa\n", "a\n");
    decodes("\ufeff\ufeffa\n\ufeffb", "a\nb");
    decodes("\ufeff", "");
}

static void reads_utf16_and_utf32(void **state)
{
    (void)state;
    decodes("\xff\xfex\0\xe9\0\r\0\n\0", "xé\n");
    decodes("\xfe\xff\0x\0\xe9\0\n", "xé\n");
    decodes("x\0y\0\xe9\0", "xyé");
    decodes("\0x\0y\0\xe9", "xyé");
    decodes("\xff\xfe\x3d\xd8\x00\xde\x2d\x4e", "\U0001F600\u4e2d");
    decodes("\xff\xfe\0\0x\0\0\0", "x");
}

static void refuses_what_it_would_have_to_guess(void **state)
{
    (void)state;
    refuses("one\r\ncaf\xe9\n", "f:2: the byte 0xE9 is not UTF-8");
    refuses("caf\xe9", "legacy code page");
    refuses("a line\nand a \0 in the next", "f:2: the line holds a NUL");
    refuses("\xff\xfex\0\n\0y", "f:2: the file was read as UTF-16LE");
    refuses("\xff\xfe\x3d\xd8x\0", "f:1: the file was read as UTF-16LE");
    refuses("PK\3\4....", "office document");
}

static void bounds_a_line(void **state)
{
    char *bytes = apr_palloc(fixture_pool, ACL_MAX_LINE + 2);
    char *text;

    (void)state;
    memset(bytes, 'x', ACL_MAX_LINE + 2);
    bytes[0] = '\n';
    assert_ok(acl_text_decode(&text, bytes, ACL_MAX_LINE + 1, NULL, "f",
                              fixture_pool));
    assert_fails(acl_text_decode(&text, bytes, ACL_MAX_LINE + 2, NULL, "f",
                                 fixture_pool),
                 ACL_ERR_LIMIT, "f:2: the line is longer than 16 MiB");
}

static void names_a_file_that_cannot_be_read(void **state)
{
    char *text;

    (void)state;
    assert_fails(acl_text_read(&text, "/", NULL, fixture_pool), ACL_ERR_SYSTEM,
                 "cannot read /: Is a directory");
    assert_fails(acl_text_read(&text, "/no/such", NULL, fixture_pool),
                 ACL_ERR_SYSTEM, "cannot read /no/such: No such file");
}

static void trims_pasted_blanks(void **state)
{
    char text[] = "\u00a0 \ta\u00a0b \u202f";

    (void)state;
    assert_string_equal(acl_text_trim(text), "a\u00a0b");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(evens_out_line_ends),
        FIXTURE_TEST(drops_byte_order_marks),
        FIXTURE_TEST(reads_utf16_and_utf32),
        FIXTURE_TEST(refuses_what_it_would_have_to_guess),
        FIXTURE_TEST(bounds_a_line),
        FIXTURE_TEST(names_a_file_that_cannot_be_read),
        FIXTURE_TEST(trims_pasted_blanks),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
