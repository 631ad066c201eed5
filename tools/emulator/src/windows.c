// Register windows. WINDOWSTART has a bit for each group of four registers that begins a frame.
// The handlers that move frames to and from the stack are the firmware's own.
#include "isa.h"

// Offsets from VECBASE, by the frame's size in groups.
static const u32 OVERFLOW_VECTOR[] = {[1] = 0x000, [2] = 0x080, [3] = 0x100};
static const u32 UNDERFLOW_VECTOR[] = {[1] = 0x040, [2] = 0x0c0, [3] = 0x140};

// Stalls.
enum { ENTRY_CYCLES = 1, UNDERFLOW_CYCLES = 2 };

// WINDOWSTART, turned so that bit 0 is `distance` groups above the current window.
static u32 frames_from(const Cpu *cpu, u32 distance) {
    u32 starts = cpu->sr[SR_WINDOWSTART];
    return (starts | starts << WINDOWS) >> (cpu->window_base + distance);
}

// To follow any change of WINDOWBASE, WINDOWSTART or PS.
void window_changed(Cpu *cpu) {
    u32 frames = frames_from(cpu, 1);
    u32 taken = frames & 1 ? 0xfff0 : frames & 2 ? 0xff00 : frames & 4 ? 0xf000 : 0;
    bool checked = (cpu->sr[SR_PS] & (PS_WOE | PS_EXCM)) == PS_WOE;
    cpu->overflowing = checked ? taken * (READS(0) | WRITES(0)) : 0;
}

void rotate_window(Cpu *cpu, u32 by) {
    cpu->window_base = (cpu->window_base + by) % WINDOWS;
    window_changed(cpu);
}

void forget_callers(Cpu *cpu) {
    cpu->sr[SR_WINDOWSTART] = BIT(cpu->window_base);
    cpu->overflowing = 0;
}

bool caller_is_in_registers(const Cpu *cpu) {
    return bits(frames_from(cpu, WINDOWS - 3), 0, 3);
}

static void enter_window_handler(Cpu *cpu) {
    set_field(&cpu->sr[SR_PS], PS_OWB, cpu->window_base);
    cpu->sr[SR_PS] |= PS_EXCM;
    cpu->sr[SR_EPC1] = cpu->pc;
}

void window_overflow(Cpu *cpu) {
    u32 frames = frames_from(cpu, 1);
    u32 distance = __builtin_ctz(frames) + 1; // to the oldest frame
    frames >>= distance;
    u32 size = frames & 1 ? 1 : frames & 2 ? 2 : 3;
    enter_window_handler(cpu);
    rotate_window(cpu, distance);
    cpu->pc = cpu->sr[SR_VECBASE] + OVERFLOW_VECTOR[size];
}

void execute_entry(Cpu *cpu, Instruction *in) {
    u32 increment = field(cpu->sr[SR_PS], PS_CALLINC);
    *reg(cpu, 4 * increment + S) = AS - 8 * IMM12;
    cpu->sr[SR_WINDOWSTART] |= BIT((cpu->window_base + increment) % WINDOWS);
    rotate_window(cpu, increment);
    in->cycles += ENTRY_CYCLES;
}

void execute_retw(Cpu *cpu, Instruction *in) {
    u32 link = *reg(cpu, 0);
    u32 increment = field(link, RETURN_INCREMENT);
    if (!increment) {
        illegal(in);
    }
    if (cpu->sr[SR_WINDOWSTART] & BIT((cpu->window_base - increment) % WINDOWS)) {
        cpu->sr[SR_WINDOWSTART] &= ~BIT(cpu->window_base);
        jump(in, return_address(link, in->pc));
        if (in->target == cpu->collection_return) {
            cpu->count.collection_time += cpu->time - cpu->collection_start;
            cpu->collection_return = 0;
        }
    } else {
        enter_window_handler(cpu);
        jump(in, cpu->sr[SR_VECBASE] + UNDERFLOW_VECTOR[increment]);
        in->cycles += UNDERFLOW_CYCLES;
    }
    rotate_window(cpu, -increment);
}
