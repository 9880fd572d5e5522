// A dialogue that takes a sheet of late orders, and in which a bad row can be mended or skipped.

import { pickPlace } from "../board/picker.js";
import { ask } from "../common/api.js";
import { showDialog } from "../common/dialog.js";
import { fill, make, messageOf } from "../common/dom.js";
import { dropZone } from "../firm/drop_zone.js";
import { cellButtons, messageItem } from "../firm/questions.js";
import { Sheet } from "../firm/sheet.js";

/** @import { Marks, Message, Table } from "../firm/types.js" */
/** @import { Screen, VersionView } from "./types.js" */

/** @typedef {{row: number, column?: number, text?: string}} Mend Without a column, the row is skipped. */
/** @typedef {{messages: Message[], table: Table | null, data: string}} LatePreview `data` is the mended file, in Base64. */

const TYPED_IN = "typed in.csv";
const DEGREE_DIGITS = 6;

/** @type {Map<string, File>} Each day's last, so that what was typed or mended is not lost if it could not be added. */
const lastFiles = new Map();

/**
 * Gives the file with its mends, or null if the user cancels. One that raises no question is taken at once.
 * @param {Screen} screen
 * @param {VersionView} live
 * @returns {Promise<File | null>}
 */
export function askForLateOrders(screen, live) {
  const late = new LateOrders(screen, live);
  return new Promise((answer) => late.dialog.addEventListener("close", () => answer(late.accepted)));
}

class LateOrders {
  /** @type {File | null} */
  accepted = null;
  #file = new File([], "");
  /** @type {Mend[]} */
  #mends = [];
  /** @type {Sheet | undefined} */
  #sheet;
  /** @type {Promise<LatePreview> | null} The answer to the latest reading. Those to earlier ones are dropped. */
  #latest = null;

  /**
   * @param {Screen} screen
   * @param {VersionView} live
   */
  constructor(screen, { day, plan, places }) {
    this.screen = screen;
    this.day = day;
    this.path = `/api/days/${day}`;
    this.surroundings = { places, streets: `plan=${plan}` };
    this.name = make("span", {}, "Drop a workbook or CSV here, or choose one");
    this.messages = make("ul.messages", { "aria-live": "polite" });
    this.table = make("div");
    this.accept = make("button.primary", { click: () => this.#finish(), hidden: true }, "Add these orders");
    this.skipAll = make("button", { hidden: true }, "Skip all rows with errors");
    const zone = dropZone("late", screen.server.limits.bytes, (file) => this.#take(file), make("b", {}, "Late orders"), this.name);
    this.addRow = make("button", { click: () => this.#typeIn() }, "Type an order in");
    const last = lastFiles.get(day);
    this.again = make("button", { click: () => last && this.#open(last), hidden: !last }, `Open ${last?.name} again`);
    const cancel = make("button", { click: () => this.dialog.close() }, "Cancel");
    this.dialog = showDialog("Add late orders", zone, this.messages, this.table, make("div.buttons", {}, this.accept, this.skipAll, this.addRow, this.again, cancel));
    this.dialog.classList.add("late");
  }

  /** @param {File} file */
  async #take(file) {
    if (!(await this.#open(file)).messages.length) {
      this.#finish();
    }
  }

  /** @param {File} file */
  #open(file) {
    this.#file = file;
    this.#sheet = undefined;
    this.name.textContent = file.name;
    this.again.hidden = true;
    return this.#read([]);
  }

  /** Without a file, it begins a table that has the titles of the day's own orders. */
  async #typeIn() {
    if (!this.#sheet) {
      try {
        const blank = await ask("GET", `${this.path}/late-readings/blank`);
        await this.#open(new File([blank.text], TYPED_IN));
      } catch (error) {
        this.#show(refusalAsPreview(error));
      }
    }
    this.#sheet?.openRow(null);
  }

  /** @param {Mend[]} mends */
  async #read(mends) {
    this.#mends = mends;
    const form = new FormData();
    form.append("customers", this.#file);
    form.append("mends", JSON.stringify(mends));
    this.dialog.setAttribute("aria-busy", "true");
    const reading = (this.#latest = ask("POST", `${this.path}/late-readings`, form).catch(refusalAsPreview));
    const preview = await reading;
    if (reading === this.#latest) {
      this.dialog.removeAttribute("aria-busy");
      this.#show(preview);
    }
    return preview;
  }

  /** @param {LatePreview} preview */
  #show({ messages, table }) {
    if (table) {
      this.#sheet ??= this.#newSheet(table);
      this.#sheet.show(table, this.#marks, messages);
    }
    if (this.#sheet?.element.parentElement !== this.table) {
      fill(this.table, this.#sheet?.element);
    }
    const sheetFor = (/** @type {Message} */ message) => (message.table === table?.role ? this.#sheet : undefined);
    const items = messages.map((message) => {
      const place = table && message.address && sheetFor(message) && make("button", { click: () => this.#place(table, message) }, "Put it on the map");
      return messageItem(message, place, cellButtons(message, sheetFor(message)));
    });
    fill(this.messages, items);
    const faults = messages.filter((message) => message.kind === "fault");
    const badRows = new Set(faults.filter(sheetFor).flatMap(({ rows }) => rows.filter((row) => row !== table?.header_row)));
    this.accept.hidden = false;
    this.accept.disabled = faults.length > 0;
    this.skipAll.hidden = badRows.size < 2;
    this.skipAll.onclick = () => this.#sheet?.actions.skip([...badRows], true);
    this.#sheet?.showFirstFault();
  }

  /**
   * The place goes into the row's cells for coordinates. A table that has none gets two more columns.
   * @param {Table} table
   * @param {Message} message About an address.
   */
  async #place({ columns, header_row: header }, { text, address, rows: [row] }) {
    const candidates = [address?.taken, ...(address?.candidates ?? [])].filter((point) => point != null);
    const point = await pickPlace(this.screen, { title: `Where is the order of row ${row}?`, text, candidates, ...this.surroundings });
    if (!point) {
      return;
    }
    const mends = Object.entries({ lat: point.y, lon: point.x }).flatMap(([field, degrees], axis) => {
      const known = columns.findIndex((column) => column.field === field);
      const column = known < 0 ? columns.length + axis : known;
      const cell = { row, column, text: degrees.toFixed(DEGREE_DIGITS) };
      return known < 0 ? [{ row: header, column, text: field }, cell] : [cell];
    });
    await this.#read([...this.#mends, ...mends]);
  }

  /** @returns {Marks} */
  get #marks() {
    return {
      mended: this.#mends.flatMap(({ row, column }) => (column === undefined ? [] : [[row, column]])),
      skipped: this.#mends.filter(({ column }) => column === undefined).map(({ row }) => row),
      addresses: {},
      has_choices: false,
    };
  }

  /** No choice of a column is kept with late orders, so a column gets its field's name for a title. @param {Table} table */
  #newSheet(table) {
    const without = (/** @type {number[]} */ rows, /** @type {number | undefined} */ column) =>
      this.#mends.filter((mend) => !rows.includes(mend.row) || mend.column !== column);
    const header = table.header_row;
    return new Sheet(table, this.#marks, {
      choose: (column, field) => {
        const title = field ? [{ row: header, column, text: field === "ignore" ? "" : field }] : [];
        return this.#read([...without([header], column), ...title]);
      },
      write: (number, cells) => {
        const row = number ?? Math.max(header, ...(this.#sheet?.table.rows ?? []).map(([own]) => own)) + 1;
        return this.#read([...this.#mends, ...Object.entries(cells).map(([column, text]) => ({ row, column: Number(column), text }))]);
      },
      skip: (rows, isSkipped) => this.#read([...without(rows, undefined), ...(isSkipped ? rows.map((row) => ({ row })) : [])]),
      restore: (row) => this.#read(this.#mends.filter((mend) => mend.row !== row)),
    });
  }

  async #finish() {
    const preview = await this.#latest;
    if (preview && this.dialog.open && !preview.messages.some((message) => message.kind === "fault")) {
      this.accepted = new File([Uint8Array.from(atob(preview.data), (letter) => letter.charCodeAt(0))], this.#file.name);
      lastFiles.set(this.day, this.accepted);
      this.dialog.close();
    }
  }
}

/**
 * @param {unknown} error
 * @returns {LatePreview}
 */
function refusalAsPreview(error) {
  const nowhere = { table: null, rows: [], columns: [], choices: [], advice: [], address: null };
  return { messages: [{ kind: "fault", text: messageOf(error), ...nowhere }], table: null, data: "" };
}
