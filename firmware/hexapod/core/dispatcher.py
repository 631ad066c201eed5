"""Runs each link's commands in order, and gives each one its closing line."""

from hexapod.core.link import ACTED, MOST_UNREAD
from hexapod.core.loop import Job
from hexapod.core.table import AGAIN, load
from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.core.table import Request


class Dispatcher:
    """Reading a line and running it are two jobs, as a tick may have time for only one."""

    # once
    def __init__(self, core: "Core") -> None:
        self._core = core
        self._turn = 0  # the links take turns, so that a flood on one cannot hold up the others
        self._reading = Job(0)
        self._jobs: "dict[str, Job]" = {}  # one for each command, as their costs differ
        self._line: object = None  # the one that has been read; it stays queued until it has run
        self._request: "Request | None" = None
        self._is_paused = False

    def skip_a_tick(self) -> None:
        self._is_paused = True

    def serve(self, ms: int) -> None:
        if self._is_paused:
            self._is_paused = False
            return
        for link in self._core.links:
            if link.lines:
                return self._serve_in_turn()

    def _serve_in_turn(self) -> None:
        core, links = self._core, self._core.links
        idle = 0  # links in a row with nothing to serve
        while idle < len(links):
            link = links[self._turn % len(links)]
            if not (link.lines and len(link.unsent) < MOST_UNREAD):
                idle, self._turn = idle + 1, (self._turn + 1) % len(links)
                continue
            idle, request, job = 0, self._request, self._reading
            if request and link.lines[0] is self._line:
                job = self._jobs[request.name] = self._jobs.get(request.name) or Job(0)
            else:
                self._request = None
            if not core.offer(job, self._step, link):
                return

    def _step(self, link: "Link") -> None:
        """Read the link's oldest line, or run it. It leaves the queue once it is answered."""
        request, self._request, reply = self._request, None, None
        line = self._line = link.lines[0]
        try:
            if request and isinstance(request.command.run, str):
                load(request.command.run)
                self._request = self._core.read(line)
            elif request:
                reply = self._run(request, link)
            elif line is ACTED:
                reply = "ok"
            elif isinstance(line, int):
                reply = "err syntax input overflowed and this line was dropped; send less at once"
            else:
                self._request = self._core.read(line)
        except Refusal as error:
            reply = "err %s %s" % (error.code, error)
        except Exception as error:
            self._core.make_room(error)
            reply = "err state internal error, please report it: "
            reply += self._core.events.explain(error, link)
        finally:
            if not self._request:
                self._turn += 1
                if link.lines:  # a program's own command can end it, and empty its link
                    link.take_line()
        if reply:
            link.send(reply)

    def _run(self, request: "Request", link: "Link") -> "str | None":
        core, command = self._core, request.command
        if request.moves and request.name not in ("stop", "off"):
            link.allow_move()
        if command.states:
            core.robot.allow(command.states)
        fields = command.run(core, link, request.values)
        if fields == AGAIN:
            self._request = request
            return None
        if request.moves:
            core.take_over(link, request.name)
        return "ok " + fields if fields else "ok"
