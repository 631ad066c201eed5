"""What to say to a line that is nearly right."""

from hexapod.core import parse
from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.table import Command

# Words that people try, each followed by what does it. One string, as that takes least RAM.
_MEANT = (
    " forward:walk vy=50, go:walk vy=50, back:walk vy=-50, backward:walk vy=-50,"
    " left:walk turn=20, right:walk turn=-20, turn:walk turn=20, up:stand, down:sit, halt:stop,"
)
# What an example gives a key, where that is not 10.
_EXAMPLES = {"LEG": "rf", "JOINT": "femur", "ON|OFF": "on"}
_FIRST_KEYS = {"pose": "z=10", "walk": "vy=50", "watch": "hz=2"}


def _meant(word: str) -> str:
    _, _, rest = _MEANT.partition(" %s:" % word.rstrip("s"))
    return rest.partition(",")[0]


def _is_near(typed: str, name: str) -> bool:
    """Two letters are swapped; or one is missing, extra or wrong; or the end is left off."""
    if len(typed) > 2 and name.startswith(typed):
        return True
    if abs(len(typed) - len(name)) > 1:  # this spares most names the slow sorting
        return False
    if len(typed) == len(name) and sorted(typed.encode()) == sorted(name.encode()):
        return True
    same = 0
    while typed[same : same + 1] == name[same : same + 1]:
        same += 1
    typed, name = typed[same:], name[same:]
    return same + len(name) > 2 and (typed[1:] in (name, name[1:]) or typed == name[1:])


def nearest(typed: str, names: "list[str]") -> str:
    """For a command that is none of `names`. A name may have two words, as "cal hold" has."""
    if _meant(typed):
        return "try " + _meant(typed)
    group, _, last = typed.rpartition(" ")
    pairs = [(name, name.rpartition(" ")) for name in names]
    near = sorted([name for name, (its, _, word) in pairs if its == group and _is_near(last, word)])
    return "did you mean %s?" % " or ".join(near) if near else ("try help " + group).strip()


def usage(name: str, command: "Command", words: "list[str]") -> str:
    """What a command takes, and a line like `words` that works."""
    places = [key for key in command.keys if key.isupper()]
    keys = [key + "=" for key in command.keys if key.islower()]
    takes = " ".join(places + keys) or "nothing"
    given, rest = words[: len(places)], words[len(places) :]
    example = [_EXAMPLES.get(key, key) for key in places]
    example += [_FIRST_KEYS.get(name, key + "10") for key in keys[:1]]
    if rest and _meant(rest[0]).startswith(name + " "):
        example = _meant(rest[0]).split()[1:]
    elif rest and len(rest) <= len(keys) and all([parse.is_number(word) for word in rest]):
        example = given + [key + word for key, word in zip(keys, rest)]  # as in "pose 10 0 0"
    elif rest:
        example += _keys_that_take(rest[0], command)  # as in "walk wave"
    return "it takes %s. Try: %s" % (takes, " ".join([name] + example))


def _keys_that_take(word: str, command: "Command") -> "list[str]":
    for key, kind in zip(command.keys, command.kinds):
        try:
            if key.islower() and callable(kind) and kind(key, word) == word:
                return [key + "=" + word]
        except Refusal:
            pass
    return []
