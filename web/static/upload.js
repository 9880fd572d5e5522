// The first screen: take the files, show how they were read, and start the search.

import { ask } from "./api.js";
import { fill, make, sentence, tell } from "./dom.js";
import { RouteMap } from "./map.js";
import { Settings } from "./settings.js";
import { scrollToFaults, sheetOf, showCell } from "./sheet.js";

export function showUpload(screen) {
  fill(screen.root, new Upload(screen).element);
}

class Upload {
  #files = {};
  #columns = {};
  #latest = 0; // The number of the last reading that was asked for. Answers to earlier ones are dropped.

  constructor(screen) {
    this.screen = screen;
    this.settings = new Settings(screen.server.has_roads, () => this.#read());
    this.map = new RouteMap(screen);
    this.messages = make("div", { "aria-live": "polite" });
    this.sheets = make("div");
    this.go = make("button.primary.large", { click: () => this.#plan() }, "Plan the routes");
    this.zones = {
      customers: this.#dropZone("customers", "Customers", "Drop a workbook or CSV here, or choose one"),
      fleet: this.#dropZone("fleet", "Vehicles (optional)", "Drop a list of vehicles here, or choose one"),
    };
    this.later = make(
      "div",
      { hidden: true },
      make(
        "section.card",
        {},
        make("h2", {}, "2. Check how it was read"),
        make("div.reading", {}, this.messages, this.map.element),
        this.sheets,
      ),
      make("section.card", {}, make("h2", {}, "3. Plan"), this.settings.element, this.go),
    );
    const example = make("button.link", { click: () => this.#tryExample() }, "Try the example");
    this.element = make(
      "div.narrow",
      {},
      make("h1", {}, "Plan a day's deliveries"),
      make(
        "section.card",
        {},
        make("h2", {}, "1. Bring your orders"),
        make("div.zones", {}, Object.values(this.zones)),
        make("p.quiet", {}, "A row for each customer, with its place, its order and its time windows. ", example),
      ),
      this.later,
    );
  }

  #dropZone(role, title, hint) {
    const input = make("input", { type: "file", name: role, change: () => this.#take(role, input.files[0]) });
    input.addEventListener("click", () => (input.value = "")); // So that a corrected file can be chosen again.
    const zone = make("label.zone", {}, make("b", {}, title), make("span", {}, hint), input);
    zone.addEventListener("dragover", () => zone.classList.add("over"));
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
    zone.addEventListener("drop", (event) => {
      zone.classList.remove("over");
      this.#take(role, event.dataTransfer.files[0]);
    });
    return zone;
  }

  /** A copy is kept, since a browser refuses to send a file that has been saved again since it was chosen. */
  async #take(role, file) {
    if (!file) {
      return;
    }
    if (file.size > this.screen.server.limits.bytes) {
      tell(`${file.name} is larger than the limit of ${this.screen.server.limits.bytes / 2 ** 20} MB`, true);
      return;
    }
    if (file.name !== this.#files[role]?.name) {
      const others = Object.entries(this.#columns).filter(([field]) => field.startsWith("fleet.") !== (role === "fleet"));
      this.#columns = Object.fromEntries(others);
    }
    this.#files[role] = new File([await file.arrayBuffer()], file.name);
    this.zones[role].classList.add("filled");
    this.zones[role].querySelector("span").textContent = file.name;
    await this.#read();
  }

  async #tryExample() {
    this.settings.roads.checked = false; // Its town is on no map.
    await this.#take("customers", new File([await (await fetch("/static/city.csv")).blob()], "city.csv"));
  }

  #form() {
    const form = new FormData();
    Object.entries(this.#files).forEach(([role, file]) => form.append(role, file));
    const columns = Object.keys(this.#columns).length ? { columns: this.#columns } : {};
    form.append("options", JSON.stringify({ ...this.settings.options, ...columns }));
    return form;
  }

  async #read() {
    if (!this.#files.customers) {
      return;
    }
    const number = ++this.#latest;
    this.later.setAttribute("aria-busy", true);
    const reading = await ask("POST", "/api/readings", this.#form()).catch((error) => ({
      messages: [{ kind: "fault", text: error.message, rows: [] }],
      tables: [],
      facts: [],
      places: [],
    }));
    if (number === this.#latest) {
      this.#show(reading);
    }
  }

  #show(reading) {
    const focused = document.activeElement.getAttribute("aria-label");
    this.later.hidden = false;
    this.later.removeAttribute("aria-busy");
    this.go.disabled = reading.messages.some((message) => message.kind === "fault");
    fill(
      this.messages,
      make("ul.messages", {}, reading.messages.map((message) => this.#message(message))),
      make("ul.facts", {}, reading.facts.map((fact) => make("li", {}, fact))),
    );
    const choose = (...choice) => this.#choose(...choice);
    fill(this.sheets, reading.tables.map((table) => sheetOf(table, reading.messages, choose)));
    scrollToFaults(this.sheets);
    [...this.sheets.querySelectorAll("select")].find((one) => one.getAttribute("aria-label") === focused)?.focus();
    this.map.draw({ ...reading, routes: [] }, true);
  }

  /** Messages are written for the command line, so its options become the page's own controls. */
  #message(message) {
    const text = message.text.replace(/--column (?:'[^']*'|\S+)(?:, as in --column \S+)?/g, "the list under its title");
    const parts = text.split(/--([a-z-]+)/).map((part, index) => {
      return index % 2 ? (this.settings.shortcutTo(part) ?? `“${part}”`) : part;
    });
    const show = make("button.link", { click: () => showCell(this.sheets, message) }, "Show");
    const lead = make("b", {}, message.kind === "fault" ? "Error " : "Check ");
    return make(`li.${message.kind}`, {}, lead, parts, " ", message.rows.length > 0 && show);
  }

  #choose(table, column, field) {
    const prefix = table.role === "fleet" ? "fleet." : "";
    const ignored = (this.#columns[`${prefix}ignore`] ?? "").split(",").filter((one) => one && one !== column.title);
    delete this.#columns[`${prefix}ignore`];
    if (this.#columns[prefix + column.field] === column.title) {
      delete this.#columns[prefix + column.field];
    }
    if (field === "ignore") {
      ignored.push(column.title);
    } else {
      this.#columns[prefix + field] = column.title;
    }
    if (ignored.length) {
      this.#columns[`${prefix}ignore`] = ignored.join(",");
    }
    this.#read();
  }

  async #plan() {
    this.go.disabled = true;
    try {
      location.hash = `#/plans/${(await ask("POST", "/api/plans", this.#form())).id}`;
    } catch (error) {
      tell(sentence(error.message), true);
      this.go.disabled = false;
    }
  }
}
