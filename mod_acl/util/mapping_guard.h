/* Surviving a mapped file that somebody has cut short.
 *
 * Touching a mapped page beyond the end of its file raises SIGBUS. If the
 * thread is between acl_mapping_guard_enter() and acl_mapping_guard_leave(),
 * the handler puts a page of zeros in that place and counts a fault. Whoever
 * uses such a mapping must discard it, and what was read from it, when the
 * count has changed. Any other SIGBUS goes to the handler that was there
 * before.
 */
#ifndef ACL_UTIL_MAPPING_GUARD_H
#define ACL_UTIL_MAPPING_GUARD_H

#include <signal.h>
#include <stdatomic.h>

/* The number of faults that this process has survived. */
extern atomic_uint acl_mapping_faults;

extern _Thread_local volatile sig_atomic_t acl_mapping_guard_depth;

/* Installs the handler for the rest of the process's life. httpd's parent must
 * not call this, because it unloads the module at each restart. */
void acl_mapping_guard_install(void);

static inline void acl_mapping_guard_enter(void)
{
    acl_mapping_guard_depth++;
    atomic_signal_fence(memory_order_seq_cst);
}

static inline void acl_mapping_guard_leave(void)
{
    atomic_signal_fence(memory_order_seq_cst);
    acl_mapping_guard_depth--;
}

#endif
