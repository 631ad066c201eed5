"""How fast to notify a phone.

Notifications wait in a small pool of buffers, and while that is empty the stack rejects the
phone's writes, `stop` among them. Python cannot see the pool until it is empty, so this slows
down sharply each time that happens, and speeds up again only gently.
"""

from hexapod.native import const

_QUICKEST_US = const(6000)  # between notifications: a phone takes a few in each of its intervals
_SLOWEST_US = const(250000)
_BURST = const(3)  # notifications that may go in one tick
_DRAIN = const(6)  # gaps of silence once the pool is empty, to free half of its 12 buffers
_EASING = const(128)  # each notification that is taken shortens the gap by one part in this


class Pacer:
    def __init__(self) -> None:
        self._gap_us = _QUICKEST_US
        self._credit_us = 0
        self._is_flowing = True  # one has been taken since the last refusal

    def tick(self, ms: int) -> None:
        self._credit_us += 1000 * ms
        if self._credit_us > _BURST * self._gap_us:
            self._credit_us = _BURST * self._gap_us

    def ready(self) -> bool:
        return self._credit_us >= self._gap_us

    def taken(self) -> None:
        self._credit_us, self._is_flowing = self._credit_us - self._gap_us, True
        self._gap_us = max(self._gap_us - self._gap_us // _EASING, _QUICKEST_US)

    def refused(self) -> None:
        if self._is_flowing:  # a link that has stopped for a while may be as quick as ever after
            self._gap_us = min(2 * self._gap_us, _SLOWEST_US)
        self._credit_us, self._is_flowing = -_DRAIN * self._gap_us, False
