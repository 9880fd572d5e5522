// A plan as figures, a map and timelines, with one selection in all, a search, and the ways to move a stop.

import { closest, fill, keepingFocus, make, refill } from "../common/dom.js";
import { differenceOf } from "./difference.js";
import { enableDragging } from "./dragging.js";
import { brokenRules, figuresOf } from "./figures.js";
import { SIDEWAYS, stepFocus, UP_AND_DOWN } from "./keys.js";
import { RouteMap } from "./map.js";
import { Moves } from "./moves.js";
import { foundInWords, matchesOf } from "./search.js";
import { axis, emptiedCard, leftOutCard, legend, routeCard, scaleOf, widthOfLoads } from "./timeline.js";
import { chipsOf, dropZonesOf, hintOf, toolsOf } from "./tools.js";
import { stopsOf } from "./view.js";

/** @import { Child } from "../common/dom.js" */
/** @import { Difference } from "./difference.js" */
/** @import { MapScreen } from "./map.js" */
/** @import { Move } from "./moves.js" */
/** @import { Matches } from "./search.js" */
/** @import { BoardView, Place, Route } from "./view.js" */

/**
 * @typedef {object} Actions
 * @property {Move} move
 * @property {(route: Route) => Child} buttons For the head of a card. A card that looks the same is kept, so they
 *   must look up what they act on when they are pressed.
 * @property {(customer: string) => Child} [stopButtons] For the chosen stop.
 */

const FEW_STOPS = 12; // Up to so many, routes begin unfolded.

export class Board {
  /** @type {BoardView | null} */
  #view = null;
  /** @type {Map<string, Place>} */
  #places = new Map();
  /** @type {Difference | null} */
  #difference = null;
  /** @type {Matches | null} */
  #matches = null;
  /** @type {number | null} */
  #route = null;
  /** @type {string | null} */
  #customer = null;
  /** @type {Map<number, boolean>} The routes that have been unfolded or folded. */
  #unfolded = new Map();

  #search = make("input", { type: "search", placeholder: "Find a stop or a vehicle", "aria-label": "Search", "aria-keyshortcuts": "/" });
  #found = make("span.quiet", { role: "status" });
  #foldAll = make("button", { click: () => this.#foldOrUnfoldAll() });
  #rules = make("div");
  #strip = make("div.strip", { role: "group", "aria-label": "Vehicles" });
  #cards = make("div.cards");
  #tools = make("div.tools", { role: "group", "aria-label": "The chosen stop" });
  #zones = make("div.drop-zones", { hidden: true });
  figures = make("div.figures", { role: "group", "aria-label": "Figures" });

  /**
   * @param {MapScreen} screen
   * @param {Actions} actions
   */
  constructor(screen, actions) {
    this.actions = actions;
    this.moves = new Moves(actions.move);
    this.map = new RouteMap(screen, (route, customer) => this.reveal(route, customer));
    const finder = make("div.finder", {}, this.#search, this.#found, this.#foldAll);
    const parts = [make("div.selectors", {}, finder, this.#strip), this.#rules, this.#cards, this.#tools, this.#zones];
    this.element = make("section.board", {}, make("h2.unseen", {}, "Routes"), parts);
    this.element.addEventListener("click", (event) => this.#clicked(event));
    this.#search.addEventListener("input", () => this.#searched());
    this.#search.addEventListener("keydown", (event) => this.#pressedInSearch(event));
    this.#strip.addEventListener("keydown", (event) => stepFocus(this.#strip, "button", event, SIDEWAYS));
    this.#cards.addEventListener("keydown", (event) => this.#pressedInCards(event));
    this.#tools.addEventListener("keydown", (event) => event.key === "Escape" && this.#rowOf(this.#customer)?.focus());
    addEventListener("keydown", (event) => this.#pressedAnywhere(event), { signal: screen.signal });
    enableDragging({ list: this.#cards, strip: this.#strip, zones: this.#zones }, {
      mayDrag: (row) => !row.classList.contains("past") && this.moves.allows(row.dataset.stop ?? ""),
      hasPositions: () => this.moves.hasPositions,
      drop: (customer, route, position) => {
        this.#customer = customer;
        this.moves.put(customer, route, position);
      },
    });
  }

  /**
   * @param {BoardView} view
   * @param {boolean} isEditable
   */
  show(view, isEditable) {
    if (this.#difference) {
      this.map.showAll();
    }
    this.#difference = null;
    this.#show(view, isEditable, view.places);
  }

  /**
   * Show the view `after`, marked where it differs from that `before`, until the next `show`. Nothing can be moved meanwhile.
   * @param {BoardView} before
   * @param {BoardView} after
   */
  showDifference(before, after) {
    const isNew = !this.#difference;
    this.#difference = differenceOf(before, after);
    if (isNew) {
      this.#route = this.#customer = null;
      this.#search.value = "";
      this.#difference.routes.forEach((route) => this.#unfolded.set(route, true));
      this.#bringForward();
    }
    this.#show(after, false, [...before.places, ...after.places]);
    if (isNew) {
      this.map.showChanges(this.#difference);
      this.#cards.querySelector("ol .changed")?.scrollIntoView({ block: "center" });
    }
  }

  /**
   * Choose a route and perhaps a customer, and scroll to them.
   * @param {number | null} route
   * @param {string | null} customer
   */
  reveal(route, customer = null) {
    const own = this.moves.visits.get(customer ?? "")?.route.number ?? route;
    if (own || customer) {
      this.#bringForward();
      this.#unfolded.set(own ?? 0, true);
    }
    if (!this.#matches?.customers.has(customer ?? "")) {
      this.#search.value = "";
    }
    this.#drawCards();
    this.#select(own, customer);
    const row = this.#rowOf(customer);
    (row ?? this.#cards.querySelector(`[data-route="${own}"]`))?.scrollIntoView({ block: row ? "nearest" : "start" });
  }

  #bringForward() {
    this.element.dispatchEvent(new Event("reveal"));
  }

  /**
   * @param {BoardView} view
   * @param {boolean} isEditable
   * @param {Place[]} places
   */
  #show(view, isEditable, places) {
    const former = this.moves.visits.get(this.#customer ?? "");
    this.#view = view;
    this.#places = new Map(places.filter((place) => !place.is_depot).map((place) => [place.id, place]));
    this.moves.take(view, isEditable);
    const customer = this.#places.has(this.#customer ?? "") ? this.#customer : null;
    const visit = this.moves.visits.get(customer ?? "");
    const hasMoved = visit?.route.number !== former?.route.number || visit?.position !== former?.position;
    if (visit && hasMoved) {
      this.#unfolded.set(visit.route.number, true);
    }
    this.element.classList.toggle("editable", isEditable);
    this.#cards.style.setProperty("--digits", String(widthOfLoads(view.routes)));
    this.map.take(view);
    keepingFocus(this.figures, () => fill(this.figures, figuresOf(view)));
    keepingFocus(this.element, () => {
      fill(this.#rules, brokenRules(view, (route, id) => this.reveal(route, id)));
      refill(this.#strip, chipsOf(view, this.moves));
      fill(this.#zones, dropZonesOf(view, this.moves));
      this.#drawCards();
    });
    const route = view.routes.find(({ number }) => number === this.#route);
    this.#select((customer ? visit?.route : route)?.number ?? null, customer);
    if (hasMoved) {
      this.#rowOf(customer)?.scrollIntoView({ block: "nearest" });
    }
  }

  #drawCards() {
    const view = this.#view;
    if (!view) {
      return;
    }
    const matches = matchesOf(this.#search.value, view);
    const context = {
      view,
      matches,
      places: this.#places,
      scale: scaleOf(view.routes),
      difference: this.#difference,
      isUnfolded: (/** @type {number} */ route) => matches !== null || this.#isUnfolded(route),
      buttons: this.actions.buttons,
    };
    const routes = view.routes.filter(
      (route) => !matches || matches.routes.has(route.number) || stopsOf(route).some((stop) => matches.customers.has(stop.id)),
    );
    const emptied = this.#difference?.former.filter((old) => !view.routes.some((route) => route.number === old.number)) ?? [];
    const cards = [...routes.map((route) => routeCard(route, context)), ...emptied.map((route) => emptiedCard(route, context))];
    const assumed = make("p.quiet", {}, view.assumed);
    keepingFocus(this.#cards, () => refill(this.#cards, [axis(context), leftOutCard(context), ...cards, legend(context), assumed]));
    this.#matches = matches;
    this.#found.textContent = matches && foundInWords(matches);
    this.#foldAll.textContent = this.#isAnyUnfolded() ? "Fold all" : "Unfold all";
    this.#foldAll.hidden = matches !== null;
  }

  /** @param {number} route */
  #isUnfolded(route) {
    return this.#unfolded.get(route) ?? this.#places.size <= FEW_STOPS;
  }

  #isAnyUnfolded() {
    return this.#view?.routes.some((route) => this.#isUnfolded(route.number));
  }

  #foldOrUnfoldAll() {
    const shouldUnfold = !this.#isAnyUnfolded();
    this.#view?.routes.forEach((route) => this.#unfolded.set(route.number, shouldUnfold));
    this.#drawCards();
    this.#select(null, null);
  }

  /**
   * @param {number} route
   * @param {boolean} isUnfolded
   */
  #setUnfolded(route, isUnfolded) {
    this.#unfolded.set(route, isUnfolded);
    this.#drawCards();
    this.#select(isUnfolded ? route : null, null);
  }

  #searched() {
    this.#drawCards();
    this.#cards.scrollTop = 0;
    this.#select(null, null);
    this.map.bringIntoSight(this.#matches?.customers ?? new Set());
  }

  /**
   * @param {number | null} route
   * @param {string | null} customer
   */
  #select(route, customer) {
    const isInMenu = customer === this.#customer && this.#tools.querySelector("[aria-expanded=true]");
    this.#route = route;
    this.#customer = customer;
    this.map.select(route, customer, { matches: this.#matches, difference: this.#difference });
    this.element.querySelectorAll("[aria-current]").forEach((element) => element.removeAttribute("aria-current"));
    const own = [...this.element.querySelectorAll(`[data-route="${route}"]`), this.#rowOf(customer)];
    own.forEach((element) => element?.setAttribute("aria-current", "true"));
    this.element.querySelectorAll(".partner").forEach((element) => element.classList.remove("partner"));
    this.#rowOf(this.#places.get(customer ?? "")?.partner || null)?.classList.add("partner");
    if (!isInMenu) {
      keepingFocus(this.#tools, () => fill(this.#tools, this.#toolsFor(customer)));
    }
  }

  /** @param {HTMLElement} row */
  #selectRow(row) {
    this.#select(Number(closest(row, "[data-route]")?.dataset.route) || null, row.dataset.stop ?? null);
  }

  /** @param {string | null} customer */
  #toolsFor(customer) {
    const place = this.#places.get(customer ?? "");
    if (!place || !this.#view) {
      return hintOf(this.moves);
    }
    return [toolsOf(place, this.#view, this.moves), !this.#difference && this.actions.stopButtons?.(place.id)];
  }

  /** @param {MouseEvent} event */
  #clicked(event) {
    const row = closest(event.target, "[data-stop]");
    const folding = Number(closest(event.target, "[data-fold]")?.dataset.fold);
    const chip = Number(closest(event.target, "button.chip")?.dataset.route);
    if (row) {
      this.#selectRow(row);
    } else if (folding && this.#matches) {
      this.reveal(folding);
    } else if (folding) {
      this.#setUnfolded(folding, !this.#isUnfolded(folding));
    } else if (chip) {
      this.#toggleRoute(chip);
    }
  }

  /**
   * Let a route fill the map, or else show all again.
   * @param {number} number
   */
  #toggleRoute(number) {
    const route = this.#view?.routes.find((one) => one.number === number);
    if (!route || (this.#route === number && !this.#customer)) {
      this.reveal(null);
      this.map.showAll();
    } else {
      this.reveal(number);
      this.map.showRoute(route);
    }
  }

  /** @param {KeyboardEvent} event */
  #pressedAnywhere(event) {
    if (event.key === "/" && !closest(event.target, "input, textarea, select, dialog")) {
      event.preventDefault();
      this.#bringForward();
      this.#search.focus();
      this.#search.select();
    }
  }

  /**
   * Enter goes to the stop that matches best, and shows it among the others of its route. ↓ goes into what is found.
   * @param {KeyboardEvent} event
   */
  #pressedInSearch(event) {
    const best = event.key === "Enter" ? this.#rowOf(this.#matches?.best ?? null) : null;
    const row = best ?? closest(this.#cards.querySelector("[data-stop]"), "*");
    if (!row || !this.#matches || !["Enter", "ArrowDown"].includes(event.key)) {
      return;
    }
    event.preventDefault();
    row.focus();
    this.#selectRow(row);
    if (event.key === "Enter") {
      this.#search.value = "";
      this.reveal(this.#route, this.#customer);
    }
  }

  /** @param {KeyboardEvent} event */
  #pressedInCards(event) {
    const row = closest(event.target, "[data-stop]");
    const route = Number(closest(event.target, "button[data-fold]")?.dataset.fold);
    const sideways = SIDEWAYS.get(event.key);
    if (event.altKey || event.ctrlKey || event.metaKey || !(row || route)) {
      return;
    }
    if (event.key === "Escape") {
      this.#search.value = "";
      this.reveal(null);
    } else if (row && event.shiftKey) {
      this.#moveByKey(row, event);
    } else if (row && event.key === "Enter") {
      event.preventDefault();
      this.#selectRow(row);
      this.#tools.querySelector("button")?.focus();
    } else if (route && sideways) {
      this.#setUnfolded(route, sideways > 0);
    } else {
      const next = stepFocus(this.#cards, "button[data-fold], [data-stop]", event, UP_AND_DOWN);
      if (next) {
        this.#selectRow(next);
      }
    }
  }

  /**
   * @param {HTMLElement} row
   * @param {KeyboardEvent} event
   */
  #moveByKey(row, event) {
    const places = UP_AND_DOWN.get(event.key);
    const vehicles = SIDEWAYS.get(event.key);
    const customer = row.dataset.stop ?? "";
    if (places || vehicles) {
      event.preventDefault();
      this.#selectRow(row);
    }
    if (places) {
      this.moves.shift(customer, places);
    } else if (vehicles) {
      this.moves.pass(customer, vehicles);
    }
  }

  /** @param {string | null} customer */
  #rowOf(customer) {
    const rows = customer === null ? [] : [...this.#cards.querySelectorAll(`[data-stop="${CSS.escape(customer)}"]`)];
    return closest(rows.find((row) => !row.classList.contains("past")) ?? rows.at(-1) ?? null, "*");
  }
}
