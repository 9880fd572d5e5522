// A plan as figures, a map and timelines, with one selection in all, a search, and the ways to move a stop.

import { differenceOf } from "./difference.js";
import { counted, fill, keepingFocus, make } from "../common/dom.js";
import { closest, enableDragging } from "./dragging.js";
import { brokenRules, figuresOf } from "./figures.js";
import { RouteMap } from "./map.js";
import { menu } from "../common/menu.js";
import { Moves } from "./moves.js";
import { matchesOf } from "./search.js";
import { symbolOf } from "./symbols.js";
import { axis, emptiedCard, leftOutCard, legend, levelOf, routeCard, scaleOf } from "./timeline.js";
import { nameOf, stopsOf, titleOf } from "./view.js";

/** @import { Difference } from "./difference.js" */
/** @import { Child } from "../common/dom.js" */
/** @import { MapScreen } from "./map.js" */
/** @import { Move } from "./moves.js" */
/** @import { Matches } from "./search.js" */
/** @import { BoardView, Place, Route } from "./view.js" */

/**
 * @typedef {object} Actions
 * @property {Move} move
 * @property {(route: Route) => Child} buttons For the head of a card.
 * @property {(customer: string) => Child} [stopButtons] For the chosen stop.
 */

const FEW_STOPS = 12; // Up to so many, routes begin unfolded.
const UP_AND_DOWN = new Map([["ArrowUp", -1], ["ArrowDown", 1]]);
const SIDEWAYS = new Map([["ArrowLeft", -1], ["ArrowRight", 1]]);
const HINT = "Drag a stop to another place or vehicle, or choose it. Shift with an arrow key moves it too.";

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
  #isEditable = false;

  #search = make("input", { type: "search", placeholder: "Find a stop or a vehicle", "aria-label": "Search", "aria-keyshortcuts": "/" });
  #found = make("span.quiet", { role: "status" });
  #foldAll = make("button", { click: () => this.#foldOrUnfoldAll() });
  #rules = make("div");
  #strip = make("div.strip", { role: "group", "aria-label": "Vehicles" });
  #cards = make("div.cards");
  #tools = make("div.tools", { role: "group", "aria-label": "The chosen stop" });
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
    this.element = make("section.board", {}, make("h2.unseen", {}, "Routes"), finder, this.#strip, this.#rules, this.#cards, this.#tools);
    this.element.addEventListener("click", (event) => this.#clicked(event));
    this.#search.addEventListener("input", () => this.#searched());
    this.#search.addEventListener("keydown", (event) => this.#pressedInSearch(event));
    this.#strip.addEventListener("keydown", (event) => stepFocus(this.#strip, "button", event, SIDEWAYS));
    this.#cards.addEventListener("keydown", (event) => this.#pressedInCards(event));
    this.#tools.addEventListener("keydown", (event) => event.key === "Escape" && this.#rowOf(this.#customer)?.focus());
    addEventListener("keydown", (event) => this.#pressedAnywhere(event), { signal: screen.signal });
    enableDragging(this.#cards, {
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
    this.#isEditable = isEditable;
    this.#places = new Map(places.filter((place) => !place.is_depot).map((place) => [place.id, place]));
    this.moves.take(view, isEditable);
    const customer = this.#places.has(this.#customer ?? "") ? this.#customer : null;
    const visit = this.moves.visits.get(customer ?? "");
    const hasMoved = visit?.route.number !== former?.route.number || visit?.position !== former?.position;
    if (visit && hasMoved) {
      this.#unfolded.set(visit.route.number, true);
    }
    this.element.classList.toggle("editable", isEditable);
    this.map.take(view);
    keepingFocus(this.figures, () => fill(this.figures, figuresOf(view)));
    keepingFocus(this.element, () => {
      fill(this.#rules, brokenRules(view, (route, id) => this.reveal(route, id)));
      fill(this.#strip, this.#chips(view));
      this.#drawCards();
    });
    const route = view.routes.find(({ number }) => number === this.#route);
    this.#select((customer ? visit?.route : route)?.number ?? null, customer);
    if (hasMoved) {
      this.#rowOf(customer)?.scrollIntoView({ block: "nearest" });
    }
  }

  /** @param {BoardView} view */
  #chips(view) {
    const chips = view.routes.map((route, index) => {
      const { number } = route;
      const kind = `button.chip.${this.moves.openRoutes.includes(number) ? "" : "locked"}.${levelOf(route, view)}`;
      const attributes = { "data-route": number, "aria-label": `Show route ${number}`, title: titleOf(route), tabindex: index ? -1 : 0 };
      return make(kind, attributes, symbolOf(number), number);
    });
    /** @type {(route: number | "", text: string) => HTMLElement} */
    const target = (route, text) => make("span.chip.spare", { "data-route": route }, text);
    const mayAdd = this.#isEditable && view.next_route > 0;
    const mayLeaveOut = this.#isEditable && !view.has_begun;
    return [...chips, mayAdd && target(view.next_route, "New vehicle"), mayLeaveOut && target("", "Leave out")];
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
    keepingFocus(this.#cards, () => fill(this.#cards, axis(context), leftOutCard(context), cards, legend(), assumed));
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
  }

  /**
   * @param {number | null} route
   * @param {string | null} customer
   */
  #select(route, customer) {
    this.#route = route;
    this.#customer = customer;
    this.map.select(route, customer, { matches: this.#matches, difference: this.#difference });
    this.element.querySelectorAll("[aria-current]").forEach((element) => element.removeAttribute("aria-current"));
    const own = [...this.element.querySelectorAll(`[data-route="${route}"]`), this.#rowOf(customer)];
    own.forEach((element) => element?.setAttribute("aria-current", "true"));
    keepingFocus(this.#tools, () => fill(this.#tools, this.#toolsFor(customer)));
  }

  /** @param {HTMLElement} row */
  #selectRow(row) {
    this.#select(Number(closest(row, "[data-route]")?.dataset.route) || null, row.dataset.stop ?? null);
  }

  /** @param {string | null} customer */
  #toolsFor(customer) {
    const place = this.#places.get(customer ?? "");
    if (!place) {
      return this.#isEditable && make("span.quiet.hint", {}, this.moves.hasPositions ? HINT : "Drag a stop to another vehicle, or choose it.");
    }
    const { id } = place;
    const mayMove = this.moves.allows(id);
    const mayShift = mayMove && this.#route !== null && this.moves.hasPositions;
    return [
      make("b", { title: place.address }, nameOf(place)),
      mayShift && make("button", { click: () => this.moves.shift(id, -1) }, "Earlier"),
      mayShift && make("button", { click: () => this.moves.shift(id, 1) }, "Later"),
      mayMove && menu("Move to", this.#targetsFor(id), mayShift && make("button", { click: () => this.moves.put(id, null, null) }, "Leave out")),
      !this.#difference && this.actions.stopButtons?.(id),
    ];
  }

  /** @param {string} customer */
  #targetsFor(customer) {
    return this.moves.openRoutes
      .filter((number) => number !== this.#route)
      .map((number) => {
        const route = this.#view?.routes.find((one) => one.number === number);
        const title = route ? [symbolOf(number), titleOf(route)] : "A new vehicle";
        return make("button", { click: () => this.moves.put(customer, number, null) }, title);
      });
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
      this.reveal(this.#route === chip && !this.#customer ? null : chip);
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
   * Enter goes to the first stop that is found, and shows it among the others of its route. ↓ goes into what is found.
   * @param {KeyboardEvent} event
   */
  #pressedInSearch(event) {
    const row = closest(this.#cards.querySelector("[data-stop]"), "*");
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

/**
 * If the key is one of the `steps`, give the focus to the next or the previous of these controls, and return that.
 * @param {HTMLElement} root
 * @param {string} selector
 * @param {KeyboardEvent} event
 * @param {Map<string, number>} steps
 */
function stepFocus(root, selector, event, steps) {
  const step = steps.get(event.key);
  if (!step) {
    return null;
  }
  event.preventDefault();
  const controls = /** @type {HTMLElement[]} */ ([...root.querySelectorAll(selector)]);
  const next = controls[controls.findIndex((control) => control === event.target) + step];
  next?.focus();
  return next;
}

/** @param {Matches} matches */
function foundInWords({ customers, routes }) {
  const parts = [customers.size && counted(customers.size, "stop"), routes.size && counted(routes.size, "route")];
  return parts.filter(Boolean).join(", ") || "Nothing found";
}
