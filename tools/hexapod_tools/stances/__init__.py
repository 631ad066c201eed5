"""Choosing a stance, for `hexapod check`.

ability: what the robot can do in one stance, by the firmware's own reckoning
search:  the stance in which it can do most
advice:  both of those, in words

And for `check --for`:

trial:          one stance's figures, with its top `speeds` and its servos' `torque`
purposes:       how those figures score, for speed and for terrain
purpose_search: the stance that scores best
comparison:     that stance beside the file's, in words
"""

from enum import StrEnum


class Purpose(StrEnum):
    SPEED = "speed"
    TERRAIN = "terrain"
