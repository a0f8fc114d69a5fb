/* A thread that does a driver's chores at intervals. */
#ifndef ACL_UTIL_TIMER_THREAD_H
#define ACL_UTIL_TIMER_THREAD_H

#include <pthread.h>

#include <apr_time.h>

#include "util/error.h"

/* Calls TICK every INTERVAL until POOL goes. The thread takes no signals, and
 * is joined before any of POOL's cleanups run. */
acl_error_t *acl_timer_thread_start(void (*tick)(void *baton), void *baton,
                                    apr_interval_time_t interval,
                                    apr_pool_t *pool);

/* A clock that is never set back, is right to a few milliseconds, and is read
 * without a system call. */
apr_time_t acl_coarse_clock(void);

/* A condition whose waits are not upset when the clock is set. */
void acl_condition_init(pthread_cond_t *condition);
void acl_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                        apr_interval_time_t timeout);

#endif
