// The words for days and versions.

import { money } from "../common/dom.js";

/** @import { DayEntry, VersionEntry } from "./types.js" */

const LEAST_CHANGE = 0.005; // Of a cost. Less is not shown.

/**
 * Its name, with the date of its deliveries if that is known.
 * @param {DayEntry} day
 */
export function titleOf({ name, date }) {
  const long = date && new Date(`${date}T12:00`).toLocaleDateString("en-GB", { dateStyle: "full" });
  return long && !name.includes(date) ? `${name}, ${long}` : name;
}

/** @param {number} seconds Since 1970. */
export function momentOf(seconds) {
  return new Date(1000 * seconds).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}

/**
 * Such as "+12.5", or nothing if the cost stays.
 * @param {VersionEntry} version
 */
export function signedChange({ cost_change: change }) {
  return change && Math.abs(change) >= LEAST_CHANGE ? `${change > 0 ? "+" : "−"}${money(Math.abs(change))}` : "";
}

/**
 * A sentence, or nothing if a cost is not known.
 * @param {number | null} before
 * @param {number | null} after
 */
export function costChangeInWords(before, after) {
  if (before === null || after === null) {
    return "";
  }
  const change = after - before;
  if (Math.abs(change) < LEAST_CHANGE) {
    return "The cost stays the same.";
  }
  return `The cost ${change > 0 ? "rises" : "falls"} by ${money(Math.abs(change))}.`;
}
