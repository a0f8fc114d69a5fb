/* aclctl: reading the command line, and running the command that it names. */
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <apr_general.h>
#include <apr_strings.h>

#include "cli/help.h"
#include "util/limits.h"
#include "util/name.h"

static const acl_cli_option_t *option_named(const acl_cli_option_t *option,
                                            const char *name)
{
    for (; option && option->name; option++) {
        if (strcmp(option->name, name) == 0) {
            return option;
        }
    }
    return NULL;
}

static void add_option_names(apr_array_header_t *names,
                             const acl_cli_option_t *option, apr_pool_t *pool)
{
    for (; option && option->name; option++) {
        acl_array_add(names, apr_pstrcat(pool, "--", option->name, NULL));
    }
}

/* Reads the option at **WORDS, and moves on to its value if that is apart. */
static acl_error_t *read_option(acl_cli_t *cli, const char *const **words)
{
    apr_pool_t *pool = cli->pool;
    const acl_cli_option_t *own = cli->command ? cli->command->options : NULL;
    const char *word = strcmp(**words, "-h") == 0 ? "--help" : **words;
    const char *value = strchr(word, '=');
    const char *flag = apr_pstrndup(pool, word, strcspn(word, "="));
    const char *name = flag + (flag[1] == '-' ? 2 : 0);
    const acl_cli_option_t *option = option_named(own, name);

    option = option ? option : option_named(acl_cli_global_options, name);
    if (!option) {
        apr_array_header_t *known = acl_array_make(pool);

        add_option_names(known, own, pool);
        add_option_names(known, acl_cli_global_options, pool);
        return acl_name_unknown("option", flag, known, pool);
    }
    if (!option->value) {
        apr_table_setn(cli->options, name, "");
        return value
                   ? acl_error(pool, ACL_ERR_INVALID, "%s takes no value", flag)
                   : NULL;
    }
    if (value) {
        value++;
    }
    else if ((*words)[1]) {
        value = *++*words;
    }
    if (!value || !*value) {
        return acl_error(pool, ACL_ERR_INVALID, "%s needs a value: %s %s", flag,
                         flag, option->value);
    }
    if (acl_cli_option(cli, name) && !strstr(option->value, "...")) {
        return acl_error(pool, ACL_ERR_INVALID, "%s is given twice", flag);
    }
    apr_table_addn(cli->options, name, value);
    return NULL;
}

/* Parts WORDS into options and arguments, as COMMAND (or NULL) would have
 * them. Goes on after a fault, and returns the first. */
static acl_error_t *read_line(acl_cli_t *cli, const acl_cli_command_t *command,
                              const char *const *words)
{
    acl_error_t *first = NULL;
    int options_ended = 0;

    cli->command = command;
    cli->arguments = acl_array_make(cli->pool);
    cli->options = apr_table_make(cli->pool, 4);
    for (; *words; words++) {
        if (options_ended || (*words)[0] != '-' || !(*words)[1]) {
            acl_array_add(cli->arguments, *words);
        }
        else if (strcmp(*words, "--") == 0) {
            options_ended = 1;
        }
        else {
            acl_error_t *error = read_option(cli, &words);

            first = first ? first : error;
        }
    }
    return first;
}

/* Takes the words of NAME off the front of the arguments, if they are there. */
static int take_name(acl_cli_t *cli, const char *name)
{
    int count = strchr(name, ' ') ? 2 : 1;

    if (cli->arguments->nelts < count
        || strcmp(name, apr_pstrcat(cli->pool, acl_cli_argument(cli, 0),
                                    count == 2 ? " " : NULL,
                                    acl_cli_argument(cli, 1), NULL))
               != 0) {
        return 0;
    }
    cli->arguments->nelts -= count;
    memmove(cli->arguments->elts,
            cli->arguments->elts + (apr_size_t)count * sizeof(void *),
            (apr_size_t)cli->arguments->nelts * sizeof(void *));
    return 1;
}

/* Reads WORDS for COMMAND, which may be NULL. "help X" is "X --help". */
static acl_error_t *read_for(acl_cli_t *cli, const acl_cli_command_t *command,
                             const char *const *words)
{
    acl_error_t *error = read_line(cli, command, words);

    if (take_name(cli, "help")) {
        apr_table_setn(cli->options, "help", "");
    }
    return error;
}

/* Which words are the values of options depends on the command, so each one
 * gets to read the line. A name of two words goes before its first word. */
static const acl_cli_command_t *find_command(acl_cli_t *cli,
                                             const char *const *words)
{
    const apr_array_header_t *entries = acl_cli_entries(cli->pool);
    const acl_cli_command_t *found = NULL;

    for (int i = 0; i < entries->nelts; i++) {
        const acl_cli_entry_t *entry = acl_array_at(entries, i);

        (void)read_for(cli, entry->command, words);
        if (take_name(cli, entry->command->name)
            && (!found || strchr(entry->command->name, ' '))) {
            found = entry->command;
        }
    }
    return found;
}

/* Help for a line that names no command, or the nearest that exists. */
static acl_error_t *run_without_command(acl_cli_t *cli, apr_pool_t *pool)
{
    const apr_array_header_t *entries = acl_cli_entries(pool);
    const char *noun = acl_cli_argument(cli, 0);
    const char *verb = acl_cli_argument(cli, 1);
    apr_array_header_t *nouns = acl_array_make(pool);
    apr_array_header_t *under = acl_array_make(pool);

    for (int i = 0; noun && i < entries->nelts; i++) {
        const acl_cli_entry_t *entry = acl_array_at(entries, i);
        const char *name = entry->command->name;

        acl_array_add(nouns, apr_pstrndup(pool, name, strcspn(name, " ")));
        if (acl_cli_is_under(entry->command, noun)) {
            acl_array_add(under, name);
        }
    }
    if (noun && !under->nelts) {
        return acl_name_unknown("command", noun, nouns, pool);
    }
    if (verb) {
        return acl_name_unknown(
            "command", apr_pstrcat(pool, noun, " ", verb, NULL), under, pool);
    }
    acl_cli_help_list(noun, pool);
    return acl_cli_option(cli, "help")
               ? NULL
               : acl_error(pool, ACL_ERR_INVALID, "name one of these commands");
}

/* The person at the keyboard, also behind sudo. */
static const char *operator_name(apr_pool_t *pool)
{
    const struct passwd *account = getpwuid(getuid());
    const char *name = getuid() == 0 ? getenv("SUDO_USER") : NULL;

    if (!name || acl_name_check("user", name, pool)) {
        name = account ? account->pw_name : apr_ltoa(pool, (long)getuid());
    }
    return apr_psprintf(pool, "operator (%s)", name);
}

static acl_error_t *choose_actor(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *note = acl_cli_option(cli, "note");
    const char *address = acl_cli_option(cli, "as-ip");
    acl_caller_t *caller = apr_pcalloc(pool, sizeof(*caller));

    if (note && (acl_text_fault(note) || strlen(note) > ACL_MAX_TEXT)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "--note must be one line of at most %d bytes",
                         ACL_MAX_TEXT);
    }
    cli->actor.note = note ? note : cli->command->name;
    caller->user = acl_cli_option(cli, "as");
    caller->mfa = acl_cli_option(cli, "as-mfa") != NULL;
    caller->now = acl_time_now();
    if (!caller->user) {
        cli->actor.name = operator_name(pool);
        return address || caller->mfa ? acl_error(
                   pool, ACL_ERR_INVALID, "--as-ip and --as-mfa need --as USER")
                                      : NULL;
    }
    if (!cli->command->delegates) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "\"%s\" is the operator's command, and takes no --as",
                         cli->command->name);
    }
    cli->actor.caller = caller;
    ACL_TRY(acl_name_check("user", caller->user, pool));
    return address ? acl_address_parse(&caller->address, address, pool) : NULL;
}

static const char *choose_store(const acl_cli_t *cli)
{
    const char *location = acl_cli_option(cli, "store");

    location = location ? location : getenv("ACL_STORE");
    return location && *location ? location : ACL_CLI_DEFAULT_STORE;
}

static acl_error_t *run(acl_cli_t *cli, const char *const *words)
{
    const acl_cli_command_t *command = find_command(cli, words);
    acl_error_t *fault = read_for(cli, command, words);

    if (acl_cli_option(cli, "version")) {
        acl_cli_print("aclctl " ACL_VERSION);
        return NULL;
    }
    if (!command) {
        return fault && !cli->arguments->nelts
                   ? fault
                   : run_without_command(cli, cli->pool);
    }
    if (acl_cli_option(cli, "help")) {
        acl_cli_help_command(command, cli->pool);
        return NULL;
    }
    ACL_TRY(fault);
    take_name(cli, command->name);
    if (cli->arguments->nelts < command->least) {
        return acl_cli_usage(cli, "too few arguments", cli->pool);
    }
    if (cli->arguments->nelts > command->most) {
        return acl_cli_usage(cli, "too many arguments", cli->pool);
    }
    cli->location = choose_store(cli);
    cli->json = acl_cli_option(cli, "json") != NULL;
    ACL_TRY(choose_actor(cli, cli->pool));
    return command->run(cli, cli->pool);
}

static int out_of_memory(int status)
{
    (void)status;
    acl_cli_complain("out of memory");
    _exit(ACL_EXIT_ERROR);
}

int main(int argc, const char *const *argv)
{
    acl_cli_t cli = {0};
    const acl_error_t *error;

    if (argc < 1 || apr_initialize() != APR_SUCCESS
        || apr_pool_create_ex(&cli.pool, NULL, out_of_memory, NULL)
               != APR_SUCCESS) {
        return ACL_EXIT_ERROR;
    }
    error = run(&cli, argv + 1);
    acl_cli_progress_end();
    if ((fflush(stdout) != 0 || ferror(stdout)) && !error) {
        error = acl_error(cli.pool, ACL_ERR_SYSTEM, "cannot write the output");
    }
    if (error) {
        acl_cli_complain("%s", error->message);
        cli.status = ACL_EXIT_ERROR;
    }
    apr_pool_destroy(cli.pool);
    apr_terminate();
    return cli.status;
}
