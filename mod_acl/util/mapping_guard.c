#include "util/mapping_guard.h"

#include <errno.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

atomic_uint acl_mapping_faults;
_Thread_local volatile sig_atomic_t acl_mapping_guard_depth;

static struct sigaction earlier_action;
static uintptr_t page_size;

static int replace_page(char *address)
{
    return mmap(address - (uintptr_t)address % page_size, page_size,
                PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED,
                -1, 0)
           != MAP_FAILED;
}

static void handle_bus_error(int number, siginfo_t *info, void *context)
{
    int saved_errno = errno;

    (void)context;
    /* Counted first, so that no thread can read the zeros and miss the count.
     */
    acl_mapping_faults++;
    if (info->si_code != BUS_ADRERR || !acl_mapping_guard_depth
        || !replace_page(info->si_addr)) {
        sigaction(number, &earlier_action, NULL);
        (void)raise(number);
    }
    errno = saved_errno;
}

void acl_mapping_guard_install(void)
{
    struct sigaction action = {.sa_sigaction = handle_bus_error,
                               .sa_flags = SA_SIGINFO};
    struct sigaction found;

    page_size = (uintptr_t)sysconf(_SC_PAGESIZE);
    sigemptyset(&action.sa_mask);
    if (sigaction(SIGBUS, &action, &found) == 0
        && found.sa_sigaction != handle_bus_error) {
        earlier_action = found;
    }
}
