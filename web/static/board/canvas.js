// A layer of the map that is painted anew for each view.

import { make } from "../common/dom.js";
import * as leaflet from "../leaflet.js";

export const PAPER = "#f6f5f1"; // The map's background, as board.css has it.

export class MapCanvas {
  #map;
  #element;

  /**
   * @param {leaflet.Map} map
   * @param {string} name That of its pane, and its class.
   * @param {number} height Its z-index. Leaflet's tiles have 200, its lines 400, and its markers 600.
   */
  constructor(map, name, height) {
    this.#map = map;
    this.#element = make(`canvas.${name}`);
    const pane = map.createPane(name);
    pane.style.zIndex = String(height);
    pane.append(this.#element);
  }

  /** Clears it, lays it over what the map shows, and gives its pen. */
  cleared() {
    const canvas = /** @type {HTMLCanvasElement} */ (this.#element);
    const size = this.#map.getSize();
    canvas.width = size.x * devicePixelRatio;
    canvas.height = size.y * devicePixelRatio;
    canvas.style.width = `${size.x}px`;
    leaflet.DomUtil.setPosition(canvas, this.#map.containerPointToLayerPoint([0, 0]));
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    return pen;
  }
}
