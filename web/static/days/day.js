// The screen of a day: its live version on the board, the ways to change that, and its other versions.

import { ask, mayPass } from "../common/api.js";
import { Board } from "../board/board.js";
import { DayControl } from "../control/control.js";
import { costChangeInWords, titleOf } from "./words.js";
import { fill, keepingFocus, make, messageOf, pause, sentence, tell } from "../common/dom.js";
import { downloadMenu } from "../board/downloads.js";
import { MadeWithPanel } from "./made_with.js";
import { askForLateOrders } from "./late_sheet.js";
import { addLateOrders } from "./late_orders.js";
import { SearchPanel } from "./progress.js";
import { lineOf, VersionList } from "./versions.js";
import { Workspace } from "../board/workspace.js";

/** @import { DayView, Screen, StopChange, VersionEntry, VersionView } from "./types.js" */

const SEARCH_MILLISECONDS = 500; // Between two looks at a day with a search,
const DAY_MILLISECONDS = 2000; // and at any other.

/**
 * @param {Screen} screen
 * @param {string} id
 */
export async function showDay(screen, id) {
  const day = await ask("GET", `/api/days/${encodeURIComponent(id)}`);
  await new DayScreen(screen, day).follow();
}

/**
 * The address of a plan leads on to its day.
 * @param {Screen} _
 * @param {string} id
 */
export async function showPlan(_, id) {
  const { day } = await ask("GET", `/api/plans/${encodeURIComponent(id)}`);
  location.replace(`#/days/${day}`);
}

class DayScreen {
  #screen;
  #path;
  #day;
  /** @type {VersionView | null} Of the live version, or of a search's best so far. */
  #view = null;
  /** @type {{number: number, changes: StopChange[]} | null} The version that is on the board in its place. */
  #opened = null;
  #work = Promise.resolve();
  #shownActions = "";
  #shownNotices = "";
  #search = new SearchPanel();
  #notices = make("div");
  #versions = new VersionList({ look: (version) => this.#look(version), makeLive: (number) => this.#makeLive(number) });
  #madeWith;
  /** @type {Board} */
  #board;
  #workspace;
  #versionsTab;
  #madeWithTab;
  /** @type {DayControl} */
  #control;

  /**
   * @param {Screen} screen
   * @param {DayView} day
   */
  constructor(screen, day) {
    this.#screen = screen;
    this.#day = day;
    this.#path = `/api/days/${day.id}`;
    this.#board = new Board(screen, {
      move: (customer, route, position) => this.#move(customer, route, position),
      buttons: (route) => this.#routeButtons(route),
      stopButtons: (customer) => this.#control.stopButtons(customer),
    });
    this.#workspace = new Workspace(this.#board);
    this.#versionsTab = this.#workspace.addPanel("Versions", this.#versions.element);
    this.#madeWith = new MadeWithPanel(day.id);
    this.#madeWithTab = this.#workspace.addPanel("Made with", this.#madeWith.element);
    const panel = make("div");
    fill(this.#workspace.alerts, this.#search.element, this.#notices, panel);
    const refresh = () => this.#inTurn(() => this.#catchUp());
    this.#control = new DayControl({ screen, path: this.#path, board: this.#board, workspace: this.#workspace, panel, refresh });
    fill(screen.root, this.#workspace.element);
    addEventListener("keydown", (event) => this.#pressed(event), { signal: screen.signal });
  }

  /** Until the user leaves, so that the changes of other windows show. A server that is restarting is waited for. */
  async follow() {
    while (!this.#screen.signal.aborted) {
      try {
        await this.#inTurn(() => this.#catchUp());
      } catch (error) {
        if (!mayPass(error)) {
          throw error;
        }
        tell(`${messageOf(error)}; trying again`, true);
      }
      await this.#untilNextLook();
    }
  }

  /** A search that begins meanwhile cuts the wait short. */
  async #untilNextLook() {
    for (let waited = 0; waited < DAY_MILLISECONDS; waited += SEARCH_MILLISECONDS) {
      await pause(SEARCH_MILLISECONDS);
      if (this.#day.search.progress) {
        return;
      }
    }
  }

  /**
   * After all that was asked before: an edit needs the version that the last one made, and an old answer must not
   * take the place of a newer one.
   * @param {() => Promise<void>} work
   */
  #inTurn(work) {
    const done = this.#work.then(work);
    this.#work = done.catch(() => {});
    return done;
  }

  /** Fetches the day, and its view if the board has another. */
  async #catchUp() {
    const before = this.#day;
    const day = await ask("GET", this.#path);
    this.#day = day;
    const view = await this.#newerView(day);
    if (this.#screen.signal.aborted) {
      return;
    }
    if (view) {
      this.#showView(view);
    } else if (this.#view && Boolean(before.search.progress) !== Boolean(day.search.progress)) {
      this.#showView(this.#view); // The stops cannot be moved during a search.
    }
    this.#showDay();
    if (before.search.progress && !day.search.progress && day.search.version === day.live && day.search.parent) {
      this.#announce(day.versions.find((/** @type {VersionEntry} */ one) => one.number === day.search.parent)?.cost ?? null);
    }
  }

  /**
   * @param {DayView} day
   * @returns {Promise<VersionView | null>}
   */
  async #newerView({ search, live, has_begun: hasBegun }) {
    const shown = this.#view;
    if (search.progress?.cost != null && !hasBegun) {
      const isShown = shown?.plan === search.id && shown.revision === search.revision;
      return isShown ? null : ask("GET", `/api/plans/${search.id}/view`);
    }
    const isShown = shown?.version === live && shown.has_begun === hasBegun && shown.plan === this.#liveEntry?.plan;
    return live === null || isShown ? null : ask("GET", `${this.#path}/view?version=${live}`);
  }

  get #liveEntry() {
    return this.#day.versions.find((version) => version.number === this.#day.live);
  }

  get #isEditable() {
    return this.#day.live !== null && !this.#day.has_begun && !this.#day.search.progress;
  }

  /** @param {VersionView} view */
  #showView(view) {
    this.#view = view;
    this.#opened = null;
    if (!view.has_begun) {
      this.#board.show(view, this.#isEditable); // From the first entry on, the control draws the day as it is driven.
    }
    if (view.version !== null) {
      this.#control.show(view);
    }
  }

  #showDay() {
    const day = this.#day;
    const live = this.#liveEntry;
    this.#workspace.title.textContent = titleOf(day);
    document.title = `${titleOf(day)} · fuzzyvrp`;
    this.#workspace.subtitle.textContent = live ? `Version ${live.number} is live. ${live.title}` : "";
    this.#workspace.element.classList.toggle("without-plan", day.live === null && !day.search.progress?.cost);
    this.#versionsTab.setBadge(day.versions.length > 1 ? String(day.versions.length) : "");
    this.#versions.show(day, this.#isEditable, this.#opened);
    this.#madeWith.show(day.versions.find((version) => version.number === this.#opened?.number) ?? live);
    this.#madeWith.showNotes(day.notes);
    this.#madeWithTab.setBadge(day.notes.length ? String(day.notes.length) : "");
    this.#search.show(day);
    this.#showNotices();
    this.#showActions();
  }

  #showNotices() {
    const { search, has_begun: hasBegun } = this.#day;
    const promise = hasBegun || this.#opened ? null : this.#view?.promise;
    const missed = hasBegun && search.kind !== "improvement" && !lineOf(this.#day).has(search.version) && search.version;
    const state = JSON.stringify([promise, missed, this.#opened?.number]);
    if (state === this.#shownNotices) {
      return;
    }
    this.#shownNotices = state;
    const doubtful = promise?.unconfirmed.length ? "p.doubt" : "p.quiet";
    const back = make("button", { click: () => this.#look(null) }, "Back to the live version");
    fill(
      this.#notices,
      this.#opened && make("div.doubt.looking", {}, `This is version ${this.#opened.number}, with what it changed.`, back),
      missed && make("p.doubt", {}, `What version ${missed} changed is not part of what is being driven.`),
      promise && make(promise.broken.length ? "p.fault" : doubtful, {}, promise.text),
    );
  }

  /** Only if they change, so that a menu stays open. */
  #showActions() {
    const { live, has_begun: hasBegun } = this.#day;
    const isEditable = this.#isEditable;
    const canUndo = isEditable && Boolean(this.#view?.can_undo);
    const improve = this.#view?.locked.length ? "Improve the rest" : "Improve";
    const state = JSON.stringify([live === null, hasBegun, isEditable, canUndo, improve, this.#opened?.number]);
    if (state === this.#shownActions) {
      return;
    }
    this.#shownActions = state;
    const planning = [
      make("button", { click: () => this.#undo(), disabled: !canUndo }, "Undo"),
      make("button", { click: () => this.#improve(), disabled: !isEditable, "data-key": "improve" }, improve),
    ];
    const actions = [
      hasBegun ? this.#control.actions() : planning,
      make("button", { click: () => this.#addOrders(), disabled: !isEditable && !hasBegun }, "Add late orders"),
      downloadMenu(`${this.#path}/downloads`, hasBegun, this.#opened?.number),
    ];
    const bar = this.#workspace.actions;
    const hadFocus = bar.contains(document.activeElement);
    keepingFocus(bar, () => fill(bar, live !== null && actions));
    if (hadFocus && !bar.contains(document.activeElement)) {
      /** @type {HTMLElement | null} */ (bar.querySelector("button:enabled, summary"))?.focus(); // The one that had it is disabled.
    }
  }

  /** @param {VersionView["routes"][number]} route */
  #routeButtons(route) {
    const { number } = route;
    if (this.#opened || this.#view?.version == null) {
      return null;
    }
    const isLocked = this.#view.locked.includes(number);
    const lock = { click: () => this.#lock(number, !isLocked), "aria-pressed": String(isLocked), "aria-label": `Lock route ${number}` };
    return make("div.buttons", {}, this.#isEditable && make("button", lock, isLocked ? "Locked" : "Lock"), this.#control.buttons(route));
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    const isTyping = event.target instanceof Element && event.target.closest("input, textarea, dialog");
    if (event.key === "z" && (event.ctrlKey || event.metaKey) && !isTyping) {
      event.preventDefault();
      if (this.#day.has_begun) {
        this.#control.undo();
      } else if (this.#isEditable) {
        this.#undo();
      }
    }
  }

  /**
   * @param {string} customer
   * @param {number | null} route
   * @param {number | null} position
   */
  #move(customer, route, position) {
    if (this.#day.has_begun) {
      return this.#control.move(customer, route);
    }
    return this.#edit("POST", "moves", { customer, route, position });
  }

  /**
   * @param {number} route
   * @param {boolean} locked
   */
  #lock(route, locked) {
    return this.#edit("PUT", `locks/${route}`, { locked });
  }

  async #undo() {
    await this.#board.moves.made; // Quick key presses may still wait for their turn.
    if (this.#view?.can_undo) {
      await this.#edit("POST", "undo", {}, "Undone.");
    }
  }

  /** @param {number} live */
  #makeLive(live) {
    return this.#edit("PUT", "live", { live }, `Version ${live} is live.`);
  }

  /**
   * The board is drawn from the answer at once, and the list of versions follows.
   * @param {string} method
   * @param {string} kind
   * @param {object} request
   * @param {string} [words] What was done; by default the title of the new version.
   */
  #edit(method, kind, request, words) {
    return this.#attempt(async () => {
      const before = this.#view;
      this.#showView(await ask(method, `${this.#path}/${kind}`, { ...request, version: before?.version }));
      await this.#catchUp();
      this.#announce(before?.cost ?? null, words);
    });
  }

  /**
   * @param {number | null} formerCost
   * @param {string} [words]
   */
  #announce(formerCost, words) {
    const view = this.#view;
    if (view) {
      const [violation] = view.violations;
      const fault = violation ? `It breaks a rule: ${violation.text}` : view.promise?.broken.length && view.promise.text;
      const what = words ?? sentence(this.#liveEntry?.title ?? "");
      tell(`${what} ${costChangeInWords(formerCost, view.cost)} ${fault || "No rule is broken"}`, Boolean(fault));
    }
  }

  async #improve() {
    await this.#board.moves.made;
    await this.#attempt(async () => {
      await ask("POST", `${this.#path}/improvements`, { version: this.#view?.version });
      await this.#catchUp();
    });
  }

  async #addOrders() {
    const file = this.#view && (await askForLateOrders(this.#screen, this.#view));
    if (file && this.#day.has_begun) {
      await this.#control.addOrders(file);
    } else if (file) {
      await this.#attempt(async () => {
        await addLateOrders(`${this.#path}/orders?version=${this.#day.live}`, file);
        await this.#catchUp();
      });
    }
  }

  /** @param {VersionEntry | null} version One to draw against its parent, or none for the live one. */
  #look(version) {
    return this.#attempt(async () => {
      if (version === null) {
        this.#view = null;
        return this.#catchUp();
      }
      const { number, parent } = version;
      const viewOf = (/** @type {number} */ one) => ask("GET", `${this.#path}/view?version=${one}`);
      const asked = [viewOf(parent ?? number), viewOf(number), ask("GET", `${this.#path}/versions/${number}/changes`)];
      const [before, after, changes] = await Promise.all(asked);
      this.#opened = { number, changes };
      this.#board.showDifference(before, after);
      this.#showDay();
    });
  }

  /**
   * If it is refused, the page says why, and shows the day as it is.
   * @param {() => Promise<void>} work
   */
  #attempt(work) {
    return this.#inTurn(async () => {
      try {
        await work();
      } catch (error) {
        tell(messageOf(error), true);
        await this.#catchUp().catch(() => {}); // The next look tries again.
      }
    });
  }
}
