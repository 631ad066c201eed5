// The ROM's functions for the chip itself.
#include <stdio.h>

#include "memory.h"
#include "peripherals.h"
#include "rom.h"

static u64 xtos_set_intlevel(RomCall *call) {
    u32 old = call->cpu->sr[SR_PS];
    set_field(&call->cpu->sr[SR_PS], PS_INTLEVEL, call->arg[0]);
    return old;
}

static u64 rtc_get_reset_reason(RomCall *call) {
    (void)call;
    return chip.last_reset;
}

static u64 software_reset(RomCall *call) {
    (void)call;
    chip.pending_reset = RESET_SOFTWARE;
    spend(10 * MICROSECOND);
    return 0;
}

static u64 ets_delay_us(RomCall *call) {
    spend(call->arg[0] * MICROSECOND);
    return 0;
}

static u64 ets_get_cpu_frequency(RomCall *call) {
    (void)call;
    return MICROSECOND / chip.cycle;
}

static u64 ets_set_appcpu_boot_addr(RomCall *call) {
    if (call->arg[0]) {
        boot_set_app_cpu_entry(call->arg[0]);
    }
    return 0;
}

// The format alone is enough to tell what went wrong.
static u64 ets_printf(RomCall *call) {
    fprintf(stderr, "[rom printf] %s", guest_string(call->arg[0]));
    return 0;
}

static u64 intr_matrix_set(RomCall *call) {
    map_interrupt_source(call->arg[0], call->arg[1], call->arg[2]);
    return 0;
}

static u64 gpio_matrix_in(RomCall *call) {
    gpio_connect_input(call->arg[0], call->arg[1]);
    return 0;
}

static u64 gpio_matrix_out(RomCall *call) {
    gpio_connect_output(call->arg[0], call->arg[1]);
    return 0;
}

static u64 cache_flush_rom(RomCall *call) {
    cache_flush(&chip.cpus[call->arg[0] % CORES]);
    return 0;
}

static u64 cache_read_enable(RomCall *call) {
    enable_cache(call->arg[0], true);
    return 0;
}

static u64 cache_read_disable(RomCall *call) {
    enable_cache(call->arg[0], false);
    return 0;
}

static u64 cache_flash_mmu_set(RomCall *call) {
    enum { DONE, MISALIGNED };
    u32 core = call->arg[0], address = call->arg[2], offset = call->arg[3];
    u32 page_kb = call->arg[4], pages = call->arg[5];
    if (address % MMU_PAGE || offset % MMU_PAGE || page_kb * 1024 != MMU_PAGE) {
        return MISALIGNED;
    }
    for (u32 page = 0; page < pages; page++) {
        mmu_map(core, address + page * MMU_PAGE, offset + page * MMU_PAGE);
    }
    return DONE;
}

static u64 crc32_le(RomCall *call) {
    static const u32 POLYNOMIAL = 0xedb88320;
    u32 crc = ~call->arg[0], size = call->arg[2];
    const u8 *bytes = guest_bytes(call->arg[1], size);
    for (u32 i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (u32 bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? POLYNOMIAL : 0);
        }
    }
    return ~crc;
}

static u64 spiflash_read_user_cmd(RomCall *call) {
    set_guest_word(call->arg[0], 0); // a status register, with nothing locked
    return 0;
}

// Its six arguments are the fields of the description, in their order.
static u64 spiflash_config_param(RomCall *call) {
    memcpy(guest_bytes(ROM_FLASH_CHIP, sizeof call->arg), call->arg, sizeof call->arg);
    return 0;
}

static u64 ignore(RomCall *call) {
    (void)call;
    return 0;
}

const RomFunction ROM_SYSTEM[] = {
    {0x4000bfdc, xtos_set_intlevel},
    {0x400081d4, rtc_get_reset_reason},
    {0x4000824c, software_reset},
    {0x40008264, software_reset}, // software_reset_cpu
    {0x40008534, ets_delay_us},
    {0x4000855c, ets_get_cpu_frequency},
    {0x4000689c, ets_set_appcpu_boot_addr},
    {0x40007d54, ets_printf},
    {0x4000681c, intr_matrix_set},
    {0x40009edc, gpio_matrix_in},
    {0x40009f0c, gpio_matrix_out},
    {0x40009a14, cache_flush_rom},
    {0x40009a84, cache_read_enable},
    {0x40009ab8, cache_read_disable},
    {0x400095e0, cache_flash_mmu_set},
    {0x4005cfec, crc32_le},
    {0x400621b0, spiflash_read_user_cmd},
    {0x40063238, spiflash_config_param},
    {0x4005c07c, ignore}, // ets_sha_enable
    {0x40009258, ignore}, // uart_tx_flush
    {0x40004148, ignore}, // rom_i2c_readReg: this and the next three tune the analogue circuits
    {0x400041a4, ignore}, // rom_i2c_writeReg
    {0x400041c0, ignore}, // rom_i2c_readReg_Mask
    {0x400041fc, ignore}, // rom_i2c_writeReg_Mask
    {0x40007d28, ignore}, // ets_install_uart_printf
    {0x40008658, ignore}, // ets_efuse_get_spiconfig
    {0x40009028, ignore}, // uart_tx_switch
    {0x400095a4, ignore}, // mmu_init
    {0x40009fdc, ignore}, // gpio_pad_select_gpio
    {0x40062bc8, ignore}, // esp_rom_spiflash_config_clk
    {0},
};
