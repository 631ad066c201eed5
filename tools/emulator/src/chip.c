#include "chip.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "memory.h"
#include "peripherals.h"
#include "rom.h"

// The cores take turns, so this is how far one can get ahead of the other.
#define BUSY_SLICE MICROSECOND
#define IDLE_SLICE (10 * MICROSECOND)

enum { CALLS_SHOWN = 24 };

Chip chip = {.current = &chip.cpus[PRO_CPU]};

Model model = {
    .branch_cycles = 3,
    .load_cycles = 2,
    .float_cycles = 3,
    .miss_ns = 4000,
    .mmio_cycles = 12,
    .ledc_periods = 1,
};

void chip_reset(ResetCause cause) {
    chip.last_reset = cause;
    chip.pending_reset = RESET_NONE;
    chip.cycle = CRYSTAL_CYCLE;
    if (cause == RESET_POWER_ON) {
        chip.powered_at = now();
        memory_clear();
    }
    bus_reset();
    for (u32 id = 0; id < CORES; id++) {
        Cpu *cpu = &chip.cpus[id];
        Ticks time = cpu->time;
        *cpu = (Cpu){.id = id, .time = time, .running = id == PRO_CPU};
        cpu_reset(cpu);
    }
    boot();
}

void chip_run(void) {
    Cpu *pro = &chip.cpus[PRO_CPU], *app = &chip.cpus[APP_CPU];
    do {
        bool idle = pro->waiting && (app->waiting || !app->running);
        chip.time += idle ? IDLE_SLICE : BUSY_SLICE;
        cpu_run(pro, chip.time);
        cpu_run(app, chip.time);
        if (chip.pending_reset) {
            chip_reset(chip.pending_reset);
        }
    } while (chip.time < chip.next_event);

    // Events go by the core that is behind, so that neither sees one early.
    chip.current = app->time < pro->time ? app : pro;
    chip.next_event = now() + UART_BYTE_TIME;
}

void chip_fail(const char *format, ...) {
    fflush(stdout);
    fputs("\n[emu] ", stderr);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, " at %.3f ms\n", in_ms(now()));

    for (const Cpu *cpu = chip.cpus; cpu < chip.cpus + CORES; cpu++) {
        fprintf(stderr, "core%u pc=%08x ps=%x wait=%d calls:", cpu->id, cpu->pc, cpu->sr[SR_PS],
                cpu->waiting);
        for (u32 back = CALLS_SHOWN; back > 0; back--) {
            fprintf(stderr, " %08x", cpu->calls[(cpu->call_count - back) % LENGTH(cpu->calls)]);
        }
        fputc('\n', stderr);
    }
    exit(2);
}
