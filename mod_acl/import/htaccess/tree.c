/* Walks a document root, and states for each folder what httpd answers there.
 *
 * A folder with rules of its own gets inherit=no and its whole list of grants.
 * A <Files> section becomes patterns below each such folder. Patterns add up
 * where httpd lets the last section win, so a pattern gets only what is safe
 * for any file that it may match. A file on disk for which that is too little
 * is then stated by name.
 */
#include "import/draft.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>

#include <apr_lib.h>
#include <apr_strings.h>

#include "import/htaccess/globs.h"
#include "import/htaccess/grants.h"
#include "policy/print.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/pattern.h"

typedef struct section_t {
    const acl_ht_files_t *files;
    acl_ht_names_t names;
} section_t;

typedef struct folder_t {
    const char *place; /* on disk */
    const char *path;  /* in the policy */
    struct stat status;
    const struct folder_t *parent;
    const acl_ht_file_t *file;
    acl_ht_config_t config;       /* with all that it inherits */
    apr_array_header_t *sections; /* section_t *, likewise */
    apr_array_header_t *names;    /* of its files */
    struct scope_t *scope;
} folder_t;

/* What the policy says of a folder, and of those below it that add nothing. */
typedef struct scope_t {
    const acl_ht_access_t *access;
    /* For each section, what its patterns are granted; NULL if it has none. */
    const acl_ht_access_t **by_section;
    apr_hash_t *exact; /* acl_ht_access_t *, by which sections match */
} scope_t;

typedef struct walk_t {
    acl_draft_t *draft;
    const acl_server_t *server;
    acl_ht_users_t *users;
    apr_array_header_t *folders; /* each after its parent */
    apr_pool_t *scratch;
    apr_pool_t *pool;
} walk_t;

static const char *child_path(const char *path, const char *name,
                              apr_pool_t *pool)
{
    return apr_pstrcat(pool, path[1] ? path : "", "/", name, NULL);
}

/* Reading */

static void read_sections(walk_t *walk, folder_t *folder)
{
    for (int i = 0; i < folder->file->sections->nelts; i++) {
        section_t *section = apr_palloc(walk->pool, sizeof(*section));
        const char *place;
        acl_error_t *error;

        section->files = acl_array_at(folder->file->sections, i);
        place = section->files->section->place;
        error = acl_ht_names_read(&section->names, section->files->section,
                                  walk->pool);
        if (error) {
            acl_draft_warn(walk->draft,
                           "%s: %s, so the folder and all below it stay closed",
                           place, error->message);
            folder->config.is_broken = 1;
            continue;
        }
        if (!section->names.is_exact) {
            acl_draft_warn(
                walk->draft,
                "%s: no pattern says exactly which names this section means. "
                "The files that exist are stated rightly, but a new one that "
                "matches %s may be closed",
                place,
                apr_array_pstrcat(walk->pool, section->names.globs, ' '));
        }
        acl_ht_users_read(walk->users, &section->files->config);
        acl_array_add(folder->sections, section);
    }
}

static void read_rules(walk_t *walk, folder_t *folder)
{
    const folder_t *parent = folder->parent;
    const acl_ht_config_t base =
        parent ? parent->config : acl_ht_config_open(walk->pool);
    const acl_ht_file_t *file =
        acl_ht_file_read(walk->server, folder->place, walk->pool);

    for (int i = 0; i < file->faults->nelts; i++) {
        acl_draft_warn(walk->draft, "%s",
                       (const char *)acl_array_at(file->faults, i));
    }
    acl_ht_users_read(walk->users, &file->config);
    folder->file = file;
    folder->config = acl_ht_config_merge(&base, &file->config, walk->pool);
    folder->sections = parent ? apr_array_copy(walk->pool, parent->sections)
                              : acl_array_make(walk->pool);
    read_sections(walk, folder);
}

/* Why FOLDER's contents cannot be walked, or NULL. */
static const char *walk_fault(const folder_t *folder)
{
    int depth = 0;

    for (const folder_t *above = folder->parent; above; above = above->parent) {
        if (above->status.st_dev == folder->status.st_dev
            && above->status.st_ino == folder->status.st_ino) {
            return "it is a link to a folder above it";
        }
        depth++;
    }
    return depth + 2 > ACL_MAX_DEPTH ? "it lies too deep" : NULL;
}

/* Lists FOLDER's files, and queues its folders. Like httpd, it follows links.
 */
static void read_entries(walk_t *walk, folder_t *folder)
{
    const char *fault = walk_fault(folder);
    struct dirent **entries = NULL;
    int count = fault ? 0 : scandir(folder->place, &entries, NULL, alphasort);

    if (fault || count < 0) {
        acl_draft_warn(walk->draft, "%s stays closed, since %s", folder->place,
                       fault ? fault
                             : apr_pstrcat(walk->pool, "it cannot be listed: ",
                                           strerror(errno), NULL));
        folder->config.is_broken = 1;
    }
    for (int i = 0; i < count; i++) {
        const char *name = apr_pstrdup(walk->pool, entries[i]->d_name);
        folder_t child = {.place = child_path(folder->place, name, walk->pool),
                          .parent = folder};

        free(entries[i]);
        /* The gate refuses a name that is no path, as "." and ".." are not. */
        if (acl_path_canonical(&child.path,
                               child_path(folder->path, name, walk->pool),
                               walk->pool)) {
            continue;
        }
        if (stat(child.place, &child.status) == 0
            && S_ISDIR(child.status.st_mode)) {
            acl_array_add(walk->folders,
                          apr_pmemdup(walk->pool, &child, sizeof(child)));
        }
        else {
            acl_array_add(folder->names, name);
        }
    }
    free(entries);
}

/* Answers */

/* Adds to CONFIGS the one for a file in FOLDER to which those sections apply
 * whose place in CHOSEN holds "1". httpd merges them with each other first. */
static void add_config(apr_array_header_t *configs, const folder_t *folder,
                       const char *chosen)
{
    apr_pool_t *pool = configs->pool;
    acl_ht_config_t config = {0};

    for (int i = 0; i < folder->sections->nelts; i++) {
        const section_t *section = acl_array_at(folder->sections, i);

        if (chosen[i] == '1') {
            config =
                acl_ht_config_merge(&config, &section->files->config, pool);
        }
    }
    config = acl_ht_config_merge(&folder->config, &config, pool);
    acl_array_add(configs, apr_pmemdup(pool, &config, sizeof(config)));
}

static char *no_sections(const folder_t *folder, apr_pool_t *pool)
{
    apr_size_t count = (apr_size_t)folder->sections->nelts;
    char *chosen = apr_pcalloc(pool, count + 1);

    for (apr_size_t i = 0; i < count; i++) {
        chosen[i] = '0';
    }
    return chosen;
}

/* The sections of FOLDER that httpd applies to the file NAME. */
static acl_error_t *choose_sections(char **chosen, const folder_t *folder,
                                    const char *name, apr_pool_t *pool)
{
    *chosen = no_sections(folder, pool);
    for (int i = 0; i < folder->sections->nelts; i++) {
        const section_t *section = acl_array_at(folder->sections, i);
        int matches;

        ACL_TRY(acl_ht_names_match(&matches, &section->names, name, pool));
        (*chosen)[i] = matches ? '1' : '0';
    }
    return NULL;
}

/* The access for FOLDER's own URL, whose file name is empty, and for the files
 * in it that no section matches. */
static acl_error_t *folder_access(const acl_ht_access_t **access, walk_t *walk,
                                  const folder_t *folder)
{
    apr_array_header_t *configs = acl_array_make(walk->scratch);
    char *chosen;

    ACL_TRY(choose_sections(&chosen, folder, "", walk->scratch));
    add_config(configs, folder, no_sections(folder, walk->scratch));
    add_config(configs, folder, chosen);
    return acl_ht_access_make(access, walk->draft, walk->users, configs,
                              walk->scratch);
}

/* The access that is safe for the patterns of FOLDER's section INDEX. */
static acl_error_t *section_access(const acl_ht_access_t **access, walk_t *walk,
                                   const folder_t *folder, int index)
{
    const section_t *section = acl_array_at(folder->sections, index);
    apr_array_header_t *configs = acl_array_make(walk->scratch);
    char *chosen = no_sections(folder, walk->scratch);

    /* First with the section, and if its patterns match more, also without. */
    for (char own = '1'; own >= (section->names.is_exact ? '1' : '0'); own--) {
        chosen[index] = own;
        add_config(configs, folder, chosen);
        for (int i = 0; i < folder->sections->nelts; i++) {
            const section_t *other = acl_array_at(folder->sections, i);

            if (i != index
                && acl_ht_names_may_overlap(&section->names, &other->names)) {
                chosen[i] = '1';
                add_config(configs, folder, chosen);
                chosen[i] = '0';
            }
        }
    }
    return acl_ht_access_make(access, walk->draft, walk->users, configs,
                              walk->scratch);
}

static acl_error_t *file_access(const acl_ht_access_t **access, walk_t *walk,
                                const folder_t *folder, const char *name)
{
    apr_array_header_t *configs = acl_array_make(walk->scratch);
    char *chosen;

    ACL_TRY(choose_sections(&chosen, folder, name, walk->scratch));
    *access = apr_hash_get(folder->scope->exact, chosen, APR_HASH_KEY_STRING);
    if (!*access) {
        add_config(configs, folder, chosen);
        ACL_TRY(acl_ht_access_make(access, walk->draft, walk->users, configs,
                                   walk->scratch));
        apr_hash_set(folder->scope->exact, apr_pstrdup(walk->pool, chosen),
                     APR_HASH_KEY_STRING, *access);
    }
    return NULL;
}

/* Whether the patterns and grants of FOLDER's scope give the file NAME exactly
 * ACCESS. With a NULL ACCESS, whether no pattern matches it. */
static int scope_gives(const folder_t *folder, const char *name,
                       const acl_ht_access_t *access)
{
    const scope_t *scope = folder->scope;
    int is_matched = 0;

    for (int i = 0; i < folder->sections->nelts; i++) {
        const section_t *section = acl_array_at(folder->sections, i);

        if (scope->by_section[i] && acl_ht_names_cover(&section->names, name)) {
            if (!access
                || strcmp(scope->by_section[i]->text, access->text) != 0) {
                return 0;
            }
            is_matched = 1;
        }
    }
    return is_matched || !access
           || strcmp(scope->access->text, access->text) == 0;
}

/* Writing */

static void state(walk_t *walk, const char *word, const acl_ht_access_t *access)
{
    if (strcmp(word, "/") != 0) {
        acl_draft_rule(walk->draft, "resource %s inherit=no", word);
    }
    for (int i = 0; i < access->grants->nelts; i++) {
        const acl_ht_grant_t *grant = acl_array_at(access->grants, i);

        acl_draft_rule(walk->draft, "grant %s %s to %s", grant->role, word,
                       grant->rest);
    }
}

/* The visitor's refusals are always stated, so that an import fails rather than
 * leave a folder open to a grant that the store has from elsewhere. */
static void state_path(walk_t *walk, const char *path,
                       const acl_ht_access_t *access)
{
    const char *word = acl_path_word(path, walk->scratch);

    state(walk, word, access);
    for (int i = 0; walk->draft->with_examples && i < access->allowed->nelts;
         i++) {
        acl_draft_rule(walk->draft, "expect allow view %s%s", word,
                       (const char *)acl_array_at(access->allowed, i));
    }
    for (int i = 0; i < access->refused->nelts; i++) {
        acl_draft_rule(walk->draft, "expect deny view %s%s", word,
                       (const char *)acl_array_at(access->refused, i));
    }
}

/* The word for GLOB anywhere below PATH. */
static const char *pattern_word(const char *path, const char *glob,
                                apr_pool_t *pool)
{
    const char *pattern = apr_pstrcat(
        pool, ACL_PATTERN_PREFIX, acl_pattern_escape(path[1] ? path : "", pool),
        "/**/", NULL);
    char *rest = apr_pstrdup(pool, glob);

    while (rest) {
        const char *literal = acl_pattern_escape(strsep(&rest, "*"), pool);

        pattern = apr_pstrcat(pool, pattern, literal, rest ? "*" : "", NULL);
    }
    return acl_path_word(pattern, pool);
}

static acl_error_t *state_scope(walk_t *walk, folder_t *folder)
{
    const folder_t *parent = folder->parent;
    scope_t *scope = folder->scope = apr_pcalloc(walk->pool, sizeof(*scope));

    scope->by_section = apr_pcalloc(
        walk->pool, sizeof(void *) * (apr_size_t)folder->sections->nelts);
    scope->exact = apr_hash_make(walk->pool);
    acl_draft_rule(walk->draft, "\n# %s",
                   acl_path_print(folder->place, walk->scratch));
    ACL_TRY(folder_access(&scope->access, walk, folder));
    state_path(walk, folder->path, scope->access);
    for (int i = 0; i < folder->sections->nelts; i++) {
        const section_t *section = acl_array_at(folder->sections, i);
        const acl_ht_access_t *access;

        ACL_TRY(section_access(&access, walk, folder, i));
        /* A pattern above this folder cuts the files off here too. */
        if (strcmp(access->text, scope->access->text) == 0
            && !(parent && i < parent->sections->nelts
                 && parent->scope->by_section[i])) {
            continue;
        }
        scope->by_section[i] = access;
        for (int j = 0; j < section->names.globs->nelts; j++) {
            state(walk,
                  pattern_word(folder->path,
                               acl_array_at(section->names.globs, j),
                               walk->scratch),
                  access);
        }
    }
    return NULL;
}

static acl_error_t *state_folder(walk_t *walk, folder_t *folder)
{
    const folder_t *parent = folder->parent;

    if (!parent || folder->file->lines->nelts
        || folder->config.is_broken != parent->config.is_broken
        || !scope_gives(parent, apr_filepath_name_get(folder->place), NULL)) {
        ACL_TRY(state_scope(walk, folder));
    }
    else {
        folder->scope = parent->scope;
    }
    for (int i = 0; folder->sections->nelts && i < folder->names->nelts; i++) {
        const char *name = acl_array_at(folder->names, i);
        const acl_ht_access_t *access;

        apr_pool_clear(walk->scratch);
        ACL_TRY(file_access(&access, walk, folder, name));
        if (!scope_gives(folder, name, access)) {
            state_path(walk, child_path(folder->path, name, walk->scratch),
                       access);
        }
    }
    return NULL;
}

static int compare_lines(const void *left, const void *right)
{
    return (*(const acl_directive_t *const *)left)->first_line
           - (*(const acl_directive_t *const *)right)->first_line;
}

/* The lines of FILE that the policy replaces, as in "lines 1-4, 7". */
static const char *replaced_lines(const acl_ht_file_t *file, apr_pool_t *pool)
{
    apr_array_header_t *lines = apr_array_copy(pool, file->lines);
    const char *text = "";
    int total = 0;

    qsort(lines->elts, (size_t)lines->nelts, sizeof(void *), compare_lines);
    for (int i = 0; i < lines->nelts;) {
        int first =
            ((const acl_directive_t *)acl_array_at(lines, i))->first_line;
        int last = first - 1;

        for (; i < lines->nelts; i++) {
            const acl_directive_t *line = acl_array_at(lines, i);

            if (line->first_line > last + 1) {
                break;
            }
            last = line->last_line > last ? line->last_line : last;
        }
        text = apr_psprintf(pool, last > first ? "%s%s%d-%d" : "%s%s%d", text,
                            total ? ", " : "", first, last);
        total += last - first + 1;
    }
    return apr_pstrcat(pool, total > 1 ? "lines " : "line ", text, NULL);
}

static void list_next_steps(walk_t *walk)
{
    apr_array_header_t *steps = walk->draft->next_steps;

    for (int i = 0; i < walk->folders->nelts; i++) {
        const folder_t *folder = acl_array_at(walk->folders, i);
        const acl_ht_file_t *file = folder->file;

        if (!file->lines->nelts) {
            continue;
        }
        if (!steps->nelts) {
            acl_array_add(
                steps, "Once httpd runs with the gate on, remove the old "
                       "rules, which apply on top of the policy until then:");
        }
        acl_array_add(
            steps,
            apr_psprintf(walk->pool, "  %s: %s%s%s",
                         acl_server_htaccess_path(walk->server, folder->place),
                         replaced_lines(file, walk->pool),
                         file->other_lines ? "" : " (or the whole file)",
                         file->faults->nelts ? ", but see the warning first"
                                             : ""));
    }
}

acl_error_t *acl_draft_htaccess(acl_draft_t *draft, const char *root,
                                const char *config)
{
    apr_pool_t *pool = draft->pool;
    walk_t walk = {.draft = draft,
                   .server = acl_server_read(config, pool),
                   .folders = acl_array_make(pool),
                   .pool = pool};
    folder_t *top = apr_pcalloc(pool, sizeof(*top));

    top->place = acl_real_path(NULL, root, pool);
    top->path = draft->under;
    if (stat(root, &top->status) != 0 || !S_ISDIR(top->status.st_mode)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "%s is not a folder: name the site's DocumentRoot",
                         root);
    }
    apr_pool_create(&walk.scratch, pool);
    walk.users = acl_ht_users_make(draft, walk.server);
    acl_array_add(walk.folders, top);
    for (int i = 0; i < walk.folders->nelts; i++) {
        folder_t *folder = acl_array_at(walk.folders, i);

        folder->names = acl_array_make(pool);
        read_rules(&walk, folder);
        read_entries(&walk, folder);
    }
    ACL_TRY(acl_ht_users_declare(walk.users));
    for (int i = 0; i < walk.folders->nelts; i++) {
        apr_pool_clear(walk.scratch);
        ACL_TRY(state_folder(&walk, acl_array_at(walk.folders, i)));
    }
    list_next_steps(&walk);
    return NULL;
}
