#include "util/library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static acl_error_t *fill_table(acl_library_t *library, apr_pool_t *pool)
{
    char *pointers = (char *)(library + 1);
    void *handle = dlopen(library->soname, RTLD_NOW | RTLD_LOCAL);

    if (!handle) {
        return acl_error(pool, ACL_ERR_SYSTEM,
                         "the library %s is needed for this, but cannot be "
                         "loaded: %s",
                         library->soname, dlerror());
    }
    for (apr_size_t i = 0; library->names[i]; i++) {
        void *function = dlsym(handle, library->names[i]);

        if (!function) {
            dlclose(handle);
            return acl_error(pool, ACL_ERR_SYSTEM,
                             "the library %s is too old: it lacks %s()",
                             library->soname, library->names[i]);
        }
        memcpy(pointers + i * sizeof(function), &function, sizeof(function));
    }
    library->is_loaded = 1;
    return NULL;
}

acl_error_t *acl_library_load(acl_library_t *library, apr_pool_t *pool)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    acl_error_t *error = NULL;

    if (!library->is_loaded) {
        pthread_mutex_lock(&mutex);
        error = library->is_loaded ? NULL : fill_table(library, pool);
        pthread_mutex_unlock(&mutex);
    }
    return error;
}
