"""The firmware's Bluetooth calls on Bumble, a real host stack, driven from a Bumble central."""

import asyncio
import contextlib
import json
import shutil

import pytest
from bumble.att import ATT_Error
from bumble.core import AdvertisingData, ProtocolError
from bumble.keys import PairingKeys
from bumble.link import LocalLink

from bumble_ble import NUS, Bluetooth, Phone, make_device
from rig import ROOT, wiring_text

LONG = b"solve x=1.25 y=-2.5 z=3.75 roll=1.5 pitch=-2.25 yaw=3.5 hip=4 leg=5\n"
LOCKED = wiring_text().replace("# passkey = 123456", "passkey = 246810")


class Air:
    """A rig whose radio is Bumble's."""

    def __init__(self, rig):
        self.rig, self._link, self._count = rig, LocalLink(), 0

    async def _device(self):
        self._count += 1
        return await make_device(self._link, f"F0:F1:F2:F3:F4:F{self._count}")

    async def boot(self):
        self.board = await self._device()
        self.rig.sim.runtime.platform["bluetooth"] = Bluetooth(self.board)
        self.rig.sim.reset()
        await self.run(0.2)

    async def run(self, seconds):
        for _ in range(round(seconds * 50)):
            self.rig.sim.step()
            for _ in range(20):
                await asyncio.sleep(0)

    async def phone(self, mtu, phone=None):
        phone = phone or Phone(await self._device())
        await phone.connect(self.board.random_address, mtu)
        await self.run(0.1)
        return phone

    async def ask(self, phone, line, seconds=1, with_response=True):
        await phone.write(line, with_response)
        await self.run(seconds)
        return phone.lines()


def play(scene, rig):
    async def main():
        await (air := Air(rig)).boot()
        await scene(air)

    asyncio.run(asyncio.wait_for(main(), 120))


@pytest.mark.parametrize("mtu", [23, 247])
def test_an_open_robot(rig, mtu):
    expected = rig.raw(LONG)

    async def scene(air):
        scanner, found = await air._device(), asyncio.Queue()
        scanner.on("advertisement", found.put_nowait)
        await scanner.start_scanning(active=False)
        services = (await found.get()).data.get(
            AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS
        )
        assert str(services[0]) == NUS.format(1)
        await scanner.stop_scanning()

        phone = await air.phone(mtu)
        assert not air.board.is_advertising
        await phone.write(LONG)
        await air.run(1)
        assert max(map(len, phone.packets)) == mtu - 3
        assert phone.lines() == expected
        assert (await air.ask(phone, b"stand\nwalk vy=50 t=60\n", 4))[1].startswith(
            "ok vx=0.00 vy=50"
        )
        await phone.connection.disconnect()
        await air.run(0.2)
        await air.phone(mtu, phone)
        assert (await air.ask(phone, b"status"))[0].startswith("ok state=standing")

    play(scene, rig)


@pytest.mark.parametrize("mtu", [23, 247])
def test_a_robot_with_a_passkey(make_rig, mtu):
    rig = make_rig(board=LOCKED)

    async def scene(air):
        for guess in (None, 111111):
            stranger = await air.phone(mtu)
            with pytest.raises(ATT_Error, match="INSUFFICIENT_AUTH"):
                await stranger.write(b"stand\n")
            with pytest.raises(ProtocolError) if guess else contextlib.nullcontext():
                await stranger.pair(guess)
            assert await air.ask(stranger, b"stand\n", with_response=False) == []
            assert rig.limp()
            await stranger.connection.disconnect()
            await air.run(0.1)

        owner = await air.phone(mtu)
        await owner.pair(246810)
        await air.run(0.4)
        assert await air.ask(owner, b"stop\n") == ["ok"]
        await owner.connection.disconnect()

        # After a restart the bond lets it in with no passkey.
        address = air.board.random_address
        await air.run(0.1)
        await air.board.stop_advertising()
        air._link, air._count = LocalLink(), 0
        await air.boot()
        assert air.board.random_address == address
        again = await make_device(air._link, str(owner.device.random_address))
        again.keystore = owner.device.keystore
        owner = await air.phone(mtu, Phone(again))
        await owner.connection.encrypt()
        await air.run(0.1)
        assert await air.ask(owner, b"stand\n") == ["ok"] and not rig.limp()

    play(scene, rig)


def test_the_phone_in_a_bonds_file_of_format_1_is_let_back_in(make_rig, tmp_path):
    """bonds-phone.json is what that phone kept of the same pairing."""
    shutil.copy(ROOT / "host_tests/formats/1/bonds.json", tmp_path)
    kept = json.loads((ROOT / "host_tests/formats/1/bonds-phone.json").read_text())
    rig = make_rig(board=LOCKED, folder=tmp_path)

    async def scene(air):
        device = await make_device(air._link, kept["address"])
        for robot, keys in kept["keys"].items():
            await device.keystore.update(robot, PairingKeys.from_dict(keys))
        owner = await air.phone(23, Phone(device))
        await owner.connection.encrypt()
        await air.run(0.4)
        assert await air.ask(owner, b"stand\n") == ["ok"] and not rig.limp()

    play(scene, rig)
