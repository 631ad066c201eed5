// The pins, and the matrix that connects them to the peripherals' signals.
#include "body.h"
#include "host.h"
#include "peripherals.h"

// OUT and ENABLE are each followed by a register that sets bits and one that clears them, and
// then by the same three for pins 32 to 39.
enum {
    OUT = GPIO_BASE + 0x004,
    OUT1 = GPIO_BASE + 0x010,
    ENABLE = GPIO_BASE + 0x020,
    ENABLE1 = GPIO_BASE + 0x02c,
    STRAP = GPIO_BASE + 0x038,
    IN = GPIO_BASE + 0x03c,
    IN1 = GPIO_BASE + 0x040,
    FUNC_IN_SEL_CFG = GPIO_BASE + 0x130,  // a word for each signal
    FUNC_OUT_SEL_CFG = GPIO_BASE + 0x530, // a word for each pin
    W1TS = 4,
    W1TC = 8,
};

#define IN_SEL ((Field){0, 6})
#define SIG_IN_SEL BIT(7)
#define OUT_SEL ((Field){0, 9})

enum { INPUT_SIGNALS = 256, BOOT_FROM_FLASH = 0x13 };

void gpio_connect_input(u32 pin, u32 signal) {
    if (signal < INPUT_SIGNALS) {
        REG(FUNC_IN_SEL_CFG + 4 * signal) = SIG_IN_SEL | pin;
    }
}

u32 gpio_input_pin(u32 signal, u32 own_pin) {
    u32 config = REG(FUNC_IN_SEL_CFG + 4 * signal);
    return config & SIG_IN_SEL ? field(config, IN_SEL) : own_pin;
}

static void output_changed(u32 pin, u32 signal, bool connected) {
    if (within(signal, SIGNAL_LEDC0, LEDC_CHANNELS)) {
        ledc_pin_changed(signal - SIGNAL_LEDC0, pin, connected);
    }
}

void gpio_connect_output(u32 pin, u32 signal) {
    if (pin >= GPIOS) {
        return;
    }
    u32 old = REG(FUNC_OUT_SEL_CFG + 4 * pin);
    REG(FUNC_OUT_SEL_CFG + 4 * pin) = signal;
    REG(pin < 32 ? ENABLE : ENABLE1) |= BIT(pin % 32);
    gpio.write(FUNC_OUT_SEL_CFG + 4 * pin, signal, old);
}

void gpio_log_signal(u32 signal, double pulse_us, double period_us) {
    for (u32 pin = 0; pin < GPIOS; pin++) {
        if (field(REG(FUNC_OUT_SEL_CFG + 4 * pin), OUT_SEL) == signal) {
            log_pin(pin, pulse_us, period_us);
        }
    }
}

// Every pin is taken to be pulled up.
static u64 levels(void) {
    u64 low = join(REG(ENABLE), REG(ENABLE1)) & ~join(REG(OUT), REG(OUT1));
    low |= body_grounded_pins();
    u32 sda = REG(FUNC_IN_SEL_CFG + 4 * SIGNAL_I2C0_SDA);
    if (i2c_is_stuck() && sda & SIG_IN_SEL) {
        low |= (u64)1 << field(sda, IN_SEL);
    }
    return ~low & (((u64)1 << GPIOS) - 1);
}

static u32 gpio_read(u32 offset) {
    switch (offset) {
    case STRAP: return BOOT_FROM_FLASH;
    case IN: return levels();
    case IN1: return levels() >> 32;
    default: return REG(offset);
    }
}

static void gpio_write(u32 offset, u32 value, u32 old) {
    switch (offset) {
    case OUT + W1TS:
    case OUT1 + W1TS:
    case ENABLE + W1TS:
    case ENABLE1 + W1TS:
        REG(offset - W1TS) |= value;
        REG(offset) = 0;
        break;
    case OUT + W1TC:
    case OUT1 + W1TC:
    case ENABLE + W1TC:
    case ENABLE1 + W1TC:
        REG(offset - W1TC) &= ~value;
        REG(offset) = 0;
        break;
    default:
        if (within(offset, FUNC_OUT_SEL_CFG, 4 * GPIOS) && field(value ^ old, OUT_SEL)) {
            u32 pin = (offset - FUNC_OUT_SEL_CFG) / 4;
            output_changed(pin, field(old, OUT_SEL), false);
            output_changed(pin, field(value, OUT_SEL), true);
        }
    }
}

const Peripheral gpio = {.read = gpio_read, .write = gpio_write};
