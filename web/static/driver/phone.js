// How the driver's phone talks to the server: entries wait here, and are sent one by one, in order.

import { localTime, newId, RELOAD_QUESTION } from "../common/reports.js";
import { changesBetween } from "./news.js";
import { keep, keptFor } from "./storage.js";

/** @import { Facts, Kept, Report, State } from "./types.js" */

/** @typedef {{status: number, state?: State, error?: string}} Answer */

const PATIENCE_MILLISECONDS = 15000;
const VOID = 404;
const REFUSALS = [400, 413, RELOAD_QUESTION];
/** @type {Answer} */
const NO_ANSWER = { status: 0, error: "No connection" };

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
    this.isBusy = false;
    /** @type {Kept} */
    this.kept = keptFor(root) || { state: null, waiting: [], setAside: {}, news: [], saved: 0 };
    this.canKeep = keep(root, this.kept);
  }

  /** Take in what is stored, since the link may be open in two tabs. */
  refresh() {
    this.kept = (this.canKeep && keptFor(this.root)) || this.kept;
  }

  /** @param {(kept: Kept) => unknown} change */
  update(change) {
    this.refresh();
    change(this.kept);
    this.canKeep = keep(this.root, this.kept);
    this.changed();
  }

  /**
   * @param {Facts} facts
   * @param {string} text
   */
  enter(facts, text) {
    const report = { ...facts, id: newId(), made: localTime() };
    this.update((kept) => kept.waiting.push({ report, text }));
    this.exchange();
  }

  /**
   * Send a refused entry again. It keeps its place, and the time at which it was made.
   * @param {Report} refused
   * @param {Facts} facts
   * @param {string} text
   */
  mend({ id, made }, facts, text) {
    const mended = { report: { ...facts, id, made }, text };
    this.update((kept) => (kept.waiting = kept.waiting.map((entry) => (entry.report.id === id ? mended : entry))));
    this.exchange();
  }

  /** @param {Report} refused It is not sent again, and neither is an entry that takes it back. */
  drop({ id }) {
    this.update((kept) => (kept.waiting = kept.waiting.filter(({ report }) => report.id !== id && report.undoes !== id)));
    this.exchange();
  }

  /** Send what waits, as far as the server takes it. If nothing does, ask whether anything has changed. */
  async exchange() {
    if (this.isBusy) {
      return;
    }
    this.isBusy = true;
    try {
      do {
        const report = this.nextToSend();
        this.take(await request(this.root, report), report);
      } while (!this.trouble && !this.isVoid && this.nextToSend());
    } finally {
      this.isBusy = false;
    }
  }

  /** Nothing passes an entry that the driver has still to mend. */
  nextToSend() {
    this.refresh();
    const first = this.kept.waiting[0];
    return first && !first.refusal ? first.report : undefined;
  }

  /**
   * @param {Answer} answer
   * @param {Report} [report] The one that was sent.
   */
  take({ status, state, error = "" }, report) {
    this.isVoid = status === VOID;
    this.trouble = "";
    if (state) {
      this.update((kept) => takeState(kept, state, report));
    } else if (report && REFUSALS.includes(status)) {
      this.takeRefusal(report, error, status === RELOAD_QUESTION);
    } else {
      this.trouble = this.isVoid ? "" : error;
      this.changed();
    }
  }

  /**
   * @param {Report} report
   * @param {string} refusal
   * @param {boolean} isQuestion
   */
  takeRefusal(report, refusal, isQuestion) {
    if (this.kept.waiting.some((entry) => entry.report.undoes === report.id)) {
      this.drop(report); // The driver has taken it back already.
      return;
    }
    this.update((kept) => {
      kept.waiting = kept.waiting.map((entry) => (entry.report.id === report.id ? { ...entry, refusal, isQuestion } : entry));
    });
  }
}

/**
 * @param {Kept} kept
 * @param {State} state
 * @param {Report} [report] The one that it answers.
 */
function takeState(kept, state, report) {
  const before = kept.state;
  kept.state = before && !report ? { ...state, doubts: before.doubts } : state; // Doubts come only with their entry.
  if (before) {
    kept.news.push(...changesBetween(before, state, report));
  }
  const sent = report && kept.waiting.find((entry) => entry.report.id === report.id);
  if (sent && state.set_aside.some(({ id }) => id === sent.report.id)) {
    kept.setAside[sent.report.id] = sent.text;
  }
  kept.waiting = kept.waiting.filter((entry) => entry !== sent);
}

/**
 * An answer that is not the server's JSON comes from a proxy or a network's login page, and counts as none.
 * @param {string} root
 * @param {Report} [report] Without one, it asks for the state.
 * @returns {Promise<Answer>}
 */
async function request(root, report) {
  const patience = new AbortController(); // `AbortSignal.timeout` came only with Safari 16.
  const timer = setTimeout(() => patience.abort(), PATIENCE_MILLISECONDS);
  const url = report ? `${root}/entries` : `${root}/state?now=${localTime()}`;
  const post = report && { method: "POST", body: JSON.stringify(report), headers: { "Content-Type": "application/json" } };
  try {
    const response = await fetch(url, { ...post, signal: patience.signal });
    const body = await response.json();
    if (response.ok) {
      return body.stops ? { status: response.status, state: body } : NO_ANSWER;
    }
    return body.error ? { status: response.status, error: body.error } : NO_ANSWER;
  } catch {
    return NO_ANSWER;
  } finally {
    clearTimeout(timer);
  }
}
