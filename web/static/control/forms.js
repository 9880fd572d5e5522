// Dialogues in which the planner enters what comes in by telephone.

import { Refusal } from "../common/api.js";
import { askUser, showDialog } from "../common/dialog.js";
import { fill, make, messageOf, sentence } from "../common/dom.js";
import { numberIn, textOf } from "../common/numbers.js";
import { pickPlace } from "../board/picker.js";
import { localTime, newId } from "../common/reports.js";
import { nameOf } from "../board/view.js";

/** @import { Commands, Vehicle } from "./types.js" */
/** @import { Child } from "../common/dom.js" */
/** @import { MapView } from "../board/view.js" */
/** @import { Screen } from "../days/types.js" */

/** @typedef {{id: string, name: string}} Customer */

const RELOAD_QUESTION = 422;
const BY_THE_DEPOT = "It came by the depot";

/**
 * @param {Commands} commands
 * @param {Vehicle} vehicle
 * @param {Customer} customer
 */
export function askForVisit(commands, vehicle, customer) {
  const wanted = numberField("Wanted", { required: true });
  const handedOver = numberField("Handed over", { placeholder: "all of it" });
  const collected = numberField("Collected", { placeholder: "as planned" });
  const time = field("Arrived at, if not just now", { type: "time" });
  const reloaded = make("input", { type: "checkbox", checked: vehicle.action === "reload" });
  const fields = [wanted.label, handedOver.label, collected.label, time.label, make("label.tick", {}, reloaded, BY_THE_DEPOT)];
  showForm(`${vehicle.title} at ${customer.name}`, fields, "Enter", () => {
    const amounts = { wanted: wanted.read(), handed_over: handedOver.read(), collected: collected.read() };
    return report(commands, vehicle, { kind: "visit", customer: customer.id, ...amounts, time: time.input.value, reloaded: reloaded.checked });
  });
}

/**
 * @param {Commands} commands
 * @param {Vehicle} vehicle
 * @param {Customer} customer
 */
export function askForClosed(commands, vehicle, customer) {
  const time = field("Arrived at, if not just now", { type: "time" });
  const until = field("Closed until, if not for an hour", { type: "time" });
  showForm(`${vehicle.title} has found ${customer.name} closed`, [time.label, until.label], "Enter as closed", () =>
    report(commands, vehicle, { kind: "closed", customer: customer.id, time: time.input.value, until: until.input.value }),
  );
}

/**
 * @param {Commands} commands
 * @param {Vehicle} vehicle
 */
export function askForBreakdown(commands, vehicle) {
  const time = field("At, if not just now", { type: "time" });
  const effect = make("p", {}, "It is then out of the day with what it carries, and you get a proposal for its stops.");
  showForm(`${vehicle.title} has broken down`, [effect, time.label], "Enter the breakdown", () =>
    report(commands, vehicle, { kind: "breakdown", time: time.input.value }),
  );
}

/**
 * @param {Commands} commands
 * @param {Screen} screen
 * @param {MapView} view
 * @param {Customer} [known] Without one, the order is that of a new customer.
 */
export function askForOrder(commands, screen, view, known) {
  const placeholder = known ? "as before" : "";
  const name = field("Name", { required: true });
  const [first, second] = (view.geographic ? ["Latitude", "Longitude"] : ["x", "y"]).map((title) => numberField(title, { required: true, inputmode: "text" }));
  const [x, y] = view.geographic ? [second, first] : [first, second];
  const demand = numberField("Amount", { required: !known, placeholder });
  const windows = field("Window, such as 13:00-15:00", { placeholder: placeholder || "any time" });
  const service = numberField("Minutes at the stop", { placeholder: placeholder || "0" });

  async function pick() {
    const { places, geographic, streets } = view;
    const point = await pickPlace(screen, { title: "Where is the new customer?", places, geographic, streets });
    if (point) {
      x.input.value = textOf(point.x);
      y.input.value = textOf(point.y);
    }
  }

  const hint = make("p.quiet", {}, `For a customer of the day, such as ${nameOf(view.places.at(-1) ?? view.places[0])}, choose its stop and “Report”.`);
  const place = [hint, name.label, make("div.pair", {}, first.label, second.label), make("button", { type: "button", click: pick }, "Pick on the map")];
  showForm(known ? `The order of ${known.name}` : "A new customer's order", [!known && place, demand.label, windows.label, service.label], "Take the order", () => {
    const who = known ? { customer: known.id } : { name: name.input.value, x: x.readCoordinate(), y: y.readCoordinate() };
    return commands.send("POST", "stops", { ...who, demand: demand.read(), windows: windows.input.value, service: service.read() });
  });
}

/**
 * Enter it, with the answer to the dispatcher's question if that has one.
 * @param {Commands} commands
 * @param {Vehicle} vehicle
 * @param {object} facts
 */
async function report(commands, vehicle, facts) {
  const entry = { id: newId(), made: localTime(), ...facts };
  const send = (/** @type {object} */ answer) => commands.send("POST", `routes/${vehicle.number}/entries`, { ...entry, ...answer });
  try {
    await send({});
  } catch (error) {
    const isQuestion = error instanceof Refusal && error.status === RELOAD_QUESTION;
    const answer = isQuestion && (await askUser("Did it come by the depot?", sentence(error.message), [BY_THE_DEPOT, "It drove straight on"]));
    if (!answer) {
      throw error;
    }
    await send({ reloaded: answer === BY_THE_DEPOT, is_sure: true });
  }
}

/**
 * It stays open with what was typed until `submit` succeeds.
 * @param {string} title
 * @param {Child} fields
 * @param {string} action
 * @param {() => Promise<void>} submit
 */
function showForm(title, fields, action, submit) {
  const fault = make("div", { role: "alert" });
  const button = make("button.primary", {}, action);
  const cancel = make("button", { type: "button", click: () => dialog.close() }, "Cancel");

  /** @param {Event} event */
  async function submitted(event) {
    event.preventDefault();
    button.disabled = true;
    try {
      await submit();
      dialog.close();
    } catch (error) {
      fill(fault, make("p.fault", {}, sentence(messageOf(error))));
      button.disabled = false;
    }
  }

  const dialog = showDialog(title, make("form.report", { submit: submitted }, fields, fault, make("div.buttons", {}, button, cancel)));
}

/**
 * @param {string} title
 * @param {Record<string, string | boolean>} attributes
 */
function field(title, attributes) {
  const input = make("input", { autocomplete: "off", ...attributes });
  return { input, label: make("label", {}, title, input) };
}

/**
 * @param {string} title
 * @param {Record<string, string | boolean>} attributes
 */
function numberField(title, attributes) {
  const { input, label } = field(title, { inputmode: "decimal", ...attributes });

  /** @param {number | null} value */
  function checked(value) {
    if (input.value.trim() && (value === null || Number.isNaN(value))) {
      throw new Error(`${title}: “${input.value}” is not a number`);
    }
    return input.value.trim() ? value : null;
  }

  // A coordinate has no thousands, so 47.125 is the same in every locale.
  return { input, label, read: () => checked(numberIn(input.value)), readCoordinate: () => checked(Number(input.value.replace(",", "."))) };
}
