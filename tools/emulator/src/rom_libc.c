// The ROM's newlib and libgcc.
//
// Looking up a pointer can cost a cache miss, and C leaves the order of arguments open. So no
// expression here looks up two: the figures would depend on the compiler.
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "chip.h"
#include "memory.h"
#include "rom.h"

// On top of the call. Copying and comparing take a cycle a byte, and filling half of that.
enum { STRNCMP_CYCLES = 20, UNSIGNED_DIVIDE_CYCLES = 80, SIGNED_DIVIDE_CYCLES = 100 };

static u64 rom_memmove(RomCall *call) {
    u32 to = call->arg[0], from = call->arg[1], size = call->arg[2];
    call->cycles += size;
    if (on_instruction_bus(to) && to < INSTRUCTION_RAM_END) {
        for (u32 i = 0; i < size; i++) { // part of it runs backwards on the host
            u8 byte = *guest_bytes(from + i, 1);
            *guest_bytes(to + i, 1) = byte;
        }
    } else {
        const u8 *source = guest_bytes(from, size);
        memmove(guest_bytes(to, size), source, size);
    }
    return to;
}

static u64 rom_memcpy(RomCall *call) {
    return rom_memmove(call);
}

static u32 fill(RomCall *call, u32 to, u8 byte, u32 size) {
    call->cycles += size / 2;
    memset(guest_bytes(to, size), byte, size);
    return to;
}

static u64 rom_memset(RomCall *call) {
    return fill(call, call->arg[0], call->arg[1], call->arg[2]);
}

static u64 rom_bzero(RomCall *call) {
    fill(call, call->arg[0], 0, call->arg[1]);
    return 0;
}

// The host's own functions only promise the sign.
static s32 difference(const u8 *a, const u8 *b, u32 size, bool stop_at_zero) {
    for (u32 i = 0; i < size; i++) {
        if (a[i] != b[i] || (stop_at_zero && !a[i])) {
            return a[i] - b[i];
        }
    }
    return 0;
}

static u64 rom_memcmp(RomCall *call) {
    u32 size = call->arg[2];
    call->cycles += size;
    const u8 *second = guest_bytes(call->arg[1], size);
    return difference(guest_bytes(call->arg[0], size), second, size, false);
}

static s32 compare_strings(const RomCall *call, u32 limit) {
    const u8 *second = guest_bytes(call->arg[1], 1);
    return difference(guest_bytes(call->arg[0], 1), second, limit, true);
}

static u64 rom_strcmp(RomCall *call) {
    return compare_strings(call, UINT32_MAX);
}

static u64 rom_strncmp(RomCall *call) {
    call->cycles += STRNCMP_CYCLES;
    return call->arg[2] ? compare_strings(call, call->arg[2]) : 0;
}

// Only its sign is used, when ESP-IDF looks for a network interface by name.
static u64 rom_strcasecmp(RomCall *call) {
    const char *second = guest_string(call->arg[1]);
    int order = strcasecmp(guest_string(call->arg[0]), second);
    return (order > 0) - (order < 0);
}

static u64 rom_atoi(RomCall *call) {
    return (u32)atoi(guest_string(call->arg[0]));
}

// The firmware's pointer for something found in its first argument, which starts at `start`.
static u32 found_at(const RomCall *call, const char *start, const char *found) {
    return found ? call->arg[0] + (found - start) : 0;
}

// The size may run past the end of memory, when the caller knows that the byte comes first.
static u64 rom_memchr(RomCall *call) {
    u32 start = call->arg[0];
    for (u32 i = 0; i < call->arg[2]; i++) {
        if (guest_bytes(start, i + 1)[i] == (u8)call->arg[1]) {
            return start + i;
        }
    }
    return 0;
}

static u64 rom_strchr(RomCall *call) {
    const char *text = guest_string(call->arg[0]);
    return found_at(call, text, strchr(text, call->arg[1]));
}

static u64 rom_strrchr(RomCall *call) {
    const char *text = guest_string(call->arg[0]);
    return found_at(call, text, strrchr(text, call->arg[1]));
}

static u64 rom_strstr(RomCall *call) {
    const char *wanted = guest_string(call->arg[1]), *text = guest_string(call->arg[0]);
    return found_at(call, text, strstr(text, wanted));
}

static u64 rom_strlen(RomCall *call) {
    return strlen(guest_string(call->arg[0]));
}

static u64 rom_strspn(RomCall *call) {
    const char *set = guest_string(call->arg[1]);
    return strspn(guest_string(call->arg[0]), set);
}

static u64 rom_strcspn(RomCall *call) {
    const char *set = guest_string(call->arg[1]);
    return strcspn(guest_string(call->arg[0]), set);
}

// Copy as much of `text` as `length` allows, and fill the rest of `size` with zeros.
static void put_string(u32 to, u32 size, const char *text, u32 length) {
    u8 *bytes = guest_bytes(to, size);
    length = strnlen(text, length);
    memmove(bytes, text, length);
    memset(bytes + length, 0, size - length);
}

static u64 rom_strcpy(RomCall *call) {
    const char *text = guest_string(call->arg[1]);
    put_string(call->arg[0], strlen(text) + 1, text, strlen(text));
    return call->arg[0];
}

static u64 rom_strncpy(RomCall *call) {
    put_string(call->arg[0], call->arg[2], guest_string(call->arg[1]), call->arg[2]);
    return call->arg[0];
}

static u64 rom_strlcpy(RomCall *call) {
    const char *text = guest_string(call->arg[1]);
    u32 length = strlen(text), room = call->arg[2];
    if (room) {
        u32 copied = length < room ? length : room - 1;
        put_string(call->arg[0], copied + 1, text, copied);
    }
    return length;
}

static u64 divisor(u64 value) {
    if (!value) {
        chip_fail("division by zero in a ROM call");
    }
    return value;
}

static u64 rom_itoa(RomCall *call) {
    char text[sizeof "-2147483648"];
    if (call->arg[2] != 10) {
        chip_fail("itoa is only done in base 10");
    }
    u32 length = snprintf(text, sizeof text, "%d", (s32)call->arg[0]);
    put_string(call->arg[1], length + 1, text, length);
    return call->arg[1];
}

static u64 rom_div(RomCall *call) {
    s64 x = (s32)call->arg[0], y = (s32)divisor(call->arg[1]);
    return join(x / y, x % y);
}

static u64 dividend64(const RomCall *call) {
    return join(call->arg[0], call->arg[1]);
}

static u64 divisor64(const RomCall *call) {
    return divisor(join(call->arg[2], call->arg[3]));
}

static u64 rom_udivdi3(RomCall *call) {
    call->cycles += UNSIGNED_DIVIDE_CYCLES;
    return dividend64(call) / divisor64(call);
}

static u64 rom_umoddi3(RomCall *call) {
    call->cycles += UNSIGNED_DIVIDE_CYCLES;
    return dividend64(call) % divisor64(call);
}

// Here and below, INT64_MIN / -1 would trap on the host.
static u64 rom_divdi3(RomCall *call) {
    call->cycles += SIGNED_DIVIDE_CYCLES;
    s64 by = divisor64(call);
    return by == -1 ? -dividend64(call) : (u64)((s64)dividend64(call) / by);
}

static u64 rom_moddi3(RomCall *call) {
    call->cycles += SIGNED_DIVIDE_CYCLES;
    s64 by = divisor64(call);
    return by == -1 ? 0 : (s64)dividend64(call) % by;
}

static u64 rom_popcountsi2(RomCall *call) {
    return __builtin_popcount(call->arg[0]);
}

static u64 rom_bswapsi2(RomCall *call) {
    return __builtin_bswap32(call->arg[0]);
}

static int by_first_word(const void *a, const void *b) {
    s32 x = get_word(a), y = get_word(b);
    return (x > y) - (x < y);
}

// The firmware's comparison cannot be called from here. ESP-IDF sorts one thing: the reserved
// regions of its heap, by where they start.
static u64 rom_qsort(RomCall *call) {
    enum { REGION_SIZE = 8 };
    u32 count = call->arg[1];
    if (call->arg[2] != REGION_SIZE || count > DRAM_SIZE) {
        chip_fail("qsort is only done for the heap's regions");
    }
    qsort(guest_bytes(call->arg[0], count * REGION_SIZE), count, REGION_SIZE, by_first_word);
    return 0;
}

// C's stdio goes nowhere, as MicroPython drives the UART itself. Its streams get blank FILEs in
// the ROM's own RAM, and a descriptor that is not in use.
static u64 rom_sfp(RomCall *call) {
    enum { FILES_START = 0x3ffe0000, FILE_SIZE = 112, FILES = 4 };
    static u32 opened;
    (void)call;
    u32 file = FILES_START + opened++ % FILES * FILE_SIZE;
    memset(guest_bytes(file, FILE_SIZE), 0, FILE_SIZE);
    return file;
}

static u64 rom_open(RomCall *call) {
    enum { UNUSED_DESCRIPTOR = 60 };
    (void)call;
    return UNUSED_DESCRIPTOR;
}

static u64 rom_fflush(RomCall *call) {
    (void)call;
    return 0;
}

const RomFunction ROM_LIBC[] = {
    {0x4000c2c8, rom_memcpy},      {0x4000c3c0, rom_memmove},  {0x4000c44c, rom_memset},
    {0x4000c1f4, rom_bzero},       {0x4000c260, rom_memcmp},   {0x40001274, rom_strcmp},
    {0x4000c5f4, rom_strncmp},     {0x4000c244, rom_memchr},   {0x4000c53c, rom_strchr},
    {0x40001708, rom_strrchr},     {0x400014c0, rom_strlen},   {0x4000c648, rom_strspn},
    {0x4000c558, rom_strcspn},     {0x400013ac, rom_strcpy},   {0x400015d4, rom_strncpy},
    {0x4000c584, rom_strlcpy},     {0x40056348, rom_div},      {0x4000cff8, rom_udivdi3},
    {0x4000d280, rom_umoddi3},     {0x4000ca84, rom_divdi3},   {0x4000cd4c, rom_moddi3},
    {0x40002ed0, rom_popcountsi2}, {0x40064ae0, rom_bswapsi2}, {0x40056424, rom_qsort},
    {0x40001e90, rom_sfp},         {0x4000178c, rom_open},     {0x40059320, rom_fflush},
    {0x400011cc, rom_strcasecmp},  {0x400566c4, rom_atoi},     {0x4000c674, rom_strstr},
    {0x400566b4, rom_itoa},        {0x40059394, rom_fflush},   {0},
};
