// How one view of a day differs from another.

import { isPast, stopsOf, visitsIn } from "./view.js";

/** @import { BoardView, Route } from "./view.js" */

/**
 * @typedef {object} Difference
 * @property {Set<number>} routes Those whose stops or their order have changed.
 * @property {Route[]} former These routes as they were.
 * @property {Map<string, string>} moved For each customer who has another vehicle, where from, in words.
 * @property {Map<string, number>} delays The minutes by which a stop comes later, or earlier if negative.
 * @property {Map<number, {id: string, text: string}[]>} lost The customers that each route has lost, and where to.
 */

/**
 * @param {BoardView} before
 * @param {BoardView} after
 * @returns {Difference}
 */
export function differenceOf(before, after) {
  const routes = changedRoutes(before.routes, after.routes);
  const oldVisits = visitsIn(before.routes);
  const newVisits = visitsIn(after.routes);
  const wasLeftOut = new Set(before.left_out.map(({ id }) => id));
  const isLeftOut = new Set(after.left_out.map(({ id }) => id));
  /** @type {Difference} */
  const difference = {
    routes,
    former: before.routes.filter((route) => routes.has(route.number)),
    moved: new Map(),
    delays: new Map(),
    lost: new Map([...routes].map((number) => [number, []])),
  };
  for (const [id, { route, stop }] of newVisits) {
    const old = oldVisits.get(id);
    if (!old) {
      difference.moved.set(id, wasLeftOut.has(id) ? "had no vehicle" : "new");
    } else if (old.route.number !== route.number) {
      difference.moved.set(id, `from route ${old.route.number}`);
    }
    if (old?.stop.start != null && stop.start !== null && !isPast(old.stop)) {
      difference.delays.set(id, Math.round(stop.start) - Math.round(old.stop.start));
    }
  }
  for (const [id, { route }] of oldVisits) {
    const now = newVisits.get(id)?.route.number;
    if (now !== route.number) {
      const withoutRoute = isLeftOut.has(id) ? "left out" : "removed";
      difference.lost.get(route.number)?.push({ id, text: now ? `to route ${now}` : withoutRoute });
    }
    if (!now) {
      difference.moved.set(id, `from route ${route.number}`);
    }
  }
  return difference;
}

/**
 * @param {Route[]} before
 * @param {Route[]} after
 */
function changedRoutes(before, after) {
  const [old, now] = [before, after].map((routes) => new Map(routes.map((route) => [route.number, sequenceOf(route)])));
  return new Set([...old.keys(), ...now.keys()].filter((number) => old.get(number) !== now.get(number)));
}

/** @param {Route} route */
function sequenceOf(route) {
  return JSON.stringify(stopsOf(route).map((stop) => stop.id));
}
