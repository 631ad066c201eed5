"""MicroPython's `bluetooth` module on a Bumble peripheral, and a Bumble phone to talk to it."""

import asyncio
import json

from bumble import att, gatt
from bumble.controller import Controller
from bumble.core import UUID
from bumble.device import Device, Peer
from bumble.hci import Address
from bumble.host import Host
from bumble.keys import KeyStore, MemoryKeyStore, PairingKeys
from bumble.pairing import PairingConfig, PairingDelegate
from bumble.transport.common import AsyncPipeSink

NUS = "6E40000{}-B5A3-F393-E0A9-E50E24DCCA9E"
Io = PairingDelegate.IoCapability


async def make_device(link, address):
    controller = Controller(address, link=link, public_address=address)
    device = Device(address=Address(address), host=Host(controller, AsyncPipeSink(controller)))
    device.keystore = MemoryKeyStore()
    await device.power_on()
    return device


def pair_with(device, delegate, **options):
    address = PairingConfig.AddressType.RANDOM
    config = PairingConfig(delegate=delegate, identity_address_type=address, **options)
    device.pairing_config_factory = lambda _: config


class _FirmwareKeys(KeyStore):
    """Like NimBLE on the board, it stores nothing: it asks the firmware."""

    def __init__(self, ble):
        self._ble = ble

    async def update(self, name, keys):
        value = json.dumps(keys.to_dict()).encode()
        assert self._ble.handler(30, (2, memoryview(name.encode()), memoryview(value)))

    async def get(self, name):
        value = self._ble.handler(29, (2, 0, memoryview(name.encode())))
        return value and PairingKeys.from_dict(json.loads(value))


class Bluetooth:
    """It is both the module and its BLE object."""

    UUID = staticmethod(lambda text: UUID(text).to_bytes())

    def __init__(self, device):
        self.device, self.connection, self.written, self._tasks = device, None, b"", []
        device.keystore = _FirmwareKeys(self)
        device.on("connection", self._connected)

    def BLE(self):
        return self

    def _start(self, work):
        self._tasks.append(asyncio.ensure_future(work))

    def _connected(self, connection):
        self.connection, handle = connection, connection.handle

        async def secured(keys=None):
            keys = keys or await self.device.keystore.get(str(connection.peer_address))
            if keys:
                self.handler(28, (handle, True, keys.ltk.authenticated, True, 16))

        connection.on("disconnection", lambda _: self.handler(2, (handle, 0, bytes(6))))
        connection.on(
            "connection_att_mtu_update", lambda: self.handler(21, (handle, connection.att_mtu))
        )
        connection.on("pairing", lambda keys: self._start(secured(keys)))
        connection.on("connection_encryption_change", lambda: self._start(secured()))
        self.handler(1, (handle, 0, bytes(6)))

    def irq(self, handler):
        self.handler = handler

    def active(self, on):
        self.written = b""

    def config(self, gap_name=None, bond=False, mitm=False, le_secure=False, io=3):
        ble = self

        class Display(PairingDelegate):
            async def generate_passkey(self):
                ble.handler(31, (ble.connection.handle, 3, 0))
                return ble.passkey

        pair_with(self.device, Display(Io(io)), sc=le_secure, mitm=mitm, bonding=bond)

    def gap_passkey(self, connection, action, passkey):
        self.passkey = passkey

    def gap_disconnect(self, connection):
        self._start(self.connection.disconnect())

    def gap_advertise(self, interval_us, adv_data, resp_data):
        self._start(
            self.device.start_advertising(advertising_data=adv_data, scan_response_data=resp_data)
        )

    def gatts_register_services(self, services):
        ((service, entries),) = services

        def write(connection, data):
            self.written = (self.written + data)[: self.capacity]
            self.handler(3, (connection.handle, parts[1].handle))

        parts, needs = [], att.Attribute.Permissions
        for uuid, flags in entries:
            rights = needs.WRITEABLE | (
                needs.WRITE_REQUIRES_AUTHENTICATION if flags & 0x2000 else 0
            )
            value = gatt.CharacteristicValue(read=lambda _: b"", write=write)
            kinds = gatt.Characteristic.Properties(flags & 255)
            parts.append(gatt.Characteristic(UUID.from_bytes(uuid), kinds, rights, value))
        self.device.add_service(gatt.Service(UUID.from_bytes(service), parts))
        return (tuple(part.handle for part in parts),)

    def gatts_set_buffer(self, handle, size, append):
        self.capacity = size

    def gatts_read(self, handle):
        data, self.written = self.written, b""
        return data

    def gatts_notify(self, connection, handle, data):
        cut = data[: self.connection.att_mtu - 3]
        message = att.ATT_Handle_Value_Notification(attribute_handle=handle, attribute_value=cut)
        self.connection.send_l2cap_pdu(att.ATT_CID, bytes(message))


class Phone:
    def __init__(self, device):
        self.device, self.packets = device, []

    async def connect(self, address, mtu):
        self.connection = await self.device.connect(address)
        self.peer = Peer(self.connection)
        self.mtu = await self.peer.request_mtu(mtu) if mtu > 23 else 23
        (service,) = await self.peer.discover_service(UUID(NUS.format(1)))
        await service.discover_characteristics()
        self.rx, tx = (service.get_characteristics_by_uuid(UUID(NUS.format(n)))[0] for n in (2, 3))
        await tx.subscribe(self.packets.append)

    async def pair(self, passkey):
        """Without a passkey it has no keyboard, so the pairing is not authenticated."""

        class Keyboard(PairingDelegate):
            async def get_number(self):
                return passkey

        io = Io.KEYBOARD_INPUT_ONLY if passkey else Io.NO_OUTPUT_NO_INPUT
        pair_with(self.device, Keyboard(io), mitm=bool(passkey))
        await self.connection.pair()

    async def write(self, data, with_response=True):
        for i in range(0, len(data), self.mtu - 3):
            await self.rx.write_value(data[i : i + self.mtu - 3], with_response)

    def lines(self):
        text = b"".join(self.packets).decode()
        self.packets.clear()
        return text.splitlines()
