"""Runs each link's commands in order, a slice at a time, and gives each one its closing line."""

from time import ticks_diff, ticks_us

from hexapod import parse
from hexapod.commands import moves, status
from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hexapod.links import Link
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot

# Each command's arguments. Its function has the same name, and returns the reply's fields or a
# generator that does.
_MOVES = {
    "stand": "",
    "sit": "",
    "pose": "x y z roll pitch yaw t fit",
    "walk": "vx vy turn gait lift t",
    "stance": "hip leg",
    "foot": "LEG x y z t",
    "joint": "LEG alpha beta gamma t",
    "cal": "",
}
_OTHERS = {
    "stop": "",
    "off": "",
    "status": "",
    "watch": "hz points",
    "help": "",
    "info": "",
    "solve": "x y z roll pitch yaw hip leg",
    "ik": "LEG x y z",
    "fk": "LEG alpha beta gamma",
}


def _function(name: str) -> "Callable":
    """Modules that a robot may never need take no RAM until their first command."""
    if name == "status":
        module = status
    elif name == "cal":
        from hexapod.commands import cal as module
    elif name == "watch":
        from hexapod.commands import watch as module
    elif name in ("foot", "stance", "joint"):
        from hexapod.commands import legs as module
    elif name in _OTHERS:
        from hexapod.commands import queries as module
    else:
        module = moves
    return getattr(module, name)


class Commands:
    def __init__(self, links: "list[Link]", robot: "Robot | None", problem: str) -> None:
        """Without a robot, `problem` says what is wrong with the settings."""
        self._links, self._robot, self._problem = links, robot, problem
        self._turns: list[Link] = []  # links with a move to plan; only the first may

    def serve(self, ms: int) -> None:
        for link in self._links:
            if link.dropped:
                link.dropped = False
                self._end_turn(link)
                if self._robot and self._robot.walker_link is link:
                    self._robot.end_walk("link")
            if link.job or link.lines or link.stream:
                self._work(link)

    def _work(self, link: "Link") -> None:
        """One slice a tick, and more while lines are piling up and there is time to spare."""
        started, lines = ticks_us(), link.lines
        while ticks_diff(ticks_us(), started) < 4000:
            if not link.job and lines and len(link.unsent) < 512:  # one that never reads must wait
                line = lines.pop(0)
                if isinstance(line, int) and line > 1:
                    lines.insert(0, line - 1)
                link.job = self._run(link, line)
            if not (link.job and self._step(link) and lines):
                break
        if link.stream and ticks_diff(ticks_us(), started) < 4000:
            stream, link.stream = link.stream, None  # a stream that fails is over
            next(stream)
            link.stream = stream

    def _step(self, link: "Link") -> bool:
        """Run a slice of the link's job. False if it can do no more in this tick."""
        try:
            return not next(link.job)  # type: ignore
        except StopIteration as done:
            reply = done.value
        except Refusal as error:
            reply = "err %s %s" % (error.code, error)
        except Exception as error:
            reply = "err state internal error, please report it: %r" % error
        link.job = None
        self._end_turn(link)
        if reply:
            link.send(reply)
        return True

    def _end_turn(self, link: "Link") -> None:
        if link in self._turns:
            self._turns.remove(link)

    def _run(self, link: "Link", line: "bytes | int") -> "Steps":
        if isinstance(line, int):
            raise Refusal("syntax", "input overflowed and this line was dropped; send less at once")
        if len(line) > 10:  # reading it in has been work enough for this tick
            yield
        words = parse.split(line)
        if not words:
            return None
        name, robot = words.pop(0), self._robot
        usage = _MOVES.get(name, _OTHERS.get(name))
        if usage is None:
            raise Refusal("syntax", "no command '%s'; try help" % name[:24])
        if len(words) > 2:
            yield
        given = (words, {}) if name in ("cal", "help") else parse.arguments(words, usage)
        if name in ("stop", "off"):
            if robot:
                getattr(robot, name)()
            return "ok"
        if not robot and name != "help":
            raise Refusal("config", self._problem)
        # Moves are planned one at a time, and a plan is dropped if the robot is stopped meanwhile.
        planned, halts, reply = robot and name in _MOVES, robot and robot.halts, None
        if planned:
            self._turns.append(link)
        while True:
            if robot and planned:
                if robot.shutdown:
                    raise Refusal("state", "the battery is flat, so the robot is sitting down")
                if robot.halts != halts:
                    raise Refusal("state", "the robot was stopped before this could start")
                if self._turns[0] is not link:
                    yield True
                    continue
            reply = reply or _function(name)(robot, link, *given)
            if not reply or isinstance(reply, str):
                break
            try:
                waiting = next(reply)
            except StopIteration as done:
                reply = done.value
                break
            yield waiting
        return "ok " + reply if reply else "ok"
