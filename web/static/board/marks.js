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
 * @property {number} [number] Its place in its route, if that is chosen.
 * @property {boolean} [isChosen] It has its name in a tooltip.
 * @property {boolean} [isRinged] It or its partner is chosen, or it is found or changed.
 * @property {boolean} [isInFront] Its route is.
 * @property {boolean} [isHollow] It has no vehicle, or has had its visit.
 */

const PANE_HEIGHT = 450; // Leaflet's lines have a z-index of 400, and its markers one of 600.
const DEPOT = "M0-9l9 7.5h-2.5v9h-13v-9h-2.5z";
const RING_RADIUS = 11;

export class Marks {
  #map;
  /** From the lowest. */
  #layers = { others: makeSvg("g"), front: makeSvg("g"), depots: makeSvg("g"), ringed: makeSvg("g") };
  /** @type {Map<string, {mark: Mark, look: string, element: SVGElement}>} */
  #drawn = new Map();
  #areOthersFaint = false;

  /** @param {leaflet.Map} map */
  constructor(map) {
    this.#map = map;
    const pane = map.createPane("marks");
    pane.style.zIndex = String(PANE_HEIGHT);
    pane.append(makeSvg("svg", { class: "marks", "aria-hidden": "true" }, ...Object.values(this.#layers)));
    map.on("zoom viewreset", () => this.#drawn.forEach(({ mark, element }) => this.#position(element, mark)));
  }

  /**
   * @param {Mark[]} marks
   * @param {boolean} areOthersFaint Those that are neither in front nor ringed.
   */
  draw(marks, areOthersFaint) {
    const former = this.#drawn;
    this.#drawn = new Map();
    for (const mark of marks) {
      const { place } = mark;
      const key = `${place.is_depot} ${place.id}`;
      const look = [nameOf(place), place.is_doubtful, mark.point, mark.route, mark.isRinged, mark.isInFront, mark.isHollow].join();
      const old = former.get(key);
      if (old?.look === look) {
        former.delete(key);
      }
      this.#drawn.set(key, { mark, look, element: old?.look === look ? old.element : this.#add(mark) });
    }
    former.forEach(({ element }) => element.remove());
    this.#areOthersFaint = areOthersFaint;
    this.#layers.others.classList.toggle("faint", areOthersFaint);
  }

  /**
   * Where each is in the map's frame, for its label.
   * @returns {import("./labels.js").Spot[]}
   */
  spots() {
    return [...this.#drawn.values()].map(({ mark }) => {
      const { x, y } = this.#map.latLngToContainerPoint(mark.point);
      const isFaint = this.#areOthersFaint && this.#layerOf(mark) === this.#layers.others;
      return mark.isChosen ? { x, y, isFaint } : { x, y, isFaint, name: nameOf(mark.place), number: mark.number };
    });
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
      const distance = this.#map.latLngToLayerPoint(mark.point).distanceTo(point);
      if (!mark.place.is_depot && distance <= least) {
        nearest = mark;
        least = distance;
      }
    }
    return nearest;
  }

  /** @param {Mark} mark */
  #add(mark) {
    const { place, route } = mark;
    const element = makeSvg(
      "g",
      { "data-place": place.id, ...(route && { color: colourOf(route) }) },
      makeSvg("title", {}, nameOf(place)),
      makeSvg("path", { d: place.is_depot ? DEPOT : shapeOf(route ?? 1) }),
    );
    const classes = { depot: place.is_depot, ringed: mark.isRinged, hollow: mark.isHollow, doubtful: place.is_doubtful };
    Object.entries(classes).forEach(([name, holds]) => element.classList.toggle(name, Boolean(holds)));
    if (mark.isRinged) {
      element.append(makeSvg("circle", { r: RING_RADIUS }));
    }
    if (place.is_doubtful) {
      element.append(makeSvg("text", {}, "?"));
    }
    this.#position(element, mark);
    this.#layerOf(mark).append(element);
    return element;
  }

  /** @param {Mark} mark */
  #layerOf({ place, isRinged, isInFront }) {
    const { others, front, depots, ringed } = this.#layers;
    if (isRinged) {
      return ringed;
    }
    if (place.is_depot) {
      return depots;
    }
    return isInFront || place.is_doubtful ? front : others;
  }

  /**
   * @param {SVGElement} element
   * @param {Mark} mark
   */
  #position(element, mark) {
    const { x, y } = this.#map.latLngToLayerPoint(mark.point);
    element.setAttribute("transform", `translate(${x} ${y})`);
  }
}
