// setjmp and longjmp, which MicroPython's exceptions and its collector rest on.
#include "chip.h"
#include "rom.h"

enum {
    SAVED_REGISTERS = 12,
    SAVE_AREA = 16, // bytes under a stack pointer, for the caller's a0 to a3
    // Offsets in a jmp_buf, after the registers.
    BUFFER_SAVE_AREA = 4 * SAVED_REGISTERS,
    BUFFER_LINK = BUFFER_SAVE_AREA + SAVE_AREA,
};

enum { JUMP_CYCLES = 150, SPILL_FRAME_CYCLES = 20, SPILL_GROUP_CYCLES = 12 };

static bool starts_frame(const Cpu *cpu, u32 distance) {
    return cpu->sr[SR_WINDOWSTART] & BIT((cpu->window_base + distance) % WINDOWS);
}

// What the overflow handlers do, for the frame of `groups` that starts at register `first`.
static void spill_frame(Cpu *cpu, u32 first, u32 groups) {
    u32 callee_sp = *reg(cpu, first + 4 * groups + 1);
    for (u32 i = 0; i < 4; i++) {
        set_guest_word(callee_sp - SAVE_AREA + 4 * i, *reg(cpu, first + i));
    }
    // The rest go at the top of its own frame, under its caller's save area.
    for (u32 i = 4; i < 4 * groups; i++) {
        u32 caller_sp = guest_word(*reg(cpu, first + 1) - SAVE_AREA + 4);
        set_guest_word(caller_sp - SAVE_AREA * groups + 4 * (i - 4), *reg(cpu, first + i));
    }
    spend((SPILL_FRAME_CYCLES + SPILL_GROUP_CYCLES * groups) * chip.cycle);
}

static void spill_callers(Cpu *cpu) {
    for (u32 start = 1; start < WINDOWS; start++) {
        if (starts_frame(cpu, start)) {
            u32 groups = 1;
            while (!starts_frame(cpu, start + groups)) {
                groups++;
            }
            spill_frame(cpu, 4 * start, groups);
        }
    }
    forget_callers(cpu);
}

static void copy_save_area(u32 to, u32 from) {
    const u8 *source = guest_bytes(from, SAVE_AREA);
    memmove(guest_bytes(to, SAVE_AREA), source, SAVE_AREA);
}

static u64 rom_setjmp(RomCall *call) {
    Cpu *cpu = call->cpu;
    u32 buffer = call->arg[0];
    call->cycles += JUMP_CYCLES;
    spill_callers(cpu);
    for (u32 i = 0; i < SAVED_REGISTERS; i++) {
        set_guest_word(buffer + 4 * i, *reg(cpu, i));
    }
    copy_save_area(buffer + BUFFER_SAVE_AREA, *reg(cpu, 1) - SAVE_AREA);
    set_guest_word(buffer + BUFFER_LINK, *reg(cpu, call->link));
    return 0;
}

// ESP-IDF's wrapper jumps in after an ENTRY of its own, so the arguments are in a2 and a3.
static u64 rom_longjmp_body(RomCall *call) {
    Cpu *cpu = call->cpu;
    u32 buffer = *reg(cpu, 2), value = *reg(cpu, 3);
    call->cycles += JUMP_CYCLES;
    forget_callers(cpu);
    for (u32 i = 0; i < SAVED_REGISTERS; i++) {
        *reg(cpu, i) = guest_word(buffer + 4 * i);
    }
    copy_save_area(*reg(cpu, 1) - SAVE_AREA, buffer + BUFFER_SAVE_AREA);

    u32 link = guest_word(buffer + BUFFER_LINK); // return as setjmp did
    call->link = 4 * field(link, RETURN_INCREMENT);
    *reg(cpu, call->link) = link;
    return value ? value : 1;
}

const RomFunction ROM_SETJMP[] = {
    {0x40056268, rom_setjmp},
    {0x400562e0, rom_longjmp_body},
    {0},
};
