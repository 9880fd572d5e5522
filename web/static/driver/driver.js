// The driver's page: the advice, the next stop with its fields, and the entries that wait for a signal.
// All files that it loads keep to what Safari 14 and Chrome 88 have.

import { fill, keepingFocus, make, sentence } from "../common/dom.js";
import { adviceCard, entriesCard, header, paragraph, stopFacts, stopLine } from "./cards.js";
import { StopForm } from "./form.js";
import { Phone } from "./phone.js";
import { routeAfter } from "./route.js";
import { forgetOldLinks } from "./storage.js";

/** @import { Facts, Route, State, Stop, Waiting } from "./types.js" */

const ROOT = location.pathname.replace(/\/$/, "");
const EXCHANGE_MILLISECONDS = 5000;
const SETTLE_MILLISECONDS = 600; // The second of a double tap must not land on the next stop's button.
const VOID = "Its day may have been cleared or deleted, or a part of the link is missing. Ask your planner for a new one.";
const KEEPS_NOTHING = "This browser keeps nothing, as in a private tab. Do not close or reload the page while entries wait.";
const NO_RELOAD = "Until there is a signal, do not reload this page. If you have, open your link again: nothing is lost.";
const HAS_WORKER = "serviceWorker" in navigator; // Not over plain HTTP.

const top = make("div");
const middle = make("div");
const bottom = make("div");
const phone = new Phone(ROOT, show);
/** @type {{form: StopForm, terms: string} | null} The fields that are shown, and all that they were made from. */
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
  if (state && !phone.isVoid) {
    showRoute(state);
  } else {
    showNoRoute();
  }
}

function showNoRoute() {
  const { waiting } = phone.kept;
  const words = phone.isVoid ? VOID : phone.trouble && `${sentence(phone.trouble)} Your route shows as soon as it can.`;
  fill(
    top,
    make("h1", {}, phone.isVoid ? "This link is not valid" : "Your route"),
    words && make("p.fault", { role: "alert" }, words),
    waiting.length > 0 && entriesCard("These entries have not arrived. Tell your planner of them", waiting),
  );
  hideStop();
  fill(bottom);
}

/** @param {State} state */
function showRoute(state) {
  const { waiting } = phone.kept;
  const refused = waiting.find((entry) => entry.refusal);
  const route = routeAfter(state, refused ? [] : waiting);
  const stop = refused ? route.stops.find(({ id }) => id === refused.report.customer) : nextStop(route);
  const card = refused ? refusalCard(refused) : adviceCard(state, route, waiting.length === 0);
  keepingFocus(top, () => fill(top, header(state, route, waiting.length), notices(state), card));
  if (stop && !(refused && refused.isQuestion)) {
    showStop(stop, state, route, refused);
  } else {
    hideStop();
  }
  keepingFocus(bottom, () => fill(bottom, !refused && [laterStops(state, route, stop), otherButtons(route)]));
}

/**
 * A stop whose fields the driver is filling in stays, even if the planner puts another before it.
 * @param {Route} route
 */
function nextStop(route) {
  const kept = chosen || (open && open.form.isTouched && open.form.stop.id);
  return route.isBrokenDown ? undefined : route.stops.find(({ id }) => id === kept) || route.stops[0];
}

/** @param {State} state */
function notices(state) {
  const { waiting, setAside, news } = phone.kept;
  const notEntered = state.set_aside.map(({ id, reason }) => {
    const entry = make("b", {}, sentence(setAside[id] || "An entry"));
    return make("p.doubt", { role: "alert" }, entry, ` It was not entered: ${reason}. Your planner has it, and will settle it.`);
  });
  const acknowledge = make("button", { click: () => phone.update((kept) => (kept.news = [])) }, "Got it");
  return [
    phone.trouble && make("p.offline", { role: "status" }, troubleInWords(waiting.length)),
    !phone.canKeep && make("p.fault", {}, KEEPS_NOTHING),
    news.length > 0 && make("section.news", { role: "alert" }, make("h2", {}, "Your route has changed"), news.map(paragraph), acknowledge),
    notEntered,
    waiting.length === 0 && state.doubts.map((doubt) => make("p.doubt", {}, sentence(doubt))),
  ];
}

/** @param {number} unsent */
function troubleInWords(unsent) {
  const entries = unsent === 1 ? "1 entry waits" : `${unsent} entries wait`;
  const fate = unsent ? `${entries} on this phone, to be sent while this page is open.` : "You can go on making entries.";
  return `${sentence(phone.trouble)} ${fate} ${HAS_WORKER ? "" : NO_RELOAD}`;
}

/**
 * Later entries wait behind it, so that they arrive in order.
 * @param {Waiting} refused
 */
function refusalCard({ report, text, refusal, isQuestion }) {
  /**
   * @param {string} title
   * @param {Partial<Facts>} changes
   */
  const sendAgain = (title, changes) => entryButton(title, () => phone.mend(report, { ...report, ...changes }, text));
  const answers = isQuestion
    ? [sendAgain("Yes, I came by the depot", { is_sure: true }), sendAgain("No, I drove straight on", { reloaded: false })]
    : [sendAgain("It is right: leave it to the planner", { for_planner: true }), entryButton("Drop this entry", () => phone.drop(report))];
  const behind = phone.kept.waiting.length - 1;
  return make(
    "section.advice.urgent",
    { role: "alert" },
    make("h2", { tabindex: -1 }, isQuestion ? "Did you come by the depot?" : "Please correct this entry"),
    make("p", {}, make("b", {}, sentence(text)), " ", sentence(refusal || "")),
    behind > 0 && paragraph(`Your later entries (${behind}) wait for this one`),
    answers,
  );
}

function hideStop() {
  open = null;
  fill(middle);
}

/**
 * The fields are made anew only if they are untouched, so that nothing is lost that is being typed.
 * @param {Stop} stop
 * @param {State} state
 * @param {Route} route
 * @param {Waiting} [refused]
 */
function showStop(stop, state, route, refused) {
  const { load, shouldReload, isAtDepot } = route;
  const vehicle = { load, shouldReload, isAtDepot, loadAfterReload: state.load_after_reload, followsClock: state.follows_clock, words: state.words };
  const terms = JSON.stringify([stop, vehicle, refused]);
  const isBeingTyped = open && open.form.isTouched && open.form.stop.id === stop.id && !refused;
  if (open && (open.terms === terms || isBeingTyped)) {
    open.form.vehicle = vehicle;
    return;
  }
  /** @type {import("./form.js").Enter} */
  const enter = (facts, text) => once(() => (refused ? phone.mend(refused.report, facts, text) : phone.enter(facts, text)));
  open = { form: new StopForm(stop, vehicle, enter, refused && refused.report), terms };
  const lead = !refused && make("p.quiet", {}, turnOf(stop, route));
  fill(middle, make("section.card", {}, lead, stopFacts(stop), open.form.element));
}

/**
 * @param {Stop} stop
 * @param {Route} route
 */
function turnOf(stop, route) {
  if (stop !== route.stops[0]) {
    return "Out of turn";
  }
  return route.shouldReload ? "Then" : "Next stop";
}

/**
 * @param {State} state
 * @param {Route} route
 * @param {Stop} [current]
 */
function laterStops(state, route, current) {
  const stops = route.isBrokenDown ? [] : route.stops.filter((stop) => stop !== current);
  const rows = stops.map((stop) => make("li", {}, make("button", { click: () => choose(stop), "data-key": stop.id }, stopLine(stop, state))));
  const hint = make("p.quiet", {}, "Tap a stop to enter it out of turn.");
  return rows.length > 0 && make("section.card", {}, make("h2", {}, "After that"), make("ol", {}, rows), hint);
}

/** @param {Stop} stop */
function choose(stop) {
  chosen = stop.id;
  show();
  middle.scrollIntoView();
}

/** @param {Route} route */
function otherButtons({ lastEntry, isBrokenDown, stops }) {
  const { waiting } = phone.kept;
  const isWaiting = phone.trouble !== "" && waiting.length > 0;
  return [
    isWaiting && entriesCard("Waiting to be sent", waiting),
    lastEntry && make("button.large", { click: () => takeBack(lastEntry) }, "Correct my last entry"),
    !isBrokenDown && stops.length > 0 && make("button.large.danger", { click: breakDown }, "I have broken down"),
  ];
}

// Old phones have no <dialog>, so these two ask with `confirm`.

/** @param {{id: string, text: string}} entry */
function takeBack({ id, text }) {
  if (confirm(`Take back “${text}”?`)) {
    once(() => phone.enter({ kind: "undo", undoes: id }, `Take back “${text}”`));
  }
}

function breakDown() {
  if (confirm("Has your vehicle broken down? Your stops then go to the planner.")) {
    once(() => phone.enter({ kind: "breakdown" }, "Broken down"));
  }
}

/**
 * @param {string} title
 * @param {() => void} entry
 */
function entryButton(title, entry) {
  return make("button.large", { click: () => once(entry) }, title);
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
  chosen = "";
  shown = "";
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

fill(/** @type {HTMLElement} */ (document.querySelector("main")), top, middle, bottom);
forgetOldLinks(ROOT);
show();
phone.exchange();
setInterval(() => phone.exchange(), EXCHANGE_MILLISECONDS);
addEventListener("online", () => phone.exchange());
document.addEventListener("visibilitychange", () => phone.exchange());
if (HAS_WORKER) {
  // Without one the link still opens from the browser's cache, but a reload needs the server.
  navigator.serviceWorker.register(`${ROOT}/static/driver/offline.js`, { scope: ROOT }).catch(() => {});
}
