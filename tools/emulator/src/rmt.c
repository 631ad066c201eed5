// The remote control transmitter. Each start sends a channel's memory once, as one pulse.
#include "peripherals.h"

enum {
    CONF0 = RMT_BASE + 0x20, // of channel 0; the others' pairs follow
    CONF1 = RMT_BASE + 0x24,
    INT_RAW = RMT_BASE + 0xa0,
    INT_ST = RMT_BASE + 0xa4,
    INT_ENA = RMT_BASE + 0xa8,
    INT_CLR = RMT_BASE + 0xac,
    ITEMS = RMT_BASE + 0x800,
};

#define DIV_CNT ((Field){0, 8}) // 0 stands for 256
#define TX_START BIT(0)
#define TX_END_INT(channel) BIT(3 * (channel))
#define ITEM_DURATION ((Field){0, 15}) // 0 ends the transmission
#define ITEM_LEVEL BIT(15)

enum { CHANNELS = 8, CONF_SIZE = 8, ITEMS_A_CHANNEL = 128 };

static Ticks ends_at[CHANNELS]; // 0 when idle

static void update_interrupt(void) {
    set_interrupt_source(SOURCE_RMT, REG(INT_RAW) & REG(INT_ENA));
}

static void transmit(u32 channel) {
    u16 items[ITEMS_A_CHANNEL];
    memcpy(items, &REG(ITEMS + channel * sizeof items), sizeof items);
    u32 divider = field(REG(CONF0 + CONF_SIZE * channel), DIV_CNT);
    Ticks unit = (divider ? divider : 256) * APB_CYCLE, length = 0, high = 0;
    for (u32 i = 0; i < ITEMS_A_CHANNEL && field(items[i], ITEM_DURATION); i++) {
        Ticks duration = field(items[i], ITEM_DURATION) * unit;
        length += duration;
        high += items[i] & ITEM_LEVEL ? duration : 0;
    }
    ends_at[channel] = now() + length + 1;
    poll_at(ends_at[channel]);
    gpio_log_signal(SIGNAL_RMT0 + channel, in_us(high), 0);
}

static u32 rmt_read(u32 offset) {
    return offset == INT_ST ? REG(INT_RAW) & REG(INT_ENA) : REG(offset);
}

static void rmt_write(u32 offset, u32 value, u32 old) {
    (void)old;
    bool is_conf1 =
        within(offset, CONF1, CHANNELS * CONF_SIZE) && (offset - CONF1) % CONF_SIZE == 0;
    if (is_conf1 && value & TX_START) {
        REG(offset) &= ~TX_START;
        transmit((offset - CONF1) / CONF_SIZE);
    } else if (offset == INT_CLR) {
        REG(INT_RAW) &= ~value;
    }
    update_interrupt();
}

static void rmt_poll(void) {
    for (u32 channel = 0; channel < CHANNELS; channel++) {
        if (ends_at[channel] > now()) {
            poll_at(ends_at[channel]);
        } else if (ends_at[channel]) {
            ends_at[channel] = 0;
            REG(INT_RAW) |= TX_END_INT(channel);
            update_interrupt();
        }
    }
}

static void rmt_reset(void) {
    memset(ends_at, 0, sizeof ends_at);
}

const Peripheral rmt = {.read = rmt_read, .write = rmt_write, .reset = rmt_reset, .poll = rmt_poll};
