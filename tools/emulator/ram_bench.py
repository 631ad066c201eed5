"""`python -m emulator ram`: what a robot leaves the system beside its radio. See docs/memory.md."""

import os
import re
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from rich.table import Table

from emulator import bench, body, chip, flash, receiver_bench, wifi_bench
from emulator.parts import EmulatorError
from emulator.script import CTRL_C, do, expect, phone, send, sleep
from hexapod_tools import paths
from hexapod_tools.board import fit
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.programs import read_programs

_PHONE_KB = 5  # that the Wi-Fi probe takes, so that the ballast can be as much less
_LEAST_SYSTEM = 3 * 1024  # bytes: two packets


class Case(NamedTuple):
    parts: fit.Parts
    radio: fit.Radio
    radio_kb: int
    frozen: bool = False
    packed: bool = True
    native: bool = True
    receiver: bool = False  # it hears CRSF all along


def _script(case: Case) -> str:
    """A first evening: calibrate, drive as the page does, and play."""
    script, wifi = wifi_bench.CONNECTED, case.radio == fit.WIFI
    script = bench.with_senses_on(script) if case.parts == fit.Parts.SENSES else script
    script += receiver_bench.hold(arm=1000) * case.receiver
    script += send("info", "frozen=") + do("cal hold") + send("cal set rf femur trim=2")
    script += send("cal save") + send("off") + do("stand") + send("watch hz=10 points=1")
    script += send("walk vy=80 turn=10 t=9", "ok vx=") + sleep(1000) + send("status", "free=")
    script += phone("reload") * wifi + do("stop", "pose z=10")
    script += send("play wave") + expect("ended=done") + send("play dance") + sleep(1000)
    return script + do("sit") + (phone("ram") if wifi else CTRL_C + expect(">>>"))


def measure(case: Case) -> wifi_bench.Ram | None:
    """None if the robot ran out of RAM."""
    robot, wiring = read_robot("default"), read_wiring(case.parts.value)
    probe, ballast = flash.RAM_PROBE, case.radio_kb
    if case.radio == fit.WIFI:
        wiring = wifi_bench.wifi_wiring(case.parts.value)
        probe, ballast = flash.WIFI_PROBE, case.radio_kb - _PHONE_KB
    wiring.file.bluetooth.enabled = case.radio == fit.BLUETOOTH
    if case.receiver:
        wiring = receiver_bench.with_receiver(wiring)
    programs = read_programs(paths.EXAMPLES)
    content = flash.with_firmware(
        robot, wiring, case.native, probe, programs, ballast, case.frozen, case.packed
    )
    options = {"body": body.describe(robot, wiring)} if wiring.has_senses else {}
    try:
        run = chip.run(content, _script(case), (), ms=35_000, until="err ", **options)
    except EmulatorError as error:
        if "time ran out" not in str(error):  # as it does when a reply never comes
            raise
        return None
    if re.search("MemoryError|evt fault|^err", run.console, re.MULTILINE):
        return None
    return wifi_bench.ram_reports(run)[0]


def fits(case: Case) -> bool:
    ram = measure(case)
    return bool(ram and ram.system >= _LEAST_SYSTEM)


def table() -> Table:
    cases = [Case(parts, radio, kb) for (parts, radio), kb in fit.STOCK_ROOM_KB.items() if kb]
    cases.append(Case(fit.Parts.SENSES, fit.NO_RADIO, 0))
    for parts in (fit.Parts.DIRECT, fit.Parts.SENSES):
        cases += [Case(parts, fit.BLUETOOTH, 55, True), Case(parts, fit.WIFI, 66, True)]
    cases += [
        Case(fit.Parts.DIRECT, fit.BLUETOOTH, 35, receiver=True),
        Case(fit.Parts.PCA9685, fit.BLUETOOTH, 35, receiver=True),
        Case(fit.Parts.SENSES, fit.WIFI, 66, frozen=True, receiver=True),
    ]
    rows = Table(
        "Image", "Wiring", "Radio, KB", "Live heap, KB", "Left to the system, KB", box=None
    )
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for case, ram in zip(cases, pool.map(measure, cases), strict=True):
            figures = [f"{size / 1024:.1f}" for size in ram] if ram else ["MISSED"]
            radio = f"{case.radio.name} {case.radio_kb}"
            wiring = case.parts.value + " and a receiver" * case.receiver
            rows.add_row("frozen" if case.frozen else "stock", wiring, radio, *figures)
    return rows
