// The first screens: the firms, and one firm with its files, how they were read, and the settings for its next plan.

import { ask, Refusal } from "../common/api.js";
import { askUser } from "../common/dialog.js";
import { counted, fill, keepingFocus, make, messageOf, sentence, tell } from "../common/dom.js";
import { momentOf } from "../days/words.js";
import { FirmFiles } from "./files.js";
import { HistoryCard } from "./history.js";
import { Reading } from "./reading.js";
import { askWhichDay, earlierDay } from "./same_day.js";
import { Settings } from "./settings.js";

/** @import { FirmView, Role } from "./types.js" */
/** @import { DayEntry, DayView, Screen } from "../days/types.js" */

const NEW = "new";
const EXAMPLE = "/static/city.csv";
const NEEDED = "A row for each stop or order line: who, where and how much, and opening hours if there are any. Your own titles will do.";
const MOST_DATES = 12; // As buttons. The field takes any.
const MOST_DAYS = 7;

/** Changes reach the server in the order in which they were made, and a screen is drawn only after the last. */
let queue = /** @type {Promise<unknown>} */ (Promise.resolve());

/** @param {Screen} screen */
export async function showStart(screen) {
  await queue;
  /** @type {{id: string, name: string}[]} */
  const firms = await ask("GET", "/api/firms");
  if (!firms.length) {
    await showFirm(screen, NEW);
    return;
  }
  const links = firms.map(({ id, name }) => make("a.button.large", { href: `#/firms/${id}` }, name));
  const begin = make("a.button", { href: `#/firms/${NEW}` }, "Begin a new firm");
  const hint = make("p.quiet", {}, "Its vehicles, customers and settings are kept. Drop in the day's orders.");
  const card = make("section.card", {}, make("h2", {}, "For which firm?"), make("div.buttons.firms", {}, links), hint, begin);
  fill(screen.root, make("div.narrow", {}, make("h1", {}, "Plan a day's deliveries"), card));
}

/**
 * @param {Screen} screen
 * @param {string} id
 * @param {string} [dayId] The day from which the planner comes, to plan it anew.
 */
export async function showFirm(screen, id, dayId) {
  await queue;
  const view = await ask("GET", `/api/firms/${encodeURIComponent(id)}`);
  /** @type {DayEntry[]} */
  const days = view.id ? await ask("GET", `/api/days?firm=${view.id}`) : [];
  const from = days.some((day) => day.id === dayId) ? await ask("GET", `/api/days/${dayId}`) : null;
  if (!screen.signal.aborted) {
    new FirmScreen(screen, view, days, from);
  }
}

/**
 * The firm of a day, in which its files and settings can be changed.
 * @param {Screen} _
 * @param {string} dayId
 */
export async function showAgain(_, dayId) {
  const firm = await ask("POST", `/api/days/${encodeURIComponent(dayId)}/firm`);
  location.replace(`#/firms/${firm.id}/${dayId}`);
}

class FirmScreen {
  #waiting = 0; // Requests.

  /**
   * @param {Screen} screen
   * @param {FirmView} view
   * @param {DayEntry[]} days The latest first.
   * @param {DayView | null} from The day from which the planner comes.
   */
  constructor(screen, view, days, from) {
    this.screen = screen;
    this.view = view;
    this.days = days;
    this.from = from;
    this.files = new FirmFiles(screen.server, {
      put: (role, file) => this.#put(role, file),
      remove: (role) => this.#send("DELETE", `/files/${role}`),
    });
    this.settings = new Settings(view.form, (settings) => this.#change({ change: "settle", settings }));
    this.reading = new Reading(screen, view, {
      change: (change) => this.#change(change),
      find: (table, words) => ask("GET", `${this.#path}/tables/${table}/rows?words=${encodeURIComponent(words)}`),
      browse: (role) => this.files.browse(role),
      shortcuts: (text) => this.settings.shortcuts(text),
    });
    this.history = new HistoryCard(screen.server.limits.bytes, {
      add: (file) => this.#send("POST", "/history", formWith(file)),
      remove: (key) => this.#send("DELETE", `/history/${key}`),
      use: (isUsed) => this.#change({ change: "learn", uses_history: isUsed }),
    });
    this.name = make("input", { name: "firm", maxlength: 100 });
    this.name.addEventListener("change", () => this.#change({ change: "rename", name: this.name.value }));
    this.remove = make("button.link", { click: () => this.#delete() }, "Delete this firm");
    const sheet = make("a", { href: EXAMPLE, download: true }, "download its sheet");
    this.example = make("p.quiet", {}, NEEDED, " ", make("button.link", { click: () => this.#tryExample() }, "Try the example"), ", or ", sheet, ".");
    this.dates = make("div.buttons", { role: "group", "aria-label": "The days that have orders" });
    this.when = make("div.when", {}, this.settings.date, this.dates);
    this.status = make("span", { role: "status" });
    this.later = make(
      "div",
      {},
      card("2. Check how it was read", this.reading.element),
      card("3. Allow for what is really taken", this.history.element),
      card("4. Plan", this.settings.element),
      make("div.go", {}, make("button.primary.large", { click: () => this.#plan() }, "Plan the routes"), this.status),
    );
    const kept = make("h3", {}, "Kept from day to day ", make("span.quiet", {}, "Each is optional"));
    this.element = make(
      "div.narrow.firm",
      {},
      make("div.heading", {}, make("h1", {}, "Plan a day's deliveries"), make("div.buttons", {}, make("label", {}, "Firm", this.name), this.remove)),
      days.length > 0 && make("p.days", {}, "Planned so far: ", days.slice(0, MOST_DAYS).map(linkTo)),
      from?.search.error && this.#failure(from.search.error),
      card("1. Bring your orders", [this.files.orders, this.example, this.when, kept, this.files.others]),
      this.later,
    );
    fill(screen.root, this.element);
    // A field that is left in this way sends what was typed in it.
    screen.signal.addEventListener("abort", () => document.activeElement instanceof HTMLElement && document.activeElement.blur());
    addEventListener("focus", () => this.#catchUp(), { signal: screen.signal });
    this.#show();
  }

  /** Why the search failed stays in sight while its cause is put right. @param {string} error */
  #failure(error) {
    const causes = error.split("\n").map((line) => make("p", {}, sentence(line)));
    const shortcuts = make("div.buttons", {}, this.settings.shortcuts(error));
    return make("div.doubt.failure", {}, make("b", {}, "The last search found no plan."), causes, shortcuts);
  }

  /** Shows what another window has changed. Otherwise nothing is drawn, so that the click which brought the focus counts. */
  #catchUp() {
    queue = queue.then(async () => {
      const view = this.view.id && (await ask("GET", this.#path).catch(() => null));
      if (view && view.stamp !== this.view.stamp && !this.screen.signal.aborted) {
        this.view = view;
        this.#show();
      }
    });
  }

  get #path() {
    return `/api/firms/${this.view.id}`;
  }

  #show() {
    const { view } = this;
    const hasStops = Boolean(view.files.orders || view.files.customers);
    if (document.activeElement !== this.name) {
      this.name.value = view.name;
    }
    this.remove.hidden = !view.id;
    this.example.hidden = hasStops;
    this.later.hidden = this.when.hidden = !hasStops;
    this.files.show(view);
    this.reading.show(view);
    this.history.show(view.history);
    this.settings.show(view);
    this.#showDates();
    this.#showStatus();
  }

  /** Until a day is chosen, the question about it has the same buttons. */
  #showDates() {
    const { dates, values } = this.view;
    const buttons = dates.map((date) => {
      const click = () => this.#change({ change: "settle", settings: { date } });
      return make("button", { click, "aria-pressed": String(date === values.date) }, dayText(date));
    });
    keepingFocus(this.dates, () => fill(this.dates, dates.length <= MOST_DATES && values.date && buttons));
  }

  #showStatus() {
    const { preview, date, files } = this.view;
    const faults = preview.messages.filter((message) => message.kind === "fault").length;
    const earlier = date && this.days.find((day) => day.date === date);
    const stops = counted(preview.places.filter((place) => !place.is_depot).length, "stop");
    const ready = [
      !files.orders && "There are no orders yet, so every customer is visited: ",
      stops,
      date && ` on ${dayText(date)}`,
      ". ",
      earlier && ["That day was planned before: ", linkTo(earlier)],
    ];
    const open = faults ? `${counted(faults, "error")} to settle first` : `${counted(preview.messages.length, "thing")} to check`;
    const link = preview.messages.length > 0 && make("button.link", { click: () => this.reading.showFirstMessage() }, open);
    fill(this.status, !faults && ready, " ", link);
  }

  /** @param {object} change */
  #change(change) {
    return this.#send("POST", "/changes", change);
  }

  /**
   * @param {Role} role
   * @param {File} file
   */
  #put(role, file) {
    return this.#send("PUT", `/files/${role}`, formWith(file));
  }

  /**
   * The user is told of a refusal here, so only a caller that has more to say need catch it.
   * @param {string} method
   * @param {string} path Below the firm's.
   * @param {object} [body]
   */
  #send(method, path, body) {
    this.#waiting++;
    this.element.setAttribute("aria-busy", "true");
    const sent = queue.then(async () => {
      await this.#keep();
      this.view = await ask(method, this.#path + path, body);
    });
    queue = sent.catch((error) => this.#refused(error)).then(() => this.#answered());
    return sent;
  }

  /** A firm is stored with the first thing that is done to it. */
  async #keep() {
    if (!this.view.id) {
      this.view.id = (await ask("POST", "/api/firms", {})).id;
      if (!this.screen.signal.aborted) {
        history.replaceState(null, "", `#/firms/${this.view.id}`);
      }
    }
  }

  /** @param {unknown} error */
  async #refused(error) {
    tell(messageOf(error), true);
    if (error instanceof Refusal && error.status === 409) {
      this.view = await ask("GET", this.#path).catch(() => this.view);
    }
  }

  #answered() {
    if (!--this.#waiting && !this.screen.signal.aborted) {
      this.element.removeAttribute("aria-busy");
      this.#show();
    }
  }

  async #tryExample() {
    const file = new File([await (await fetch(EXAMPLE)).blob()], "city.csv");
    if (!this.view.id) {
      this.#change({ change: "rename", name: "Example" });
    }
    if (this.view.has_map) {
      this.#change({ change: "settle", settings: { use_roads: false } }); // Its town is on no map.
    }
    this.#put("orders", file);
  }

  async #plan() {
    if (this.later.inert) {
      return;
    }
    this.later.inert = true; // Against a second press. What was typed last is sent as its field is left.
    await queue;
    this.later.inert = false;
    if (this.settings.showComplaint()) {
      return;
    }
    if (!this.view.can_plan) {
      this.reading.showFirstMessage();
      return;
    }
    this.later.inert = true;
    try {
      await this.#queueSearch();
    } catch (error) {
      await this.#refused(error);
      this.#show();
    }
    this.later.inert = false;
  }

  async #queueSearch() {
    const { id, date, stamp } = this.view;
    const earlier = earlierDay(await ask("GET", `/api/days?firm=${id}`), date, this.from?.id);
    const target = earlier ? await askWhichDay(await ask("GET", `/api/days/${earlier.id}`), earlier.id === this.from?.id) : {};
    if (target) {
      const { day } = await ask("POST", `${this.#path}/days`, { stamp, ...target });
      location.hash = `#/days/${day}`;
    }
  }

  async #delete() {
    const detail = "Its files, settings and history go for good. The days that were planned stay.";
    if (await askUser(`Delete ${this.view.name}?`, detail, ["Delete"])) {
      await queue;
      await ask("DELETE", this.#path).then(() => location.replace("#/"), (error) => tell(messageOf(error), true));
    }
  }
}

/**
 * @param {string} title
 * @param {import("../common/dom.js").Child} content
 */
function card(title, content) {
  return make("section.card", {}, make("h2", {}, title), content);
}

/** @param {File} file */
function formWith(file) {
  const form = new FormData();
  form.append("file", file);
  return form;
}

/** @param {DayEntry} day */
function linkTo({ id, date, created }) {
  return make("a", { href: `#/days/${id}` }, date ? dayText(date) : momentOf(created));
}

/** @param {string} date Such as 2031-03-17. */
function dayText(date) {
  return new Date(date).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });
}
