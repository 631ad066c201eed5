from .chip import chip

_DAY = 86400  # seconds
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
    chip().sleep(max(0, microseconds))


def sleep_ms(milliseconds: int) -> None:
    sleep_us(1000 * milliseconds)


def sleep(seconds: float) -> None:
    sleep_us(int(1000000 * seconds))


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) % _PERIOD


def time() -> int:
    """A board that nobody has told the time counts from power-on."""
    return chip().now // 1000000


def time_ns() -> int:
    return chip().now * 1000


def gmtime(seconds: "int | None" = None) -> tuple:
    """The chip's epoch is the start of 2000, which was a Saturday."""
    days, rest = divmod(time() if seconds is None else seconds, _DAY)
    year, month, day = 2000, 1, days
    while day >= sum(_months(year)):
        year, day = year + 1, day - sum(_months(year))
    day_of_year = day + 1
    while day >= _months(year)[month - 1]:
        month, day = month + 1, day - _months(year)[month - 1]
    clock = rest // 3600, rest // 60 % 60, rest % 60
    return (year, month, day + 1) + clock + ((days + 5) % 7, day_of_year)


localtime = gmtime


def mktime(date: tuple) -> int:
    year, month, day, hour, minute, second = date[:6]
    days = sum([sum(_months(each)) for each in range(2000, year)]) + sum(_months(year)[: month - 1])
    return (days + day - 1) * _DAY + 3600 * hour + 60 * minute + second


def _months(year: int) -> tuple:
    is_leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    return 31, 28 + is_leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31
