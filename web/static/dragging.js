// Dragging a stop with any pointer. A finger drags by the grip alone, so that it can still scroll the list.

import { make } from "./dom.js";

const SLACK = 6; // Pixels before a press becomes a drag.
const EDGE = 48; // Within so many of the window's top or bottom, the page scrolls,
const SCROLL_STEP = 14; // by so many in each frame.

/** `drop` gets the customer, the route (null to leave it out) and the position (null for the best). */
export function enableDragging(root, mayDrag, drop) {
  root.addEventListener("pointerdown", (press) => {
    const row = press.target.closest("[data-stop]");
    const isHeld = press.pointerType === "mouse" || press.target.closest(".grip");
    if (row && isHeld && press.button === 0 && mayDrag(row.dataset.stop)) {
      follow(row, press, drop);
    }
  });
}

function follow(row, press, drop) {
  const ended = new AbortController();
  const listen = (kind, listener) => addEventListener(kind, listener, { signal: ended.signal });
  const ghost = make("div.ghost", {}, row.querySelector(".who").firstChild.textContent);
  let pointer = press;
  let target = null;

  function aim() {
    target?.element.classList.remove(target.mark);
    target = targetAt(pointer, row);
    target?.element.classList.add(target.mark);
  }

  function scroll() {
    const isOnStrip = target?.position === null;
    const step = pointer.clientY < EDGE && !isOnStrip ? -SCROLL_STEP : pointer.clientY > innerHeight - EDGE ? SCROLL_STEP : 0;
    if (!ended.signal.aborted) {
      scrollBy(0, step);
      aim();
      requestAnimationFrame(scroll);
    }
  }

  function end(isDropped) {
    ended.abort();
    target?.element.classList.remove(target.mark);
    row.classList.remove("lifted");
    ghost.remove();
    if (isDropped && target) {
      drop(row.dataset.stop, target.route, target.position);
    }
  }

  listen("pointermove", (event) => {
    pointer = event;
    if (!ghost.isConnected && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > SLACK) {
      document.body.append(ghost);
      row.classList.add("lifted");
      requestAnimationFrame(scroll);
    }
    if (ghost.isConnected) {
      ghost.style.translate = `${event.clientX + 12}px ${event.clientY + 8}px`;
      aim();
    }
  });
  listen("pointerup", () => end(true));
  listen("pointercancel", () => end(false));
  listen("keydown", (event) => event.key === "Escape" && end(false));
}

/** Above or below another stop, or anywhere on a vehicle. */
function targetAt(pointer, dragged) {
  const under = document.elementFromPoint(pointer.clientX, pointer.clientY);
  const vehicle = under?.closest("[data-route]");
  const row = under?.closest("[data-position]");
  if (!vehicle || vehicle.classList.contains("locked") || row === dragged) {
    return null;
  }
  const route = Number(vehicle.dataset.route) || null;
  if (!row) {
    return vehicle.contains(dragged) ? null : { element: vehicle, mark: "aimed", route, position: null };
  }
  const box = row.getBoundingClientRect();
  const isBelow = pointer.clientY > box.top + box.height / 2;
  const comesFromAbove = vehicle.contains(dragged) && Number(dragged.dataset.position) < Number(row.dataset.position);
  const position = Number(row.dataset.position) + isBelow - comesFromAbove;
  return { element: row, mark: isBelow ? "below" : "above", route, position };
}
