// A button that unfolds a list of buttons or links. Nothing in it acts before it is pressed.

import { make } from "./dom.js";

/** @import { Child } from "./dom.js" */

const GAP = 4; // Pixels between the list and its button, or the window's edge.
const STEPS = new Map([["ArrowDown", 1], ["ArrowUp", -1]]);

/**
 * @param {string} title
 * @param {Child[]} entries
 */
export function menu(title, ...entries) {
  const opener = make("button.opener", { "aria-expanded": "false", click: () => setOpen(list.hidden) }, title);
  const list = make("div.entries", { hidden: true, tabindex: -1 }, ...entries);
  const element = make("div.menu", { keydown: pressed }, opener, list);
  let closed = new AbortController();

  /** @param {boolean} isOpen */
  function setOpen(isOpen) {
    list.hidden = !isOpen;
    opener.setAttribute("aria-expanded", String(isOpen));
    closed.abort();
    if (isOpen) {
      closed = new AbortController();
      for (const kind of ["pointerdown", "focusin"]) {
        addEventListener(kind, (event) => event.composedPath().includes(element) || setOpen(false), { signal: closed.signal });
      }
      const follow = () => place(list, opener.getBoundingClientRect());
      for (const kind of ["scroll", "resize"]) {
        addEventListener(kind, follow, { signal: closed.signal, capture: true });
      }
      follow();
    }
  }

  function close() {
    setOpen(false);
    opener.focus();
  }

  /** @param {KeyboardEvent} event */
  function pressed(event) {
    const step = STEPS.get(event.key);
    if (event.key === "Escape" && !list.hidden) {
      event.stopPropagation();
      close();
    } else if (step) {
      event.preventDefault();
      setOpen(true);
      const controls = /** @type {HTMLElement[]} */ ([...list.querySelectorAll("a, button:enabled, input")]);
      const index = controls.findIndex((control) => control === document.activeElement);
      controls.at(index < 0 && step < 0 ? -1 : (index + step) % controls.length)?.focus();
    }
  }

  // Before the entry acts, so that a dialogue that it opens gives the focus back to the button.
  list.addEventListener("click", close, { capture: true });
  return element;
}

/**
 * Below the button, or above it if there is more room. The list is fixed, so that no box that scrolls cuts it off.
 * @param {HTMLElement} list
 * @param {DOMRect} button
 */
function place(list, button) {
  const below = innerHeight - button.bottom - 2 * GAP;
  const above = button.top - 2 * GAP;
  const isBelow = list.scrollHeight <= below || below >= above;
  list.style.maxHeight = `${isBelow ? below : above}px`;
  list.style.top = `${isBelow ? button.bottom + GAP : button.top - GAP - list.offsetHeight}px`;
  list.style.left = `${Math.max(GAP, Math.min(button.left, innerWidth - list.offsetWidth - GAP))}px`;
}
