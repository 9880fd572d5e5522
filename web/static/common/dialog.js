// Dialogues, which hold the focus until they are closed.

import { make } from "./dom.js";

/** @import { Child } from "./dom.js" */

let dialogs = 0;

/**
 * It is open when it is returned, and leaves the page when it is closed.
 * @param {string} title
 * @param {Child[]} children
 */
export function showDialog(title, ...children) {
  const id = `dialog-title-${++dialogs}`;
  const dialog = make("dialog", { "aria-labelledby": id }, make("h2", { id }, title), ...children);
  dialog.addEventListener("close", () => dialog.remove());
  addEventListener("hashchange", () => dialog.close(), { once: true });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * One that only tells something.
 * @param {string} title
 * @param {Child[]} children
 */
export function showFacts(title, ...children) {
  const close = make("button", { click: () => dialog.close() }, "Close");
  const dialog = showDialog(title, ...children, make("div.buttons", {}, close));
}

/**
 * Gives the choice, or null if the user cancels. "Cancel" has the focus, so that a stray Enter does no harm.
 * @template {string} Choice
 * @param {string} question
 * @param {Child} detail
 * @param {Choice[]} choices
 * @returns {Promise<Choice | null>}
 */
export function askUser(question, detail, choices) {
  const buttons = choices.map((choice, index) =>
    make(index ? "button" : "button.primary", { click: () => dialog.close(choice) }, choice),
  );
  const cancel = make("button", { click: () => dialog.close(), autofocus: true }, "Cancel");
  const dialog = showDialog(question, make("div", {}, detail), make("div.buttons", {}, buttons, cancel));
  return new Promise((answer) => {
    dialog.addEventListener("close", () => answer(choices.find((choice) => choice === dialog.returnValue) ?? null));
  });
}
