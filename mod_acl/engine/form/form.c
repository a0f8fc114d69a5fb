#include "engine/form/form.h"

#include "engine/form/multipart.h"
#include "engine/route/route_table.h"
#include "util/limits.h"

#define MULTIPART "multipart/form-data"

struct acl_form_t {
    acl_fields_t *fields;           /* NULL if the body is no form */
    acl_fields_t *semicolon_fields; /* NULL unless it is urlencoded */
    acl_multipart_t *multipart;     /* NULL unless it is multipart */
    int has_semicolon;
    int has_json_type;
    apr_array_header_t *text; /* the bytes, for as long as they may be JSON */
    json_t *json;
    const char *json_fault;
    const char *fault;
    int is_empty;
    int is_finished;
    apr_pool_t *pool;
};

static int starts_as(const char *content_type, const char *type)
{
    return content_type && strncasecmp(content_type, type, strlen(type)) == 0;
}

/* Compares the types as PHP does. strchr() also finds the NUL at the end. */
static int has_type(const char *content_type, const char *type)
{
    return starts_as(content_type, type)
           && strchr(";, ", content_type[strlen(type)]);
}

int acl_form_is_type(const char *content_type)
{
    return starts_as(content_type, ACL_FORM_URLENCODED)
           || starts_as(content_type, MULTIPART);
}

/* Laravel looks for these anywhere in the header, even in a form's. */
int acl_form_is_json_type(const char *content_type)
{
    return content_type && !starts_as(content_type, MULTIPART)
           && (strcasestr(content_type, "/json")
               || strcasestr(content_type, "+json"));
}

acl_form_t *acl_form_make(const acl_rules_t *rules, const char *content_type,
                          apr_pool_t *pool)
{
    const apr_array_header_t *keys = rules->route_table->keys;
    acl_form_t *form = apr_palloc(pool, sizeof(*form));

    *form = (acl_form_t){.has_json_type = acl_form_is_json_type(content_type),
                         .json_fault = "is not JSON",
                         .is_empty = 1,
                         .pool = pool};
    if (acl_form_is_type(content_type)) {
        form->fields = acl_fields_make(keys, ACL_AMPERSAND, pool);
    }
    if (has_type(content_type, MULTIPART)) {
        form->fault = acl_multipart_make(&form->multipart, content_type,
                                         form->fields, pool);
    }
    else if (has_type(content_type, ACL_FORM_URLENCODED)) {
        form->semicolon_fields =
            acl_fields_make(keys, ACL_AMPERSAND_OR_SEMICOLON, pool);
    }
    else if (form->fields) {
        form->fault = "its Content-Type is not clearly that of a form";
    }
    if (form->has_json_type
        || (rules->route_table->reads_json && !form->multipart)) {
        form->text = apr_array_make(pool, 0, 1);
    }
    return form;
}

static void keep_text(acl_form_t *form, const char *data, apr_size_t length)
{
    if (length > (apr_size_t)(ACL_MAX_JSON - form->text->nelts)) {
        form->json_fault = "is larger than 1 MiB, the limit for JSON";
        form->text = NULL;
        return;
    }
    for (apr_size_t i = 0; i < length; i++) {
        APR_ARRAY_PUSH(form->text, char) = data[i];
    }
}

int acl_form_feed(acl_form_t *form, const char *data, apr_size_t length)
{
    if (form->fault || length == 0) {
        return !form->fault;
    }
    form->is_empty = 0;
    if (form->text) {
        keep_text(form, data, length);
    }
    if (form->multipart) {
        form->fault = acl_multipart_feed(form->multipart, data, length);
    }
    else if (form->fields) {
        form->has_semicolon |= memchr(data, ';', length) != NULL;
        acl_fields_decode(form->fields, data, length);
        acl_fields_decode(form->semicolon_fields, data, length);
    }
    return !form->fault;
}

void acl_form_finish(acl_form_t *form)
{
    form->is_finished = 1;
    if (form->fault || form->is_empty) {
        form->json_fault = NULL;
        return;
    }
    if (form->text) {
        form->json_fault =
            acl_nested_of_json(&form->json, form->text->elts,
                               (apr_size_t)form->text->nelts, form->pool);
    }
    if (form->multipart) {
        form->fault = acl_multipart_finish(form->multipart);
    }
    else if (form->fields) {
        acl_fields_close(form->fields);
        acl_fields_close(form->semicolon_fields);
    }
}

acl_form_t *acl_form_parse(const acl_rules_t *rules, const char *text,
                           apr_pool_t *pool)
{
    int is_json = *text == '{' || *text == '[';
    acl_form_t *form = acl_form_make(
        rules, is_json ? "application/json" : ACL_FORM_URLENCODED, pool);

    acl_form_feed(form, text, strlen(text));
    acl_form_finish(form);
    return form;
}

acl_error_t *acl_form_content(acl_form_content_t *content,
                              const acl_form_t *form, apr_pool_t *pool)
{
    if (form->fault || !form->is_finished) {
        return acl_error(pool, ACL_ERR_INVALID, "the body is ambiguous: %s",
                         form->fault ? form->fault
                                     : "it was not read to its end");
    }
    *content = (acl_form_content_t){
        .fields = form->fields,
        .semicolon_fields = form->has_semicolon ? form->semicolon_fields : NULL,
        .has_json_type = form->has_json_type,
        .json = form->json,
        .json_fault = form->json_fault};
    return NULL;
}
