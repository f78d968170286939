/* What Rust's standard library takes from wasi-libc and Debian 12's release of it lacks. As in the
 * later releases, no thread can be started. */

#include <errno.h>
#include <stddef.h>

int pthread_attr_init(void *attributes) { return 0; }
int pthread_attr_destroy(void *attributes) { return 0; }
int pthread_attr_setstacksize(void *attributes, size_t size) { return 0; }
int pthread_create(void *thread, void *attributes, void *start, void *argument) { return ENOTSUP; }
int pthread_detach(void *thread) { return ESRCH; }
int pthread_join(void *thread, void **result) { return ESRCH; }

char *realpath(const char *path, char *resolved)
{
    errno = ENOTSUP;
    return NULL;
}

/* The start-up code is linked into everything, also into a dependency's cdylib, which has no main. */
__attribute__((weak)) int no_main(int argc, char **argv) __asm__("main");
int no_main(int argc, char **argv) { return 1; }
