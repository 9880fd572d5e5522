// The parts of the driver's page that only show something.

import { amount, make, sentence } from "../common/dom.js";
import { nameOf } from "./route.js";

/** @import { PairTask, Route, State, Stop, Waiting } from "./types.js" */

/**
 * @param {State} state
 * @param {Route} route
 * @param {number} unsent The number of entries that wait.
 */
export function header(state, route, unsent) {
  const total = route.served + route.stops.length;
  const progress = `${route.served} of ${total} served${unsent ? `, ${unsent} to send` : ""}`;
  return [
    make("header", {}, make("h1", {}, state.title), make("p.quiet", {}, progress)),
    make("progress", { max: total || 1, value: route.served, "aria-label": "Stops served" }),
  ];
}

/**
 * @param {State} state
 * @param {Route} route
 * @param {boolean} isFresh Whether the server's message still holds, since no entry waits.
 */
export function adviceCard(state, route, isFresh) {
  const { title, isUrgent, leadsToDepot } = adviceFor(state, route);
  const hasWork = route.stops.length > 0 && !route.isBrokenDown;
  const hasOrders = hasWork && route.stops.some((stop) => !stop.pair);
  const load = hasOrders && sentence(`${state.words.spare}: ${amount(route.load, 2)}`);
  return make(
    isUrgent ? "section.advice.urgent" : "section.advice",
    {},
    make("h2", { tabindex: -1 }, title),
    make("p", {}, isFresh && sentence(state.message), " ", load),
    hasWork && pairsOnBoard(route),
    leadsToDepot && navigation(state.depot.link, `Navigate to ${state.depot.name}`),
  );
}

/** @param {Route} route */
function pairsOnBoard({ stops }) {
  const carried = stops.flatMap((stop) => (stop.pair && stop.pair.is_on_board ? `${amount(stop.pair.amount, 2)} for ${nameOf(stop)}` : []));
  return carried.length > 0 && paragraph(`Picked up and on board: ${carried.join(", ")}`);
}

/**
 * Such as ["Pick up", "4 for Lab"]. An amount of 0 is left out.
 * @param {PairTask} pair
 */
function taskOf(pair) {
  const what = pair.amount || pair.is_on_board ? `${amount(pair.amount, 2)} ` : "";
  return pair.role === "pickup" ? ["Pick up", `${what}for ${pair.partner_name}`] : ["Deliver", `${what}from ${pair.partner_name}`];
}

/**
 * @param {State} state
 * @param {Route} route
 * @returns {{title: string, isUrgent?: boolean, leadsToDepot?: boolean}}
 */
function adviceFor({ words, depot, clock, ends_at_depot: endsAtDepot }, route) {
  if (route.isBrokenDown) {
    return { title: "Broken down. Call your planner", isUrgent: true };
  }
  if (!route.hasLeft) {
    return { title: route.stops.length ? `Leave at ${clock}` : "You have no stops just now" };
  }
  if (!route.stops.length) {
    return endsAtDepot ? { title: `All done. Go back to ${depot.name}`, leadsToDepot: true } : { title: "All done" };
  }
  if (route.shouldReload) {
    return { title: `Go back to ${words.reload} first`, isUrgent: true, leadsToDepot: true };
  }
  if (route.isAtDepot) {
    return { title: `First ${words.reload} at ${depot.name}, then go on`, isUrgent: true, leadsToDepot: true };
  }
  return { title: "Go on" };
}

/**
 * Its name, what is known of it, and the way there.
 * @param {Stop} stop
 */
export function stopFacts(stop) {
  const [least, likely, most] = stop.demand.map((value) => amount(value, 2));
  const expected = least === most ? likely : `${likely} (${least} to ${most})`;
  const ordered = [
    ["Amount", stop.wanted === null && !isOnlyPickup(stop) ? expected : ""],
    ["Still owed", stop.wanted === null ? "" : `${amount(stop.wanted - stop.had, 2)} of ${amount(stop.wanted, 2)}`],
    ["Take back", stop.pickup ? amount(stop.pickup, 2) : ""],
  ];
  const facts = [
    ["Window", stop.windows.join("\n")],
    ["Closed until", stop.closed_until],
    ...(stop.pair ? [taskOf(stop.pair)] : ordered),
    ...stop.loads.map(([name, load]) => [name, amount(load, 2)]),
    ...stop.details,
  ];
  const rows = facts.filter(([, text]) => text).map(([title, text]) => [make("dt", {}, title), make("dd", {}, text)]);
  return [make("h2.name", {}, nameOf(stop)), make("dl", {}, rows), navigation(stop.link, "Navigate")];
}

/**
 * For the list of later stops.
 * @param {Stop} stop
 * @param {State} state
 */
export function stopLine(stop, state) {
  const remarks = [
    stop.pair && taskOf(stop.pair).join(" "),
    stop.after_reload && `${state.words.reload} first`,
    stop.due && `about ${stop.due}`,
    ...(stop.closed_until ? [`closed until ${stop.closed_until}`] : stop.windows),
  ];
  const unbroken = remarks.filter(Boolean).map((remark) => [" ", make("span", {}, remark)]);
  const owed = stop.wanted !== null && make("b", {}, `, owed ${amount(stop.wanted - stop.had, 2)}`);
  return [nameOf(stop), owed, make("small.quiet", {}, unbroken)];
}

/** @param {Stop} stop */
export function isOnlyPickup({ pickup, demand: [, , most] }) {
  return pickup > 0 && most === 0;
}

/**
 * @param {string} title
 * @param {Waiting[]} waiting
 */
export function entriesCard(title, waiting) {
  const timeOf = (/** @type {string} */ made) => made.split("T")[1].slice(0, "09:40".length);
  const rows = waiting.map(({ report, text }) => make("li", {}, `${report.time || timeOf(report.made)} ${text}`));
  return make("section.card", {}, make("h2", {}, title), make("ul", {}, rows));
}

/** @param {string} text */
export function paragraph(text) {
  return make("p", {}, sentence(text));
}

/**
 * @param {string | null} link
 * @param {string} title
 */
function navigation(link, title) {
  return link && make("a.button.large", { href: link, target: "_blank", rel: "noreferrer" }, title);
}
