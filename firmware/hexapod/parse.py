"""From a line as someone typed it to a command's words and values."""

from hexapod.kinematics import LEGS, Refusal
from hexapod.links import MAX_LINE

# What phones and word processors put in the place of a space, a minus and a degree sign.
_SPACES = "\t\u00a0\u2009\u202f\ufeff"
_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014"
_DEGREES = "\u00b0\u00ba"
_UNITS = ("mm/s", "deg/s", "mm", "deg")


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
        last = words[-1] if words else ""
        unit = "=" in last and (word in _UNITS or word == "s")
        if last and (unit or word[0] == "=" or last[-1] == "="):
            words[-1] += word
        else:
            words.append(word)
    return words


def number(key: str, text: str, low: float, high: float) -> float:
    plain = text
    for unit in ("s",) if key == "t" else _UNITS:
        if plain.endswith(unit):
            plain = plain[: -len(unit)]
            break
    # float() alone would take "nan", "inf", "1_0", and on MicroPython even "." and "e5".
    parts = [part[1:] if part[:1] in "+-" else part for part in plain.split("e", 1)]
    parts[0] = parts[0].replace(".", "", 1)
    for part in parts:
        if not part.isdigit():
            raise Refusal("syntax", "%s=%s is not a number" % (key, text[:24]))
    value = float(plain)
    if not low <= value <= high:
        raise Refusal("range", "%s=%s is outside %g to %g" % (key, text[:24], low, high))
    return value


def _range(key: str) -> "tuple[float, float]":
    if key in ("x", "y", "z", "vx", "vy", "turn"):
        return -10000, 10000
    if key in ("fit", "points"):
        return 0, 1
    if key == "t":
        return 0, 60
    if key == "hz":
        return 0, 25
    return (0, 1000) if key == "lift" else (-360, 360)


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
        value = values[key] = text if key == "gait" else number(key, text, *_range(key))
        if key in ("fit", "points") and value not in (0, 1):
            raise Refusal("range", key + " is 0 or 1")
    wanted = len([name for name in names if name.isupper()])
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


def listed(values: "list[float] | tuple") -> str:
    """Numbers as replies give them."""
    return ",".join(["%.2f" % value for value in values]).replace("-0.00", "0.00")


def fields(keys: str, values: "list[float] | tuple") -> str:
    return " ".join([key + "=" + text for key, text in zip(keys.split(), listed(values).split(","))])
