// The RTC controller: resets, the choice of clock, and the slow timer.
#include "peripherals.h"

enum {
    OPTIONS0 = RTC_BASE + 0x00,
    TIME_UPDATE = RTC_BASE + 0x0c,
    TIME0 = RTC_BASE + 0x10,
    TIME1 = RTC_BASE + 0x14,
    RESET_STATE = RTC_BASE + 0x34,
    CLK_CONF = RTC_BASE + 0x70,
    SW_CPU_STALL = RTC_BASE + 0xac,
    XTAL_FREQ = RTC_BASE + 0xb0,
};

#define SW_STALL_APPCPU_C0 ((Field){0, 2})
#define SW_APPCPU_RST BIT(4)
#define SW_PROCPU_RST BIT(5)
#define SW_SYS_RST BIT(31)
#define TIME_VALID BIT(30)
#define RESET_CAUSE_PROCPU ((Field){0, 6})
#define RESET_CAUSE_APPCPU ((Field){6, 6})
#define SOC_CLK_SEL ((Field){27, 2})
#define SW_STALL_APPCPU_C1 ((Field){20, 6})

#define SLOW_CYCLE (SECOND / 150000)

enum { SOC_CLK_PLL = 1, CLK_CONF_AT_RESET = 0x2210, CRYSTAL_MHZ = 40 };
enum { STALL_KEY_C0 = 0x02, STALL_KEY_C1 = 0x21 };

bool rtc_selects_pll(void) {
    return field(REG(CLK_CONF), SOC_CLK_SEL) == SOC_CLK_PLL;
}

bool rtc_stalls_app_cpu(void) {
    return field(REG(OPTIONS0), SW_STALL_APPCPU_C0) == STALL_KEY_C0 &&
           field(REG(SW_CPU_STALL), SW_STALL_APPCPU_C1) == STALL_KEY_C1;
}

static u32 rtc_read(u32 offset) {
    return offset == TIME_UPDATE ? TIME_VALID : REG(offset);
}

static void rtc_write(u32 offset, u32 value, u32 old) {
    (void)old;
    switch (offset) {
    case OPTIONS0:
        if (value & (SW_SYS_RST | SW_PROCPU_RST)) {
            chip.pending_reset = RESET_SOFTWARE;
        }
        if (value & SW_APPCPU_RST) {
            cpu_reset(&chip.cpus[APP_CPU]);
        }
        REG(OPTIONS0) &= ~(SW_PROCPU_RST | SW_APPCPU_RST);
        update_cores();
        break;
    case CLK_CONF:
    case SW_CPU_STALL: update_cores(); break;
    case TIME_UPDATE: {
        u64 count = (now() - chip.powered_at) / SLOW_CYCLE;
        REG(TIME0) = count;
        REG(TIME1) = count >> 32;
        break;
    }
    }
}

static void rtc_reset(void) {
    set_field(&REG(RESET_STATE), RESET_CAUSE_PROCPU, chip.last_reset);
    set_field(&REG(RESET_STATE), RESET_CAUSE_APPCPU, chip.last_reset);
    REG(CLK_CONF) = CLK_CONF_AT_RESET;
    REG(XTAL_FREQ) = CRYSTAL_MHZ << 16 | CRYSTAL_MHZ; // the bootloader's note, in two copies
}

const Peripheral rtc = {.read = rtc_read, .write = rtc_write, .reset = rtc_reset};
