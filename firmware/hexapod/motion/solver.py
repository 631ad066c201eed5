"""The loop's inverse kinematics: `kinematics` again, in whole numbers, at a quarter of the cost.

`kinematics` is the judge, and the tests hold this to it within 0.2 mm at the foot. The functions
marked `# viper` are flat because they are the hot spots; fixed.py has their units and rules.
"""

from array import array
from math import floor

from hexapod.fixed import DEGREE, LENGTH, MM, other_side, polar, sine, times, zeros
from hexapod.motion.postures import NO_OFFSET
from hexapod.native import const, forget_module, import_module, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.kinematics import Body, Numbers, Rows
    from hexapod.motion.step import Foot

TABLES = "motion.tables"  # the module that fills them in is loaded only for that

# What `solve` gives if it fails: PER_LEG × the leg + the place of one of these.
CAUSES = ("", "far", "near", "alpha", "beta", "gamma", "body", "coxa", "knee", "offset")
_FAR = const(1)
_NEAR = const(2)
_ALPHA = const(3)
_BODY = const(6)
_COXA_END = const(7)
_KNEE = const(8)
_BY_THE_AXIS = const(9)
PER_LEG = const(16)

_QUARTER = const(1 << 18)  # of a turn
_HALF = const(1 << 19)
_WRAP = const((1 << 20) - 1)
_BEYOND = const(1 << 18)  # 4 m, past any foot: further ones are refused before they overflow
_NEARLY_STRAIGHT = const((70 << 20) // 360)  # gamma
_FLOOR_SLACK = const(10)  # 0.15 mm, the error of `points`
# A foot stays this much further from its hip's axis than its offset. There the coxa would race.
AXIS_SPARE = const(128)  # 2 mm

# A leg's row in `_legs`. tables.py fills in all but the limits.
_HIP_X = const(0)
_HIP_Y = const(1)
_HIP_Z = const(2)
_AXIS = const(3)
_COXA = const(4)  # its length; then the femur's and the tibia's
_OFFSET = const(7)
_NEAREST = const(8)  # that the foot may be to the hip's axis; 0 with no offset
_KNEES_AT = const(9)  # where its table starts in `_knees`
_LIMITS = const(10)  # low and high of alpha, beta and gamma
_ROW = const(16)

# `frame` starts with the body's rotation, row by row. Its last row is "up" seen from the body.
_UP = const(6)
_X = const(9)
_Y = const(10)
_Z = const(11)
_TILT = const(12)
_LEAN = const(13)  # the tilt's sine
_FOOT = const(14)  # x, y and z of the foot that is being solved, seen from its hip

KNEE_STEPS = const(128)
_KNEE_UNIT = const(32)  # the knee's inner angle at step n is n² of these, up to half a turn
KNEE_ROWS = const(KNEE_STEPS + 1)


class Solver:
    """Set the body with `place` and the feet with `put`, then `solve` and read `angles`."""

    def __init__(self, body: "Body", other: "Solver | None" = None) -> None:
        """With an `other` solver whose legs differ only in their limits, it shares its tables.

        Those include the result of `points`, which lasts until either is asked again.
        """
        self.frame, self.feet = zeros(_FOOT + 3), zeros(18)
        self._homes = zeros(12)
        self.angles = zeros(18)
        self.spots = zeros(12)  # of each foot: how far from its hip's axis, and up
        self._belly, self._depth = round(body.belly * MM), round(body.depth * MM)
        self._radius = round(body.radius * MM) + 1
        if other:
            self._points, self._knees, rows = other._points, other._knees, other._legs
        else:
            self._points = zeros(72)
            self._knees, rows = import_module(TABLES).solver_tables(body.legs)
            forget_module(TABLES)
        self._legs = array("i", rows)
        for leg in body.legs:
            for k in range(6):
                limit = leg.limits[k // 2][k % 2]
                self._legs[leg.number * _ROW + _LIMITS + k] = round(DEGREE * limit)
        if other and other._legs == self._legs:
            self._legs = other._legs

    # native
    def place(self, pose: "Numbers", height: float) -> None:
        """`height` is the body's above the floor in the neutral pose.

        floor() does the rounding, as round() takes twice as long.
        """
        x, y, z, roll, pitch, yaw = pose
        frame = self.frame
        frame[_X], frame[_Y] = floor(x * MM + 0.5), floor(y * MM + 0.5)
        frame[_Z] = floor((height + z) * MM + 0.5)
        roll, pitch = floor(roll * DEGREE + 0.5), floor(pitch * DEGREE + 0.5)
        frame[_TILT] = self._turn(roll, pitch, floor(yaw * DEGREE + 0.5))

    # native
    def put(self, feet: "Sequence[Foot]") -> None:
        """Where the six feet are: each `at` a point of the floor, and at a `height` above it."""
        numbers, i = self.feet, 0
        for foot in feet:
            point, height = foot.at * MM, foot.height
            numbers[i] = floor(point.real)
            numbers[i + 1] = floor(point.imag)
            numbers[i + 2] = floor(height * MM) if height else 0
            i += 3

    def move_feet(self, offsets: "Rows") -> None:
        """Add x, y and z to each foot that has been put."""
        for leg in range(6):
            if offsets[leg] is not NO_OFFSET:
                for axis in range(3):
                    self.feet[3 * leg + axis] += round(offsets[leg][axis] * MM)

    def set_homes(self, homes: "Sequence[complex]") -> None:
        for leg in range(6):
            home = homes[leg] * MM
            self._homes[2 * leg], self._homes[2 * leg + 1] = floor(home.real), floor(home.imag)

    # viper
    def put_near_homes(self, x: int, y: int, z: int, turn: int) -> int:
        """`put` every foot at its home, shifted and turned by a small angle, given as a sine."""
        homes = ptr32(self._homes)
        feet = ptr32(self.feet)
        turn >>= 8
        for n in range(6):
            feet[3 * n] = homes[2 * n] + x - (homes[2 * n + 1] * turn >> 11)
            feet[3 * n + 1] = homes[2 * n + 1] + y + (homes[2 * n] * turn >> 11)
            feet[3 * n + 2] = z
        return 0

    def centre(self) -> "tuple[int, int]":
        return self.frame[_X], self.frame[_Y]

    def lean(self) -> int:
        """The sine of the body's tilt."""
        return self.frame[_LEAN]

    # viper optional
    def _turn(self, roll: int, pitch: int, yaw: int) -> int:
        """Rx(pitch)·Ry(roll)·Rz(yaw), from the sine and cosine of each. Returns the tilt."""
        m = ptr32(self.frame)
        sr = int(sine(roll))
        cr = int(sine(roll + _QUARTER))
        sp = int(sine(pitch))
        cp = int(sine(pitch + _QUARTER))
        sy = int(sine(yaw))
        cy = int(sine(yaw + _QUARTER))
        u = int(times(sr, cy))
        v = int(times(sr, sy))
        m[0] = int(times(cr, cy))
        m[1] = 0 - int(times(cr, sy))
        m[2] = sr
        m[3] = int(times(cp, sy)) + int(times(sp, u))
        m[4] = int(times(cp, cy)) - int(times(sp, v))
        m[5] = 0 - int(times(sp, cr))
        m[6] = int(times(sp, sy)) - int(times(cp, u))
        m[7] = int(times(sp, cy)) + int(times(cp, v))
        m[8] = int(times(cp, cr))
        polar(m[6] >> 3, m[7] >> 3)
        lean = ptr32(LENGTH)[0]
        m[_LEAN] = lean << 3
        return int(polar(m[8] >> 3, lean))

    # viper
    def solve(self, slack: int) -> int:
        """Fill `angles` and `spots`. 0 if all is well, or else the first leg and cause that is not.

        A foot may be `slack` out of reach, and a joint 20 times that past its limit, which is as
        far at 130 mm. Such a joint is left at its limit.
        """
        m = ptr32(self.frame)
        legs = ptr32(self._legs)
        feet = ptr32(self.feet)
        knees = ptr32(self._knees)
        angles = ptr32(self.angles)
        spots = ptr32(self.spots)
        length = ptr32(LENGTH)
        failure = 0
        upright = 1
        for n in range(6):
            leg = n * _ROW
            i = 3 * n
            cause = 0

            # The foot, seen from the hip: times(), written out for a column of the rotation.
            x = feet[i] - m[_X]
            y = feet[i + 1] - m[_Y]
            z = feet[i + 2] - m[_Z]
            if (x + _BEYOND | y + _BEYOND | z + _BEYOND) >> 19:
                return failure if failure else PER_LEG * n + _FAR
            first = legs[leg + _KNEES_AT]
            far = knees[first + KNEE_STEPS]
            nearest = legs[leg + _NEAREST]
            most = far + legs[leg + _COXA] + nearest + slack
            for k in range(3):
                coarse = x * (m[k] >> 9) + y * (m[k + 3] >> 9) + z * (m[k + 6] >> 9)
                fine = x * (m[k] & 511) + y * (m[k + 3] & 511) + z * (m[k + 6] & 511)
                value = (coarse + (fine >> 9) + 512 >> 10) - legs[leg + _HIP_X + k]
                if value > most or value + most < 0:
                    return failure if failure else PER_LEG * n + _FAR
                m[_FOOT + k] = value
            up = m[_FOOT + 2]

            # The coxa points at the foot, or else straight away from it.
            alpha = int(polar(m[_FOOT], m[_FOOT + 1])) - legs[leg + _AXIS]
            alpha = (alpha + _HALF & _WRAP) - _HALF
            out = length[0]
            low = legs[leg + _LIMITS] - 20 * slack
            high = legs[leg + _LIMITS + 1] + 20 * slack
            spots[2 * n] = out
            spots[2 * n + 1] = up
            if nearest:
                # With an offset it points beside the foot, and never away: that would be a jump.
                if out < nearest - slack:
                    return failure if failure else PER_LEG * n + _BY_THE_AXIS
                out = int(other_side(out, nearest - AXIS_SPARE))
                alpha -= int(polar(out, legs[leg + _OFFSET]))
                alpha = (alpha + _HALF & _WRAP) - _HALF
            elif alpha < low or alpha > high:
                behind = (alpha & _WRAP) - _HALF
                if out <= slack:  # under the hip, any heading will do
                    alpha = low + high >> 1
                elif behind >= low and behind <= high:
                    alpha = behind
                    out = 0 - out
                    spots[2 * n] = out
            out -= legs[leg + _COXA]
            if out > far + slack or out + far + slack < 0:
                return failure if failure else PER_LEG * n + _FAR

            # The knee opens as far as the foot's distance from p1 demands.
            slope = int(polar(out, up))
            span = length[0]
            if span > far:
                cause = _FAR if span > far + slack else 0
                span = far
            elif span < knees[first]:
                cause = _NEAR if span < knees[first] - slack else 0
                span = knees[first]
            step = 0
            stride = KNEE_STEPS >> 1
            while stride:
                if knees[first + step + stride] <= span:
                    step += stride
                stride >>= 1
            row = first + step
            gap = knees[row + 1] - knees[row]
            part = (span - knees[row] << 10) // gap if gap else 1024
            knee = _KNEE_UNIT * (step * step * 1024 + (2 * step + 1) * part) >> 10
            row += KNEE_ROWS
            rise = knees[row] + ((knees[row + 1] - knees[row]) * part >> 10)
            angles[i] = alpha
            angles[i + 1] = (slope + rise + _HALF & _WRAP) - _HALF
            angles[i + 2] = knee - _QUARTER

            for k in range(3):
                value = angles[i + k]
                low = legs[leg + _LIMITS + 2 * k]
                high = legs[leg + _LIMITS + 2 * k + 1]
                if value < low or value > high:
                    angles[i + k] = low if value < low else high
                    if not cause and (value < low - 20 * slack or value > high + 20 * slack):
                        cause = _ALPHA + k
            if cause and not failure:
                failure = PER_LEG * n + cause
            shin = angles[i + 1] + angles[i + 2]
            if shin > _QUARTER - m[_TILT] or shin < m[_TILT] - _QUARTER:
                upright = 0

        # Two cheap bounds clear nearly every pose: no tibia lies flat, and the body is high.
        if failure or (upright and int(self._least_height()) >= 0):
            return failure
        return int(self._below(0 - _FLOOR_SLACK - slack, _KNEE))

    def _least_height(self) -> int:
        """No part of the body or of a coxa is lower than this."""
        return self.frame[_Z] - self._depth - times(self._radius, self.frame[_LEAN])

    def too_low(self, clearance: int) -> int:
        """After `solve`: as that, for a body or coxa that is nearer to the floor than this."""
        return 0 if self._least_height() >= clearance else self._below(clearance, _COXA_END)

    def _below(self, level: int, last_part: int) -> int:
        points, upward = self.points(self.angles), self.frame[_UP + 2]
        for n in range(6):
            hang = max(0, self._legs[n * _ROW + _HIP_Z] + self._belly)
            for part in range(last_part - _BODY + 1):
                height = points[12 * n + 3 * part + 2] - (0 if part else times(hang, upward))
                if height < level:
                    return PER_LEG * n + _BODY + part
        return 0

    def points(self, angles: array) -> array:
        """Forward kinematics: x, y and z of p0 to p3 of each leg, with the body as placed."""
        self._forward(angles)
        return self._points

    # viper
    def _forward(self, joints: object) -> int:
        m = ptr32(self.frame)
        legs = ptr32(self._legs)
        angles = ptr32(joints)
        points = ptr32(self._points)
        for n in range(6):
            leg = n * _ROW
            heading = legs[leg + _AXIS] + angles[3 * n]
            east = int(sine(heading + _QUARTER))
            north = int(sine(heading))
            aside_x = 0 - int(times(legs[leg + _OFFSET], north))
            aside_y = int(times(legs[leg + _OFFSET], east))
            x = legs[leg + _HIP_X]
            y = legs[leg + _HIP_Y]
            out = 0
            z = legs[leg + _HIP_Z]
            slope = 0
            for part in range(4):
                if part:
                    if part > 1:
                        slope += angles[3 * n + part - 1] - (_QUARTER if part == 3 else 0)
                    segment = legs[leg + _COXA + part - 1]
                    out += int(times(segment, int(sine(slope + _QUARTER))))
                    z += int(times(segment, int(sine(slope))))
                    x = legs[leg + _HIP_X] + int(times(out, east)) + aside_x
                    y = legs[leg + _HIP_Y] + int(times(out, north)) + aside_y
                for k in range(3):  # times(), written out for a row of the rotation
                    a = m[3 * k]
                    b = m[3 * k + 1]
                    c = m[3 * k + 2]
                    coarse = x * (a >> 9) + y * (b >> 9) + z * (c >> 9)
                    fine = x * (a & 511) + y * (b & 511) + z * (c & 511)
                    points[12 * n + 3 * part + k] = m[_X + k] + (coarse + (fine >> 9) + 512 >> 10)
        return 0

    # viper
    def nearly_singular(self, off_axis: int) -> int:
        """After `solve`: as that, for a foot this near its hip's axis or a nearly straight knee."""
        for n in range(6):
            nearest = ptr32(self._legs)[n * _ROW + _NEAREST]
            away = ptr32(self.spots)[2 * n]
            if away < off_axis or away < nearest + (nearest >> 1):
                return PER_LEG * n + (_BY_THE_AXIS if nearest else _NEAR)
            if ptr32(self.angles)[3 * n + 2] > _NEARLY_STRAIGHT:
                return PER_LEG * n + _FAR
        return 0

    # viper optional
    def way_to_axis(self) -> int:
        """After `solve`: a foot that goes less far than this cannot pass its axis too closely.

        It is the shortest tangent from a foot to the circle that its offset keeps it out of,
        or 0 if no leg has an offset.
        """
        least = 0
        for n in range(6):
            nearest = ptr32(self._legs)[n * _ROW + _NEAREST]
            if nearest:
                away = ptr32(self.spots)[2 * n]
                way = int(other_side(away, nearest)) if away > nearest else 1
                if not least or way < least:
                    least = way
        return least

    # viper
    def margin(self) -> int:
        """After `solve`: the least angle from any joint to its limit, or to a flat knee."""
        legs = ptr32(self._legs)
        angles = ptr32(self.angles)
        least = _QUARTER
        for n in range(6):
            for k in range(3):
                angle = angles[3 * n + k]
                low = legs[n * _ROW + _LIMITS + 2 * k]
                high = legs[n * _ROW + _LIMITS + 2 * k + 1]
                if k == 2:
                    low = low if low + _QUARTER > 0 else 0 - _QUARTER
                    high = high if high < _QUARTER else _QUARTER
                if angle - low < least:
                    least = angle - low
                if high - angle < least:
                    least = high - angle
        return least
