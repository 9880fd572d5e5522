// A plan's cost and risks, and the rules that it breaks.

import { showFacts } from "../common/dialog.js";
import { make, sentence } from "../common/dom.js";

/** @import { BoardView } from "./view.js" */

/**
 * A small window has no room for their sentences, so each opens them all in full.
 * @param {BoardView} view
 */
export function figuresOf(view) {
  return view.figures.map(({ title, value, text, level }) =>
    make(
      `button.figure.${level}`,
      { "data-key": title, "aria-haspopup": "dialog", click: () => showInFull(view) },
      make("span.headline", {}, make("small", {}, title), " ", make("b", {}, value)),
      " ",
      make("span.sentence", {}, text),
    ),
  );
}

/** @param {BoardView} view */
function showInFull({ figures, assumed }) {
  const entries = figures.map(({ title, value, text }) => [make("dt", {}, `${title}: ${value}`), make("dd", {}, text)]);
  showFacts("The figures", make("dl.explained", {}, entries), make("p.quiet", {}, assumed));
}

/**
 * Each leads to its stop or its route.
 * @param {BoardView} view
 * @param {(route: number | null, customer: string | null) => void} reveal
 */
export function brokenRules({ violations }, reveal) {
  const items = violations.map(({ text, route, customer }) =>
    make("li", {}, make("button", { click: () => reveal(route, customer) }, sentence(text))),
  );
  return items.length > 0 && make("ul.fault.broken-rules", { "aria-label": "Broken rules" }, items);
}
