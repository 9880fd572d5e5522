// The route as the driver has left it: the server's last word, and after it the entries that wait on the phone.

/** @import { LastEntry, Report, State, Stop, Waiting } from "./phone.js" */

/**
 * @typedef {object} Route
 * @property {Stop[]} stops
 * @property {number} served
 * @property {number} load
 * @property {boolean} shouldReload
 * @property {boolean} hasLeft
 * @property {boolean} isBrokenDown
 * @property {{id: string, text: string} | null} lastEntry
 */

const TOLERANCE = 1e-6;

/**
 * It is no advice: without the server the stops keep their order, and only a shortage sends the vehicle back.
 * @param {State} state
 * @param {Waiting[]} waiting
 */
export function routeAfter(state, waiting) {
  const undone = waiting.map(({ report }) => report.undoes);
  const standing = waiting.filter(({ report }) => report.kind !== "undo" && !undone.includes(report.id));
  const last = state.last_entry;
  /** @type {Route} */
  const route = {
    stops: state.stops,
    served: Object.keys(state.served).length,
    load: state.load,
    shouldReload: state.action === "reload",
    hasLeft: state.has_left,
    isBrokenDown: state.is_broken_down,
    lastEntry: last,
  };
  const start = last && undone.includes(last.id) ? before(route, last, state) : route;
  return standing.reduce((so, { report, text }) => ({ ...after(so, report, state), lastEntry: { id: report.id, text } }), start);
}

/**
 * What the customer is still to get, if it wants this much. On a later visit the driver may also give what is owed.
 * @param {Stop} stop
 * @param {number} wanted
 */
export function owedOf(stop, wanted) {
  const isWhatIsOwed = stop.wanted !== null && Math.abs(stop.wanted - stop.had - wanted) < TOLERANCE;
  return isWhatIsOwed ? wanted : Math.max(0, wanted - stop.had);
}

/**
 * The route before the server's last entry. Its stop comes back, so that it can be entered anew without a signal.
 * @param {Route} route
 * @param {LastEntry} entry
 * @param {State} state
 * @returns {Route}
 */
function before(route, { stop, handed_over: handedOver }, state) {
  if (!stop) {
    return { ...route, isBrokenDown: false, lastEntry: null };
  }
  const stops = [stop, ...route.stops.filter(({ id }) => id !== stop.id)];
  const served = route.served - Number(Object.keys(state.served).includes(stop.id));
  return { ...route, stops, served, load: route.load + handedOver, shouldReload: false, lastEntry: null };
}

/**
 * @param {Route} route
 * @param {Report} report
 * @param {State} state
 * @returns {Route}
 */
function after(route, report, state) {
  const stop = route.stops.find(({ id }) => id === report.customer);
  if (!stop) {
    return { ...route, isBrokenDown: route.isBrokenDown || report.kind === "breakdown" };
  }
  const others = route.stops.filter((other) => other !== stop);
  const handedOver = report.handed_over || 0;
  const load = Math.max(0, (report.reloaded ? state.capacity : route.load) - handedOver);
  const there = { ...route, load, hasLeft: true, shouldReload: false };
  if (report.kind === "closed") {
    return { ...there, stops: [...others, { ...stop, closed_until: report.until || "later" }] };
  }
  const owed = owedOf(stop, report.wanted || 0);
  if (handedOver >= owed - TOLERANCE) {
    return { ...there, stops: others, served: route.served + 1 };
  }
  return { ...there, stops: [{ ...stop, wanted: stop.had + owed, had: stop.had + handedOver }, ...others], shouldReload: true };
}
