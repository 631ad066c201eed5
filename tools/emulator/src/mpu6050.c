#include "mpu6050.h"

#include <math.h>

#include "body.h"
#include "chip.h"

enum {
    GYRO_CONFIG = 0x1b,
    ACCEL_CONFIG = 0x1c,
    ACCEL_XOUT_H = 0x3b,
    GYRO_XOUT_H = 0x43,
    PWR_MGMT_1 = 0x6b,
    WHO_AM_I = 0x75,
};

#define FS_SEL ((Field){3, 2}) // in either CONFIG: each step doubles the range
#define SLEEP BIT(6)
#define DEVICE_RESET BIT(7)

enum { ADDRESS = 0x68, AXES = 3 };

// At the smallest ranges.
#define COUNTS_A_G 16384.0
#define COUNTS_A_DEGREE 131.0 // a second
// The most that noise adds, in g and in degrees a second: the data sheet's rms at 21 Hz, times √3.
#define ACCEL_NOISE 0.004
#define GYRO_NOISE 0.05

static const double GYRO_ZERO[AXES] = {14, -18, 9}; // degrees a second; the data sheet allows 20

static struct {
    u8 registers[256];
    u8 pointer;
    bool has_pointer; // in this transfer
    Vector up;        // at the last sample
    Ticks sampled_at; // 0 before the first
} imu;

// From -1 to 1, and the same on every run.
static double noise(void) {
    static u32 state = 1;
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return (double)(s32)state / INT32_MAX;
}

void mpu6050_power_on(void) {
    memset(imu.registers, 0, sizeof imu.registers);
    imu.registers[PWR_MGMT_1] = SLEEP;
    imu.registers[WHO_AM_I] = ADDRESS;
    imu.sampled_at = 0;
}

static void put_reading(u32 number, double counts, u32 config) {
    counts /= BIT(field(imu.registers[config], FS_SEL));
    u16 reading = lround(fmax(INT16_MIN, fmin(counts, INT16_MAX)));
    imu.registers[number] = reading >> 8;
    imu.registers[number + 1] = reading;
}

// The gyro gives the mean turn since the last sample, and feels none about the vertical.
static void sample(void) {
    Vector up = body_up(), was = imu.up;
    double rate = imu.sampled_at ? 180 / M_PI * SECOND / (now() - imu.sampled_at) : 0;
    const double pull[AXES] = {up.x, up.y, up.z};
    const double turn[AXES] = {up.y * was.z - up.z * was.y, up.z * was.x - up.x * was.z,
                               up.x * was.y - up.y * was.x};
    for (u32 axis = 0; axis < AXES; axis++) {
        double g = pull[axis] + ACCEL_NOISE * noise();
        double degrees = turn[axis] * rate + GYRO_ZERO[axis] + GYRO_NOISE * noise();
        put_reading(ACCEL_XOUT_H + 2 * axis, g * COUNTS_A_G, ACCEL_CONFIG);
        put_reading(GYRO_XOUT_H + 2 * axis, degrees * COUNTS_A_DEGREE, GYRO_CONFIG);
    }
    imu.up = up;
    imu.sampled_at = now();
}

bool mpu6050_select(u8 address) {
    imu.has_pointer = false;
    return address == ADDRESS && body_is_open();
}

void mpu6050_write(u8 byte) {
    if (!imu.has_pointer) {
        imu.pointer = byte;
        imu.has_pointer = true;
    } else if (imu.pointer == PWR_MGMT_1 && byte & DEVICE_RESET) {
        mpu6050_power_on();
    } else {
        imu.registers[imu.pointer++] = byte;
    }
}

u8 mpu6050_read(void) {
    if (imu.pointer == ACCEL_XOUT_H && !(imu.registers[PWR_MGMT_1] & SLEEP)) {
        sample();
    }
    return imu.registers[imu.pointer++];
}
