// The places on the map, each in its route's colour and shape. Only a mark that has changed is drawn anew.

import { colourOf, makeSvg, shapeOf } from "./symbols.js";
import { nameOf } from "./view.js";

/** @import * as leaflet from "../leaflet.js" */
/** @import { Place } from "./view.js" */

/**
 * @typedef {object} Mark
 * @property {Place} place
 * @property {leaflet.LatLngTuple} point
 * @property {number} [route]
 * @property {string} [text] What is written beside it.
 * @property {string[]} classes
 */

const PANE_HEIGHT = 450; // Leaflet's lines have a z-index of 400, and its markers one of 600.
const DEPOT = "M0-11l11 9h-3v11h-16v-11h-3z";
const RING_RADIUS = 11;

export class Marks {
  #layers = { faint: makeSvg("g"), plain: makeSvg("g"), depot: makeSvg("g"), ringed: makeSvg("g") }; // From the lowest.
  /** @type {Map<string, {mark: Mark, look: string, element: SVGElement}>} */
  #drawn = new Map();

  /** @param {leaflet.Map} map */
  constructor(map) {
    this.map = map;
    const pane = map.createPane("marks");
    pane.style.zIndex = String(PANE_HEIGHT);
    pane.append(makeSvg("svg", { class: "marks", "aria-hidden": "true" }, ...Object.values(this.#layers)));
    map.on("zoom viewreset", () => this.#drawn.forEach(({ mark, element }) => this.#position(element, mark)));
  }

  /** @param {Mark[]} marks */
  draw(marks) {
    const former = this.#drawn;
    this.#drawn = new Map();
    for (const mark of marks) {
      const key = `${mark.place.is_depot} ${mark.place.id}`;
      const look = JSON.stringify([nameOf(mark.place), mark.point, mark.route, mark.text, mark.classes]);
      const old = former.get(key);
      if (old?.look === look) {
        former.delete(key);
        this.#drawn.set(key, old);
      } else {
        this.#drawn.set(key, { mark, look, element: this.#add(mark) });
      }
    }
    former.forEach(({ element }) => element.remove());
  }

  /**
   * The customer's mark that is nearest to a point of the map's layers, if one is within so many pixels.
   * @param {leaflet.Point} point
   * @param {number} reach
   */
  nearest(point, reach) {
    let nearest;
    let least = reach;
    for (const { mark } of this.#drawn.values()) {
      const distance = this.map.latLngToLayerPoint(mark.point).distanceTo(point);
      if (!mark.place.is_depot && distance <= least) {
        nearest = mark;
        least = distance;
      }
    }
    return nearest;
  }

  /** @param {Mark} mark */
  #add(mark) {
    const { place, route, text, classes } = mark;
    const shape = place.is_depot ? DEPOT : shapeOf(route ?? 1);
    const element = makeSvg(
      "g",
      { class: classes.join(" "), "data-place": place.id, ...(route && { color: colourOf(route) }) },
      makeSvg("title", {}, nameOf(place)),
      makeSvg("path", { d: shape }),
    );
    if (classes.includes("ringed")) {
      element.append(makeSvg("circle", { r: RING_RADIUS }));
    }
    if (text) {
      element.append(makeSvg("text", { x: 8, y: -6 }, text));
    }
    this.#position(element, mark);
    const layer = Object.entries(this.#layers).find(([name]) => classes.includes(name))?.[1] ?? this.#layers.plain;
    layer.append(element);
    return element;
  }

  /**
   * @param {SVGElement} element
   * @param {Mark} mark
   */
  #position(element, mark) {
    const { x, y } = this.map.latLngToLayerPoint(mark.point);
    element.setAttribute("transform", `translate(${x} ${y})`);
  }
}
