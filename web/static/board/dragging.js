// Dragging a stop with any pointer. A finger drags by the grip alone, so that it can still scroll the list.

import { make } from "../common/dom.js";

/** @typedef {{element: HTMLElement, mark: string, route: number | null, position: number | null}} Target */

/**
 * @typedef {object} Rules
 * @property {(row: HTMLElement) => boolean} mayDrag
 * @property {() => boolean} hasPositions Whether the user chooses the place in a route, or only the vehicle.
 * @property {(customer: string, route: number | null, position: number | null) => void} drop
 *   Without a route the stop is left out, and without a position it takes the best.
 */

const SLACK = 6; // Pixels before a press becomes a drag.
const EDGE = 40; // Within so many of the list's top or bottom, it scrolls,
const SCROLL_STEP = 12; // by so many in each frame.

/**
 * @param {HTMLElement} list It holds the stops, and scrolls.
 * @param {Rules} rules
 */
export function enableDragging(list, rules) {
  list.addEventListener("pointerdown", (press) => {
    const row = closest(press.target, "[data-stop]");
    const isHeld = press.pointerType === "mouse" || closest(press.target, ".grip");
    if (row && isHeld && press.button === 0 && press.isPrimary && rules.mayDrag(row)) {
      follow(list, row, press, rules);
    }
  });
}

/**
 * @param {EventTarget | null} target
 * @param {string} selector
 */
export function closest(target, selector) {
  const found = target instanceof Element ? target.closest(selector) : null;
  return found instanceof HTMLElement ? found : null;
}

/**
 * @param {HTMLElement} list
 * @param {HTMLElement} row
 * @param {PointerEvent} press
 * @param {Rules} rules
 */
function follow(list, row, press, rules) {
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
      scrollNear(pointer, list);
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
      requestAnimationFrame(scroll);
    }
    if (ghost.isConnected) {
      ghost.style.translate = `${event.clientX + 16}px ${event.clientY - 44}px`; // Above the finger.
      aim();
    }
  }

  /** @param {boolean} isDropped */
  function end(isDropped) {
    ended.abort();
    target?.element.classList.remove(target.mark);
    row.classList.remove("lifted");
    ghost.remove();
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
 * @param {HTMLElement} list
 */
function scrollNear({ clientX, clientY }, list) {
  if (closest(document.elementFromPoint(clientX, clientY), ".strip")) {
    return;
  }
  const scrolls = list.scrollHeight > list.clientHeight;
  const { top, bottom } = scrolls ? list.getBoundingClientRect() : { top: 2 * EDGE, bottom: innerHeight };
  const direction = Number(clientY > bottom - EDGE) - Number(clientY < top + EDGE);
  (scrolls ? list : window).scrollBy(0, direction * SCROLL_STEP);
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
