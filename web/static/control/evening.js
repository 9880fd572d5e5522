// The tab "Evening": the day against its plan, and whether it counts in the firm's history.

import { ask } from "../common/api.js";
import { amount, clock, counted, fill, keepingFocus, make, messageOf, money, sentence } from "../common/dom.js";

/** @import { Commands, ControlView } from "./types.js" */
/** @import { Child } from "../common/dom.js" */

/**
 * @typedef {object} Totals
 * @property {number | null} start
 * @property {number | null} end
 * @property {number} served
 * @property {number} delivered
 * @property {number} distance
 * @property {number} reloads
 * @property {number} late_customers
 * @property {number} minutes_late
 * @property {number} cost
 *
 * @typedef {object} ComparedStop
 * @property {string} name
 * @property {number | null} route
 * @property {number | null} planned_route
 * @property {string} outcome
 * @property {string} planned_arrival
 * @property {string} arrival
 * @property {boolean} is_reckoned
 * @property {number} minutes_late
 * @property {number | null} ordered
 * @property {number | null} wanted
 * @property {number} delivered
 * @property {"pickup" | "delivery" | null} role In its pair.
 * @property {number} collected
 *
 * @typedef {object} Evening
 * @property {{title: string, planned: Totals, actual: Totals}[]} totals
 * @property {ComparedStop[]} stops
 * @property {number} open_orders
 * @property {boolean | null} in_history Null for a day without a firm.
 */

const TOTAL_TITLES = ["Vehicle", "", "Cost", "Served", "Amount", "km", "Hours", "Reloads", "Late"];
const STOP_TITLES = ["Stop", "Route", "Planned", "Arrived", "Outcome", "Ordered", "Wanted", "Handed over", "Collected"];

export class EveningPanel {
  element = make("div.evening");
  #commands;
  #reviewPath;
  #isInSight = false;
  #isStale = true;

  /**
   * @param {Commands} commands
   * @param {string} dayPath
   */
  constructor(commands, dayPath) {
    this.#commands = commands;
    this.#reviewPath = `${dayPath}/downloads/review.xlsx`;
    new IntersectionObserver((entries) => {
      this.#isInSight = entries.some((entry) => entry.isIntersecting);
      this.#load();
    }).observe(this.element);
  }

  /** @param {ControlView} day */
  show(day) {
    this.#isStale = day.has_begun;
    this.#load();
  }

  /** Only while it is looked at, since a large day has long tables. */
  async #load() {
    if (!this.#isInSight || !this.#isStale) {
      return;
    }
    this.#isStale = false;
    try {
      this.#draw(await ask("GET", this.#commands.url("evening")));
    } catch (error) {
      this.#isStale = true;
      fill(this.element, make("p.fault", {}, sentence(messageOf(error))));
    }
  }

  /** @param {Evening} evening */
  #draw({ totals, stops, open_orders: open, in_history: inHistory }) {
    const totalRows = totals.flatMap(({ title, planned, actual }) => [
      make("tr.planned", {}, make("th", { scope: "row", rowspan: 2 }, title), cells(["plan", ...totalCells(planned)])),
      make("tr", {}, cells(["actual", ...totalCells(actual)])),
    ]);
    const stopRows = stops.map((stop) => make("tr", {}, make("th", { scope: "row" }, stop.name, stop.role && ` (${stop.role})`), cells(stopCells(stop))));
    const download = make("a.button", { href: this.#reviewPath, download: true }, "Download this");
    const parts = [
      open > 0 && make("p.doubt", {}, `The day is not over, with ${counted(open, "order")} open. These are its figures so far.`),
      make("div.buttons", {}, download, this.#historyButton(inHistory)),
      make("p.quiet", {}, historyInWords(inHistory, open)),
      table("Plan against actual", TOTAL_TITLES, totalRows),
      table("Stops", STOP_TITLES, stopRows),
      stops.some((stop) => stop.is_reckoned) && make("p.quiet", {}, "~ marks a time that was reckoned, and not reported."),
    ];
    keepingFocus(this.element, () => fill(this.element, parts));
  }

  /** @param {boolean | null} inHistory */
  #historyButton(inHistory) {
    const click = () => this.#commands.attempt("PUT", "history", { is_kept: !inHistory });
    return inHistory !== null && make("button", { click, "data-key": "history" }, inHistory ? "Take it out of the history" : "Put it into the history");
  }
}

/**
 * @param {boolean | null} inHistory
 * @param {number} open
 */
function historyInWords(inHistory, open) {
  if (inHistory === null) {
    return "This day belongs to no firm. Its download can be added to a firm's history.";
  }
  if (inHistory) {
    return "This day is in the firm's history, from which the ranges of later days come. Take it out if it was only a trial.";
  }
  return `This day is not in the firm's history.${open ? " A day goes there by itself once every order is served or cancelled." : ""}`;
}

/** @param {Totals} totals */
function totalCells({ start, end, served, delivered, distance, reloads, late_customers: late, minutes_late: minutes, cost }) {
  const hours = start === null || end === null || start === end ? "–" : `${clock(start)}-${clock(end)}`;
  return [money(cost), served, amount(delivered, 1), amount(distance, 1), hours, reloads, late ? `${late} (${amount(minutes)} min)` : 0];
}

/** @param {ComparedStop} stop */
function stopCells(stop) {
  const hasMoved = stop.planned_route !== null && stop.planned_route !== stop.route;
  const hasHandedOver = ["served", "short"].includes(stop.outcome) && stop.role !== "pickup";
  const late = Math.round(stop.minutes_late);
  return [
    `${stop.route ?? "–"}${hasMoved ? ` (plan ${stop.planned_route})` : ""}`,
    stop.planned_arrival,
    (stop.is_reckoned ? "~" : "") + stop.arrival,
    late ? make("span.badge.fault", {}, `${late} min late`) : stop.outcome.replace("unassigned", "no vehicle"),
    ...[stop.ordered, stop.wanted, hasHandedOver ? stop.delivered : null, stop.collected || null].map((value) => amount(value, 2)),
  ];
}

/** @param {Child[]} contents */
function cells(contents) {
  return contents.map((content) => make("td", {}, content));
}

/**
 * @param {string} title
 * @param {string[]} titles
 * @param {HTMLElement[]} rows
 */
function table(title, titles, rows) {
  const head = make("thead", {}, make("tr", {}, titles.map((text) => (text ? make("th", { scope: "col" }, text) : make("td")))));
  const box = make("div.scrolls", { tabindex: 0, role: "region", "aria-label": title }, make("table", {}, head, make("tbody", {}, rows)));
  return make("section.card", {}, make("h2", {}, title), box);
}
