// The driver's page: the advice, the next stop with its fields, and the entries that wait for a signal.

import { amount, fill, keepingFocus, make, sentence } from "../common/dom.js";
import { StopForm } from "./form.js";
import { nameOf, Phone } from "./phone.js";
import { routeAfter } from "./route.js";

/** @import { Report, State, Stop, Waiting } from "./phone.js" */
/** @import { Route } from "./route.js" */

const ROOT = location.pathname.replace(/\/$/, "");
const EXCHANGE_MILLISECONDS = 5000;
const SETTLE_MILLISECONDS = 600; // The second of a double tap must not land on the next stop's button.
const VOID = "This link is not valid any more. Ask your planner for a new one.";
const KEEPS_NOTHING = "This browser keeps nothing, as in a private tab. Do not close or reload the page while entries wait.";
const NO_CLOCK = "This is not the day or the hour of the plan, so your entries get a time only if you give one.";

const top = make("div");
const middle = make("div");
const bottom = make("div");
const phone = new Phone(ROOT, show);
/** @type {{form: StopForm, terms: string} | null} */
let open = null;
/** The id of a stop that the driver has chosen in place of the next. */
let chosen = "";
let shown = "";
let isSettling = false;

function show() {
  const { state, waiting, news } = phone.kept;
  const all = JSON.stringify([state, waiting, news, phone.trouble, phone.isVoid, phone.canKeep, chosen]);
  if (all === shown) {
    return;
  }
  shown = all;
  if (!state || phone.isVoid) {
    const words = phone.isVoid ? VOID : phone.trouble && `${sentence(phone.trouble)} Your route shows as soon as it can.`;
    const lost = waiting.length > 0 && listCard("These entries have not arrived. Tell your planner of them", waiting);
    fill(top, make("h1", {}, "Your route"), words && make("p.fault", { role: "alert" }, words), lost);
    [middle, bottom].forEach((part) => fill(part));
    open = null;
    return;
  }
  const refused = waiting.find((one) => one.refusal);
  const route = routeAfter(state, refused ? [] : waiting);
  const stop = refused ? route.stops.find(({ id }) => id === refused.report.customer) : nextStop(route);
  keepingFocus(top, () => fill(top, header(state, route), notices(state), refused ? refusalCard(refused) : adviceCard(state, route)));
  showStop(refused && refused.isQuestion ? undefined : stop, state, route, refused);
  keepingFocus(bottom, () => fill(bottom, !refused && [laterStops(route, stop), otherButtons(route)]));
}

/**
 * A stop whose fields the driver is filling in stays, even if the planner puts another before it.
 * @param {Route} route
 */
function nextStop(route) {
  const kept = chosen || (open && open.form.isTouched && open.form.stop.id);
  return route.isBrokenDown ? undefined : route.stops.find(({ id }) => id === kept) || route.stops[0];
}

/**
 * @param {State} state
 * @param {Route} route
 */
function header(state, route) {
  const total = route.served + route.stops.length;
  return [
    make("header", {}, make("h1", {}, state.title), make("span", {}, `${route.served} of ${total} served`)),
    make("progress", { max: total || 1, value: route.served, "aria-label": "Stops served" }),
  ];
}

/** @param {State} state */
function notices(state) {
  const { waiting, sent, news } = phone.kept;
  const count = waiting.length === 1 ? "1 entry waits" : `${waiting.length} entries wait`;
  const fate = waiting.length ? `${count} on this phone, and will be sent by itself.` : "You can go on making entries.";
  const seen = () => {
    phone.update((kept) => (kept.news = []));
    show();
  };
  return [
    phone.trouble && make("p.offline", { role: "status" }, `${sentence(phone.trouble)} ${fate}`),
    !phone.canKeep && make("p.fault", {}, KEEPS_NOTHING),
    news.length > 0 &&
      make("section.news", { role: "alert" }, make("h2", {}, "Your route has changed"), news.map(paragraph), make("button", { click: seen }, "Got it")),
    ...state.set_aside.map(({ id, reason }) =>
      make("p.doubt", { role: "alert" }, make("b", {}, sentence(sent[id] || "An entry")), ` It was not entered: ${reason}. Your planner has it, and will settle it.`),
    ),
    ...(waiting.length ? [] : state.doubts).map((doubt) => make("p.doubt", {}, sentence(doubt))),
  ];
}

/**
 * @param {State} state
 * @param {Route} route
 */
function adviceCard(state, route) {
  const { words, depot } = state;
  const isFresh = !phone.kept.waiting.length;
  const isDone = !route.stops.length;
  const isHomeward = isDone && route.hasLeft && state.ends_at_depot && !route.isBrokenDown;
  let title = route.hasLeft ? "Go on" : `Leave at ${state.clock}`;
  if (route.isBrokenDown) {
    title = "Broken down. Call your planner";
  } else if (isDone) {
    title = route.hasLeft ? `All done${isHomeward ? `. Go back to ${depot.name}` : ""}` : "You have no stops just now";
  } else if (route.shouldReload) {
    title = `Go back to ${words.reload} first`;
  }
  const load = !isDone && !route.isBrokenDown && sentence(`${words.spare}: ${amount(route.load, 2)}`);
  return make(
    `section.advice.${route.isBrokenDown || route.shouldReload ? "urgent" : ""}`,
    {},
    make("h2", { tabindex: -1 }, title),
    make("p", {}, isFresh && sentence(state.message), " ", load),
    (isHomeward || (route.shouldReload && !route.isBrokenDown)) && navigation(depot.link, `Navigate to ${depot.name}`),
  );
}

/**
 * Later entries wait behind it, so that they arrive in order.
 * @param {Waiting} refused
 */
function refusalCard({ report, text, refusal, isQuestion }) {
  const button = (/** @type {string} */ title, /** @type {Partial<Report> | null} */ changes) =>
    make("button.large", { click: () => once(() => phone.mend(report.id, changes)) }, title);
  const answers = [button("Yes, I came by the depot", { is_sure: true }), button("No, I drove straight on", { reloaded: false })];
  const behind = phone.kept.waiting.length - 1;
  return make(
    "section.advice.urgent",
    { role: "alert" },
    make("h2", { tabindex: -1 }, isQuestion ? "Did you come by the depot?" : "Please correct this entry"),
    make("p", {}, make("b", {}, sentence(text)), " ", sentence(refusal || "")),
    behind > 0 && paragraph(`Your later entries (${behind}) wait for this one`),
    isQuestion ? answers : [button("It is right: leave it to the planner", { for_planner: true }), button("Drop this entry", null)],
  );
}

/**
 * The fields are made anew only when the stop or the vehicle has changed, so that nothing is lost that is being typed.
 * @param {Stop | undefined} stop
 * @param {State} state
 * @param {Route} route
 * @param {Waiting} [refused]
 */
function showStop(stop, state, route, refused) {
  if (!stop) {
    open = null;
    fill(middle);
    return;
  }
  const vehicle = { load: route.load, shouldReload: route.shouldReload, hasLeft: route.hasLeft, capacity: state.capacity, words: state.words };
  const terms = JSON.stringify([stop, vehicle, refused, state.follows_clock]);
  if (open && (open.terms === terms || (open.form.isTouched && open.form.stop.id === stop.id && !refused))) {
    open.form.vehicle = vehicle;
    return;
  }
  const blank = { wanted: undefined, handed_over: undefined, collected: undefined, until: undefined };
  /** @type {import("./form.js").Enter} */
  const enter = (report, text) => once(() => (refused ? phone.mend(refused.report.id, { ...blank, ...report }, text) : phone.enter(report, text)));
  open = { form: new StopForm(stop, vehicle, enter, refused && refused.report), terms };
  const lead = stop !== route.stops[0] ? "Out of turn" : route.shouldReload ? "Then" : "Next stop";
  fill(
    middle,
    make(
      "section.card",
      {},
      !refused && make("p.quiet", {}, lead),
      make("h2.name", {}, nameOf(stop)),
      make("dl", {}, factsOf(stop).map(([title, text]) => [make("dt", {}, title), make("dd", {}, text)])),
      navigation(stop.link, "Navigate"),
      open.form.element,
      !state.follows_clock && make("p.quiet", {}, NO_CLOCK),
    ),
  );
}

/** @param {Stop} stop */
function factsOf(stop) {
  const [least, likely, most] = stop.demand.map((value) => amount(value, 2));
  const expected = least === most ? likely : `${likely} (${least} to ${most})`;
  const owed = stop.wanted === null ? "" : `${amount(stop.wanted - stop.had, 2)} of ${amount(stop.wanted, 2)}`;
  const facts = [
    ["Window", stop.windows.join(", ")],
    ["Closed until", stop.closed_until],
    owed ? ["Still owed", owed] : ["Expected", stop.demand[2] || !stop.pickup ? expected : ""],
    ["Take back", stop.pickup ? amount(stop.pickup, 2) : ""],
    ...stop.details,
  ];
  return facts.filter(([, text]) => text);
}

/**
 * @param {Route} route
 * @param {Stop} [current]
 */
function laterStops(route, current) {
  const rows = route.stops.filter((stop) => stop !== current).map((stop) => {
    const choose = () => {
      chosen = stop.id;
      show();
      middle.scrollIntoView();
    };
    const owed = stop.wanted !== null && make("b", {}, ` owed ${amount(stop.wanted - stop.had, 2)}`);
    const remark = stop.closed_until ? `closed until ${stop.closed_until}` : stop.windows.join(", ");
    return make("li", {}, make("button", { click: choose, "data-key": stop.id }, nameOf(stop), make("span.quiet", {}, ` ${remark}`), owed));
  });
  const hint = make("p.quiet", {}, "Tap a stop to enter it out of turn.");
  return rows.length > 0 && !route.isBrokenDown && make("section.card", {}, make("h2", {}, "After that"), make("ol", {}, rows), hint);
}

/**
 * Old phones have no <dialog>, so these ask with `confirm`.
 * @param {Route} route
 */
function otherButtons({ lastEntry, isBrokenDown, stops }) {
  const { waiting } = phone.kept;
  const undo = (/** @type {{id: string, text: string}} */ { id, text }) =>
    confirm(`Take back “${text}”?`) && once(() => phone.enter({ kind: "undo", undoes: id }, `Take back “${text}”`));
  const breakDown = () =>
    confirm("Has your vehicle broken down? Your stops then go to the planner.") && once(() => phone.enter({ kind: "breakdown" }, "Broken down"));
  return [
    Boolean(phone.trouble) && waiting.length > 0 && listCard("Waiting to be sent", waiting),
    lastEntry && make("button.large", { click: () => undo(lastEntry) }, "Correct my last entry"),
    !isBrokenDown && stops.length > 0 && make("button.large.danger", { click: breakDown }, "I have broken down"),
  ].filter((part) => part instanceof Node);
}

/**
 * @param {string} title
 * @param {Waiting[]} waiting
 */
function listCard(title, waiting) {
  const rows = waiting.map(({ report, text }) => make("li", {}, `${report.time || report.made.slice(11, 16)} ${text}`));
  return make("section.card", {}, make("h2", {}, title), make("ul", {}, rows));
}

/**
 * Make an entry, and go to the top of the page for what follows.
 * @param {() => void} entry
 */
function once(entry) {
  if (isSettling) {
    return;
  }
  isSettling = true;
  document.body.setAttribute("aria-busy", "true");
  open = null;
  chosen = shown = "";
  entry();
  scrollTo(0, 0);
  const advice = top.querySelector(".advice h2");
  if (advice instanceof HTMLElement) {
    advice.focus();
  }
  setTimeout(() => {
    isSettling = false;
    document.body.removeAttribute("aria-busy");
  }, SETTLE_MILLISECONDS);
}

/** @param {string} text */
function paragraph(text) {
  return make("p", {}, sentence(text));
}

/**
 * @param {string | null} link
 * @param {string} title
 */
function navigation(link, title) {
  return link && make("a.button.large", { href: link, target: "_blank", rel: "noreferrer" }, title);
}

fill(/** @type {HTMLElement} */ (document.querySelector("main")), top, middle, bottom);
show();
phone.exchange();
setInterval(() => phone.exchange(), EXCHANGE_MILLISECONDS);
addEventListener("online", () => phone.exchange());
document.addEventListener("visibilitychange", () => phone.exchange());
if ("serviceWorker" in navigator) {
  // Without one, as over plain HTTP, the page still opens from the browser's cache, but cannot be reloaded offline.
  navigator.serviceWorker.register(`${ROOT}/static/driver/offline.js`, { scope: ROOT }).catch(() => {});
}
