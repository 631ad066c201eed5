"""The access point, as ports/esp32/network_wlan.c has it. Only a record: there is no radio."""

from .chip import Trap, chip


class WLAN:
    IF_AP = 1
    SEC_OPEN, SEC_WPA2 = 0, 3

    def __init__(self, interface: int) -> None:
        if interface != WLAN.IF_AP:
            raise OSError("the simulator has no network to join")
        if chip().radio.active:
            raise Trap("Wi-Fi and Bluetooth together do not fit in a classic ESP32's RAM")

    def active(self, on: bool) -> None:
        chip().access_point = {"ssid": "ESP_000000", "security": WLAN.SEC_OPEN} if on else None

    def config(self, **settings: object) -> None:
        access_point = chip().access_point
        if access_point is None:
            raise OSError("Wifi Invalid Mode")
        if set(settings) - {"ssid", "key", "security", "channel", "max_clients", "pm"}:
            raise ValueError("unknown config param")
        if settings.get("security") and len(str(settings.get("key", ""))) < 8:
            raise OSError("Wifi Invalid Password")
        access_point.update(settings)

    def ifconfig(self) -> "tuple[str, str, str, str]":
        return "192.168.4.1", "255.255.255.0", "192.168.4.1", "0.0.0.0"
