// A service worker that keeps the driver's page and its files, so that it can be reloaded without a signal.

const PATIENCE_MILLISECONDS = 3000; // On a weak signal a request may neither succeed nor fail.
const FILES = [
  "driver/driver.css",
  "icon.svg",
  "driver/driver.js",
  "driver/form.js",
  "driver/phone.js",
  "driver/route.js",
  "common/dom.js",
  "common/numbers.js",
  "common/reports.js",
];

/** @type {any} The types of a service worker cannot be loaded beside those of a page. */
const worker = self;
/** @type {string} The link, without a slash at its end. It is also the name of the cache. */
const root = worker.registration.scope;

async function keepFiles() {
  const cache = await caches.open(root);
  await cache.addAll([root, ...FILES.map((name) => `${root}/static/${name}`)]);
  await worker.skipWaiting();
}

/**
 * From the server, or else as it was kept.
 * @param {string} url
 */
async function answer(url) {
  const cache = await caches.open(root);
  const kept = await cache.match(url);
  const fresh = fetch(url, { cache: "no-cache" }).then(async (response) => {
    if (response.ok) {
      await cache.put(url, response.clone());
    }
    return response.ok || !kept ? response : kept; // The kept page also says that a link is void, and what still waits.
  });
  if (!kept) {
    return fresh;
  }
  const waited = new Promise((resume) => setTimeout(() => resume(kept), PATIENCE_MILLISECONDS));
  return Promise.race([fresh.catch(() => kept), waited]);
}

worker.addEventListener("install", (/** @type {any} */ event) => event.waitUntil(keepFiles()));
worker.addEventListener("activate", (/** @type {any} */ event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("fetch", (/** @type {any} */ event) => {
  if (event.request.mode === "navigate") {
    event.respondWith(answer(root));
  } else if (event.request.url.startsWith(`${root}/static/`)) {
    event.respondWith(answer(event.request.url));
  }
});
