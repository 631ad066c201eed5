// Integer loads and stores, and the instructions with an immediate that share their table.
#include "isa.h"
#include "memory.h"

enum { COMPARE_AND_SWAP_CYCLES = 5 };

void load_at(Cpu *cpu, Instruction *in, u32 address, u32 size) {
    in->exception = memory_load(cpu, address, size, &AT);
    in->loaded = READS(T);
}

void store_at(Cpu *cpu, Instruction *in, u32 address, u32 size) {
    in->exception = memory_store(cpu, address, size, AT);
}

// A literal always lies before the instruction.
void execute_l32r(Cpu *cpu, Instruction *in) {
    load_at(cpu, in, ((in->pc + 3) & ~3u) + 4 * (0xffff0000 | IMM16), 4);
}

static void compare_and_swap(Cpu *cpu, Instruction *in, u32 address) {
    u32 found;
    in->cycles += COMPARE_AND_SWAP_CYCLES;
    in->exception = memory_load(cpu, address, 4, &found);
    if (in->exception) {
        return;
    }
    if (found == cpu->sr[SR_SCOMPARE1]) {
        store_at(cpu, in, address, 4);
    }
    AT = found;
}

void execute_lsai(Cpu *cpu, Instruction *in) {
    switch (R) {
    case L8UI: load_at(cpu, in, AS + IMM8, 1); break;
    case L16UI: load_at(cpu, in, AS + 2 * IMM8, 2); break;
    case L16SI:
        load_at(cpu, in, AS + 2 * IMM8, 2);
        if (!in->exception) {
            AT = sign_extend(AT, 16);
        }
        break;
    case L32I:
    case L32AI: load_at(cpu, in, AS + 4 * IMM8, 4); break;
    case S8I: store_at(cpu, in, AS + IMM8, 1); break;
    case S16I: store_at(cpu, in, AS + 2 * IMM8, 2); break;
    case S32I:
    case S32RI: store_at(cpu, in, AS + 4 * IMM8, 4); break;
    case S32C1I: compare_and_swap(cpu, in, AS + 4 * IMM8); break;
    case CACHE: break; // the flash cache is outside the core, and ignores these
    case MOVI: AT = sign_extend(S << 8 | IMM8, 12); break;
    case ADDI: AT = AS + sign_extend(IMM8, 8); break;
    case ADDMI: AT = AS + 256 * sign_extend(IMM8, 8); break;
    default: illegal(in);
    }
}

// L32E and S32E reach below the stack pointer, for the window handlers.
void execute_lsc4(Cpu *cpu, Instruction *in) {
    switch (OP2) {
    case L32E: load_at(cpu, in, AS + 4 * R - 64, 4); break;
    case S32E: store_at(cpu, in, AS + 4 * R - 64, 4); break;
    case S32NB: store_at(cpu, in, AS + 4 * R, 4); break;
    default: illegal(in);
    }
}
