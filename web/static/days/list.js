// The list of days.

import { ask } from "../common/api.js";
import { momentOf, titleOf } from "./words.js";
import { askUser } from "../common/dialog.js";
import { fill, make, messageOf, money, tell } from "../common/dom.js";

/** @import { DayEntry, Screen } from "./types.js" */

const LOSS = "Its versions, its uploads and its drivers' entries go with it, and its links become void.";

/** @param {Screen} screen */
export async function showDays(screen) {
  /** @type {DayEntry[]} */
  const days = await ask("GET", "/api/days");
  const titles = ["Day", "State", "Cost", make("span.unseen", {}, "Delete")].map((title) => make("th", { scope: "col" }, title));
  const table = make(
    "table.earlier",
    {},
    make("thead", {}, make("tr", {}, titles)),
    make("tbody", {}, days.map((day) => dayRow(screen, day))),
  );
  const nothing = make("p", {}, "There is none yet. ", make("a", { href: "#/" }, "Plan the first"), ".");
  fill(screen.root, make("h1", {}, "Days"), make("section.card", {}, days.length ? table : nothing));
}

/**
 * @param {Screen} screen
 * @param {DayEntry} day
 */
function dayRow(screen, day) {
  const title = titleOf(day);
  const made = momentOf(day.created);

  async function remove() {
    if (await askUser(`Delete ${title}?`, LOSS, ["Delete"])) {
      try {
        await ask("DELETE", `/api/days/${day.id}`);
        await showDays(screen);
      } catch (error) {
        tell(messageOf(error), true);
      }
    }
  }

  return make(
    "tr",
    {},
    make("td", {}, make("a", { href: `#/days/${day.id}` }, title), make("div.quiet", {}, `Planned ${made}`)),
    make("td", {}, stateOf(day)),
    make("td", {}, money(day.cost)),
    make("td", {}, make("button.plain", { click: remove, "aria-label": `Delete ${title}, planned ${made}` }, "Delete")),
  );
}

/** @param {DayEntry} day */
function stateOf({ status, live, has_begun: hasBegun }) {
  if (status === "queued" || status === "running") {
    return status === "queued" ? "Waiting" : "Searching";
  }
  if (live === null) {
    return "No plan";
  }
  return hasBegun ? `Begun on version ${live}` : `Version ${live}`;
}
