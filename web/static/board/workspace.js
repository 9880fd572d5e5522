// The layout of a day's screen. It fills the window, so that the figures, the actions and the map stay in sight.

import { fill, make } from "../common/dom.js";
import { SIDEWAYS } from "./keys.js";

/** @import { Board } from "./board.js" */

/**
 * @typedef {object} Panel
 * @property {() => void} show
 * @property {(text: string) => void} setBadge A short mark beside its title, or none for "".
 * @property {() => void} remove
 */

export class Workspace {
  title = make("h1");
  subtitle = make("div.subtitle");
  actions = make("div.buttons.actions");
  alerts = make("div.alerts", { tabindex: 0, role: "region", "aria-label": "What needs attention" });
  #tabs = make("div.tabs", { role: "tablist", keydown: (event) => this.#pressed(event) });
  #side = make("div.side", {}, this.#tabs);
  /** @type {Map<HTMLElement, HTMLElement>} The panel of each tab. */
  #panels = new Map();
  #panelsMade = 0;

  /** @param {Board} board */
  constructor(board) {
    const heading = make("div.heading", {}, make("div", {}, this.title, this.subtitle), this.actions);
    // The map comes last, so that Tab reaches the routes first.
    this.element = make("div.workspace", {}, heading, board.figures, this.alerts, this.#side, board.map.element);
    const larger = make("button.larger", { "aria-pressed": "false" }, "Larger");
    larger.addEventListener("click", () => {
      const isLarge = this.element.classList.toggle("large-map");
      larger.setAttribute("aria-pressed", String(isLarge));
    });
    board.map.buttons.prepend(larger);
    this.routes = this.addPanel("Routes", board.element);
    this.routes.show();
    board.element.addEventListener("reveal", this.routes.show);
  }

  /**
   * A tab beside that of the routes.
   * @param {string} title
   * @param {HTMLElement} content
   * @returns {Panel}
   */
  addPanel(title, content) {
    const id = `panel-${++this.#panelsMade}`;
    const badge = make("span.badge");
    const show = () => this.#show(tab);
    const tab = make("button", { role: "tab", "aria-controls": id, "aria-selected": "false", tabindex: -1 }, title, badge);
    const panel = make("div.panel", { id, role: "tabpanel", "aria-label": title, tabindex: 0, hidden: true }, content);
    tab.addEventListener("click", show);
    this.#panels.set(tab, panel);
    this.#tabs.append(tab);
    this.#side.append(panel);
    return { show, setBadge: (text) => void fill(badge, text), remove: () => this.#remove(tab) };
  }

  /** @param {HTMLElement} chosen */
  #show(chosen) {
    for (const [tab, panel] of this.#panels) {
      tab.setAttribute("aria-selected", String(tab === chosen));
      tab.tabIndex = tab === chosen ? 0 : -1;
      panel.hidden = tab !== chosen;
    }
  }

  /** @param {HTMLElement} tab */
  #remove(tab) {
    const panel = this.#panels.get(tab);
    if (panel && !panel.hidden) {
      this.routes.show();
    }
    panel?.remove();
    tab.remove();
    this.#panels.delete(tab);
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    const step = SIDEWAYS.get(event.key);
    const tabs = [...this.#panels.keys()];
    const next = step && tabs.at((tabs.findIndex((tab) => tab === event.target) + step) % tabs.length);
    if (next) {
      this.#show(next);
      next.focus();
    }
  }
}
