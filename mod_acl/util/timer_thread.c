#include "util/timer_thread.h"

#include <signal.h>
#include <time.h>
#include <unistd.h>

typedef struct ticker_t {
    void (*tick)(void *baton);
    void *baton;
    apr_interval_time_t interval;
    pid_t process;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    int stopping;
} ticker_t;

apr_time_t acl_coarse_clock(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return apr_time_make(now.tv_sec, now.tv_nsec / 1000);
}

void acl_condition_init(pthread_cond_t *condition)
{
    pthread_condattr_t monotonic;

    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &monotonic);
    pthread_condattr_destroy(&monotonic);
}

void acl_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                        apr_interval_time_t timeout)
{
    struct timespec until;
    apr_int64_t microseconds;

    clock_gettime(CLOCK_MONOTONIC, &until);
    microseconds = until.tv_nsec / 1000 + (timeout > 0 ? timeout : 0);
    until.tv_sec += (time_t)apr_time_sec(microseconds);
    until.tv_nsec = (long)apr_time_usec(microseconds) * 1000;
    pthread_cond_timedwait(condition, mutex, &until);
}

static void *keep_ticking(void *data)
{
    ticker_t *ticker = data;

    pthread_mutex_lock(&ticker->mutex);
    while (!ticker->stopping) {
        acl_condition_wait(&ticker->wake, &ticker->mutex, ticker->interval);
        if (!ticker->stopping) {
            pthread_mutex_unlock(&ticker->mutex);
            ticker->tick(ticker->baton);
            pthread_mutex_lock(&ticker->mutex);
        }
    }
    pthread_mutex_unlock(&ticker->mutex);
    return NULL;
}

static apr_status_t stop(void *data)
{
    ticker_t *ticker = data;

    /* A fork of this process has the pool, but not the thread. */
    if (ticker->process == getpid()) {
        pthread_mutex_lock(&ticker->mutex);
        ticker->stopping = 1;
        pthread_cond_signal(&ticker->wake);
        pthread_mutex_unlock(&ticker->mutex);
        pthread_join(ticker->thread, NULL);
    }
    return APR_SUCCESS;
}

acl_error_t *acl_timer_thread_start(void (*tick)(void *baton), void *baton,
                                    apr_interval_time_t interval,
                                    apr_pool_t *pool)
{
    ticker_t *ticker = apr_palloc(pool, sizeof(*ticker));
    sigset_t all;
    sigset_t before;
    int cause;

    *ticker = (ticker_t){.tick = tick,
                         .baton = baton,
                         .interval = interval,
                         .process = getpid()};
    pthread_mutex_init(&ticker->mutex, NULL);
    acl_condition_init(&ticker->wake);
    sigfillset(&all);
    sigdelset(&all, SIGBUS); /* See util/mapping_guard.h. */
    pthread_sigmask(SIG_SETMASK, &all, &before);
    cause = pthread_create(&ticker->thread, NULL, keep_ticking, ticker);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (cause) {
        return acl_error(pool, ACL_ERR_SYSTEM, "cannot start a thread: %pm",
                         &cause);
    }
    apr_pool_pre_cleanup_register(pool, ticker, stop);
    return NULL;
}
