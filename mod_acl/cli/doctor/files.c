/* aclctl doctor: who can use the files of an SQLite store. */
#include "cli/doctor/doctor.h"

#include <grp.h>
#include <libgen.h>
#include <pwd.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <apr_strings.h>

#include "store/sqlite/files.h"

typedef struct account_t {
    const char *user;
    const char *group;
    uid_t user_id;
    gid_t group_id;
} account_t;

static const char *const suffixes[] = {"", "-wal", "-shm"};

/* The kernel is asked, by a child that has become ACCOUNT, so that access
 * control lists and read-only mounts count too. */
static int can_access(const account_t *account, const char *path, int mode)
{
    int status = 0;
    pid_t child;

    if (geteuid() != 0) {
        return access(path, mode) == 0;
    }
    child = fork();
    if (child == 0) {
        _exit(setgid(account->group_id) != 0
              || initgroups(account->user, account->group_id) != 0
              || setuid(account->user_id) != 0 || access(path, mode) != 0);
    }
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

/* TEXT as one word for a shell. */
static const char *quoted(const char *text, apr_pool_t *pool)
{
    const char *word = "'";

    if (!text[strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXY"
                           "Z0123456789/._-")]) {
        return text;
    }
    for (const char *quote; (quote = strchr(text, '\'')); text = quote + 1) {
        word =
            apr_psprintf(pool, "%s%.*s'\\''", word, (int)(quote - text), text);
    }
    return apr_pstrcat(pool, word, text, "'", NULL);
}

static const char *sharing_fix(const acl_doctor_t *doctor,
                               const account_t *account, const char *mode,
                               const char *words)
{
    return acl_doctor_text(doctor, "chgrp %s %s && chmod g+%s %s",
                           quoted(account->group, doctor->pool), words, mode,
                           words);
}

static const char *file_of(const acl_doctor_t *doctor, acl_part_t part,
                           int index)
{
    return apr_pstrcat(doctor->pool,
                       acl_sqlite_part_path(doctor->store, part, doctor->pool),
                       suffixes[index], NULL);
}

/* Returns whether the server gets as far as the files. */
static int check_folders(acl_doctor_t *doctor, const account_t *account)
{
    const char *path = doctor->store;

    for (const char *slash = strchr(path + 1, '/'); slash;
         slash = strchr(slash + 1, '/')) {
        const char *folder =
            apr_pstrmemdup(doctor->pool, path, (apr_size_t)(slash - path));

        if (!can_access(account, folder, X_OK)) {
            acl_doctor_report(
                doctor, ACL_DOCTOR_ERROR, "store-unreadable",
                acl_doctor_text(doctor,
                                "The server (%s) cannot pass through %s to the "
                                "store, so it answers 500.",
                                account->user, folder),
                sharing_fix(doctor, account, "x",
                            quoted(folder, doctor->pool)));
            return 0;
        }
    }
    return 1;
}

/* PART's files as words for a shell, if ACCOUNT lacks MODE on any; else NULL.
 * All need the fix, since SQLite gives the others the mode of the first. */
static const char *closed_files(const acl_doctor_t *doctor,
                                const account_t *account, acl_part_t part,
                                int mode)
{
    apr_array_header_t *words = acl_array_make(doctor->pool);
    int is_closed = 0;

    for (int i = 0; i < ACL_COUNT(suffixes); i++) {
        const char *file = file_of(doctor, part, i);

        if (access(file, F_OK) == 0) {
            is_closed |= !can_access(account, file, mode);
            acl_array_add(words, quoted(file, doctor->pool));
        }
    }
    return is_closed ? apr_array_pstrcat(doctor->pool, words, ' ') : NULL;
}

/* A directive under which the server changes the policy, or NULL. */
static const acl_directive_t *writing_directive(const acl_doctor_t *doctor)
{
    static const char *const names[] = {"AclConsole", "AclWebDAV", "Dav"};
    const acl_directive_t *line = NULL;

    for (int i = 0; !line && i < ACL_COUNT(names); i++) {
        line = acl_doctor_setting(doctor, names[i], "On");
    }
    return line;
}

static void check_modes(acl_doctor_t *doctor, const account_t *account)
{
    const acl_directive_t *writer = writing_directive(doctor);
    const char *files = closed_files(doctor, account, ACL_PART_POLICY, R_OK);

    if (files) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "store-unreadable",
            acl_doctor_text(
                doctor,
                "The server (%s) cannot read the policy, so it answers 500.",
                account->user),
            sharing_fix(doctor, account, writer ? "rw" : "r", files));
    }
    else if (writer
             && (files =
                     closed_files(doctor, account, ACL_PART_POLICY, W_OK))) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "policy-read-only",
            acl_doctor_text(
                doctor,
                "The server (%s) cannot write the policy, as %s needs (%s).",
                account->user, writer->name, writer->place),
            sharing_fix(doctor, account, "rw", files));
    }
    files = closed_files(doctor, account, ACL_PART_STATE, R_OK | W_OK);
    if (files) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "state-read-only",
            acl_doctor_text(
                doctor,
                "The server (%s) cannot write sessions, so nobody can log in.",
                account->user),
            sharing_fix(doctor, account, "rw", files));
    }
}

static void check_presence(acl_doctor_t *doctor, const account_t *account)
{
    int can_make = can_access(
        account, dirname(apr_pstrdup(doctor->pool, doctor->store)), W_OK);

    for (int part = 0; part < ACL_PART_COUNT; part++) {
        for (int i = 0; i < (can_make ? 1 : ACL_COUNT(suffixes)); i++) {
            const char *file = file_of(doctor, (acl_part_t)part, i);

            if (access(file, F_OK) != 0) {
                acl_doctor_report(
                    doctor, ACL_DOCTOR_ERROR, "store-incomplete",
                    acl_doctor_text(
                        doctor, "%s is missing, and the server cannot make it.",
                        file),
                    "Run \"aclctl verify\".");
                return;
            }
        }
    }
}

static void check_privacy(acl_doctor_t *doctor)
{
    for (int part = 0; part < ACL_PART_COUNT; part++) {
        for (int i = 0; i < ACL_COUNT(suffixes); i++) {
            const char *file = file_of(doctor, (acl_part_t)part, i);
            struct stat status;

            if (stat(file, &status) == 0
                && (status.st_mode & (S_IROTH | S_IWOTH))) {
                acl_doctor_report(
                    doctor, ACL_DOCTOR_WARNING, "store-public",
                    acl_doctor_text(doctor,
                                    "The mode of %s opens it to every account "
                                    "on this machine.",
                                    file),
                    acl_doctor_text(doctor, "chmod o= %s*",
                                    quoted(doctor->store, doctor->pool)));
                return;
            }
        }
    }
}

/* Returns whether it is known, and this process can speak for it. */
static int find_account(account_t *account, const acl_server_t *server)
{
    const struct passwd *user;
    const struct group *group;

    account->user = acl_server_user_of(server);
    account->group = acl_server_group_of(server);
    user = account->user ? getpwnam(account->user) : NULL;
    group = account->group ? getgrnam(account->group) : NULL;
    if (!user || !group) {
        return 0;
    }
    account->user_id = user->pw_uid;
    account->group_id = group->gr_gid;
    return geteuid() == 0 || geteuid() == account->user_id;
}

void acl_doctor_check_files(acl_doctor_t *doctor)
{
    account_t account;

    check_privacy(doctor);
    if (!doctor->server) {
        return;
    }
    if (!find_account(&account, doctor->server)) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "access-untried",
            "The store was not tried as the server's user.",
            "Run this as root, and check httpd's User and Group.");
    }
    else if (check_folders(doctor, &account)) {
        check_presence(doctor, &account);
        check_modes(doctor, &account);
    }
}
