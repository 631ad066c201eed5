"""Pairing with a passkey, and the bonds that let a phone back in without it."""

from binascii import hexlify, unhexlify

from hexapod.core import storage
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bluetooth import BLE

_GET_SECRET = const(29)
_SET_SECRET = const(30)
_PASSKEY_ACTION = const(31)
_DISPLAY = const(3)  # the action in which the robot supplies the passkey

# A secret, as bonds.json has it. The key and the value are in hex.
_KIND = const(0)
_KEY = const(1)
_VALUE = const(2)


class Pairing:
    def __init__(self, ble: "BLE", passkey: int) -> None:
        self._ble, self._passkey = ble, passkey
        self._secrets: list = []
        self._changed = False
        try:
            saved = storage.load("bonds.json")
            if saved and saved["passkey"] == passkey:  # a new passkey shuts the old phones out
                self._secrets = saved["secrets"]
        except ValueError:  # the phones will have to pair again
            pass

    def on_event(self, event: int, data: tuple) -> object:
        if event == _GET_SECRET:  # by its key, or else by its place among its type
            kind, index, key = data
            found = [each for each in self._secrets if each[_KIND] == kind]
            if key is not None:
                found, index = [each for each in found if each[_KEY] == hexlify(key).decode()], 0
            return unhexlify(found[index][_VALUE]) if index < len(found) else None
        if event == _SET_SECRET:  # or with no value, delete it
            kind, key, value = data
            name = [kind, hexlify(key).decode()]
            secrets = [each for each in self._secrets if each[:_VALUE] != name]
            if value is not None:
                secrets.append(name + [hexlify(value).decode()])
            elif len(secrets) == len(self._secrets):
                return False
            self._secrets, self._changed = secrets, True
            return True
        if event == _PASSKEY_ACTION:
            connection, action, _ = data
            if action == _DISPLAY:
                self._ble.gap_passkey(connection, _DISPLAY, self._passkey)
        return None

    def save(self) -> None:
        """Called from the loop: the handler's stack is too small for writing a file."""
        if self._changed:
            self._changed = False
            storage.save("bonds.json", {"passkey": self._passkey, "secrets": self._secrets})
