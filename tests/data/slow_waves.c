/* Makes each wave of fslm take at least a fiftieth of a second, without using the processor, for as long as
   the file named by SLOW_WHILE exists. A test can then stop a small run at leisure, on any machine.
   fslm reads the clock before each wave, and this sleeps whenever the program itself does that. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static int is_in_fslm(void *address) {
    Dl_info place;
    return dladdr(address, &place) && strcmp(basename(place.dli_fname), "fslm") == 0;
}

int clock_gettime(clockid_t clock, struct timespec *time) {
    static int (*real)(clockid_t, struct timespec *);
    if (!real) real = dlsym(RTLD_NEXT, "clock_gettime");
    const char *file = getenv("SLOW_WHILE");
    if (file && clock == CLOCK_MONOTONIC && is_in_fslm(__builtin_return_address(0))) {
        int error = errno;
        if (access(file, F_OK) == 0) usleep(20000);
        errno = error;
    }
    return real(clock, time);
}
