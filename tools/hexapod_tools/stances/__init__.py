"""Choosing a stance, for `hexapod check`.

ability: what the robot can do in one stance, by the firmware's own reckoning
search:  the stance in which it can do most
advice:  both of those, in words
"""
