// Adding late orders to a day that has not begun. No order is replaced without a question.

import { ask } from "./api.js";
import { askUser } from "./dialog.js";
import { counted, make } from "./dom.js";

/** @typedef {{id: string | null, replaced: {id: string, old: string, new: string}[]}} LateAnswer */

const CHOICES = { "Keep both": "keep", Replace: "replace" };
const HELP = "“Keep both” gives the late orders ids of their own. “Replace” is for orders that have changed.";

/**
 * Queues the search that fits them in, unless the planner cancels.
 * @param {string} path That of the day.
 * @param {number} version The live one.
 * @param {File} file
 */
export async function addLateOrders(path, version, file) {
  const form = new FormData();
  form.append("customers", file);
  /** @type {LateAnswer} */
  const { replaced } = await ask("POST", `${path}/orders?version=${version}`, form);
  if (replaced.length === 0) {
    return;
  }
  const question = `${counted(replaced.length, "order")} would be replaced`;
  const choices = /** @type {(keyof typeof CHOICES)[]} */ (Object.keys(CHOICES));
  const choice = await askUser(question, [tableOf(replaced), make("p.quiet", {}, HELP)], choices);
  if (choice) {
    await ask("POST", `${path}/orders?version=${version}&same=${CHOICES[choice]}`, form);
  }
}

/** @param {LateAnswer["replaced"]} replaced */
function tableOf(replaced) {
  const titles = ["Id", "In the plan", "Late order"].map((title) => make("th", { scope: "col" }, title));
  const rows = replaced.map((pair) => make("tr", {}, [pair.id, pair.old, pair.new].map((text) => make("td", {}, text))));
  const table = make("table", {}, make("thead", {}, make("tr", {}, titles)), make("tbody", {}, rows));
  return make("div.scrolls.replaced", { tabindex: 0, role: "region", "aria-label": "Orders with the same id" }, table);
}
