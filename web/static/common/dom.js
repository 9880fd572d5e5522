// Building elements. Whatever is given as text stays text: nothing here, or anywhere else, parses HTML.
// The driver's page uses this too, so it keeps to what phones of 2020 have.

/**
 * @typedef {Node | string | number | boolean | null | undefined} Leaf
 * @typedef {Leaf | readonly Nested[]} Child
 * @typedef {Leaf | {readonly [index: number]: Nested, length: number}} Nested A list, whose type may not name itself.
 * @typedef {string | number | boolean | null | undefined | Record<string, string> | ((event: any) => unknown)} Attribute
 */

/**
 * @template {string} Kind
 * @typedef {(Kind extends `${infer Tag}.${string}` ? Tag : Kind) extends infer Tag extends keyof HTMLElementTagNameMap
 *   ? HTMLElementTagNameMap[Tag] : HTMLElement} ElementOf
 */

const NOTICE_MILLISECONDS = 6000;
const CONTROLS = "a[href], button, input, select, textarea, summary, [tabindex]";

/** @type {number | undefined} */
let noticeTimer;

/**
 * An element such as "button.primary". A function among the `attributes` listens, and `style` is an object.
 * @template {string} Kind
 * @param {Kind} kind
 * @param {Record<string, Attribute>} attributes
 * @param {Child[]} children
 * @returns {ElementOf<Kind>}
 */
export function make(kind, attributes = {}, ...children) {
  const [tag, ...classes] = kind.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value == null) {
      continue;
    }
    if (typeof value === "function") {
      element.addEventListener(name, value);
    } else if (typeof value === "object") {
      Object.entries(value).forEach(([property, setting]) => element.style.setProperty(property, setting));
    } else {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  return /** @type {ElementOf<Kind>} */ (fill(element, ...children));
}

/**
 * Children may come in lists, and those that are false or empty are left out.
 * @template {Element} Parent
 * @param {Parent} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  const shown = /** @type {unknown[]} */ (children).flat(Infinity).filter((child) => child || child === 0);
  element.textContent = "";
  element.append(...shown.map((child) => (child instanceof Node ? child : String(child))));
  return element;
}

/**
 * As `fill`, but a child that is the same as the one in its place leaves that there, with its focus and its listeners.
 * A browser then lays out only what has changed.
 * @param {Element} element
 * @param {(Element | false)[]} children
 */
export function refill(element, children) {
  const old = [...element.children];
  const shown = children.filter((child) => child !== false);
  shown.forEach((child, index) => {
    if (!old[index]) {
      element.append(child);
    } else if (!old[index].isEqualNode(child)) {
      old[index].replaceWith(child);
    }
  });
  old.slice(shown.length).forEach((child) => child.remove());
}

/**
 * The element that matches, among the target of an event and those around it.
 * @param {EventTarget | null} target
 * @param {string} selector
 */
export function closest(target, selector) {
  const found = target instanceof Element ? target.closest(selector) : null;
  return found instanceof HTMLElement ? found : null;
}

/**
 * Redraw an element, and give the focus to the control that has the same `data-key`, label or text as the one that had it.
 * @param {Element} element
 * @param {() => unknown} redraw
 */
export function keepingFocus(element, redraw) {
  const focused = document.activeElement;
  const hadFocus = element.contains(focused);
  redraw();
  if (!focused || !hadFocus || focused === document.activeElement) {
    return;
  }
  const key = keyOf(focused);
  const successor = [...element.querySelectorAll(CONTROLS)].find((control) => keyOf(control) === key);
  if (successor instanceof HTMLElement) {
    successor.focus({ preventScroll: true });
  }
}

/** @param {Element} control */
function keyOf(control) {
  return control.getAttribute("data-key") || control.getAttribute("aria-label") || control.textContent;
}

/**
 * A passing message, which screen readers read out too.
 * @param {string} text
 */
export function tell(text, isFault = false) {
  const notice = /** @type {HTMLElement} */ (document.getElementById("notice"));
  notice.textContent = sentence(text);
  notice.classList.toggle("fault", isFault);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.textContent = ""), NOTICE_MILLISECONDS * (isFault ? 2 : 1));
}

/** @param {unknown} error What a `catch` has caught. */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {string} text */
export function sentence(text) {
  return text && text[0].toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");
}

/** @type {Intl.NumberFormat[]} By their digits. To make one takes far longer than to use it. */
const formats = [];

/** @param {number | null | undefined} value */
export function amount(value, digits = 0) {
  formats[digits] = formats[digits] || new Intl.NumberFormat("en", { maximumFractionDigits: digits });
  return value == null ? "–" : formats[digits].format(value);
}

const COST = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/**
 * With both decimals, as the server writes a cost.
 * @param {number | null} value
 */
export function money(value) {
  return value === null ? "–" : COST.format(value);
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * The time of day, such as 09:30.
 * @param {number} minutes Since midnight.
 */
export function clock(minutes) {
  const whole = Math.round(minutes);
  return [Math.floor(whole / 60) % 24, whole % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

/** @param {number} milliseconds */
export function pause(milliseconds) {
  return new Promise((resume) => setTimeout(resume, milliseconds));
}
