#include "import/htaccess/users.h"

#include <libgen.h>
#include <sys/stat.h>

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "credential/password_hash.h"
#include "import/htfiles.h"
#include "policy/text.h"
#include "util/name.h"
#include "util/set.h"

struct acl_ht_users_t {
    acl_draft_t *draft;
    const acl_server_t *server;
    apr_hash_t *user_files;       /* acl_ht_user_file_t *, by real path */
    apr_hash_t *group_files;      /* by real path: sets of groups, by user */
    apr_hash_t *paths;            /* real paths, by the path as it is written */
    apr_hash_t *by_account;       /* arrays of acl_ht_user_t *, by subject */
    apr_array_header_t *accounts; /* the same arrays, in the order met */
    apr_hash_t *no_groups;
    apr_pool_t *pool;
};

acl_ht_users_t *acl_ht_users_make(acl_draft_t *draft,
                                  const acl_server_t *server)
{
    apr_pool_t *pool = draft->pool;
    acl_ht_users_t *users = apr_palloc(pool, sizeof(*users));

    *users = (acl_ht_users_t){draft,
                              server,
                              apr_hash_make(pool),
                              apr_hash_make(pool),
                              apr_hash_make(pool),
                              apr_hash_make(pool),
                              acl_array_make(pool),
                              apr_hash_make(pool),
                              pool};
    return users;
}

/* The real path of the file that LINE names. */
static const char *path_of(const acl_ht_users_t *users,
                           const acl_directive_t *line)
{
    const char *written = acl_directive_word(line, 0);
    const char *path = apr_hash_get(users->paths, written, APR_HASH_KEY_STRING);

    if (!path) {
        path = acl_server_path(users->server, written);
        apr_hash_set(users->paths, written, APR_HASH_KEY_STRING, path);
    }
    return path;
}

static apr_array_header_t *read_entries(acl_ht_users_t *users,
                                        const acl_directive_t *line)
{
    const char *path = path_of(users, line);
    apr_array_header_t *entries;
    const acl_error_t *error;
    struct stat status;

    /* Reading a pipe or a device might never end. */
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)
        && strcmp(path, "/dev/null") != 0) {
        error =
            acl_error(users->pool, ACL_ERR_INVALID, "%s is not a file", path);
    }
    else {
        error = acl_htfile_read(&entries, path, users->draft->encoding,
                                users->pool);
    }
    if (error) {
        acl_draft_warn(users->draft, "%s: %s, so nobody gets in by it",
                       line->place, error->message);
        return acl_array_make(users->pool);
    }
    return entries;
}

/* NAME in nothing but ASCII letters, digits and hyphens. */
static const char *plain_name(const char *name, apr_pool_t *pool)
{
    char *plain = apr_pstrndup(pool, name + strspn(name, "."), 64);

    for (char *at = plain; *at; at++) {
        *at = apr_isalnum(*at) && apr_isascii(*at) ? *at : '-';
    }
    return plain;
}

/* A name for the password file PATH: its own or, for a plain ".htpasswd", its
 * folder's. */
static const char *label_of(const char *path, apr_pool_t *pool)
{
    const char *name = apr_filepath_name_get(path);

    if (strstr(".htpasswd", name) || strcmp(name, "passwd") == 0) {
        name = apr_filepath_name_get(dirname(apr_pstrdup(pool, path)));
    }
    return plain_name(name, pool);
}

/* Why httpd or mod_acl would take no password for ENTRY, or NULL. */
static const char *fault_of(const acl_htfile_entry_t *entry, const char *hash,
                            apr_pool_t *pool)
{
    enum { DES_LENGTH = 13 };
    const acl_error_t *error = acl_name_check("user", entry->name, pool);

    if (error) {
        return error->message;
    }
    if (acl_hash_check(hash, pool) || apr_cstr_skip_prefix(hash, "$argon")
        || !(*hash == '$' || apr_cstr_skip_prefix(hash, "{SHA}")
             || strlen(hash) == DES_LENGTH)) {
        return "it has no hash that both httpd and mod_acl can check";
    }
    return NULL;
}

static void add_user(acl_ht_users_t *users, acl_ht_user_file_t *file,
                     const char *name, const char *hash)
{
    const char *subject = acl_subject_make(ACL_USER_PREFIX, name, users->pool);
    apr_array_header_t *account =
        apr_hash_get(users->by_account, subject, APR_HASH_KEY_STRING);
    acl_ht_user_t *user = apr_palloc(users->pool, sizeof(*user));

    if (!account) {
        account = acl_array_make(users->pool);
        apr_hash_set(users->by_account, subject, APR_HASH_KEY_STRING, account);
        acl_array_add(users->accounts, account);
    }
    *user = (acl_ht_user_t){name, hash, file, subject};
    acl_array_add(account, user);
    acl_array_add(file->users, user);
}

static void read_user_file(acl_ht_users_t *users, const acl_directive_t *line)
{
    apr_pool_t *pool = users->pool;
    const char *path = path_of(users, line);
    const apr_array_header_t *entries = read_entries(users, line);
    acl_ht_user_file_t *file = apr_palloc(pool, sizeof(*file));
    apr_hash_t *seen = apr_hash_make(pool);

    *file = (acl_ht_user_file_t){label_of(path, pool), acl_array_make(pool)};
    apr_hash_set(users->user_files, path, APR_HASH_KEY_STRING, file);
    for (int i = 0; i < entries->nelts; i++) {
        acl_htfile_entry_t *entry = acl_array_at(entries, i);
        const char *hash =
            entry->rest ? acl_text_trim(strsep(&entry->rest, ":")) : "";
        const char *fault = fault_of(entry, hash, pool);

        /* Only a user's first line counts, as in httpd. */
        if (!acl_set_add(seen, entry->name)) {
            continue;
        }
        if (fault) {
            acl_draft_warn(users->draft,
                           "%s:%d: this line is left out, since %s", path,
                           entry->line, fault);
        }
        else {
            add_user(users, file, entry->name, hash);
        }
    }
}

static void read_group_file(acl_ht_users_t *users, const acl_directive_t *line)
{
    apr_pool_t *pool = users->pool;
    const apr_array_header_t *entries = read_entries(users, line);
    apr_hash_t *by_user = apr_hash_make(pool);

    apr_hash_set(users->group_files, path_of(users, line), APR_HASH_KEY_STRING,
                 by_user);
    for (int i = 0; i < entries->nelts; i++) {
        const acl_htfile_entry_t *entry = acl_array_at(entries, i);
        char *rest = entry->rest ? acl_text_trim(entry->rest) : NULL;
        const char *member;

        while (rest && *rest && (member = acl_htfile_cut_member(&rest))) {
            apr_hash_t *groups =
                apr_hash_get(by_user, member, APR_HASH_KEY_STRING);

            if (!groups) {
                groups = apr_hash_make(pool);
                apr_hash_set(by_user, member, APR_HASH_KEY_STRING, groups);
            }
            acl_set_add(groups, acl_name_fold(entry->name, pool));
        }
    }
}

static void *find_file(const acl_ht_users_t *users, apr_hash_t *files,
                       const acl_directive_t *line)
{
    return line ? apr_hash_get(files, path_of(users, line), APR_HASH_KEY_STRING)
                : NULL;
}

void acl_ht_users_read(acl_ht_users_t *users, const acl_ht_config_t *config)
{
    if (config->user_file
        && !find_file(users, users->user_files, config->user_file)) {
        read_user_file(users, config->user_file);
    }
    if (config->group_file
        && !find_file(users, users->group_files, config->group_file)) {
        read_group_file(users, config->group_file);
    }
}

/* Gives each line of ACCOUNT a group of its own, and makes the PASSWORD that
 * ties each group to its hash. */
static acl_error_t *keep_apart(const char **password, acl_ht_users_t *users,
                               const apr_array_header_t *account)
{
    apr_pool_t *pool = users->pool;
    apr_array_header_t *parts = acl_array_make(pool);

    for (int i = 0; i < account->nelts; i++) {
        acl_ht_user_t *user = acl_array_at(account, i);
        apr_array_header_t *members = acl_array_make(pool);

        acl_array_add(members, user->subject);
        ACL_TRY(acl_draft_group(&user->subject, users->draft,
                                apr_psprintf(pool, "%s-password-%d-of-%s",
                                             user->file->label, i + 1,
                                             plain_name(user->name, pool)),
                                members));
        acl_array_add(parts,
                      apr_pstrcat(pool, user->subject, "=", user->hash, NULL));
    }
    *password = apr_array_pstrcat(pool, parts, ' ');
    return NULL;
}

/* Tells of an account that the import is about to give another password. */
static acl_error_t *check_existing(acl_draft_t *draft,
                                   const acl_ht_user_t *user)
{
    const acl_record_t *record;

    if (!draft->view) {
        return NULL;
    }
    ACL_TRY(acl_view_record(&record, draft->view, user->subject, draft->pool));
    for (int i = 0; i < record->count; i++) {
        const acl_statement_t *other = &record->statements[i];

        if (other->kind == ACL_KIND_USER
            && strcmp(other->source, draft->source) != 0) {
            acl_draft_warn(
                draft,
                "the account \"%s\" exists already (%s), and is taken to be "
                "the same person as in the password file",
                user->name, acl_statement_where(other, draft->pool));
        }
    }
    return NULL;
}

acl_error_t *acl_ht_users_declare(acl_ht_users_t *users)
{
    apr_pool_t *pool = users->pool;

    for (int i = 0; i < users->accounts->nelts; i++) {
        const apr_array_header_t *account = acl_array_at(users->accounts, i);
        const acl_ht_user_t *first = acl_array_at(account, 0);
        const char *password = first->hash;
        int differs = 0;

        for (int j = 1; j < account->nelts; j++) {
            differs |=
                strcmp(((const acl_ht_user_t *)acl_array_at(account, j))->hash,
                       first->hash)
                != 0;
        }
        ACL_TRY(check_existing(users->draft, first));
        if (differs) {
            acl_draft_warn(
                users->draft,
                "\"%s\" has different hashes on %d lines of password files: "
                "each password opens what it opened before, and no more",
                first->name, account->nelts);
            if (account->nelts > ACL_MAX_HASHES) {
                return acl_error(pool, ACL_ERR_LIMIT,
                                 "\"%s\" is in more than %d password files, "
                                 "with different hashes",
                                 first->name, ACL_MAX_HASHES);
            }
            ACL_TRY(keep_apart(&password, users, account));
        }
        acl_draft_declare(users->draft, "user %s password=%s",
                          acl_word_quote(first->name, pool),
                          acl_word_quote(password, pool));
    }
    return NULL;
}

const acl_ht_user_file_t *acl_ht_users_of(const acl_ht_users_t *users,
                                          const acl_ht_config_t *config)
{
    int is_basic =
        acl_word_is(acl_directive_word(config->auth_type, 0), "Basic")
        && config->auth_name;
    int uses_file =
        !config->provider || acl_array_has(config->provider->words, "file");

    return is_basic && uses_file
               ? find_file(users, users->user_files, config->user_file)
               : NULL;
}

apr_hash_t *acl_ht_groups_of(const acl_ht_users_t *users,
                             const acl_ht_config_t *config, const char *name)
{
    apr_hash_t *by_user =
        find_file(users, users->group_files, config->group_file);
    apr_hash_t *groups =
        by_user ? apr_hash_get(by_user, name, APR_HASH_KEY_STRING) : NULL;

    return groups ? groups : users->no_groups;
}
