"""In place of MicroPython's `bluetooth`. It takes the radio's RAM, and no phone ever connects."""

import ballast


def UUID(name: str) -> bytes:
    return bytes(16)


class BLE:
    def irq(self, *_: object, **__: object) -> None:
        pass

    config = gatts_set_buffer = gap_advertise = irq

    def active(self, on: bool) -> None:
        if on:
            ballast.take(False)

    def gatts_register_services(self, _: tuple) -> tuple:
        return ((1, 2),)
