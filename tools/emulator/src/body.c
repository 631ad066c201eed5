#include "body.h"

#include <math.h>

#include "host.h"
#include "peripherals.h"

enum { LEGS = 6 };
enum { COXA, FEMUR, TIBIA, JOINTS };

#define DEGREE (M_PI / 180)
#define SERVO_LAG_MS 30.0 // the time constant with which a joint follows its pulse
// A foot's heights over the floor, in mm. The gap stands in for the sag of a leg that bears weight.
#define CLOSES_BELOW 2.0
#define OPENS_ABOVE 6.0
#define ROUNDING 1e-6

typedef struct {
    u32 address, channel;
    double at_no_pulse, per_us; // the angle that a pulse means
    double wanted, angle;       // all in degrees
} Joint;

typedef struct {
    u32 pin, normally_closed;
    Vector hip;
    double axis, offset, lengths[JOINTS];
    Joint joints[JOINTS];
    bool pressed;
} Leg;

// z = height + along_x * x + along_y * y
typedef struct {
    double height, along_x, along_y;
} Plane;

static struct {
    bool open;
    double slope;
    Leg legs[LEGS];
    Ticks moved_at;
} body;

static bool read_leg(FILE *file, Leg *leg) {
    if (fscanf(file, "%u %u %lf %lf %lf %lf %lf", &leg->pin, &leg->normally_closed, &leg->hip.x,
               &leg->hip.y, &leg->hip.z, &leg->axis, &leg->offset) != 7) {
        return false;
    }
    for (u32 i = 0; i < JOINTS; i++) {
        Joint *joint = &leg->joints[i];
        if (fscanf(file, "%lf %x:%u %lf %lf", &leg->lengths[i], &joint->address, &joint->channel,
                   &joint->at_no_pulse, &joint->per_us) != 5) {
            return false;
        }
    }
    return leg->pin < GPIOS;
}

void body_open(const char *path, u32 slope) {
    FILE *file = open_or_quit(path, "r");
    for (u32 i = 0; i < LEGS; i++) {
        if (!read_leg(file, &body.legs[i])) {
            quit("%s: row %u does not describe a leg", path, i + 1);
        }
    }
    close_or_quit(file, path);
    body.open = true;
    body.slope = slope * DEGREE;
}

bool body_is_open(void) {
    return body.open;
}

static void move_joints(void) {
    if (now() <= body.moved_at) { // the other core may be a little ahead
        return;
    }
    double left = exp(-in_ms(now() - body.moved_at) / SERVO_LAG_MS);
    body.moved_at = now();
    for (Leg *leg = body.legs; leg < body.legs + LEGS; leg++) {
        for (Joint *joint = leg->joints; joint < leg->joints + JOINTS; joint++) {
            joint->angle = joint->wanted + (joint->angle - joint->wanted) * left;
        }
    }
}

void body_set_pulse(u32 address, u32 channel, double pulse_us) {
    move_joints();
    for (Leg *leg = body.legs; leg < body.legs + LEGS; leg++) {
        for (Joint *joint = leg->joints; joint < leg->joints + JOINTS; joint++) {
            if (joint->address == address && joint->channel == channel) {
                joint->wanted = pulse_us ? joint->at_no_pulse + joint->per_us * pulse_us
                                         : joint->angle; // a limp one stays where it is
            }
        }
    }
}

static Vector foot_of(const Leg *leg) {
    double heading = (leg->axis + leg->joints[COXA].angle) * DEGREE;
    double thigh = leg->joints[FEMUR].angle * DEGREE;
    double shin = thigh + leg->joints[TIBIA].angle * DEGREE;
    const double *lengths = leg->lengths;
    double out = lengths[COXA] + lengths[FEMUR] * cos(thigh) + lengths[TIBIA] * sin(shin);
    return (Vector){leg->hip.x + out * cos(heading) - leg->offset * sin(heading),
                    leg->hip.y + out * sin(heading) + leg->offset * cos(heading),
                    leg->hip.z + lengths[FEMUR] * sin(thigh) - lengths[TIBIA] * cos(shin)};
}

static double height_over(Plane plane, Vector point) {
    return point.z - plane.height - plane.along_x * point.x - plane.along_y * point.y;
}

// False if the three are in a line, or another foot would be under their plane.
static bool can_stand_on(Vector a, Vector b, Vector c, const Vector *feet, Plane *plane) {
    Vector u = {b.x - a.x, b.y - a.y, b.z - a.z}, v = {c.x - a.x, c.y - a.y, c.z - a.z};
    double area = u.x * v.y - u.y * v.x;
    if (fabs(area) < ROUNDING) {
        return false;
    }
    *plane = (Plane){0, (u.z * v.y - u.y * v.z) / area, (u.x * v.z - u.z * v.x) / area};
    plane->height = height_over(*plane, a);
    for (u32 i = 0; i < LEGS; i++) {
        if (height_over(*plane, feet[i]) < -ROUNDING) {
            return false;
        }
    }
    return true;
}

// The floor as the body sees it. It rests on the three feet that bring its centre lowest.
static Plane settle(Vector *feet) {
    move_joints();
    for (u32 i = 0; i < LEGS; i++) {
        feet[i] = foot_of(&body.legs[i]);
    }
    Plane best = {.height = -INFINITY}, plane;
    for (u32 a = 0; a < LEGS; a++) {
        for (u32 b = 0; b < a; b++) {
            for (u32 c = 0; c < b; c++) {
                if (can_stand_on(feet[a], feet[b], feet[c], feet, &plane) &&
                    plane.height > best.height) {
                    best = plane;
                }
            }
        }
    }
    return best;
}

Vector body_up(void) {
    Vector feet[LEGS];
    Plane ground = settle(feet);
    double x = -ground.along_x, y = tan(body.slope - atan(ground.along_y));
    double length = sqrt(x * x + y * y + 1);
    return (Vector){x / length, y / length, 1 / length};
}

u64 body_grounded_pins(void) {
    if (!body.open) {
        return 0;
    }
    Vector feet[LEGS];
    Plane ground = settle(feet);
    u64 pins = 0;
    for (u32 i = 0; i < LEGS; i++) {
        Leg *leg = &body.legs[i];
        leg->pressed = height_over(ground, feet[i]) < (leg->pressed ? OPENS_ABOVE : CLOSES_BELOW);
        pins |= (u64)(leg->pressed != leg->normally_closed) << leg->pin;
    }
    return pins;
}
