// Adding late orders to a day. No order is replaced without a question.

import { ask } from "../common/api.js";
import { askUser } from "../common/dialog.js";
import { counted, make } from "../common/dom.js";

/** @typedef {{id: string, old: string, new: string}} Clash An order, and the late order with its id. */

const CHOICES = { "Keep both": "keep", Replace: "replace" };
const HELP = "“Keep both” gives the late orders ids of their own. “Replace” is for orders that have changed.";

/**
 * Gives the server's last answer, or null if the planner cancels.
 * @param {string} url Of a route that answers with the orders that would be `replaced`, unless it is told what to do.
 * @param {File} file
 */
export async function addLateOrders(url, file) {
  const form = new FormData();
  form.append("customers", file);
  const answer = await ask("POST", url, form);
  /** @type {Clash[]} */
  const replaced = answer.replaced;
  if (replaced.length === 0) {
    return answer;
  }
  const question = `${counted(replaced.length, "order")} would be replaced`;
  const choices = /** @type {(keyof typeof CHOICES)[]} */ (Object.keys(CHOICES));
  const choice = await askUser(question, [tableOf(replaced), make("p.quiet", {}, HELP)], choices);
  return choice && ask("POST", `${url}${url.includes("?") ? "&" : "?"}same=${CHOICES[choice]}`, form);
}

/** @param {Clash[]} replaced */
function tableOf(replaced) {
  const titles = ["Id", "In the plan", "Late order"].map((title) => make("th", { scope: "col" }, title));
  const rows = replaced.map((pair) => make("tr", {}, [pair.id, pair.old, pair.new].map((text) => make("td", {}, text))));
  const table = make("table", {}, make("thead", {}, make("tr", {}, titles)), make("tbody", {}, rows));
  return make("div.scrolls.replaced", { tabindex: 0, role: "region", "aria-label": "Orders with the same id" }, table);
}
