// The top of the opcode maps: hands each instruction to its group, and does the one-liners.
#include "chip.h"
#include "isa.h"

void illegal(const Instruction *in) {
    chip_fail("illegal or unimplemented instruction %06x at %08x", in->word, in->pc);
}

static void execute_rst0(Cpu *cpu, Instruction *in) {
    switch (OP2) {
    case ST0: execute_st0(cpu, in); break;
    case ST1: execute_st1(cpu, in); break;
    case TLB: execute_tlb(cpu, in); break;
    default: execute_add_logic(cpu, in);
    }
}

static void execute_rst3(Cpu *cpu, Instruction *in) {
    switch (OP2) {
    case RSR: execute_rsr(cpu, in); break;
    case WSR: execute_wsr(cpu, in); break;
    case RUR: AR = cpu->ur[S << 4 | T]; break;
    case WUR: cpu->ur[R << 4 | S] = AT; break;
    default: execute_select(cpu, in);
    }
}

static void execute_qrst(Cpu *cpu, Instruction *in) {
    switch (OP1) {
    case RST0: execute_rst0(cpu, in); break;
    case RST1: execute_shift(cpu, in); break;
    case RST2: execute_multiply_boolean(cpu, in); break;
    case RST3: execute_rst3(cpu, in); break;
    case EXTUI_LOW:
    case EXTUI_HIGH: AR = bits(AT, (OP1 & 1) << 4 | S, OP2 + 1); break;
    case LSCX: execute_lscx(cpu, in); break;
    case LSC4: execute_lsc4(cpu, in); break;
    case FP0: execute_fp0(cpu, in); break;
    case FP1: execute_fp1(cpu, in); break;
    default: illegal(in);
    }
}

// MOVI.N, BEQZ.N and BNEZ.N.
static void execute_st2(Cpu *cpu, Instruction *in) {
    if (!(T & ST2_BRANCH)) {
        u32 value = T << 4 | R; // stands for -32 to 95
        AS = value >= 96 ? value - 128 : value;
    } else if (T & ST2_IF_NONZERO ? AS != 0 : AS == 0) {
        jump(in, in->pc + 4 + (N << 4 | R));
    }
}

void execute(Cpu *cpu, Instruction *in) {
    switch (OP0) {
    case QRST: execute_qrst(cpu, in); break;
    case L32R: execute_l32r(cpu, in); break;
    case LSAI: execute_lsai(cpu, in); break;
    case LSCI: execute_lsci(cpu, in); break;
    case MAC16: execute_mac16(cpu, in); break;
    case CALLN: execute_call(cpu, in, (in->pc & ~3u) + 4 + 4 * OFFSET18); break;
    case SI: execute_si(cpu, in); break;
    case BRANCH: execute_branch(cpu, in); break;
    case L32I_N: load_at(cpu, in, AS + 4 * R, 4); break;
    case S32I_N: store_at(cpu, in, AS + 4 * R, 4); break;
    case ADD_N: AR = AS + AT; break;
    case ADDI_N: AR = T ? AS + T : AS - 1; break;
    case ST2: execute_st2(cpu, in); break;
    case ST3:
        if (R == MOV_N) {
            AT = AS;
        } else if (R == S3) {
            execute_s3(cpu, in);
        } else {
            illegal(in);
        }
        break;
    default: illegal(in);
    }
}
