/* Turns at hashing, which takes much memory, shared by a server's processes.
 * Each is a robust mutex, so that a child that dies gives its turn back. */
#include "credential/password_hash.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include <sodium.h>

enum { FEWEST_TURNS = 2, MOST_TURNS = 8, TIMEOUT_SECONDS = 20, NO_TURN = -1 };

typedef struct turns_t {
    int count;
    pthread_mutex_t mutexes[MOST_TURNS];
} turns_t;

static turns_t *turns;

/* The mutexes are not destroyed: children of the old generation use them. */
static apr_status_t unmap_turns(void *mapped)
{
    if (turns == mapped) {
        turns = NULL;
    }
    munmap(mapped, sizeof(turns_t));
    return APR_SUCCESS;
}

static int init_mutexes(turns_t *mapped)
{
    pthread_mutexattr_t attributes;
    int failure = pthread_mutexattr_init(&attributes);

    if (failure) {
        return failure;
    }
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    for (int i = 0; i < mapped->count && !failure; i++) {
        failure = pthread_mutex_init(&mapped->mutexes[i], &attributes);
    }
    pthread_mutexattr_destroy(&attributes);
    return failure;
}

acl_error_t *acl_hashing_limit(apr_pool_t *pool)
{
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    turns_t *mapped = mmap(NULL, sizeof(*mapped), PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int failure = errno;

    if (mapped != MAP_FAILED) {
        apr_pool_cleanup_register(pool, mapped, unmap_turns,
                                  apr_pool_cleanup_null);
        mapped->count = processors > MOST_TURNS ? MOST_TURNS : (int)processors;
        if (mapped->count < FEWEST_TURNS) {
            mapped->count = FEWEST_TURNS;
        }
        failure = init_mutexes(mapped);
    }
    if (failure) {
        return acl_error(pool, ACL_ERR_SYSTEM,
                         "cannot share the limit on password hashing: %s",
                         strerror(failure));
    }
    turns = mapped;
    return NULL;
}

/* Whether a lock call's RESULT means that TURN is ours. */
static int is_taken(int turn, int result)
{
    if (result == EOWNERDEAD) {
        result = pthread_mutex_consistent(&turns->mutexes[turn]);
    }
    return result == 0;
}

acl_error_t *acl_hashing_enter(int *turn, apr_pool_t *pool)
{
    struct timespec deadline = {time(NULL) + TIMEOUT_SECONDS, 0};

    if (!turns) {
        *turn = NO_TURN;
        return NULL;
    }
    for (*turn = 0; *turn < turns->count; ++*turn) {
        if (is_taken(*turn, pthread_mutex_trylock(&turns->mutexes[*turn]))) {
            return NULL;
        }
    }
    *turn = (int)randombytes_uniform(turns->count);
    if (is_taken(*turn,
                 pthread_mutex_timedlock(&turns->mutexes[*turn], &deadline))) {
        return NULL;
    }
    return acl_error(pool, ACL_ERR_THROTTLED,
                     "the server is busy with other logins");
}

void acl_hashing_leave(int turn)
{
    if (turn != NO_TURN) {
        pthread_mutex_unlock(&turns->mutexes[turn]);
    }
}
