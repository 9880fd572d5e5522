// What the board needs of the server's view of a plan. Times are minutes since midnight, and null beyond a missing road.

/**
 * @typedef {object} Place
 * @property {string} id
 * @property {string} name
 * @property {number | null} x The longitude, if the view is `geographic`.
 * @property {number | null} y
 * @property {boolean} is_depot
 * @property {string} [address]
 * @property {number} [demand] The likely one.
 * @property {string} [order] Its amounts in words.
 * @property {"" | "pickup" | "delivery"} [role] In its pair.
 * @property {string} [partner] The id of its pair's other stop.
 * @property {string} [task] What is picked up or delivered, and for or from whom.
 * @property {boolean} [is_doubtful] Whether its address may mean another place.
 */

/**
 * @typedef {object} Stop
 * @property {string} type
 * @property {string} id
 * @property {number | null} arrival
 * @property {number | null} start
 * @property {number | null} departure
 * @property {string} clock
 * @property {(number | null)[][]} windows
 * @property {number} window The index of the one that is used.
 * @property {string} window_text
 * @property {number} load
 * @property {number} late The chance of that.
 * @property {number | null} [carried] With pairs, what has been picked up and is on board afterwards.
 * @property {string} [state] Once the day has begun: "served", "short", "closed" or "late".
 * @property {string} [note]
 */

/** @typedef {{type: string, start: number | null, end: number | null, hours: string}} BreakOrReload */

/**
 * @typedef {object} Route
 * @property {number} number
 * @property {string} vehicle
 * @property {string} [driver]
 * @property {number} kilometres
 * @property {number} departure
 * @property {number} back
 * @property {string} hours
 * @property {number | null} capacity
 * @property {number[]} trips The likely load of each.
 * @property {number | null} [peak] With pairs, the most that is on board.
 * @property {(Stop | BreakOrReload)[]} activities
 * @property {(number | null)[][]} line
 * @property {string} [state] Once the day has begun: "late", "silent", "short", "broken" or "done".
 * @property {string} [label] The state in a few words.
 * @property {string} [note]
 */

/**
 * @typedef {object} MapView
 * @property {Place[]} places
 * @property {Route[]} routes
 * @property {boolean} geographic
 * @property {string} credit
 * @property {string} [plan] The id of the plan whose extract has its streets,
 * @property {string} [streets] or else a query that names one. Without either, it is the server's.
 */

/**
 * @typedef {object} Figure
 * @property {string} title
 * @property {string} value A word or two.
 * @property {string} text The same in full.
 * @property {"" | "doubt" | "fault"} level
 */

/**
 * @typedef {object} PlanFacts
 * @property {number} cost
 * @property {Figure[]} figures
 * @property {string} assumed What the figures rest on.
 * @property {{text: string, route: number | null, customer: string | null}[]} violations
 * @property {{id: string, reason: string}[]} left_out
 * @property {number} next_route
 * @property {number[]} locked
 * @property {{reload: string, spare: string}} words
 * @property {boolean} [has_begun]
 * @property {number | null} [now]
 */

/** @typedef {MapView & PlanFacts} BoardView */

/** @param {Place} place */
export function nameOf(place) {
  return place.name || place.id;
}

/** @param {Route} route */
export function titleOf(route) {
  return route.vehicle ? `Route ${route.number}: ${route.vehicle}` : `Route ${route.number}`;
}

/**
 * @param {Stop | BreakOrReload} activity
 * @returns {activity is Stop}
 */
export function isStop(activity) {
  return activity.type !== "break" && activity.type !== "reload";
}

/** @param {Route} route */
export function stopsOf(route) {
  return route.activities.filter(isStop);
}

/** @param {Stop} stop */
export function isPast(stop) {
  return ["served", "short", "closed"].includes(stop.state ?? "");
}

/**
 * Each customer's stop with its route. Of several visits, as to a shop that was closed, the one still to come counts.
 * @param {Route[]} routes
 */
export function visitsIn(routes) {
  /** @type {Map<string, {route: Route, stop: Stop, position: number}>} */
  const visits = new Map();
  for (const route of routes) {
    stopsOf(route).forEach((stop, index) => {
      const other = visits.get(stop.id)?.stop;
      if (!other || (isPast(other) && (!isPast(stop) || stop.state === "served"))) {
        visits.set(stop.id, { route, stop, position: index + 1 });
      }
    });
  }
  return visits;
}
