// The planner's control of a day on the road. From the first entry on it draws the board, and makes all changes.

import { ask } from "../common/api.js";
import { Alerts } from "./alerts.js";
import { askForChangedOrder, askForClosed, askForNewOrder, askForVisit } from "./forms.js";
import { TodayPanel } from "./today.js";
import { askUser } from "../common/dialog.js";
import { fill, make, messageOf, pause, sentence, tell } from "../common/dom.js";
import { EveningPanel } from "./evening.js";
import { addLateOrders } from "../days/late_orders.js";
import { showLink } from "./link.js";
import { menu } from "../common/menu.js";
import { ProposalCard } from "./proposal.js";
import { localTime } from "../common/reports.js";
import { nameOf } from "../board/view.js";

/** @import { Board } from "../board/board.js" */
/** @import { Commands, ControlView, Done } from "./types.js" */
/** @import { Route } from "../board/view.js" */
/** @import { Screen, VersionView } from "../days/types.js" */
/** @import { Panel, Workspace } from "../board/workspace.js" */

/**
 * @typedef {object} Host
 * @property {Screen} screen
 * @property {string} path That of the day.
 * @property {Board} board
 * @property {Workspace} workspace
 * @property {HTMLElement} panel For what needs attention.
 * @property {() => Promise<void>} refresh Lets the day's screen see that the day has begun, or has been cleared.
 */

const LOOK_MILLISECONDS = 2000;
const MOST_TOLD = 3;

export class DayControl {
  #host;
  /** @type {VersionView | null} */
  #version = null;
  /** @type {ControlView | null} */
  #day = null;
  #looking = Promise.resolve();
  #undo = make("button", { click: () => this.undo(), disabled: true }, "Undo");
  /** @type {Commands} */
  #commands = {
    url: (kind) => `${this.#host.path}/control${kind && `/${kind}`}?now=${localTime()}`,
    send: async (method, kind, body) => this.#took(await ask(method, this.#commands.url(kind), body)),
    attempt: (method, kind, body) => this.#commands.send(method, kind, body).catch((error) => tell(messageOf(error), true)),
    reveal: (route, customer) => this.#host.board.reveal(route, customer),
    replan: () => this.#proposal.ask(),
    showLink: (route) => this.#showLink(route),
  };
  #alerts = new Alerts(this.#commands);
  #proposal = new ProposalCard(this.#commands, () => this.#drawBoard());
  #today = new TodayPanel(this.#commands);
  #evening;
  /** @type {Map<string, Panel>} */
  #tabs = new Map();

  /** @param {Host} host */
  constructor(host) {
    this.#host = host;
    this.#evening = new EveningPanel(this.#commands, host.path);
    fill(host.panel, this.#proposal.element, this.#alerts.element);
    this.#follow();
  }

  /** @param {VersionView} version The live one. */
  show(version) {
    this.#version = version;
    this.#drawBoard();
    this.#look().catch(() => {}); // The day's screen tells of a server that is away.
  }

  /**
   * The dispatcher chooses the place in the route.
   * @param {string} customer
   * @param {number | null} route
   */
  move(customer, route) {
    return this.#commands.attempt("POST", "moves", { customer, route });
  }

  /** @param {File} file */
  async addOrders(file) {
    try {
      await this.#took(await addLateOrders(this.#commands.url("orders"), file));
    } catch (error) {
      tell(messageOf(error), true);
    }
  }

  /** @param {Route} route */
  buttons({ number }) {
    return make("button", { click: () => this.#showLink(number), "aria-label": `Driver's link for route ${number}` }, "Driver's link");
  }

  /** @param {string} customer */
  stopButtons(customer) {
    const day = this.#day;
    const place = (day?.board ?? this.#version)?.places.find(({ id }) => id === customer);
    if (!day || !place || place.is_depot || !isOnTheRoad(day)) {
      return null;
    }
    const stop = { id: customer, name: nameOf(place), role: place.role };
    const vehicle = day.vehicles.find(({ ahead }) => ahead.includes(customer));
    const isOpen = vehicle || day.without_vehicle.some(({ id }) => id === customer);
    const entry = (/** @type {string} */ title, /** @type {() => unknown} */ click) => make("button", { click }, title);
    return menu(
      "Report",
      vehicle && entry("Enter its visit", () => askForVisit(this.#commands, vehicle, stop)),
      vehicle && entry("It is closed", () => askForClosed(this.#commands, vehicle, stop)),
      entry(isOpen ? "Its order has changed" : "It orders anew", () => askForChangedOrder(this.#commands, day, stop)),
      isOpen && entry("It has cancelled", () => this.#commands.attempt("POST", "cancellations", { customer })),
    );
  }

  /** For a day that has begun. */
  actions() {
    return [
      this.#undo,
      make("button", { click: () => this.#proposal.ask() }, "Re-plan"),
      make("button", { click: () => this.#addOrder() }, "Add an order"),
    ];
  }

  /** @param {number} route */
  async #showLink(route) {
    try {
      showLink(route, await ask("POST", this.#commands.url(`links/${route}`)));
      await this.#look();
    } catch (error) {
      tell(messageOf(error), true);
    }
  }

  async #follow() {
    while (!this.#host.screen.signal.aborted) {
      await pause(LOOK_MILLISECONDS);
      await this.#look().catch(() => {}); // The day's screen tells of a server that is away.
    }
  }

  /** One after another, so that an old answer cannot take the place of a newer one. */
  #look() {
    const looked = this.#looking.then(async () => {
      if (this.#version && !this.#host.screen.signal.aborted) {
        const day = await ask("GET", `${this.#commands.url("")}&seen=${this.#day?.stamp ?? ""}`);
        if (day) {
          this.#showDay(day);
        }
      }
    });
    this.#looking = looked.catch(() => {});
    return looked;
  }

  /** @param {ControlView} day */
  #showDay(day) {
    const wasOnTheRoad = Boolean(this.#day && isOnTheRoad(this.#day));
    this.#day = day;
    this.#undo.disabled = !this.#lastChange()?.can_undo;
    this.#undo.title = this.#lastChange()?.text ?? "";
    this.#showTab("Today", isOnTheRoad(day), this.#today.element);
    this.#showTab("Evening", day.has_begun, this.#evening.element);
    this.#today.show(day);
    this.#evening.show(day);
    this.#alerts.show(day, isOnTheRoad(day), (title) => this.#tabs.get(title)?.show());
    this.#proposal.show(day);
    this.#drawBoard();
    if (day.has_begun !== this.#version?.has_begun) {
      this.#host.refresh().catch(() => {}); // It looks again by itself.
    } else if (!day.has_begun && wasOnTheRoad !== isOnTheRoad(day)) {
      this.#host.board.reveal(null); // So that a chosen stop gets its buttons when it is chosen again.
    }
  }

  /**
   * @param {string} title
   * @param {boolean} isWanted
   * @param {HTMLElement} content
   */
  #showTab(title, isWanted, content) {
    if (isWanted && !this.#tabs.has(title)) {
      this.#tabs.set(title, this.#host.workspace.addPanel(title, content));
    } else if (!isWanted) {
      this.#tabs.get(title)?.remove();
      this.#tabs.delete(title);
    }
  }

  #drawBoard() {
    const driven = this.#day?.board;
    const plan = this.#version?.plan; // It names the map that has the streets.
    const difference = this.#proposal.difference;
    if (!driven || !this.#version?.has_begun || this.#host.screen.signal.aborted) {
      return;
    }
    if (difference) {
      this.#host.board.showDifference({ ...difference.before, plan }, { ...difference.after, plan });
    } else {
      this.#host.board.show({ ...driven, plan }, true);
    }
  }

  /** @param {Done | null} answer */
  async #took(answer) {
    await this.#look();
    if (answer) {
      const more = answer.done.length - MOST_TOLD;
      tell([...answer.done.slice(0, MOST_TOLD), ...(more > 0 ? [`And ${more} more`] : [])].map(sentence).join(" "));
      this.#alerts.showDoubts(answer.doubts);
    }
  }

  /** The planner's own. A driver's entry is taken back in the logbook, where it is named. */
  #lastChange() {
    return this.#day?.log.find((line) => line.by_planner && line.outcome === "entered");
  }

  /** Take back the planner's last change, after a question. */
  async undo() {
    const line = this.#lastChange();
    if (line && (await askUser("Undo your last change?", sentence(line.text), ["Undo it"]))) {
      await this.#commands.attempt("POST", "settlements", { line: line.id, action: "undo" });
    }
  }

  async #addOrder() {
    await this.#looking; // The button is drawn before the first answer about a day that has just begun.
    if (this.#day?.board) {
      askForNewOrder(this.#commands, this.#host.screen, this.#day, { ...this.#day.board, plan: this.#version?.plan });
    }
  }
}

/**
 * Whether there is anything to control: until a link is handed out, the day is only planned.
 * @param {ControlView} day
 */
function isOnTheRoad(day) {
  return day.has_begun || day.log.length > 0 || day.vehicles.some((vehicle) => vehicle.has_link);
}
