// A card for each vehicle, with a row for each stop: its windows, the wait, the service, and what is left on board.

import { amount, counted, make, sentence } from "./dom.js";
import { colourOf, nameOf } from "./map.js";

const TICK_STEPS = [10, 30, 60, 120, 240, 480, 1440]; // Minutes.
const MOST_TICKS = 5;
const WORTH_MARKING = 0.02; // A chance of lateness.
const BETWEEN_STOPS = ["break", "reload"]; // Types of activity.

export const LEGEND = [["window", "window"], ["used", "window used"], ["wait", "waiting"], ["serve", "service"], ["break", "break or reload"]];

/** The span of the day that all tracks share. */
export function scaleOf(routes) {
  const start = Math.min(...routes.map((route) => route.departure));
  const span = Math.max(1, ...routes.map((route) => route.back - start));
  const step = TICK_STEPS.find((minutes) => span / minutes <= MOST_TICKS) ?? span / 2;
  const percent = (time) => 100 * Math.min(1, Math.max(0, ((time ?? Infinity) - start) / span));
  const ticks = [];
  for (let time = Math.ceil(start / step) * step; time < start + 0.88 * span; time += step) {
    ticks.push(time);
  }
  return { percent, ticks };
}

/** `context` has the view, its `places` by id, the `scale`, the `day` so far by route, and the `buttons` of a route. */
export function routeCard(route, context) {
  const { view, scale } = context;
  const day = context.day.get(route.number);
  const faults = view.violations.filter((one) => one.route === route.number);
  const facts = [counted(route.stops.length, "stop"), `${amount(route.kilometres)} km`, route.hours];
  facts.push(`orders ${amount(route.load, 1)} of ${amount(route.capacity, 1)}`);
  const title = make("button.title", { "data-choose": route.number }, `Route ${route.number}`, route.vehicle && `: ${route.vehicle}`);
  let position = 0;
  const rows = route.activities.map((activity) =>
    BETWEEN_STOPS.includes(activity.type) ? breakOrReloadRow(activity, context) : stopRow(route, activity, ++position, faults, context),
  );
  const ticks = scale.ticks.map((time) => make("span", { style: { left: `${scale.percent(time)}%` } }, clock(time)));
  return make(
    `section.route.${view.locked.includes(route.number) ? "locked" : ""}`,
    { "data-route": route.number, style: { "--route": colourOf(route.number) } },
    make("header", {}, make("h3", {}, title), make("span.quiet", {}, facts.join(" · ")), context.buttons(route)),
    day && make("p.today", {}, todayInWords(route, day, context)),
    make("div.stop.axis", { "aria-hidden": "true" }, make("span.track", {}, ticks), make("span.load", {}, view.words.spare)),
    make("ol", {}, rows),
  );
}

export function leftOutCard(context) {
  const rows = context.view.left_out.map(({ id, reason }) =>
    make(
      "li",
      {},
      make(
        "button.stop.out",
        { "data-stop": id },
        make("span.grip", { "aria-hidden": "true" }, "⠿"),
        make("span.who", {}, nameOf(context.places.get(id)), make("small", {}, sentence(reason))),
      ),
    ),
  );
  return make("section.route", { "data-route": "" }, make("header", {}, make("h3", {}, "Left out")), make("ol", {}, rows));
}

function stopRow(route, stop, position, faults, context) {
  const { scale } = context;
  const served = context.day.get(route.number)?.served ?? {};
  const isServed = Object.hasOwn(served, stop.id);
  const isBroken = faults.some((fault) => fault.customer === stop.id);
  const waiting = Math.round(stop.start - stop.arrival);
  const remarks = [
    stop.window_text,
    waiting > 0 && `waits ${waiting} min`,
    isServed && `✓ ${context.view.words.delivered} ${amount(served[stop.id], 2)}`,
  ];
  const risk = stop.late >= WORTH_MARKING && !isServed && make("b.risk", {}, ` late ${Math.round(100 * stop.late)}%`);
  const bars = stop.windows.map(([start, end], index) => bar(index === stop.window ? "used" : "window", start, end, scale));
  bars.push(waiting > 0 && bar("wait", stop.arrival, stop.start, scale), bar("serve", stop.start, stop.departure, scale));
  const share = `${100 * Math.max(0, Math.min(1, stop.load / route.capacity))}%`;
  return make(
    "li",
    {},
    make(
      `button.stop.${isBroken ? "broken" : ""}.${isServed ? "served" : ""}`,
      { "data-stop": stop.id, "data-position": position },
      make("span.grip", { "aria-hidden": "true" }, "⠿"),
      make("span.clock", {}, stop.clock),
      make("span.who", {}, nameOf(context.places.get(stop.id)), make("small", {}, remarks.filter(Boolean).join(" · "), risk)),
      make("span.track", {}, bars),
      make(`span.load.${stop.load < 0 ? "risk" : ""}`, { style: { "--share": share } }, amount(stop.load, 1)),
    ),
  );
}

function breakOrReloadRow(activity, context) {
  const what = activity.type === "break" ? "Break" : sentence(context.view.words.reload).slice(0, -1);
  const track = make("span.track", {}, bar("break", activity.start, activity.end, context.scale));
  return make("li.stop.between", {}, make("span.who", {}, `${what}, ${activity.hours}`), track);
}

function bar(kind, start, end, scale) {
  const left = scale.percent(start);
  const width = scale.percent(end) - left;
  const isOutside = width === 0 && (kind === "window" || kind === "used");
  return !isOutside && make(`i.${kind}`, { style: { left: `${left}%`, width: `${width}%` } });
}

function todayInWords(route, day, context) {
  const done = `${Object.keys(day.served).length} of ${route.stops.length} served`;
  const next = day.ahead.length ? `next ${nameOf(context.places.get(day.ahead[0]))}` : "finished";
  const detour = day.action === "reload" ? `, going to ${context.view.words.reload} first` : "";
  return [make("b", {}, `Today: ${done}, ${next}${detour}. `), sentence(day.message)];
}

function clock(minutes) {
  const digits = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${digits((minutes / 60) % 24)}:${digits(minutes % 60)}`;
}
