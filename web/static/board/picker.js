// A dialogue in which the user picks a place. The map moves under a fixed pin, so that finger, mouse and keys all serve.

import { showDialog } from "../common/dialog.js";
import { make } from "../common/dom.js";
import { RouteMap } from "./map.js";

/** @import { MapScreen } from "./map.js" */
/** @import { Place } from "./view.js" */

/** @typedef {{x: number, y: number, label?: string}} Point `x` is the longitude. Only a candidate has a `label`. */

/**
 * @typedef {object} PlaceQuestion
 * @property {string} title
 * @property {string} [text]
 * @property {Point | null} [point] Where it is taken to be so far.
 * @property {Point[]} [candidates]
 * @property {Place[]} [places] Others, which are shown for orientation.
 * @property {boolean} [geographic]
 * @property {string} [streets] The query that names the map, if that may not be the server's.
 */

const STREET_ZOOM = 16;
const DIGITS = 6; // Of a degree, which is a tenth of a metre.
const KEY_STEP = 12; // Pixels for an arrow key,
const LONG_KEY_STEP = 100; // and for one with Shift.
const HINT = "Bring the place under the pin: click it, drag the map, or use the arrow keys with + and −.";

/**
 * Gives the place, or null if the user cancels.
 * @param {MapScreen} screen
 * @param {PlaceQuestion} question
 * @returns {Promise<Point | null>}
 */
export async function pickPlace(screen, { title, text, point, candidates = [], places = [], geographic = true, streets }) {
  const closed = new AbortController();
  const map = new RouteMap({ server: screen.server, signal: closed.signal });
  /** @type {Point | null} */
  let answer = null;
  const position = make("span.quiet", { role: "status" });
  const accept = make("button.primary", { click: finish }, "Use this place");
  const offers = candidates.map((one) => make("button", { click: () => goTo(one) }, one.label));
  const dialog = showDialog(
    title,
    text && make("p", {}, text),
    offers.length > 0 && make("div.buttons", { role: "group", "aria-label": "Places that it may be" }, offers),
    map.element,
    make("p.quiet", {}, HINT),
    make("div.buttons", {}, accept, make("button", { click: () => dialog.close() }, "Cancel"), position),
  );
  dialog.classList.add("picker");
  map.element.append(make("div.pin"));
  const doubtful = candidates.map(({ x, y, label = "" }, index) => ({ id: `?${index}`, name: label, x, y, is_depot: false, is_doubtful: true }));
  map.draw({ places: [...places, ...doubtful], routes: [], geographic, credit: "", streets }, true, true);
  const view = /** @type {NonNullable<typeof map.leaflet>} */ (map.leaflet);

  /** @param {Point} target */
  function goTo(target) {
    map.holdStill();
    view.setView([target.y, target.x], geographic ? Math.max(view.getZoom(), STREET_ZOOM) : view.getZoom(), { animate: false });
  }

  /** The map's middle is exact only to a pixel, so a point that was offered counts as it was given. */
  function picked() {
    const middle = view.latLngToContainerPoint(view.getCenter());
    const offered = [...candidates, ...(point ? [point] : [])];
    const { lat, lng } = view.wrapLatLng(view.getCenter());
    const own = { x: Number(lng.toFixed(DIGITS)), y: Number(lat.toFixed(DIGITS)) };
    return offered.find(({ x, y }) => view.latLngToContainerPoint([y, x]).distanceTo(middle) < 2) ?? own;
  }

  function finish() {
    answer = picked();
    dialog.close();
  }

  function showPosition() {
    /** @type {Point} */
    const { x, y, label } = picked();
    position.textContent = label ?? (geographic ? `${y}, ${x}` : `x ${x}, y ${y}`);
    offers.forEach((offer, index) => offer.setAttribute("aria-pressed", String(candidates[index] === picked())));
  }

  /** @param {KeyboardEvent} event */
  function pressed(event) {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (step) {
      const pixels = event.shiftKey ? LONG_KEY_STEP : KEY_STEP;
      event.preventDefault();
      view.panBy([step[0] * pixels, step[1] * pixels], { animate: false });
    } else if (event.key === "Enter" && event.target === map.canvas) {
      event.preventDefault();
      finish();
    }
    // Leaflet would drop an arrow key that comes during its animation, and keep Escape from the dialogue.
    if (step || event.key === "Escape") {
      event.stopPropagation();
    }
  }

  map.canvas.addEventListener("keydown", pressed);
  view.on("click", (event) => view.panTo(event.latlng, { animate: false }));
  view.on("moveend", showPosition);
  view.doubleClickZoom.disable();
  const start = point ?? candidates[0];
  if (start) {
    goTo(start);
  }
  showPosition();
  await new Promise((resume) => dialog.addEventListener("close", resume));
  closed.abort();
  return answer;
}
