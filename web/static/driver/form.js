// The fields for one stop: what was wanted, handed over and collected, or that it is closed.
// A pair's amount is certain, so its pickup asks only whether it was less, and its delivery nothing.

import { amount, fill, make, sentence } from "../common/dom.js";
import { numberIn, textOf } from "../common/numbers.js";
import { isOnlyPickup } from "./cards.js";
import { nameOf, owedOf } from "./route.js";

/** @import { Facts, PairTask, Report, Stop } from "./types.js" */

/**
 * @typedef {object} Vehicle
 * @property {number} load
 * @property {number} loadAfterReload
 * @property {boolean} shouldReload
 * @property {boolean} isAtDepot
 * @property {boolean} followsClock Whether an entry gets the time at which it is made.
 * @property {Record<string, string>} words
 */

/** @typedef {(facts: Facts, text: string) => void} Enter */

const NO_CLOCK = "This is not the day or the hour of the plan, so an entry has a time only if you give one.";
const DIGITS = 3;
const ROUNDING = 10 ** -DIGITS;

export class StopForm {
  /**
   * @param {Stop} stop
   * @param {Vehicle} vehicle
   * @param {Enter} enter
   * @param {Partial<Report>} given What a refused entry had.
   */
  constructor(stop, vehicle, enter, given = {}) {
    this.stop = stop;
    this.vehicle = vehicle;
    this.enter = enter;
    this.isTouched = false;
    this.isCollection = vehicle.words.delivered === "collected";
    const [least, , most] = stop.demand;
    const known = stop.wanted === null && least === most ? most : stop.wanted;
    this.wanted = amountField(given.wanted === undefined ? known : given.wanted);
    this.handedOver = amountField(given.handed_over);
    this.isHandedOverTyped = given.handed_over !== undefined;
    this.collected = amountField(given.collected);
    this.collected.placeholder = stop.pickup ? typed(stop.pickup) : "";
    this.time = make("input", { type: "time", value: given.time });
    this.until = make("input", { type: "time", value: given.until });
    this.reloaded = make("input", { type: "checkbox", checked: given.id ? given.reloaded : vehicle.shouldReload });
    this.hint = make("p.hint", { role: "status" });
    this.fault = make("div", { role: "alert" });
    this.amounts = this.amountsPart();
    this.closed = this.closedPart();
    this.element = this.layout();
    this.showClosed(given.kind === "closed");
    this.suggestHandedOver();
    this.showHint();
  }

  layout() {
    const changed = (/** @type {Event} */ event) => {
      this.isTouched = true;
      if (event.target === this.handedOver) {
        this.isHandedOverTyped = this.handedOver.value !== "";
      } else {
        this.suggestHandedOver();
      }
      this.showHint();
    };
    const submit = (/** @type {Event} */ event) => {
      event.preventDefault();
      return this.closed.hidden ? this.enterVisit() : this.enterClosed();
    };
    const { pair } = this.stop;
    if (pair && pair.role === "delivery" && !pair.is_on_board) {
      return make("p.doubt", {}, `First enter its pickup, at ${pair.partner_name}.`);
    }
    return make(
      "form",
      { submit, input: changed, change: changed, novalidate: true },
      !this.vehicle.isAtDepot && make("label.tick", {}, this.reloaded, "I came by the depot"),
      this.timePart(),
      this.amounts,
      this.closed,
      this.fault,
    );
  }

  timePart() {
    const field = make("label", {}, "Arrived at", this.time);
    if (!this.vehicle.followsClock) {
      return make("div.time", {}, field, make("p.quiet", {}, NO_CLOCK));
    }
    return make("details", { open: this.time.value !== "" }, make("summary", {}, "I arrived earlier"), field);
  }

  amountsPart() {
    return make(
      "div",
      {},
      make("div.amounts", {}, this.amountLabels()),
      this.hint,
      make("button.primary.large", {}, "Enter"),
      make("button.large", { type: "button", click: () => this.showClosed(true) }, "It is closed"),
    );
  }

  amountLabels() {
    const { pair } = this.stop;
    if (pair) {
      return pair.role === "pickup" && pair.amount > 0 && make("label", {}, "Picked up, if it is less", this.collected);
    }
    const isPickup = isOnlyPickup(this.stop);
    return [
      !isPickup && make("label", {}, this.stop.had ? "Wanted in all" : "Wanted", this.wanted),
      !isPickup && make("label", {}, this.isCollection ? "Taken on" : "Handed over", this.handedOver),
      !this.isCollection && make("label", {}, "Collected", this.collected),
    ];
  }

  closedPart() {
    return make(
      "div",
      {},
      make("label", {}, "Closed until, if you know", this.until),
      make("button.primary.large", { type: "button", click: () => this.enterClosed() }, "Enter as closed"),
      make("button.large", { type: "button", click: () => this.showClosed(false) }, "It is open after all"),
    );
  }

  /** @param {boolean} isClosed */
  showClosed(isClosed) {
    const hadFocus = this.element.contains(document.activeElement);
    this.amounts.hidden = isClosed;
    this.closed.hidden = !isClosed;
    const firstButton = (isClosed ? this.closed : this.amounts).querySelector("button");
    if (hadFocus && firstButton) {
      firstButton.focus();
    }
  }

  get onBoard() {
    return this.reloaded.checked ? this.vehicle.loadAfterReload : this.vehicle.load;
  }

  /** What the customer is still to get, or null until the driver has said what it wants. */
  get owed() {
    const wanted = numberIn(this.wanted.value);
    return wanted === null ? null : owedOf(this.stop, wanted);
  }

  /** Until the driver says otherwise, all is handed over that is wanted and on board. */
  suggestHandedOver() {
    if (!this.isHandedOverTyped) {
      this.handedOver.value = typed(this.owed === null ? null : Math.min(this.owed, this.onBoard));
    }
  }

  showHint() {
    const owed = this.owed || 0;
    const rest = owed - this.amountHandedOver(owed);
    if (rest < ROUNDING) {
      fill(this.hint);
    } else if (owed > this.onBoard) {
      fill(this.hint, `That leaves ${amount(rest, 2)} to go, so the stop stays open.`);
    } else {
      fill(this.hint, "All is on board. If the customer takes less, or goods are damaged, enter what it gets as wanted, and tell your planner.");
    }
  }

  /**
   * A field shows a rounded amount, which stands for the exact one.
   * @param {number} owed
   */
  amountHandedOver(owed) {
    const most = Math.min(owed, this.onBoard);
    const given = numberIn(this.handedOver.value);
    return given === null || Math.abs(given - most) < ROUNDING ? most : given;
  }

  enterVisit() {
    const fields = [this.wanted, this.handedOver, this.collected];
    const wrong = fields.find((field) => field.value.trim() && !isAmount(numberIn(field.value)));
    const wanted = numberIn(this.wanted.value);
    if (wrong || wanted === null) {
      fill(this.fault, make("p.fault", {}, sentence(wrong ? `“${wrong.value}” is not an amount` : "Give the amount that is wanted")));
      (wrong || this.wanted).focus();
      return;
    }
    const collected = numberIn(this.collected.value);
    if (this.stop.pair) {
      this.enterPairStop(this.stop.pair, collected);
      return;
    }
    const handedOver = this.amountHandedOver(owedOf(this.stop, wanted));
    /** @type {Facts} */
    const facts = { kind: "visit", ...this.arrival(), wanted, handed_over: handedOver };
    const words = [`wanted ${amount(wanted, 2)}`, `${this.vehicle.words.delivered} ${amount(handedOver, 2)}`];
    if (collected !== null) {
      facts.collected = collected;
      words.push(`took back ${amount(collected, 2)}`);
    }
    this.enter(facts, `${nameOf(this.stop)}: ${words.join(", ")}`);
  }

  /**
   * @param {PairTask} pair
   * @param {number | null} collected
   */
  enterPairStop(pair, collected) {
    /** @type {Facts} */
    const facts = { kind: "visit", ...this.arrival() };
    const isAll = collected === null || Math.abs(collected - pair.amount) < ROUNDING;
    if (!isAll) {
      facts.collected = collected;
    }
    const done = pair.role === "pickup" ? "picked up" : "delivered";
    this.enter(facts, `${nameOf(this.stop)}: ${done} ${amount(isAll ? pair.amount : collected, 2)}`);
  }

  enterClosed() {
    this.enter({ kind: "closed", ...this.arrival(), until: this.until.value }, `${nameOf(this.stop)}: closed`);
  }

  arrival() {
    return { customer: this.stop.id, time: this.time.value, reloaded: this.reloaded.checked };
  }
}

/**
 * A field of the type "number" would drop a decimal comma.
 * @param {number | null | undefined} value
 */
function amountField(value) {
  return make("input", { inputmode: "decimal", autocomplete: "off", value: typed(value) });
}

/**
 * As the user would type it.
 * @param {number | null | undefined} value
 */
function typed(value) {
  return value == null ? "" : textOf(Number(value.toFixed(DIGITS)));
}

/** @param {number | null} value */
function isAmount(value) {
  return value !== null && value >= 0;
}
