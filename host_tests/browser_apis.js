// Stand-ins for Web Bluetooth, Web Serial and a gamepad. `window.wire` joins them to the simulator.
const bytes = (list) => new Uint8Array(list);
window.written = [];
window.writeDelay = 0;

function pump(link, deliver, lost) {
  let open = true;
  (async () => {
    while (open) {
      const data = await window.wire(link, "read");
      if (data === null && open) return lost();
      for (let i = 0; open && i < data.length; i += 20) deliver(bytes(data.slice(i, i + 20)));
      await new Promise((resolve) => setTimeout(resolve, 15));
    }
  })();
  return () => {
    open = false;
  };
}

const tx = Object.assign(new EventTarget(), { startNotifications: async () => tx });
let busy = false;
const rx = {
  async writeValueWithResponse(data) {
    if (data.length > 20) throw new Error("a packet of more than 20 bytes");
    if (busy) throw new Error("GATT operation already in progress");
    busy = true;
    window.written.push(new TextDecoder().decode(data));
    await new Promise((resolve) => setTimeout(resolve, window.writeDelay));
    await window.wire("phone", "write", [...data]);
    busy = false;
  },
};
const service = { getCharacteristic: async (uuid) => ({ 2: rx, 3: tx })[uuid[7]] };
const device = new EventTarget();
let stopPhone;
device.gatt = {
  async connect() {
    await window.wire("phone", "connect");
    const deliver = (packet) => {
      tx.value = new DataView(packet.buffer);
      tx.dispatchEvent(new Event("characteristicvaluechanged"));
    };
    const lost = () => device.dispatchEvent(new Event("gattserverdisconnected"));
    stopPhone = pump("phone", deliver, lost);
    return { getPrimaryService: async () => service };
  },
  disconnect() {
    stopPhone();
    window.wire("phone", "disconnect");
  },
};

const port = {
  getInfo: () => ({ usbVendorId: 0x10c4 }),
  async open({ baudRate }) {
    if (baudRate !== 115200 || port.readable) throw new Error("cannot open the port");
    let stop;
    port.readable = new ReadableStream({
      start(stream) {
        stop = pump("uart", (packet) => stream.enqueue(packet));
      },
      cancel: () => stop(),
    });
    port.writable = new WritableStream({
      write: (data) => window.wire("uart", "write", [...data]),
    });
  },
  async close() {
    if (port.readable.locked || port.writable.locked) throw new Error("a stream is locked");
    port.readable = null;
  },
};

const define = (name, value) => Object.defineProperty(navigator, name, { value });
define("bluetooth", { requestDevice: async () => device });
define("serial", { requestPort: async () => port, getPorts: async () => [port] });
define("getGamepads", () => [window.pad]);
