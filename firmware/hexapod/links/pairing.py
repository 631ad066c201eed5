"""Pairing with a passkey, and the bonds that let a phone back in without it."""

from binascii import hexlify, unhexlify

from hexapod import storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bluetooth import BLE


class Pairing:
    def __init__(self, ble: "BLE", passkey: int) -> None:
        self._ble, self._passkey = ble, passkey
        self._secrets: list = []  # [type, key, value], the last two in hex
        self._changed = False
        try:
            saved = storage.load("bonds.json")
            if saved and saved["passkey"] == passkey:  # a new passkey shuts the old phones out
                self._secrets = saved["secrets"]
        except ValueError:  # the phones will have to pair again
            pass

    def on_event(self, event: int, data: tuple) -> object:
        if event == 29:  # get a secret: by its key, or else by its place among its type
            kind, index, key = data
            found = [each for each in self._secrets if each[0] == kind]
            if key is not None:
                found, index = [each for each in found if each[1] == hexlify(key).decode()], 0
            return unhexlify(found[index][2]) if index < len(found) else None
        if event == 30:  # set or delete a secret
            kind, key, value = data
            name = [kind, hexlify(key).decode()]
            secrets = [each for each in self._secrets if each[:2] != name]
            if value is not None:
                secrets.append(name + [hexlify(value).decode()])
            elif len(secrets) == len(self._secrets):
                return False
            self._secrets, self._changed = secrets, True
            return True
        if event == 31 and data[1] == 3:  # show the passkey
            self._ble.gap_passkey(data[0], 3, self._passkey)
        return None

    def save(self) -> None:
        """Called from the loop: the handler's stack is too small for writing a file."""
        if self._changed:
            self._changed = False
            storage.save("bonds.json", {"passkey": self._passkey, "secrets": self._secrets})
