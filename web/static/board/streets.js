// Streets and waters under the routes. The server takes them from its own extract of OpenStreetMap.

import { ask } from "../common/api.js";
import { MapCanvas } from "./canvas.js";

/** @import * as leaflet from "../leaflet.js" */

/**
 * The answer of /api/streets. Its x and y are pixels from the north-west corner of what was asked for.
 * @typedef {object} StreetMap
 * @property {{kind: string, name: string, points: number[]}[]} lines The most important first. `points` is x, y, x, y, ...
 * @property {[number, number][]} extent The extract's corners as latitude and longitude, or none without an extract.
 * @property {{kind: string, name: string, x: number, y: number}[]} towns The largest first.
 */

export const MAP_CREDIT = '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noreferrer">OpenStreetMap</a> contributors';
const PANE_HEIGHT = 250; // Above Leaflet's tiles, and below its lines.
const MARGIN = 0.25; // So much of the map's size is fetched beyond each edge.
const WATER = "#b9d5e8";
const FULL_WIDTH_ZOOM = 15;
const WIDENING = 1.35; // With each level of zoom.
const THINNEST = 0.8; // Pixels.

/** @type {Record<string, {colour: string, width: number, dashes?: number[]}>} In the order of drawing. */
const STYLES = {
  lake: { colour: WATER, width: 1 },
  shore: { colour: WATER, width: 3 },
  river: { colour: WATER, width: 6 },
  path: { colour: "#d3d0c7", width: 1, dashes: [3, 3] },
  service: { colour: "#dcdad3", width: 1.6 },
  railway: { colour: "#b3b3b8", width: 1.5, dashes: [7, 4] },
  street: { colour: "#d3d1ca", width: 3 },
  road: { colour: "#c6c3b9", width: 4 },
  main: { colour: "#d9c9a3", width: 6 },
  motorway: { colour: "#dcb9a0", width: 7 },
};

export class Streets {
  /** @type {Pick<StreetMap, "lines" | "towns">} As they are drawn, in pixels of the map's frame. */
  shown = { lines: [], towns: [] };
  #map;
  #query;
  #arrived;
  #canvas;
  /** @type {(StreetMap & {corner: leaflet.LatLng, zoom: number}) | null} */
  #fetched = null;
  #isCredited = false;
  #isFetching = false;
  #isStale = false;
  #isOver = false; // The map is gone, or there is no extract.

  /**
   * @param {leaflet.Map} map
   * @param {string} query It names the extract, or is empty for the server's.
   * @param {(extent: StreetMap["extent"]) => void} arrived Called whenever more of the extract has been drawn.
   */
  constructor(map, query, arrived) {
    this.#map = map;
    this.#query = query;
    this.#arrived = arrived;
    this.#canvas = new MapCanvas(map, "streets", PANE_HEIGHT);
    map.on("zoom moveend", () => this.#draw());
    map.on("moveend", () => this.#refresh());
    map.on("unload", () => (this.#isOver = true));
    this.#refresh();
  }

  /** One request at a time, since the first for a large extract waits until that is read. */
  async #refresh() {
    this.#isStale = true;
    if (this.#isFetching) {
      return;
    }
    this.#isFetching = true;
    while (this.#isStale && !this.#isOver) {
      this.#isStale = false;
      await this.#fetch().catch(() => {}); // The routes can be read without streets, and the next move asks again.
    }
    this.#isFetching = false;
  }

  async #fetch() {
    const zoom = Math.max(0, Math.ceil(this.#map.getZoom()));
    const bounds = this.#map.getBounds().pad(MARGIN);
    const frame = `west=${bounds.getWest()}&south=${bounds.getSouth()}&east=${bounds.getEast()}&north=${bounds.getNorth()}`;
    /** @type {StreetMap} */
    const answer = await ask("GET", `/api/streets?${frame}&zoom=${zoom}&${this.#query}`);
    this.#isOver ||= !answer.extent.length;
    if (!this.#isOver) {
      this.#fetched = { ...answer, corner: bounds.getNorthWest(), zoom };
      this.#draw();
      this.#arrived(answer.extent);
    }
    if (!this.#isOver && !this.#isCredited && (answer.lines.length || answer.towns.length)) {
      this.#isCredited = true;
      this.#map.attributionControl.addAttribution(MAP_CREDIT);
    }
  }

  /** What was fetched last is scaled to the present zoom, until that for this one has come. */
  #draw() {
    if (!this.#fetched) {
      return;
    }
    const zoom = this.#map.getZoom();
    const scale = this.#map.getZoomScale(zoom, this.#fetched.zoom);
    const corner = this.#map.latLngToContainerPoint(this.#fetched.corner);
    const lines = this.#fetched.lines.map((line) => ({
      ...line,
      points: line.points.map((value, index) => value * scale + (index % 2 ? corner.y : corner.x)),
    }));
    const towns = this.#fetched.towns.map((town) => ({ ...town, x: town.x * scale + corner.x, y: town.y * scale + corner.y }));
    this.shown = { lines, towns };
    drawLines(this.#canvas.cleared(), lines, zoom);
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {StreetMap["lines"]} lines
 * @param {number} zoom
 */
function drawLines(pen, lines, zoom) {
  for (const [kind, { colour, width, dashes = [] }] of Object.entries(STYLES)) {
    pen.beginPath();
    for (const { points } of lines.filter((line) => line.kind === kind)) {
      pen.moveTo(points[0], points[1]);
      for (let index = 2; index < points.length; index += 2) {
        pen.lineTo(points[index], points[index + 1]);
      }
    }
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineWidth = Math.max(THINNEST, width * WIDENING ** (zoom - FULL_WIDTH_ZOOM));
    pen.lineCap = dashes.length ? "butt" : "round";
    pen.setLineDash(dashes);
    pen.stroke();
    if (kind === "lake") {
      pen.fill();
    }
  }
}
