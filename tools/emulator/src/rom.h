// Stand-ins for the mask ROM. It cannot be redistributed, so a call into it is done on the host
// and charged an estimate of its cycles. There are enough for the bootloader, and for MicroPython
// without Bluetooth, whose controller lives in the ROM.
#pragma once

#include "cpu.h"

enum {
    WINDOW_HANDLERS_SIZE = 0x180, // the ROM starts with them
    RESET_VECTOR = 0x40000400,
    ROM_FLASH_CHIP = 0x3ffae270, // the ROM's description of the flash, which ESP-IDF reads
};

// A call in progress. No ENTRY has run, so the window is still the caller's.
typedef struct {
    Cpu *cpu;
    u32 link; // the register with the return address; arguments and results start two above
    u32 arg[6];
    u32 cycles;
} RomCall;

typedef struct {
    u32 address;
    u64 (*run)(RomCall *call);
} RomFunction;

// Each ends with an entry of zeros.
extern const RomFunction ROM_LIBC[], ROM_SETJMP[], ROM_MD5[], ROM_SYSTEM[];

// rom.c
APART void rom_call(Cpu *cpu);

// The firmware's memory, on the host. A bad pointer ends the run.
u8 *guest_bytes(u32 address, u32 size);
char *guest_string(u32 address);
u32 guest_word(u32 address);
void set_guest_word(u32 address, u32 value);

// rom_windows.c
void write_window_handlers(u8 *rom);

// boot.c
void boot(void);
void boot_set_app_cpu_entry(u32 address);
void boot_from_reset_vector(Cpu *cpu);
