"""Turning Ctrl-C, `kill` and a closed terminal into exceptions, so that clean-up code runs."""

import contextlib
import signal
import threading
from collections.abc import Iterator

_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
_KILLED = 128  # plus the signal's number: the status that a shell gives a killed process

_holds = 0  # `held` blocks that are open
_waiting: list[int] = []  # signals that came during them


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _interrupt(number: int, _frame: object = None) -> None:
    if _holds:
        _waiting.append(number)
    else:
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(_KILLED + number)


@contextlib.contextmanager
def caught() -> Iterator[None]:
    """In this block, Ctrl-C raises KeyboardInterrupt and the other signals raise SystemExit."""
    usual = (signal.SIG_DFL, signal.default_int_handler)  # so that `nohup` keeps its meaning
    ours = [s for s in _SIGNALS if _on_main_thread() and signal.getsignal(s) in usual]
    before = {number: signal.signal(number, _interrupt) for number in ours}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def held() -> Iterator[None]:
    """Within `caught`, put off any signal until the end of this block, which must be brief."""
    global _holds
    if not _on_main_thread():  # signals only ever interrupt that one
        yield
        return
    _holds += 1
    try:
        yield
    finally:
        _holds -= 1
        if _waiting and not _holds:
            number = _waiting[0]
            _waiting.clear()
            _interrupt(number)
