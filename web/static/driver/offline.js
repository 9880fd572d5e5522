// A service worker that keeps the driver's page and its files, so that it can be reloaded without a signal.

const FILES = [
  "common/dom.js",
  "common/numbers.js",
  "common/reports.js",
  "driver/cards.js",
  "driver/driver.css",
  "driver/driver.js",
  "driver/form.js",
  "driver/news.js",
  "driver/phone.js",
  "driver/route.js",
  "driver/storage.js",
  "icon.svg",
];

/**
 * The types of a service worker cannot be loaded beside those of a page, so these are the parts that it uses.
 * @typedef {object} WorkerEvent
 * @property {Request} request
 * @property {(work: Promise<unknown>) => void} waitUntil
 * @property {(response: Promise<Response>) => void} respondWith
 *
 * @typedef {object} WorkerScope
 * @property {ServiceWorkerRegistration} registration
 * @property {{claim: () => Promise<void>}} clients
 * @property {() => Promise<void>} skipWaiting
 * @property {(type: string, listener: (event: WorkerEvent) => void) => void} addEventListener
 */

const worker = /** @type {WorkerScope} */ (/** @type {unknown} */ (self));
/** The link, without a slash at its end. It is also the name of the cache. */
const root = worker.registration.scope;

async function keepFiles() {
  const cache = await caches.open(root);
  await cache.addAll([root, ...FILES.map((name) => `${root}/static/${name}`)]);
  await worker.skipWaiting();
}

/**
 * As it was kept, since on a weak signal a request may neither succeed nor fail. The next load gets the server's.
 * The kept page also says that a link is void, and what still waits.
 * @param {string} url
 */
async function answer(url) {
  const cache = await caches.open(root);
  const kept = await cache.match(url);
  const fresh = fetch(url, { cache: "no-cache" }).then(async (response) => {
    if (response.ok) {
      await cache.put(url, response.clone());
    }
    return response;
  });
  fresh.catch(() => {}); // There may be no signal.
  return kept || fresh;
}

worker.addEventListener("install", (event) => event.waitUntil(keepFiles()));
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("fetch", (event) => {
  if (event.request.mode === "navigate") {
    event.respondWith(answer(root));
  } else if (event.request.url.startsWith(`${root}/static/`)) {
    event.respondWith(answer(event.request.url));
  }
});
