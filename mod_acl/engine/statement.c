#include "engine/statement.h"

#include <stddef.h>
#include <stdlib.h>

#include <apr_strings.h>

#include "util/limits.h"
#include "util/name.h"

/* The text forms come first. */
typedef enum {
    FORM_TEXT,
    FORM_HASH,
    FORM_NAME,
    FORM_FOLDED_NAME,
    FORM_START,
    FORM_END,
    FORM_SWITCH
} form_t;

typedef struct option_t {
    const char *name; /* in a policy */
    char tag;         /* in the store: part of its format */
    form_t form;
    apr_size_t offset;
    acl_kind_t kinds[2]; /* those on which a policy may write it */
} option_t;

#define AT(field) offsetof(acl_statement_t, field)

static const option_t options[] = {
    {"text", 'x', FORM_TEXT, AT(text), {0}},
    {"spelling", 'w', FORM_TEXT, AT(spelling), {0}},
    {"password", 'p', FORM_HASH, AT(secret), {ACL_KIND_USER}},
    {"stamp", 'k', FORM_TEXT, AT(stamp), {0}},
    {"name", 'n', FORM_TEXT, AT(name), {ACL_KIND_USER}},
    {"email", 'e', FORM_TEXT, AT(email), {ACL_KIND_USER}},
    {"type", 't', FORM_NAME, AT(type), {ACL_KIND_RESOURCE}},
    {"status", 's', FORM_NAME, AT(status), {ACL_KIND_RESOURCE}},
    {"inherit", 'i', FORM_SWITCH, AT(inherit), {ACL_KIND_RESOURCE}},
    {"net", 'a', FORM_FOLDED_NAME, AT(net), {ACL_KIND_USER, ACL_KIND_GRANT}},
    {"mfa", 'm', FORM_SWITCH, AT(mfa), {ACL_KIND_GRANT}},
    {"from", 'f', FORM_START, AT(from), {ACL_KIND_USER, ACL_KIND_GRANT}},
    {"until", 'u', FORM_END, AT(until), {ACL_KIND_USER, ACL_KIND_GRANT}},
    {"manual-from", 'F', FORM_START, AT(manual_from), {ACL_KIND_GRANT}},
    {"manual-until", 'U', FORM_END, AT(manual_until), {ACL_KIND_GRANT}},
    {"closed", 'z', FORM_END, AT(closed), {0}},
    {"corrected", 'c', FORM_SWITCH, AT(corrected), {0}},
    {"disabled", 'd', FORM_SWITCH, AT(disabled), {ACL_KIND_USER}},
    {"shared", 'h', FORM_SWITCH, AT(shared), {ACL_KIND_USER}},
    {"locked", 'l', FORM_SWITCH, AT(locked), {ACL_KIND_USER}},
    {"content-gone", 'G', FORM_SWITCH, AT(content_gone), {0}},
};

static const apr_size_t strings[] = {
    AT(source),   AT(about),  AT(other), AT(role),   AT(text),
    AT(spelling), AT(name),   AT(email), AT(secret), AT(stamp),
    AT(type),     AT(status), AT(net)};

/* An option's value: TEXT for the text forms, else NUMBER. */
typedef struct value_t {
    const char *text;
    apr_int64_t number;
} value_t;

static int is_text(const option_t *option)
{
    return option->form <= FORM_FOLDED_NAME;
}

static value_t get(const acl_statement_t *statement, const option_t *option)
{
    const void *field = (const char *)statement + option->offset;

    if (is_text(option)) {
        return (value_t){*(const char *const *)field, 0};
    }
    if (option->form == FORM_SWITCH) {
        return (value_t){NULL, *(const acl_tristate_t *)field};
    }
    return (value_t){NULL, *(const acl_time_t *)field};
}

static void set(acl_statement_t *statement, const option_t *option,
                value_t value)
{
    void *field = (char *)statement + option->offset;

    if (is_text(option)) {
        *(const char **)field = value.text;
    }
    else if (option->form == FORM_SWITCH) {
        *(acl_tristate_t *)field = (acl_tristate_t)value.number;
    }
    else {
        *(acl_time_t *)field = value.number;
    }
}

static int is_given(value_t value)
{
    return value.text || value.number;
}

static int disagree(value_t left, value_t right)
{
    if (left.text && right.text) {
        return strcmp(left.text, right.text) != 0;
    }
    return left.number && right.number && left.number != right.number;
}

static int is_for(const option_t *option, acl_kind_t kind)
{
    return option->kinds[0] == kind || option->kinds[1] == kind;
}

int acl_kind_is_rule(acl_kind_t kind)
{
    return kind < ACL_KIND_USER;
}

int acl_kind_merges(acl_kind_t kind)
{
    return kind == ACL_KIND_RESOURCE || kind == ACL_KIND_USER
           || kind == ACL_KIND_GROUP;
}

const char *acl_kind_name(acl_kind_t kind)
{
    static const char *const names[] = {
        [ACL_KIND_NETWORK] = "network",
        [ACL_KIND_ROLE] = "role",
        [ACL_KIND_STATUS] = "status",
        [ACL_KIND_TYPE] = "type",
        [ACL_KIND_ALLOW] = "allow",
        [ACL_KIND_MANAGES] = "manages",
        [ACL_KIND_SEES] = "sees",
        [ACL_KIND_ROLE_CHECK] = "role-check",
        [ACL_KIND_SET] = "set",
        [ACL_KIND_ROUTE] = "route",
        [ACL_KIND_MOUNT] = "mount",
        [ACL_KIND_VALUE] = "value",
        [ACL_KIND_HOST] = "host",
        [ACL_KIND_USER] = "user",
        [ACL_KIND_PASSWORD] = "password",
        [ACL_KIND_FACTOR] = "factor",
        [ACL_KIND_GROUP] = "group",
        [ACL_KIND_MEMBER] = "member",
        [ACL_KIND_COLLEAGUE] = "colleague",
        [ACL_KIND_RESOURCE] = "resource",
        [ACL_KIND_LINK] = "link",
        [ACL_KIND_DENY] = "deny",
        [ACL_KIND_GRANT] = "grant",
        [ACL_KIND_DATABASE] = "database",
        [ACL_KIND_LOOKUP] = "lookup",
    };

    return (unsigned)kind < (unsigned)ACL_COUNT(names) ? names[kind] : NULL;
}

acl_statement_t *acl_statement_make(acl_kind_t kind, const char *about,
                                    const char *other, const char *role,
                                    apr_pool_t *pool)
{
    acl_statement_t *statement = apr_pcalloc(pool, sizeof(*statement));

    statement->kind = kind;
    statement->source = ACL_SOURCE_MANUAL;
    statement->about = about;
    statement->other = other ? other : "";
    statement->role = role ? role : "";
    return statement;
}

apr_size_t acl_statement_string_size(const acl_statement_t *statement)
{
    apr_size_t size = 0;

    for (int i = 0; i < ACL_COUNT(strings); i++) {
        const char *const *field =
            (const void *)((const char *)statement + strings[i]);

        size += *field ? strlen(*field) + 1 : 0;
    }
    return size;
}

void acl_statement_move_strings(acl_statement_t *statement, char **space)
{
    for (int i = 0; i < ACL_COUNT(strings); i++) {
        const char **field = (void *)((char *)statement + strings[i]);

        if (*field) {
            char *copy = *space;

            *space = stpcpy(copy, *field) + 1;
            *field = copy;
        }
    }
}

acl_statement_t *acl_statement_copy(const acl_statement_t *statement,
                                    apr_pool_t *pool)
{
    acl_statement_t *copy = apr_pmemdup(pool, statement, sizeof(*copy));
    char *space = apr_palloc(pool, acl_statement_string_size(statement));

    acl_statement_move_strings(copy, &space);
    return copy;
}

static acl_error_t *parse_text(value_t *value, const char *text, int most,
                               apr_pool_t *pool)
{
    const char *fault = acl_text_fault(text);

    if (strlen(text) > (apr_size_t)most) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "the value is longer than %d bytes", most);
    }
    if (fault) {
        return acl_error(pool, ACL_ERR_INVALID, "the value %s", fault);
    }
    value->text = *text ? apr_pstrdup(pool, text) : NULL;
    return NULL;
}

static acl_error_t *parse_value(value_t *value, const option_t *option,
                                const char *text, apr_pool_t *pool)
{
    acl_tristate_t flag = ACL_UNSET;

    switch (option->form) {
    case FORM_TEXT:
        return parse_text(value, text, ACL_MAX_TEXT, pool);
    case FORM_HASH:
        return parse_text(value, text, ACL_MAX_HASH_TEXT, pool);
    case FORM_NAME:
        value->text = apr_pstrdup(pool, text);
        return acl_name_check(option->name, text, pool);
    case FORM_FOLDED_NAME:
        value->text = acl_name_fold(text, pool);
        return acl_name_check(option->name, text, pool);
    case FORM_START:
        return acl_time_parse(&value->number, text, ACL_DAY_START, pool);
    case FORM_END:
        return acl_time_parse(&value->number, text, ACL_DAY_END, pool);
    case FORM_SWITCH:
        break;
    }
    ACL_TRY(acl_word_switch(&flag, text, pool));
    /* mfa=no says nothing, and must not make two equal grants differ. */
    value->number =
        flag == ACL_NO && option->offset == AT(mfa) ? ACL_UNSET : flag;
    return NULL;
}

static acl_error_t *unknown_option(acl_kind_t kind, const char *word,
                                   apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);

    if (!strchr(word, '=')) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected an option as NAME=VALUE, not \"%.100s\"",
                         word);
    }
    for (int i = 0; i < ACL_COUNT(options); i++) {
        if (is_for(&options[i], kind)) {
            acl_array_add(known, options[i].name);
        }
    }
    if (kind == ACL_KIND_RESOURCE) {
        acl_array_add(known, "part-of");
    }
    return acl_name_unknown(
        "option", apr_pstrmemdup(pool, word, strcspn(word, "=")), known, pool);
}

acl_error_t *acl_statement_set_option(acl_statement_t *statement,
                                      const char *word, apr_pool_t *pool)
{
    for (int i = 0; i < ACL_COUNT(options); i++) {
        const option_t *option = &options[i];
        const char *text = is_for(option, statement->kind)
                               ? acl_word_option(word, option->name)
                               : NULL;
        value_t value = {NULL, 0};

        if (!text) {
            continue;
        }
        ACL_TRY(acl_error_wrap(pool, parse_value(&value, option, text, pool),
                               option->name));
        if (disagree(get(statement, option), value)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "%s= is given twice, with different values",
                             option->name);
        }
        if (is_given(value)) {
            set(statement, option, value);
        }
        return NULL;
    }
    return unknown_option(statement->kind, word, pool);
}

static const char *print_value(const option_t *option, value_t value,
                               apr_pool_t *pool)
{
    if (is_text(option)) {
        return value.text;
    }
    if (option->form == FORM_SWITCH) {
        return value.number == ACL_YES ? "yes" : "no";
    }
    return acl_time_print(value.number, pool);
}

const char *acl_statement_print_options(const acl_statement_t *statement,
                                        apr_pool_t *pool)
{
    apr_array_header_t *words = acl_array_make(pool);

    for (int i = 0; i < ACL_COUNT(options); i++) {
        value_t value = get(statement, &options[i]);

        if (is_for(&options[i], statement->kind) && is_given(value)) {
            acl_array_add(words,
                          apr_pstrcat(pool, options[i].name, "=",
                                      print_value(&options[i], value, pool),
                                      NULL));
        }
    }
    return acl_words_join(words, 0, pool);
}

/* One option a line: its tag, then its value. No value holds a line break. */
const char *acl_statement_encode(const acl_statement_t *statement,
                                 apr_pool_t *pool)
{
    const char *encoded = "";

    for (int i = 0; i < ACL_COUNT(options); i++) {
        value_t value = get(statement, &options[i]);
        const char tag[] = {options[i].tag, '\0'};

        if (is_given(value)) {
            encoded = apr_pstrcat(
                pool, encoded, tag,
                value.text ? value.text : apr_off_t_toa(pool, value.number),
                "\n", NULL);
        }
    }
    return encoded;
}

acl_error_t *acl_statement_decode(acl_statement_t *statement,
                                  const char *encoded, apr_pool_t *pool)
{
    const option_t *option = options;
    const char *end;

    for (; *encoded; encoded = end + 1, option++) {
        char *digits_end = NULL;
        value_t value = {NULL, 0};

        while (option < options + ACL_COUNT(options)
               && option->tag != *encoded) {
            option++;
        }
        end = strchr(encoded, '\n');
        if (!end || option == options + ACL_COUNT(options)) {
            break;
        }
        if (is_text(option)) {
            value.text = apr_pstrmemdup(pool, encoded + 1,
                                        (apr_size_t)(end - encoded - 1));
        }
        else {
            value.number = strtoll(encoded + 1, &digits_end, 10);
            if (digits_end != end || value.number == 0) {
                break;
            }
        }
        set(statement, option, value);
    }
    if (*encoded) {
        return acl_error_damage(pool, NULL,
                                "a statement's options cannot be read");
    }
    return NULL;
}

int acl_statement_options_equal(const acl_statement_t *left,
                                const acl_statement_t *right)
{
    for (int i = 0; i < ACL_COUNT(options); i++) {
        value_t one = get(left, &options[i]);
        value_t other = get(right, &options[i]);

        if (is_given(one) != is_given(other) || disagree(one, other)) {
            return 0;
        }
    }
    return 1;
}

int acl_statement_compare(const acl_statement_t *left,
                          const acl_statement_t *right)
{
    int order = strcmp(left->about, right->about);

    if (order == 0) {
        order = (int)left->kind - (int)right->kind;
    }
    return order ? order : strcmp(left->other, right->other);
}

const char *acl_statement_fault(const acl_statement_t *statement)
{
    for (int i = 0; i < ACL_COUNT(options); i++) {
        const char *text = get(statement, &options[i]).text;

        if (text && acl_text_fault(text)) {
            return acl_text_fault(text);
        }
    }
    return NULL;
}

const char *acl_statement_merge(acl_statement_t *into,
                                const acl_statement_t *from)
{
    const char *conflict = NULL;

    for (int i = 0; i < ACL_COUNT(options); i++) {
        const option_t *option = &options[i];

        if (!is_given(get(into, option))) {
            set(into, option, get(from, option));
        }
        else if (option->offset != AT(secret) && option->offset != AT(spelling)
                 && disagree(get(into, option), get(from, option))) {
            conflict = option->name;
        }
    }
    return conflict;
}

const char *acl_statement_where(const acl_statement_t *statement,
                                apr_pool_t *pool)
{
    const char *place =
        statement->line
            ? apr_psprintf(pool, "%s:%d", statement->source, statement->line)
            : statement->source;

    return statement->looked_up
               ? apr_pstrcat(pool, "looked up by ", place, NULL)
               : place;
}

acl_time_t acl_grant_start(const acl_statement_t *grant)
{
    return grant->manual_from ? grant->manual_from : grant->from;
}

acl_time_t acl_grant_end(const acl_statement_t *grant)
{
    acl_time_t end = grant->manual_until || grant->manual_from
                         ? grant->manual_until
                         : grant->until;

    return grant->closed && (!end || grant->closed < end) ? grant->closed : end;
}

int acl_grant_has_ended(const acl_statement_t *grant, acl_time_t now)
{
    acl_time_t end = acl_grant_end(grant);

    return end && (end <= now || end <= acl_grant_start(grant));
}
