/* States, for each path that a rule file names, the rights that Subversion
 * gives there. The paths are those of the Subversion recipe: the repository's
 * name, and then the path within it. Rules for all repositories become
 * patterns, and are stated again for each repository that has rules of its own.
 */
#include "import/draft.h"

#include <apr_strings.h>

#include "import/svn/authz.h"
#include "policy/print.h"
#include "policy/text.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"
#include "util/set.h"

#define WRITER "svn-writer"
#define WRITING "edit,create,delete"

/* A name for the users whom no entry names. A visitor's is NULL. */
#define STRANGER ""

typedef struct translator_t {
    acl_draft_t *draft;
    acl_svn_authz_t authz;
    const char *file;
    apr_hash_t *sections;             /* by "REPOSITORY:PATH" or ":PATH" */
    apr_array_header_t *repositories; /* their names, and "" for all others */
    apr_pool_t *pool;
} translator_t;

/* One path of one repository, while it is being stated. */
typedef struct place_t {
    const char *repository;
    const char *path;
    const char *word; /* for the policy */
    int line;
    apr_hash_t
        *granted; /* the subjects and users that have been given rights */
    apr_pool_t *pool;
} place_t;

static const acl_svn_section_t *section_at(const translator_t *translator,
                                           const char *repository,
                                           const char *path, apr_pool_t *pool)
{
    return apr_hash_get(translator->sections,
                        apr_pstrcat(pool, repository, ":", path, NULL),
                        APR_HASH_KEY_STRING);
}

/* The rights that SECTION gives USER, or -1 if it does not speak of them. */
static int rights_in(const acl_svn_section_t *section, const char *user)
{
    int rights = -1;

    for (int i = 0; section && i < section->entries->nelts; i++) {
        const acl_svn_entry_t *entry = acl_array_at(section->entries, i);
        int applies =
            user ? acl_set_has(entry->users, user) != entry->is_inverted
                 : entry->for_visitors;

        rights = applies && (int)entry->rights > rights ? (int)entry->rights
                                                        : rights;
    }
    return rights;
}

/* The nearest section that speaks of USER decides. At one path, the
 * repository's own section comes before the one for all. */
static int rights_of(const translator_t *translator, const char *repository,
                     const char *path, const char *user, apr_pool_t *pool)
{
    int rights = -1;

    for (; path && rights < 0; path = acl_path_parent(path, pool)) {
        rights =
            rights_in(section_at(translator, repository, path, pool), user);
        if (rights < 0) {
            rights = rights_in(section_at(translator, "", path, pool), user);
        }
    }
    return rights < 0 ? ACL_SVN_NONE : rights;
}

/* Whether USER lacks RIGHTS everywhere that a deny on PLACE would reach. */
static int may_deny(const translator_t *translator, const place_t *place,
                    const char *user, int rights)
{
    for (int i = 0; i < translator->repositories->nelts; i++) {
        const char *repository = acl_array_at(translator->repositories, i);

        if (*place->repository && strcmp(repository, place->repository) != 0) {
            continue;
        }
        if (rights_of(translator, repository, place->path, user, place->pool)
            >= rights) {
            return 0;
        }
        for (int j = 0; j < translator->authz.sections->nelts; j++) {
            const acl_svn_section_t *section =
                acl_array_at(translator->authz.sections, j);

            if (!section->is_glob
                && (!section->repository
                    || !strcmp(section->repository, repository))
                && acl_path_within(section->path, place->path)
                && rights_of(translator, repository, section->path, user,
                             place->pool)
                       >= rights) {
                return 0;
            }
        }
    }
    return 1;
}

static const char *user_word(const char *user, apr_pool_t *pool)
{
    return acl_word_quote(apr_pstrcat(pool, ACL_USER_PREFIX, user, NULL), pool);
}

static void grant(translator_t *translator, const place_t *place, int rights,
                  const char *subject)
{
    if (acl_set_add(place->granted, subject)) {
        acl_draft_rule(translator->draft, "grant %s %s to %s",
                       rights == ACL_SVN_WRITE ? WRITER : "viewer", place->word,
                       subject);
    }
}

static void deny(translator_t *translator, const char *word, int rights,
                 const char *subject)
{
    acl_draft_rule(translator->draft, "deny %s %s to %s",
                   rights == ACL_SVN_WRITE ? WRITING : "*", word, subject);
}

/* Grants RIGHTS to the group of ENTRY, if all its members are among HOLDERS. */
static acl_error_t *try_group(translator_t *translator, const place_t *place,
                              int rights, const acl_svn_entry_t *entry,
                              apr_hash_t *holders)
{
    apr_array_header_t *members = acl_array_make(place->pool);
    const char *subject;
    int helps = 0;

    for (apr_hash_index_t *at = apr_hash_first(place->pool, entry->users); at;
         at = apr_hash_next(at)) {
        if (!acl_set_has(holders, apr_hash_this_key(at))) {
            return NULL;
        }
        acl_array_add(members, apr_pstrcat(place->pool, ACL_USER_PREFIX,
                                           apr_hash_this_key(at), NULL));
    }
    acl_array_sort(members);
    for (int i = 0; i < members->nelts; i++) {
        helps |=
            acl_set_add(place->granted,
                        acl_word_quote(acl_array_at(members, i), place->pool));
    }
    if (helps) {
        ACL_TRY(acl_draft_group(&subject, translator->draft, entry->group,
                                members));
        grant(translator, place, rights, acl_word_quote(subject, place->pool));
    }
    return NULL;
}

/* Grants RIGHTS to the HOLDERS, through the groups that the sections at and
 * above PLACE name, as far as those fit. */
static acl_error_t *grant_by_name(translator_t *translator,
                                  const place_t *place, int rights,
                                  apr_hash_t *holders)
{
    const apr_array_header_t *users = translator->authz.users;

    for (const char *path = place->path; path;
         path = acl_path_parent(path, place->pool)) {
        for (int own = 0; own <= 1; own++) {
            const acl_svn_section_t *section = section_at(
                translator, own ? place->repository : "", path, place->pool);

            for (int i = 0; section && i < section->entries->nelts; i++) {
                const acl_svn_entry_t *entry =
                    acl_array_at(section->entries, i);

                if (entry->group && !entry->is_inverted
                    && (int)entry->rights >= rights) {
                    ACL_TRY(
                        try_group(translator, place, rights, entry, holders));
                }
            }
        }
    }
    for (int i = 0; i < users->nelts; i++) {
        if (acl_set_has(holders, acl_array_at(users, i))) {
            grant(translator, place, rights,
                  user_word(acl_array_at(users, i), place->pool));
        }
    }
    return NULL;
}

static int holds(const translator_t *translator, const place_t *place,
                 const char *user, int rights)
{
    return rights_of(translator, place->repository, place->path, user,
                     place->pool)
           >= rights;
}

/* Whether RIGHTS at PLACE can be stated as a grant to everyone, with a deny for
 * the exceptions. No path below can lift a deny, so that is not always so. */
static int can_grant_to_all(const translator_t *translator,
                            const place_t *place, int rights)
{
    const apr_array_header_t *users = translator->authz.users;
    int strangers = holds(translator, place, STRANGER, rights);
    int can = strangers
              || (holds(translator, place, NULL, rights)
                  && may_deny(translator, place, STRANGER, rights));

    for (int i = 0; can && i < users->nelts; i++) {
        const char *user = acl_array_at(users, i);

        can = (strangers && holds(translator, place, user, rights))
              || may_deny(translator, place, user, rights);
    }
    /* The role for writing includes reading. */
    return can
           && (rights == ACL_SVN_READ
               || can_grant_to_all(translator, place, ACL_SVN_READ));
}

/* States who has RIGHTS at PLACE. */
static acl_error_t *state_rights(translator_t *translator, const place_t *place,
                                 int rights)
{
    const apr_array_header_t *users = translator->authz.users;
    apr_pool_t *pool = place->pool;
    int visitors = holds(translator, place, NULL, rights);
    int strangers = holds(translator, place, STRANGER, rights);
    apr_array_header_t *excepted = acl_array_make(pool);
    apr_hash_t *holders = apr_hash_make(pool);

    for (int i = 0; i < users->nelts; i++) {
        const char *user = acl_array_at(users, i);

        if (holds(translator, place, user, rights)) {
            acl_set_add(holders, user);
        }
        else {
            acl_array_add(excepted, user_word(user, pool));
        }
    }
    if (can_grant_to_all(translator, place, rights)) {
        grant(translator, place, rights,
              visitors ? ACL_ANYONE : ACL_AUTHENTICATED);
        if (!strangers || excepted->nelts) {
            deny(translator, place->word, rights,
                 strangers ? apr_array_pstrcat(pool, excepted, ' ')
                           : ACL_AUTHENTICATED);
        }
        return NULL;
    }
    if (visitors || strangers) {
        acl_draft_warn(translator->draft,
                       "%s: a policy cannot let everyone %s %s except some who "
                       "may do so further down or elsewhere, so only the users "
                       "whom the file names may",
                       acl_text_place(translator->file, place->line, pool),
                       rights == ACL_SVN_WRITE ? "write" : "read", place->word);
    }
    return grant_by_name(translator, place, rights, holders);
}

/* The policy's word for PATH in REPOSITORY, or in any if that is "". With
 * IS_GLOB set, PATH is one of Subversion's patterns, and the result matches at
 * least what it does. */
static const char *word_of(const translator_t *translator,
                           const char *repository, const char *path,
                           int is_glob, apr_pool_t *pool)
{
    const char *under =
        translator->draft->under[1] ? translator->draft->under : "";
    const char *text = "";

    path = path[1] ? path : "";
    if (*repository && !is_glob) {
        return acl_path_word(
            apr_pstrcat(pool, under, "/", repository, path, NULL), pool);
    }
    for (const char *at = path; *at; at++) {
        int is_wild = is_glob && strchr("*?[\\", *at);
        int is_whole = is_wild && strncmp(at - 1, "/**", 3) == 0
                       && (!at[2] || at[2] == '/');

        if (is_wild) {
            at += *at == '[' || *at == '\\' ? strcspn(at, "/") - 1
                                            : (apr_size_t)is_whole;
        }
        if (!is_wild || !*text || text[strlen(text) - 1] != '*') {
            text = apr_pstrcat(pool, text,
                               is_whole  ? "**"
                               : is_wild ? "*"
                                         : acl_pattern_escape(
                                             apr_pstrmemdup(pool, at, 1), pool),
                               NULL);
        }
    }
    return acl_path_word(
        apr_pstrcat(pool, ACL_PATTERN_PREFIX, acl_pattern_escape(under, pool),
                    "/",
                    *repository ? acl_pattern_escape(repository, pool) : "*",
                    text, NULL),
        pool);
}

static void state_examples(translator_t *translator, const place_t *place)
{
    const apr_array_header_t *users = translator->authz.users;
    int shown = 0;

    for (int i = -1;
         *place->repository
         && i < (translator->draft->with_examples ? users->nelts : 0);
         i++) {
        const char *user = i < 0 ? NULL : acl_array_at(users, i);
        int reads = rights_of(translator, place->repository, place->path, user,
                              place->pool)
                    >= ACL_SVN_READ;

        if (user ? !(shown & (1 << reads)) : !reads) {
            acl_draft_rule(translator->draft, "expect %s view %s%s%s",
                           reads ? "allow" : "deny", place->word,
                           user ? " user=" : "",
                           user ? acl_word_quote(user, place->pool) : "");
            shown |= user ? 1 << reads : 0;
        }
    }
}

static acl_error_t *state_place(translator_t *translator,
                                const char *repository, const char *path,
                                int line, apr_pool_t *pool)
{
    const place_t place = {repository,
                           path,
                           word_of(translator, repository, path, 0, pool),
                           line,
                           apr_hash_make(pool),
                           pool};

    /* A star does not lead through a folder that has inherit=no, so the root of
     * a repository has it only by name. It then keeps those patterns out. */
    acl_draft_rule(translator->draft, "%s", "");
    if (*repository || path[1]) {
        acl_draft_rule(translator->draft, "resource %s inherit=no", place.word);
    }
    ACL_TRY(state_rights(translator, &place, ACL_SVN_WRITE));
    ACL_TRY(state_rights(translator, &place, ACL_SVN_READ));
    state_examples(translator, &place);
    return NULL;
}

static acl_error_t *state_repository(translator_t *translator,
                                     const char *repository)
{
    const apr_array_header_t *sections = translator->authz.sections;
    apr_hash_t *stated = apr_hash_make(translator->pool);
    apr_pool_t *scratch;

    apr_pool_create(&scratch, translator->pool);
    for (int i = 0; i < sections->nelts; i++) {
        const acl_svn_section_t *section = acl_array_at(sections, i);

        apr_pool_clear(scratch);
        if (!section->is_glob
            && (!section->repository
                || !strcmp(section->repository, repository))
            && acl_set_add(stated, section->path)) {
            ACL_TRY(state_place(translator, repository, section->path,
                                section->line, scratch));
        }
    }
    return *repository && !acl_set_has(stated, "/")
               ? state_place(translator, repository, "/", 0, scratch)
               : NULL;
}

/* Between Subversion's patterns and paths, the last in the file wins, which a
 * policy cannot say. So a pattern only takes away what it might take away. */
static void restrict_by_glob(translator_t *translator,
                             const acl_svn_section_t *section)
{
    const apr_array_header_t *users = translator->authz.users;
    apr_pool_t *pool = translator->pool;
    const char *word =
        word_of(translator, section->repository ? section->repository : "",
                section->path, 1, pool);

    acl_draft_warn(translator->draft,
                   "%s: a :glob: section is not translated: what it refuses is "
                   "denied on %s, and what it allows is not granted",
                   acl_text_place(translator->file, section->line, pool), word);
    for (int i = -2; i < users->nelts; i++) {
        const char *user = i == -2   ? NULL
                           : i == -1 ? STRANGER
                                     : acl_array_at(users, i);
        int rights = rights_in(section, user);

        if (rights >= 0 && rights < ACL_SVN_WRITE) {
            deny(translator, word, rights + 1,
                 !user    ? ACL_ANYONE
                 : !*user ? ACL_AUTHENTICATED
                          : user_word(user, pool));
        }
    }
}

acl_error_t *acl_draft_svn_authz(acl_draft_t *draft, const char *file)
{
    apr_pool_t *pool = draft->pool;
    translator_t translator = {.draft = draft,
                               .file = acl_text_name(file),
                               .sections = apr_hash_make(pool),
                               .repositories = acl_array_make(pool),
                               .pool = pool};

    ACL_TRY(acl_svn_authz_read(&translator.authz, file, draft->encoding, pool));
    acl_draft_declare(draft, "role " WRITER " view edit create delete");
    acl_draft_rule(draft, "resource %s inherit=no",
                   acl_path_word(draft->under, pool));
    acl_array_add(translator.repositories, "");
    for (int i = 0; i < translator.authz.sections->nelts; i++) {
        const acl_svn_section_t *section =
            acl_array_at(translator.authz.sections, i);
        const char *repository = section->repository ? section->repository : "";

        if (section->is_glob) {
            restrict_by_glob(&translator, section);
            continue;
        }
        if (section_at(&translator, repository, section->path, pool)) {
            return acl_error(
                pool, ACL_ERR_INVALID,
                "%s: another section is about the same path",
                acl_text_place(translator.file, section->line, pool));
        }
        apr_hash_set(translator.sections,
                     apr_pstrcat(pool, repository, ":", section->path, NULL),
                     APR_HASH_KEY_STRING, section);
        acl_array_add(translator.repositories, repository);
    }
    acl_strings_sort(translator.repositories);
    for (int i = 0; i < translator.repositories->nelts; i++) {
        ACL_TRY(state_repository(&translator,
                                 acl_array_at(translator.repositories, i)));
    }
    acl_array_add(
        draft->next_steps,
        "Once httpd runs with the Subversion recipe, remove "
        "AuthzSVNAccessFile, which applies on top of the policy until then.");
    return NULL;
}
