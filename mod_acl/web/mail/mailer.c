#include "web/mail/mailer.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <apr_strings.h>

#include "util/array.h"
#include "util/timer_thread.h"

enum {
    MOST_RUNNING = 4,
    MOST_WAITING = 100,
    TICK_MILLIS = 50,
    MOST_OUTPUT = 300 /* bytes of the program's output that are logged */
};

/* One mail. Its pool has no parent, because it passes between threads. */
typedef struct job_t {
    const char *user;
    const char *to;
    const char *message;
    pid_t process;
    int output; /* a file that receives what the program prints */
    apr_time_t deadline;
    apr_pool_t *pool;
} job_t;

struct acl_mailer_t {
    acl_mailer_options_t options;
    pid_t owner;
    apr_pool_t *thread_pool;
    job_t *running[MOST_RUNNING]; /* only the thread uses these */

    pthread_mutex_t mutex; /* guards the rest */
    int has_thread;
    job_t *waiting[MOST_WAITING]; /* a ring */
    int first_waiting;
    int waiting_count;
};

static job_t *take_waiting(acl_mailer_t *mailer)
{
    job_t *job = NULL;

    pthread_mutex_lock(&mailer->mutex);
    if (mailer->waiting_count > 0) {
        job = mailer->waiting[mailer->first_waiting];
        mailer->first_waiting = (mailer->first_waiting + 1) % MOST_WAITING;
        mailer->waiting_count--;
    }
    pthread_mutex_unlock(&mailer->mutex);
    return job;
}

/* Frees JOB. If FAILURE is not NULL, it is logged with the program's output. */
static void finish(const acl_mailer_t *mailer, job_t *job, const char *failure)
{
    const acl_mailer_options_t *options = &mailer->options;
    char output[MOST_OUTPUT + 1] = "";

    if (failure) {
        ssize_t size = pread(job->output, output, MOST_OUTPUT, 0);

        while (size > 0 && output[size - 1] == '\n') {
            output[--size] = '\0';
        }
        options->log(options->log_baton, job->user,
                     apr_pstrcat(job->pool, options->program, " ", failure,
                                 *output ? ": " : "", output, NULL),
                     job->pool);
    }
    if (job->output >= 0) {
        close(job->output);
    }
    apr_pool_destroy(job->pool);
}

/* Returns 0, or the cause of a failure. The program gets none of the server's
 * files, signal settings or environment. It gets a process group of its own, so
 * that whatever it starts can be ended with it. */
static int spawn(job_t *job, const acl_mailer_options_t *options, int input)
{
    const char *const arguments[] = {
        options->program, "-i", "-f", options->from, "--", job->to, NULL};
    const char *const environment[] = {
        "PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
        NULL};
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    sigset_t signals;
    int cause;

    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, job->output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, job->output, STDERR_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK
                                              | POSIX_SPAWN_SETSIGDEF
                                              | POSIX_SPAWN_SETPGROUP);
    cause = posix_spawn(&job->process, options->program, &files, &attributes,
                        (char *const *)arguments, (char *const *)environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return cause;
}

/* Starts the program for JOB. Returns NULL, having finished JOB, if that fails.
 * Its input and output are files in memory, since a pipe could block. */
static job_t *start(const acl_mailer_t *mailer, job_t *job)
{
    apr_size_t size = strlen(job->message);
    int input = memfd_create("acl-mail", MFD_CLOEXEC);
    int cause;

    job->output = memfd_create("acl-mailer-output", MFD_CLOEXEC);
    job->deadline = apr_time_now() + mailer->options.timeout;
    if (input < 0 || job->output < 0
        || pwrite(input, job->message, size, 0) != (ssize_t)size) {
        cause = errno ? errno : EIO;
    }
    else {
        cause = spawn(job, &mailer->options, input);
    }
    if (input >= 0) {
        close(input);
    }
    if (cause) {
        finish(mailer, job,
               apr_psprintf(job->pool, "cannot be run: %pm", &cause));
        return NULL;
    }
    return job;
}

static const char *describe_exit(int status, apr_pool_t *pool)
{
    if (WIFSIGNALED(status)) {
        return apr_psprintf(pool, "was ended by signal %d", WTERMSIG(status));
    }
    return WEXITSTATUS(status)
               ? apr_psprintf(pool, "exited with %d", WEXITSTATUS(status))
               : NULL;
}

/* Returns JOB while its program runs, and NULL once JOB has been finished. */
static job_t *watch(const acl_mailer_t *mailer, job_t *job)
{
    int is_overdue = apr_time_now() > job->deadline;
    int status = 0;

    /* This also fails if a script in this process has reaped the program. */
    if (waitpid(job->process, &status, WNOHANG) == 0) {
        if (is_overdue) {
            kill(-job->process, SIGKILL);
        }
        return job;
    }
    finish(mailer, job,
           is_overdue && WIFSIGNALED(status)
               ? "did not finish in time, and was ended"
               : describe_exit(status, job->pool));
    return NULL;
}

static void tick(void *baton)
{
    acl_mailer_t *mailer = baton;

    for (int i = 0; i < MOST_RUNNING; i++) {
        job_t *job = mailer->running[i];

        job = job ? watch(mailer, job) : NULL;
        if (!job && (job = take_waiting(mailer))) {
            job = start(mailer, job);
        }
        mailer->running[i] = job;
    }
}

/* This runs after the thread has stopped. The programs outlive this process. */
static apr_status_t hand_over_the_rest(void *baton)
{
    acl_mailer_t *mailer = baton;

    if (mailer->owner != getpid()) {
        return APR_SUCCESS;
    }
    for (int i = 0; i < MOST_RUNNING; i++) {
        if (mailer->running[i] && watch(mailer, mailer->running[i])) {
            finish(mailer, mailer->running[i], NULL);
        }
    }
    for (job_t *job; (job = take_waiting(mailer));) {
        if (start(mailer, job)) {
            finish(mailer, job, NULL);
        }
    }
    pthread_mutex_destroy(&mailer->mutex);
    return APR_SUCCESS;
}

acl_mailer_t *acl_mailer_make(const acl_mailer_options_t *options,
                              apr_pool_t *pool)
{
    acl_mailer_t *mailer = apr_pcalloc(pool, sizeof(*mailer));

    mailer->options = *options;
    mailer->owner = getpid();
    pthread_mutex_init(&mailer->mutex, NULL);
    apr_pool_create(&mailer->thread_pool, pool);
    apr_pool_cleanup_register(pool, mailer, hand_over_the_rest,
                              apr_pool_cleanup_null);
    return mailer;
}

/* The caller holds the mutex. */
static acl_error_t *enqueue(acl_mailer_t *mailer, job_t *job, apr_pool_t *pool)
{
    if (mailer->waiting_count == MOST_WAITING) {
        return acl_error(pool, ACL_ERR_SYSTEM,
                         "%d mails are waiting for the mailer already",
                         MOST_WAITING);
    }
    if (!mailer->has_thread) {
        ACL_TRY(acl_timer_thread_start(tick, mailer,
                                       apr_time_from_msec(TICK_MILLIS),
                                       mailer->thread_pool));
        mailer->has_thread = 1;
    }
    mailer->waiting[(mailer->first_waiting + mailer->waiting_count++)
                    % MOST_WAITING] = job;
    return NULL;
}

acl_error_t *acl_mailer_send(acl_mailer_t *mailer, const acl_mail_t *mail,
                             apr_pool_t *pool)
{
    apr_pool_t *own_pool;
    acl_error_t *error;
    job_t *job;

    if (!acl_mail_address_is_safe(mail->to)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the account's e-mail address is not of the plain "
                         "form name@example.org");
    }
    if (apr_pool_create_unmanaged(&own_pool) != APR_SUCCESS) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory for a mail");
    }
    job = apr_palloc(own_pool, sizeof(*job));
    *job = (job_t){
        .user = apr_pstrdup(own_pool, mail->user),
        .to = apr_pstrdup(own_pool, mail->to),
        .message = acl_mail_format(mail, mailer->options.from, own_pool),
        .pool = own_pool,
    };
    pthread_mutex_lock(&mailer->mutex);
    error = enqueue(mailer, job, pool);
    pthread_mutex_unlock(&mailer->mutex);
    if (error) {
        apr_pool_destroy(own_pool);
    }
    return error;
}
