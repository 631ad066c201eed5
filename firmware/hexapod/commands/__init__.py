"""Runs each link's commands in order, a slice at a time, and gives each one its closing line."""

from time import ticks_diff, ticks_us

from hexapod import parse
from hexapod.commands import moves, reports
from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links import Link
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot

# name: (function, its arguments). A function returns the reply's fields, or a generator that does.
_MOVES = {
    "stand": (moves.stand, ""),
    "sit": (moves.sit, ""),
    "pose": (moves.pose, "x y z roll pitch yaw t fit"),
    "walk": (moves.walk, "vx vy turn gait lift t"),
    "stance": (moves.stance, "hip leg"),
    "foot": (moves.foot, "LEG x y z t"),
    "joint": (moves.joint, "LEG alpha beta gamma t"),
}
_REPORTS = {
    "solve": (reports.solve, "x y z roll pitch yaw hip leg"),
    "ik": (reports.ik, "LEG x y z"),
    "fk": (reports.fk, "LEG alpha beta gamma"),
    "status": (reports.status, ""),
    "info": (reports.info, ""),
    "watch": (reports.watch, "hz points"),
}


class Commands:
    def __init__(self, links: "list[Link]", robot: "Robot | None", problem: str) -> None:
        """Without a robot, `problem` says what is wrong with the settings."""
        self._links, self._robot, self._problem = links, robot, problem
        self._drops = [0] * len(links)
        self._turns: list[Link] = []  # links with a move to plan; only the first may

    def serve(self, ms: int) -> None:
        started, i = ticks_us(), 0
        for link in self._links:
            if link.drops != self._drops[i]:
                self._drops[i] = link.drops
                self._end_turn(link)
                if self._robot and self._robot.walker_link is link:
                    self._robot.end_walk("link")
            i += 1
            if link.watch:
                link.watch_in = max(link.watch_in - ms, -20)
            # Two slices a tick, and more while lines are piling up and there is time to spare.
            slices = 0
            while slices < 2 or (link.lines and ticks_diff(ticks_us(), started) < 6000):
                slices += 1
                if not (link.job or self._begin(link)) or not self._step(link):
                    break

    def _begin(self, link: "Link") -> bool:
        if link.watch and link.watch_in <= 0 and not link.unsent and len(link.lines) < 2:
            link.watch_in += link.watch[1]
            link.job = link.watch[0](self._robot)
        elif link.lines and len(link.unsent) < 256:  # a link that does not read has to wait
            line = link.lines.pop(0)
            if isinstance(line, int) and line > 1:
                link.lines.insert(0, line - 1)
            link.job = self._run(link, line)  # type: ignore
        return bool(link.job)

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
        words = parse.split(line)
        if not words:
            return None
        name, robot = words.pop(0), self._robot
        if name == "help":
            parse.arguments(words, "COMMAND" if words else "")
            reply = yield from reports.help_text(link, words)
        elif name in ("stop", "off"):
            parse.arguments(words, "")
            reply = robot and (robot.stop() if name == "stop" else robot.off())
        elif name not in _MOVES and name not in _REPORTS and name != "cal":
            raise Refusal("syntax", "no command '%s'; try help" % name[:24])
        elif not robot:
            raise Refusal("config", self._problem)
        elif name in _REPORTS:
            function, usage = _REPORTS[name]
            reply = function(robot, link, *parse.arguments(words, usage))
            if reply and not isinstance(reply, str):
                reply = yield from reply
        else:
            reply = yield from self._move(robot, link, name, words)
        return "ok " + reply if reply else "ok"

    def _move(self, robot: "Robot", link: "Link", name: str, words: "list[str]") -> "Steps":
        """Plan one move at a time, and drop the plan if the robot is stopped meanwhile."""
        given = parse.arguments(words, _MOVES[name][1]) if name in _MOVES else ()
        halts, steps = robot.halts, None
        self._turns.append(link)
        while robot.halts == halts:
            if self._turns[0] is not link:
                yield True
                continue
            if robot.shutdown:
                raise Refusal("state", "the battery is flat, so the robot is sitting down")
            if name == "cal":
                from hexapod.commands import cal

                return cal.run(robot, words)
            steps = steps or _MOVES[name][0](robot, link, *given)
            if not steps:
                return None
            try:
                next(steps)
            except StopIteration as done:
                return done.value
            yield
        raise Refusal("state", "the robot was stopped before this could start")
