// Two PCA9685s on the I2C bus, at 0x40 and 0x41. They run on through a reset of the ESP32.
#pragma once

#include "bits.h"

typedef struct Pca9685 Pca9685;

void pca9685_power_on(void);

// Begin a transfer. NULL if no chip has that address.
Pca9685 *pca9685_select(u8 address);

void pca9685_write(Pca9685 *pca, u8 byte);
u8 pca9685_read(Pca9685 *pca);

// A STOP on the bus, which is when the outputs change.
void pca9685_stop(void);
