"""The client's Bluetooth, against a stand-in for bleak that fails in bleak's own ways."""

import asyncio
import threading
from types import SimpleNamespace

import bleak
import pytest
from bleak.exc import BleakDBusError, BleakError, BleakGATTProtocolError

from hexapod_tools.client import Client, LinkError, transports

NO_BUFFERS, NOT_PAIRED = BleakGATTProtocolError(0x11), BleakGATTProtocolError(0x05)
LONG = "fk left-middle alpha=0 beta=90 gamma=0 # three packets"


class Stack:
    """Both BleakScanner and BleakClient. A write that it rejects does not reach the robot."""

    def __init__(self, sim):
        self._phone, self._lock = sim.phone, threading.Lock()
        self._simulator_s_thread = threading.current_thread()
        self.connected = False
        self.errors = {}  # by the name of the method that raises it
        self.outcomes = []  # of the next writes: an error, or None
        self.arrived = b""

    def _maybe_fail(self, name):
        if name in self.errors:
            raise self.errors[name]

    async def find_device_by_filter(self, wanted, timeout):
        self._maybe_fail("find")
        return SimpleNamespace(address="AA:BB")

    async def connect(self):
        self._maybe_fail("connect")
        self._phone.connect()
        self.connected = True

    async def start_notify(self, uuid, callback):
        self._maybe_fail("start_notify")
        self._callback = callback

    async def write_gatt_char(self, uuid, data, response):
        assert response and len(data) <= 20
        await asyncio.sleep(0)
        if not self.connected:
            raise BleakError("Not connected")
        if self.outcomes and (error := self.outcomes.pop(0)):
            raise error
        self.arrived += data
        with self._lock:
            self._phone.write(data)

    async def disconnect(self):
        self._phone.disconnect()
        self.connected = False

    @property
    def is_connected(self):  # asked whenever the client is idle, so time passes here
        with self._lock:
            ours = threading.current_thread() is self._simulator_s_thread
            if ours and (data := self._phone.read()):
                self._callback(None, data)
        return self.connected


@pytest.fixture
def stack(rig, monkeypatch):
    stack = Stack(rig.sim)
    monkeypatch.setattr(bleak, "BleakScanner", stack)
    monkeypatch.setattr(bleak, "BleakClient", lambda device: stack)
    monkeypatch.setattr(transports.Bluetooth, "now", staticmethod(rig.sim.phone.now))
    monkeypatch.setattr(transports, "_BUSY_PAUSE", 0)
    return stack


@pytest.mark.parametrize(
    "busy",
    [
        NO_BUFFERS,
        BleakError("Could not write value: Protocol Error 0x11: Insufficient Resource"),  # bleak 1
        BleakDBusError("org.bluez.Error.Failed", ["Operation failed with ATT error: 0x11"]),
        BleakGATTProtocolError(0xFE),  # Procedure Already in Progress
    ],
)
def test_a_rejected_packet_is_sent_again_once_and_in_order(stack, busy):
    with Client.bluetooth() as robot:
        stack.arrived, stack.outcomes = b"", [busy, None, busy, busy, None, None, *[busy] * 20]
        assert robot.send(LONG)["p3"] == [-330, 0, 130]
        robot.send("stop")
        assert stack.arrived == f"{LONG}\nstop\n".encode()


@pytest.mark.parametrize(
    "failures, why",
    [
        ([NO_BUFFERS] * 1000, "failed: GATT Protocol Error: Insufficient Resource$"),
        ([TimeoutError()], "failed: it timed out$"),  # it may have arrived, so it is not repeated
    ],
)
def test_a_line_that_cannot_be_finished_ends_the_link_and_so_the_walk(
    stack, standing, failures, why
):
    with Client.bluetooth() as robot:
        robot.send("walk vy=50 t=60")
        stack.outcomes = [None, *failures]
        with pytest.raises(LinkError, match=why):
            robot.send(LONG)
        standing.sleep(0.2)
        assert "evt walk ended=link" in standing.lines


@pytest.mark.parametrize("refusal", [NOT_PAIRED, BleakError("Could not write: Access Denied")])
def test_the_greeting_goes_on_while_the_user_pairs(stack, refusal):
    stack.outcomes = [refusal] * 2
    with Client.bluetooth() as robot:
        assert robot.send("status")["state"] == "off"


def test_a_user_who_never_pairs_is_told_to(stack, monkeypatch):
    monkeypatch.setattr("hexapod_tools.client._BLUETOOTH_TRIES", 2)
    stack.outcomes = [NOT_PAIRED] * 2
    with pytest.raises(LinkError, match="Insufficient Authentication. If it has a passkey, pair"):
        Client.bluetooth()
    assert not stack.connected


@pytest.mark.parametrize("step", ["find", "connect", "start_notify"])
def test_a_time_out_has_a_reason_and_leaves_nothing_connected(stack, step):
    stack.errors[step] = TimeoutError()
    with pytest.raises(LinkError, match="failed: it timed out"):
        Client.bluetooth()
    assert not stack.connected
