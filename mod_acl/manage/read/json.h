/* The JSON form of what manage/ reads, for the API and for aclctl --json.
 *
 * Each function returns a new reference, or NULL if memory ran out. Paths are
 * as acl_path_print() writes them, times as acl_time_print() does, and what
 * is not set is null. "origin" below stands for `source` and `line`, and
 * `sources` is a list of objects with these two.
 */
#ifndef ACL_MANAGE_READ_JSON_H
#define ACL_MANAGE_READ_JSON_H

#include <jansson.h>

#include "manage/read/audit.h"
#include "manage/read/grants.h"
#include "manage/read/resources.h"
#include "manage/read/subjects.h"
#include "manage/rights/admin_scope.h"

/* null for NULL. Bytes that are not UTF-8 become U+FFFD. */
json_t *acl_json_text(const char *text, apr_pool_t *pool);
json_t *acl_json_time(acl_time_t time, apr_pool_t *pool);

/* The form of one item of a list. */
typedef json_t *acl_json_fn(const void *item, apr_pool_t *pool);

/* [...]; ITEMS may be NULL. */
json_t *acl_json_array(const apr_array_header_t *items, acl_json_fn *form,
                       apr_pool_t *pool);

/* {items, next} */
json_t *acl_json_page(const acl_page_t *page, acl_json_fn *form,
                      apr_pool_t *pool);

/* A string; and a canonical path. */
acl_json_fn acl_json_string, acl_json_path;

/* acl_grant_info_t: {id, role, resource, subject, name, state, start, end,
 * from, until, manual_from, manual_until, corrected, net, mfa, origin,
 * inherited, may_change, may_end, last_owner, colleagues: [colleague]} */
acl_json_fn acl_json_grant;

/* A DENY: {id, action, resource, subject, origin} */
acl_json_fn acl_json_deny;

/* acl_resource_info_t: {path, type, own_type, status, own_status, inherit,
 * registered, has_children, may_share, may_publish, links, sources}, and from
 * acl_resource_get() {judged_as, denies, roles, statuses, grant_days} */
acl_json_fn acl_json_resource;

/* acl_subject_info_t: {user, subject, name, email, net, from, until, disabled,
 * has_account, has_password, has_factor, groups, sources, may_manage} */
acl_json_fn acl_json_user;

/* acl_subject_info_t: {group, subject, groups, sources, may_manage} */
acl_json_fn acl_json_group;

/* A MEMBER: {group, subject, origin} */
acl_json_fn acl_json_member;

/* A COLLEAGUE: {owner, role, subject, origin} */
acl_json_fn acl_json_colleague;

/* acl_suggestion_t: {subject, name} */
acl_json_fn acl_json_suggestion;

/* acl_role_t: {name, rights: ["view", "edit@below"], built_in, origin} */
acl_json_fn acl_json_role;

/* acl_audit_entry_t: {id, change, at, actor, address, note, kind, about, other,
 * action: "added", "changed" or "removed", before, after, origin}, with before
 * and after as policy lines */
acl_json_fn acl_json_entry;

/* acl_admin_rights_t: {admin, manage_users, read_users, manage_roles,
 * read_logs, delegate, perimeters} */
acl_json_fn acl_json_admin_rights;

/* {name, ranges, sources} */
json_t *acl_json_network(const acl_rules_t *rules, const acl_network_t *network,
                         apr_pool_t *pool);

/* {name, secured, part_of, creator, defaults: [{role, subject}], sources} */
json_t *acl_json_type(const acl_rules_t *rules, const acl_type_t *type,
                      apr_pool_t *pool);

/* The array of all roles, networks or types, by KIND. */
json_t *acl_json_definitions(const acl_rules_t *rules, acl_kind_t kind,
                             apr_pool_t *pool);

/* acl_credential_t: {id, kind, user, name, agent, path, actions, target, mfa,
 * address, created, used, until} */
json_t *acl_json_credential(const void *item, apr_pool_t *pool);

#endif
