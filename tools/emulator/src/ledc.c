// The LED PWM controller: 8 fast and 8 slow channels, with four timers to each kind. No fades.
#include "host.h"
#include "peripherals.h"

// Offsets within a channel's registers.
enum { CONF0 = 0x00, DUTY = 0x08, CONF1 = 0x0c, DUTY_R = 0x10, CHANNEL_SIZE = 0x14 };

enum { TIMER_CONF = LEDC_BASE + 0x140, TIMER_SIZE = 8 };

#define TIMER_SEL ((Field){0, 2})
#define SIG_OUT_EN BIT(2)
#define DUTY_WHOLE ((Field){4, 21})
#define DUTY_START BIT(31)
#define DUTY_RES ((Field){0, 5})
#define DIV_NUM ((Field){5, 18}) // in 256ths
#define TICK_SEL_APB BIT(25)

#define CHANNEL(n, offset) REG(LEDC_BASE + CHANNEL_SIZE * (n) + (offset))

static Ticks updated_at[LEDC_CHANNELS]; // when DUTY_START clears

static u32 timer_conf(u32 channel) {
    u32 timer = channel / 8 * 4 + field(CHANNEL(channel, CONF0), TIMER_SEL);
    return REG(TIMER_CONF + TIMER_SIZE * timer);
}

static Ticks period(u32 channel) {
    u32 conf = timer_conf(channel);
    Ticks cycle = conf & TICK_SEL_APB ? APB_CYCLE : MICROSECOND;
    Ticks ticks = ((u64)field(conf, DIV_NUM) << field(conf, DUTY_RES)) * cycle / 256;
    return ticks ? ticks : 1;
}

static bool is_enabled(u32 channel) {
    return CHANNEL(channel, CONF0) & SIG_OUT_EN;
}

static double pulse_us(u32 channel) {
    double duty = is_enabled(channel) ? field(CHANNEL(channel, DUTY_R), DUTY_WHOLE) : 0;
    return duty * period(channel) / BIT(field(timer_conf(channel), DUTY_RES)) / MICROSECOND;
}

static void log_channel(u32 channel) {
    gpio_log_signal(SIGNAL_LEDC0 + channel, pulse_us(channel), in_us(period(channel)));
}

// ESP-IDF starts a channel first, and gives it its pin afterwards.
void ledc_pin_changed(u32 channel, u32 pin, bool connected) {
    if (is_enabled(channel)) {
        log_pin(pin, connected ? pulse_us(channel) : 0, in_us(period(channel)));
    }
}

void ledc_stop_all(void) {
    for (u32 channel = 0; channel < LEDC_CHANNELS; channel++) {
        if (is_enabled(channel)) {
            CHANNEL(channel, CONF0) &= ~SIG_OUT_EN;
            log_channel(channel);
        }
    }
}

static bool is_channel_register(u32 offset, u32 which) {
    return within(offset, LEDC_BASE, LEDC_CHANNELS * CHANNEL_SIZE) &&
           (offset - LEDC_BASE) % CHANNEL_SIZE == which;
}

static u32 channel_of(u32 offset) {
    return (offset - LEDC_BASE) / CHANNEL_SIZE;
}

static u32 ledc_read(u32 offset) {
    if (is_channel_register(offset, CONF1) && REG(offset) & DUTY_START) {
        Ticks done = updated_at[channel_of(offset)];
        // From 5.5.2, ESP-IDF spins here until the last update is over. This gives an image
        // built on an earlier release the same wait.
        if (now() < done && chip.current->pc == model.ledc_spin_pc) {
            spend(done - now());
        }
        if (now() >= done) {
            REG(offset) &= ~DUTY_START;
        } else {
            probe_count_busy_read();
        }
    }
    return REG(offset);
}

static void ledc_write(u32 offset, u32 value, u32 old) {
    u32 channel = channel_of(offset);
    if (is_channel_register(offset, CONF1) && value & DUTY_START) {
        if (!(old & DUTY_START)) {
            updated_at[channel] = (now() / period(channel) + model.ledc_periods) * period(channel);
        }
        CHANNEL(channel, DUTY_R) = CHANNEL(channel, DUTY);
        log_channel(channel);
    } else if (is_channel_register(offset, CONF0) && old & ~value & SIG_OUT_EN) {
        log_channel(channel);
    }
}

const Peripheral ledc = {.read = ledc_read, .write = ledc_write};
