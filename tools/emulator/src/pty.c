// The console as a serial port, for tools that expect a board.
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "host.h"

enum {
    POLLS_A_READ = 8, // a system call at every poll would slow the chip down
    LEAD_MS = 2,      // how far the chip may get ahead of the wall clock
};

static struct {
    int master;
    const char *link;
    double opened_ms;
    u32 idle_polls;
} pty;

static double wall_ms(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static void remove_link(void) {
    unlink(pty.link);
}

static void check(bool succeeded, const char *link) {
    if (!succeeded) {
        quit("pty=%s: %s", link, strerror(errno));
    }
}

void pty_open(const char *link) {
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    check(master >= 0 && !grantpt(master) && !unlockpt(master), link);
    const char *device = ptsname(master);
    check(device != NULL, link);

    // Never closed, so that the port keeps its settings and its data between clients.
    int slave = open(device, O_RDWR | O_NOCTTY);
    struct termios settings;
    check(slave >= 0 && !tcgetattr(slave, &settings), link);
    cfmakeraw(&settings);
    check(!tcsetattr(slave, TCSANOW, &settings), link);
    check(fcntl(master, F_SETFL, O_NONBLOCK) != -1, link);

    check(!symlink(device, link), link);
    pty.master = master;
    pty.link = link;
    pty.opened_ms = wall_ms();
    atexit(remove_link);
}

bool pty_is_open(void) {
    return pty.link != NULL;
}

// As on a real port, what nobody reads is lost once the buffer is full.
void pty_write(u8 byte) {
    ssize_t written = write(pty.master, &byte, 1);
    (void)written;
}

void pty_poll(void) {
    if (!console_has_typed() && pty.idle_polls++ % POLLS_A_READ == 0) {
        u8 bytes[4096];
        ssize_t size = read(pty.master, bytes, sizeof bytes);
        if (size > 0) {
            console_type(bytes, size);
        }
    }
    if (in_ms(chip.time) > wall_ms() - pty.opened_ms + LEAD_MS) {
        nanosleep(&(struct timespec){.tv_nsec = LEAD_MS * 1000000}, NULL);
    }
}
