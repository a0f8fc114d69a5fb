#include "engine/form/form.h"

#include "engine/form/multipart.h"
#include "engine/route/route.h"

#define MULTIPART "multipart/form-data"

struct acl_form_t {
    acl_fields_t *fields;
    acl_multipart_t *multipart; /* NULL if urlencoded */
    const char *fault;
    int is_empty;
    int is_finished;
};

static int starts_as(const char *content_type, const char *type)
{
    return content_type && strncasecmp(content_type, type, strlen(type)) == 0;
}

/* As PHP compares them. The NUL at the end is found too. */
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

static apr_array_header_t *named_keys(const acl_rules_t *rules,
                                      apr_pool_t *pool)
{
    apr_array_header_t *keys = acl_array_make(pool);

    acl_array_add(keys, ACL_FORM_OVERRIDE);
    for (int i = 0; i < rules->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(rules->routes, i);

        for (int j = 0; j < route->parameters->nelts; j++) {
            const acl_piece_t *piece = acl_array_at(route->parameters, j);

            acl_array_add(keys, piece->key);
        }
        if (route->others) {
            apr_array_cat(keys, route->others);
        }
    }
    return keys;
}

acl_form_t *acl_form_make(const acl_rules_t *rules, const char *content_type,
                          apr_pool_t *pool)
{
    acl_form_t *form = apr_pcalloc(pool, sizeof(*form));

    form->fields = acl_fields_make(named_keys(rules, pool), pool);
    form->is_empty = 1;
    if (has_type(content_type, MULTIPART)) {
        form->fault = acl_multipart_make(&form->multipart, content_type,
                                         form->fields, pool);
    }
    else if (!has_type(content_type, ACL_FORM_URLENCODED)) {
        form->fault = "its Content-Type is not clearly that of a form";
    }
    return form;
}

int acl_form_feed(acl_form_t *form, const char *data, apr_size_t length)
{
    if (form->fault || length == 0) {
        return !form->fault;
    }
    form->is_empty = 0;
    if (form->multipart) {
        form->fault = acl_multipart_feed(form->multipart, data, length);
    }
    else {
        acl_fields_decode(form->fields, data, length);
    }
    return !form->fault;
}

void acl_form_finish(acl_form_t *form)
{
    form->is_finished = 1;
    if (form->fault || form->is_empty) {
        return;
    }
    if (form->multipart) {
        form->fault = acl_multipart_finish(form->multipart);
    }
    else {
        acl_fields_close(form->fields);
    }
}

acl_form_t *acl_form_parse(const acl_rules_t *rules, const char *text,
                           apr_pool_t *pool)
{
    acl_form_t *form = acl_form_make(rules, ACL_FORM_URLENCODED, pool);

    acl_form_feed(form, text, strlen(text));
    acl_form_finish(form);
    return form;
}

acl_error_t *acl_form_fields(const acl_fields_t **fields,
                             const acl_form_t *form, apr_pool_t *pool)
{
    if (form->fault || !form->is_finished) {
        return acl_error(pool, ACL_ERR_INVALID, "the body is ambiguous: %s",
                         form->fault ? form->fault
                                     : "it was not read to its end");
    }
    *fields = form->fields;
    return NULL;
}
