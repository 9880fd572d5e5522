// The choices before a search: a few plain ones, and the rest folded away. Their names are those of Python.

import { make } from "./dom.js";

const SAFETY = [
  [0.5, "Thrifty", "Loads fit if orders are as usual"],
  [0.8, "Balanced", "Room for most surprises"],
  [1, "Safe", "Even the highest orders fit"],
];
const PATIENCE = [
  [5, "Quick", "5 seconds"],
  [30, "Thorough", "30 seconds"],
  [180, "Best", "3 minutes"],
];
const IN_TRAFFIC = { travel_noise: 0.25, service_noise: 0.25, objective: "expected", policy: "dtd", max_late: 0.05 };

// Each is [name, label, kind, default]. The kind is a type of input, or a list of values.
const CAPACITY = ["capacity", "What a vehicle carries", "number", "From the files"];
const MORE = {
  "Reading the table": [
    ["sheet", "Sheet", "text", "The open one"],
    ["depot", "Id of the depot", "text", "From the table"],
    ["depot_at", "Depot at", "text", "lat, lon"],
    ["depot_hours", "Depot hours", "text", "08:00-18:00"],
    ["time_unit", "Bare times are", ["minutes", "hours", "seconds", "clock"]],
    ["time_zone", "Time zone", "text", "UTC"],
    ["encoding", "Encoding", "text", "As detected"],
    ["hidden_rows", "Read hidden rows", "checkbox"],
  ],
  Vehicles: [
    ["vehicles", "Most vehicles", "number", "No limit"],
    ["speed", "Speed in km/h", "number", "60"],
    ["profile", "Roads for", ["car", "van", "bicycle", "cargo-bike", "foot"]],
    ["max_duration", "Longest route in minutes", "number", "No limit"],
    ["max_distance", "Longest route in km", "number", "No limit"],
    ["max_stops", "Most stops", "number", "No limit"],
    ["break_time", "Break in minutes", "number", "None"],
    ["break_window", "Break starts within", "text", "12:00-13:00"],
    ["departure", "Departure", ["fixed", "free"]],
    ["reload_time", "Minutes to reload", "number", "0"],
    ["reloads", "Plan reloads", "checkbox"],
    ["partial", "Leave out who cannot be served", "checkbox"],
    ["collect", "Vehicles collect", "checkbox"],
  ],
  "Prices and surprises": [
    ["vehicle_cost", "Cost of a vehicle", "number", "300"],
    ["distance_cost", "Cost of a km", "number", "1.5"],
    ["waiting_cost", "An hour of waiting", "number", "15"],
    ["late_cost", "An hour of lateness", "number", "60"],
    ["spread", "Orders vary by (share)", "number", "0"],
    ["travel_noise", "Drives vary by (share)", "number", "0"],
    ["service_noise", "Services vary by (share)", "number", "0"],
    ["max_late", "Late on at most (share of days)", "number", "No limit"],
    ["balance", "Pay for even routes (share)", "number", "None"],
  ],
};
const FLAGS = { break: "break_time" };
const SETTINGS = [CAPACITY, ...Object.values(MORE).flat()];

export class Settings {
  /** `changed` is called when one changes that bears on how the tables are read. */
  constructor(hasRoads, changed) {
    this.roads = make("input", { type: "checkbox", checked: true });
    this.traffic = make("input", { type: "checkbox" });
    this.inputs = new Map(SETTINGS.map((setting) => [setting[0], inputFor(setting)]));
    const groups = Object.entries(MORE).map(([title, settings]) =>
      make("fieldset.fields", {}, make("legend", {}, title), settings.map((setting) => this.#field(setting))),
    );
    this.safety = choices("safety", "How safe", SAFETY, 0.8);
    this.patience = choices("patience", "How long to search", PATIENCE, 5);
    this.more = make("details", { change: changed }, make("summary", {}, "More settings"), groups);
    this.element = make(
      "div.settings",
      {},
      make("div.fields", { change: changed }, this.#field(CAPACITY)),
      this.safety,
      this.patience,
      make("label.tick", {}, this.traffic, "Allow for traffic, so that nobody is late on more than 1 day in 20"),
      hasRoads && make("label.tick", { change: changed }, this.roads, "Use the real roads"),
      this.more,
    );
    this.safety.addEventListener("change", changed);
  }

  get options() {
    const options = { alpha: chosen(this.safety), time_limit: chosen(this.patience), use_roads: this.roads.checked };
    Object.assign(options, this.traffic.checked ? IN_TRAFFIC : {});
    for (const [name, input] of this.inputs) {
      if (input.type === "checkbox" ? input.checked : input.value.trim()) {
        options[name] = { checkbox: true, number: input.valueAsNumber }[input.type] ?? input.value.trim();
      }
    }
    return options;
  }

  /** For an option of the command line that a message names, a button that leads to its field; or nothing. */
  shortcutTo(flag) {
    const name = FLAGS[flag] ?? flag.replaceAll("-", "_");
    const input = this.inputs.get(name);
    const reveal = () => {
      this.more.open ||= this.more.contains(input);
      input.focus();
    };
    return input && make("button.link", { click: reveal }, `“${SETTINGS.find((one) => one[0] === name)[1]}”`);
  }

  #field([name, label, kind]) {
    const input = this.inputs.get(name);
    return kind === "checkbox" ? make("label.tick", {}, input, label) : make("label", {}, label, input);
  }
}

function inputFor([name, , kind, placeholder]) {
  if (Array.isArray(kind)) {
    return make("select", { name }, make("option", { value: "" }, "Default"), kind.map((one) => make("option", {}, one)));
  }
  return make("input", { name, type: kind, placeholder, step: kind === "number" && "any" });
}

function choices(name, title, offers, usual) {
  const cards = offers.map(([value, label, detail]) =>
    make(
      "label",
      {},
      make("input", { type: "radio", name, value, checked: value === usual }),
      make("span", {}, make("b", {}, label), make("small", {}, detail)),
    ),
  );
  return make("fieldset.choices", {}, make("legend", {}, title), cards);
}

function chosen(group) {
  return Number(group.querySelector(":checked").value);
}
