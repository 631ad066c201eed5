// Which address registers an instruction uses. That decides whether it overflows the register
// window, and whether it has to wait for a load.
#include "isa.h"

#define FROM_S READS(S)
#define FROM_T READS(T)
#define TO_R WRITES(R)
#define TO_S WRITES(S)
#define TO_T WRITES(T)
#define FROM_LINK READS(0)
#define TO_LINK WRITES(4 * N)

static RegisterSet of_st0(const Instruction *in) {
    switch (R) {
    case SNM0: return T >= CALLX0 ? FROM_S | TO_LINK : T == JX ? FROM_S : FROM_LINK;
    case MOVSP: return FROM_S | TO_T;
    case RSIL: return TO_T;
    default: return 0;
    }
}

static RegisterSet of_st1(const Instruction *in) {
    switch (R) {
    case SSR:
    case SSL:
    case SSA8L:
    case SSA8B: return FROM_S;
    case SSAI:
    case ROTW: return 0;
    case WER: return FROM_S | FROM_T;
    default: return FROM_S | TO_T;
    }
}

static RegisterSet of_rst0(const Instruction *in) {
    switch (OP2) {
    case ST0: return of_st0(in);
    case ST1: return of_st1(in);
    case TLB: return FROM_S | FROM_T;
    case RT0: return FROM_T | TO_R;
    default: return FROM_S | FROM_T | TO_R;
    }
}

static RegisterSet of_rst1(const Instruction *in) {
    switch (OP2) {
    case SLLI_LOW:
    case SLLI_HIGH:
    case SLL: return FROM_S | TO_R;
    case SRAI_LOW:
    case SRAI_HIGH:
    case SRLI:
    case SRL:
    case SRA: return FROM_T | TO_R;
    case XSR: return FROM_T;
    default: return FROM_S | FROM_T | TO_R;
    }
}

static RegisterSet of_rst3(const Instruction *in) {
    switch (OP2) {
    case RSR: return TO_T;
    case WSR:
    case WUR: return FROM_T;
    case RUR: return TO_R;
    case SEXT:
    case CLAMPS:
    case MOVF:
    case MOVT: return FROM_S | TO_R;
    default: return FROM_S | FROM_T | TO_R;
    }
}

static RegisterSet of_fp0(const Instruction *in) {
    switch (OP2) {
    case FLOAT_S:
    case UFLOAT_S: return FROM_S;
    case ROUND_S:
    case TRUNC_S:
    case FLOOR_S:
    case CEIL_S:
    case UTRUNC_S: return TO_R;
    case FP1OP: return T == WFR ? FROM_S : T == RFR ? TO_R : 0;
    default: return 0;
    }
}

static RegisterSet of_qrst(const Instruction *in) {
    switch (OP1) {
    case RST0: return of_rst0(in);
    case RST1: return of_rst1(in);
    case RST2: return OP2 <= XORB ? 0 : FROM_S | FROM_T | TO_R;
    case RST3: return of_rst3(in);
    case EXTUI_LOW:
    case EXTUI_HIGH: return FROM_T | TO_R;
    case LSCX:
    case LSC4: return FROM_S | FROM_T;
    case FP0: return of_fp0(in);
    case FP1: return OP2 >= MOVEQZ && OP2 <= MOVGEZ ? FROM_T : 0;
    default: return 0;
    }
}

static RegisterSet of_lsai(const Instruction *in) {
    switch (R) {
    case CACHE: return FROM_S;
    case MOVI: return TO_T;
    case S8I:
    case S16I:
    case S32I:
    case S32C1I:
    case S32RI: return FROM_S | FROM_T;
    default: return FROM_S | TO_T;
    }
}

RegisterSet operands(u32 word) {
    const Instruction *in = &(Instruction){.word = word};
    switch (OP0) {
    case QRST: return of_qrst(in);
    case L32R: return TO_T;
    case LSAI: return of_lsai(in);
    case LSCI: return FROM_S;
    case MAC16:
    case S32I_N: return FROM_S | FROM_T;
    case CALLN: return TO_LINK;
    case SI: return N == J || (N == BI1 && M == B1 && R <= BT) ? 0 : FROM_S;
    case BRANCH: return (R & 7) >= BBCI_LOW ? FROM_S : FROM_S | FROM_T;
    case L32I_N: return FROM_S | TO_T;
    case ADD_N: return FROM_S | FROM_T | TO_R;
    case ADDI_N: return FROM_S | TO_R;
    case ST2: return T & ST2_BRANCH ? FROM_S : TO_S;
    case ST3: return R == MOV_N ? FROM_S | TO_T : T <= RETW_N ? FROM_LINK : 0;
    default: return 0;
    }
}
