"""What `hexapod check` says of a robot's stance, and the one that it offers in its place."""

from dataclasses import dataclass

from rich.table import Table

from hexapod.kinematics import Refusal
from hexapod.motion.postures import make_stance
from hexapod_tools.files.joints import FROM_THE_CENTRE, JointKeys
from hexapod_tools.files.robot import Robot, Stance
from hexapod_tools.stances.ability import Ability, Gauge, Rest
from hexapod_tools.stances.search import USUAL_LIFT, best_stance, score

# Shares of a leg's length, under which a stance draws a warning.
_LOW_LIFT = 0.08  # real robots that publish theirs use 9 % or more
_SHORT_STRIDE = 0.15  # a good stance gives four times that
_LITTLE_POSE_ROOM = 0.07  # the body could tilt by only about 4 degrees

_AS_GOOD = 0.9  # of the best score: the rest is not worth a change
NOTICEABLE = 0.05  # a figure that changes by a smaller share goes unmentioned

_ROWS = (
    "Standing height",
    "Feet out from the hips",
    "Belly's clearance",
    "Usual lift",
    "Highest lift",
    "Longest stride",
    "Body can rise, and sink",
    "Rests",
)


@dataclass(frozen=True)
class Advice:
    robot: Robot
    own: Ability | None  # in the file's stance; None if it cannot walk there
    best: Ability | None  # None if it can walk in no stance
    faults: list[str]  # of the file's stance

    def warnings(self) -> list[str]:
        """The faults, under the file's own [stance] if it has one."""
        source = self.robot.source
        stance = source.written("stance")
        where = f"{stance}:" if stance else "standing with its femurs level,"
        return [f"{source.path}: {where} {fault}" for fault in self.faults]

    def table(self) -> Table:
        length = Gauge(self.robot).length
        title = f"The stance, and shares of a leg's {length:.0f} mm"
        columns = {"In the file": _cells(self.own) if self.own else self._standing_cells()}
        if self.best:
            columns["Best"] = _cells(self.best)
        table = Table("", *columns, title=title)
        for row in zip(_ROWS, *columns.values(), strict=True):
            table.add_row(*row)
        return table

    def _standing_cells(self) -> list[str]:
        """For a robot that stands, and no more."""
        stance = make_stance(self.robot.body, *self.robot.stance)
        figures = (stance.height, stance.reach, stance.height - self.robot.body.depth)
        return [f"{mm:z.0f} mm" for mm in figures] + ["-"] * (len(_ROWS) - len(figures))

    def offer(self) -> str:
        """Plain text that ends with the best [stance], ready to paste."""
        if not self.best:
            return f"No stance was found in which it can walk.\n{_what_to_check(self.robot)}"
        gain = _gain(self.own, self.best)
        return "\n".join([gain, *self.even_so(self.best), *to_paste(self.best.stance)])

    def even_so(self, offered: Ability) -> list[str]:
        """What is still wrong with a stance that is on offer."""
        lines = [f"Even so, {fault}." for fault in _faults(offered)]
        return [*lines, _what_to_check(self.robot)] if lines else []


def to_paste(stance: Stance) -> list[str]:
    hip, _, reach, height = stance
    lines = ["To use it, paste this into the robot file. It replaces any [stance] there.", ""]
    return lines + ["[stance]", f"hip = {hip}", f"reach = {reach}", f"height = {height}"]


def advise(robot: Robot) -> Advice:
    best = best_stance(robot)
    try:
        own = Gauge(robot).measure(robot.stance)
    except Refusal as refusal:
        cause = str(refusal).split(";")[0]  # the rest is a cure for someone at the robot's prompt
        return Advice(robot, None, best, [f"it cannot walk: {cause}"])
    return Advice(robot, own, best, _faults(own))


def _what_to_check(robot: Robot) -> str:
    """The keys in the file that narrow its joints' ranges."""
    joints = [JointKeys(robot.source, i, joint) for i, joint in enumerate(robot.joints)]
    keys = [joint.limits_key() for joint in joints]
    keys += [joint.servo_key(key) for key in ("horn", "travel") for joint in joints]
    if not (named := ", ".join(dict.fromkeys(filter(None, keys)))):
        return "Check the measurements: they are in millimetres, from axis to axis."
    return (
        f"Check {named}. {FROM_THE_CENTRE}."
        " A joint moves best with its horn refitted near the angle that it stands at."
    )


def _faults(ability: Ability) -> list[str]:
    length, faults = ability.length, []
    if ability.usual_lift < _LOW_LIFT * length:
        faults.append(
            f"it will shuffle: its feet lift {ability.usual_lift:.0f} mm,"
            f" where a leg of this length should lift {USUAL_LIFT * length:.0f}"
        )
    if ability.stride < _SHORT_STRIDE * length:
        faults.append(f"it will shuffle: its longest stride is {ability.stride:.0f} mm")
    if min(ability.rise, ability.sink) < _LITTLE_POSE_ROOM * length:
        faults.append(
            f"it stands near the end of its legs' range: the body can rise {ability.rise:.0f} mm"
            f" and sink {ability.sink:.0f}, which leaves little room to pose"
        )
    return faults


def _cells(ability: Ability) -> list[str]:
    """One for each of _ROWS."""
    sizes = (ability.height, ability.reach, ability.clearance)
    steps = (ability.usual_lift, ability.highest_lift, ability.stride)
    return [
        *(f"{mm:.0f} mm" for mm in sizes),
        *(f"{mm:.0f} mm, {100 * mm / ability.length:.0f} %" for mm in steps),
        f"{ability.rise:.0f} and {ability.sink:.0f} mm",
        _describe_rest(ability.rest),
    ]


def _describe_rest(rest: Rest) -> str:
    if not rest.on_belly:
        return f"on folded legs,\nbelly {rest.gap:.0f} mm up"
    return (
        f"on its belly,\nfeet {rest.spread:.0f} mm further out" if rest.spread else "on its belly"
    )


def _gain(own: Ability | None, best: Ability) -> str:
    if not own:
        return f"In the best stance it walks, and lifts its feet {best.usual_lift:.0f} mm."
    gains = [
        f"{what} of {new:.0f} mm, up from {old:.0f}"
        for what, old, new in (
            ("a usual lift", own.usual_lift, best.usual_lift),
            ("a highest lift", own.highest_lift, best.highest_lift),
            ("a stride", own.stride, best.stride),
            ("a belly clearance", own.clearance, best.clearance),
            ("room to pose", min(own.rise, own.sink), min(best.rise, best.sink)),
        )
        if new > old * (1 + NOTICEABLE)
    ]
    if 0 < best.lever < own.lever * (1 - NOTICEABLE):
        gains.append(f"about {100 * (1 - best.lever / own.lever):.0f} % less load on the femurs")
    if best.rest.on_belly and not own.rest.on_belly:
        gains.append("a rest on its belly")
    if not gains or (score(own) >= _AS_GOOD * score(best) and not _faults(own)):
        return "The file's stance is about as good as the best, so there is no need to change it."
    return "\n- ".join(["The best stance gives:", *gains])
