// The SHA accelerator: SHA-256, with which `hexapod flash` has the board hash its files, and SHA-1,
// for a WebSocket's handshake.
#include "peripherals.h"

enum {
    TEXT = SHA_BASE + 0x00, // a block of 16 words going in, or the digest coming out
    SHA1_START = SHA_BASE + 0x80,
    SHA1_CONTINUE = SHA_BASE + 0x84,
    SHA1_LOAD = SHA_BASE + 0x88,
    SHA256_START = SHA_BASE + 0x90,
    SHA256_CONTINUE = SHA_BASE + 0x94,
    SHA256_LOAD = SHA_BASE + 0x98,
};

// The constants and the names are those of FIPS 180-4.
static const u32 INITIAL[8] = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
};

static const u32 K[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
};

static const u32 SHA1_INITIAL[5] = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0};
static const u32 SHA1_K[4] = {0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6};

static u32 digest[8], sha1_digest[5];

static u32 small_sigma(u32 x, u32 first, u32 second, u32 shift) {
    return rotate_right(x, first) ^ rotate_right(x, second) ^ x >> shift;
}

static u32 big_sigma(u32 x, u32 first, u32 second, u32 third) {
    return rotate_right(x, first) ^ rotate_right(x, second) ^ rotate_right(x, third);
}

static void hash_block(void) {
    enum { A, B, C, D, E, F, G, H };
    u32 w[64], v[8];
    memcpy(w, &REG(TEXT), 16 * sizeof *w);
    for (int i = 16; i < 64; i++) {
        w[i] = w[i - 16] + small_sigma(w[i - 15], 7, 18, 3) + w[i - 7] +
               small_sigma(w[i - 2], 17, 19, 10);
    }
    memcpy(v, digest, sizeof v);
    for (int i = 0; i < 64; i++) {
        u32 choice = (v[E] & v[F]) ^ (~v[E] & v[G]);
        u32 majority = (v[A] & v[B]) ^ (v[A] & v[C]) ^ (v[B] & v[C]);
        u32 t1 = v[H] + big_sigma(v[E], 6, 11, 25) + choice + K[i] + w[i];
        u32 t2 = big_sigma(v[A], 2, 13, 22) + majority;
        memmove(&v[B], &v[A], 7 * sizeof *v);
        v[E] += t1;
        v[A] = t1 + t2;
    }
    for (int i = 0; i < 8; i++) {
        digest[i] += v[i];
    }
}

static void sha1_block(void) {
    enum { A, B, C, D, E };
    u32 w[80], v[5];
    memcpy(w, &REG(TEXT), 16 * sizeof *w);
    for (int i = 16; i < 80; i++) {
        w[i] = rotate_right(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 31);
    }
    memcpy(v, sha1_digest, sizeof v);
    for (int i = 0; i < 80; i++) {
        u32 choice = (v[B] & v[C]) ^ (~v[B] & v[D]), parity = v[B] ^ v[C] ^ v[D];
        u32 majority = (v[B] & v[C]) ^ (v[B] & v[D]) ^ (v[C] & v[D]);
        const u32 f[] = {choice, parity, majority, parity};
        u32 t = rotate_right(v[A], 27) + f[i / 20] + v[E] + SHA1_K[i / 20] + w[i];
        memmove(&v[B], &v[A], 4 * sizeof *v);
        v[C] = rotate_right(v[C], 2);
        v[A] = t;
    }
    for (int i = 0; i < 5; i++) {
        sha1_digest[i] += v[i];
    }
}

static void sha_write(u32 offset, u32 value, u32 old) {
    (void)value, (void)old;
    switch (offset) {
    case SHA1_START:
        memcpy(sha1_digest, SHA1_INITIAL, sizeof sha1_digest);
        sha1_block();
        break;
    case SHA1_CONTINUE: sha1_block(); break;
    case SHA1_LOAD: memcpy(&REG(TEXT), sha1_digest, sizeof sha1_digest); break;
    case SHA256_START:
        memcpy(digest, INITIAL, sizeof digest);
        hash_block();
        break;
    case SHA256_CONTINUE: hash_block(); break;
    case SHA256_LOAD: memcpy(&REG(TEXT), digest, sizeof digest); break;
    }
}

const Peripheral sha = {.write = sha_write};
