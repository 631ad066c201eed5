// Integer and boolean instructions.
#include "isa.h"

// Stalls.
enum { MULTIPLY_CYCLES = 1, DIVIDE_CYCLES = 4 };

void execute_add_logic(Cpu *cpu, Instruction *in) {
    switch (OP2) {
    case AND: AR = AS & AT; break;
    case OR: AR = AS | AT; break;
    case XOR: AR = AS ^ AT; break;
    case RT0: AR = S == NEG || (s32)AT < 0 ? -AT : AT; break;
    case ADD:
    case ADDX2:
    case ADDX4:
    case ADDX8: AR = (AS << (OP2 - ADD)) + AT; break;
    case SUB:
    case SUBX2:
    case SUBX4:
    case SUBX8: AR = (AS << (OP2 - SUB)) - AT; break;
    default: illegal(in);
    }
}

// Shift amounts, and the odds and ends that share their table.
void execute_st1(Cpu *cpu, Instruction *in) {
    u32 *sar = &cpu->sr[SR_SAR];
    switch (R) {
    case SSR: *sar = AS % 32; break;
    case SSL: *sar = 32 - AS % 32; break;
    case SSA8L: *sar = AS % 4 * 8; break;
    case SSA8B: *sar = 32 - AS % 4 * 8; break;
    case SSAI: *sar = (T & 1) << 4 | S; break;
    case RER:
        AT = 0; // the debug module's registers: no debugger is attached
        break;
    case WER: break;
    case ROTW: rotate_window(cpu, T); break;
    case NSA: AT = __builtin_clrsb((s32)AS); break;
    case NSAU: AT = AS ? __builtin_clz(AS) : 32; break;
    default: illegal(in);
    }
}

// Shifts are done in 64 bits, as their amounts can reach 32 and more.
void execute_shift(Cpu *cpu, Instruction *in) {
    u32 sar = cpu->sr[SR_SAR];
    switch (OP2) {
    case SLLI_LOW:
    case SLLI_HIGH: AR = (u64)AS << (32 - (OP2 << 4 | T)); break;
    case SRAI_LOW:
    case SRAI_HIGH: AR = (s32)AT >> ((OP2 & 1) << 4 | S); break;
    case SRLI: AR = AT >> S; break;
    case XSR: execute_xsr(cpu, in); break;
    case SRC: AR = join(AT, AS) >> sar; break;
    case SRL: AR = join(AT, 0) >> sar; break;
    case SLL: AR = join(0, AS) >> sar; break;
    case SRA: AR = (s64)(s32)AT >> sar; break;
    case MUL16U: AR = (AS & 0xffff) * (AT & 0xffff); break;
    case MUL16S: AR = sign_extend(AS, 16) * sign_extend(AT, 16); break;
    default: illegal(in);
    }
}

static void execute_boolean(Cpu *cpu, Instruction *in) {
    bool s = boolean(cpu, S), t = boolean(cpu, T);
    switch (OP2) {
    case ANDB: set_boolean(cpu, R, s && t); break;
    case ANDBC: set_boolean(cpu, R, s && !t); break;
    case ORB: set_boolean(cpu, R, s || t); break;
    case ORBC: set_boolean(cpu, R, s || !t); break;
    case XORB: set_boolean(cpu, R, s != t); break;
    default: illegal(in);
    }
}

static void execute_multiply(Cpu *cpu, Instruction *in) {
    in->cycles += MULTIPLY_CYCLES;
    switch (OP2) {
    case MULL: AR = AS * AT; break;
    case MULUH: AR = (u64)AS * AT >> 32; break;
    case MULSH: AR = (s64)(s32)AS * (s32)AT >> 32; break;
    default: illegal(in);
    }
}

static void execute_divide(Cpu *cpu, Instruction *in) {
    if (!AT) {
        in->exception = CAUSE_DIVIDE_BY_ZERO;
        return;
    }
    in->cycles += DIVIDE_CYCLES;
    s64 dividend = (s32)AS; // wide, so that INT32_MIN / -1 does not trap on the host
    switch (OP2) {
    case QUOU: AR = AS / AT; break;
    case QUOS: AR = dividend / (s32)AT; break;
    case REMU: AR = AS % AT; break;
    case REMS: AR = dividend % (s32)AT; break;
    }
}

void execute_multiply_boolean(Cpu *cpu, Instruction *in) {
    if (OP2 >= QUOU) {
        execute_divide(cpu, in);
    } else if (OP2 >= MULL) {
        execute_multiply(cpu, in);
    } else {
        execute_boolean(cpu, in);
    }
}

bool move_condition(Cpu *cpu, const Instruction *in) {
    switch (OP2) {
    case MOVEQZ: return AT == 0;
    case MOVNEZ: return AT != 0;
    case MOVLTZ: return (s32)AT < 0;
    case MOVGEZ: return (s32)AT >= 0;
    case MOVF: return !boolean(cpu, T);
    case MOVT: return boolean(cpu, T);
    default: illegal(in);
    }
}

static s32 clamp(s32 value, s32 low, s32 high) {
    return value < low ? low : value > high ? high : value;
}

void execute_select(Cpu *cpu, Instruction *in) {
    switch (OP2) {
    case SEXT: AR = sign_extend(AS, T + 8); break;
    case CLAMPS: AR = clamp(AS, -BIT(T + 7), BIT(T + 7) - 1); break;
    case MINS: AR = (s32)AS < (s32)AT ? AS : AT; break;
    case MAXS: AR = (s32)AS > (s32)AT ? AS : AT; break;
    case MINU: AR = AS < AT ? AS : AT; break;
    case MAXU: AR = AS > AT ? AS : AT; break;
    default:
        if (move_condition(cpu, in)) {
            AR = AS;
        }
    }
}

// Only the forms that multiply halves of two address registers, which is all that GCC emits.
void execute_mac16(Cpu *cpu, Instruction *in) {
    enum { MACAA = 7 };
    enum { UMUL, MUL, MULA, MULS };
    if (OP2 != MACAA) {
        illegal(in);
    }
    u32 x = bits(AS, OP1 & 1 ? 16 : 0, 16), y = bits(AT, OP1 & 2 ? 16 : 0, 16);
    s64 product = sign_extend(x, 16) * sign_extend(y, 16);
    u64 sum = join(cpu->sr[SR_ACCLO], cpu->sr[SR_ACCHI]);
    switch (OP1 >> 2) {
    case UMUL: sum = x * y; break;
    case MUL: sum = product; break;
    case MULA: sum += product; break;
    case MULS: sum -= product; break;
    }
    cpu->sr[SR_ACCLO] = sum;
    cpu->sr[SR_ACCHI] = sign_extend(sum >> 32, 8); // the accumulator has 40 bits
}
