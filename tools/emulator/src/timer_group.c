// Timer group 0: the LACT timer behind esp_timer, and the calibration of the slow clocks.
// Its watchdog and its two general timers are not modelled.
#include "peripherals.h"

enum {
    RTCCALICFG = TIMG0_BASE + 0x68,
    RTCCALICFG1 = TIMG0_BASE + 0x6c,
    LACTCONFIG = TIMG0_BASE + 0x70,
    LACTLO = TIMG0_BASE + 0x78,
    LACTHI = TIMG0_BASE + 0x7c,
    LACTUPDATE = TIMG0_BASE + 0x80,
    LACTALARMLO = TIMG0_BASE + 0x84,
    LACTALARMHI = TIMG0_BASE + 0x88,
    LACTLOADLO = TIMG0_BASE + 0x8c,
    LACTLOADHI = TIMG0_BASE + 0x90,
    LACTLOAD = TIMG0_BASE + 0x94,
    INT_ENA = TIMG0_BASE + 0x98,
    INT_RAW = TIMG0_BASE + 0x9c,
    INT_ST = TIMG0_BASE + 0xa0,
    INT_CLR = TIMG0_BASE + 0xa4,
};

#define CALI_CLK_SEL ((Field){13, 2})
#define CALI_RDY BIT(15)
#define CALI_MAX ((Field){16, 15})
#define CALI_VALUE ((Field){7, 25})
#define LACT_ALARM_EN BIT(10)
#define LACT_LEVEL_INT_EN BIT(11)
#define LACT_INT BIT(3)

#define LACT_CYCLE (MICROSECOND / 2) // as ESP-IDF sets the divider

enum { NEAR_ALARM = 1000 }; // counts; a later alarm can wait for a routine poll

static u64 lact_origin;

static u64 lact_count(void) {
    return lact_origin + now() / LACT_CYCLE;
}

static void update_interrupt(void) {
    set_interrupt_source(SOURCE_TIMG0_LACT,
                         REG(INT_RAW) & LACT_INT && REG(LACTCONFIG) & LACT_LEVEL_INT_EN);
}

// How many cycles of the crystal the requested cycles of a slow clock take.
static u32 calibration(void) {
    static const u32 SLOW_HZ[] = {150000, 8500000 / 256, 32768, 1};
    u64 cycles = field(REG(RTCCALICFG), CALI_MAX);
    u32 result = 0;
    set_field(&result, CALI_VALUE,
              cycles * (SECOND / CRYSTAL_CYCLE) / SLOW_HZ[field(REG(RTCCALICFG), CALI_CLK_SEL)]);
    return result;
}

static u32 timer_read(u32 offset) {
    switch (offset) {
    case RTCCALICFG: return REG(offset) | CALI_RDY;
    case RTCCALICFG1: return calibration();
    case INT_ST: return REG(INT_RAW) & REG(INT_ENA);
    default: return REG(offset);
    }
}

static void timer_write(u32 offset, u32 value, u32 old) {
    (void)old;
    switch (offset) {
    case LACTUPDATE:
        REG(LACTLO) = lact_count();
        REG(LACTHI) = lact_count() >> 32;
        break;
    case LACTLOAD: lact_origin += join(REG(LACTLOADLO), REG(LACTLOADHI)) - lact_count(); break;
    case INT_CLR: REG(INT_RAW) &= ~value; __attribute__((fallthrough));
    case LACTCONFIG:
    case LACTALARMLO:
    case INT_ENA:
        update_interrupt();
        poll_at(now());
        break;
    }
}

static void timer_poll(void) {
    if (!(REG(LACTCONFIG) & LACT_ALARM_EN)) {
        return;
    }
    u64 alarm = join(REG(LACTALARMLO), REG(LACTALARMHI)), count = lact_count();
    if (count >= alarm) {
        REG(LACTCONFIG) &= ~LACT_ALARM_EN;
        REG(INT_RAW) |= LACT_INT;
        update_interrupt();
    } else if (alarm - count < NEAR_ALARM) {
        poll_at(now() + (alarm - count) * LACT_CYCLE);
    }
}

static void timer_reset(void) {
    lact_origin -= lact_count();
}

const Peripheral timer_group = {
    .read = timer_read, .write = timer_write, .reset = timer_reset, .poll = timer_poll};
