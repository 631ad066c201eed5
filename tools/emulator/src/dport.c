// DPORT: the second core's controls, the clock, the caches and the interrupt matrix.
#include "peripherals.h"

enum {
    APPCPU_RESETTING = DPORT_BASE + 0x02c,
    APPCPU_CLKGATE_EN = DPORT_BASE + 0x030,
    APPCPU_RUNSTALL = DPORT_BASE + 0x034,
    CPU_PER_CONF = DPORT_BASE + 0x03c,
    PRO_CACHE_CTRL = DPORT_BASE + 0x040,
    APP_CACHE_CTRL = DPORT_BASE + 0x058,
    CPU_INTR_FROM_CPU = DPORT_BASE + 0x0dc, // four of them
    INTR_STATUS = DPORT_BASE + 0x0ec,       // three words for each core
    INTR_MAP = DPORT_BASE + 0x104,          // a word for each core and source
    PRO_DCACHE_DBUG0 = DPORT_BASE + 0x3f0,
    APP_DCACHE_DBUG0 = DPORT_BASE + 0x418,
};

#define CPUPERIOD_SEL ((Field){0, 2})
#define CACHE_ENABLE ((Field){3, 1})
#define CACHE_FLUSH_ENA BIT(4)
#define CACHE_FLUSH_DONE BIT(5)
#define CACHE_STATE_IDLE BIT(7)

enum { STATUS_WORDS = 3, UNUSED_INTERRUPT = 16 };

static u32 active_sources[STATUS_WORDS];

static u32 map_register(u32 core, u32 source) {
    return INTR_MAP + 4 * (core * SOURCES + source);
}

static bool is_active(u32 source) {
    return active_sources[source / 32] & BIT(source % 32);
}

static void route_interrupts(void) {
    for (u32 core = 0; core < CORES; core++) {
        u32 lines = 0;
        for (u32 source = 0; source < SOURCES; source++) {
            if (is_active(source)) {
                lines |= BIT(REG(map_register(core, source)) % 32);
            }
        }
        drive_interrupt_lines(&chip.cpus[core], lines);
    }
}

void set_interrupt_source(InterruptSource source, bool active) {
    if (is_active(source) != active) {
        active_sources[source / 32] ^= BIT(source % 32);
        route_interrupts();
    }
}

void map_interrupt_source(u32 core, u32 source, u32 interrupt) {
    if (core >= CORES || source >= SOURCES) {
        chip_fail("no interrupt source %u on core %u", source, core);
    }
    bus_write(map_register(core, source), interrupt);
}

static u32 *cache_control(u32 core) {
    return &REG(core == PRO_CPU ? PRO_CACHE_CTRL : APP_CACHE_CTRL);
}

void enable_cache(u32 core, bool enabled) {
    set_field(cache_control(core), CACHE_ENABLE, enabled);
}

bool cache_is_enabled(u32 core) {
    return field(*cache_control(core), CACHE_ENABLE);
}

// The clock, and whether the second core runs, depend on registers both here and in the RTC.
void update_cores(void) {
    static const u32 PLL_CYCLE[] = {CYCLE_80_MHZ, CYCLE_160_MHZ, CYCLE_240_MHZ, CYCLE_240_MHZ};
    chip.cycle =
        rtc_selects_pll() ? PLL_CYCLE[field(REG(CPU_PER_CONF), CPUPERIOD_SEL)] : CRYSTAL_CYCLE;
    bool held = REG(APPCPU_RESETTING) & 1 || REG(APPCPU_RUNSTALL) & 1 || rtc_stalls_app_cpu();
    chip.cpus[APP_CPU].running = REG(APPCPU_CLKGATE_EN) & 1 && !held;
}

static u32 dport_read(u32 offset) {
    if (within(offset, INTR_STATUS, 4 * CORES * STATUS_WORDS)) {
        return active_sources[(offset - INTR_STATUS) / 4 % STATUS_WORDS];
    }
    switch (offset) {
    case PRO_CACHE_CTRL:
    case APP_CACHE_CTRL: return REG(offset) | CACHE_FLUSH_DONE;
    case PRO_DCACHE_DBUG0:
    case APP_DCACHE_DBUG0: return CACHE_STATE_IDLE;
    default: return REG(offset);
    }
}

static void dport_write(u32 offset, u32 value, u32 old) {
    switch (offset) {
    case APPCPU_RESETTING:
        if (old & ~value & 1) {
            cpu_reset(&chip.cpus[APP_CPU]);
        }
        update_cores();
        break;
    case APPCPU_CLKGATE_EN:
    case APPCPU_RUNSTALL:
    case CPU_PER_CONF: update_cores(); break;
    case PRO_CACHE_CTRL:
    case APP_CACHE_CTRL:
        if (value & ~old & CACHE_FLUSH_ENA) {
            cache_flush(&chip.cpus[offset == PRO_CACHE_CTRL ? PRO_CPU : APP_CPU]);
        }
        break;
    default:
        if (within(offset, CPU_INTR_FROM_CPU, 4 * 4)) {
            set_interrupt_source(SOURCE_FROM_CPU0 + (offset - CPU_INTR_FROM_CPU) / 4, value & 1);
        } else if (within(offset, INTR_MAP, 4 * CORES * SOURCES)) {
            route_interrupts();
        }
    }
}

// As the bootloader leaves it, with the first core's cache on.
static void dport_reset(void) {
    memset(active_sources, 0, sizeof active_sources);
    for (u32 source = 0; source < SOURCES; source++) {
        REG(map_register(PRO_CPU, source)) = REG(map_register(APP_CPU, source)) = UNUSED_INTERRUPT;
    }
    REG(APPCPU_RESETTING) = 1;
    enable_cache(PRO_CPU, true);
}

const Peripheral dport = {.read = dport_read, .write = dport_write, .reset = dport_reset};
