// What the driver's phone keeps, and how it talks to the server: entries wait here, and are sent one by one, in order.
// The driver's files keep to ES2019, for phones of 2020.

/**
 * @typedef {object} Stop
 * @property {string} id
 * @property {string} name
 * @property {string[]} windows
 * @property {number[]} demand The least, the likely and the most.
 * @property {number} pickup
 * @property {[string, string][]} details
 * @property {string | null} link
 * @property {number | null} wanted Once a driver has learnt it.
 * @property {number} had What has been handed over of that.
 * @property {string} closed_until
 *
 * @typedef {{id: string, text: string, stop: Stop | null, handed_over: number}} LastEntry Its stop is as it was before.
 *
 * @typedef {object} State What the server says of this route.
 * @property {string} title
 * @property {"go" | "reload" | "return"} action
 * @property {string} message
 * @property {Record<string, number>} served
 * @property {Stop[]} stops
 * @property {number} load
 * @property {number} capacity
 * @property {string} clock
 * @property {{name: string, link: string | null}} depot
 * @property {boolean} ends_at_depot
 * @property {boolean} has_left
 * @property {boolean} is_broken_down
 * @property {boolean} follows_clock
 * @property {LastEntry | null} last_entry The one that the driver can take back.
 * @property {{id: string, reason: string}[]} set_aside
 * @property {Record<string, string>} words
 * @property {string[]} doubts
 *
 * @typedef {object} Report As the server takes it.
 * @property {string} id
 * @property {string} made
 * @property {"visit" | "closed" | "breakdown" | "undo"} kind
 * @property {string} [customer]
 * @property {number} [wanted]
 * @property {number} [handed_over]
 * @property {number} [collected]
 * @property {string} [time]
 * @property {string} [until]
 * @property {boolean} [reloaded]
 * @property {boolean} [is_sure]
 * @property {string} [undoes]
 * @property {boolean} [for_planner]
 *
 * @typedef {{report: Report, text: string, refusal?: string, isQuestion?: boolean}} Waiting
 * @typedef {{state: State | null, waiting: Waiting[], sent: Record<string, string>, news: string[], saved: number}} Kept
 *   `sent` has the text of each entry that the server has set aside.
 * @typedef {{status: number, body: any}} Answer Its status is 0 if the server could not be reached.
 */

import { localTime, newId } from "../common/reports.js";

const PREFIX = "fuzzyvrp:";
const PATIENCE_MILLISECONDS = 15000;
const KEPT_MILLISECONDS = 3 * 24 * 3600 * 1000; // For the routes of other links, unless entries wait there.
const VOID = 404;
const QUESTION = 422;
const REFUSALS = [400, QUESTION, 413];

export class Phone {
  /**
   * @param {string} root The path of the link.
   * @param {() => void} changed
   */
  constructor(root, changed) {
    this.root = root;
    this.changed = changed;
    /** Why the server's last answer is missing, or "" if it is not. */
    this.trouble = "";
    this.isVoid = false;
    this.canKeep = true;
    this.isBusy = false;
    /** @type {Kept} */
    this.kept = { state: null, waiting: [], sent: {}, news: [], saved: 0 };
    this.update(forgetOldRoutes);
  }

  /**
   * Each change begins with what is stored, since the link may be open in two tabs.
   * @param {(kept: Kept) => unknown} change
   */
  update(change) {
    const stored = this.canKeep && storedUnder(PREFIX + this.root);
    this.kept = stored || this.kept;
    change(this.kept);
    this.kept.saved = Date.now();
    try {
      localStorage.setItem(PREFIX + this.root, JSON.stringify(this.kept));
      this.canKeep = true;
    } catch {
      this.canKeep = false;
    }
  }

  /**
   * @param {Omit<Report, "id" | "made">} report
   * @param {string} text
   */
  enter(report, text) {
    this.update((kept) => kept.waiting.push({ report: { ...report, id: newId(), made: localTime() }, text }));
    this.changed();
    this.exchange();
  }

  /**
   * Send a refused entry again, with these changes. It keeps its place and its time. With null it is dropped.
   * @param {string} id
   * @param {Partial<Report> | null} changes
   */
  mend(id, changes, text = "") {
    this.update((kept) => {
      const mended = (/** @type {Waiting} */ one) => ({ report: { ...one.report, ...changes }, text: text || one.text });
      const others = kept.waiting.filter(({ report }) => changes || (report.id !== id && report.undoes !== id));
      kept.waiting = others.map((one) => (one.report.id === id ? mended(one) : one));
    });
    this.changed();
    this.exchange();
  }

  /** Send what waits, as far as the server takes it. Then ask whether anything has changed. */
  async exchange() {
    if (this.isBusy) {
      return;
    }
    this.isBusy = true;
    try {
      let hasAsked = false;
      for (let next = this.nextToSend(); next || !hasAsked; next = this.nextToSend()) {
        const answer = await request(next ? `${this.root}/entries` : `${this.root}/state?now=${localTime()}`, next);
        hasAsked = true;
        this.take(answer, next);
        this.changed();
        if (this.trouble || this.isVoid) {
          break;
        }
      }
    } finally {
      this.isBusy = false;
    }
  }

  /** Nothing passes an entry that the driver has still to mend. */
  nextToSend() {
    this.update(() => {});
    const first = this.kept.waiting[0];
    return first && !first.refusal ? first.report : undefined;
  }

  /**
   * @param {Answer} answer
   * @param {Report} [report] The one that was sent.
   */
  take({ status, body }, report) {
    this.isVoid = status === VOID;
    this.trouble = "";
    if (status === 200) {
      this.update((kept) => {
        kept.news = [...kept.news, ...changesBetween(kept.state, body, report)];
        kept.state = { ...body, doubts: report || !kept.state ? body.doubts : kept.state.doubts };
        for (const one of kept.waiting.filter(({ report: { id } }) => body.set_aside.some((/** @type {Report} */ other) => other.id === id))) {
          kept.sent[one.report.id] = one.text;
        }
        kept.waiting = kept.waiting.filter((one) => !report || one.report.id !== report.id);
      });
    } else if (report && REFUSALS.includes(status)) {
      const refusal = { refusal: body.error, isQuestion: status === QUESTION };
      this.update((kept) => Object.assign(kept.waiting.find((one) => one.report.id === report.id) || {}, refusal));
    } else if (!this.isVoid) {
      this.trouble = status ? body.error : "No connection";
    }
  }
}

/**
 * An answer that is not the server's JSON comes from a proxy or a network's login page, and counts as none.
 * @param {string} url
 * @param {Report} [report]
 * @returns {Promise<Answer>}
 */
async function request(url, report) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), PATIENCE_MILLISECONDS);
  const post = report && { method: "POST", body: JSON.stringify(report), headers: { "Content-Type": "application/json" } };
  try {
    const response = await fetch(url, { ...post, signal: patience.signal });
    const body = await response.json();
    return (response.ok ? body.stops : body.error) ? { status: response.status, body } : { status: 0, body: null };
  } catch {
    return { status: 0, body: null };
  } finally {
    clearTimeout(timer);
  }
}

/**
 * What has changed on the route, other than by the driver's own `report`.
 * @param {State | null} before
 * @param {State} after
 * @param {Report} [report]
 */
function changesBetween(before, after, report) {
  if (!before || after.is_broken_down || (report && report.kind === "undo")) {
    return [];
  }
  const isOwn = (/** @type {Stop} */ stop) => (report && report.customer === stop.id) || Object.keys(after.served).includes(stop.id);
  const termsOf = (/** @type {Stop} */ stop) => JSON.stringify([stop.windows, stop.demand, stop.pickup, stop.link]);
  const old = new Map(before.stops.map((stop) => [stop.id, termsOf(stop)]));
  /** @type {[string, Stop[]][]} */
  const kinds = [
    ["New on your route", after.stops.filter((stop) => !old.has(stop.id))],
    ["Off your route", before.stops.filter((stop) => !isOwn(stop) && !after.stops.some(({ id }) => id === stop.id))],
    ["Changed", after.stops.filter((stop) => old.has(stop.id) && old.get(stop.id) !== termsOf(stop))],
  ];
  const news = kinds.filter(([, stops]) => stops.length).map(([kind, stops]) => `${kind}: ${stops.map(nameOf).join(", ")}`);
  const isReordered = !report && after.stops.length === old.size && after.stops.some((stop, index) => stop.id !== before.stops[index].id);
  return news.length || !isReordered ? news : ["Your stops have a new order"];
}

/** @param {Stop} stop */
export function nameOf(stop) {
  return stop.name || stop.id;
}

/**
 * @param {string} key
 * @returns {Kept | null}
 */
function storedUnder(key) {
  try {
    return JSON.parse(localStorage.getItem(key) || "null");
  } catch {
    return null;
  }
}

function forgetOldRoutes() {
  try {
    for (const key of Object.keys(localStorage).filter((one) => one.startsWith(`${PREFIX}/drive/`))) {
      const kept = storedUnder(key);
      if (!kept || (!kept.waiting.length && Date.now() - kept.saved > KEPT_MILLISECONDS)) {
        localStorage.removeItem(key);
        forgetFiles(location.origin + key.slice(PREFIX.length)).catch(() => {}); // Over plain HTTP there are none.
      }
    }
  } catch {
    // The browser keeps nothing, and the page says so.
  }
}

/** @param {string} link */
async function forgetFiles(link) {
  await caches.delete(link);
  const registration = await navigator.serviceWorker.getRegistration(link);
  return registration && registration.unregister();
}
