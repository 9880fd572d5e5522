// Streets, waters and their names under the routes. The server takes them from its own extract of OpenStreetMap.

import { make } from "../common/dom.js";
import { drawLabels } from "./labels.js";
import * as leaflet from "../leaflet.js";

/**
 * The answer of /api/streets. Its x and y are pixels from the north-west corner of what was asked for.
 * @typedef {object} StreetMap
 * @property {{kind: string, name: string, points: number[]}[]} lines The most important first. `points` is x, y, x, y, ...
 * @property {[number, number][]} extent The extract's corners as latitude and longitude, or none without an extract.
 * @property {{kind: string, name: string, x: number, y: number}[]} towns The largest first.
 */

export const MAP_CREDIT = "© OpenStreetMap contributors";
const PANES = { streets: 250, names: 420 }; // Their z-indices. Leaflet's tiles have 200, and the routes 400.
const MARGIN = 0.25; // So much of the map's size is fetched beyond each edge.
const WATER = "#b9d5e8";
const FULL_WIDTH_ZOOM = 15;
const WIDENING = 1.35; // With each level of zoom.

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
  /** @type {(StreetMap & {corner: leaflet.LatLng, zoom: number}) | null} */
  #fetched = null;
  #isFetching = false;
  #isStale = false;
  #isOver = false; // The map is gone, or there is no extract.

  /**
   * @param {leaflet.Map} map
   * @param {string} query It names the extract, or is empty for the server's.
   * @param {leaflet.LatLngTuple[]} marks The points that names keep clear of.
   * @param {(extent: StreetMap["extent"]) => void} found Called once, if there is an extract.
   */
  constructor(map, query, marks, found) {
    this.map = map;
    this.query = query;
    this.marks = marks;
    this.found = found;
    this.canvases = Object.entries(PANES).map(([name, height]) => {
      const pane = map.createPane(name);
      pane.style.zIndex = String(height);
      return pane.appendChild(make("canvas.streets"));
    });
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
    const zoom = Math.ceil(this.map.getZoom());
    const bounds = this.map.getBounds().pad(MARGIN);
    const [west, south, east, north] = [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
    const response = await fetch(`/api/streets?west=${west}&south=${south}&east=${east}&north=${north}&zoom=${zoom}&${this.query}`);
    /** @type {StreetMap} */
    const answer = await response.json();
    if (!response.ok || this.#isOver) {
      return;
    }
    const isFirst = !this.#fetched;
    this.#isOver = !answer.extent.length;
    this.#fetched = { ...answer, corner: bounds.getNorthWest(), zoom };
    this.#draw();
    if (isFirst && answer.extent.length) {
      this.map.attributionControl.addAttribution(MAP_CREDIT);
      this.found(answer.extent);
    }
  }

  #draw() {
    if (!this.#fetched?.extent.length) {
      return;
    }
    const zoom = this.map.getZoom();
    const scale = this.map.getZoomScale(zoom, this.#fetched.zoom);
    const corner = this.map.latLngToContainerPoint(this.#fetched.corner);
    const lines = this.#fetched.lines.map((line) => ({
      ...line,
      points: line.points.map((value, index) => value * scale + (index % 2 ? corner.y : corner.x)),
    }));
    const towns = this.#fetched.towns.map((town) => ({ ...town, x: town.x * scale + corner.x, y: town.y * scale + corner.y }));
    const marks = this.marks.map((point) => this.map.latLngToContainerPoint(point));
    const [below, above] = this.canvases.map((canvas) => this.#cleared(canvas));
    drawLines(below, lines, zoom);
    drawLabels(above, { lines, towns, marks }, this.map.getSize());
  }

  /**
   * Lay the canvas over what the map shows, and give its pen.
   * @param {HTMLCanvasElement} canvas
   */
  #cleared(canvas) {
    const size = this.map.getSize();
    canvas.width = size.x * devicePixelRatio;
    canvas.height = size.y * devicePixelRatio;
    canvas.style.width = `${size.x}px`;
    leaflet.DomUtil.setPosition(canvas, this.map.containerPointToLayerPoint([0, 0]));
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    return pen;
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
    pen.lineWidth = Math.max(0.8, width * WIDENING ** (zoom - FULL_WIDTH_ZOOM));
    pen.lineCap = dashes.length ? "butt" : "round";
    pen.setLineDash(dashes);
    pen.stroke();
    if (kind === "lake") {
      pen.fill();
    }
  }
}
