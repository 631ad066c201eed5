// The three ways to a robot. Each function lets the user choose a device, and returns
// { name, open }. open(onText, onClose) connects, again if need be, and gives { write, close }.
const uuid = (n) => `6e40000${n}-b5a3-f393-e0a9-e50e24dcca9e`;
const encode = (text) => new TextEncoder().encode(text);
const decode = (bytes) => new TextDecoder().decode(bytes);

export async function bluetooth() {
  const device = await navigator.bluetooth.requestDevice({ filters: [{ services: [uuid(1)] }] });
  async function open(onText, onClose) {
    const server = await device.gatt.connect();
    const service = await server.getPrimaryService(uuid(1));
    const toRobot = await service.getCharacteristic(uuid(2));
    const fromRobot = await service.getCharacteristic(uuid(3));
    await fromRobot.startNotifications();
    const listening = new AbortController();
    const { signal } = listening;
    const heard = (event) => onText(decode(event.target.value));
    fromRobot.addEventListener("characteristicvaluechanged", heard, { signal });
    device.addEventListener("gattserverdisconnected", () => onClose(), { signal });
    return {
      async write(text) {
        const bytes = encode(text);
        // A page cannot learn the MTU, and 20 bytes always fit.
        for (let i = 0; i < bytes.length; i += 20) {
          await toRobot.writeValueWithResponse(bytes.slice(i, i + 20));
        }
      },
      close() {
        listening.abort();
        device.gatt.disconnect();
      },
    };
  }
  return { name: "Bluetooth", open };
}

export async function serial() {
  let port = await navigator.serial.requestPort();
  const model = JSON.stringify(port.getInfo());
  async function open(onText, onClose) {
    // A board that was unplugged comes back as a new port.
    const ports = await navigator.serial.getPorts();
    if (!ports.includes(port))
      port = ports.find((p) => JSON.stringify(p.getInfo()) === model) ?? port;
    await port.open({ baudRate: 115200 });
    const reader = port.readable.getReader();
    const writer = port.writable.getWriter();
    async function listen() {
      for (let part = await reader.read(); !part.done; part = await reader.read()) {
        onText(decode(part.value));
      }
    }
    const ended = () => onClose();
    listen().then(ended, ended);
    return {
      write: (text) => writer.write(encode(text)),
      async close() {
        await Promise.allSettled([reader.cancel(), writer.close()]);
        reader.releaseLock();
        writer.releaseLock();
        await port.close();
      },
    };
  }
  return { name: "USB", open };
}

const REPLACED = 4000;

export function simulator() {
  const open = (onText, onClose) =>
    new Promise((resolve, reject) => {
      const socket = new WebSocket(`ws://${location.host}/ws`);
      socket.onmessage = (event) => onText(event.data);
      socket.onerror = () => reject(new Error("the simulator is not running"));
      socket.onopen = () => {
        socket.onclose = ({ code }) => onClose(code === REPLACED && "Another tab has taken over.");
        resolve({ write: (text) => socket.send(text), close: () => socket.close() });
      };
    });
  return { name: "Simulator", open };
}
