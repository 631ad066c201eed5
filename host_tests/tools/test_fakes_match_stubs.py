"""The fakes have the names, constants and signatures of the ESP32's stubs, but for those listed."""

import ast
import inspect
import sys
from pathlib import Path

import pytest

from hexapod_tools.sim import fakes

STUBS = Path(sys.prefix, "stubs")
CHECKED = ["machine", "neopixel", "time", "micropython", "gc", "esp32"]
NOT_CHECKED = {
    "The radios and the USB port are the firmware's, so these have only what it uses": (
        "bluetooth network socket select"
    ),
    "Their fakes are of the board's files and imports, not of its pins": "os sys",
}
LEFT_OUT = {
    "Sleep would stop the servos' pulses and the loop": """
        machine.lightsleep machine.deepsleep machine.sleep machine.wake_pins machine.wake_reason
        machine.EXT0_WAKE machine.EXT1_WAKE machine.PIN_WAKE machine.TOUCHPAD_WAKE machine.ULP_WAKE
        machine.TIMER_WAKE machine.DEEPSLEEP machine.SLEEP machine.Pin.WAKE_LOW
        machine.Pin.WAKE_HIGH esp32.wake_on_ulp esp32.wake_on_ext0 esp32.wake_on_ext1
        esp32.wake_on_touch esp32.wake_on_gpio esp32.WAKEUP_ALL_LOW esp32.WAKEUP_ANY_HIGH
    """,
    "No such part is wired, so it could give only made-up readings": """
        machine.Counter machine.Encoder machine.I2S machine.SDCard machine.TouchPad
        machine.dht_readinto machine.ADCBlock machine.ADC.block esp32.PCNT
    """,
    "There is no processor, memory or flash to look into": """
        machine.mem8 machine.mem16 machine.mem32 machine.mem_backup machine.soft_reset
        time.ticks_cpu esp32.ULP esp32.Partition esp32.NVS gc.isenabled micropython.opt_level
        micropython.mem_info micropython.qstr_info micropython.stack_use micropython.heap_lock
        micropython.heap_unlock micropython.viper micropython.asm_xtensa
    """,
    "Wires carry whole bytes and transfers, not single bits": """
        machine.bitstream machine.UART.sendbreak machine.SoftI2C.start machine.SoftI2C.stop
        machine.SoftI2C.readinto machine.SoftI2C.write
    """,
    "A UART's bytes arrive once in 20 ms, so its interrupts would be badly timed": """
        machine.UART.irq machine.UART.IRQ_RX machine.UART.IRQ_RXIDLE machine.UART.IRQ_BREAK
    """,
    "The RMT has only what drives a servo": """
        esp32.RMT.loop_count esp32.RMT.source_freq esp32.RMT.bitstream_channel esp32.RMT.active
        esp32.RMT.deinit esp32.RMT.bitstream_rmt esp32.RMT.clock_div esp32.RMT.PULSE_MAX
        esp32.RMT(resolution_hz) esp32.RMT(idle_level) esp32.RMT(tx_carrier) esp32.RMT(num_symbols)
        esp32.RMT() esp32.RMT.wait_done(timeout)
    """,
    "A robot seldom needs it": """
        machine.RTC.init machine.RTC.datetime machine.Pin.board machine.SoftI2C.init
        machine.ADC(sample_ns) machine.ADC.init(sample_ns) micropython.RingIO
        machine.ADC.deinit machine.const
    """,
    "The stubs have it from another chip, or MicroPython 1.27 lacks it on a classic ESP32": """
        machine.ATTN_0DB machine.IDLE machine.WLAN_WAKE machine.RTC_WAKE
        machine.ADCWiPy machine.RTC.alarm machine.RTC.ALARM0 machine.RTC(datetime)
        machine.RTC(id) machine.RTC()
        machine.Pin.mode machine.Pin.pull machine.Pin.drive machine.Pin.ALT machine.Pin.ANALOG
        machine.Pin.ALT_OPEN_DRAIN machine.Pin.IRQ_LOW_LEVEL machine.Pin.IRQ_HIGH_LEVEL
        machine.Pin.PULL_HOLD machine.Pin(alt) machine.Pin.init(alt) machine.Pin.irq(priority)
        machine.Pin.irq(hard) machine.Signal(alt) machine.I2C.start machine.I2C.stop
        machine.I2C.readinto machine.I2C.write machine.I2C.init machine.I2C.deinit
        machine.SoftI2C.deinit machine.ADC.VREF machine.ADC.CORE_VREF
        machine.ADC.CORE_VBAT machine.ADC.CORE_TEMP machine.ADC.WIDTH_13BIT machine.UART()
        machine.UART(pins) machine.UART.init(pins) machine.UART.IRQ_TXIDLE machine.UART.IDLE
        machine.SPI(pins) machine.SPI.init(pins) machine.SPI.CONTROLLER micropython.asm_thumb
    """,
}
# A constructor passes its other arguments on to this.
PASSES_ON = {"Signal": fakes.machine.Pin.__init__}


def refuses(function, count, keyword=None):
    try:
        inspect.signature(function).bind_partial(*[0] * count, **{keyword: 0} if keyword else {})
    except TypeError:
        return True
    return False


def gaps_in_call(name, stub, function, then=None):
    """`name()` if it needs more arguments than the stub, and `name(a)` for each that it lacks."""
    function = (lambda self: None) if function is object.__init__ else function
    arguments, signature = stub.args, inspect.signature(function)
    positional = [each.arg for each in arguments.posonlyargs + arguments.args]
    if arguments.vararg:  # the stub does not know
        return
    needed = [
        each.arg for each, usual in zip(arguments.kwonlyargs, arguments.kw_defaults) if not usual
    ]
    try:
        signature.bind(
            *positional[: len(positional) - len(arguments.defaults)], **dict.fromkeys(needed)
        )
    except TypeError:
        yield f"{name}()"
    # The stubs name some required arguments that the chip takes only by position.
    optional = arguments.args[max(0, len(arguments.args) - len(arguments.defaults)) :]
    for keyword in [each.arg for each in optional + arguments.kwonlyargs]:
        taker = function if keyword in signature.parameters or not then else then
        if refuses(taker, 0, keyword):
            yield f"{name}({keyword})"
    for count, each in enumerate(positional, 1):
        if refuses(function, count):
            yield f"{name}({each})"


def gaps(prefix, body, fake):
    for node in body:
        if not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.AnnAssign):
            continue
        own = node.target.id if isinstance(node, ast.AnnAssign) else node.name
        name = prefix if own == "__init__" else f"{prefix}.{own}"
        is_for_typing = "TypeAlias" in ast.unparse(getattr(node, "annotation", ast.Pass()))
        is_field = inspect.isclass(fake) and isinstance(node, ast.AnnAssign) and own.islower()
        if (own[0] == "_" and not own.endswith("__")) or is_for_typing or is_field:
            continue
        if not hasattr(fake, own):
            yield name
        elif isinstance(node, ast.ClassDef):
            yield from gaps(name, node.body, getattr(fake, own))
        elif isinstance(node, ast.FunctionDef):
            then = own == "__init__" and PASSES_ON.get(fake.__name__, getattr(fake, "init", None))
            yield from gaps_in_call(name, node, getattr(fake, own), then)
        elif isinstance(node.value, ast.Constant) and node.value.value is not ...:
            assert getattr(fake, own) == node.value.value, name


def stub_of(module):
    if not STUBS.is_dir():
        pytest.skip("the ESP32's stubs are not installed; make test does that")
    return ast.parse((STUBS / f"{module}.pyi").read_text("utf-8")).body


def test_every_fake_module_is_checked_or_listed():
    assert sorted(fakes.MODULES) == sorted(CHECKED + " ".join(NOT_CHECKED.values()).split())


def test_exactly_what_is_listed_is_left_out():
    found = {gap for name in CHECKED for gap in gaps(name, stub_of(name), fakes.MODULES[name])}
    assert found == set(" ".join(LEFT_OUT.values()).split())


@pytest.mark.parametrize("module", CHECKED)
def test_no_fake_class_has_a_method_that_the_chip_lacks(module):
    extra = set()
    for node in stub_of(module):
        if isinstance(node, ast.ClassDef) and (
            fake := getattr(fakes.MODULES[module], node.name, 0)
        ):
            known = {
                getattr(each, "name", None) or ast.unparse(each).split(":")[0] for each in node.body
            }
            extra |= {
                f"{node.name}.{name}" for name in dir(fake) if name[0] != "_" and name not in known
            }
    assert extra <= {"RMT.width"}  # by which the chip finds its pulse
