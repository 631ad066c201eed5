// An emulated ESP32 that boots an unmodified MicroPython image, and models how long it takes.
//
// The exit status is 0 when the script ends, at a signal, or at the time limit if there is no
// script; 1 for a bad option or file; and 2 when the chip cannot go on or a script runs out of
// time.
#include <signal.h>
#include <unistd.h>

#include "body.h"
#include "host.h"
#include "mpu6050.h"
#include "pca9685.h"
#include "peripherals.h"

enum { ROUNDS_A_LOOK = 1024 }; // a system call at every round would slow the chip down

static volatile sig_atomic_t interrupted;
static pid_t parent;

static void interrupt(int number) {
    (void)number;
    interrupted = true;
}

static void catch_signals(void) {
    struct sigaction action = {.sa_handler = interrupt};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static void run(const Options *options) {
    for (u32 round = 0; !interrupted; round++) {
        if (round % ROUNDS_A_LOOK == 0 && getppid() != parent) {
            return; // it was killed, and nothing else would end this
        }
        chip_run();
        if (options->pty) {
            pty_poll();
        }
        if (options->until && console_has_printed(options->until)) {
            return;
        }
        if (options->script && !script_poll()) {
            return;
        }
        bus_poll();
        if (options->limit_ms > 0 && in_ms(chip.time) > options->limit_ms) {
            if (options->script) {
                chip_fail("time ran out");
            }
            return;
        }
    }
}

int main(int argc, char **argv) {
    parent = getppid();
    Options options = parse_options(argc, argv);
    catch_signals();
    load_flash(options.flash);
    if (options.script) {
        script_open(options.script);
    }
    if (options.body) {
        body_open(options.body, options.slope);
    }
    logs_open(&options);
    pca9685_power_on();
    mpu6050_power_on();
    chip.runs_bootloader = options.bootloader;
    chip_reset(RESET_POWER_ON);
    if (options.pty) {
        pty_open(options.pty);
    }

    run(&options);

    if (options.save) {
        save_flash(options.save);
    }
    logs_close(&options);
    return 0;
}
