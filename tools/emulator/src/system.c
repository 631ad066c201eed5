// Instructions for the operating system: special registers, and returns from handlers.
#include "chip.h"
#include "isa.h"

#define SPECIAL_REGISTER (R << 4 | S)

static u32 read_special(const Cpu *cpu, u32 number) {
    switch (number) {
    case SR_WINDOWBASE: return cpu->window_base;
    case SR_CCOUNT: return cpu->ccount;
    case SR_INTERRUPT: return pending_interrupts(cpu);
    default: return cpu->sr[number];
    }
}

static APART void write_special(Cpu *cpu, u32 number, u32 value) {
    switch (number) {
    case SR_SAR: cpu->sr[number] = value % 64; break;
    case SR_WINDOWBASE: cpu->window_base = value % WINDOWS; break;
    case SR_WINDOWSTART: cpu->sr[number] = bits(value, 0, WINDOWS); break;
    case SR_INTERRUPT: set_interrupts(cpu, value); break;
    case SR_INTCLEAR: clear_interrupts(cpu, value); break;
    case SR_CCOUNT: set_ccount(cpu, value); break;
    case SR_CCOMPARE:
    case SR_CCOMPARE + 1:
    case SR_CCOMPARE + 2: set_ccompare(cpu, number - SR_CCOMPARE, value); break;
    default: cpu->sr[number] = value;
    }
    window_changed(cpu);
}

void execute_rsr(Cpu *cpu, Instruction *in) {
    AT = read_special(cpu, SPECIAL_REGISTER);
}

void execute_wsr(Cpu *cpu, Instruction *in) {
    write_special(cpu, SPECIAL_REGISTER, AT);
}

void execute_xsr(Cpu *cpu, Instruction *in) {
    u32 value = AT;
    AT = read_special(cpu, SPECIAL_REGISTER);
    write_special(cpu, SPECIAL_REGISTER, value);
}

static void return_from_handler(Cpu *cpu, Instruction *in) {
    u32 *sr = cpu->sr;
    if (T == RFI) {
        sr[SR_PS] = sr[SR_EPS + S];
        jump(in, sr[SR_EPC + S]);
    } else if (S == RFDE) {
        jump(in, sr[SR_DEPC]);
    } else {
        if (S == RFWO || S == RFWU) {
            set_field(&sr[SR_WINDOWSTART], (Field){cpu->window_base, 1}, S == RFWU);
            cpu->window_base = field(sr[SR_PS], PS_OWB);
        }
        sr[SR_PS] &= ~PS_EXCM;
        jump(in, sr[SR_EPC1]);
    }
    window_changed(cpu);
}

void execute_st0(Cpu *cpu, Instruction *in) {
    switch (R) {
    case SNM0: execute_snm0(cpu, in); break;
    case MOVSP:
        if (caller_is_in_registers(cpu)) {
            AT = AS;
        } else {
            in->exception = CAUSE_ALLOCA;
        }
        break;
    case SYNC: break;
    case RFEI: return_from_handler(cpu, in); break;
    case BREAK: chip_fail("break");
    case SYSCALL: in->exception = CAUSE_SYSCALL; break;
    case RSIL:
        AT = cpu->sr[SR_PS];
        set_field(&cpu->sr[SR_PS], PS_INTLEVEL, S);
        break;
    case WAITI:
        set_field(&cpu->sr[SR_PS], PS_INTLEVEL, S);
        cpu->waiting = true;
        break;
    default: illegal(in);
    }
}

// Region protection is not modelled: writes do nothing, and reads and probes give 0.
void execute_tlb(Cpu *cpu, Instruction *in) {
    bool has_result = R & 1;
    if (has_result) {
        AT = 0;
    }
}
