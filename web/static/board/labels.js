// The names of stops, towns and streets on the map, clear of each other and of the marks. All lengths are pixels.

import { PAPER } from "./canvas.js";

/** @import { StreetMap } from "./streets.js" */

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{font: string, colour: string}} Style */
/** @typedef {Point & {width: number, angle: number}} Box Its middle, its width and its slant. */
/** @typedef {Box & {text: string, style: Style}} Label */
/** @typedef {Point & {name?: string, number?: number, isFaint: boolean}} Spot A mark. One on the chosen route has a `number`. */

/** @type {Record<string, Style>} */
const STYLES = {
  number: { font: "700 12px system-ui, sans-serif", colour: "#17202e" },
  stop: { font: "11px system-ui, sans-serif", colour: "#17202e" },
  city: { font: "700 15px system-ui, sans-serif", colour: "#5a6172" },
  town: { font: "700 13px system-ui, sans-serif", colour: "#5a6172" },
  village: { font: "600 11px system-ui, sans-serif", colour: "#5a6172" },
  street: { font: "italic 11px system-ui, sans-serif", colour: "#5a6172" },
};
const LINE_HEIGHT = 11;
const MARK_WIDTH = 10;
const CELL = 3; // No two labels or marks share a square of this size.
const COLUMNS = 10_000; // More cells than any window is wide.
const FEW_SPOTS = 50; // If no more are in sight, they have their names,
const ELBOW_ROOM = 24; // but for those with another so near.
const SPACING = 3; // Around a label.
const AREA_FOR_A_TOWN = 12_000; // The smaller towns of a map that has more are not named.
const LONGEST_NAME = 24; // Letters.
const MARK_GAPS = [10]; // How far a name stands from its mark,
const TOWN_GAPS = [0, 10, 20]; // and from the middle of its town.
const SAME_NAME_DISTANCE = 280; // Between two labels of one street.
const STRAIGHTNESS = 0.97; // The least share that the chord of a named stretch has of its length.

/**
 * Where there is not room for all, the chosen route's numbers come first, then towns, other stops and streets.
 * @param {CanvasRenderingContext2D} pen
 * @param {Pick<StreetMap, "lines" | "towns"> & {spots: Spot[]}} things
 * @param {Point} size
 */
export function drawLabels(pen, { lines, towns, spots }, size) {
  const lettering = new Lettering(pen, size);
  const inSight = spots.filter((spot) => lettering.holds(spot));
  const plain = inSight.filter((spot) => !spot.isFaint);
  const isApart = (/** @type {Spot} */ spot) => inSight.every((other) => other === spot || distance(other, spot) > ELBOW_ROOM);
  const named = new Set(inSight.length <= FEW_SPOTS ? plain.filter((spot) => spot.name && isApart(spot)) : []);
  plain.forEach((spot) => lettering.reserve({ ...spot, width: MARK_WIDTH, angle: 0 }, 0));
  for (const spot of plain.filter((one) => one.number)) {
    const texts = named.delete(spot) ? [`${spot.number}. ${shortened(spot.name)}`, `${spot.number}`] : [`${spot.number}`];
    texts.some((text) => lettering.writeBeside(spot, text, STYLES.number, MARK_GAPS));
  }
  for (const town of towns.filter((one) => lettering.holds(one)).slice(0, (size.x * size.y) / AREA_FOR_A_TOWN)) {
    lettering.writeBeside(town, town.name, STYLES[town.kind] ?? STYLES.village, TOWN_GAPS);
  }
  for (const spot of named) {
    lettering.writeBeside(spot, shortened(spot.name), STYLES.stop, MARK_GAPS);
  }
  for (const { name, points } of lines.filter((line) => line.name)) {
    lettering.writeAlong(points, name);
  }
}

/**
 * @param {Point} one
 * @param {Point} other
 */
function distance(one, other) {
  return Math.hypot(one.x - other.x, one.y - other.y);
}

/** @param {string} [name] */
function shortened(name = "") {
  const letters = [...name];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
}

class Lettering {
  #pen;
  #size;
  /** @type {Set<number>} */
  #taken = new Set();
  /** @type {Label[]} */
  #streets = [];

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Point} size
   */
  constructor(pen, size) {
    this.#pen = pen;
    this.#size = size;
  }

  /** @param {Point} point */
  holds({ x, y }) {
    return x > 0 && y > 0 && x < this.#size.x && y < this.#size.y;
  }

  /**
   * @param {Box} box
   * @param {number} margin
   */
  reserve(box, margin) {
    cellsUnder(box, margin).forEach((cell) => this.#taken.add(cell));
  }

  /**
   * On the first side of the point that has room. Tells whether there was one.
   * @param {Point} point
   * @param {string} text
   * @param {Style} style
   * @param {number[]} gaps
   */
  writeBeside({ x, y }, text, style, gaps) {
    const width = this.#widthOf(text, style);
    const offsets = gaps.flatMap((gap) => {
      const [aside, above] = [gap + width / 2, gap + LINE_HEIGHT / 2];
      const sides = [[aside, 0], [-aside, 0]];
      // A stop's number must stand next to its mark, and not above the middle of its name.
      return style === STYLES.number ? [...sides, [0, -above], [0, above]] : [[0, -above], ...sides, [0, above]];
    });
    return offsets.some(([dx, dy]) => this.#write({ text, style, x: x + dx, y: y + dy, width, angle: 0 }));
  }

  /**
   * On each stretch of a street that is long and straight enough, and far from the same name.
   * @param {number[]} points x, y, x, y and so on.
   * @param {string} text
   */
  writeAlong(points, text) {
    const style = STYLES.street;
    const width = this.#widthOf(text, style);
    for (const stretch of straightStretches(points, width)) {
      const label = { ...stretch, text, style };
      const isNamedNearby = this.#streets.some((other) => other.text === text && distance(other, label) < SAME_NAME_DISTANCE);
      if (!isNamedNearby && this.#write(label)) {
        this.#streets.push(label);
      }
    }
  }

  /**
   * @param {string} text
   * @param {Style} style
   */
  #widthOf(text, style) {
    this.#pen.font = style.font;
    return this.#pen.measureText(text).width;
  }

  /**
   * Tells whether it had room.
   * @param {Label} label
   */
  #write(label) {
    const { text, style, x, y, width, angle } = label;
    const reach = { x: (Math.cos(angle) * width) / 2, y: (Math.sin(angle) * width) / 2 };
    const isInside = this.holds({ x: x - reach.x, y: y - reach.y }) && this.holds({ x: x + reach.x, y: y + reach.y });
    if (!isInside || cellsUnder(label, 0).some((cell) => this.#taken.has(cell))) {
      return false;
    }
    this.reserve(label, SPACING);
    const pen = this.#pen;
    pen.save();
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: 3, strokeStyle: PAPER, fillStyle: style.colour });
    pen.translate(x, y);
    pen.rotate(angle);
    pen.strokeText(text, 0, 0);
    pen.fillText(text, 0, 0);
    pen.restore();
    return true;
  }
}

/**
 * The boxes of this width that lie along a line.
 * @param {number[]} points
 * @param {number} width
 * @returns {Generator<Box>}
 */
function* straightStretches(points, width) {
  let start = 0;
  let length = 0;
  for (let end = 2; end < points.length; end += 2) {
    length += Math.hypot(points[end] - points[end - 2], points[end + 1] - points[end - 1]);
    if (length < width) {
      continue;
    }
    const [dx, dy] = [points[end] - points[start], points[end + 1] - points[start + 1]];
    if (Math.hypot(dx, dy) >= STRAIGHTNESS * length) {
      yield { x: points[start] + dx / 2, y: points[start + 1] + dy / 2, width, angle: Math.atan(dy / dx) };
    }
    start = end;
    length = 0;
  }
}

/**
 * @param {Box} box
 * @param {number} margin
 */
function cellsUnder({ x, y, width, angle }, margin) {
  const [halfWidth, halfHeight] = [width / 2 + margin, LINE_HEIGHT / 2 + margin];
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const cells = [];
  for (let along = -halfWidth; along <= halfWidth; along += CELL) {
    for (let across = -halfHeight; across <= halfHeight; across += CELL) {
      const column = Math.floor((x + along * cos - across * sin) / CELL);
      const row = Math.floor((y + along * sin + across * cos) / CELL);
      cells.push(row * COLUMNS + column);
    }
  }
  return cells;
}
