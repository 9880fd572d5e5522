// A day's search: its progress while it runs, and why it has no result if it fails.

import { ask } from "../common/api.js";
import { fill, make, messageOf, money, sentence, tell } from "../common/dom.js";

/** @import { DayView, SearchView } from "./types.js" */

const STARTING_SECONDS = 2; // Before a search's time begins to count.
const FULLEST = 0.97; // The bar is never full while the search runs.

export class SearchPanel {
  element = make("div");
  #words = make("span", { role: "status" });
  #bar = make("progress", { "aria-label": "The search" });
  #stop = make("button.primary", { click: () => this.#askToStop() }, "Stop and keep the best");
  #running = make("section.card.search", {}, this.#words, this.#bar, this.#stop);
  #searchId = "";
  #shownFailure = "";

  /** @param {DayView} day */
  show(day) {
    const { search } = day;
    if (search.id !== this.#searchId) {
      this.#searchId = search.id;
      this.#stop.disabled = false;
      this.#bar.removeAttribute("value");
    }
    if (search.progress) {
      this.#showProgress(search, search.progress);
    } else if (search.status !== "failed" || search.parent !== day.live) {
      fill(this.element);
    } else if (this.#shownFailure !== search.id) {
      this.#shownFailure = search.id;
      fill(this.element, this.#failure(day));
    }
  }

  /**
   * @param {SearchView} search
   * @param {NonNullable<SearchView["progress"]>} progress
   */
  #showProgress(search, { seconds, time_limit: limit, cost, delay }) {
    this.#words.textContent = delay ? sentence(delay) : progressInWords(search, cost);
    if (cost !== null && limit) {
      this.#bar.value = Math.min(FULLEST, seconds / (limit + STARTING_SECONDS));
    }
    if (!this.#running.isConnected) {
      fill(this.element, this.#running);
    }
  }

  /** @param {DayView} day */
  #failure({ id, search, live }) {
    const causes = (search.error ?? "").split("\n").map((line) => make("p", {}, sentence(line)));
    const change = make("a.button.primary", { href: `#/again/${id}` }, "Change the files or settings");
    const dismiss = live !== null && make("button", { click: () => void fill(this.element) }, "Dismiss");
    const loss = search.kind === "orders" ? "The late orders were not added." : "The plan stays as it was.";
    const heading = make("b", {}, live === null ? "No plan." : loss);
    return make("div.fault.failure", { role: "alert" }, heading, causes, make("div.buttons", {}, change, dismiss));
  }

  async #askToStop() {
    try {
      await ask("POST", `/api/plans/${this.#searchId}/stop`);
      this.#stop.disabled = true;
    } catch (error) {
      tell(messageOf(error), true);
    }
  }
}

/**
 * @param {SearchView} search
 * @param {number | null} cost
 */
function progressInWords({ status, kind }, cost) {
  if (status === "queued") {
    return "Waiting for other searches to end.";
  }
  if (cost !== null) {
    return `Searching. The best so far costs ${money(cost)}.`;
  }
  return kind === "orders" ? "Fitting the late orders in." : "Starting. The very first search takes up to a minute longer.";
}
