// An uploaded table as it was read: what each column became, and the cells that messages are about.

import { counted, make } from "./dom.js";

/** `choose` is called with the table, a column's title and the field that the user says it is. */
export function sheetOf(table, messages, choose) {
  const own = messages.filter((message) => message.table === table.role);
  const headers = table.columns.map((column, index) =>
    marked(make("th", { scope: "col" }, column.title, fieldChoice(table, column, choose)), own, table.header_row, index),
  );
  const rows = table.rows.map(([number, cells]) =>
    make(
      "tr",
      { "data-row": number },
      marked(make("th", { scope: "row" }, number), own, number, null),
      table.columns.map((_, index) => marked(make("td", {}, cells[index]), own, number, index)),
    ),
  );
  const header = make("tr", { "data-row": table.header_row }, make("th", { scope: "col" }, "Row"), headers);
  const shown = table.rows.length < table.row_count ? `, of which ${table.rows.length} are shown` : "";
  return make(
    "div",
    {},
    make("h3", {}, table.name, make("span.quiet", {}, ` ${counted(table.row_count, "row")}${shown}`)),
    make(
      "div.sheet",
      { tabindex: 0, role: "region", "aria-label": `The table of ${table.role}`, "data-role": table.role },
      make("table", {}, make("thead", {}, header), make("tbody", {}, rows)),
    ),
  );
}

/** Bring the first cell that a message is about into view. */
export function showCell(root, message) {
  const row = root.querySelector(`.sheet[data-role=${message.table}] tr[data-row="${message.rows[0]}"]`);
  const cell = row?.children[(message.columns[0] ?? -1) + 1];
  cell?.setAttribute("tabindex", -1);
  cell?.scrollIntoView({ block: "center", inline: "center" });
  cell?.focus({ preventScroll: true });
}

/** Within each table, and not the page. */
export function scrollToFaults(root) {
  for (const sheet of root.querySelectorAll(".sheet")) {
    const cell = sheet.querySelector("td.fault")?.getBoundingClientRect();
    const box = sheet.getBoundingClientRect();
    if (cell) {
      sheet.scrollBy(Math.max(0, cell.right - box.right + cell.width / 2), Math.max(0, cell.bottom - box.bottom + cell.height));
    }
  }
}

/** A message without a column marks its whole row, but in the header only its number. */
function marked(cell, messages, row, column) {
  const isBody = cell.tagName === "TD";
  const about = messages.filter(
    ({ rows, columns }) =>
      rows.includes(row) && (column === null || columns.includes(column) || (isBody && !columns.length)),
  );
  if (about.length) {
    cell.classList.add(about[0].kind);
    cell.title = about.map((message) => message.text).join("\n");
  }
  return cell;
}

function fieldChoice(table, column, choose) {
  const fields = [...new Set([column.field, ...table.choices])].filter(Boolean);
  const options = fields.map((field) =>
    make("option", { value: field, selected: field === column.field }, field.replaceAll("_", " ")),
  );
  const change = (event) => choose(table, column, event.target.value);
  return make(
    "select",
    { "aria-label": `What the column ${column.title} of ${table.role} is`, change },
    !column.field && make("option", { value: "" }, "(a note)"),
    options,
  );
}
