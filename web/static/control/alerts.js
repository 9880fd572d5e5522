// What needs the planner's attention on a day on the road. Each thing stays until it is settled.

import { amount, counted, fill, keepingFocus, make, sentence } from "../common/dom.js";

/** @import { Commands, ControlView, Line, OrderNote, Vehicle } from "./types.js" */

const MOST_NAMED = 6;
const MOST_VEHICLES = 3; // With an alert of their own. The routes show all.

export class Alerts {
  #commands;
  #doubts = make("div");
  #others = make("div");
  element = make("div.day-alerts", {}, this.#doubts, this.#others);

  /** @param {Commands} commands */
  constructor(commands) {
    this.#commands = commands;
  }

  /**
   * @param {ControlView} day
   * @param {boolean} isOnTheRoad
   * @param {(title: string) => void} showTab
   */
  show(day, isOnTheRoad, showTab) {
    const working = day.vehicles.filter((vehicle) => vehicle.ahead.length > 0);
    const troubled = working.filter((vehicle) => concernsOf(vehicle).length > 0);
    troubled.sort((one, other) => concernsOf(other).length - concernsOf(one).length);
    const unnamed = troubled.length - MOST_VEHICLES;
    const usesLinks = day.has_begun && day.vehicles.some((vehicle) => vehicle.has_link);
    const unlinked = usesLinks ? working.filter((vehicle) => !vehicle.has_link) : [];
    const tab = (/** @type {string} */ title, /** @type {string} */ text) => make("button.link", { click: () => showTab(title) }, text);
    const isTrial = isOnTheRoad && !day.is_complete && day.clock.source !== "clock";
    const time = day.clock.now ? `It is taken to be ${day.clock.now}. ` : "";
    const alerts = [
      ...day.set_aside.map((line) => this.#setAside(line)),
      day.without_vehicle.length > 0 && this.#withoutVehicle(day.without_vehicle),
      day.owed.length > 0 && make("p.doubt.owed", {}, make("b", {}, "Owed: "), listOf(day.owed.map((order) => this.#debt(order)))),
      ...troubled.slice(0, MOST_VEHICLES).map((vehicle) => this.#trouble(vehicle)),
      unnamed > 0 && make("p.fault", {}, tab("Today", `${counted(unnamed, "more vehicle")} late or silent`)),
      unlinked.length > 0 && this.#withoutLink(unlinked),
      day.is_complete && make("p.good", {}, "Every order is served or cancelled. ", tab("Evening", "See plan against actual")),
      isTrial && make("p.quiet", {}, `This day does not follow the clock. ${time}`, tab("Today", "Set the time")),
    ];
    keepingFocus(this.#others, () => fill(this.#others, alerts));
  }

  /** @param {string[]} doubts About the planner's last change. */
  showDoubts(doubts) {
    const seen = make("button.link", { click: () => fill(this.#doubts) }, "Got it");
    fill(this.#doubts, doubts.length > 0 && make("div.doubt", { role: "alert" }, doubts.map(sentence).join("\n"), " ", seen));
  }

  /** @param {Line} line */
  #setAside(line) {
    const settle = (/** @type {string} */ action, /** @type {string} */ title) =>
      make("button", { click: () => this.#commands.attempt("POST", "settlements", { line: line.id, action }), "data-key": action + line.id }, title);
    return make(
      "div.fault",
      {},
      make("b", {}, `Not entered. ${line.who}${line.made && `, ${line.made}`}: `),
      `${sentence(line.text)} ${sentence(line.reason)}`,
      make("div.buttons", {}, line.can_enter && settle("enter", "Enter it all the same"), settle("dismiss", "Leave it out")),
    );
  }

  /** @param {OrderNote[]} orders */
  #withoutVehicle(orders) {
    const names = orders.slice(0, MOST_NAMED).map((order) => [this.#name(order), order.reason && ` (${order.reason})`]);
    return make(
      "p.fault",
      {},
      make("b", {}, `${counted(orders.length, "order")} without a vehicle: `),
      listOf(names),
      orders.length > MOST_NAMED ? " and more. " : ". ",
      make("button.link.replan", { click: this.#commands.replan }, "Ask for a proposal"),
    );
  }

  /** @param {OrderNote} order */
  #debt(order) {
    const carrier = order.route ? `with route ${order.route}` : "without a vehicle";
    return [`${amount(order.owed, 2)} of ${amount(order.wanted, 2)} to `, this.#name(order), ` (${carrier})`];
  }

  /** @param {OrderNote} order */
  #name(order) {
    return make("button.link", { click: () => this.#commands.reveal(order.route, order.id) }, order.name);
  }

  /** @param {Vehicle[]} vehicles */
  #withoutLink(vehicles) {
    const buttons = vehicles.slice(0, MOST_NAMED).map(({ number, title }) => [make("button.link", { click: () => this.#commands.showLink(number) }, title)]);
    return make("p.doubt", {}, "No link has been handed out for ", listOf(buttons), vehicles.length > MOST_NAMED ? " and more." : ".");
  }

  /** @param {Vehicle} vehicle */
  #trouble(vehicle) {
    const concerns = concernsOf(vehicle);
    return make(
      "p.fault",
      { "data-vehicle": vehicle.number },
      make("button.link", { click: () => this.#commands.reveal(vehicle.number) }, vehicle.title),
      make("b", {}, ` is ${concerns.map(({ kind }) => kind).join(" and ")}. `),
      concerns.map(({ text }) => sentence(text)).join(" "),
    );
  }
}

/**
 * What is owed has an alert of its own, as have the orders of a vehicle that has broken down.
 * @param {Vehicle} vehicle
 */
function concernsOf(vehicle) {
  return vehicle.concerns.filter(({ kind }) => kind === "silent" || kind === "late");
}

/** @param {(Node | string)[][]} items */
function listOf(items) {
  return items.flatMap((item, index) => (index ? [", ", ...item] : item));
}
