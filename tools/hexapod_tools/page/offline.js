// The service worker. The network goes first, so that an update shows at the next visit.
const CACHE = "hexapod";
const FILES = [
  "./",
  "calibrate-imu.js",
  "calibrate.css",
  "calibrate.js",
  "console.js",
  "controls.css",
  "drive.js",
  "ground.js",
  "icon.svg",
  "input.js",
  "joint-picture.js",
  "joint-table.js",
  "joints.js",
  "layout.css",
  "limp.js",
  "main.js",
  "manifest.webmanifest",
  "play.css",
  "play.js",
  "pose.js",
  "robot.js",
  "sense-notices.js",
  "senses.css",
  "senses.js",
  "slider.js",
  "stick.js",
  "style.css",
  "transports.js",
  "ui.js",
  "unsaved.js",
  "view.js",
];

self.addEventListener("install", (event) => {
  self.skipWaiting();
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(FILES)));
});

async function load(request) {
  const cache = await caches.open(CACHE);
  try {
    const options = { cache: "no-cache", signal: AbortSignal.timeout(3000) };
    const response = await fetch(request.url, options);
    if (response.ok) await cache.put(request, response.clone());
    return response;
  } catch {
    const saved = request.mode === "navigate" ? "./" : request;
    return (await cache.match(saved)) ?? Response.error();
  }
}

self.addEventListener("fetch", (event) => event.respondWith(load(event.request)));
