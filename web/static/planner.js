// The planner's page: which screen the address stands for.

import { ask } from "./common/api.js";
import { fill, make, messageOf, sentence } from "./common/dom.js";
import { showDays } from "./days/list.js";
import { showAgain, showFirm, showStart } from "./firm/firm.js";
import { showDay, showPlan } from "./days/day.js";

/** @import { Screen } from "./days/types.js" */

/** @type {Map<string, (screen: Screen, id: string, detail?: string) => Promise<void>>} By the address, `#/SECTION/ID/DETAIL`. */
const SCREENS = new Map([
  ["days", (screen, id) => (id ? showDay(screen, id) : showDays(screen))],
  ["plans", (screen, id) => (id ? showPlan(screen, id) : showDays(screen))],
  ["firms", (screen, id, day) => (id ? showFirm(screen, id, day) : showStart(screen))],
  ["again", showAgain],
]);

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let leaving = new AbortController();

/** @param {string} address */
function markInNavigation(address) {
  for (const link of document.querySelectorAll("header nav a")) {
    if (link.getAttribute("href") === address) {
      link.setAttribute("aria-current", "page");
      document.title = `${link.textContent} · fuzzyvrp`;
    } else {
      link.removeAttribute("aria-current");
    }
  }
}

async function showScreen() {
  leaving.abort();
  leaving = new AbortController();
  const signal = leaving.signal;
  const root = make("div");
  fill(main, root);
  const [, section, id = "", detail] = location.hash.split("/");
  markInNavigation(section === "days" ? "#/days" : "#/");
  try {
    const screen = { root, signal, server: await ask("GET", "/api/server") };
    await (SCREENS.get(section)?.(screen, id, detail) ?? showStart(screen));
  } catch (error) {
    const fault = make("p.fault", { role: "alert" }, sentence(messageOf(error)));
    fill(root, make("h1", {}, "That did not work"), fault, make("a.button", { href: "#/days" }, "All days"));
  }
}

// A file that is dropped beside its place would take the place of the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.preventDefault());
}
addEventListener("hashchange", showScreen);
showScreen();
