#include "pca9685.h"

#include "body.h"
#include "host.h"

enum { MODE1 = 0x00, MODE2 = 0x01, LED0 = 0x06, ALL_LED = 0xfa, PRE_SCALE = 0xfe };

// Offsets within a channel's registers.
enum { ON_L, ON_H, OFF_L, OFF_H, LED_SIZE };

#define ALLCALL BIT(0)
#define SLEEP BIT(4)
#define AUTO_INCREMENT BIT(5)
#define OUTDRV BIT(2)
#define FULL BIT(4) // in ON_H or OFF_H

enum {
    FIRST_ADDRESS = 0x40,
    CHANNELS = 16,
    COUNTS = 4096,
    OSCILLATOR_MHZ = 25,
    LEAST_PRESCALE = 3,
    PRESCALE_AT_POWER_ON = 0x1e,
};

struct Pca9685 {
    u8 registers[256];
    u8 pointer;
    bool has_pointer;     // in this transfer
    u32 pulses[CHANNELS]; // on the outputs, in cycles of the oscillator
};

static Pca9685 chips[2];

static void store(Pca9685 *pca, u8 number, u8 value) {
    if (within(number, ALL_LED, LED_SIZE)) {
        for (u32 channel = 0; channel < CHANNELS; channel++) {
            pca->registers[LED0 + LED_SIZE * channel + number - ALL_LED] = value;
        }
    } else if (number != PRE_SCALE) {
        pca->registers[number] = value;
    } else if (pca->registers[MODE1] & SLEEP) {
        pca->registers[PRE_SCALE] = value < LEAST_PRESCALE ? LEAST_PRESCALE : value;
    }
}

void pca9685_power_on(void) {
    for (Pca9685 *pca = chips; pca < chips + LENGTH(chips); pca++) {
        store(pca, MODE1, SLEEP | ALLCALL);
        store(pca, MODE2, OUTDRV);
        store(pca, PRE_SCALE, PRESCALE_AT_POWER_ON);
        store(pca, ALL_LED + OFF_H, FULL);
    }
}

Pca9685 *pca9685_select(u8 address) {
    if (!within(address, FIRST_ADDRESS, LENGTH(chips))) {
        return NULL;
    }
    Pca9685 *pca = &chips[address - FIRST_ADDRESS];
    pca->has_pointer = false;
    return pca;
}

static void advance(Pca9685 *pca) {
    if (pca->registers[MODE1] & AUTO_INCREMENT) {
        pca->pointer++;
    }
}

void pca9685_write(Pca9685 *pca, u8 byte) {
    if (pca->has_pointer) {
        store(pca, pca->pointer, byte);
        advance(pca);
    } else {
        pca->pointer = byte;
        pca->has_pointer = true;
    }
}

u8 pca9685_read(Pca9685 *pca) {
    u8 byte = pca->registers[pca->pointer];
    advance(pca);
    return byte;
}

static u32 high_counts(const Pca9685 *pca, u32 channel) {
    const u8 *led = &pca->registers[LED0 + LED_SIZE * channel];
    if (pca->registers[MODE1] & SLEEP || led[OFF_H] & FULL) {
        return 0;
    }
    u32 on = led[ON_H] << 8 | led[ON_L], off = led[OFF_H] << 8 | led[OFF_L];
    return led[ON_H] & FULL ? COUNTS : (off - on) % COUNTS;
}

void pca9685_stop(void) {
    for (u32 i = 0; i < LENGTH(chips); i++) {
        Pca9685 *pca = &chips[i];
        u32 count = pca->registers[PRE_SCALE] + 1;
        for (u32 channel = 0; channel < CHANNELS; channel++) {
            u32 pulse = high_counts(pca, channel) * count;
            if (pulse != pca->pulses[channel]) {
                pca->pulses[channel] = pulse;
                body_set_pulse(FIRST_ADDRESS + i, channel, (double)pulse / OSCILLATOR_MHZ);
                log_pca9685(FIRST_ADDRESS + i, channel, (double)pulse / OSCILLATOR_MHZ,
                            (double)COUNTS * count / OSCILLATOR_MHZ);
            }
        }
    }
}
