// A plan's cost and risks, and the rules that it breaks.

import { counted, make, sentence } from "../common/dom.js";

/** @import { BoardView } from "./view.js" */

/** @param {BoardView} view */
export function figuresOf({ summary, violations, has_begun: hasBegun }) {
  const verdict = violations.length ? `This plan breaks ${counted(violations.length, "rule")}.` : "The audit finds no broken rule.";
  const isAudited = violations.length > 0 || (summary.lateness && !hasBegun);
  const figures = { Cost: summary.cost, Load: summary.shortage, Time: summary.lateness, Rules: isAudited && verdict };
  return Object.entries(figures).map(([title, text]) => {
    const kind = title === "Rules" && violations.length ? "div.broken" : "div";
    return text && make(kind, { title: text }, make("dt", {}, title), make("dd", {}, text));
  });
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
