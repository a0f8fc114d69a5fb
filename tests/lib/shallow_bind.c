/* Preloaded into a sanitized httpd. mod_php opens its extensions with
 * RTLD_DEEPBIND, at which AddressSanitizer aborts; this drops that flag. */
#include <dlfcn.h>

__attribute__((visibility("default"))) void *dlopen(const char *file, int mode)
{
    void *(*next)(const char *, int) = dlsym(RTLD_NEXT, "dlopen");

    return next(file, mode & ~RTLD_DEEPBIND);
}
