from .chip import chip

_PERIOD = 1 << 30
_START_US = (_PERIOD - 3000) * 1000  # both counters wrap three seconds into every simulation


def ticks_us() -> int:
    return (chip().now + _START_US) % _PERIOD


def ticks_ms() -> int:
    return (chip().now + _START_US) // 1000 % _PERIOD


def ticks_diff(end: int, start: int) -> int:
    return (end - start + _PERIOD // 2) % _PERIOD - _PERIOD // 2


def sleep_us(microseconds: int) -> None:
    if not isinstance(microseconds, int):
        raise TypeError("can't convert float to int")
    chip().spend(max(0, microseconds))


def sleep_ms(milliseconds: int) -> None:
    sleep_us(1000 * milliseconds)


def sleep(seconds: float) -> None:
    sleep_us(int(1000000 * seconds))


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) % _PERIOD


def time() -> int:
    """A board that nobody has told the time counts from power-on."""
    return chip().now // 1000000
