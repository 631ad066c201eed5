from binascii import unhexlify
from errno import EINVAL, ENODEV

from .chip import Trap, chip
from .radio import CONNECTION, RX, TX, Radio


def UUID(text: str) -> bytes:
    """Little-endian, as `bytes(uuid)` gives on the board."""
    return bytes(reversed(unhexlify(text.replace("-", ""))))


def _radio() -> Radio:
    if not chip().radio.active:
        raise OSError(ENODEV, "ENODEV")
    return chip().radio


class BLE:
    def irq(self, handler: object) -> None:
        chip().radio.handler = handler

    def active(self, on: bool) -> None:
        chip().radio.active = on
        if chip().radio.event(29, 10, 0, b"irk") is None:
            chip().radio.event(30, 10, b"irk", bytes(range(16)))

    def config(self, **options: object) -> None:
        _radio()
        if set(options) - {"gap_name", "mtu", "bond", "mitm", "le_secure", "io"}:
            raise ValueError("unknown config param")

    def gatts_register_services(self, services: tuple) -> tuple:
        if _radio().advertisement:
            raise Trap("services were registered while advertising")
        ((_, (_, (_, _radio().write_flags))),) = services
        return ((TX, RX),)

    def gatts_set_buffer(self, handle: int, size: int, append: bool = False) -> None:
        _radio().capacity, _radio().append = size, append

    def gatts_read(self, handle: int) -> bytes:
        value = _radio().value
        if _radio().append:
            _radio().value = b""
        return value

    def gatts_notify(self, connection: int, handle: int, data: bytes) -> None:
        _radio().notify(data)

    def gap_advertise(self, interval_us: int, adv_data: bytes, resp_data: bytes = b"") -> None:
        if max(len(adv_data), len(resp_data)) > 31:
            raise OSError(EINVAL, "EINVAL")
        _radio().advertisement = (adv_data, resp_data)

    def gap_disconnect(self, connection: int) -> None:
        _radio().hang_up()

    def gap_passkey(self, connection: int, action: int, passkey: int) -> None:
        radio = _radio()
        good = radio.authenticated = radio.passkey == passkey
        radio.event(28, CONNECTION, good, good, good, 16)
