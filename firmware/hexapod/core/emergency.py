"""Spotting `stop` and `off` among bytes as they arrive, with no heap and before any parsing."""

from hexapod.native import const, ptr8

# A scan's state. Its lowest bits say what it has heard.
STOP = const(1)
OFF = const(2)
HEARD = const(STOP | OFF)
_ENDED = const(4)  # the line's first word has
_IN_COMMENT = const(8)
_WORD = const(4)  # the rest, from this bit on, is that word: five bits for each letter
SPOILT = const(0xFFFFF << _WORD)  # the line is neither, whatever follows

_STOP_WORD = const(19 << 15 | 20 << 10 | 15 << 5 | 16)  # by the letters' places in the alphabet
_OFF_WORD = const(15 << 10 | 6 << 5 | 6)
_LOWER_CASE = const(32)

_TAB = const(9)
_LF = const(10)
_CR = const(13)
_SPACE = const(32)
_HASH = const(35)
_POINT = const(46)
_A = const(97)
_Z = const(122)


# viper
def scan(state: int, data: object, size: int) -> int:
    """The state after these bytes. Any case, spaces, a full stop and a comment are allowed."""
    text = ptr8(data)
    for i in range(size):
        byte = text[i]
        letter = byte | _LOWER_CASE
        word = state >> _WORD
        if byte == _LF or byte == _CR:
            state = state & HEARD | (
                STOP if word == _STOP_WORD else OFF if word == _OFF_WORD else 0
            )
        elif byte == _HASH or state & _IN_COMMENT:
            state |= _IN_COMMENT
        elif byte == _SPACE or byte == _TAB or (byte == _POINT and word):
            state |= _ENDED if word else 0
        elif letter < _A or letter > _Z or state & _ENDED or word >> 15:
            state |= SPOILT
        else:
            state = state & HEARD | (word << 5 | letter - _A + 1) << _WORD
    return state
