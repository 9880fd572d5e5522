// The choices before a search: a few plain ones, and the rest folded away. The server says which there are.

import { fill, make, sentence } from "../common/dom.js";
import { numberIn, textOf } from "../common/numbers.js";

/** @import { FirmView, Setting, Value } from "./types.js" */

/** @type {Record<string, Record<string, string>>} What each value of a list with cards means. */
const DETAILS = {
  alpha: { 0.5: "Loads fit if orders are as usual", 0.8: "Room for most surprises", 1: "Even the highest orders fit" },
  time_limit: { 5: "5 seconds", 30: "30 seconds", 180: "3 minutes" },
};
const IN_TRAFFIC = { travel_noise: 0.25, service_noise: 0.25, objective: "expected", policy: "dtd", max_late: 0.05 };
const WITHOUT_TRAFFIC = Object.fromEntries(Object.keys(IN_TRAFFIC).map((name) => [name, null]));
const CERTAIN = "All amounts are exact, so this changes nothing. It counts once they have ranges: from a history, from columns for low and high, or from ";

/** @typedef {ReturnType<typeof fieldFor>} Field */

/**
 * The labelled input for a setting. `read` gives null while it is empty, and undefined after saying what is wrong.
 * @param {Setting} setting
 */
export function fieldFor(setting) {
  const { name, label, kind, usual, choices } = setting;
  const options = [["", usual], ...Object.entries(choices)].map(([value, text]) => make("option", { value }, text));
  const isNumber = kind === "number";
  const placeholder = isNumber && usual && !isNaN(Number(usual)) ? textOf(Number(usual)) : usual;
  const input =
    kind === "list"
      ? make("select", { name }, options)
      : make("input", { name, type: isNumber ? "text" : kind, inputmode: isNumber && "decimal", placeholder, autocomplete: "off" });
  const complaint = make("small.complaint", { role: "alert" });
  const element = kind === "checkbox" ? make("label.tick", {}, input, label) : make("label", {}, label, input, complaint);

  /** @param {string} text */
  function complain(text) {
    complaint.textContent = sentence(text);
    input.setAttribute("aria-invalid", String(Boolean(text)));
  }

  /** @returns {Value | undefined} */
  function read() {
    if (input instanceof HTMLInputElement && kind === "checkbox") {
      return input.checked || null;
    }
    const text = input.value.trim();
    const value = isNumber && text ? (numberIn(text) ?? undefined) : text || null;
    complain(value === undefined ? `“${text}” is not a number` : "");
    return value;
  }

  /** @param {Value | undefined} value */
  function write(value) {
    if (input instanceof HTMLInputElement && kind === "checkbox") {
      input.checked = Boolean(value);
    } else {
      const text = typeof value === "number" ? textOf(value) : String(value ?? "");
      if (input.value !== text) {
        input.value = text; // Even the same would interrupt a date that is being typed.
      }
    }
  }

  return { setting, input, element, read, write, complain };
}

export class Settings {
  /** @type {Map<string, Field>} */
  #fields = new Map();
  /** @type {Map<string, HTMLElement>} By their titles. */
  #groups = new Map();
  /** @type {Set<string>} The fields whose text has not been taken yet, and must not be overwritten. */
  #unsent = new Set();

  /**
   * @param {Setting[]} form
   * @param {(settings: Record<string, Value>) => Promise<unknown>} change It is rejected if the server refuses.
   */
  constructor(form, change) {
    this.change = change;
    this.form = form;
    const [capacity, date, safety, patience] = ["capacity", "date", "alpha", "time_limit"].map(
      (name) => /** @type {Setting} */ (form.find((setting) => setting.name === name)),
    );
    this.date = this.#add(date).element;
    this.cards = [safety, patience].map((setting) => cardsFor(setting, change));
    this.certain = make("p.quiet", {}, CERTAIN, this.#shortcut("spread", "“Orders vary by”"), ".");
    this.traffic = make("input", { type: "checkbox", name: "objective" });
    this.traffic.addEventListener("change", () => change(this.traffic.checked ? IN_TRAFFIC : WITHOUT_TRAFFIC));
    this.roads = make("input", { type: "checkbox" });
    this.roads.addEventListener("change", () => change({ use_roads: this.roads.checked ? null : false }));
    this.roadsLabel = make("label.tick", {}, this.roads, "Use the real roads");
    this.summary = make("summary");
    this.more = make("details", {}, this.summary);
    this.element = make(
      "div.settings",
      {},
      make("div.fields", {}, this.#add(capacity).element),
      make("div", {}, this.cards[0], this.certain),
      this.cards[1],
      make("div", {}, make("label.tick", {}, this.traffic, "Allow for traffic, so that nobody is late on more than 1 day in 20"), this.roadsLabel),
      this.more,
    );
  }

  /** @param {FirmView} view */
  show({ form, values, has_map, are_amounts_certain }) {
    this.form = form;
    const folded = form.filter((setting) => setting.group);
    for (const setting of folded.filter(({ name }) => !this.#fields.has(name))) {
      this.#group(setting.group).append(this.#add(setting).element);
    }
    for (const [name, field] of this.#fields) {
      if (!this.#unsent.has(name)) {
        field.write(values[name]);
      }
    }
    for (const radio of this.cards.flatMap((cards) => [...cards.querySelectorAll("input")])) {
      radio.checked = Number(radio.value) === values[radio.name];
    }
    this.traffic.checked = values.objective === IN_TRAFFIC.objective;
    this.roads.checked = values.use_roads !== false;
    this.roadsLabel.hidden = !has_map;
    this.certain.hidden = !are_amounts_certain;
    const given = folded.filter(({ name }) => name in values).map(({ label }) => label);
    fill(this.summary, "More settings", given.length > 0 && make("span.quiet", {}, ` Set: ${given.join(", ")}`));
  }

  /** Leads to the first field whose text was not taken, and tells whether there is one. */
  showComplaint() {
    const [name] = this.#unsent;
    this.#reveal(name);
    return Boolean(name);
  }

  /** Buttons that lead to the settings whose labels a message quotes. @param {string} text */
  shortcuts(text) {
    const named = this.form.filter(({ label }) => text.includes(`“${label}”`));
    return named.map(({ name, label }) => this.#shortcut(name, `Go to “${label}”`));
  }

  /**
   * @param {string} name
   * @param {string} label
   */
  #shortcut(name, label) {
    return make("button.link", { click: () => this.#reveal(name) }, label);
  }

  /** @param {string} name */
  #reveal(name) {
    const input = this.#fields.get(name)?.input ?? this.element.querySelector(`[name="${name}"]:is(:checked, [type=checkbox])`);
    if (input instanceof HTMLElement) {
      this.more.open ||= this.more.contains(input);
      input.scrollIntoView({ block: "center" });
      input.focus();
    }
  }

  /** @param {Setting} setting */
  #add(setting) {
    const field = fieldFor(setting);
    const { name } = setting;
    let sending = 0;
    const send = async () => {
      const value = field.read();
      const typed = field.input.value;
      this.#unsent.add(name);
      if (value !== undefined) {
        const taken = () => sending === 1 && field.input.value === typed && this.#unsent.delete(name);
        sending++;
        await this.change({ [name]: value }).then(taken, (error) => field.complain(error.message));
        sending--;
      }
    };
    field.input.addEventListener("input", () => this.#unsent.add(name));
    field.input.addEventListener("change", send);
    // Text that was typed and then put back as it was gives no "change".
    field.input.addEventListener("blur", () => this.#unsent.has(name) && !sending && send());
    this.#fields.set(name, field);
    return field;
  }

  /** @param {string} title */
  #group(title) {
    const group = this.#groups.get(title) ?? this.more.appendChild(make("fieldset.fields", {}, make("legend", {}, title)));
    this.#groups.set(title, group);
    return group;
  }
}

/**
 * @param {Setting} setting
 * @param {(settings: Record<string, Value>) => unknown} change
 */
function cardsFor({ name, label, choices }, change) {
  const offers = Object.entries(choices).sort(([one], [other]) => Number(one) - Number(other));
  const cards = offers.map(([value, title]) =>
    make(
      "label",
      {},
      make("input", { type: "radio", name, value, change: () => change({ [name]: Number(value) }) }),
      make("span", {}, make("b", {}, title), make("small", {}, DETAILS[name][value])),
    ),
  );
  return make("fieldset.choices", {}, make("legend", {}, label), cards);
}
