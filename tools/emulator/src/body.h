// A robot on a flat floor, for the IMU and the foot switches to sense. It is geometry, with no
// mass.
#pragma once

#include "bits.h"

// In the body's axes: right, forward and up.
typedef struct {
    double x, y, z;
} Vector;

// A row for each leg; emulator/body.py writes them. The floor rises to the front by `slope`
// degrees.
void body_open(const char *path, u32 slope);
bool body_is_open(void);

void body_set_pulse(u32 address, u32 channel, double pulse_us);

// Against gravity, and of length 1.
Vector body_up(void);

// A bit for each GPIO that a foot's switch is holding low.
u64 body_grounded_pins(void);
