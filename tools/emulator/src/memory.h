// The address space, and the flash behind its cache.
#pragma once

#include "cpu.h"

enum {
    FLASH_DATA_START = 0x3f400000,
    FLASH_DATA_SIZE = 0x400000,
    PERIPHERALS_START = 0x3ff00000,
    PERIPHERALS_SIZE = 0x80000,
    RTC_FAST_DATA_START = 0x3ff80000,
    RTC_RAM_SIZE = 0x2000,
    ROM_DATA_START = 0x3ff90000,
    ROM_DATA_SIZE = 0x10000,
    DRAM_START = 0x3ffae000,
    DRAM_SIZE = 0x52000,
    ROM_START = 0x40000000,
    ROM_SIZE = 0x70000,
    IRAM_START = 0x40070000,
    IRAM_SIZE = 0x30000,
    MIRROR_START = 0x400a0000, // the top of DRAM again, with its words in reverse order
    MIRROR_SIZE = 0x20000,
    INSTRUCTION_RAM_END = MIRROR_START + MIRROR_SIZE,
    RTC_FAST_CODE_START = 0x400c0000,
    FLASH_CODE_START = 0x400c2000,
    FLASH_CODE_SIZE = 0xb3e000,
    RTC_SLOW_START = 0x50000000,
    AHB_START = 0x60000000, // the upper half of the peripherals again
    AHB_SIZE = 0x40000,
};

enum {
    FLASH_ID = 0xef4016, // a Winbond W25Q32
    FLASH_SIZE = 4 << 20,
    FLASH_BLOCK = 0x10000,
    FLASH_SECTOR = 0x1000,
    MMU_PAGE = 0x10000,
};

// Zeros after each memory, so that a word or a string that starts in it ends on the host too.
enum { MEMORY_SLACK = 4 };

extern u8 flash[FLASH_SIZE + MEMORY_SLACK];

static inline bool on_instruction_bus(u32 address) {
    return within(address, ROM_START, RTC_SLOW_START - ROM_START);
}

static inline bool in_flash(u32 address) {
    return within(address, FLASH_CODE_START, FLASH_CODE_SIZE) ||
           within(address, FLASH_DATA_START, FLASH_DATA_SIZE);
}

void memory_clear(void);

// Where `address` is on the host, or NULL. Reaching flash costs `cpu` any cache miss.
u8 *memory_at(Cpu *cpu, u32 address);

// The same for `size` bytes in a row, peripherals' buffers included. Only the first can miss.
u8 *memory_span(Cpu *cpu, u32 address, u32 size);

// `size` is 1, 2 or 4. A load that fails leaves `value` alone.
Cause memory_load(Cpu *cpu, u32 address, u32 size, u32 *value);
Cause memory_store(Cpu *cpu, u32 address, u32 size, u32 value);

void cache_flush(Cpu *cpu);
void mmu_reset(void);

// Show the flash page that holds `offset` at the page of `address`, to one core.
void mmu_map(u32 core, u32 address, u32 offset);
