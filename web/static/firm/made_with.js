// With what a plan was made.

import { ask } from "../common/api.js";
import { make } from "../common/dom.js";
import { textOf } from "../common/numbers.js";

/** @typedef {{label: string, value: string | number}} Entry */
/** @typedef {{firm: string, files: Entry[], changes: string[], settings: Entry[], learnt: string[]}} MadeWith */

/**
 * @param {string} planId
 * @returns {Promise<HTMLElement>}
 */
export async function madeWith(planId) {
  /** @type {MadeWith} */
  const { firm, files, changes, settings, learnt } = await ask("GET", `/api/plans/${encodeURIComponent(planId)}/made-with`);
  return make(
    "div.card.made-with",
    {},
    make("h3", {}, firm ? `The files of ${firm}, as they were then` : "Files"),
    listOf(files),
    changes.map((sentence) => make("p.quiet", {}, sentence)),
    make("h3", {}, "Settings"),
    listOf(settings),
    make("p.quiet", {}, "All others were as usual."),
    learnt.length > 0 && [make("h3", {}, "Ranges from the history"), make("p", {}, learnt.join(" "))],
    make("a.button", { href: `#/again/${planId}` }, "Change the files or settings"),
  );
}

/** @param {Entry[]} entries */
function listOf(entries) {
  const pairs = entries.map(({ label, value }) => [make("dt", {}, label), make("dd", {}, typeof value === "number" ? textOf(value) : value)]);
  return make("dl", {}, pairs);
}
