"""A script, read from flash a line at a time, so that its length costs no RAM.

`hexapod build` has checked it, and written it as NAME.steps: on each line, the number of the line
that it came from, and then a command, `wait`, `sleep SECONDS`, `repeat [TIMES]` or `end`.
"""

from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.program import Robot

_FOR_EVER = const(0)


class _Repeat:
    def __init__(self, start: int, times: int) -> None:
        self.start, self._left = start, times  # `start` is the place in the file to go back to

    def goes_again(self) -> bool:
        if self._left == _FOR_EVER:
            return True
        self._left -= 1
        return self._left > 0


class Script:
    def __init__(self, folder: str, file: str) -> None:
        self._path = "%s/%s.steps" % (folder, file[: -len(".txt")])
        self._file, self._line = file, "1"

    async def run(self, robot: "Robot") -> None:
        repeats: list[_Repeat] = []
        with open(self._path, "rb") as file:
            while text := file.readline().decode().strip():
                self._line, command = text.split(" ", 1)
                word, _, number = command.partition(" ")
                if word == "repeat":
                    repeats.append(_Repeat(file.tell(), int(number) if number else _FOR_EVER))
                elif word == "end" and repeats[-1].goes_again():
                    file.seek(repeats[-1].start)
                elif word == "end":
                    repeats.pop()
                elif word == "sleep":
                    await robot.sleep(float(number))
                elif word == "wait":
                    await robot.wait()
                else:
                    await robot.send(command)

    def unload(self) -> None:
        """It has loaded nothing, and changes nothing of the interpreter's."""

    enter = leave = free_reserve = unload

    def describe(self, error: BaseException) -> str:
        return "%s line %s: %s" % (self._file, self._line, error)
