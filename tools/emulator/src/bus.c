// Hands each register access to its peripheral.
#include "peripherals.h"

enum { DPORT_CYCLES = 4 }; // at 240 MHz

u32 registers[(PERIPHERALS_SIZE + MEMORY_SLACK) / 4];

static const Peripheral *const BLOCKS[PERIPHERALS_SIZE / BLOCK_SIZE] = {
    [DPORT_BASE / BLOCK_SIZE] = &dport,       [SHA_BASE / BLOCK_SIZE] = &sha,
    [UART0_BASE / BLOCK_SIZE] = &uart,        [SPI1_BASE / BLOCK_SIZE] = &spi_flash,
    [SPI0_BASE / BLOCK_SIZE] = &spi_flash,    [GPIO_BASE / BLOCK_SIZE] = &gpio,
    [RTC_BASE / BLOCK_SIZE] = &rtc,           [UART1_BASE / BLOCK_SIZE] = &uart,
    [I2C0_BASE / BLOCK_SIZE] = &i2c,          [RMT_BASE / BLOCK_SIZE] = &rmt,
    [LEDC_BASE / BLOCK_SIZE] = &ledc,         [EFUSE_BASE / BLOCK_SIZE] = &efuse,
    [TIMG0_BASE / BLOCK_SIZE] = &timer_group, [SYSCON_BASE / BLOCK_SIZE] = &syscon,
    [UART2_BASE / BLOCK_SIZE] = &uart,        [RNG_BASE / BLOCK_SIZE] = &rng,
    [PROBE_BASE / BLOCK_SIZE] = &probe,
};

static const Peripheral *const ALL[] = {&dport,     &efuse,  &gpio,        &i2c, &ledc,
                                        &probe,     &rmt,    &rng,         &rtc, &sha,
                                        &spi_flash, &syscon, &timer_group, &uart};

static const Peripheral *reach(u32 offset) {
    spend((offset >= APB_BASE ? model.mmio_cycles : DPORT_CYCLES) * CYCLE_240_MHZ);
    return BLOCKS[offset / BLOCK_SIZE];
}

u32 bus_read(u32 offset) {
    const Peripheral *peripheral = reach(offset);
    return peripheral && peripheral->read ? peripheral->read(offset) : REG(offset);
}

void bus_write(u32 offset, u32 value) {
    const Peripheral *peripheral = reach(offset);
    u32 old = REG(offset);
    REG(offset) = value;
    if (peripheral && peripheral->write) {
        peripheral->write(offset, value, old);
    }
}

void bus_reset(void) {
    ledc_stop_all(); // while the GPIO matrix still says which pins that concerns
    memset(registers, 0, sizeof registers);
    mmu_reset();
    for (size_t i = 0; i < LENGTH(ALL); i++) {
        if (ALL[i]->reset) {
            ALL[i]->reset();
        }
    }
}

void bus_poll(void) {
    for (size_t i = 0; i < LENGTH(ALL); i++) {
        if (ALL[i]->poll) {
            ALL[i]->poll();
        }
    }
}
