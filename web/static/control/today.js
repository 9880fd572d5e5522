// The tab "Today": the day's clock, how far each vehicle is, and the logbook.

import { askForBreakdown } from "./forms.js";
import { askUser } from "../common/dialog.js";
import { fill, keepingFocus, make, sentence } from "../common/dom.js";
import { localTime } from "../common/reports.js";

/** @import { Clock, Commands, ControlView, Line, Vehicle } from "./types.js" */

const OUTCOMES = { entered: "", "set aside": "not entered", "taken back": "taken back", settled: "" };
const CLEARING = "All entries and all changes made on the road are forgotten, and the drivers' links become void. The versions stay.";

export class TodayPanel {
  #commands;
  #clock = make("p");
  #time = make("input", { type: "time", required: true });
  #date = make("input", { type: "date", required: true });
  #lists = make("div");
  element;

  /** @param {Commands} commands */
  constructor(commands) {
    this.#commands = commands;
    const setting = (/** @type {string} */ title, /** @type {HTMLInputElement} */ field, /** @type {string} */ action) => {
      const submit = (/** @type {Event} */ event) => {
        event.preventDefault();
        commands.attempt("PUT", "clock", { [field.type]: field.value });
      };
      return make("form", { submit }, make("label", {}, title, field), make("button", {}, action));
    };
    this.#date.value = localTime().slice(0, 10);
    const settings = make("div.clock-settings", {}, setting("Present time", this.#time, "Set by hand"), setting("Driven on", this.#date, "Follow the clock"));
    const clear = make("button.danger", { click: () => this.#clear() }, "Clear the day");
    this.element = make("div.today", {}, make("section.card", {}, make("h2", {}, "Time"), this.#clock, settings), this.#lists, clear);
  }

  /** @param {ControlView} day */
  show(day) {
    this.#clock.textContent = clockInWords(day.clock);
    const vehicles = day.vehicles.map((vehicle) => this.#vehicle(vehicle));
    const lines = day.log.map((line) => this.#line(line));
    const lists = [
      make("section.card", {}, make("h2", {}, "Vehicles"), make("ul", {}, vehicles)),
      make("section.card", {}, make("h2", {}, "Logbook"), lines.length ? make("ul", {}, lines) : make("p.quiet", {}, "Nothing has been entered.")),
    ];
    keepingFocus(this.#lists, () => fill(this.#lists, lists));
  }

  /** @param {Vehicle} vehicle */
  #vehicle(vehicle) {
    const badges = vehicle.concerns.map(({ kind, label }) => [" ", make(`span.badge.${kind === "short" ? "doubt" : "fault"}`, {}, label)]);
    const progress = `${vehicle.served} of ${vehicle.served + vehicle.ahead.length} served${vehicle.has_link ? "" : ", no link handed out"}`;
    const breakdown = { click: () => askForBreakdown(this.#commands, vehicle), "aria-label": `Report a breakdown of ${vehicle.title}` };
    return make(
      "li",
      {},
      make("div", {}, make("b", {}, vehicle.title), badges, make("small", {}, `${progress}. ${sentence(vehicle.news)}`)),
      !vehicle.is_broken_down && make("button.plain", breakdown, "Report a breakdown"),
    );
  }

  /** @param {Line} line */
  #line(line) {
    const undo = async () => {
      if (await askUser("Take this back?", `${line.who}: ${sentence(line.text)}`, ["Take it back"])) {
        await this.#commands.attempt("POST", "settlements", { line: line.id, action: "undo" });
      }
    };
    const outcome = line.outcome === "settled" && line.reason ? "set aside, and settled" : OUTCOMES[line.outcome];
    return make(
      "li",
      {},
      make("div", {}, line.text, " ", make("span.badge", {}, outcome), make("small", {}, `${line.made} ${line.who}`)),
      line.can_undo && make("button", { click: undo, "aria-label": `Take back: ${line.text}` }, "Take back"),
    );
  }

  async #clear() {
    if (await askUser("Clear the day?", CLEARING, ["Clear it"])) {
      await this.#commands.attempt("DELETE", "");
    }
  }
}

/** @param {Clock} clock */
function clockInWords({ source, now, date, hours }) {
  if (source === "clock") {
    return `It is ${now}. The day follows the clock, and each entry counts from the time at which it was made.`;
  }
  const untimed = "An entry has a time only if one is given with it.";
  if (source === "hand") {
    return `It is taken to be ${now || "00:00"}, as set by hand. ${untimed}`;
  }
  const latest = now ? `It is taken to be ${now}, the latest time entered. ` : "";
  return `The plan is for ${date ? `${date}, ` : ""}${hours}, which the clock does not show. ${latest}${untimed}`;
}
