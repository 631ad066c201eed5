// An Xtensa LX6 core. Names follow the Xtensa Instruction Set Architecture manual.
#pragma once

#include "bits.h"

// Special registers.
enum {
    SR_LBEG = 0,
    SR_LEND = 1,
    SR_LCOUNT = 2,
    SR_SAR = 3,
    SR_BR = 4,
    SR_SCOMPARE1 = 12,
    SR_ACCLO = 16,
    SR_ACCHI = 17,
    SR_WINDOWBASE = 72,
    SR_WINDOWSTART = 73,
    SR_EPC = 176, // plus the interrupt level
    SR_EPC1 = 177,
    SR_DEPC = 192,
    SR_EPS = 192, // plus the interrupt level, from 2
    SR_CPENABLE = 224,
    SR_INTERRUPT = 226, // INTSET, when written
    SR_INTCLEAR = 227,
    SR_INTENABLE = 228,
    SR_PS = 230,
    SR_VECBASE = 231,
    SR_EXCCAUSE = 232,
    SR_CCOUNT = 234,
    SR_PRID = 235,
    SR_EXCVADDR = 238,
    SR_CCOMPARE = 240, // plus the timer's number
};

#define PS_INTLEVEL ((Field){0, 4})
#define PS_EXCM BIT(4)
#define PS_UM BIT(5)
#define PS_OWB ((Field){8, 4})
#define PS_CALLINC ((Field){16, 2})
#define PS_WOE BIT(18)

// Values of EXCCAUSE. 0 would be an illegal instruction, but that ends the run.
typedef enum {
    NO_EXCEPTION = 0,
    CAUSE_SYSCALL = 1,
    CAUSE_LOAD_STORE_ERROR = 3,
    CAUSE_LEVEL1_INTERRUPT = 4,
    CAUSE_ALLOCA = 5,
    CAUSE_DIVIDE_BY_ZERO = 6,
    CAUSE_ALIGNMENT = 9,
    CAUSE_FETCH_PROHIBITED = 20,
    CAUSE_LOAD_PROHIBITED = 28,
    CAUSE_STORE_PROHIBITED = 29,
    CAUSE_FPU_DISABLED = 32,
} Cause;

// A set of a0 to a15: those read in the low half, and those written in the high half.
typedef u32 RegisterSet;
#define READS(n) BIT(n)
#define WRITES(n) BIT(16 + (n))

enum { WINDOWS = 16, CACHE_SETS = 512, CACHE_LINE = 32 };

// 32 KB in two ways, for code and constants alike. Only the tags are kept: it costs time.
typedef struct {
    u32 lines[CACHE_SETS][2];
    u8 oldest[CACHE_SETS];
} Cache;

typedef struct {
    u64 instructions, cycles, misses, native_instructions, collections, collection_time;
} Counters;

typedef union {
    float value;
    u32 bits;
} FloatRegister;

typedef struct {
    u32 id;
    bool running; // clocked, and neither stalled nor held in reset
    bool waiting; // in WAITI
    u64 time;

    u32 pc;
    u32 window_base;
    u32 ar[4 * WINDOWS];
    u32 sr[256];
    u32 ur[256];
    FloatRegister fr[16];
    RegisterSet overflowing; // those that still hold a caller's values

    u32 latched_interrupts; // edges, timers and software
    u32 interrupt_lines;    // as the interrupt matrix drives them
    u64 ccount, next_compare;

    RegisterSet just_loaded, loaded_before; // by the last instruction, and by the one before it
    u64 float_ready[16];                    // the cycle from which each can be used
    Cache cache;

    Counters count;
    u64 collection_start;
    u32 collection_return;
    u32 calls[64], call_count; // the latest targets, for a failure's report
} Cpu;

// Register a<n> of the current window.
static inline u32 *reg(Cpu *cpu, u32 n) {
    return &cpu->ar[(4 * cpu->window_base + n) % LENGTH(cpu->ar)];
}

// cpu.c
void cpu_reset(Cpu *cpu);
void cpu_run(Cpu *cpu, u64 until);

// exceptions.c
APART void raise_exception(Cpu *cpu, Cause cause);
void take_interrupt(Cpu *cpu);
u32 pending_interrupts(const Cpu *cpu);
void drive_interrupt_lines(Cpu *cpu, u32 lines);
void set_interrupts(Cpu *cpu, u32 mask);
void clear_interrupts(Cpu *cpu, u32 mask);
void set_ccount(Cpu *cpu, u32 value);
void set_ccompare(Cpu *cpu, u32 timer, u32 value);
APART void fire_timers(Cpu *cpu);

// windows.c
void window_changed(Cpu *cpu);
void window_overflow(Cpu *cpu);
void forget_callers(Cpu *cpu);
bool caller_is_in_registers(const Cpu *cpu);

// A windowed call keeps its window increment in the top two bits of the return address.
#define RETURN_INCREMENT ((Field){30, 2})

static inline u32 return_address(u32 link, u32 pc) {
    set_field(&link, RETURN_INCREMENT, field(pc, RETURN_INCREMENT));
    return link;
}
