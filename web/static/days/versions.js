// The list of a day's versions, each with what it changed and what that cost.

import { momentOf, signedChange } from "./words.js";
import { fill, keepingFocus, make, money } from "../common/dom.js";

/** @import { DayView, StopChange, VersionEntry } from "./types.js" */

/**
 * @typedef {object} VersionActions
 * @property {(version: VersionEntry | null) => void} look At what a version changed, or again at the live one.
 * @property {(number: number) => void} makeLive
 */

export class VersionList {
  element = make("ol.versions");
  #actions;
  #shown = "";

  /** @param {VersionActions} actions */
  constructor(actions) {
    this.#actions = actions;
  }

  /**
   * @param {DayView} day
   * @param {boolean} isEditable
   * @param {{number: number, changes: StopChange[]} | null} opened The version whose changes are being looked at.
   */
  show(day, isEditable, opened) {
    const state = JSON.stringify([day.live, day.versions.map((version) => version.number), isEditable, opened?.number]);
    if (state === this.#shown) {
      return;
    }
    this.#shown = state;
    const inEffect = lineOf(day);
    const rows = day.versions.map((version) => {
      const isLive = version.number === day.live;
      const changes = version.number === opened?.number ? opened.changes : null;
      return make(
        `li.${inEffect.has(version.number) ? "in-effect" : "aside"}`,
        { "data-version": version.number, "aria-current": isLive && "true" },
        make("div.what", {}, make("b", {}, `${version.number}. ${version.title}`), isLive && make("span.badge", {}, "Live")),
        make("div.quiet", {}, factsOf(version, inEffect.has(version.number))),
        this.#buttons(version, isEditable && !isLive, changes !== null),
        changes && make("ul.changes", {}, changes.map((change) => make("li", {}, changeInWords(change)))),
      );
    });
    keepingFocus(this.element, () => fill(this.element, rows));
  }

  /**
   * @param {VersionEntry} version
   * @param {boolean} canBeChosen
   * @param {boolean} isOpened
   */
  #buttons(version, canBeChosen, isOpened) {
    const { number } = version;
    const look = {
      click: () => this.#actions.look(isOpened ? null : version),
      "aria-label": `Show version ${number}`,
      "aria-pressed": String(isOpened),
    };
    const choose = { click: () => this.#actions.makeLive(number), "aria-label": `Make live: version ${number}` };
    return make("div.buttons", {}, make("button", look, "Show"), canBeChosen && make("button", choose, "Make live"));
  }
}

/**
 * The numbers of the live version and of those that it was made from.
 * @param {DayView} day
 */
export function lineOf({ versions, live }) {
  const line = new Set([live]);
  for (const { number, parent } of versions) {
    if (line.has(number)) {
      line.add(parent); // It comes later in the list.
    }
  }
  return line;
}

/**
 * @param {VersionEntry} version
 * @param {boolean} isInEffect
 */
function factsOf(version, isInEffect) {
  const change = signedChange(version);
  const facts = [
    `Cost ${money(version.cost)}${change && ` (${change})`}`,
    momentOf(version.created),
    version.parent !== null && version.parent !== version.number - 1 && `from version ${version.parent}`,
    !isInEffect && "not in effect",
  ];
  return facts.filter(Boolean).join(" · ");
}

/** @param {StopChange} change */
function changeInWords({ name, kind, from_route: from, to_route: to }) {
  const words = {
    new: `added to route ${to}`,
    replaced: to ? `replaced by a late order, on route ${to}` : "replaced by a late order, and left out",
    cancelled: "cancelled",
    "left out": from ? `left out of route ${from}` : "left out",
    moved: `from route ${from} to route ${to}`,
    reordered: `in another place on route ${to}`,
  };
  return `${name}: ${words[kind]}`;
}
