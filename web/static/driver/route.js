// The route as the driver has left it: the server's last word, and after it the entries that wait on the phone.

/** @import { LastEntry, PairTask, Report, Route, State, Stop, Waiting } from "./types.js" */

const TOLERANCE = 1e-6;

/**
 * It is no new advice: without the server the stops keep their order, and the reloads stay where they were foreseen.
 * @param {State} state
 * @param {Waiting[]} waiting
 */
export function routeAfter(state, waiting) {
  const undone = waiting.map(({ report }) => report.undoes);
  /** @type {Route} */
  let route = {
    stops: state.stops,
    served: Object.keys(state.served).length,
    load: state.load,
    shouldReload: state.action === "reload",
    hasLeft: state.has_left,
    isAtDepot: state.is_at_depot,
    isBrokenDown: state.is_broken_down,
    lastEntry: state.last_entry,
  };
  if (state.last_entry && undone.includes(state.last_entry.id)) {
    route = before(route, state.last_entry, state);
  }
  for (const { report, text } of waiting) {
    if (report.kind !== "undo" && !undone.includes(report.id)) {
      route = { ...after(route, report, state), lastEntry: { id: report.id, text } };
    }
  }
  return route;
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

/** @param {Stop} stop */
export function nameOf(stop) {
  return stop.name || stop.id;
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
  const others = route.stops.filter(({ id }) => id !== stop.id);
  const stops = [stop, ...withDeliveryOf(stop, others, { is_on_board: false, amount: stop.pickup })];
  const wasServed = Object.keys(state.served).includes(stop.id);
  const served = wasServed ? route.served - 1 : route.served;
  return { ...route, stops, served, load: route.load + handedOver, shouldReload: false, lastEntry: null };
}

/**
 * @param {Route} route
 * @param {Report} report
 * @param {State} state
 * @returns {Route}
 */
function after(route, report, state) {
  if (report.kind === "breakdown") {
    return { ...route, isBrokenDown: true };
  }
  const found = route.stops.find(({ id }) => id === report.customer);
  if (!found) {
    return route;
  }
  const stop = { ...found, after_reload: false, due: "" };
  const others = route.stops.filter((other) => other !== found);
  const handedOver = report.handed_over || 0;
  const load = Math.max(0, (report.reloaded ? state.load_after_reload : route.load) - handedOver);
  const there = { ...route, load, hasLeft: true, isAtDepot: false };
  if (report.kind === "closed") {
    const heldUp = others.filter((other) => isDeliveryOf(stop, other));
    const closed = { ...stop, closed_until: report.until || "later" };
    return goingOn(there, [...others.filter((other) => !heldUp.includes(other)), closed, ...heldUp], state);
  }
  if (stop.pair) {
    const amount = report.collected === undefined ? stop.pair.amount : report.collected;
    return goingOn({ ...there, served: route.served + 1 }, withDeliveryOf(stop, others, { is_on_board: true, amount }), state);
  }
  const owed = owedOf(stop, report.wanted || 0);
  if (handedOver >= owed - TOLERANCE) {
    return goingOn({ ...there, served: route.served + 1 }, others, state);
  }
  const stillOpen = { ...stop, wanted: stop.had + owed, had: stop.had + handedOver };
  return { ...there, stops: [stillOpen, ...others], shouldReload: true };
}

/**
 * @param {Stop} pickup
 * @param {Stop} other
 */
function isDeliveryOf({ pair }, other) {
  return Boolean(pair && pair.role === "pickup" && pair.partner === other.id);
}

/**
 * If the first is the pickup of a pair, its delivery among the `stops` gets these `changes`.
 * @param {Stop} pickup
 * @param {Stop[]} stops
 * @param {Partial<PairTask>} changes
 */
function withDeliveryOf(pickup, stops, changes) {
  return stops.map((stop) => (stop.pair && isDeliveryOf(pickup, stop) ? { ...stop, pair: { ...stop.pair, ...changes } } : stop));
}

/**
 * The vehicle reloads first if that was foreseen, or if its load cannot do for the next stop.
 * @param {Route} route
 * @param {Stop[]} stops Those that are left.
 * @param {State} state
 * @returns {Route}
 */
function goingOn(route, stops, state) {
  const [next] = stops;
  if (!next || route.load >= state.load_after_reload) {
    return { ...route, stops, shouldReload: false };
  }
  const leastWanted = next.wanted === null ? next.demand[0] : next.wanted - next.had;
  return { ...route, stops, shouldReload: next.after_reload || route.load < leastWanted - TOLERANCE };
}
