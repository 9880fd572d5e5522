// A table as it was read, in which it can be mended: what each column is, its cells, and which rows count.

import { showDialog } from "../common/dialog.js";
import { counted, fill, keepingFocus, make } from "../common/dom.js";
import { EITHER_WAY, numberIn } from "../common/numbers.js";

/** @import { Marks, Message, Row, Table } from "./types.js" */

/**
 * @typedef {object} SheetActions
 * @property {(column: number, field: string) => unknown} choose
 * @property {(row: number | null, cells: Record<number, string>) => unknown} write Without a row, it adds one.
 * @property {(rows: number[], isSkipped: boolean) => unknown} skip
 * @property {(row: number) => unknown} restore
 * @property {(row: number) => unknown} [place]
 * @property {(row: number) => unknown} [forgetPlace]
 */

const OPENING_KEYS = ["Enter", " "]; // Of a list.
const AMOUNTS = /^(demand|pickup|load_|capacity|penalty|ordered|service$|max_|[xy]$)|_cost$/;
/** @type {Record<string, string>} For the fields whose names do not speak for themselves. */
const HINTS = {
  demand: "amount",
  service: "time at the stop",
  windows: "from–to",
  position: "lat, lon",
  order: "its number",
  pair: "links a pickup and its delivery",
  max_driving: "minutes",
};

export class Sheet {
  /** @type {{row: number, column: number, input: HTMLInputElement} | null} The cell that is being typed in. */
  #editing = null;
  /** @type {Row[] | null} In place of the table's first rows. */
  #found = null;
  /** @type {Message[]} */
  #messages = [];

  /**
   * @param {Table} table
   * @param {Marks} marks
   * @param {SheetActions} actions
   */
  constructor(table, marks, actions) {
    this.table = table;
    this.marks = marks;
    this.actions = actions;
    this.element = make("div.sheet", { tabindex: 0, role: "region", "aria-label": `The table of ${table.role}`, "data-role": table.role });
    this.element.addEventListener("click", (event) => this.#clicked(event));
  }

  /**
   * @param {Table} table
   * @param {Marks} marks
   * @param {Message[]} messages
   */
  show(table, marks, messages) {
    this.table = table;
    this.marks = marks;
    this.#messages = messages.filter((message) => message.table === table.role);
    this.#draw();
  }

  /** Show only these rows, or with null the usual ones. @param {Row[] | null} rows */
  showOnly(rows) {
    this.#found = rows;
    this.#draw();
  }

  get size() {
    const { rows, row_count } = this.table;
    const skipped = this.marks.skipped.length ? `, ${this.marks.skipped.length} skipped` : "";
    return counted(row_count, "row") + skipped + (rows.length < row_count ? `; ${rows.length} are shown` : "");
  }

  /** Bring the first cell that a message is about into view, ready to be mended. @param {Message} message */
  goTo({ rows: [row], columns }) {
    if (this.#found) {
      this.showOnly(null);
    }
    const cell = this.#cell(row, columns[0] ?? -1);
    cell?.scrollIntoView({ block: "center", inline: "center" });
    if (row === this.table.header_row) {
      /** @type {HTMLElement | null | undefined} */ (cell?.querySelector("select, button"))?.focus({ preventScroll: true });
    } else if (columns.length === 1) {
      this.#edit(row, columns[0]);
    } else {
      this.openRow(row);
    }
  }

  /** Scroll the table, and not the page, to its first fault. */
  showFirstFault() {
    const cell = this.element.querySelector("td.fault")?.getBoundingClientRect();
    const box = this.element.getBoundingClientRect();
    if (cell && !this.element.contains(document.activeElement)) {
      this.element.scrollBy(Math.max(0, cell.right - box.right + cell.width / 2), Math.max(0, cell.bottom - box.bottom + cell.height));
    }
  }

  /** A form with all cells of a row. Without a number, it is for a new one. @param {number | null} row */
  openRow(row) {
    const { columns, header_row: header } = this.table;
    const isHeader = row === header;
    const cells = isHeader ? [...columns.map(({ title }) => title), ""] : columns.map((_, index) => this.#text(row, index));
    const inputs = cells.map((value) => make("input", { value, autocomplete: "off" }));
    const labelOf = (/** @type {number} */ index) =>
      index < columns.length ? (!isHeader && columns[index].title) || `Column ${index + 1}` : "A new column";
    /** @param {Event} event */
    const save = (event) => {
      event.preventDefault();
      const changed = inputs.flatMap(({ value }, index) => (value === cells[index] ? [] : [[index, this.#typed(index, value)]]));
      dialog.close();
      return changed.length && this.actions.write(row, Object.fromEntries(changed));
    };
    const buttons = (row === null ? [] : this.#rowActions(row)).map(([label, act]) =>
      make("button", { type: "button", click: () => (dialog.close(), act()) }, label),
    );
    const form = make(
      "form",
      { submit: save },
      make("div.fields", {}, inputs.map((input, index) => make("label", {}, labelOf(index), input))),
      make("div.buttons", {}, make("button.primary", {}, "Save"), buttons, make("button", { type: "button", click: () => dialog.close() }, "Cancel")),
    );
    const dialog = showDialog(`${row === null ? "A new row" : isHeader ? "The titles" : `Row ${row}`} of ${this.table.name}`, form);
    dialog.classList.add("row");
  }

  /**
   * @param {number} row
   * @returns {[string, () => unknown][]}
   */
  #rowActions(row) {
    const { skip, restore, place, forgetPlace } = this.actions;
    const isSkipped = this.marks.skipped.includes(row);
    const address = this.marks.addresses[row];
    /** @type {[unknown, string, () => unknown][]} Each with whether it applies. */
    const all = [
      [row !== this.table.header_row, isSkipped ? "Take it in again" : "Skip this row", () => skip([row], !isSkipped)],
      [this.marks.mended.some(([own]) => own === row), "As in the file", () => restore(row)],
      [address && place, "Put it on the map", () => place?.(row)],
      [address?.point && forgetPlace, "Forget its place", () => forgetPlace?.(row)],
    ];
    return all.filter(([applies]) => applies).map(([, label, act]) => [label, act]);
  }

  /** A cell that is being typed in outlives this, since the answer to the last change may come meanwhile. */
  #draw() {
    const editing = this.#editing;
    this.#editing = null;
    const { columns, header_row: header } = this.table;
    const headers = columns.map(({ title }, index) => this.#marked(make("th", { scope: "col" }, title, this.#fieldChoice(index)), header, index));
    const head = make("tr", { "data-row": header }, this.#rowHeader(header), headers);
    const rows = (this.#found ?? this.table.rows).map((row) => this.#row(row));
    keepingFocus(this.element, () => fill(this.element, make("table", {}, make("thead", {}, head), make("tbody", {}, rows))));
    if (editing) {
      this.#edit(editing.row, editing.column, editing.input);
    }
  }

  /** @param {Row} row */
  #row([number, texts]) {
    const mended = new Set(this.marks.mended.filter(([row]) => row === number).map(([, column]) => column));
    const cells = this.table.columns.map((_, index) => this.#marked(make(mended.has(index) ? "td.mended" : "td", {}, texts[index]), number, index));
    return make(this.marks.skipped.includes(number) ? "tr.skipped" : "tr", { "data-row": number }, this.#rowHeader(number), cells);
  }

  /** @param {number} row */
  #rowHeader(row) {
    const isHeader = row === this.table.header_row;
    const state = this.marks.skipped.includes(row) ? "skipped" : this.marks.addresses[row]?.point && "placed";
    const attributes = { click: () => this.openRow(row), "data-key": `row ${row}`, "aria-label": isHeader ? "Titles" : `Row ${row}${state ? `, ${state}` : ""}` };
    const button = make("button.link", attributes, isHeader ? "Titles" : row);
    return this.#marked(make("th", { scope: isHeader ? "col" : "row" }, button, state && make("span.badge", {}, state)), row, null);
  }

  /**
   * A message without a column marks its whole row, but in the header only its number.
   * @param {HTMLElement} cell
   * @param {number} row
   * @param {number | null} column
   */
  #marked(cell, row, column) {
    const isBody = cell.tagName === "TD";
    const about = this.#messages.filter(
      ({ rows, columns }) => rows.includes(row) && (column === null || columns.includes(column) || (isBody && !columns.length)),
    );
    if (about.length) {
      cell.classList.add(about[0].kind);
      cell.title = about.map((message) => message.text).join("\n");
    }
    return cell;
  }

  /** @param {number} index */
  #fieldChoice(index) {
    const { title, field: own } = this.table.columns[index];
    const options = [...new Set(["", own, ...this.table.choices])].map((field) => {
      const hint = field in HINTS ? ` (${HINTS[field]})` : "";
      const label = field ? field.replaceAll("_", " ") + hint : own ? "(as its title says)" : "(a note)";
      return make("option", { value: field, selected: field === own }, label);
    });
    const name = `What the column ${title || index + 1} of ${this.table.role} is`;
    const list = make("select", { "aria-label": name, "data-key": `column ${index}` }, options);
    whenChosen(list, (field) => this.actions.choose(index, field));
    return list;
  }

  /** @param {MouseEvent} event */
  #clicked({ target }) {
    if (target instanceof HTMLTableCellElement && target.tagName === "TD" && !target.querySelector("input")) {
      this.#edit(Number(target.parentElement?.dataset.row), target.cellIndex - 1);
    }
  }

  /**
   * @param {number} row
   * @param {number} column
   * @param {HTMLInputElement} [earlier] The field in which it was being typed before the table was drawn anew.
   */
  #edit(row, column, earlier) {
    const cell = this.#cell(row, column);
    if (!cell) {
      return;
    }
    const before = this.#text(row, column);
    const input = make("input", { value: earlier?.value ?? before, "aria-label": `Row ${row}, ${this.table.columns[column].title}` });
    /** @param {string} text */
    const end = (text) => {
      if (this.#editing?.input !== input) {
        return;
      }
      this.#editing = null;
      if (text !== before) {
        this.actions.write(row, { [column]: this.#typed(column, text) });
      }
      fill(cell, text);
    };
    input.addEventListener("blur", () => end(input.value));
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter" || event.key === "Escape") {
        event.preventDefault();
        input.value = event.key === "Enter" ? input.value : before;
        this.#cell(row, -1)?.querySelector("button")?.focus({ preventScroll: true });
      }
    });
    fill(cell, input);
    input.focus({ preventScroll: Boolean(earlier) });
    input.setSelectionRange(earlier?.selectionStart ?? 0, earlier?.selectionEnd ?? before.length);
    this.#editing = { row, column, input };
  }

  /**
   * What 1.200 means is for the user's locale to say, and the server does not know that. So it gets a plain number.
   * @param {number} column
   * @param {string} typed
   */
  #typed(column, typed) {
    const text = typed.trim();
    if (!EITHER_WAY.test(text) || !AMOUNTS.test(this.table.columns[column]?.field ?? "")) {
      return text;
    }
    const digits = text.replace(/[.,]/, "");
    return numberIn(text) === Number(digits) ? digits : `${text}0`;
  }

  /**
   * @param {number | null} row
   * @param {number} column
   */
  #text(row, column) {
    return (this.#found ?? this.table.rows).find(([number]) => number === row)?.[1][column] ?? "";
  }

  /**
   * @param {number} row
   * @param {number} column -1 for that with the row's number.
   */
  #cell(row, column) {
    return this.element.querySelector(`tr[data-row="${row}"]`)?.children[column + 1];
  }
}

/**
 * Keys step through a closed list, and each step would take a field from another column. So they choose only with Enter,
 * or by leaving the list.
 * @param {HTMLSelectElement} list
 * @param {(value: string) => unknown} choose
 */
function whenChosen(list, choose) {
  let chosen = list.value;
  let isStepping = false;
  function take() {
    if (list.value !== chosen) {
      chosen = list.value;
      choose(chosen);
    }
  }
  list.addEventListener("keydown", (event) => {
    isStepping = !event.altKey && !OPENING_KEYS.includes(event.key);
    if (event.key === "Enter" && list.value !== chosen) {
      event.preventDefault();
      take();
    }
  });
  for (const kind of ["keyup", "pointerdown"]) {
    list.addEventListener(kind, () => (isStepping = false));
  }
  list.addEventListener("change", () => isStepping || take());
  list.addEventListener("blur", take);
}
