/* MOOP's users.json and organism_assembly_groups.json.
 *
 * PHP wrote them, so an empty map may be [], and a list from which an item was
 * removed may be an object with numbers for keys.
 */
#include "import/import.h"

#include <apr_cstr.h>
#include <apr_hash.h>
#include <apr_strings.h>
#include <jansson.h>

#include "import/cell.h"
#include "policy/lint/warnings.h"
#include "policy/text.h"
#include "util/path.h"

#define PAGE_ROLE "moop-page"
#define DATA_ROLE "viewer"
#define ORGANISM_TYPE "moop-organism"

/* Paths here are as a policy writes them, and "" is the root. */
typedef struct moop_t {
    acl_import_t *import;
    const char *under;
    apr_hash_t *stated;  /* the paths of organisms and gene sets */
    apr_hash_t *divided; /* the paths of assemblies that have gene sets */
    const char *subject; /* of the grants being read */
} moop_t;

typedef struct item_t {
    const char *key; /* NULL in a list */
    const json_t *value;
} item_t;

/* The items (item_t) of a list or object, and none of anything else. */
static apr_array_header_t *items_of(const json_t *json, apr_pool_t *pool)
{
    apr_array_header_t *items = apr_array_make(pool, 4, sizeof(item_t));
    const char *key;
    json_t *value;

    for (size_t i = 0; i < json_array_size(json); i++) {
        APR_ARRAY_PUSH(items, item_t) = (item_t){NULL, json_array_get(json, i)};
    }
    json_object_foreach((json_t *)json, key, value)
    {
        APR_ARRAY_PUSH(items, item_t) = (item_t){key, value};
    }
    return items;
}

static int is_collection(const json_t *json)
{
    return json_is_array(json) || json_is_object(json);
}

/* "" for anything but a string. */
static const char *text_of(const json_t *json)
{
    const char *text = json_string_value(json);

    return text ? text : "";
}

static const char *text_at(const json_t *object, const char *key)
{
    return text_of(json_object_get(object, key));
}

static acl_error_t *refuse(const moop_t *moop, const char *complaint)
{
    return acl_error(moop->import->scratch, ACL_ERR_INVALID, "%s", complaint);
}

/* Notes PATH in SET, and tells whether it is new there. */
static int note(const moop_t *moop, apr_hash_t *set, const char *path)
{
    int is_new = !apr_hash_get(set, path, APR_HASH_KEY_STRING);

    if (is_new) {
        path = apr_pstrdup(moop->import->pool, path);
        apr_hash_set(set, path, APR_HASH_KEY_STRING, path);
    }
    return is_new;
}

/* A NAME that is not one segment would reach beyond what it names. */
static acl_error_t *descend(const char **path, const moop_t *moop,
                            const char *parent, const char *name)
{
    apr_pool_t *scratch = moop->import->scratch;

    *path =
        apr_pstrcat(scratch, parent, "/", acl_path_print(name, scratch), NULL);
    if (!*name || strchr(name, '/')) {
        return refuse(moop, "the name of an organism, assembly or gene set "
                            "must be text, not empty and without a slash");
    }
    return NULL;
}

static acl_error_t *state_organism(const char **path, const moop_t *moop,
                                   const char *name)
{
    ACL_TRY(descend(path, moop, moop->under, name));
    if (!note(moop, moop->stated, *path)) {
        return NULL;
    }
    return acl_import_state(moop->import,
                            acl_import_words(moop->import, "resource", *path,
                                             "type=" ORGANISM_TYPE, NULL));
}

static acl_error_t *grant(const moop_t *moop, const char *role,
                          const char *path)
{
    return acl_import_state(moop->import,
                            acl_import_words(moop->import, "grant", role, path,
                                             "to", moop->subject, NULL));
}

static acl_error_t *read_gene_sets(const moop_t *moop, const char *assembly,
                                   const json_t *sets)
{
    const apr_array_header_t *items = items_of(sets, moop->import->scratch);

    if (json_is_true(sets)) {
        return grant(moop, DATA_ROLE, assembly);
    }
    if (json_is_false(sets) || json_is_null(sets)) {
        return NULL;
    }
    if (!is_collection(sets)) {
        return refuse(moop, "an assembly must have a list of gene sets, or "
                            "true");
    }
    for (int i = 0; i < items->nelts; i++) {
        const char *name = text_of(APR_ARRAY_IDX(items, i, item_t).value);
        const char *path;

        ACL_TRY(descend(&path, moop, assembly, name));
        ACL_TRY(grant(moop, DATA_ROLE, strcmp(name, "*") ? path : assembly));
    }
    return items->nelts ? NULL : grant(moop, PAGE_ROLE, assembly);
}

static acl_error_t *read_assemblies(const moop_t *moop, const char *organism,
                                    const json_t *assemblies)
{
    const apr_array_header_t *items =
        items_of(assemblies, moop->import->scratch);

    for (int i = 0; i < items->nelts; i++) {
        item_t item = APR_ARRAY_IDX(items, i, item_t);
        int is_listed = !item.key
                        || (json_is_string(item.value)
                            && !item.key[strspn(item.key, "0123456789")]);
        const char *path;

        ACL_TRY(descend(&path, moop, organism,
                        is_listed ? text_of(item.value) : item.key));
        ACL_TRY(
            read_gene_sets(moop, path, is_listed ? json_true() : item.value));
    }
    return items->nelts ? NULL : grant(moop, PAGE_ROLE, organism);
}

static acl_error_t *read_access(const moop_t *moop, const json_t *access)
{
    const apr_array_header_t *items = items_of(access, moop->import->scratch);

    if (access && !json_is_null(access) && !is_collection(access)) {
        return refuse(moop, "\"access\" must map organisms to assemblies");
    }
    for (int i = 0; i < items->nelts; i++) {
        item_t item = APR_ARRAY_IDX(items, i, item_t);
        const char *path;

        if (json_is_null(item.value)) {
            continue;
        }
        if (!item.key || !is_collection(item.value)) {
            return refuse(moop, "\"access\" must map organisms to assemblies");
        }
        ACL_TRY(state_organism(&path, moop, item.key));
        ACL_TRY(read_assemblies(moop, path, item.value));
    }
    return NULL;
}

static acl_error_t *read_user(moop_t *moop, const item_t *item)
{
    acl_import_t *import = moop->import;
    const json_t *user = item->value;
    const char *role = text_at(user, "role");
    apr_array_header_t *words =
        acl_import_words(import, "user", item->key, NULL);

    if (!item->key || !json_is_object(user)) {
        return refuse(moop, "expected accounts by their names: the users file "
                            "comes first, then the groups file");
    }
    ACL_TRY(
        acl_import_name(&moop->subject, import, ACL_NAMES_ACCOUNT, item->key));
    acl_import_option(words, "password", text_at(user, "password"));
    acl_import_option(words, "email", text_at(user, "email"));
    acl_import_option(
        words, "name",
        acl_cell_full_name(apr_pstrcat(import->scratch,
                                       text_at(user, "first_name"), " ",
                                       text_at(user, "last_name"), NULL),
                           import->scratch));
    ACL_TRY(acl_import_state(import, words));
    if (strcmp(role, "admin") == 0) {
        ACL_TRY(grant(moop, "admin", "/"));
    }
    else if (*role && strcmp(role, "user") != 0) {
        acl_warning_add(
            import->warnings, 0,
            "\"%s\" has the role \"%s\", which gives nothing: as in "
            "MOOP, only exactly \"admin\" does",
            item->key, role);
    }
    return read_access(moop, json_object_get(user, "access"));
}

static int is_public(const json_t *entry, apr_pool_t *pool)
{
    const apr_array_header_t *groups =
        items_of(json_object_get(entry, "groups"), pool);

    for (int i = 0; i < groups->nelts; i++) {
        const char *name = text_of(APR_ARRAY_IDX(groups, i, item_t).value);
        const apr_array_header_t *words =
            apr_cstr_split(name, " \t\n\r\v", 0, pool);

        if (words->nelts == 1
            && acl_word_is(acl_array_at(words, 0), "public")) {
            return 1;
        }
    }
    return json_is_true(json_object_get(entry, "public"));
}

/* The paths of an ENTRY of the groups file. *GENE_SET is NULL if it has none.
 */
static acl_error_t *locate(const char **assembly, const char **gene_set,
                           const moop_t *moop, const json_t *entry)
{
    const json_t *set = json_object_get(entry, "gene_set");
    const char *organism;

    *gene_set = NULL;
    ACL_TRY(state_organism(&organism, moop, text_at(entry, "organism")));
    ACL_TRY(descend(assembly, moop, organism, text_at(entry, "assembly")));
    if (!set || json_is_null(set) || (json_is_string(set) && !*text_of(set))) {
        return NULL;
    }
    return descend(gene_set, moop, *assembly, text_of(set));
}

static acl_error_t *survey_entry(moop_t *moop, const item_t *item)
{
    const char *assembly;
    const char *gene_set;

    ACL_TRY(locate(&assembly, &gene_set, moop, item->value));
    if (gene_set) {
        note(moop, moop->divided, assembly);
    }
    return acl_import_state(
        moop->import, acl_import_words(moop->import, "resource",
                                       gene_set ? gene_set : assembly, NULL));
}

/* Only a gene set's own entry, and the first at that, can publish it. */
static acl_error_t *publish_entry(moop_t *moop, const item_t *item)
{
    const char *assembly;
    const char *gene_set;

    ACL_TRY(locate(&assembly, &gene_set, moop, item->value));
    if ((gene_set && !note(moop, moop->stated, gene_set))
        || !is_public(item->value, moop->import->scratch)) {
        return NULL;
    }
    moop->subject = "anyone";
    if (gene_set) {
        return grant(moop, DATA_ROLE, gene_set);
    }
    return grant(moop,
                 apr_hash_get(moop->divided, assembly, APR_HASH_KEY_STRING)
                     ? PAGE_ROLE
                     : DATA_ROLE,
                 assembly);
}

static apr_status_t release(void *json)
{
    json_decref(json);
    return APR_SUCCESS;
}

static acl_error_t *load(apr_array_header_t **items, const char *file,
                         const char *encoding, apr_pool_t *pool)
{
    json_error_t fault;
    json_t *json;
    char *text;

    ACL_TRY(acl_text_read(&text, file, encoding, pool));
    json = json_loads(text, JSON_REJECT_DUPLICATES, &fault);
    *items = items_of(json, pool);
    if (!json) {
        return acl_error(pool, ACL_ERR_INVALID, "%s:%d: this is not JSON: %s",
                         acl_text_name(file), fault.line, fault.text);
    }
    apr_pool_cleanup_register(pool, json, release, apr_pool_cleanup_null);
    return NULL;
}

static acl_error_t *each(moop_t *moop, const apr_array_header_t *items,
                         acl_error_t *(*visit)(moop_t *, const item_t *),
                         const char *file)
{
    apr_pool_t *pool = moop->import->pool;

    for (int i = 0; i < items->nelts; i++) {
        const item_t *item = &APR_ARRAY_IDX(items, i, item_t);
        const acl_error_t *error;

        apr_pool_clear(moop->import->scratch);
        error = visit(moop, item);
        if (error) {
            return acl_error(
                pool, error->code, "%s: entry %s: %s", acl_text_name(file),
                item->key ? item->key : apr_itoa(pool, i + 1), error->message);
        }
    }
    return NULL;
}

/* An organism's page opens to whoever may view something below it, and so does
 * an assembly's, which takes over its type. */
static acl_error_t *state_rules(acl_import_t *import, const char *under)
{
    ACL_TRY(acl_import_state(import, acl_import_words(import, "role", PAGE_ROLE,
                                                      "view@self", NULL)));
    ACL_TRY(acl_import_state(
        import, acl_import_words(import, "type", ORGANISM_TYPE, NULL)));
    ACL_TRY(acl_import_state(import, acl_import_words(import, "allow", "view",
                                                      "type=" ORGANISM_TYPE,
                                                      "if", "view", NULL)));
    ACL_TRY(acl_import_state(
        import, acl_import_words(import, "allow", "view", "type=" ORGANISM_TYPE,
                                 "if", "child(view)", NULL)));
    return *under ? acl_import_state(
               import,
               acl_import_words(import, "resource", under, "inherit=no", NULL))
                  : NULL;
}

acl_error_t *acl_import_moop(acl_import_t *import, const char *users_file,
                             const char *groups_file, const char *under)
{
    apr_pool_t *pool = import->pool;
    moop_t moop = {import, under[1] ? acl_path_print(under, pool) : "",
                   apr_hash_make(pool), apr_hash_make(pool), NULL};
    apr_array_header_t *users;
    apr_array_header_t *entries;

    ACL_TRY(load(&users, users_file, import->encoding, pool));
    ACL_TRY(load(&entries, groups_file, import->encoding, pool));
    ACL_TRY(state_rules(import, moop.under));
    ACL_TRY(each(&moop, users, read_user, users_file));
    ACL_TRY(each(&moop, entries, survey_entry, groups_file));
    return each(&moop, entries, publish_entry, groups_file);
}
