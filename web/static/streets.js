// Streets, waters and their names under the routes. The server takes them from its own extract of OpenStreetMap.

import { make } from "./dom.js";
import * as leaflet from "./leaflet.js";

/**
 * The answer of /api/streets. Its x and y are pixels from the north-west corner of what was asked for.
 * @typedef {object} StreetMap
 * @property {{kind: string, name: string, points: number[]}[]} lines The most important first. `points` is x, y, x, y, ...
 * @property {[number, number][]} extent The extract's corners as latitude and longitude, or none without an extract.
 * @property {{kind: string, name: string, x: number, y: number}[]} towns The largest first.
 */

/** @typedef {{text: string, x: number, y: number, angle: number, font: string}} Label */

export const MAP_CREDIT = "© OpenStreetMap contributors";
const PANE_HEIGHT = 250; // Leaflet's tiles have a z-index of 200, and its lines one of 400.
const MARGIN = 0.25; // So much of the map's size is fetched beyond each edge.
const WATER = "#b9d5e8";
const HALO = "#f6f5f1";
const INK = "#4a5160";
const FULL_WIDTH_ZOOM = 15;
const WIDENING = 1.35; // With each level of zoom.
const NAMED_STREETS_ZOOM = 14.5;
const LABEL_CELL = 12; // Pixels. No two labels share a square of this size.
const SAME_NAME_DISTANCE = 280; // Pixels.
const STREET_FONT = "11px system-ui, sans-serif";
/** @type {Record<string, string>} */
const TOWN_FONTS = { city: "700 15px system-ui, sans-serif", town: "700 13px system-ui, sans-serif" };
const VILLAGE_FONT = "600 12px system-ui, sans-serif";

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
  #canvas = make("canvas.streets");
  /** @type {(StreetMap & {corner: leaflet.LatLng, zoom: number}) | null} */
  #fetched = null;
  #isFetching = false;
  #isStale = false;
  #isOver = false; // The map is gone, or there is no extract.

  /**
   * @param {leaflet.Map} map
   * @param {string} query It names the extract, or is empty for the server's.
   * @param {(extent: StreetMap["extent"]) => void} found Called once, if there is an extract.
   */
  constructor(map, query, found) {
    this.found = found;
    this.map = map;
    this.query = query;
    const pane = map.createPane("streets");
    pane.style.zIndex = String(PANE_HEIGHT);
    pane.append(this.#canvas);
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
    const pen = this.#canvas.getContext("2d");
    if (!this.#fetched || !pen) {
      return;
    }
    const size = this.map.getSize();
    this.#canvas.width = size.x * devicePixelRatio;
    this.#canvas.height = size.y * devicePixelRatio;
    this.#canvas.style.width = `${size.x}px`;
    leaflet.DomUtil.setPosition(this.#canvas, this.map.containerPointToLayerPoint([0, 0]));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    const zoom = this.map.getZoom();
    const scale = this.map.getZoomScale(zoom, this.#fetched.zoom);
    const corner = this.map.latLngToContainerPoint(this.#fetched.corner);
    const lines = this.#fetched.lines.map((line) => ({
      ...line,
      points: line.points.map((value, index) => value * scale + (index % 2 ? corner.y : corner.x)),
    }));
    const towns = this.#fetched.towns.map(({ kind, name, x, y }) => ({
      text: name,
      x: x * scale + corner.x,
      y: y * scale + corner.y,
      angle: 0,
      font: TOWN_FONTS[kind] ?? VILLAGE_FONT,
    }));
    drawLines(pen, lines, zoom);
    drawLabels(pen, [...towns, ...(zoom >= NAMED_STREETS_ZOOM ? streetLabels(pen, lines) : [])], size);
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

/**
 * A name may stand on each stretch of its line that is long and straight enough.
 * @param {CanvasRenderingContext2D} pen
 * @param {StreetMap["lines"]} lines
 * @returns {Generator<Label>}
 */
function* streetLabels(pen, lines) {
  const straightness = 0.97; // The least share that a stretch's chord has of its length.
  pen.font = STREET_FONT;
  for (const { name, points } of lines.filter((line) => line.name)) {
    const width = pen.measureText(name).width;
    let start = 0;
    let length = 0;
    for (let end = 2; end < points.length; end += 2) {
      length += Math.hypot(points[end] - points[end - 2], points[end + 1] - points[end - 1]);
      if (length < width) {
        continue;
      }
      const [dx, dy] = [points[end] - points[start], points[end + 1] - points[start + 1]];
      if (Math.hypot(dx, dy) >= straightness * length) {
        yield { text: name, x: points[start] + dx / 2, y: points[start + 1] + dy / 2, angle: Math.atan(dy / dx), font: STREET_FONT };
      }
      start = end;
      length = 0;
    }
  }
}

/**
 * Those that come first win where there is not room for all.
 * @param {CanvasRenderingContext2D} pen
 * @param {Label[]} labels
 * @param {leaflet.Point} size
 */
function drawLabels(pen, labels, size) {
  const taken = new Set();
  /** @type {Label[]} */
  const drawn = [];
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: 3, strokeStyle: HALO, fillStyle: INK });
  for (const label of labels.filter(({ x, y }) => x > 0 && y > 0 && x < size.x && y < size.y)) {
    const { text, x, y } = label;
    pen.font = label.font;
    const cells = cellsUnder(label, pen.measureText(text).width);
    const isRepeated = drawn.some((other) => other.text === text && Math.hypot(other.x - x, other.y - y) < SAME_NAME_DISTANCE);
    if (isRepeated || cells.some((cell) => taken.has(cell))) {
      continue;
    }
    cells.forEach((cell) => taken.add(cell));
    drawn.push(label);
    pen.save();
    pen.translate(x, y);
    pen.rotate(label.angle);
    pen.strokeText(text, 0, 0);
    pen.fillText(text, 0, 0);
    pen.restore();
  }
}

/**
 * @param {Label} label
 * @param {number} width
 */
function cellsUnder({ x, y, angle }, width) {
  const half = LABEL_CELL / 2;
  const cells = [];
  for (let along = -width / 2; along <= width / 2 + half; along += half) {
    for (const across of [-half, half]) {
      const column = Math.floor((x + along * Math.cos(angle) - across * Math.sin(angle)) / LABEL_CELL);
      const row = Math.floor((y + along * Math.sin(angle) + across * Math.cos(angle)) / LABEL_CELL);
      cells.push(`${column},${row}`);
    }
  }
  return cells;
}
