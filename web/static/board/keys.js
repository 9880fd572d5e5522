// The board's keys: what the arrows mean, and the list that tells the user.

import { showFacts } from "../common/dialog.js";
import { make } from "../common/dom.js";

export const UP_AND_DOWN = new Map([["ArrowUp", -1], ["ArrowDown", 1]]);
export const SIDEWAYS = new Map([["ArrowLeft", -1], ["ArrowRight", 1]]);

const KEYS = {
  "/": "Search. Enter goes to the best match, and ↓ into the list.",
  "↑ ↓": "Go from stop to stop, and from route to route.",
  "← →": "Fold or unfold the route whose title has the focus.",
  "Shift ↑ ↓": "Move the stop earlier or later in its route.",
  "Shift ← →": "Move it to the best place on the vehicle before or after its own.",
  Enter: "Go to the stop's buttons, such as “Move to”. Escape goes back.",
  "Ctrl Z": "Undo.",
  Escape: "End the search or the drag, and choose nothing.",
};

export function showKeys() {
  const rows = Object.entries(KEYS).map(([keys, effect]) => make("tr", {}, make("th", {}, make("kbd", {}, keys)), make("td", {}, effect)));
  showFacts("Keys", make("table", {}, make("tbody", {}, rows)));
}

/**
 * If the key is one of the `steps`, give the focus to the next or the previous of these controls, and return that.
 * @param {HTMLElement} root
 * @param {string} selector
 * @param {KeyboardEvent} event
 * @param {Map<string, number>} steps
 */
export function stepFocus(root, selector, event, steps) {
  const step = steps.get(event.key);
  if (!step) {
    return null;
  }
  event.preventDefault();
  const controls = /** @type {HTMLElement[]} */ ([...root.querySelectorAll(selector)]);
  const next = controls[controls.findIndex((control) => control === event.target) + step];
  next?.focus();
  return next;
}
