// Dialogues in which the planner enters what comes in by telephone.

import { Refusal } from "../common/api.js";
import { askUser, showDialog } from "../common/dialog.js";
import { fill, make, messageOf, sentence } from "../common/dom.js";
import { numberIn } from "../common/numbers.js";
import { pickPlace } from "../board/picker.js";
import { localTime, newId, RELOAD_QUESTION } from "../common/reports.js";

/** @import { Commands, ControlView, Vehicle } from "./types.js" */
/** @import { Child } from "../common/dom.js" */
/** @import { MapView, Place } from "../board/view.js" */
/** @import { Screen } from "../days/types.js" */

/** @typedef {{id: string, name: string, role: Place["role"]}} Customer */
/** @typedef {Record<string, string | boolean>} Attributes */

const BY_THE_DEPOT = "It came by the depot";
const WINDOW = "Window, such as 13:00-15:00";
const SERVICE = "Minutes at the stop";

/**
 * @param {Commands} commands
 * @param {Vehicle} vehicle
 * @param {Customer} customer
 */
export function askForVisit(commands, vehicle, customer) {
  const wanted = numberField("Wanted", { required: true });
  const handedOver = numberField("Handed over", { placeholder: "all, if that is on board" });
  const collected = numberField(customer.role ? "Picked up" : "Collected", { placeholder: "as planned" });
  const amountFields = customer.role ? customer.role === "pickup" && collected.label : [wanted.label, handedOver.label, collected.label];
  const time = field("Arrived at, if not just now", { type: "time" });
  const reloaded = make("input", { type: "checkbox", checked: vehicle.should_reload });
  const fields = [amountFields, time.label, make("label.tick", {}, reloaded, BY_THE_DEPOT)];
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
 * @param {ControlView} day
 * @param {MapView} view
 */
export function askForNewOrder(commands, screen, day, view) {
  const customer = customerFields(screen, view);
  const terms = orderFields(day, { required: true }, "");

  function toPair() {
    dialog.close();
    askForNewPair(commands, screen, day, view);
  }

  const pair = make("button", { type: "button", click: toPair }, "From one customer to another");
  const dialog = showForm("A new order", [customer.labels, terms.labels, pair], "Take the order", () =>
    commands.send("POST", "stops", { ...customer.read(), ...terms.read() }),
  );
}

/**
 * @param {Commands} commands
 * @param {Screen} screen
 * @param {ControlView} day
 * @param {MapView} view
 */
function askForNewPair(commands, screen, day, view) {
  const origin = customerFields(screen, view);
  const terms = orderFields(day, { role: "pickup", required: true }, "");
  const destination = customerFields(screen, view);
  const windows = field(WINDOW, {});
  const service = numberField(SERVICE, {});
  const stops = [
    make("fieldset", {}, make("legend", {}, "Pick up"), origin.labels, terms.labels),
    make("fieldset", {}, make("legend", {}, "Deliver"), destination.labels, windows.label, service.label),
  ];
  showForm("A new pair", stops, "Take the pair", () => {
    const to = { ...destination.read(), windows: windows.read(), service: service.read() };
    return commands.send("POST", "stops", { ...origin.read(), ...terms.read(), to });
  });
}

/**
 * @param {Screen} screen
 * @param {MapView} view
 */
function customerFields(screen, view) {
  const customer = field("Customer, by its id or name", { required: true });
  const place = field("Place, only for a new customer", { placeholder: view.geographic ? "an address, or latitude, longitude" : "x, y" });

  async function pick() {
    const { places, geographic, plan } = view;
    const point = await pickPlace(screen, { title: "Where is the new customer?", places, geographic, streets: plan && `plan=${plan}` });
    if (point) {
      place.input.value = geographic ? `${point.y}, ${point.x}` : `${point.x}, ${point.y}`;
    }
  }

  const picker = make("button", { type: "button", click: pick }, "Pick on the map");
  return { labels: [customer.label, place.label, picker], read: () => ({ customer: customer.input.value, at: place.read() }) };
}

/**
 * What is not given stays as the customer has last ordered.
 * @param {Commands} commands
 * @param {ControlView} day
 * @param {Customer} customer
 */
export function askForChangedOrder(commands, day, customer) {
  const terms = orderFields(day, { role: customer.role }, "as before");
  showForm(`The order of ${customer.name}`, terms.labels, "Take the order", () =>
    commands.send("POST", "stops", { customer: customer.id, replaces: true, ...terms.read() }),
  );
}

/**
 * The stop of a pair has one certain amount, and takes nothing back.
 * @param {ControlView} day
 * @param {{role?: Place["role"], required?: boolean}} order
 * @param {string} placeholder
 */
function orderFields(day, { role, required = false }, placeholder) {
  const demand = field(role ? "Amount" : "Amount, or a range such as 8-14", { placeholder, required });
  const windows = field(WINDOW, { placeholder });
  const service = numberField(SERVICE, { placeholder });
  const pickup = role ? numberField("Amount", { placeholder, required }) : numberField("To take back", { placeholder });
  const loads = day.further_loads.map((name) => ({ name, ...numberField(name, { placeholder }) }));
  const needs = field(`Needs, of ${day.skills.join(", ")}`, { placeholder });

  function read() {
    const givenLoads = loads.map((load) => [load.name, load.read()]).filter(([, value]) => value !== null);
    return {
      demand: rangeIn(demand.read()),
      windows: windows.read(),
      service: service.read(),
      pickup: pickup.read(),
      loads: Object.fromEntries(givenLoads),
      needs: needs.read(),
    };
  }

  const amounts = make("div.pair", {}, service.label, !role && pickup.label, loads.map((load) => load.label));
  return { labels: [(role === "pickup" ? pickup : demand).label, windows.label, amounts, day.skills.length > 0 && needs.label], read };
}

/**
 * The server does not know the planner's locale, so each number of a range is read here.
 * @param {string | null} text
 */
function rangeIn(text) {
  const amounts = text?.split(/[-–]/).map(numberIn);
  if (amounts?.includes(null)) {
    throw new Error(`“${text}” is neither an amount nor a range`);
  }
  return amounts?.join("-");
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
  return dialog;
}

/**
 * It is read as null if it is empty.
 * @param {string} title
 * @param {Attributes} attributes
 */
function field(title, attributes) {
  const input = make("input", { autocomplete: "off", ...attributes });
  return { input, label: make("label", {}, title, input), read: () => input.value.trim() || null };
}

/**
 * @param {string} title
 * @param {Attributes} attributes
 */
function numberField(title, attributes) {
  const { input, label } = field(title, { inputmode: "decimal", ...attributes });

  function read() {
    const value = numberIn(input.value);
    if (input.value.trim() && (value === null || value < 0)) {
      throw new Error(`${title}: “${input.value}” is not an amount`);
    }
    return value;
  }

  return { label, read };
}
