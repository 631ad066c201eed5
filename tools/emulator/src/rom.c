// Turns a jump into the ROM into a call on the host.
#include "rom.h"

#include "chip.h"
#include "memory.h"

enum { CALL_CYCLES = 20, CYCLES_AN_INSTRUCTION = 2 };

u8 *guest_bytes(u32 address, u32 size) {
    static u8 nothing[1];
    u8 *bytes = size ? memory_span(chip.current, address, size) : nothing;
    if (!bytes) {
        chip_fail("bad pointer %08x given to a ROM call", address);
    }
    return bytes;
}

char *guest_string(u32 address) {
    return (char *)guest_bytes(address, 1);
}

u32 guest_word(u32 address) {
    return get_word(guest_bytes(address, 4));
}

void set_guest_word(u32 address, u32 value) {
    put_word(guest_bytes(address, 4), value);
}

static const RomFunction *find(u32 address) {
    static const RomFunction *const TABLES[] = {ROM_LIBC, ROM_SETJMP, ROM_SYSTEM, ROM_MD5};
    for (size_t i = 0; i < LENGTH(TABLES); i++) {
        for (const RomFunction *function = TABLES[i]; function->run; function++) {
            if (function->address == address) {
                return function;
            }
        }
    }
    chip_fail("no stand-in for the ROM function at %08x", address);
}

void rom_call(Cpu *cpu) {
    if (cpu->pc == RESET_VECTOR) {
        boot_from_reset_vector(cpu);
        return;
    }
    RomCall call = {
        .cpu = cpu, .link = 4 * field(cpu->sr[SR_PS], PS_CALLINC), .cycles = CALL_CYCLES};
    for (u32 i = 0; i < LENGTH(call.arg); i++) {
        call.arg[i] = *reg(cpu, call.link + 2 + i);
    }
    u64 result = find(cpu->pc)->run(&call);
    if (chip.pending_reset) {
        return; // there is nothing to return to
    }
    *reg(cpu, call.link + 2) = result;
    *reg(cpu, call.link + 3) = result >> 32;
    cpu->pc = return_address(*reg(cpu, call.link), cpu->pc);
    cpu->time += (Ticks)call.cycles * chip.cycle;
    cpu->count.cycles += call.cycles;
    cpu->count.instructions += call.cycles / CYCLES_AN_INSTRUCTION;
}
