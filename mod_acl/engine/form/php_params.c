#include "engine/form/php_params.h"

#include <apr_hash.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/limits.h"
#include "util/urlencoded.h"

/* A parameter's name while it is being read. PHP drops leading blanks and all
 * after a NUL, and turns blanks and dots into "_". The first "[" starts an
 * array's index if a "]" follows anywhere, and otherwise becomes "_" too. */
typedef struct name_t {
    char key[ACL_MAX_NAME + 2];
    apr_size_t length; /* stops at ACL_MAX_NAME + 1, which is too long */
    char indexes[ACL_MAX_NAME + 2]; /* all from the first "[" on, likewise */
    apr_size_t indexes_length;
    apr_size_t bracket;
    int has_bracket;
    int is_array;
    int is_nested;
    int has_ended;
} name_t;

struct acl_fields_t {
    apr_hash_t *by_key;       /* acl_field_t * */
    apr_array_header_t *keys; /* those that came, and were looked for */
    const char *separators;
    int keeps_all;
    apr_int64_t count;
    apr_int64_t position; /* like `count`, but empty parameters count too */
    char *space;          /* for the values that are still to come */
    apr_size_t room;
    apr_pool_t *pool;

    /* The parameter being read. */
    name_t name;
    int in_value;
    acl_field_t *field; /* NULL if its value is not kept */
    apr_size_t value_length;
    char escape[4]; /* the start of a "%XX" */
    apr_size_t escape_length;
};

/* Names */

static void name_add(name_t *name, char byte)
{
    name->has_ended |= byte == '\0';
    if (name->has_ended || (byte == ' ' && name->length == 0)) {
        return;
    }
    if (byte == '[' && !name->has_bracket) {
        name->has_bracket = 1;
        name->bracket = name->length;
    }
    if (name->has_bracket && name->indexes_length <= ACL_MAX_NAME) {
        name->indexes[name->indexes_length++] = byte;
    }
    name->is_nested |= byte == '[' && name->is_array;
    name->is_array |= byte == ']' && name->has_bracket;
    if (name->length <= ACL_MAX_NAME) {
        name->key[name->length++] = strchr(" .[", byte) ? '_' : byte;
    }
}

/* NULL if PHP drops the parameter, or no route could name it. */
static const char *name_finish(name_t *name)
{
    apr_size_t length = name->is_array ? name->bracket : name->length;

    name->key[length] = '\0';
    if (length == 0 || length > ACL_MAX_NAME
        || (name->has_bracket && name->bracket == 0)) {
        return NULL;
    }
    return name->key;
}

const char *acl_fields_key(const char *name, apr_pool_t *pool)
{
    char *decoded = apr_pstrdup(pool, name);
    apr_size_t length = acl_params_decode(decoded, strlen(decoded));
    name_t reader = {0};

    for (apr_size_t i = 0; i < length; i++) {
        name_add(&reader, decoded[i]);
    }
    return reader.is_array ? NULL : apr_pstrdup(pool, name_finish(&reader));
}

/* Collecting */

static acl_fields_t *make_fields(apr_size_t room, const char *separators,
                                 apr_pool_t *pool)
{
    acl_fields_t *fields = apr_pcalloc(pool, sizeof(*fields));

    fields->by_key = apr_hash_make(pool);
    fields->keys = acl_array_make(pool);
    fields->separators = separators;
    fields->room = room;
    fields->pool = pool;
    return fields;
}

static acl_field_t *add_field(acl_fields_t *fields, const char *key)
{
    acl_field_t *field = apr_pcalloc(fields->pool, sizeof(*field));

    field->values = acl_array_make(fields->pool);
    field->indexes = acl_array_make(fields->pool);
    field->key = apr_pstrdup(fields->pool, key);
    apr_hash_set(fields->by_key, field->key, APR_HASH_KEY_STRING, field);
    return field;
}

acl_fields_t *acl_fields_make(const apr_array_header_t *keys,
                              const char *separators, apr_pool_t *pool)
{
    acl_fields_t *fields = make_fields(ACL_MAX_FORM_VALUES, separators, pool);

    for (int i = 0; i < keys->nelts; i++) {
        add_field(fields, acl_array_at(keys, i));
    }
    return fields;
}

static void spoil(acl_fields_t *fields, const char *fault)
{
    if (fields->field) {
        fields->field->fault = fault;
        fields->field = NULL;
    }
}

static void start_value(acl_fields_t *fields)
{
    const char *key = name_finish(&fields->name);
    acl_field_t *field =
        key ? apr_hash_get(fields->by_key, key, APR_HASH_KEY_STRING) : NULL;

    if (key && !field && fields->keeps_all) {
        field = add_field(fields, key);
    }
    fields->count += fields->name.length > 0;
    fields->position++;
    fields->in_value = 1;
    fields->field = field;
    if (!field) {
        return;
    }
    if (!fields->space) {
        fields->space = apr_palloc(fields->pool, fields->room);
    }
    if (field->count == 0) {
        acl_array_add(fields->keys, field->key);
    }
    field->count += field->count <= ACL_MAX_PARAMETERS;
    field->is_nested |= fields->name.is_nested;
    field->is_array |= fields->name.is_array;
    if (fields->position > ACL_MAX_PARAMETERS) {
        spoil(fields, "comes after so many others that PHP may drop it");
    }
    else if (fields->room == 0) {
        spoil(fields, "is too long");
    }
}

void acl_fields_open(acl_fields_t *fields, const char *name, int is_file)
{
    while (*name) {
        name_add(&fields->name, *name++);
    }
    start_value(fields);
    if (is_file) {
        spoil(fields, "is an uploaded file");
    }
}

void acl_fields_append(acl_fields_t *fields, const char *data,
                       apr_size_t length)
{
    for (apr_size_t i = 0; i < length && fields->field; i++) {
        if (data[i] == '\0') {
            spoil(fields, "holds a control character");
        }
        else if (fields->value_length + 1 == fields->room) {
            spoil(fields, "is too long");
        }
        else {
            fields->space[fields->value_length++] = data[i];
        }
    }
}

static void keep_value(acl_fields_t *fields)
{
    const name_t *name = &fields->name;

    acl_array_add(fields->field->indexes,
                  name->is_array ? apr_pstrdup(fields->pool, name->indexes)
                                 : "");
    acl_array_add(fields->field->values, fields->space);
    fields->space[fields->value_length++] = '\0';
    fields->space += fields->value_length;
    fields->room -= fields->value_length;
}

/* Urlencoded text */

static void put(acl_fields_t *fields, char byte)
{
    if (fields->in_value) {
        acl_fields_append(fields, &byte, 1);
    }
    else {
        name_add(&fields->name, byte);
    }
}

/* An escape that was cut short stands for itself. */
static void flush_escape(acl_fields_t *fields)
{
    apr_size_t length =
        acl_params_decode(fields->escape, fields->escape_length);

    for (apr_size_t i = 0; i < length; i++) {
        put(fields, fields->escape[i]);
    }
    fields->escape_length = 0;
}

void acl_fields_close(acl_fields_t *fields)
{
    flush_escape(fields);
    if (!fields->in_value) {
        start_value(fields);
    }
    if (fields->field) {
        keep_value(fields);
    }
    fields->name = (name_t){0};
    fields->in_value = 0;
    fields->field = NULL;
    fields->value_length = 0;
}

static void decode_byte(acl_fields_t *fields, char byte)
{
    if (fields->escape_length > 0) {
        if (fields->escape_length < 3 && apr_isxdigit(byte)) {
            fields->escape[fields->escape_length++] = byte;
            return;
        }
        flush_escape(fields);
    }
    if (byte == '%') {
        fields->escape[fields->escape_length++] = byte;
    }
    else if (byte && strchr(fields->separators, byte)) {
        acl_fields_close(fields);
    }
    else if (byte == '=' && !fields->in_value) {
        start_value(fields);
    }
    else {
        put(fields, byte == '+' ? ' ' : byte);
    }
}

/* The first separator from TEXT up to END, or NULL. There are one or two. */
static const char *find_separator(const acl_fields_t *fields, const char *text,
                                  const char *end)
{
    const char *marks = fields->separators;

    if (!marks[1]) {
        return memchr(text, marks[0], (apr_size_t)(end - text));
    }
    while (text < end && *text != marks[0] && *text != marks[1]) {
        text++;
    }
    return text < end ? text : NULL;
}

void acl_fields_decode(acl_fields_t *fields, const char *text,
                       apr_size_t length)
{
    for (const char *end = text + length; text < end; text++) {
        if (fields->in_value && !fields->field) {
            text = find_separator(fields, text, end);
            if (!text) {
                return;
            }
        }
        decode_byte(fields, *text);
    }
}

const acl_fields_t *
acl_fields_of_query(const char *query, const char *separators, apr_pool_t *pool)
{
    apr_size_t length = query ? strlen(query) : 0;
    acl_fields_t *fields = make_fields(length + 1, separators, pool);

    fields->keeps_all = 1;
    if (query) {
        acl_fields_decode(fields, query, length);
        acl_fields_close(fields);
    }
    return fields;
}

/* Looking up */

const acl_field_t *acl_fields_get(const acl_fields_t *fields, const char *key)
{
    static const acl_field_t unknown = {
        .fault = "was not looked for, since the routes changed while the body "
                 "was read"};
    const acl_field_t *field =
        apr_hash_get(fields->by_key, key, APR_HASH_KEY_STRING);

    if (!field) {
        return fields->keeps_all ? NULL : &unknown;
    }
    return field->count > 0 ? field : NULL;
}

apr_int64_t acl_fields_count(const acl_fields_t *fields)
{
    return fields->count;
}

const apr_array_header_t *acl_fields_keys(const acl_fields_t *fields)
{
    return fields->keys;
}
