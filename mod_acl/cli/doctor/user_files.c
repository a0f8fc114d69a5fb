/* aclctl doctor: users whom httpd tells apart and the policy does not. The
 * policy ignores letter case in names, so JO gets what is granted to jo. */
#include "cli/doctor/doctor.h"

#include <stdio.h>

#include <apr_strings.h>

#include "policy/text.h"
#include "util/name.h"
#include "util/set.h"

/* One line of a password file. */
typedef struct user_t {
    const char *name;
    const char *place;
} user_t;

static void add_user(acl_doctor_t *doctor, const char *name, const char *place)
{
    const char *folded = acl_name_fold(name, doctor->pool);
    const user_t *known =
        apr_hash_get(doctor->foreign_users, folded, APR_HASH_KEY_STRING);
    const user_t user = {name, place};

    if (!known) {
        apr_hash_set(doctor->foreign_users, folded, APR_HASH_KEY_STRING,
                     apr_pmemdup(doctor->pool, &user, sizeof(user)));
    }
    else if (strcmp(known->name, name) != 0) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "same-user",
            acl_doctor_text(
                doctor,
                "\"%s\" (%s) and \"%s\" (%s) log in separately, but "
                "are one user to the policy, which ignores letter "
                "case. Each gets what is granted to the other.",
                known->name, known->place, name, place),
            "Rename or remove one of them.");
    }
}

/* It reads bytes as httpd does, since old files hold names in any encoding. */
void acl_doctor_check_user_file(acl_doctor_t *doctor,
                                const acl_directive_t *line)
{
    const char *path =
        acl_server_path(doctor->server, acl_directive_word(line, 0));
    char *text = NULL;
    size_t capacity = 0;
    FILE *file;

    if (!acl_word_is(line->name, "AuthUserFile")
        || !acl_set_add(doctor->user_files, path)) {
        return;
    }
    file = fopen(path, "re");
    if (!file) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "config-unread",
            acl_doctor_text(doctor,
                            "%s (%s) cannot be read, so its users were "
                            "not checked.",
                            path, line->place),
            "Correct the name, or run this as root.");
        return;
    }
    for (int number = 1; getline(&text, &capacity, file) > 0; number++) {
        const char *name = text + strspn(text, " \t");
        const char *colon = strchr(name, ':');

        if (colon && *name != '#') {
            add_user(
                doctor,
                apr_pstrmemdup(doctor->pool, name, (apr_size_t)(colon - name)),
                acl_text_place(path, number, doctor->pool));
        }
    }
    free(text);
    (void)fclose(file);
}
