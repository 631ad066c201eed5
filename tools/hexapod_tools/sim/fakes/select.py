from .chip import Trap, chip
from .sys import stdin

POLLIN = 1


class poll:
    def register(self, stream: object, events: int) -> None:
        if stream is not stdin or events != POLLIN:
            raise Trap("only stdin can be polled: stdout always says that it is writable")

    def ipoll(self, timeout: int = -1) -> tuple:
        if timeout:
            raise Trap("a poll that waits can wake 10 ms late")
        return ((stdin, POLLIN),) if chip().usb.received else ()
