// Exceptions, a core's 32 interrupts, and its three cycle timers.
#include <stdio.h>

#include "chip.h"

// How the ESP32 wires the interrupts.
#define TIMER_INTERRUPTS (BIT(6) | BIT(15) | BIT(16))
#define SOFTWARE_INTERRUPTS (BIT(7) | BIT(29))
#define PROFILING_INTERRUPT BIT(11)
#define EDGE_INTERRUPTS (BIT(10) | BIT(22) | BIT(28) | BIT(30))

static const u32 TIMER_INTERRUPT[] = {BIT(6), BIT(15), BIT(16)};

enum { EXCM_LEVEL = 3, TOP_LEVEL = 5 };

// Vectors are offsets from VECBASE. Level 1 arrives as an exception.
enum { KERNEL_VECTOR = 0x300, USER_VECTOR = 0x340 };

static const struct {
    u32 interrupts, vector;
} LEVELS[TOP_LEVEL + 1] = {
    [1] = {.interrupts = 0x000637ff},
    [2] = {.interrupts = 0x00380000, .vector = 0x180},
    [3] = {.interrupts = 0x28c08800, .vector = 0x1c0},
    [4] = {.interrupts = 0x53000000, .vector = 0x200},
    [5] = {.interrupts = 0x84010000, .vector = 0x240},
};

static bool is_routine(Cause cause) {
    return cause == CAUSE_LEVEL1_INTERRUPT || cause == CAUSE_ALLOCA || cause == CAUSE_SYSCALL ||
           cause == CAUSE_FPU_DISABLED;
}

void raise_exception(Cpu *cpu, Cause cause) {
    u32 *sr = cpu->sr;
    if (!is_routine(cause)) {
        fprintf(stderr, "[emu] core%u exception %u pc=%08x addr=%08x\n", cpu->id, (u32)cause,
                cpu->pc, sr[SR_EXCVADDR]);
    }
    if (sr[SR_PS] & PS_EXCM) {
        chip_fail("double exception");
    }
    sr[SR_EXCCAUSE] = cause;
    sr[SR_EPC1] = cpu->pc;
    cpu->pc = sr[SR_VECBASE] + (sr[SR_PS] & PS_UM ? USER_VECTOR : KERNEL_VECTOR);
    sr[SR_PS] |= PS_EXCM;
    window_changed(cpu);
}

u32 pending_interrupts(const Cpu *cpu) {
    return cpu->latched_interrupts | (cpu->interrupt_lines & ~EDGE_INTERRUPTS);
}

// Enter the handler of the highest interrupt that is pending and not masked, if there is one.
void take_interrupt(Cpu *cpu) {
    u32 *sr = cpu->sr;
    u32 pending = pending_interrupts(cpu) & sr[SR_INTENABLE];
    if (!pending) {
        return;
    }
    u32 level = TOP_LEVEL;
    while (level && !(pending & LEVELS[level].interrupts)) {
        level--;
    }
    if (level <= field(sr[SR_PS], PS_INTLEVEL) || (sr[SR_PS] & PS_EXCM && level <= EXCM_LEVEL)) {
        return;
    }
    cpu->waiting = false;
    if (level == 1) {
        raise_exception(cpu, CAUSE_LEVEL1_INTERRUPT);
        return;
    }
    sr[SR_EPC + level] = cpu->pc;
    sr[SR_EPS + level] = sr[SR_PS];
    set_field(&sr[SR_PS], PS_INTLEVEL, level);
    sr[SR_PS] |= PS_EXCM;
    cpu->pc = sr[SR_VECBASE] + LEVELS[level].vector;
    window_changed(cpu);
}

void drive_interrupt_lines(Cpu *cpu, u32 lines) {
    lines &= ~(TIMER_INTERRUPTS | SOFTWARE_INTERRUPTS | PROFILING_INTERRUPT);
    cpu->latched_interrupts |= lines & ~cpu->interrupt_lines & EDGE_INTERRUPTS;
    cpu->interrupt_lines = lines;
}

void set_interrupts(Cpu *cpu, u32 mask) {
    cpu->latched_interrupts |= mask & SOFTWARE_INTERRUPTS;
}

void clear_interrupts(Cpu *cpu, u32 mask) {
    cpu->latched_interrupts &= ~(mask & (SOFTWARE_INTERRUPTS | EDGE_INTERRUPTS));
}

// CCOUNT is kept in 64 bits, so that one comparison an instruction covers all three timers.
static void find_next_compare(Cpu *cpu) {
    u64 first = cpu->ccount + 1;
    cpu->next_compare = NEVER;
    for (u32 timer = 0; timer < LENGTH(TIMER_INTERRUPT); timer++) {
        u64 match = first + (u32)(cpu->sr[SR_CCOMPARE + timer] - first);
        if (match < cpu->next_compare) {
            cpu->next_compare = match;
        }
    }
}

void set_ccount(Cpu *cpu, u32 value) {
    cpu->ccount = value;
    find_next_compare(cpu);
}

void set_ccompare(Cpu *cpu, u32 timer, u32 value) {
    cpu->sr[SR_CCOMPARE + timer] = value;
    cpu->latched_interrupts &= ~TIMER_INTERRUPT[timer];
    find_next_compare(cpu);
}

// CCOUNT moves in leaps, so it may have passed more than one match.
void fire_timers(Cpu *cpu) {
    u64 overshoot = cpu->ccount - cpu->next_compare;
    for (u32 timer = 0; timer < LENGTH(TIMER_INTERRUPT); timer++) {
        if ((u32)(cpu->sr[SR_CCOMPARE + timer] - cpu->next_compare) <= overshoot) {
            cpu->latched_interrupts |= TIMER_INTERRUPT[timer];
        }
    }
    find_next_compare(cpu);
}
