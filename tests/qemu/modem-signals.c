// Preloaded into qemu, this gives a pty the modem signals that it lacks. The test keeps them in the pty's window
// size, which either end can read and write in one step.

#define _GNU_SOURCE
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int descriptor, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    struct winsize size;
    if ((request == TIOCMGET || request == TIOCMSET) && syscall(SYS_ioctl, descriptor, TIOCGWINSZ, &size) == 0) {
        if (request == TIOCMGET) {
            *(int *)argument = size.ws_row;
        }
        return 0;
    }
    return syscall(SYS_ioctl, descriptor, request, argument);
}
