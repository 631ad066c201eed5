#include "memory.h"

#include <ctype.h>

#include "chip.h"
#include "peripherals.h"
#include "rom.h"

enum { MMU_ENTRIES = 256, MMU_DATA_ENTRIES = 64, MMU_INVALID = 0x100 };

u8 flash[FLASH_SIZE + MEMORY_SLACK];

static struct {
    u8 dram[DRAM_SIZE + MEMORY_SLACK];
    u8 iram[IRAM_SIZE + MEMORY_SLACK];
    u8 rtc_fast[RTC_RAM_SIZE + MEMORY_SLACK];
    u8 rtc_slow[RTC_RAM_SIZE + MEMORY_SLACK];
} ram;

static u8 rom[ROM_SIZE + MEMORY_SLACK]; // nearly blank: rom.c stands in for its code

// The one piece of the ROM's data that is needed: newlib's table for isdigit() and its kin, with
// which lwIP reads an address. Its first entry is for EOF.
static void fill_ctype_table(void) {
    enum { CTYPE_TABLE = 0x3ff96354 };
    enum { UPPER = 1, LOWER = 2, DIGIT = 4, SPACE = 8, PUNCT = 16, CONTROL = 32, HEX = 64 };
    u8 *table = rom + (CTYPE_TABLE - ROM_DATA_START) + 1;
    for (int c = 0; c < 128; c++) {
        table[c] = (isupper(c) ? UPPER : 0) | (islower(c) ? LOWER : 0) | (isdigit(c) ? DIGIT : 0) |
                   (isspace(c) ? SPACE : 0) | (ispunct(c) ? PUNCT : 0) |
                   (iscntrl(c) ? CONTROL : 0) | (isxdigit(c) && isalpha(c) ? HEX : 0);
    }
}

void memory_clear(void) {
    memset(&ram, 0, sizeof ram);
    fill_ctype_table();
    write_window_handlers(rom);
}

static u32 *mmu_table(u32 core) {
    return &REG(core == PRO_CPU ? PRO_MMU_BASE : APP_MMU_BASE);
}

static u32 mmu_index(u32 address) {
    u32 page = address / MMU_PAGE;
    return address < ROM_START ? page % MMU_DATA_ENTRIES : MMU_DATA_ENTRIES + page % MMU_ENTRIES;
}

void mmu_reset(void) {
    for (u32 i = 0; i < MMU_ENTRIES; i++) {
        mmu_table(PRO_CPU)[i] = mmu_table(APP_CPU)[i] = MMU_INVALID;
    }
}

void mmu_map(u32 core, u32 address, u32 offset) {
    mmu_table(core)[mmu_index(address)] = offset / MMU_PAGE;
}

void cache_flush(Cpu *cpu) {
    memset(cpu->cache.lines, 0, sizeof cpu->cache.lines);
}

static void cache_touch(Cpu *cpu, u32 address) {
    u32 line = address / CACHE_LINE;
    u32 *ways = cpu->cache.lines[line % CACHE_SETS];
    u8 *oldest = &cpu->cache.oldest[line % CACHE_SETS];
    if (ways[0] == line) {
        *oldest = 1;
    } else if (ways[1] == line) {
        *oldest = 0;
    } else {
        ways[*oldest] = line;
        *oldest ^= 1;
        cpu->count.misses++;
        cpu->time += model.miss_ns * MICROSECOND / 1000;
    }
}

// The rest of a memory on the host, from some address on.
typedef struct {
    u8 *bytes;
    u32 size;
} Span;

static Span rest_of(u8 *memory, u32 size, u32 offset) {
    return (Span){memory + offset, size - offset};
}

static Span through_cache(Cpu *cpu, u32 address) {
    u32 entry = mmu_table(cpu->id)[mmu_index(address)];
    if (entry & MMU_INVALID) {
        return (Span){0};
    }
    if (!cache_is_enabled(cpu->id)) { // as it is during a write to the flash
        chip_fail("flash at %08x was reached with the cache off", address);
    }
    cache_touch(cpu, address);
    return rest_of(flash, FLASH_SIZE, entry * MMU_PAGE % FLASH_SIZE + address % MMU_PAGE);
}

static APART Span locate_rare(u32 address) {
    if (within(address, ROM_START, ROM_SIZE)) {
        return rest_of(rom, ROM_SIZE, address - ROM_START);
    }
    if (within(address, ROM_DATA_START, ROM_DATA_SIZE)) {
        return rest_of(rom, ROM_DATA_SIZE, address - ROM_DATA_START);
    }
    if (within(address, MIRROR_START, MIRROR_SIZE)) {
        u32 word = DRAM_SIZE - 4 - (address - MIRROR_START) / 4 * 4;
        return rest_of(ram.dram, DRAM_SIZE, word + address % 4);
    }
    if (within(address, RTC_FAST_DATA_START, RTC_RAM_SIZE) ||
        within(address, RTC_FAST_CODE_START, RTC_RAM_SIZE)) {
        return rest_of(ram.rtc_fast, RTC_RAM_SIZE, address % RTC_RAM_SIZE);
    }
    if (within(address, RTC_SLOW_START, RTC_RAM_SIZE)) {
        return rest_of(ram.rtc_slow, RTC_RAM_SIZE, address % RTC_RAM_SIZE);
    }
    return (Span){0};
}

static Span locate(Cpu *cpu, u32 address) {
    if (within(address, DRAM_START, DRAM_SIZE)) {
        return rest_of(ram.dram, DRAM_SIZE, address - DRAM_START);
    }
    if (in_flash(address)) {
        return through_cache(cpu, address);
    }
    if (within(address, IRAM_START, IRAM_SIZE)) {
        return rest_of(ram.iram, IRAM_SIZE, address - IRAM_START);
    }
    return locate_rare(address);
}

static bool is_peripheral(u32 address) {
    return within(address, PERIPHERALS_START, PERIPHERALS_SIZE) ||
           within(address, AHB_START, AHB_SIZE);
}

static u32 peripheral_offset(u32 address) {
    return address >= AHB_START ? address - AHB_START + APB_BASE : address - PERIPHERALS_START;
}

u8 *memory_at(Cpu *cpu, u32 address) {
    return locate(cpu, address).bytes;
}

u8 *memory_span(Cpu *cpu, u32 address, u32 size) {
    Span span = is_peripheral(address)
                    ? rest_of((u8 *)registers, PERIPHERALS_SIZE, peripheral_offset(address))
                    : locate(cpu, address);
    return size <= span.size ? span.bytes : NULL;
}

static Cause fault(Cpu *cpu, u32 address, Cause cause) {
    cpu->sr[SR_EXCVADDR] = address;
    return cause;
}

// The instruction bus takes whole words only.
static Cause check_width(Cpu *cpu, u32 address, u32 size) {
    if (on_instruction_bus(address) && (size < 4 || address % 4)) {
        return fault(cpu, address, size < 4 ? CAUSE_LOAD_STORE_ERROR : CAUSE_ALIGNMENT);
    }
    return NO_EXCEPTION;
}

static u32 low_bytes(u32 word, u32 size) {
    return size < 4 ? bits(word, 0, 8 * size) : word;
}

Cause memory_load(Cpu *cpu, u32 address, u32 size, u32 *value) {
    if (is_peripheral(address)) {
        u32 word = bus_read(peripheral_offset(address) & ~3u);
        *value = low_bytes(word >> address % 4 * 8, size);
        return NO_EXCEPTION;
    }
    const u8 *bytes = memory_at(cpu, address);
    Cause cause =
        bytes ? check_width(cpu, address, size) : fault(cpu, address, CAUSE_LOAD_PROHIBITED);
    if (!cause) {
        *value = low_bytes(get_word(bytes), size);
    }
    return cause;
}

static bool is_read_only(u32 address) {
    return in_flash(address) || within(address, ROM_START, ROM_SIZE) ||
           within(address, ROM_DATA_START, ROM_DATA_SIZE);
}

Cause memory_store(Cpu *cpu, u32 address, u32 size, u32 value) {
    if (is_peripheral(address)) {
        u32 offset = peripheral_offset(address) & ~3u;
        u32 word = value;
        if (size < 4) {
            word = REG(offset);
            set_field(&word, (Field){address % 4 * 8, 8 * size}, value);
        }
        bus_write(offset, word);
        return NO_EXCEPTION;
    }
    u8 *bytes = is_read_only(address) ? NULL : memory_at(cpu, address);
    Cause cause =
        bytes ? check_width(cpu, address, size) : fault(cpu, address, CAUSE_STORE_PROHIBITED);
    if (!cause) {
        memcpy(bytes, &value, size);
    }
    return cause;
}
