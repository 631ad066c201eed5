// In place of the ROM's start-up: load an image from the flash and jump to it. That is the
// bootloader, as on a real chip, or else the application itself.
#include "chip.h"
#include "host.h"
#include "memory.h"
#include "rom.h"

enum { BOOTLOADER = 0x1000, APPLICATION = 0x10000, IMAGE_MAGIC = 0xe9 };

typedef struct {
    u8 magic, segments, flash_mode, flash_size_and_speed;
    u32 entry;
    u8 extended[16];
} ImageHeader;

typedef struct {
    u32 address, size;
} SegmentHeader;

// A variable of the ROM's that ESP-IDF reads, and its stacks.
enum {
    ROM_TICKS_PER_US = 0x3ffe01e0,
    ROM_PRO_STACK = 0x3ffe3d00,
    ROM_APP_STACK = 0x3ffe7d30,
};

static const struct {
    u32 device_id, chip_size, block_size, sector_size, page_size, status_mask;
} FLASH_CHIP = {
    .device_id = FLASH_ID,
    .chip_size = FLASH_SIZE,
    .block_size = FLASH_BLOCK,
    .sector_size = FLASH_SECTOR,
    .page_size = 256,
    .status_mask = 0xffff,
};

static u32 app_cpu_entry;

// As though the ROM had reached `entry` with a CALL4.
static void start(Cpu *cpu, u32 entry) {
    cpu->pc = entry;
    cpu->window_base = 0;
    forget_callers(cpu);
    cpu->sr[SR_PS] = PS_WOE | PS_UM;
    set_field(&cpu->sr[SR_PS], PS_CALLINC, 1);
    *reg(cpu, 1) = cpu->id == PRO_CPU ? ROM_PRO_STACK : ROM_APP_STACK;
    *reg(cpu, 4) = 0;
    set_field(reg(cpu, 4), RETURN_INCREMENT, 1);
}

static const u8 *image_bytes(u32 offset, u32 size) {
    if (size > FLASH_SIZE - offset) {
        quit("an image runs past the end of the flash");
    }
    return flash + offset;
}

static void load_segment(SegmentHeader segment, u32 offset) {
    const u8 *bytes = image_bytes(offset, segment.size);
    if (in_flash(segment.address)) {
        for (u32 done = 0; done < segment.address % MMU_PAGE + segment.size; done += MMU_PAGE) {
            mmu_map(PRO_CPU, segment.address + done, offset + done);
            mmu_map(APP_CPU, segment.address + done, offset + done);
        }
    } else if (segment.address) { // one at 0 is padding
        u8 *to = memory_span(chip.current, segment.address, segment.size);
        if (!to) {
            quit("an image does not fit an ESP32's memory at %08x", segment.address);
        }
        memcpy(to, bytes, segment.size);
    }
}

static void note_end_of_iram(SegmentHeader segment, u32 offset) {
    (void)offset;
    if (within(segment.address, IRAM_START, IRAM_SIZE)) {
        chip.native_start = segment.address + segment.size;
    }
}

// Returns the entry point of the image at `offset`.
static u32 for_each_segment(u32 offset, void (*visit)(SegmentHeader segment, u32 offset)) {
    ImageHeader header;
    memcpy(&header, flash + offset, sizeof header);
    if (header.magic != IMAGE_MAGIC) {
        quit("the flash has no image at 0x%x", offset);
    }
    offset += sizeof header;
    for (u32 i = 0; i < header.segments; i++) {
        SegmentHeader segment;
        memcpy(&segment, image_bytes(offset, sizeof segment), sizeof segment);
        visit(segment, offset + sizeof segment);
        offset += sizeof segment + segment.size;
    }
    return header.entry;
}

void boot(void) {
    chip.native_start = INSTRUCTION_RAM_END;
    for_each_segment(APPLICATION, note_end_of_iram);
    u32 entry = for_each_segment(chip.runs_bootloader ? BOOTLOADER : APPLICATION, load_segment);
    memcpy(guest_bytes(ROM_FLASH_CHIP, sizeof FLASH_CHIP), &FLASH_CHIP, sizeof FLASH_CHIP);
    set_guest_word(ROM_TICKS_PER_US, MICROSECOND / CRYSTAL_CYCLE);
    app_cpu_entry = 0;
    start(&chip.cpus[PRO_CPU], entry);
}

void boot_set_app_cpu_entry(u32 address) {
    app_cpu_entry = address;
}

// The second core idles in the ROM until the first tells it where to go.
void boot_from_reset_vector(Cpu *cpu) {
    if (app_cpu_entry) {
        start(cpu, app_cpu_entry);
    } else {
        spend(MICROSECOND);
    }
}
