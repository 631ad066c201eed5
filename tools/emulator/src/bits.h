// Integer types, bit fields and unaligned access.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int32_t s32;
typedef int64_t s64;

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the host must share the chip's order");

#define BIT(n) (1u << (n))
#define LENGTH(array) (sizeof(array) / sizeof *(array))

// The instruction loop is FLATTENed into one function, less the rare work that is kept APART.
#define FLATTEN __attribute__((flatten))
#define APART __attribute__((noinline))
#define PRINTF_LIKE __attribute__((format(printf, 1, 2)))

// A bit field of a register: its lowest bit and its width, which is under 32.
typedef struct {
    u8 shift, width;
} Field;

static inline u32 bits(u32 word, u32 shift, u32 width) {
    return word >> shift & (BIT(width) - 1);
}

static inline u32 field(u32 word, Field f) {
    return bits(word, f.shift, f.width);
}

static inline void set_field(u32 *word, Field f, u32 value) {
    u32 mask = (BIT(f.width) - 1) << f.shift;
    *word = (*word & ~mask) | (value << f.shift & mask);
}

static inline s32 sign_extend(u32 value, u32 width) {
    return (s32)(value << (32 - width)) >> (32 - width);
}

static inline u32 rotate_right(u32 value, u32 count) {
    return value >> count | value << (32 - count);
}

static inline u64 join(u32 low, u32 high) {
    return (u64)high << 32 | low;
}

static inline bool within(u32 value, u32 start, u32 size) {
    return value - start < size;
}

static inline u32 get_word(const u8 *bytes) {
    u32 word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline void put_word(u8 *bytes, u32 word) {
    memcpy(bytes, &word, sizeof word);
}
