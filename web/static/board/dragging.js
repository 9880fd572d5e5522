// Dragging a stop with any pointer. A finger drags by the grip alone, so that it can still scroll the list.

import { closest, make } from "../common/dom.js";

/** @typedef {{element: HTMLElement, mark: string, route: number | null, position: number | null}} Target */

/**
 * @typedef {object} Parts
 * @property {HTMLElement} list It holds the stops.
 * @property {HTMLElement} strip Above it, with a target for each vehicle.
 * @property {HTMLElement} zones Below it, with further targets. They are shown during a drag.
 */

/**
 * @typedef {object} Rules
 * @property {(row: HTMLElement) => boolean} mayDrag
 * @property {() => boolean} hasPositions Whether the user chooses the place in a route, or only the vehicle.
 * @property {(customer: string, route: number | null, position: number | null) => void} drop
 *   Without a route the stop is left out, and without a position it takes the best.
 */

const SLACK = 6; // Pixels before a press becomes a drag.
const EDGE = 48; // Within so many of the list's top or bottom, it scrolls,
const SCROLL_STEP = 12; // by up to so many in each frame.
const STRIP_EDGE = 12;
const GHOST_OFFSET = { x: 16, y: -44 }; // Above the finger.

/**
 * @param {Parts} parts
 * @param {Rules} rules
 */
export function enableDragging(parts, rules) {
  parts.list.addEventListener("pointerdown", (press) => {
    const row = closest(press.target, "[data-stop]");
    const isHeld = press.pointerType === "mouse" || closest(press.target, ".grip");
    if (row && isHeld && press.button === 0 && press.isPrimary && rules.mayDrag(row)) {
      follow(parts, row, press, rules);
    }
  });
}

/**
 * @param {Parts} parts
 * @param {HTMLElement} row
 * @param {PointerEvent} press
 * @param {Rules} rules
 */
function follow(parts, row, press, rules) {
  const ended = new AbortController();
  const { signal } = ended;
  const ghost = make("div.ghost", {}, row.querySelector(".who")?.firstChild?.textContent);
  let pointer = press;
  /** @type {Target | null} */
  let target = null;

  function aim() {
    target?.element.classList.remove(target.mark);
    target = targetAt(pointer, row, rules.hasPositions());
    target?.element.classList.add(target.mark);
  }

  function scroll() {
    if (!signal.aborted) {
      scrollNear(pointer, parts);
      aim();
      requestAnimationFrame(scroll);
    }
  }

  /** @param {PointerEvent} event */
  function moved(event) {
    pointer = event;
    if (!ghost.isConnected && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > SLACK) {
      document.body.append(ghost);
      row.classList.add("lifted");
      parts.zones.hidden = false;
      requestAnimationFrame(scroll);
    }
    if (ghost.isConnected) {
      ghost.style.translate = `${event.clientX + GHOST_OFFSET.x}px ${event.clientY + GHOST_OFFSET.y}px`;
      aim();
    }
  }

  /** @param {boolean} isDropped */
  function end(isDropped) {
    ended.abort();
    target?.element.classList.remove(target.mark);
    row.classList.remove("lifted");
    ghost.remove();
    parts.zones.hidden = true;
    if (isDropped && target) {
      rules.drop(row.dataset.stop ?? "", target.route, target.position);
    }
  }

  // A second finger, or a hand that rests on the tablet, neither moves nor drops the stop.
  addEventListener("pointermove", (event) => event.pointerId === press.pointerId && moved(event), { signal });
  addEventListener("pointerup", (event) => event.pointerId === press.pointerId && end(true), { signal });
  addEventListener("pointercancel", (event) => event.pointerId === press.pointerId && end(false), { signal });
  addEventListener("keydown", (event) => event.key === "Escape" && end(false), { signal });
}

/**
 * In a small window the page scrolls, and not the list.
 * @param {PointerEvent} pointer
 * @param {Parts} parts
 */
function scrollNear({ clientX: x, clientY: y }, { list, strip, zones }) {
  const [chips, stops] = [strip.getBoundingClientRect(), list.getBoundingClientRect()];
  const top = Math.max(chips.bottom, stops.top);
  const bottom = zones.getBoundingClientRect().top;
  if (x < stops.left || x > stops.right || y < chips.top || y > bottom) {
    return;
  }
  if (y <= chips.bottom) {
    strip.scrollBy(stepAt(x, chips.left, chips.right, EDGE), stepAt(y, chips.top, chips.bottom, STRIP_EDGE) / 2);
  } else {
    (list.scrollHeight > list.clientHeight ? list : window).scrollBy(0, stepAt(y, top, bottom, EDGE));
  }
}

/**
 * How far to scroll: the nearer to the start or the end, the farther.
 * @param {number} position
 * @param {number} start
 * @param {number} end
 * @param {number} edge
 */
function stepAt(position, start, end, edge) {
  const nearness = (/** @type {number} */ distance) => Math.min(1, Math.max(0, 1 - distance / edge));
  return SCROLL_STEP * (nearness(end - position) - nearness(position - start));
}

/**
 * Above or below another stop, or anywhere on a vehicle.
 * @param {PointerEvent} pointer
 * @param {HTMLElement} dragged
 * @param {boolean} hasPositions
 * @returns {Target | null}
 */
function targetAt(pointer, dragged, hasPositions) {
  const under = document.elementFromPoint(pointer.clientX, pointer.clientY);
  const vehicle = closest(under, "[data-route]");
  if (!vehicle || vehicle.classList.contains("locked")) {
    return null;
  }
  const route = Number(vehicle.dataset.route) || null;
  const isOwn = vehicle.dataset.route === closest(dragged, "[data-route]")?.dataset.route;
  const row = hasPositions ? closest(under, "[data-position]") : null;
  if (!row) {
    return isOwn || !(route || hasPositions) ? null : { element: vehicle, mark: "aimed", route, position: null };
  }
  const box = row.getBoundingClientRect();
  const isBelow = pointer.clientY > box.top + box.height / 2;
  const [from, beside] = [Number(dragged.dataset.position), Number(row.dataset.position)];
  const position = beside + Number(isBelow) - Number(isOwn && from < beside);
  const staysPut = isOwn && (beside === from || position === from);
  return staysPut ? null : { element: row, mark: isBelow ? "below" : "above", route, position };
}
