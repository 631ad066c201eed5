"""What to say to a line that is nearly right."""

from hexapod.core import parse
from hexapod.kinematics import Refusal
from hexapod.motion.gaits import GAIT_NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

# Words that people try, each followed by what does it. One string, as that takes least RAM.
_MEANT = (
    " forward:walk vy=50, go:walk vy=50, back:walk vy=-50, backward:walk vy=-50,"
    " left:walk turn=20, right:walk turn=-20, turn:walk turn=20, up:stand, down:sit, halt:stop,"
)
_EXAMPLES = {
    "pose": "z=10",
    "walk": "vy=50",
    "watch": "hz=2",
}  # of a key, where not 10 for the first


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


def command(typed: str, names: "Iterable[str]", prefix: str = "") -> str:
    """For a word that is none of `names`."""
    if _meant(typed) and not prefix:
        return "try " + _meant(typed)
    near = sorted([prefix + name for name in names if _is_near(typed, name)])
    return "did you mean %s?" % " or ".join(near) if near else ("try help " + prefix).strip()


def arguments(name: str, words: "list[str]", usage: "Sequence[str]") -> "tuple[list[str], dict]":
    """parse.arguments, with the usage and a line that works added to its complaints."""
    try:
        return parse.arguments(words, usage)
    except Refusal as error:
        if error.why != "usage":
            raise
        keys = [key + "=" for key in usage if key.islower()]
        takes = " ".join([key for key in usage if key.isupper()] + keys) or "nothing"
        example = _example(name, words, usage, keys)
        raise Refusal("syntax", "%s; it takes %s. Try: %s" % (error, takes, example))


def _example(name: str, words: "list[str]", usage: "Sequence[str]", keys: "list[str]") -> str:
    places = [
        {"LEG": "rf", "JOINT": "femur", "ON|OFF": "on"}[key] for key in usage if key.isupper()
    ]
    rest = words[len(places) :]
    if name == "walk" and rest and _meant(rest[0]).startswith(name):
        return _meant(rest[0])
    if name == "walk" and rest and rest[0] in GAIT_NAMES:
        return "walk vy=50 gait=" + rest[0]
    if rest and len(rest) <= len(keys) and all([parse.is_number(word) for word in rest]):
        given = [key + word for key, word in zip(keys, rest)]  # as in "pose 10 0 0"
        return " ".join([name] + words[: len(places)] + given)
    return " ".join([name] + places + [_EXAMPLES.get(name, key + "10") for key in keys[:1]])
