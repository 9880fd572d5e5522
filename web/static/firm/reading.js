// How a firm's files were read: the questions, the places, and the tables, all of which can be put right here.

import { askUser } from "../common/dialog.js";
import { fill, keepingFocus, make } from "../common/dom.js";
import { RouteMap } from "../board/map.js";
import { pickPlace } from "../board/picker.js";
import { cellButtons, choiceControl, messageItem } from "./questions.js";
import { Sheet } from "./sheet.js";

/** @import { Choice, FirmView, Message, Point, Role, Row, Setting, Table } from "./types.js" */
/** @import { Screen } from "../days/types.js" */

/**
 * @typedef {object} ReadingActions
 * @property {(change: object) => unknown} change
 * @property {(table: string, words: string) => Promise<Row[]>} find
 * @property {(role: Role) => unknown} browse
 * @property {(text: string) => HTMLElement[]} shortcuts To the fields of the settings that a text names.
 */

/** @typedef {{sheet: Sheet, element: HTMLDetailsElement, title: HTMLElement, tools: HTMLElement, search: HTMLInputElement}} Folder */

const ROWS_AT_A_GLANCE = 10; // A longer table gets a search.

export class Reading {
  /** @type {Map<string, Folder>} */
  #folders = new Map();
  #drawn = "";

  /**
   * @param {Screen} screen
   * @param {FirmView} view
   * @param {ReadingActions} actions
   */
  constructor(screen, view, actions) {
    this.screen = screen;
    this.view = view;
    this.actions = actions;
    this.map = new RouteMap(screen, (_, id) => this.#placeCustomer(id));
    this.messages = make("ul.messages", { "aria-live": "polite" });
    this.facts = make("ul.facts");
    this.tables = make("div");
    this.answers = make("ul.answers");
    const words = make("div", {}, this.messages, this.answers, this.facts);
    this.element = make("div", {}, make("div.reading", {}, words, this.map.element), this.tables);
  }

  /** @param {FirmView} view */
  show(view) {
    this.view = view;
    const { tables, messages, facts } = view.preview;
    for (const [role, folder] of this.#folders) {
      if (!tables.some((table) => table.role === role)) {
        folder.element.remove();
        this.#folders.delete(role);
      }
    }
    tables.forEach((table) => this.#showTable(table));
    keepingFocus(this.messages, () => fill(this.messages, messages.map((message) => this.#message(message))));
    fill(this.answers, view.form.filter(({ name }) => view.answers.includes(name)).map((setting) => this.#answer(setting)));
    fill(this.facts, facts.map((fact) => make("li", {}, fact)));
    this.#drawMap();
  }

  showFirstMessage() {
    this.messages.firstElementChild?.scrollIntoView({ block: "center" });
    /** @type {HTMLElement | null} */ (this.messages.querySelector("input, select, button"))?.focus();
  }

  get #streets() {
    return `firm=${this.view.id}`;
  }

  /** It keeps its zoom while the places stay the same. */
  #drawMap() {
    const { preview, marks, files } = this.view;
    const doubtful = preview.messages.filter((message) => message.address).map(({ table, rows }) => marks[table ?? ""]?.addresses[rows[0]]?.id);
    const places = preview.places.map((place) => ({ ...place, is_doubtful: doubtful.includes(place.id) }));
    const drawn = JSON.stringify([preview.places.map((place) => place.id), this.view.edition, files.map]);
    this.map.draw({ ...preview, places, routes: [], streets: this.#streets }, drawn !== this.#drawn);
    this.#drawn = drawn;
  }

  /** @param {Message} message */
  #message(message) {
    const folder = this.#folders.get(message.table ?? "");
    return messageItem(
      message,
      message.choices.map((choice) => this.#choice(choice)),
      this.#addressButtons(message),
      cellButtons(message, folder?.sheet, () => folder && (folder.element.open = true)),
      this.actions.shortcuts(message.text),
    );
  }

  /** An answer that was wrong, or was right only for earlier files, must be in sight. @param {Setting} setting */
  #answer({ name, label }) {
    const value = this.view.values[name];
    const forget = () => this.actions.change({ change: "settle", settings: { [name]: null } });
    const button = make("button.link", { click: forget, "aria-label": `Take back: ${label}` }, "Take back");
    return make("li", {}, value === true ? label : `${label}: ${value}`, " ", button);
  }

  /** @param {Choice} choice */
  #choice(choice) {
    const { preview, history } = this.view;
    const titlesOf = (/** @type {string} */ role) =>
      role === "history" ? history.titles : (preview.tables.find((table) => table.role === role)?.columns.map(({ title }) => title) ?? []);
    return choiceControl(choice, titlesOf, (settings, columns) => {
      this.actions.change({ change: "settle", settings, columns });
      return choice.file && this.actions.browse(choice.file);
    });
  }

  /** @param {Message} message */
  #addressButtons({ address, table, rows: [row], text }) {
    if (!address || !table) {
      return [];
    }
    const { taken, candidates } = address;
    return [
      make("button", { click: () => this.#place(table, row, text, taken ? [taken, ...candidates] : candidates) }, "Put it on the map"),
      taken && make("button", { click: () => this.#keepPlace(table, row, taken) }, "That is right"),
    ];
  }

  /** A mark on the map leads to its row's address. @param {string | null | undefined} id */
  #placeCustomer(id) {
    const [row] = Object.entries(this.view.marks.customers?.addresses ?? {}).find(([, address]) => address.id === id) ?? [];
    const message = this.view.preview.messages.find((one) => one.address && one.table === "customers" && one.rows[0] === Number(row));
    return row && this.#place("customers", Number(row), message?.text, message?.address?.candidates);
  }

  /**
   * @param {string} table
   * @param {number} row
   * @param {string} [text]
   * @param {Point[]} [candidates]
   */
  async #place(table, row, text, candidates = []) {
    const address = this.view.marks[table].addresses[row];
    const { places } = this.view.preview;
    const [y, x] = address?.point ?? [];
    const known = places.find((place) => place.id === address?.id) ?? { x, y };
    const point = known.x == null || known.y == null ? null : { x: known.x, y: known.y };
    const title = `Where is ${address?.text ?? `row ${row}`}?`;
    const picked = await pickPlace(this.screen, { title, text, point, candidates, places, streets: this.#streets });
    return picked && this.#keepPlace(table, row, picked);
  }

  /**
   * @param {string} table
   * @param {number} row
   * @param {{x: number, y: number} | null} point
   */
  #keepPlace(table, row, point) {
    return this.#change(table, "place", { row, point: point && [point.y, point.x] });
  }

  /**
   * @param {string} table
   * @param {string} change
   * @param {object} details
   */
  #change(table, change, details) {
    return this.actions.change({ change, table, edition: this.view.edition, ...details });
  }

  /** @param {Table} table */
  #showTable(table) {
    const { messages } = this.view.preview;
    const marks = this.view.marks[table.role];
    const folder = this.#folders.get(table.role) ?? this.#newFolder(table);
    const { sheet, element, title, tools, search } = folder;
    sheet.show(table, marks, messages);
    fill(title, table.name, make("span.quiet", {}, ` ${sheet.size}`));
    element.open ||= messages.some(({ table: role, kind, rows }) => role === table.role && kind === "fault" && rows.some((row) => row !== table.header_row));
    search.hidden = table.row_count <= ROWS_AT_A_GLANCE && !search.value;
    const restore = async () => {
      if (await askUser(`Take back all that was mended in ${table.name}?`, "Its cells and rows are then as in the file.", ["Take back"])) {
        this.#change(table.role, "restore", {});
      }
    };
    keepingFocus(tools, () =>
      fill(
        tools,
        make("button", { click: () => sheet.openRow(null) }, "Add a row"),
        marks.mended.length + marks.skipped.length > 0 && make("button", { click: restore }, "Take back the mends"),
        marks.has_choices && make("button", { click: () => this.#change(table.role, "choose", {}) }, "Forget my choices of columns"),
      ),
    );
    this.#search(folder);
    sheet.showFirstFault();
  }

  /** @param {Table} table */
  #newFolder(table) {
    const { role } = table;
    const sheet = new Sheet(table, this.view.marks[role], {
      choose: (column, field) => this.#change(role, "choose", { column, field }),
      write: (row, cells) => this.#change(role, "write", { row, cells }),
      skip: (rows, isSkipped) => this.#change(role, "skip", { rows, is_skipped: isSkipped }),
      restore: (row) => this.#change(role, "restore", { row }),
      place: (row) => this.#place(role, row),
      forgetPlace: (row) => this.#keepPlace(role, row, null),
    });
    const label = `Search the ${role}`;
    const search = make("input", { type: "search", placeholder: "Search", "aria-label": label, input: () => this.#search(folder) });
    const title = make("summary");
    const tools = make("div.buttons");
    const hint = make("span.quiet", {}, "Press a cell to mend it, or a row's number for more.");
    const isOpen = this.view.preview.tables.length === 1 || !table.row_count;
    const element = make("details.folder", { open: isOpen }, title, make("div.buttons", {}, search, tools, hint), sheet.element);
    /** @type {Folder} */
    const folder = { sheet, element, title, tools, search };
    this.#folders.set(role, folder);
    this.tables.append(element);
    return folder;
  }

  /** @param {Folder} folder */
  async #search({ sheet, search }) {
    const words = search.value;
    const rows = words.trim() ? await this.actions.find(sheet.table.role, words) : null;
    if (words === search.value) {
      sheet.showOnly(rows);
    }
  }
}
