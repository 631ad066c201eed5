"""What feeling can find out. Each kind is also the end of the event that tells of it."""

from collections import namedtuple

Finding = namedtuple("Finding", ["kind", "leg"])

# About the ground.
NO_FLOOR = "its foot found no floor"
OUT_OF_REACH = "its leg has run out of reach"
NO_FOOTHOLD = "its foot keeps slipping"

# About a switch.
NEVER_CLOSES = "never closes"
NEVER_OPENS = "never opens"
CHATTERS = "chatters"
SWITCH_FAULTS = (NEVER_CLOSES, NEVER_OPENS, CHATTERS)
