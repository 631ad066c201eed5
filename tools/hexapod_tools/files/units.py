"""Noticing lengths that were typed in centimetres or inches. Both make a number too small."""

from math import log
from typing import NamedTuple

from hexapod_tools.files.source import Source


class _Unit(NamedTuple):
    name: str
    mm: float


class _Norm(NamedTuple):
    """What a length is like on real robots. Shares are of the longest in [body] and [leg]."""

    usual_share: float
    least_share: float  # just under the least that real proportions give
    plausible_mm: float  # nobody's robot measures this many cm, so it is taken as mm


class _Suspect(NamedTuple):
    key: str
    value: float
    usual_mm: float


_UNITS = (_Unit("centimetres", 10), _Unit("inches", 25.4))
_BODY = {
    "body.front": _Norm(0.5, 0.22, 15),
    "body.side": _Norm(0.8, 0.22, 25),
    "body.middle": _Norm(0.75, 0.22, 20),
}
_LEG = {
    "leg.coxa": _Norm(0.35, 0.09, 10),  # some real coxae are very short
    "leg.femur": _Norm(0.65, 0.22, 25),
    "leg.tibia": _Norm(1, 0.22, 30),
}
_STANCE = {"stance.reach": _Norm(1, 0.22, 30), "stance.height": _Norm(0.7, 0.13, 20)}
_NORMS = _BODY | _LEG | _STANCE

_USUAL_LONGEST = 140  # mm, on a robot with standard servos
_SHORTEST_LEG = 35  # mm of femur + tibia: even 2 g servos need more room than that
_HEAVY, _SHORTEST_HEAVY_LEG = 1, 80  # kg and mm: the same for a robot of real weight
_ODD_LEG = 0.22  # of the other legs' length: one leg's own is never so different


def _suspects(lengths: dict[str, float], mass: float | None) -> list[_Suspect]:
    longest = max(lengths[key] for key in _BODY | _LEG)
    shortest_leg = _SHORTEST_HEAVY_LEG if mass and mass >= _HEAVY else _SHORTEST_LEG
    if max(longest, lengths["leg.femur"] + lengths["leg.tibia"]) < shortest_leg:
        longest = _USUAL_LONGEST  # nothing in the file is in mm, to judge the rest by
        odd = [key for key in _NORMS if 0 < lengths.get(key, 0) < shortest_leg]
    else:
        odd = []
        for table in (_BODY, _LEG, _STANCE):
            small = [key for key in table if 0 < lengths.get(key, 0) < table[key].plausible_mm]
            sure = [key for key in small if lengths[key] < table[key].least_share * longest]
            odd += small if len(sure) > 1 else sure  # two of a table give away the third
    suspects = [_Suspect(key, lengths[key], _NORMS[key].usual_share * longest) for key in odd]
    for key, value in lengths.items():
        if key.startswith("legs."):
            usual = lengths["leg." + key.split(".")[-1]]
            if value < _ODD_LEG * usual:
                suspects.append(_Suspect(key, value, usual))
    return suspects


def unit_warnings(source: Source, lengths: dict[str, float], mass: float | None) -> list[str]:
    """One warning for all the lengths that look too small, if any do. They are by dotted key."""
    if not (suspects := _suspects(lengths, mass)):
        return []
    factor = sum(each.usual_mm for each in suspects) / sum(each.value for each in suspects)
    likely, other = sorted(_UNITS, key=lambda unit: abs(log(unit.mm / factor)))
    named = ", ".join(f"{source.spell(each.key)} = {each.value:g}" for each in suspects)
    cured = ", ".join(f"{each.value * likely.mm:.4g}" for each in suspects)
    return [
        f"{source.path}: {named}: {'these look' if suspects[1:] else 'this looks'} like"
        f" {likely.name}. Lengths are in millimetres, so write {cured}"
        f" (or for {other.name}, multiply by {other.mm:g})"
    ]
