// What the phone keeps for each link.

/** @import { Kept } from "./types.js" */

const PREFIX = "fuzzyvrp:";
const KEPT_MILLISECONDS = 3 * 24 * 3600 * 1000;

/**
 * @param {string} root The path of a link.
 * @returns {Kept | null}
 */
export function keptFor(root) {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + root) || "null");
  } catch {
    return null;
  }
}

/**
 * Tells whether the browser has kept it.
 * @param {string} root
 * @param {Kept} kept
 */
export function keep(root, kept) {
  try {
    localStorage.setItem(PREFIX + root, JSON.stringify({ ...kept, saved: Date.now() }));
    return true;
  } catch {
    return false;
  }
}

/**
 * Each day has new links, so the routes and files of old ones go, unless entries wait there.
 * @param {string} own The path of the link that is open.
 */
export function forgetOldLinks(own) {
  for (const root of storedRoots().filter((other) => other !== own)) {
    const kept = keptFor(root);
    if (!kept || (!kept.waiting.length && Date.now() - kept.saved > KEPT_MILLISECONDS)) {
      localStorage.removeItem(PREFIX + root);
      forgetFiles(location.origin + root).catch(() => {}); // Over plain HTTP there are none.
    }
  }
}

function storedRoots() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(`${PREFIX}/drive/`));
    return keys.map((key) => key.slice(PREFIX.length));
  } catch {
    return [];
  }
}

/** @param {string} link */
async function forgetFiles(link) {
  await caches.delete(link);
  const registration = await navigator.serviceWorker.getRegistration(link);
  if (registration) {
    await registration.unregister();
  }
}
