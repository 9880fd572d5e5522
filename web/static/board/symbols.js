// A route's colour and shape. Seven colours and five shapes give 35 routes a pair of their own.

// Each two differ to the colour-blind too, and each has a contrast of 3 to white. A test checks both.
const COLOURS = ["#1d40f0", "#ca8419", "#1aa870", "#8a0901", "#a478cc", "#5b2e42", "#100a58"];

const DASHES = ["", "12 7", "12 7 1 7"];

// SVG paths about the origin, of much the same area: a circle, a square, a triangle, a diamond and a cross.
const SHAPES = [
  "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0z",
  "M-5.3-5.3h10.6v10.6h-10.6z",
  "M0-7.5l7.5 13h-15z",
  "M0-7.5l7.5 7.5l-7.5 7.5l-7.5-7.5z",
  "M-2.8-7h5.6v4.2h4.2v5.6h-4.2v4.2h-5.6v-4.2h-4.2v-5.6h4.2z",
];

/** @param {number} route */
export function colourOf(route) {
  return COLOURS[(route - 1) % COLOURS.length];
}

/**
 * Of its line on the map, so that those which share a colour differ too.
 * @param {number} route
 */
export function dashesOf(route) {
  return DASHES[Math.floor((route - 1) / COLOURS.length) % DASHES.length];
}

/** @param {number} route */
export function shapeOf(route) {
  return SHAPES[(route - 1) % SHAPES.length];
}

/**
 * The mark that the route's stops have on the map, to stand beside its number.
 * @param {number} route
 */
export function symbolOf(route) {
  const shape = makeSvg("path", { d: shapeOf(route), fill: colourOf(route) });
  return makeSvg("svg", { class: "symbol", viewBox: "-8 -8 16 16", "aria-hidden": "true" }, shape);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function makeSvg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}
