// A firm's history, and what today's ranges have learnt from it.

import { askUser } from "../common/dialog.js";
import { amount, counted, fill, keepingFocus, make } from "../common/dom.js";
import { dropZone } from "./drop_zone.js";

/** @import { History } from "./types.js" */

/**
 * @typedef {object} HistoryActions
 * @property {(file: File) => unknown} add
 * @property {(key: string) => unknown} remove
 * @property {(isUsed: boolean) => unknown} use
 */

const NONE = "Real amounts differ from the orders. With a history, each order gets a range, and the plan leaves room for that. Each evening's review is added by itself.";
const DIGITS = 1;

export class HistoryCard {
  /**
   * @param {number} mostBytes
   * @param {HistoryActions} actions
   */
  constructor(mostBytes, actions) {
    this.actions = actions;
    this.use = make("input", { type: "checkbox" });
    this.use.addEventListener("change", () => actions.use(this.use.checked));
    this.useLabel = make("label.tick", {}, this.use, "Take the ranges from the history");
    this.learnt = make("p");
    this.entries = make("details");
    this.ranges = make("details");
    const hint = make("span", {}, "Rows of day, customer, ordered and delivered");
    const zone = dropZone("history", mostBytes, actions.add, make("b", {}, "Past deliveries"), hint);
    this.element = make("div.history", {}, make("div", {}, this.useLabel, this.learnt, this.ranges, this.entries), zone);
  }

  /** @param {History} history */
  show({ entries, is_used, learnt, ranges }) {
    const reviews = entries.filter((entry) => entry.is_review).length;
    const parts = [entries.length > reviews && counted(entries.length - reviews, "file"), reviews && counted(reviews, "review")];
    this.use.checked = is_used;
    this.useLabel.hidden = this.entries.hidden = !entries.length;
    this.ranges.hidden = !ranges.length;
    this.learnt.textContent = entries.length ? learnt.join(" ") : NONE;
    keepingFocus(this.element, () => {
      const list = make("ul", {}, [...entries].reverse().map((entry) => this.#entry(entry)));
      fill(this.entries, make("summary", {}, `In the history: ${parts.filter(Boolean).join(" and ")}`), list);
      fill(this.ranges, make("summary", {}, "Each customer's range"), rangeTable(ranges));
    });
  }

  /** @param {History["entries"][number]} entry */
  #entry({ key, name }) {
    const remove = async () => {
      if (await askUser(`Take ${name} out of the history?`, "Plans that were made keep their ranges.", ["Remove"])) {
        this.actions.remove(key);
      }
    };
    return make("li", {}, name, " ", make("button.link", { click: remove, "aria-label": `Remove ${name}` }, "Remove"));
  }
}

/** @param {History["ranges"]} ranges */
function rangeTable(ranges) {
  const titles = ["Customer", "Days known", "Ordered", "Low", "Likely", "High"].map((title) => make("th", { scope: "col" }, title));
  const rows = ranges.map(({ customer, days, ordered, low, likely, high }) =>
    make("tr", {}, make("th", { scope: "row" }, customer), [days, ordered, low, likely, high].map((one) => make("td", {}, amount(one, DIGITS)))),
  );
  const table = make("table", {}, make("thead", {}, make("tr", {}, titles)), make("tbody", {}, rows));
  return make("div.sheet", { tabindex: 0, role: "region", "aria-label": "The ranges" }, table);
}
