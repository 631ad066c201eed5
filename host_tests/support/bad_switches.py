"""Mistakes in the wiring of the foot switches, for a rig whose feet are fed by the physics.

    miswire(rig, reverse(1))
    miswire(rig, dead(0), swapped(2, 4))

A fault takes which feet truly press on the ground, and gives what their six pins then say.
"""

import random

_MIRRORED = (3, 2, 1, 0, 5, 4)  # the leg across the body from each


def miswire(rig, *faults):
    """From the next frame on, and in place of any earlier ones. With none, it mends the wiring."""
    sim = rig.sim

    def feel(motion, touching):
        for fault in faults:
            touching = fault(touching)
        type(sim).feel(sim, motion, touching)

    sim.feel = feel


def _one_leg(leg, says):
    return lambda touching: [says(each) if n == leg else each for n, each in enumerate(touching)]


def reverse(leg):
    """Wired normally closed, where the wiring file says normally open; or the other way round."""
    return _one_leg(leg, lambda touches: not touches)


def stuck(leg):
    """It always says that the foot is on the ground."""
    return _one_leg(leg, lambda touches: True)


def dead(leg):
    """It never does, as with a cut wire."""
    return _one_leg(leg, lambda touches: False)


def chattering(leg, seed=0, share=0.3):
    """It is wrong in that share of the frames, at random."""
    chance = random.Random(seed).random
    return _one_leg(leg, lambda touches: touches != (chance() < share))


def swapped(a, b):
    """Each of two legs is on the other's pin."""
    return lambda touching: [touching[{a: b, b: a}.get(leg, leg)] for leg in range(6)]


def mirrored():
    """Left and right are swapped."""
    return lambda touching: [touching[leg] for leg in _MIRRORED]
