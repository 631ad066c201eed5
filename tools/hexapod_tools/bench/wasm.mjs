// Runs Python on the 32-bit MicroPython with ulab. Usage: node wasm.mjs PACKAGE FOLDER < steps.json
// Each step is run on its own, because this port collects garbage only between calls.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [port, folder] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(join(port, "micropython.mjs")));
const url = join(port, "micropython-ulab.wasm");
const python = await loadMicroPython({ url, heapsize: 128 << 20 });

function copy(from, to) {
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), `${to}/${entry.name}`];
    if (entry.isDirectory()) {
      python.FS.mkdir(target);
      copy(source, target);
    } else {
      python.FS.writeFile(target, readFileSync(source));
    }
  }
}

copy(folder, "");
try {
  for (const step of JSON.parse(readFileSync(0, "utf8"))) python.runPython(step);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
