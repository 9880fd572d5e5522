// The readers' faults and doubts, each with the ways to settle it.

import { make, sentence } from "../common/dom.js";
import { fieldFor } from "./settings.js";

/** @import { Child } from "../common/dom.js" */
/** @import { Choice, ColumnChoice, Message, Value } from "./types.js" */
/** @import { Sheet } from "./sheet.js" */

/**
 * @param {Message} message
 * @param {Child[]} ways Controls that settle it.
 */
export function messageItem(message, ...ways) {
  const lead = make("b", {}, message.kind === "fault" ? "Error: " : "Check: ");
  const advice = message.advice.map((text) => make("p", {}, sentence(text)));
  const buttons = make("div.buttons", {}, ...ways);
  return make(`li.${message.kind}`, {}, lead, message.text, message.choices.length ? [buttons, advice] : [advice, buttons]);
}

/**
 * The buttons that lead to a message's cells, or leave its rows out.
 * @param {Message} message
 * @param {Sheet | undefined} sheet That of its table.
 * @param {() => unknown} unfold Makes the sheet visible.
 */
export function cellButtons(message, sheet, unfold = () => {}) {
  if (!sheet || !message.rows.length) {
    return [];
  }
  const rows = message.rows.filter((row) => row !== sheet.table.header_row);
  // A message that names no column, and asks for a setting or a column, is about the table as a whole.
  const isOfItsRows = rows.length > 0 && !message.choices.some(({ blanks, columns }) => !message.columns.length && blanks.length + columns.length);
  const show = () => (unfold(), sheet.goTo(message));
  const skip = () => sheet.actions.skip(rows, true);
  const add = () => sheet.openRow(null);
  return [
    sheet.table.row_count === 0 && make("button", { click: add }, "Add a row"),
    sheet.table.row_count > 0 && make("button", { click: show }, isOfItsRows ? "Mend" : "Show"),
    isOfItsRows && !message.address?.taken && make("button", { click: skip }, rows.length > 1 ? `Skip these ${rows.length} rows` : `Skip row ${rows[0]}`),
  ];
}

/**
 * A button, or a small form if the user has something to fill in.
 * @param {Choice} choice
 * @param {(table: string) => string[]} titlesOf
 * @param {(settings: Record<string, Value>, columns: ColumnChoice[]) => unknown} settle
 */
export function choiceControl(choice, titlesOf, settle) {
  const fields = choice.blanks.map((setting) => fieldFor(setting));
  const lists = choice.columns.map(({ table, title }) => (title === null ? titleList(titlesOf(table)) : null));
  if (!fields.length && !lists.some(Boolean)) {
    return make("button", { click: () => settle(choice.settings, choice.columns) }, choice.label);
  }
  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    const typed = fields.map((field) => [field.setting.name, field.read()]);
    if (typed.every(([, value]) => value !== undefined)) {
      const columns = choice.columns.map((column, index) => ({ ...column, title: column.title ?? lists[index]?.value ?? "" }));
      settle({ ...choice.settings, ...Object.fromEntries(typed) }, columns);
    }
  }
  for (const { input } of fields) {
    input.required = true;
    input.removeAttribute("name"); // That is the settings' own field.
  }
  const wanted = choice.columns.map(({ field }) => `The column for ${field.replaceAll("_", " ")}`);
  const labelled = lists.map((list, index) => list && make("label", {}, wanted[index], list));
  return make("form", { submit }, fields.map((field) => field.element), labelled, make("button", {}, choice.label));
}

/** A title that several columns have is given by the column's letter. @param {string[]} titles */
function titleList(titles) {
  const options = titles.map((title, index) => {
    const letters = lettersOf(index);
    const isUnique = titles.indexOf(title) === titles.lastIndexOf(title);
    return title && make("option", { value: isUnique ? title : `${letters}:${letters}` }, isUnique ? title : `${title} (${letters})`);
  });
  return make("select", { required: true }, make("option", { value: "" }, "Choose"), options);
}

/**
 * @param {number} column From 0.
 * @returns {string}
 */
function lettersOf(column) {
  return (column < 26 ? "" : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode("A".charCodeAt(0) + (column % 26));
}
