// The planner's page: which screen the address stands for.

import { ask } from "./api.js";
import { fill, make, sentence } from "./dom.js";
import { showEarlierPlans } from "./earlier.js";
import { showPlan } from "./plan.js";
import { showUpload } from "./upload.js";

const main = document.querySelector("main");
let leaving = new AbortController();

/** A screen gets its own element, what the server has, and a signal that tells it when the user has gone on. */
async function showScreen() {
  leaving.abort();
  leaving = new AbortController();
  const signal = leaving.signal;
  const root = make("div");
  fill(main, root);
  const [, section, id] = location.hash.split("/");
  try {
    const screen = { root, signal, server: await ask("GET", "/api/server") };
    if (section !== "plans") {
      await showUpload(screen);
    } else if (id) {
      await showPlan(screen, `/api/plans/${encodeURIComponent(id)}`);
    } else {
      await showEarlierPlans(screen);
    }
  } catch (error) {
    fill(root, make("h1", {}, "That did not work"), make("p.fault", { role: "alert" }, sentence(error.message)));
  }
}

// A file that is dropped beside its place would take the place of the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.preventDefault());
}
addEventListener("hashchange", showScreen);
showScreen();
