/* What the API's operations have in common.
 *
 * An operation turns its input into a call of manage/ or authn/, and the result
 * into JSON. Those layers decide who may do what. */
#ifndef ACL_WEB_API_CALL_H
#define ACL_WEB_API_CALL_H

#include "manage/read/json.h"
#include "web/api/dispatch.h"

typedef struct acl_api_call_t {
    const acl_web_request_t *request;
    acl_web_response_t *response;
    acl_identity_t identity; /* an application's has its visitor as caller */
    acl_actor_t actor;
    /* The query's parameters and the body's fields, checked against the
     * operation's description. Read them with the functions below. */
    json_t *input;
    acl_page_t page; /* from `after`, `limit` and `q` */
    const acl_admin_ctx_t *admin;
    acl_change_t *change;
    const char *factor_reset; /* a user to tell, once the change is committed */
    json_t *result;           /* the operation's answer, if that is JSON */
    const char *refusal;      /* the code that acl_api_refuse() gave */
    int refusal_status;
    apr_pool_t *pool;
} acl_api_call_t;

typedef enum {
    ACL_API_NO_POLICY_TXN, /* gets `admin` */
    ACL_API_POLICY_TXN /* gets `change` too, which is committed if it succeeds
                        */
} acl_api_mode_t;

typedef struct acl_api_operation_t {
    const char *id; /* its operationId; NULL ends a list */
    acl_api_mode_t mode;
    acl_error_t *(*run)(acl_api_call_t *call, apr_pool_t *pool);
} acl_api_operation_t;

extern const acl_api_operation_t acl_api_access_request_operations[];
extern const acl_api_operation_t acl_api_account_operations[];
extern const acl_api_operation_t acl_api_audit_operations[];
extern const acl_api_operation_t acl_api_credential_operations[];
extern const acl_api_operation_t acl_api_definition_operations[];
extern const acl_api_operation_t acl_api_grant_operations[];
extern const acl_api_operation_t acl_api_people_operations[];
extern const acl_api_operation_t acl_api_check_operations[];
extern const acl_api_operation_t acl_api_resource_operations[];
extern const acl_api_operation_t acl_api_site_operations[];

/* An error with a STATUS and a CODE that no acl_code_t stands for. */
acl_error_t *acl_api_refuse(acl_api_call_t *call, int status, const char *code,
                            const char *message);

/* Refuses a token, and a login that is not recent. */
acl_error_t *acl_api_require_recent(acl_api_call_t *call);

/* Returns the store, for work on its state part. That work takes a connection
 * of its own, so this first releases the one that `admin` holds. */
acl_store_t *acl_api_leave_view(acl_api_call_t *call);

/* Makes the call's page, with each item in FORM, its result. */
acl_error_t *acl_api_answer_page(acl_api_call_t *call, acl_json_fn *form);

/* Makes GRANT, which the call has made or changed, its result. It refuses a
 * role with a global right unless the login is recent. */
acl_error_t *acl_api_answer_grant(acl_api_call_t *call,
                                  const acl_statement_t *grant,
                                  apr_pool_t *pool);

/* The functions below read the call's input. For a field that was left out,
 * each returns NULL, 0 or ACL_UNSET. */

/* A JSON null is returned as "". Paths and subjects are in their canonical
 * form. */
const char *acl_api_text(const acl_api_call_t *call, const char *name);
apr_array_header_t *acl_api_texts(const acl_api_call_t *call, const char *name);
apr_int64_t acl_api_number(const acl_api_call_t *call, const char *name);
acl_tristate_t acl_api_switch(const acl_api_call_t *call, const char *name);

/* A JSON null is returned as ACL_TIME_NEVER. */
acl_time_t acl_api_time(const acl_api_call_t *call, const char *name);

/* If the field NAME is given, adds to WORDS the policy's "OPTION=value", which
 * has no value for null. */
void acl_api_add_option(apr_array_header_t *words, const acl_api_call_t *call,
                        const char *name, const char *option);

#endif
