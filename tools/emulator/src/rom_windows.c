// The ROM's handlers for window overflow and underflow, which the bootloader runs on. Unlike the
// other stand-ins, they are real instructions: those that the Xtensa ISA manual gives.
#include "memory.h"
#include "rom.h"

enum {
    VECTOR_SIZE = 64,
    INSTRUCTION_SIZE = 3,
    S32E = 0x490000,
    L32E = 0x090000,
    RFWO = 0x003400,
    RFWU = 0x003500,
    SAVE_AREA = -16, // a0 to a3 are kept just below the stack pointer of the function called
    SAVED_A1 = SAVE_AREA + 4,
};

static u8 *emit(u8 *at, u32 instruction) {
    memcpy(at, &instruction, INSTRUCTION_SIZE);
    return at + INSTRUCTION_SIZE;
}

// S32E or L32E, whose offset is from -64 to -4.
static u8 *emit_move(u8 *at, u32 opcode, int reg, int base, int offset) {
    return emit(at, opcode | (64 + offset) / 4 << 12 | base << 8 | reg << 4);
}

// `count` is 4, 8 or 12 registers. Those after a3 are kept below the caller's own save area.
static void write_handler(u8 *at, int count, bool overflow) {
    u32 move = overflow ? S32E : L32E;
    int callee_stack = count + 1;
    int caller_stack = overflow ? 0 : count - 1; // a register that is free at that point
    for (int reg = 0; reg < 4; reg++) {
        at = emit_move(at, move, reg, callee_stack, SAVE_AREA + 4 * reg);
    }
    if (count > 4) {
        at = emit_move(at, L32E, caller_stack, 1, SAVED_A1);
    }
    for (int reg = 4; reg < count; reg++) {
        at = emit_move(at, move, reg, caller_stack, SAVE_AREA - 4 * (count - reg));
    }
    emit(at, overflow ? RFWO : RFWU);
}

void write_window_handlers(u8 *rom) {
    for (int count = 4; count <= 12; count += 4, rom += 2 * VECTOR_SIZE) {
        write_handler(rom, count, true);
        write_handler(rom + VECTOR_SIZE, count, false);
    }
}
