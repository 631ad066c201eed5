"""What terminals, phones and word processors put in a line. This is loaded when one does."""

from hexapod.native import const

# In the place of a space, a minus and a degree sign.
_SPACES = "\t\u00a0\u2009\u202f\ufeff"
_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014"
_DEGREES = "\u00b0\u00ba"
_BACKSPACE = const(8)
_DELETE = const(127)


def plain(line: bytes) -> bytes:
    kept: list[int] = []
    for byte in line:
        if byte not in (_BACKSPACE, _DELETE):
            kept.append(byte)
        else:  # either takes a whole UTF-8 character
            while kept and kept.pop() & 0xC0 == 0x80:
                pass
    line = bytes(kept)
    for characters, ours in ((_SPACES, b" "), (_DASHES, b"-"), (_DEGREES, b"deg")):
        for character in characters:
            line = line.replace(character.encode(), ours)
    return line
