"""The wiring file: which pin drives what, and whether the chip allows it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple, Self

from hexapod.kinematics import LEGS
from hexapod_tools import paths
from hexapod_tools.errors import FileError
from hexapod_tools.files.chips import CHIPS, EITHER, FOOT_HIGH, FOOT_LOW, FREE, HIGH, LOW, SERVO
from hexapod_tools.files.extras import Extra, read_extra
from hexapod_tools.files.source import SEGMENTS
from hexapod_tools.files.table import (
    BadKey,
    find,
    plain_name,
    read_source,
    validate,
)
from hexapod_tools.files.wiring_tables import AnalogInput, Output, Pca9685, WiringFile

_IMU_FASTEST_BUS = 400_000  # Hz
_FEET = "feet.pins"
_BUTTON = "button.pin"
_RECEIVER_TX = "receiver.tx"
_EXTRAS = "extras."
_SERVOS = ("servos.", _EXTRAS)
# How their keys start. Other pins are inputs.
_OUTPUTS = (*_SERVOS, "i2c.", "uart.tx", _RECEIVER_TX, "power.")
_PCA9685_CHANNELS = 16
_SENSE_KEYS = ("i2c", "i2c.sda", "i2c.scl", _FEET)  # where a lack of pins for the senses shows
_NO_PINS = (
    "Direct wiring leaves no pins for an IMU or foot switches:"
    " move the servos to PCA9685s, as in the wiring esp32-pca9685-senses"
)


class Use(NamedTuple):
    key: str  # where the file says it
    what: str
    output: Output

    @property
    def is_servo(self) -> bool:
        return self.key.startswith(_SERVOS)

    @property
    def place(self) -> str:
        device, channel = self.output
        return f"GPIO {channel}" if self.output.on_chip else f"PCA9685 {device} channel {channel}"


@dataclass(frozen=True)
class Wiring:
    name: str
    file: WiringFile
    outputs: list[Output]  # of the 18 joints
    oscillators: dict[str, int]
    uses: list[Use]  # of every pin and channel
    warnings: list[str]
    notes: tuple[str, ...] = ()  # on strapping pins that are safe as they are used
    extras: tuple[Extra, ...] = ()
    receiver_tx: int = -1  # the pin that a receiver's UART borrows at boot

    @property
    def has_senses(self) -> bool:
        return bool(self.file.imu or self.file.feet)

    @property
    def normally_closed_pins(self) -> list[int]:
        """Those of the switches that open under their foot."""
        feet = self.file.feet
        return [feet.pins[leg] for leg in feet.normally_closed or ()] if feet else []

    def only_walking(self) -> Self:
        """Without the parts that need a world around them, such as senses and Wi-Fi."""
        without = {"imu": None, "feet": None, "wifi": None, "receiver": None}
        without = {**without, "programs": type(self.file.programs)()}
        return replace(self, file=self.file.model_copy(update=without))


def _uses(file: WiringFile) -> list[Use]:
    uses = []
    for leg in LEGS:
        if leg not in file.servos:
            raise BadKey(f"servos.{leg}", "is missing")
        for segment, output in zip(SEGMENTS, file.servos[leg], strict=True):
            uses.append(Use(f"servos.{leg}", f"{leg} {segment}", output))
    with_a_pin = [f"{name}.pin" for name, part in file if hasattr(part, "pin")]
    for key in ("i2c.sda", "i2c.scl", "uart.rx", "uart.tx", *with_a_pin, "receiver.rx"):
        table, field = key.split(".")
        if part := getattr(file, table):
            what = key.removesuffix(".pin").replace(".", " ")
            uses.append(Use(key, what, Output("pwm", getattr(part, field))))
    if file.feet:
        for leg, pin in zip(LEGS, file.feet.pins, strict=True):
            uses.append(Use(_FEET, f"{leg} foot switch", Output("pwm", pin)))
    if file.receiver and file.receiver.tx is not None:
        uses.append(Use(_RECEIVER_TX, "receiver's unused tx", Output("pwm", file.receiver.tx)))
    for name, table in file.extras.items():  # last, so that a clash is laid at their door
        uses.append(Use(f"{_EXTRAS}{name}.output", f"{name} servo", table.output))
    return uses


def _free_outputs(use: Use, file: WiringFile, uses: list[Use]) -> str:
    """The cure for an extra servo that cannot stay where it is."""
    chip, device = CHIPS[file.chip], use.output.device
    if use.output.on_chip:
        risky = [pin for pin, strap in chip.strapping.items() if SERVO in strap.risky]
        unfit = {*chip.input_only, *risky, *chain(*chip.reserved.values())}
        kind, numbers = "GPIOs", sorted(chip.pins - unfit)
    else:
        kind, numbers = "channels", range(_PCA9685_CHANNELS)
    taken = {each.place for each in uses}
    free = [n for n in numbers if use._replace(output=Output(device, n)).place not in taken]
    if free:
        return f"Use one of the free {kind}: {', '.join(map(str, free))}"
    if use.output.on_chip:
        return "No GPIO is free for it, so move servos to a PCA9685"
    return "That PCA9685 is full, so use a GPIO or another PCA9685"


def _pin_to_borrow(file: WiringFile, uses: list[Use]) -> int:
    """MicroPython's UART must have a tx, which it holds high until the receiver's link lets go.

    Best is a pin that rests high anyway, and whose owner starts later.
    """
    pins = {use.key: use.output.channel for use in uses}
    for key in (_RECEIVER_TX, "uart.tx", "i2c.scl"):
        if key in pins:
            return pins[key]
    chip = CHIPS[file.chip]
    taken = {use.output.channel for use in uses if use.output.on_chip}
    free = chip.pins - {*taken, *chip.input_only, *chip.psram.pins, *chain(*chip.reserved.values())}
    if not free:
        cure = "free one, or move servos to a PCA9685"
        raise BadKey("receiver", f"its UART needs one more pin that can be an output; {cure}")
    return max(free)  # GPIO 0 comes last, as the BOOT button would short it


def _check_counts(file: WiringFile, uses: list[Use]) -> None:
    channels = CHIPS[file.chip].channels
    on = {kind: [u for u in uses if u.is_servo and u.output.device == kind] for kind in channels}
    for device, most in channels.items():
        if (count := len(on[device])) <= most:
            continue
        key, cure = "servos", 'move some to a PCA9685 or, on an esp32, to "rmt:GPIO"'
        if (first := on[device][most]).key.startswith(_EXTRAS):
            key, cure = first.key, "move it to a PCA9685"
            other, pin = "rmt" if device == "pwm" else "pwm", first.output.channel
            if len(on[other]) < channels[other]:
                cure += (
                    f', or write "rmt:{pin}"' if other == "rmt" else f", or write {pin}, for PWM"
                )
        problem = f"{count} on {device.upper()}, and the {file.chip} has {most}"
        raise BadKey(key, f"too many outputs: {problem}; {cure}")


def _check_pin(use: Use, file: WiringFile) -> None:
    name, pin, part = file.chip, use.output.channel, getattr(file, use.key.partition(".")[0])
    chip = CHIPS[name]
    if pin not in chip.pins:
        raise BadKey(use.key, f"the {name} has no {use.place}")
    for owner, pins in chip.reserved.items():
        if pin in pins:
            raise BadKey(use.key, f"{use.place} belongs to {owner}")
    if isinstance(part, AnalogInput):
        if pin not in chip.adc:
            raise BadKey(use.key, f"should be on ADC1: GPIO {chip.adc[0]} to {chip.adc[-1]}")
    elif pin in chip.input_only and use.key.startswith(_OUTPUTS):
        raise BadKey(use.key, f"{use.place} is input-only, so it cannot drive the {use.what}")


def _check(file: WiringFile, uses: list[Use], addresses: list[str]) -> None:
    taken: dict[str, Use] = {}
    for use in uses:
        try:
            if (first := taken.setdefault(use.place, use)) is not use:
                raise BadKey(use.key, f"{use.place} is used twice: for {first.what} and {use.what}")
            if use.output.on_chip:
                _check_pin(use, file)
        except BadKey as error:
            if not use.key.startswith(_EXTRAS):
                raise
            raise BadKey(use.key, f"{error}. {_free_outputs(use, file, uses)}") from error
    _check_counts(file, uses)
    if addresses and not file.i2c:
        raise BadKey("i2c", "is missing, and the PCA9685 needs it")
    if file.imu and not file.i2c:
        raise BadKey("i2c", "is missing, and the IMU needs it")
    if file.imu and (address := hex(file.imu.address)) in addresses:
        raise BadKey("imu.address", f"{address} is a PCA9685's too; give one of them another")
    for address in file.pca9685:
        if address not in addresses:
            raise BadKey(f"pca9685.{address}", "no servo is on this address")


def _pull(use: Use, file: WiringFile) -> str:
    if use.is_servo:
        return SERVO
    if use.key == _FEET and file.feet:
        return FOOT_HIGH if file.feet.active == "high" else FOOT_LOW
    if use.key == _BUTTON and file.button:
        return LOW if file.button.active == "high" else FREE
    if use.key == "receiver.rx":
        return EITHER
    if use.key == "power.pin" and file.power and file.power.active == "high":
        return LOW
    return FREE if use.key in ("uart.tx", _RECEIVER_TX) else HIGH


def _sense_risks(file: WiringFile) -> Iterator[tuple[str, str]]:
    """A key and a warning, for each thing that may keep a sensor or a switch from working."""
    if file.imu and file.i2c and file.i2c.freq > _IMU_FASTEST_BUS:
        yield "i2c.freq", f"the IMU is rated for {_IMU_FASTEST_BUS} at most"
    switches = []
    if file.feet:
        feet = zip(LEGS, file.feet.pins, strict=True)
        switches = [(_FEET, f"{leg} foot switch", pin, file.feet.active) for leg, pin in feet]
    if file.button:
        switches.append((_BUTTON, "button", file.button.pin, file.button.active))
    for key, what, pin, active in switches:
        if pin in CHIPS[file.chip].input_only:
            cure = f"fit 10k from it to {'3.3 V' if active == 'low' else 'ground'}"
            yield key, f"GPIO {pin} has no pull resistor for the {what}; {cure}, or use another pin"
        elif pin == 0 and active == "high":
            yield key, f"boards pull GPIO 0 high, so the {what} would never read open"


def _lacks_pins(file: WiringFile, key: str) -> bool:
    """Is a mistake at this key down to senses on a robot whose servos have taken the pins?"""
    direct = all(output.on_chip for leg in file.servos.values() for output in leg)
    return direct and key in _SENSE_KEYS and bool(file.feet if key == _FEET else file.imu)


def read_wiring(name: str | Path) -> Wiring:
    path = find(name, paths.WIRINGS, "board")
    source = read_source(path)
    file = validate(source, WiringFile)
    try:
        uses = _uses(file)
        outputs = [use.output for use in uses[:18]]
        addresses = sorted({use.output.device for use in uses if not use.output.on_chip})
        _check(file, uses, addresses)
        extras = tuple(read_extra(name, table) for name, table in file.extras.items())
        tx = -1
        if file.receiver:
            file.receiver.check_servos(list(file.extras))
            tx = _pin_to_borrow(file, uses)
            if Output("pwm", tx) not in [use.output for use in uses]:
                uses.append(Use(_RECEIVER_TX, "receiver's unused tx", Output("pwm", tx)))
    except BadKey as error:
        why = f". {_NO_PINS}" if _lacks_pins(file, error.key) else ""
        raise FileError(f"{path}: {source.spell(error.key)}: {error}{why}") from error
    warnings = [f"{path.name}: {source.spell(key)}: {risk}" for key, risk in _sense_risks(file)]
    for extra in extras:
        if risk := extra.warning():
            warnings.append(f"{path.name}: {source.spell(f'extras.{extra.name}.limits')}: {risk}")
    notes, psram = [], CHIPS[file.chip].psram
    for use in uses:
        if use.output.on_chip and use.output.channel in psram.pins and psram.warning:
            cure = f"On such a module, move the {use.what} from {use.place}"
            warnings.append(f"{path.name}: {source.spell(use.key)}: {psram.warning}. {cure}")
        if use.output.on_chip and (strap := CHIPS[file.chip].strapping.get(use.output.channel)):
            note = f"{path.name}: {source.spell(use.key)}: {use.place} is a strapping pin"
            if (pull := _pull(use, file)) in strap.risky:
                cure = f"The {use.what} wiring {pull}, so use another pin"
                warnings.append(f"{note}: {strap.note}. {cure}")
            else:
                notes.append(f"{note}: {strap.note}")
    oscillators = {each: file.pca9685.get(each, Pca9685()).oscillator for each in addresses}
    return Wiring(
        plain_name(path), file, outputs, oscillators, uses, warnings, tuple(notes), extras, tx
    )
