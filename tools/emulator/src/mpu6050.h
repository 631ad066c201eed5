// An MPU6050 on the I2C bus at 0x68, if there is a body for it to be on. It has the body's axes,
// and runs on through a reset of the ESP32.
#pragma once

#include "bits.h"

void mpu6050_power_on(void);

// Begin a transfer. False if it does not answer to that address.
bool mpu6050_select(u8 address);

void mpu6050_write(u8 byte);
u8 mpu6050_read(void);
