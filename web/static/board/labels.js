// The names of towns and streets on the map, clear of each other and of the stops. All lengths are pixels.

/** @import { StreetMap } from "./streets.js" */

/** @typedef {{x: number, y: number}} Point */
/** @typedef {Point & {text: string, width: number, angle: number, font: string}} Label */

const HALO = "#f6f5f1";
const INK = "#3f4654";
const STREET_FONT = "11px system-ui, sans-serif";
const VILLAGE_FONT = "600 12px system-ui, sans-serif";
/** @type {Record<string, string>} */
const TOWN_FONTS = { city: "700 15px system-ui, sans-serif", town: "700 13px system-ui, sans-serif" };
const CELL = 10; // No two labels or marks share a square of this size.
const SAME_NAME_DISTANCE = 280;
const TOWN_OFFSETS = [14, 28, 44]; // How far a town's name may stand aside.
const STRAIGHTNESS = 0.97; // The least share that the chord of a named stretch has of its length.

/**
 * Those that come first win where there is not room for all.
 * @param {CanvasRenderingContext2D} pen
 * @param {Pick<StreetMap, "lines" | "towns"> & {marks: Point[]}} things
 * @param {Point} size
 */
export function drawLabels(pen, { lines, towns, marks }, size) {
  const taken = new Set(marks.flatMap((mark) => cellsUnder({ ...mark, width: CELL, angle: 0 })));
  /** @type {Label[]} */
  const drawn = [];
  for (const label of [...townLabels(pen, towns), ...streetLabels(pen, lines)]) {
    const { text, x, y } = label;
    const isInside = x > 0 && y > 0 && x < size.x && y < size.y;
    if (!isInside || drawn.some((other) => other.text === text && Math.hypot(other.x - x, other.y - y) < SAME_NAME_DISTANCE)) {
      continue;
    }
    const cells = cellsUnder(label);
    if (!cells.some((cell) => taken.has(cell))) {
      cells.forEach((cell) => taken.add(cell));
      drawn.push(label);
      write(pen, label);
    }
  }
}

/**
 * Each place that a town's name may have, the best first.
 * @param {CanvasRenderingContext2D} pen
 * @param {StreetMap["towns"]} towns
 * @returns {Label[]}
 */
function townLabels(pen, towns) {
  return towns.flatMap(({ kind, name, x, y }) => {
    const font = TOWN_FONTS[kind] ?? VILLAGE_FONT;
    pen.font = font;
    const { width } = pen.measureText(name);
    const beside = TOWN_OFFSETS.flatMap((gap) => [[width / 2 + gap, 0], [-width / 2 - gap, 0], [0, -gap], [0, gap]]);
    return [[0, 0], ...beside].map(([dx, dy]) => ({ text: name, x: x + dx, y: y + dy, width, angle: 0, font }));
  });
}

/**
 * A name may stand on each stretch of its line that is long and straight enough.
 * @param {CanvasRenderingContext2D} pen
 * @param {StreetMap["lines"]} lines
 * @returns {Generator<Label>}
 */
function* streetLabels(pen, lines) {
  pen.font = STREET_FONT;
  for (const { name, points } of lines.filter((line) => line.name)) {
    const { width } = pen.measureText(name);
    let start = 0;
    let length = 0;
    for (let end = 2; end < points.length; end += 2) {
      length += Math.hypot(points[end] - points[end - 2], points[end + 1] - points[end - 1]);
      if (length < width) {
        continue;
      }
      const [dx, dy] = [points[end] - points[start], points[end + 1] - points[start + 1]];
      if (Math.hypot(dx, dy) >= STRAIGHTNESS * length) {
        yield { text: name, x: points[start] + dx / 2, y: points[start + 1] + dy / 2, width, angle: Math.atan(dy / dx), font: STREET_FONT };
      }
      start = end;
      length = 0;
    }
  }
}

/** @param {Point & {width: number, angle: number}} label */
function cellsUnder({ x, y, width, angle }) {
  const half = CELL / 2;
  const cells = [];
  for (let along = -width / 2; along < width / 2 + half; along += half) {
    for (const across of [-half, half]) {
      const column = Math.floor((x + along * Math.cos(angle) - across * Math.sin(angle)) / CELL);
      const row = Math.floor((y + along * Math.sin(angle) + across * Math.cos(angle)) / CELL);
      cells.push(`${column},${row}`);
    }
  }
  return cells;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Label} label
 */
function write(pen, { text, x, y, angle, font }) {
  pen.save();
  Object.assign(pen, { font, textAlign: "center", textBaseline: "middle", lineWidth: 3, strokeStyle: HALO, fillStyle: INK });
  pen.translate(x, y);
  pen.rotate(angle);
  pen.strokeText(text, 0, 0);
  pen.fillText(text, 0, 0);
  pen.restore();
}
