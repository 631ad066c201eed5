// The ROM's MD5 (RFC 1321), with which ESP-IDF checks the partition table. One hash at a time:
// the firmware's context is ignored.
#include <math.h>

#include "rom.h"

enum { BLOCK = 64, LENGTH_BYTES = 8 };

typedef struct {
    u32 digest[4];
    u8 block[BLOCK];
    u64 length;
} Md5;

static Md5 md5;

static void hash_block(void) {
    static const u8 SHIFTS[4][4] = {
        {7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};
    u32 a = md5.digest[0], b = md5.digest[1], c = md5.digest[2], d = md5.digest[3];
    for (u32 i = 0; i < 64; i++) {
        u32 round = i / 16;
        const u32 mixes[] = {(b & c) | (~b & d), (d & b) | (~d & c), b ^ c ^ d, c ^ (b | ~d)};
        const u32 words[] = {i, 5 * i + 1, 3 * i + 5, 7 * i};
        u32 sine = ldexp(fabs(sin(i + 1)), 32);
        u32 sum = a + mixes[round] + sine + get_word(md5.block + 4 * (words[round] % 16));
        a = d;
        d = c;
        c = b;
        b += rotate_right(sum, 32 - SHIFTS[round][i % 4]);
    }
    md5.digest[0] += a;
    md5.digest[1] += b;
    md5.digest[2] += c;
    md5.digest[3] += d;
}

static void add(u8 byte) {
    md5.block[md5.length++ % BLOCK] = byte;
    if (md5.length % BLOCK == 0) {
        hash_block();
    }
}

static u64 rom_md5_init(RomCall *call) {
    (void)call;
    md5 = (Md5){.digest = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476}};
    return 0;
}

static u64 rom_md5_update(RomCall *call) {
    const u8 *bytes = guest_bytes(call->arg[1], call->arg[2]);
    for (u32 i = 0; i < call->arg[2]; i++) {
        add(bytes[i]);
    }
    return 0;
}

static u64 rom_md5_final(RomCall *call) {
    u64 bit_length = 8 * md5.length;
    add(0x80);
    while (md5.length % BLOCK != BLOCK - LENGTH_BYTES) {
        add(0);
    }
    for (u32 i = 0; i < LENGTH_BYTES; i++) {
        add(bit_length >> 8 * i);
    }
    memcpy(guest_bytes(call->arg[0], sizeof md5.digest), md5.digest, sizeof md5.digest);
    return 0;
}

const RomFunction ROM_MD5[] = {
    {0x4005da7c, rom_md5_init},
    {0x4005da9c, rom_md5_update},
    {0x4005db1c, rom_md5_final},
    {0},
};
