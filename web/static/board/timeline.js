// A card for each vehicle. Folded, it has one track for the whole route. Unfolded, it has a row for each stop,
// with its windows, the wait, the service, and what is left on board.

import { amount, clock, counted, make, sentence } from "../common/dom.js";
import { colourOf, symbolOf } from "./symbols.js";
import { isPast, isStop, nameOf, stopsOf, titleOf } from "./view.js";

/** @import { Difference } from "./difference.js" */
/** @import { Child } from "../common/dom.js" */
/** @import { Matches } from "./search.js" */
/** @import { BoardView, BreakOrReload, Place, Route, Stop } from "./view.js" */

/** @typedef {{percent: (time: number | null) => number, ticks: number[]}} Scale */

/**
 * @typedef {object} Context
 * @property {BoardView} view
 * @property {Map<string, Place>} places
 * @property {Scale} scale
 * @property {Matches | null} matches If there are any, only their rows are drawn.
 * @property {Difference | null} difference
 * @property {(route: number) => boolean} isUnfolded
 * @property {(route: Route) => Child} buttons
 */

const TICK_STEPS = [10, 30, 60, 120, 240, 480, 1440]; // Minutes.
const MOST_TICKS = 5;
const LAST_TICK = 0.88; // As a share of the track. Beyond it, a label has no room.
const WORTH_MARKING = 0.02; // A chance of lateness.
const LEGEND = { window: "window", used: "window used", wait: "waiting", serve: "service", break: "break or reload" };

/** @type {Record<string, {level: string, text: string}>} */
const STATES = {
  late: { level: "fault", text: "late" },
  broken: { level: "fault", text: "broken down" },
  silent: { level: "fault", text: "silent" },
  short: { level: "doubt", text: "short" },
  closed: { level: "doubt", text: "closed" },
  served: { level: "good", text: "served" },
  done: { level: "good", text: "done" },
};

/**
 * The span of the day that all tracks share.
 * @param {Route[]} routes
 * @returns {Scale}
 */
export function scaleOf(routes) {
  const start = Math.min(...routes.map((route) => route.departure));
  const span = Math.max(1, ...routes.map((route) => route.back - start));
  const step = TICK_STEPS.find((minutes) => span / minutes <= MOST_TICKS) ?? span / 2;
  const ticks = [];
  for (let time = Math.ceil(start / step) * step; time < start + LAST_TICK * span; time += step) {
    ticks.push(time);
  }
  return { percent: (time) => 100 * Math.min(1, Math.max(0, ((time ?? Infinity) - start) / span)), ticks };
}

/**
 * How many letters the columns of orders and loads must hold.
 * @param {Route[]} routes
 */
export function widthOfLoads(routes) {
  const loads = new Set(routes.flatMap((route) => [...route.trips, ...stopsOf(route).map((stop) => stop.load)]));
  return Math.max(0, ...[...loads].map((load) => loadText(load).length));
}

/** @param {number} load It keeps three digits, or all before the point. */
function loadText(load) {
  const decimals = [100, 10].filter((size) => Math.abs(load) < size).length;
  return amount(load, decimals);
}

/** @param {Context} context */
export function legend({ view, difference }) {
  const kinds = { ...LEGEND, ...(view.now != null && { now: "now" }), ...(difference && { former: "as it was (dotted on the map)" }) };
  return make("p.legend", {}, Object.entries(kinds).map(([kind, text]) => make("span", {}, make(`i.${kind}`), text)));
}

/**
 * The times above all tracks.
 * @param {Context} context
 */
export function axis({ scale, view }) {
  const ticks = scale.ticks.map((time) => make("span", { style: { left: `${scale.percent(time)}%` } }, clock(time)));
  const hasLoads = view.routes.some((route) => route.trips.some(Boolean));
  const titles = hasLoads && [make("span.order", {}, "order"), make("span.load", {}, view.words.spare)];
  return make("div.axis", { "aria-hidden": "true" }, make("span.track", {}, ticks), titles);
}

/**
 * "fault", "doubt" or "good" if the route is to stand out, and else "".
 * @param {Route} route
 * @param {BoardView} view
 */
export function levelOf(route, view) {
  return STATES[route.state ?? ""]?.level ?? (view.violations.some((one) => one.route === route.number) ? "fault" : "");
}

/**
 * @param {Route} route
 * @param {Context} context
 */
export function routeCard(route, context) {
  const { number } = route;
  const isUnfolded = context.isUnfolded(number);
  const isLocked = context.view.locked.includes(number);
  const title = make(
    "button.title",
    { "data-fold": number, "data-key": `route ${number}`, "aria-expanded": String(isUnfolded) },
    symbolOf(number),
    make("span", {}, titleOf(route), route.driver && route.driver !== route.vehicle && `, ${route.driver}`),
  );
  const stops = stopsOf(route).length;
  const facts = stops ? [counted(stops, "stop"), `${amount(route.kilometres)} km`, route.hours, loadsInWords(route), peakInWords(route)] : ["no stops"];
  return make(
    `section.route.${isLocked ? "locked" : ""}`,
    { "data-route": number, style: { "--route": colourOf(number) } },
    make("header", {}, make("h3", {}, title), badges(route, context), context.buttons(route)),
    make("div.whole", { "data-fold": number }, make("span.facts", {}, facts.map((fact) => fact && [make("span", {}, fact), " "])), wholeTrack(route, context)),
    route.note && make(`p.note.${STATES[route.state ?? ""]?.level ?? ""}`, {}, sentence(route.note)),
    isUnfolded && make("ol", {}, rowsOf(route, context), lostRows(number, context)),
  );
}

/**
 * A route of the earlier view that has lost all its stops.
 * @param {Route} route
 * @param {Context} context
 */
export function emptiedCard(route, context) {
  const title = make("h3.title", {}, symbolOf(route.number), titleOf(route));
  return make(
    "section.route",
    { style: { "--route": colourOf(route.number) } },
    make("header", {}, title, make("span.badge.changed", {}, "not used")),
    make("ol", {}, lostRows(route.number, context)),
  );
}

/** @param {Context} context */
export function leftOutCard(context) {
  const { view, matches, difference } = context;
  const rows = view.left_out
    .filter(({ id }) => !matches || matches.customers.has(id))
    .map(({ id, reason }) => {
      const who = make("span.who", {}, nameIn(context, id), change(difference?.moved.get(id)), task(context.places.get(id)), make("small", {}, sentence(reason)));
      return make("li", {}, make("button.stop.out", { "data-stop": id, "data-key": `stop ${id}` }, grip(), who));
    });
  const header = make("header", {}, make("h3.title", {}, view.has_begun ? "Without a vehicle" : "Left out"));
  return rows.length > 0 && make("section.route", { "data-route": "" }, header, make("ol", {}, rows));
}

/**
 * Such as "orders 96 of 120", or "3 trips: 96, 110, 95 of 120".
 * @param {Route} route
 */
function loadsInWords(route) {
  const { trips } = route;
  const lead = trips.length > 1 ? `${trips.length} trips:` : "orders";
  return trips.some(Boolean) && `${lead} ${againstCapacity(trips, route)}`;
}

/** @param {Route} route */
function peakInWords(route) {
  return route.peak ? `up to ${againstCapacity([route.peak], route)} on board` : "";
}

/**
 * @param {number[]} loads
 * @param {Route} route
 */
function againstCapacity(loads, { capacity }) {
  const listed = loads.map((load) => loadText(load)).join(", ");
  return capacity === null ? listed : `${listed} of ${loadText(capacity)}`;
}

/**
 * @param {Route} route
 * @param {Context} context
 */
function badges(route, { view, difference }) {
  const state = STATES[route.state ?? ""];
  const broken = view.violations.filter((one) => one.route === route.number).length;
  return [
    (state || route.label) && make(`span.badge.${state?.level ?? ""}`, {}, route.label || state.text),
    broken > 0 && make("span.badge.fault", {}, `breaks ${counted(broken, "rule")}`),
    difference?.routes.has(route.number) && make("span.badge.changed", {}, "changed"),
  ];
}

/**
 * @param {Route} route
 * @param {Context} context
 */
function wholeTrack(route, context) {
  const services = route.activities.map((activity) =>
    isStop(activity) ? bar("serve", activity.start, activity.departure, context) : bar("break", activity.start, activity.end, context),
  );
  return track(context, bar("away", route.departure, route.back, context), ...services);
}

/**
 * @param {Route} route
 * @param {Context} context
 */
function rowsOf(route, context) {
  const found = context.matches?.routes.has(route.number) ? null : context.matches?.customers;
  let position = 0;
  let trip = 0;
  return route.activities.map((activity) => {
    if (!isStop(activity)) {
      trip += Number(activity.type === "reload");
      return !found && breakOrReloadRow(activity, route, trip, context);
    }
    position += 1;
    return (!found || found.has(activity.id)) && make("li", {}, stopRow(route, activity, position, context));
  });
}

/**
 * @param {Route} route
 * @param {Stop} stop
 * @param {number} position
 * @param {Context} context
 */
function stopRow(route, stop, position, context) {
  const { view, difference } = context;
  const isBroken = view.violations.some((fault) => fault.customer === stop.id);
  const state = STATES[stop.state ?? ""] ?? (isBroken ? { level: "fault", text: "breaks a rule" } : null);
  const waiting = Math.round((stop.start ?? 0) - (stop.arrival ?? 0));
  const place = context.places.get(stop.id);
  const address = context.matches?.customers.has(stop.id) && place?.address;
  const [time] = stop.clock.match(/\d\d:\d\d/) ?? ["–"]; // On a later day it has a date too, which the column cannot hold.
  const date = stop.clock.length > time.length && `at ${stop.clock}`;
  const carried = stop.carried && `pickups on board: ${loadText(stop.carried)}`;
  const remarks = [date, stop.window_text, waiting > 0 && `waits ${waiting} min`, stop.note, carried, address].filter(Boolean).join(" · ");
  const risk = stop.late >= WORTH_MARKING && !isPast(stop) && make("b.risk", {}, ` late ${Math.round(100 * stop.late)}%`);
  const delay = (!isPast(stop) && difference?.delays.get(stop.id)) || 0;
  const who = make(
    "span.who",
    {},
    nameIn(context, stop.id),
    state && make(`span.badge.${state.level}`, {}, state.text),
    !isPast(stop) && change(difference?.moved.get(stop.id)),
    delay !== 0 && change(`${Math.abs(delay)} min ${delay > 0 ? "later" : "earlier"}`),
    task(place),
    make("small", {}, remarks, risk),
  );
  const [opens, closes] = stop.windows[0];
  const windows = !opens && closes === null ? [] : stop.windows; // One that is always open needs no bar.
  const bars = [
    ...windows.map(([start, end], index) => bar(index === stop.window ? "used" : "window", start, end, context)),
    waiting > 0 && bar("wait", stop.arrival, stop.start, context),
    delay !== 0 && bar("former", (stop.start ?? 0) - delay, (stop.departure ?? 0) - delay, context),
    bar("serve", stop.start, stop.departure, context),
  ];
  return make(
    `button.stop.${isBroken ? "broken" : ""}.${isPast(stop) ? "past" : ""}`,
    { "data-stop": stop.id, "data-position": position, "data-key": `${isPast(stop) ? position : "stop"} ${stop.id}` },
    grip(),
    make("span.clock", {}, time, make("small", {}, `no. ${position}`)),
    who,
    track(context, ...bars),
    route.trips.some(Boolean) && [
      make("span.order", { title: "The likely order" }, !place?.role && loadText(place?.demand ?? 0)),
      make(`span.load.${stop.load < 0 ? "risk" : ""}`, { title: "Left after this stop" }, loadText(stop.load)),
    ],
  );
}

/**
 * @param {BreakOrReload} activity
 * @param {Route} route
 * @param {number} trip The index of the one that goes on from there.
 * @param {Context} context
 */
function breakOrReloadRow(activity, route, trip, context) {
  const isReload = activity.type === "reload";
  const what = isReload ? sentence(context.view.words.reload).slice(0, -1) : "Break";
  const when = activity.start !== null && activity.start === activity.end ? `at ${clock(activity.start)}` : activity.hours;
  const load = isReload && make("small", {}, `trip ${trip + 1}: orders ${againstCapacity([route.trips[trip]], route)}`);
  const who = make("span.who", {}, `${what} ${when}`, load);
  return make("li.stop.between", {}, who, track(context, bar("break", activity.start, activity.end, context)));
}

/**
 * @param {number} route
 * @param {Context} context
 */
function lostRows(route, context) {
  const lost = context.difference?.lost.get(route) ?? [];
  return lost.map(({ id, text }) => make("li.stop.lost", {}, make("span.who", {}, make("s", {}, nameIn(context, id)), change(text))));
}

/**
 * @param {Context} context
 * @param {(HTMLElement | false)[]} bars
 */
function track({ view, scale }, ...bars) {
  const now = view.now == null ? 0 : scale.percent(view.now);
  return make("span.track", {}, bars, now > 0 && now < 100 && make("i.now", { style: { left: `${now}%` } }));
}

/**
 * @param {string} kind
 * @param {number | null} start
 * @param {number | null} end
 * @param {Context} context
 */
function bar(kind, start, end, { scale }) {
  const left = scale.percent(start);
  const width = scale.percent(end) - left;
  const isOutside = width === 0 && (kind === "window" || kind === "used");
  return !isOutside && make(`i.${kind}`, { style: { left: `${left}%`, width: `${width}%` } });
}

/** @param {string | undefined} text */
function change(text) {
  return text && make("span.badge.changed", {}, text);
}

/** @param {Place | undefined} place Only the stop of a pair has one. */
function task(place) {
  return place?.task && make(`small.task.${place.role}`, {}, place.task);
}

function grip() {
  return make("span.grip", { "aria-hidden": "true" });
}

/**
 * @param {Context} context
 * @param {string} customer
 */
function nameIn({ places }, customer) {
  const place = places.get(customer);
  return place ? nameOf(place) : customer;
}
