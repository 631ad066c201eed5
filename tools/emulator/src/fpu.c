// The single-precision floating-point unit.
//
// The chip divides and takes roots with a fixed sequence of Newton steps. Here those steps only
// cost time: MKDADJ.S and MKSADJ.S work out the exact answer, and ADDEXPM.S delivers it.
#include <math.h>

#include "chip.h"
#include "isa.h"
#include "memory.h"

#define FR (cpu->fr[R].value)
#define FS (cpu->fr[S].value)
#define FT (cpu->fr[T].value)
#define SIGN BIT(31)

enum { COMPARE_CYCLES = 1 };

// FreeRTOS turns the unit off at a task switch, and swaps its registers at the exception.
static bool fpu_enabled(const Cpu *cpu, Instruction *in) {
    if (!(cpu->sr[SR_CPENABLE] & BIT(0))) {
        in->exception = CAUSE_FPU_DISABLED;
        return false;
    }
    return true;
}

static void wait_for(const Cpu *cpu, Instruction *in, u32 n) {
    if (cpu->float_ready[n] > cpu->count.cycles + in->cycles) {
        in->cycles = cpu->float_ready[n] - cpu->count.cycles;
    }
}

static void ready_after(Cpu *cpu, const Instruction *in, u32 n, u32 cycles) {
    cpu->float_ready[n] = cpu->count.cycles + in->cycles + cycles;
}

static u32 to_signed(double x) {
    return isnan(x) || x > INT32_MAX ? INT32_MAX : x < INT32_MIN ? INT32_MIN : (s32)x;
}

static u32 to_unsigned(double x) {
    return isnan(x) || x > UINT32_MAX ? UINT32_MAX : x < 0 ? to_signed(x) : (u32)x;
}

static void execute_arithmetic(Cpu *cpu, Instruction *in) {
    wait_for(cpu, in, S);
    wait_for(cpu, in, T);
    if (OP2 >= MADD_S) {
        wait_for(cpu, in, R);
    }
    ready_after(cpu, in, R, model.float_cycles + 1);
    switch (OP2) {
    case ADD_S: FR = FS + FT; break;
    case SUB_S: FR = FS - FT; break;
    case MUL_S: FR = FS * FT; break;
    case MADD_S: FR = fmaf(FS, FT, FR); break;
    case MSUB_S: FR = fmaf(-FS, FT, FR); break;
    case MADDN_S:
    case DIVN_S: break;
    default: illegal(in);
    }
}

static void execute_to_integer(Cpu *cpu, Instruction *in) {
    wait_for(cpu, in, S);
    double scaled = ldexp(FS, T);
    switch (OP2) {
    case ROUND_S: AR = to_signed(rint(scaled)); break;
    case TRUNC_S: AR = to_signed(trunc(scaled)); break;
    case FLOOR_S: AR = to_signed(floor(scaled)); break;
    case CEIL_S: AR = to_signed(ceil(scaled)); break;
    case UTRUNC_S: AR = to_unsigned(trunc(scaled)); break;
    }
}

static void execute_from_integer(Cpu *cpu, Instruction *in) {
    ready_after(cpu, in, R, model.float_cycles);
    FR = ldexpf(OP2 == FLOAT_S ? (float)(s32)AS : (float)AS, -(int)T);
}

static void execute_fp1op(Cpu *cpu, Instruction *in) {
    static const float CONSTANTS[] = {0, 1, 2, 0.5f};
    if (T != WFR) {
        wait_for(cpu, in, S);
    }
    switch (T) {
    case MOV_S:
    case ADDEXPM_S: cpu->fr[R] = cpu->fr[S]; break;
    case ABS_S: cpu->fr[R].bits = cpu->fr[S].bits & ~SIGN; break;
    case NEG_S: cpu->fr[R].bits = cpu->fr[S].bits ^ SIGN; break;
    case CONST_S: FR = CONSTANTS[S % LENGTH(CONSTANTS)]; break;
    case RFR: AR = cpu->fr[S].bits; break;
    case WFR: cpu->fr[R].bits = AS; break;
    case RECIP0_S: FR = 1 / FS; break;
    case RSQRT0_S: FR = 1 / sqrtf(FS); break;
    case MKSADJ_S: FR = sqrtf(FS); break;
    case MKDADJ_S: FR = FS / FR; break;
    case DIV0_S:
    case SQRT0_S:
    case NEXP01_S:
    case ADDEXP_S: break;
    default: illegal(in);
    }
}

void execute_fp0(Cpu *cpu, Instruction *in) {
    if (!fpu_enabled(cpu, in)) {
        return;
    }
    if (OP2 <= DIVN_S) {
        execute_arithmetic(cpu, in);
    } else if (OP2 == FLOAT_S || OP2 == UFLOAT_S) {
        execute_from_integer(cpu, in);
    } else if (OP2 == FP1OP) {
        execute_fp1op(cpu, in);
    } else {
        execute_to_integer(cpu, in);
    }
}

// Comparisons and conditional moves.
void execute_fp1(Cpu *cpu, Instruction *in) {
    enum { UNORDERED = 1, EQUAL = 2, LESS = 4 }; // op2 is the set of outcomes that make it true
    if (!fpu_enabled(cpu, in)) {
        return;
    }
    wait_for(cpu, in, S);
    if (OP2 < MOVEQZ) {
        wait_for(cpu, in, T);
        in->cycles += COMPARE_CYCLES;
        u32 outcome = isunordered(FS, FT) ? UNORDERED : FS == FT ? EQUAL : FS < FT ? LESS : 0;
        set_boolean(cpu, R, OP2 & outcome);
    } else if (move_condition(cpu, in)) {
        cpu->fr[R] = cpu->fr[S];
    }
}

static void transfer(Cpu *cpu, Instruction *in, u32 n, u32 offset, bool store, bool step_after) {
    u32 address = step_after ? AS : AS + offset;
    in->exception = store ? memory_store(cpu, address, 4, cpu->fr[n].bits)
                          : memory_load(cpu, address, 4, &cpu->fr[n].bits);
    if (step_after && !in->exception) {
        AS += offset;
    }
}

// LSI, SSI, LSIP and SSIP.
void execute_lsci(Cpu *cpu, Instruction *in) {
    bool store = R & 4, step_after = R & 8;
    if (!fpu_enabled(cpu, in)) {
        return;
    }
    if (store) {
        wait_for(cpu, in, T);
    } else {
        ready_after(cpu, in, T, model.load_cycles + 1);
    }
    transfer(cpu, in, T, 4 * IMM8, store, step_after);
}

// LSX, SSX, LSXP and SSXP.
void execute_lscx(Cpu *cpu, Instruction *in) {
    bool store = OP2 & 4, step_after = OP2 & 1;
    if (fpu_enabled(cpu, in)) {
        transfer(cpu, in, R, AT, store, step_after);
    }
}
