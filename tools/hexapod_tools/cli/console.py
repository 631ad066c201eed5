"""The interactive prompt, for a real robot or the simulator."""

import contextlib
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.patch_stdout import patch_stdout
from typer import get_app_dir

from hexapod.kinematics import LEGS
from hexapod.motion.gaits import GAIT_NAMES
from hexapod_tools import interrupts
from hexapod_tools.board import commands
from hexapod_tools.client import Client, CommandError, routines
from hexapod_tools.client.script import step_for, words_of
from hexapod_tools.errors import LinkError, ToolError
from hexapod_tools.files.robot import SEGMENTS
from hexapod_tools.files.text import piped_lines


class Commands(Completer):
    def __init__(self, extra: Iterable[str]) -> None:
        self._usages = {word: [] for word in extra} | commands.usages()

    def _choices(self, words: list[str]) -> list[str]:
        if words in ([], ["help"]):
            return [name for name in self._usages if " " not in name]
        if words == ["cal"]:
            return [name[4:] for name in self._usages if name.startswith("cal ")]
        count = 2 if words[0] == "cal" else 1
        usage, given = self._usages.get(" ".join(words[:count]), []), words[count:]
        place = usage[len(given)] if len(given) < len(usage) else ""
        if place == "LEG":
            return [*LEGS, *["all"] * (words[0] == "joint")]
        if "|" in place:
            return place.lower().split("|")
        if place == "JOINT":
            return list(SEGMENTS)
        keys = [k for k in usage if k[-1] == "=" and not any(w.startswith(k) for w in given)]
        return [k + gait for k in keys for gait in (GAIT_NAMES if k == "gait=" else ("",))]

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterator[Completion]:
        *words, last = (document.text_before_cursor.lower() + "|").split()
        for choice in self._choices(words):
            if choice.startswith(last[:-1]):
                yield Completion(choice, 1 - len(last))


def _history() -> History:
    folder = Path(get_app_dir("hexapod"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "history").touch()
    except OSError:
        return InMemoryHistory()
    return FileHistory(folder / "history")


class Console:
    def __init__(self, client: Client, extras: dict[str, Callable[[], None]] | None = None) -> None:
        """`extras` are words that the prompt handles itself."""
        self._client, self._extras = client, extras or {}
        self._busy = threading.Lock()
        self._done = threading.Event()
        client.on_line = lambda line: print(line, flush=True)

    def run(self, toolbar: Callable[[], str] | None = None, stays: bool = False) -> bool:
        """True if piped input ran out; False if the user left.

        Leaving ends a walk that was begun here, unless the caller `stays` after piped input.
        """
        listener = threading.Thread(target=self._listen, daemon=True)
        listener.start()
        ran_out = False
        with interrupts.caught():
            try:
                ran_out = self._run_lines(toolbar)
            finally:
                with interrupts.held():
                    self._done.set()
                    listener.join()
                    if not (ran_out and stays):
                        routines.end_walk(self._client)
        return ran_out

    def _run_lines(self, toolbar: Callable[[], str] | None) -> bool:
        typed = sys.stdin.isatty()
        # Closed here, so that the prompt gives the terminal back before anything else is printed.
        with contextlib.closing(self._typed(toolbar) if typed else self._piped()) as lines:
            for line in lines:
                words = words_of(line)
                if words in (["quit"], ["exit"]):
                    return False
                with self._busy:
                    self._run(line, " ".join(words))
        return not typed

    def _run(self, line: str, plain: str) -> None:
        try:
            self._extras[plain]() if plain in self._extras else step_for(line)(self._client)
        except KeyboardInterrupt:
            if not sys.stdin.isatty():
                routines.end_walk(self._client, and_moves=True)
                raise
            self._client.send("stop")
        except CommandError:  # it has been printed, like any other reply
            pass
        except LinkError:
            raise
        except ToolError as error:
            print(f"err syntax {error}", flush=True)

    def _listen(self) -> None:
        """Print what the robot says unasked. The next command will report a dead link."""
        with contextlib.suppress(LinkError, OSError):
            while not self._done.wait(0.01):
                with self._busy:
                    self._client.sleep(0.02)

    def _piped(self) -> Generator[str, None, None]:
        yield from piped_lines(sys.stdin.buffer)

    def _typed(self, toolbar: Callable[[], str] | None) -> Generator[str, None, None]:
        print("# Tab completes, Ctrl-C sends stop, and Ctrl-D or quit stops your walk and leaves.")
        print("# Beside the robot's commands there are wait and sleep SECONDS.")
        session: PromptSession[str] = PromptSession(
            "hexapod> ",
            history=_history(),
            completer=Commands(["wait", "sleep", "quit", *self._extras]),
            complete_while_typing=False,
            auto_suggest=AutoSuggestFromHistory(),
            bottom_toolbar=toolbar,
            refresh_interval=0.1,
        )
        with patch_stdout():
            while True:
                try:
                    yield from session.prompt().splitlines()
                except KeyboardInterrupt:
                    yield "stop"
                except EOFError:
                    return
