// What the planner has changed on a route, in words.

import { nameOf } from "./route.js";

/** @import { Report, State, Stop } from "./types.js" */

/**
 * @param {State} before
 * @param {State} after
 * @param {Report} [report] The driver's own, if it lies between the two. What follows from it is no news.
 */
export function changesBetween(before, after, report) {
  if (after.is_broken_down || (report && report.kind === "undo")) {
    return [];
  }
  const formerTerms = new Map(before.stops.map((stop) => [stop.id, termsOf(stop)]));
  const accountedFor = new Set([...after.stops.map(({ id }) => id), ...Object.keys(after.served), report && report.customer]);
  const gained = after.stops.filter((stop) => !formerTerms.has(stop.id));
  const lost = before.stops.filter((stop) => !accountedFor.has(stop.id));
  const changed = after.stops.filter((stop) => formerTerms.has(stop.id) && formerTerms.get(stop.id) !== termsOf(stop));
  const news = [...named("New on your route", gained), ...named("Off your route", lost), ...named("Changed", changed)];
  if (!news.length && !report && isReordered(before.stops, after.stops)) {
    return ["Your stops have a new order"];
  }
  return news;
}

/** @param {Stop} stop */
function termsOf(stop) {
  return JSON.stringify([stop.windows, stop.demand, stop.pickup, stop.link]);
}

/**
 * @param {string} title
 * @param {Stop[]} stops
 */
function named(title, stops) {
  return stops.length ? [`${title}: ${stops.map(nameOf).join(", ")}`] : [];
}

/**
 * @param {Stop[]} before
 * @param {Stop[]} after
 */
function isReordered(before, after) {
  return before.length === after.length && after.some((stop, index) => stop.id !== before[index].id);
}
