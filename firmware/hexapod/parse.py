"""From a line as someone typed it to a command's words and values."""

from hexapod.kinematics import LEGS, Refusal
from hexapod.links import MAX_LINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.kinematics import Numbers

AXES = "x y z roll pitch yaw"
# What phones and word processors put in the place of a space, a minus and a degree sign.
_SPACES = "\t\u00a0\u2009\u202f\ufeff"
_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014"
_DEGREES = "\u00b0\u00ba"
_UNITS = ("mm/s", "deg/s", "mm", "deg")
_RANGES = {"t": (0, 60), "hz": (0, 25), "lift": (0, 1000)}


def _text(line: bytes) -> str:
    """The line in plain ASCII, without its comment."""
    odd = min(line) < 32 or max(line) > 126
    too_long = len(line) > MAX_LINE
    if odd:
        kept: list[int] = []
        for byte in line:
            if byte not in (8, 127):
                kept.append(byte)
            else:  # backspace takes a whole UTF-8 character
                while kept and kept.pop() & 0xC0 == 0x80:
                    pass
        line = bytes(kept)
        for characters, plain in ((_SPACES, b" "), (_DASHES, b"-"), (_DEGREES, b"deg")):
            for character in characters:
                line = line.replace(character.encode(), plain)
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
    text = _text(line).strip()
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
            word[0] == "="
            or words[-1][-1] == "="
            or ((word in _UNITS or word == "s") and "=" in words[-1])
        ):
            words[-1] += word
        else:
            words.append(word)
    return words


def number(key: str, text: str) -> float:
    plain = text
    # float() alone would take "nan", "inf", "1_0", and on MicroPython even "." and "e5".
    if not text.replace(".", "", 1).replace("-", "", text[:1] == "-").isdigit():
        for unit in ("s",) if key == "t" else _UNITS:
            if plain.endswith(unit):
                plain = plain[: -len(unit)]
                break
        parts = [part[1:] if part[:1] in "+-" else part for part in plain.split("e", 1)]
        if not (parts[0].replace(".", "", 1).isdigit() and (parts[1:] or ["0"])[0].isdigit()):
            raise Refusal("syntax", "%s=%s is not a number" % (key, text[:24]))
    value = float(plain)
    low, high = _RANGES.get(key, (-10000, 10000))
    if not low <= value <= high:
        raise Refusal("range", "%s=%s is outside %g to %g" % (key, text[:24], low, high))
    return value


def arguments(words: "list[str]", usage: str) -> "tuple[list[str], dict]":
    """Match `words` to a usage such as "LEG x y z". Returns (the plain words, the values)."""
    names = usage.split()
    plain, values = [], {}
    for word in words:
        if "=" not in word:
            plain.append(word)
            continue
        key, text = word.split("=", 1)
        if key not in names:
            raise Refusal("syntax", "unknown key '%s'; it takes: %s" % (key[:24], usage or "none"))
        if key in values:
            raise Refusal("syntax", key + " is given twice")
        value = values[key] = text if key == "gait" else number(key, text)
        if key in ("fit", "points") and value not in (0, 1):
            raise Refusal("range", key + " is 0 or 1")
    wanted = usage.count("LEG") + usage.count("JOINT")
    if len(plain) != wanted:
        extra = "unexpected '%s'" % plain[wanted][:24] if len(plain) > wanted else "too few words"
        raise Refusal("syntax", "%s; it takes: %s" % (extra, usage or "nothing"))
    return plain, values


def leg(word: str) -> int:
    for n, name in enumerate(LEGS):
        if word in (str(n), name, name[0] + name[name.index("-") + 1]):
            return n
    code = "range" if word.lstrip("-").isdigit() else "syntax"
    raise Refusal(code, "no leg '%s'; use 0 to 5, right-front or rf" % word[:24])


def changed(target: "list[float]", first: int, keys: str, values: dict) -> "list[float]":
    """A copy of `target`, with the given keys replaced from index `first` on."""
    target = list(target)
    for i, key in enumerate(keys.split()):
        if key in values:
            target[first + i] = values[key]
    return target


def listed(values: "Numbers") -> str:
    """Numbers as replies give them."""
    return ",".join(["%.2f" % value for value in values]).replace("-0.00", "0.00")


def fields(keys: str, values: "Numbers") -> str:
    return " ".join(
        [key + "=" + text for key, text in zip(keys.split(), listed(values).split(","))]
    )
