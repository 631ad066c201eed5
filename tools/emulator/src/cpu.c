// The instruction loop: fetch, stall, execute, and account for the time.
#include "chip.h"
#include "isa.h"
#include "memory.h"
#include "rom.h"

enum { PRID_PRO = 0xcdcd, PRID_APP = 0xabab };
enum { OVERFLOW_CYCLES = 3 }; // on top of a branch

void cpu_reset(Cpu *cpu) {
    cpu->pc = RESET_VECTOR;
    cpu->window_base = 0;
    forget_callers(cpu);
    cpu->sr[SR_PS] = PS_EXCM;
    set_field(&cpu->sr[SR_PS], PS_INTLEVEL, 15);
    cpu->sr[SR_VECBASE] = ROM_START;
    cpu->sr[SR_PRID] = cpu->id == PRO_CPU ? PRID_PRO : PRID_APP;
    cpu->sr[SR_INTENABLE] = 0;
    cpu->sr[SR_LCOUNT] = 0;
    cpu->waiting = false;
    cpu->next_compare = NEVER;
}

static bool fetch(Cpu *cpu, Instruction *in) {
    u32 pc = cpu->pc;
    const u8 *bytes = on_instruction_bus(pc) ? memory_at(cpu, pc) : NULL;
    if (!bytes) {
        return false;
    }
    u32 word = get_word(bytes);
    u32 length = bits(word, 0, 4) >= L32I_N ? 2 : 3;
    if (pc % CACHE_LINE + length > CACHE_LINE || within(pc, MIRROR_START, MIRROR_SIZE)) {
        // The rest may cost a miss, or lie elsewhere on the host.
        word &= 0xff;
        for (u32 i = 1; i < length; i++) {
            bytes = memory_at(cpu, pc + i);
            word |= bytes ? *bytes << 8 * i : 0;
        }
    }
    word &= length == 2 ? 0xffff : 0xffffff;
    *in = (Instruction){.word = word, .pc = pc, .next = pc + length, .cycles = 1};
    return true;
}

static RegisterSet registers_used(const Cpu *cpu, const Instruction *in) {
    // Working this out takes as long as executing, so the answer is kept for each address.
    static struct {
        u32 word;
        RegisterSet used;
    } known[1 << 16];

    u32 slot = in->pc % LENGTH(known);
    if (known[slot].word != in->word) {
        known[slot].word = in->word;
        known[slot].used = operands(in->word);
    }
    RegisterSet used = known[slot].used;
    if ((u8)in->word == (SI | BI1 << 4 | ENTRY << 6)) {
        used |= READS(4 * field(cpu->sr[SR_PS], PS_CALLINC)); // the window that it moves to
    }
    return used;
}

static void wait_for_loads(Cpu *cpu, Instruction *in, RegisterSet used) {
    if (used & cpu->just_loaded) {
        in->cycles += model.load_cycles;
        cpu->just_loaded = 0;
    } else if (used & cpu->loaded_before && model.load_cycles > 1) {
        in->cycles += model.load_cycles - 1;
    }
}

static void charge(Cpu *cpu, u32 cycles) {
    cpu->count.cycles += cycles;
    cpu->time += (Ticks)cycles * chip.cycle;
}

static void retire(Cpu *cpu, Instruction *in) {
    u32 *sr = cpu->sr;
    if (in->exception) {
        raise_exception(cpu, in->exception);
    } else if (in->jumps) {
        cpu->pc = in->target;
        in->cycles += model.branch_cycles;
        cpu->just_loaded = 0; // it arrives while the pipeline refills
    } else if (in->next == sr[SR_LEND] && sr[SR_LCOUNT] && !(sr[SR_PS] & PS_EXCM)) {
        sr[SR_LCOUNT]--;
        cpu->pc = sr[SR_LBEG];
    } else {
        cpu->pc = in->next;
    }
    cpu->loaded_before = cpu->just_loaded;
    cpu->just_loaded = in->loaded;
    cpu->count.instructions++;
    cpu->count.native_instructions += in->pc >= chip.native_start && in->pc < INSTRUCTION_RAM_END;
    charge(cpu, in->cycles);
}

static void step(Cpu *cpu) {
    Instruction in;
    if (!fetch(cpu, &in)) {
        cpu->sr[SR_EXCVADDR] = cpu->pc;
        raise_exception(cpu, CAUSE_FETCH_PROHIBITED);
        return;
    }
    RegisterSet used = registers_used(cpu, &in);
    if (used & cpu->overflowing) {
        window_overflow(cpu);
        charge(cpu, model.branch_cycles + OVERFLOW_CYCLES);
        return;
    }
    wait_for_loads(cpu, &in, used);
    execute(cpu, &in);
    retire(cpu, &in);
}

// Move CCOUNT on by the whole cycles in `elapsed`, and return the ticks that they took.
static Ticks count_cycles(Cpu *cpu, Ticks elapsed) {
    // Dividing by a constant is much quicker, and this is the usual clock.
    u64 cycles = chip.cycle == CYCLE_240_MHZ ? elapsed / CYCLE_240_MHZ : elapsed / chip.cycle;
    cpu->ccount += cycles;
    if (cpu->ccount >= cpu->next_compare) {
        fire_timers(cpu);
    }
    return cycles * chip.cycle;
}

APART FLATTEN void cpu_run(Cpu *cpu, Ticks until) {
    chip.current = cpu;
    if (!cpu->running) {
        cpu->time = until;
        return;
    }
    Ticks counted = cpu->time;
    for (;;) {
        counted += count_cycles(cpu, cpu->time - counted);
        if (cpu->time >= until) {
            return;
        }
        take_interrupt(cpu);
        if (cpu->waiting) {
            cpu->time += (until - cpu->time + chip.cycle - 1) / chip.cycle * chip.cycle;
        } else if (within(cpu->pc, ROM_START + WINDOW_HANDLERS_SIZE,
                          ROM_SIZE - WINDOW_HANDLERS_SIZE)) {
            rom_call(cpu);
        } else {
            step(cpu);
        }
    }
}
