// With what a plan was made.

import { ask } from "../common/api.js";
import { fill, make, messageOf, sentence } from "../common/dom.js";
import { textOf } from "../common/numbers.js";

/** @import { VersionEntry } from "./types.js" */

/** @typedef {{label: string, value: string | number}} Entry */
/** @typedef {{firm: string, files: Entry[], changes: string[], settings: Entry[], learnt: string[]}} MadeWith */

export class MadeWithPanel {
  #facts = make("div");
  #notes = make("div");
  #planId = "";
  #shownNotes = "";

  /** @param {string} dayId */
  constructor(dayId) {
    const change = make("a.button", { href: `#/again/${dayId}` }, "Change the files or settings");
    this.element = make("div.made-with", {}, change, this.#notes, this.#facts);
  }

  /** @param {string[]} notes What the readers and the search have said of the live version. */
  showNotes(notes) {
    if (notes.join() !== this.#shownNotes) {
      this.#shownNotes = notes.join();
      fill(this.#notes, notes.map((note) => make("p.doubt", {}, sentence(note))));
    }
  }

  /** @param {VersionEntry | undefined} version */
  async show(version) {
    if (!version || version.plan === this.#planId) {
      return;
    }
    this.#planId = version.plan;
    try {
      const facts = await ask("GET", `/api/plans/${version.plan}/made-with`);
      if (this.#planId === version.plan) {
        fill(this.#facts, partsOf(facts));
      }
    } catch (error) {
      this.#planId = ""; // The next look at the day asks again.
      fill(this.#facts, make("p.fault", {}, sentence(messageOf(error))));
    }
  }
}

/** @param {MadeWith} facts */
function partsOf({ firm, files, changes, settings, learnt }) {
  return [
    make("h2", {}, firm ? `The files of ${firm}, as they were then` : "Files"),
    listOf(files),
    changes.map((text) => make("p.quiet", {}, text)),
    make("h2", {}, "Settings"),
    listOf(settings),
    make("p.quiet", {}, "All others were as usual."),
    learnt.length > 0 && [make("h2", {}, "Ranges from the history"), make("p", {}, learnt.join(" "))],
  ];
}

/** @param {Entry[]} entries */
function listOf(entries) {
  const pairs = entries.map(({ label, value }) => [make("dt", {}, label), make("dd", {}, typeof value === "number" ? textOf(value) : value)]);
  return make("dl", {}, pairs);
}
