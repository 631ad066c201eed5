// The instruction encoding, as the opcode maps in the Xtensa manual name it. Each table is
// selected by an entry of an earlier one, and indexed by the field in its comment.
#pragma once

#include "cpu.h"

// op0. From L32I_N on, instructions take two bytes and not three.
enum { QRST, L32R, LSAI, LSCI, MAC16, CALLN, SI, BRANCH, L32I_N, S32I_N, ADD_N, ADDI_N, ST2, ST3 };

// QRST: op1.
enum { RST0, RST1, RST2, RST3, EXTUI_LOW, EXTUI_HIGH, LSCX = 8, LSC4, FP0, FP1 };

// RST0: op2.
enum { ST0, AND, OR, XOR, ST1, TLB, RT0, ADD = 8, ADDX2, ADDX4, ADDX8, SUB, SUBX2, SUBX4, SUBX8 };

// ST0: r.
enum { SNM0, MOVSP, SYNC, RFEI, BREAK, SYSCALL, RSIL, WAITI };

// SNM0: t.
enum { RET = 8, RETW, JX, CALLX0 = 12, CALLX4, CALLX8, CALLX12 };

// RFEI: t.
enum { RFET, RFI };

// RFET: s.
enum { RFE, RFDE = 2, RFWO = 4, RFWU };

// ST1: r.
enum { SSR, SSL, SSA8L, SSA8B, SSAI, RER = 6, WER, ROTW, NSA = 14, NSAU };

// RT0: s.
enum { NEG, ABS };

// RST1: op2. The shifts by up to 31 keep a bit of their amount here.
enum {
    SLLI_LOW,
    SLLI_HIGH,
    SRAI_LOW,
    SRAI_HIGH,
    SRLI,
    XSR = 6,
    SRC = 8,
    SRL,
    SLL,
    SRA,
    MUL16U,
    MUL16S
};

// RST2: op2.
enum { ANDB, ANDBC, ORB, ORBC, XORB, MULL = 8, MULUH = 10, MULSH, QUOU, QUOS, REMU, REMS };

// RST3: op2. FP1 has the same six conditional moves, for floats.
enum {
    RSR,
    WSR,
    SEXT,
    CLAMPS,
    MINS,
    MAXS,
    MINU,
    MAXU,
    MOVEQZ,
    MOVNEZ,
    MOVLTZ,
    MOVGEZ,
    MOVF,
    MOVT,
    RUR,
    WUR
};

// LSC4: op2.
enum { L32E, S32E = 4, S32NB };

// FP0: op2.
enum {
    ADD_S,
    SUB_S,
    MUL_S,
    MADD_S = 4,
    MSUB_S,
    MADDN_S,
    DIVN_S,
    ROUND_S,
    TRUNC_S,
    FLOOR_S,
    CEIL_S,
    FLOAT_S,
    UFLOAT_S,
    UTRUNC_S,
    FP1OP
};

// FP1OP: t.
enum {
    MOV_S,
    ABS_S,
    CONST_S = 3,
    RFR,
    WFR,
    NEG_S,
    DIV0_S,
    RECIP0_S,
    SQRT0_S,
    RSQRT0_S,
    NEXP01_S,
    MKSADJ_S,
    MKDADJ_S,
    ADDEXP_S,
    ADDEXPM_S
};

// LSAI: r.
enum {
    L8UI,
    L16UI,
    L32I,
    S8I = 4,
    S16I,
    S32I,
    CACHE,
    L16SI = 9,
    MOVI,
    L32AI,
    ADDI,
    ADDMI,
    S32C1I,
    S32RI
};

// SI: n.
enum { J, BZ, BI0, BI1 };

// BZ and BI0: m.
enum { IF_EQ, IF_NE, IF_LT, IF_GE };

// BI1: m.
enum { ENTRY, B1, BLTUI, BGEUI };

// B1: r.
enum { BF, BT, LOOP = 8, LOOPNEZ, LOOPGTZ };

// BRANCH: the low three bits of r. Its top bit negates the condition.
enum { BNONE, BEQ, BLT, BLTU, BALL, BBC, BBCI_LOW, BBCI_HIGH };

// ST2: bits of t. With neither, it is MOVI.N.
enum { ST2_IF_NONZERO = 4, ST2_BRANCH = 8 };

// ST3: r.
enum { MOV_N, S3 = 15 };

// S3: t.
enum { RET_N, RETW_N, BREAK_N, NOP_N };

// One instruction on its way through the core.
typedef struct {
    u32 word;
    u32 pc, next;
    u32 cycles;         // 1, and any stalls
    RegisterSet loaded; // from memory, and so not ready for the next instruction
    bool jumps;
    u32 target;
    Cause exception;
} Instruction;

// Fields of the instruction `in`, and the registers of `cpu` that they name. They let the
// groups below read like the manual.
#define OP0 bits(in->word, 0, 4)
#define T bits(in->word, 4, 4)
#define N bits(in->word, 4, 2)
#define M bits(in->word, 6, 2)
#define S bits(in->word, 8, 4)
#define R bits(in->word, 12, 4)
#define OP1 bits(in->word, 16, 4)
#define OP2 (in->word >> 20)
#define IMM8 (in->word >> 16)
#define IMM12 (in->word >> 12)
#define IMM16 (in->word >> 8)
#define OFFSET18 sign_extend(in->word >> 6, 18)
#define AR (*reg(cpu, R))
#define AS (*reg(cpu, S))
#define AT (*reg(cpu, T))

static inline void jump(Instruction *in, u32 target) {
    in->jumps = true;
    in->target = target;
}

static inline bool boolean(const Cpu *cpu, u32 n) {
    return cpu->sr[SR_BR] >> n & 1;
}

static inline void set_boolean(Cpu *cpu, u32 n, bool value) {
    set_field(&cpu->sr[SR_BR], (Field){n, 1}, value);
}

// decode.c
void execute(Cpu *cpu, Instruction *in);
_Noreturn void illegal(const Instruction *in);

// operands.c
APART RegisterSet operands(u32 word);

// arithmetic.c
void execute_add_logic(Cpu *cpu, Instruction *in);
void execute_st1(Cpu *cpu, Instruction *in);
void execute_shift(Cpu *cpu, Instruction *in);
void execute_multiply_boolean(Cpu *cpu, Instruction *in);
void execute_select(Cpu *cpu, Instruction *in);
void execute_mac16(Cpu *cpu, Instruction *in);
bool move_condition(Cpu *cpu, const Instruction *in);

// branches.c
void execute_call(Cpu *cpu, Instruction *in, u32 target);
void execute_snm0(Cpu *cpu, Instruction *in);
void execute_si(Cpu *cpu, Instruction *in);
void execute_branch(Cpu *cpu, Instruction *in);
void execute_s3(Cpu *cpu, Instruction *in);

// load_store.c
void load_at(Cpu *cpu, Instruction *in, u32 address, u32 size);
void store_at(Cpu *cpu, Instruction *in, u32 address, u32 size);
void execute_l32r(Cpu *cpu, Instruction *in);
void execute_lsai(Cpu *cpu, Instruction *in);
void execute_lsc4(Cpu *cpu, Instruction *in);

// system.c
void execute_st0(Cpu *cpu, Instruction *in);
void execute_tlb(Cpu *cpu, Instruction *in);
void execute_rsr(Cpu *cpu, Instruction *in);
void execute_wsr(Cpu *cpu, Instruction *in);
void execute_xsr(Cpu *cpu, Instruction *in);

// windows.c
void execute_entry(Cpu *cpu, Instruction *in);
void execute_retw(Cpu *cpu, Instruction *in);
void rotate_window(Cpu *cpu, u32 by);

// fpu.c
void execute_fp0(Cpu *cpu, Instruction *in);
void execute_fp1(Cpu *cpu, Instruction *in);
void execute_lsci(Cpu *cpu, Instruction *in);
void execute_lscx(Cpu *cpu, Instruction *in);
