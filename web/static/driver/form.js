// The fields for one stop: what was wanted, handed over and collected, or that it is closed.

import { amount, fill, make, sentence } from "../common/dom.js";
import { nameOf } from "./phone.js";
import { owedOf } from "./route.js";
import { numberIn, textOf } from "../common/numbers.js";

/** @import { Report, Stop } from "./phone.js" */

/**
 * @typedef {object} Vehicle
 * @property {number} load
 * @property {number} capacity
 * @property {boolean} shouldReload
 * @property {boolean} hasLeft
 * @property {Record<string, string>} words
 *
 * @typedef {(report: Omit<Report, "id" | "made">, text: string) => void} Enter
 */

const DIGITS = 3;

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
    this.time = make("input", { type: "time", value: given.time });
    this.until = make("input", { type: "time", value: given.until });
    this.reloaded = make("input", { type: "checkbox", checked: given.id ? given.reloaded : vehicle.shouldReload });
    this.hint = make("p.hint", { role: "status" });
    this.fault = make("div", { role: "alert" });
    this.amounts = this.amountsPart();
    this.closed = this.closedPart();
    this.element = this.layout();
    this.showClosed(given.kind === "closed");
    this.reckon();
  }

  layout() {
    const changed = (/** @type {Event} */ event) => {
      this.isTouched = true;
      this.isHandedOverTyped = event.target === this.handedOver ? this.handedOver.value !== "" : this.isHandedOverTyped;
      this.reckon(event.target !== this.handedOver);
    };
    const submit = (/** @type {Event} */ event) => {
      event.preventDefault();
      return this.closed.hidden ? this.enterVisit() : this.enterClosed();
    };
    return make(
      "form",
      { submit, input: changed, change: changed, novalidate: true },
      this.vehicle.hasLeft && make("label.tick", {}, this.reloaded, "I came by the depot"),
      this.amounts,
      this.closed,
      this.fault,
      make("details", { open: this.time.value !== "" }, make("summary", {}, "I arrived earlier"), make("label", {}, "Arrived at", this.time)),
    );
  }

  amountsPart() {
    const isPickup = this.stop.pickup > 0 && this.stop.demand[2] === 0;
    return make(
      "div",
      {},
      make(
        "div.amounts",
        {},
        !isPickup && make("label", {}, this.stop.had ? "Wanted in all" : "Wanted", this.wanted),
        !isPickup && make("label", {}, this.isCollection ? "Taken on" : "Handed over", this.handedOver),
        !this.isCollection && make("label", {}, "Collected", this.collected),
      ),
      this.hint,
      make("button.primary.large", {}, "Enter"),
      make("button.large", { type: "button", click: () => this.showClosed(true) }, "It is closed"),
    );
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
    if (hadFocus) {
      this.element.querySelectorAll("button")[isClosed ? 2 : 0].focus();
    }
  }

  /** Until the driver says otherwise, all is handed over that is wanted and on board. */
  reckon(mayFill = true) {
    const wanted = numberIn(this.wanted.value);
    const owed = wanted === null ? null : owedOf(this.stop, wanted);
    if (mayFill && !this.isHandedOverTyped) {
      const onBoard = this.reloaded.checked ? this.vehicle.capacity : this.vehicle.load;
      this.handedOver.value = typed(owed === null ? null : Math.min(owed, onBoard));
    }
    const rest = (owed || 0) - (numberIn(this.handedOver.value) || 0);
    fill(this.hint, rest > 10 ** -DIGITS && `That leaves ${amount(rest, 2)} to go, so the stop stays open.`);
    this.collected.placeholder = this.stop.pickup ? typed(this.stop.pickup) : "";
  }

  enterVisit() {
    const fields = [this.wanted, this.handedOver, this.collected];
    const [wanted, handedOver, collected] = fields.map((field) => numberIn(field.value));
    const wrong = fields.find((field) => (field.value.trim() || field === this.wanted) && !isAmount(numberIn(field.value)));
    if (wrong || wanted === null) {
      fill(this.fault, make("p.fault", {}, sentence(wrong && wrong.value ? `“${wrong.value}” is not an amount` : "Give the amount that is wanted")));
      (wrong || this.wanted).focus();
      return;
    }
    const owed = owedOf(this.stop, wanted);
    const isAll = handedOver === null || Math.abs(handedOver - owed) < 10 ** -DIGITS;
    const amounts = { wanted, handed_over: isAll ? owed : handedOver, collected: collected === null ? undefined : collected };
    const words = [`wanted ${amount(wanted, 2)}`, `${this.vehicle.words.delivered} ${amount(amounts.handed_over, 2)}`];
    const returns = collected === null ? "" : `, took back ${amount(collected, 2)}`;
    this.enter({ kind: "visit", ...this.arrival(), ...amounts }, `${nameOf(this.stop)}: ${words.join(", ")}${returns}`);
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
