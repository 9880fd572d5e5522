// The list of earlier plans.

import { ask } from "./api.js";
import { amount, fill, make, tell } from "./dom.js";

const STATES = { queued: "Waiting", running: "Searching", done: "Done", failed: "Failed" };

export async function showEarlierPlans(screen) {
  const plans = await ask("GET", "/api/plans");
  const titles = ["Plan", "State", "Cost", "Delete"].map((title) => make("th", { scope: "col" }, title));
  const table = make(
    "table.earlier",
    {},
    make("thead", {}, make("tr", {}, titles)),
    make("tbody", {}, plans.map((plan) => planRow(screen, plan))),
  );
  const nothing = make("p", {}, "There is none yet. ", make("a", { href: "#/" }, "Make the first"), ".");
  fill(screen.root, make("h1", {}, "Earlier plans"), make("section.card", {}, plans.length ? table : nothing));
}

function planRow(screen, plan) {
  const made = new Date(1000 * plan.created).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

  async function remove() {
    if (confirm(`Delete ${plan.name}, with its uploads and its drivers' entries?`)) {
      await ask("DELETE", `/api/plans/${plan.id}`).catch((error) => tell(error.message, true));
      await showEarlierPlans(screen);
    }
  }

  return make(
    "tr",
    {},
    make("td", {}, make("a", { href: `#/plans/${plan.id}` }, plan.name), make("div.quiet", {}, made)),
    make("td", {}, STATES[plan.status]),
    make("td", {}, amount(plan.cost, 2)),
    make("td", {}, make("button", { click: remove, "aria-label": `Delete ${plan.name} of ${made}` }, "Delete")),
  );
}
