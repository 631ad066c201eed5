// A register at 0x3ff7f000 for firmware to time itself by. Each write starts a stretch, and one
// that is not 0 first puts the stretch that it ends in the trace.
#include "host.h"
#include "peripherals.h"

static struct {
    Ticks time;
    Counters count;
} start;

static u32 busy_reads;

void probe_count_busy_read(void) {
    busy_reads++;
}

static Counters since(Counters before, Counters after) {
    return (Counters){
        .instructions = after.instructions - before.instructions,
        .cycles = after.cycles - before.cycles,
        .misses = after.misses - before.misses,
        .native_instructions = after.native_instructions - before.native_instructions,
        .collections = after.collections - before.collections,
        .collection_time = after.collection_time - before.collection_time,
    };
}

static void start_stretch(Counters count) {
    start.time = now();
    start.count = count;
    busy_reads = 0;
}

static void probe_write(u32 offset, u32 value, u32 old) {
    (void)old;
    if (offset != PROBE_BASE) {
        return;
    }
    if (value) {
        log_stretch(value, start.time, since(start.count, chip.current->count), busy_reads);
    }
    start_stretch(chip.current->count);
}

static void probe_reset(void) {
    start_stretch((Counters){0});
}

const Peripheral probe = {.write = probe_write, .reset = probe_reset};
