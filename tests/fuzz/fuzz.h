/* What every fuzz target shares. */
#ifndef ACL_TESTS_FUZZ_H
#define ACL_TESTS_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <apr_pools.h>

/* Each target defines this, and returns 0 from it. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* An empty pool. Each call clears what the one before gave out. */
apr_pool_t *fuzz_pool(void);

/* Reports the input as a finding unless CONDITION holds. */
#define FUZZ_ASSERT(condition)                                                 \
    do {                                                                       \
        if (!(condition)) {                                                    \
            (void)fprintf(stderr, "%s:%d: not true: %s\n", __FILE__, __LINE__, \
                          #condition);                                         \
            abort();                                                           \
        }                                                                      \
    } while (0)

#endif
