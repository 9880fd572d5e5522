// Whether a firm's next plan is a new day, or a new version of a day that was planned before.

import { askUser } from "../common/dialog.js";
import { make } from "../common/dom.js";
import { momentOf, titleOf } from "../days/words.js";

/** @import { DayEntry, DayView } from "../days/types.js" */

/** @typedef {{day?: string, version?: number | null, keeps_late_orders?: boolean}} Target It is empty for a new day. */

const SAME_DAY = "A new version";
const NEW_DAY = "A new day";
const SEPARATE_DAY = "A separate day";
const CARRIES_ON = "A new version keeps the drivers' links, the locked routes and the stops that you left out, and can be undone.";
const BEGUN = "Its drivers have begun, so it is changed on its own screen. A separate day has its own links and entries.";

/**
 * The day that these orders may be for. Without a date, only the planner knows whether they are.
 * @param {DayEntry[]} days The firm's, the latest first.
 * @param {string | null} date
 * @param {string | undefined} fromId That of the day from which the planner has come.
 */
export function earlierDay(days, date, fromId) {
  const alike = days.filter((day) => day.date === date);
  const day = alike.find(({ id }) => id === fromId) ?? alike[0];
  return date || !day?.has_begun ? day : undefined;
}

/**
 * Gives null if the planner cancels. A day that has no plan is tried again without a question.
 * @param {DayView} day
 * @param {boolean} comesFromIt Whether the planner has left that day to change its files or settings.
 * @returns {Promise<Target | null>}
 */
export async function askWhichDay(day, comesFromIt) {
  if (day.live === null && !day.search.progress) {
    return { day: day.id, version: null };
  }
  if (day.has_begun) {
    return (await askUser(`${titleOf(day)} is being driven`, BEGUN, [SEPARATE_DAY])) ? {} : null;
  }
  const question = day.date ? `${titleOf(day)} has a plan already` : `A new day, or a new version of the plan of ${momentOf(day.created)}?`;
  const keeps = make("input", { type: "checkbox", checked: true });
  const lateOrders = day.late_orders.length > 0 && make("label.tick", {}, keeps, `Keep its late orders too: ${day.late_orders.join(", ")}`);
  const other = day.date ? SEPARATE_DAY : NEW_DAY;
  const likeliestFirst = day.date || comesFromIt ? [SAME_DAY, other] : [other, SAME_DAY];
  const choice = await askUser(question, [make("p", {}, CARRIES_ON), lateOrders], likeliestFirst);
  if (choice === SAME_DAY) {
    return { day: day.id, version: day.live, keeps_late_orders: keeps.checked };
  }
  return choice ? {} : null;
}
