def collect() -> None:
    """The host's heap looks after itself."""


def mem_free() -> int:
    """The host's heap says nothing about a board's."""
    return 0


mem_alloc = mem_free


def threshold(amount: int = -1) -> None:
    """Nor does it need telling when to collect."""


def disable() -> None:
    """Nor when not to."""


enable = disable
