"""From a line as someone typed it to a command's words and values.

A command's argument is a key and its kind. A key in lower case is given as key=value. One in
capitals stands for a plain word, which must be given; or, in brackets, for a list of any words.
The kind is a Unit for a number, or else a function that reads the text.
"""

from collections import namedtuple

from hexapod.kinematics import LEGS, Refusal
from hexapod.native import const, import_module, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.kinematics import Numbers

MAX_LINE = const(200)  # bytes

_ODD_BYTES = "core.odd_bytes"
_UNITS = ("mm/s", "deg/s", "mm", "deg", "s")
_PLACES = {"front": "front f", "middle": "middle mid m", "back": "back rear hind b r"}

# `names` may follow the number, and the first is the usual one.
Unit = namedtuple("Unit", ["names", "low", "high"])
NUMBER = Unit((), -10000, 10000)
MM = Unit(("mm",), -10000, 10000)
DEGREES = Unit(("deg",), -10000, 10000)
SECONDS = Unit(("s",), 0, 60)

_NOT_PLAIN = const(1 << 29)
_LARGEST_PLAIN = const(10000000)
_SPACE = const(32)
_MINUS = const(45)
_POINT = const(46)
_ZERO = const(48)
_NINE = const(57)
_EQUALS = const(61)
_A = const(97)  # in lower case
_Z = const(122)


# viper
def _is_tidy(line: object, length: int) -> bool:
    """True for a line as a program writes it, which needs none of the slow tidying below."""
    text = ptr8(line)
    last = _SPACE
    values = 0  # after a key=value, a plain word might be its unit
    in_value = 0
    for i in range(length):
        byte = text[i]
        if byte == _EQUALS:
            if last == _SPACE:
                return False
            values = in_value = 1
        elif byte == _SPACE:
            if last == _EQUALS or last == _POINT or values > in_value:
                return False
            in_value = 0
        elif (byte < _A or byte > _Z) and (byte < _MINUS or byte > _NINE):
            return False
        last = byte
    return values == in_value and last != _POINT


# viper
def _thousandths(word: object, end: int) -> int:
    """A short plain decimal, times 1000; or _NOT_PLAIN. float() takes ten times as long."""
    text = ptr8(word)
    first = 1 if end > 0 and text[0] == _MINUS else 0
    value = 0
    unit = 0  # of the next decimal; 0 before the point
    for i in range(first, end):
        digit = text[i] - _ZERO
        if text[i] == _POINT and unit == 0 and i > first:
            unit = 100
        elif digit < 0 or digit > 9 or unit < 0 or value > _LARGEST_PLAIN:
            return _NOT_PLAIN
        elif unit:
            value += digit * unit
            unit = unit // 10 if unit > 1 else -1
        else:
            value = value * 10 + digit * 1000
    if first == end:
        return _NOT_PLAIN
    return 0 - value if first else value


def _text(line: bytes) -> str:
    """The line in plain ASCII, without its comment."""
    odd = min(line) < 32 or max(line) > 126
    too_long = len(line) > MAX_LINE
    if odd:
        line = import_module(_ODD_BYTES).plain(line)
    if line.lstrip().startswith(b"#"):
        return ""
    if too_long:
        raise Refusal("syntax", "the line is longer than %d bytes" % MAX_LINE)
    line = line.split(b"#")[0]
    if odd and line and (min(line) < 32 or max(line) > 126):
        raise Refusal("syntax", "the line holds bytes that are not text")
    return line.decode().lower()


def split(line: bytes) -> "list[str]":
    """The line's words, each a plain word or key=value; none for a blank line or a comment."""
    if len(line) <= MAX_LINE and _is_tidy(line, len(line)):
        return line.decode().split()
    text = _text(line).strip()
    if text.endswith("."):  # a phone's full stop
        text = text[:-1].strip() or "."
    if "," in text:
        pieces = text.split(",")
        text = pieces[0]
        for piece in pieces[1:]:
            decimal = text[-1:] in "0123456789=-" and piece[:1].isdigit()
            text += ("." if decimal else " ") + piece
        text = text.strip() or ","
    words: list[str] = []
    for word in text.split():
        if words and (
            word[0] == "=" or words[-1][-1] == "=" or (word in _UNITS and "=" in words[-1])
        ):
            words[-1] += word
        else:
            words.append(word)
    return words


def is_number(text: str) -> bool:
    return _thousandths(text.encode(), len(text)) != _NOT_PLAIN


def _any_number(key: str, text: str, right: tuple) -> float:
    plain = text
    for unit in _UNITS:
        if text.endswith(unit):
            plain = text[: -len(unit)]
            if unit not in right and is_number(plain):
                cure = "is in " + right[0] if right else "has no unit"
                raise Refusal("syntax", "%s=%s: %s %s" % (key, text[:24], key, cure))
            plain = plain if unit in right else text
            break
    # float() alone would take "nan", "inf", "1_0", and on MicroPython even "." and "e5".
    digits, _, power = plain.partition("e")
    digits, power = [part[1:] if part[:1] in "+-" else part for part in (digits, power)]
    if not (digits.replace(".", "", 1).isdigit() and (power.isdigit() or "e" not in plain)):
        raise Refusal("syntax", "%s=%s is not a number" % (key, text[:24]))
    return float(plain)


def number(key: str, text: str, unit: Unit = NUMBER) -> float:
    names, low, high = unit
    value = _thousandths(text.encode(), len(text))
    value = _any_number(key, text, names) if value == _NOT_PLAIN else value / 1000
    if not low <= value <= high:
        raise Refusal("range", "%s=%s is outside %g to %g" % (key, text[:24], low, high))
    return value


def arguments(name: str, words: "list[str]", keys: tuple, kinds: tuple) -> dict:
    """The value of each key that the words after a command's name give."""
    if keys and keys[0].startswith("["):
        return {keys[0]: words}
    plain, values = [], {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            plain.append(word)
        elif key not in keys:
            raise Refusal("syntax", "unknown key '%s'" % key[:24], None, "usage")
        elif key in values:
            raise Refusal("syntax", key + " is given twice")
        else:
            kind = kinds[keys.index(key)]
            values[key] = kind(key, text) if callable(kind) else number(key, text, kind)
    wanted = 0
    while wanted < len(keys) and keys[wanted].isupper():
        wanted += 1
    if len(plain) != wanted:
        extra = "unexpected '%s'" % plain[wanted][:24] if len(plain) > wanted else "too few words"
        raise Refusal("syntax", extra, None, "usage")
    for n in range(wanted):
        values[keys[n]] = kinds[n](name, plain[n])
    return values


def flag(key: str, text: str) -> bool:
    value = number(key, text)
    if value not in (0, 1):
        raise Refusal("range", key + " is 0 or 1")
    return value == 1


def on_or_off(name: str, word: str) -> bool:
    if word not in ("on", "off"):
        raise Refusal("syntax", "say %s on, or %s off" % (name, name))
    return word == "on"


def leg_number(name: str, word: str) -> int:
    return leg(word)


def leg(word: str) -> int:
    """From its number, or from its side and its place in either order, in full or as initials."""
    if len(word) == 1 and "0" <= word <= "5":
        return int(word)
    parts = list(word) if len(word) == 2 else word.replace("_", "-").split("-")
    for side, place in (parts, parts[::-1]) if len(parts) == 2 else ():
        for n, name in enumerate(LEGS):
            its_side, its_place = name.split("-")
            if side in (its_side, its_side[0]) and place in _PLACES[its_place].split():
                return n
    code = "range" if word.lstrip("-").isdigit() else "syntax"
    raise Refusal(code, "no leg '%s'; use 0 to 5, right-front or rf" % word[:24])


def updated(numbers: "Numbers", keys: "Sequence[str]", values: dict) -> "list[float]":
    """The numbers, each replaced by the value of its key if that is given."""
    return [values.get(keys[i], numbers[i]) for i in range(len(keys))]
