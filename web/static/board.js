// A plan as a map beside its timelines, with one selection in both, and the ways to move a stop.

import { fill, make } from "./dom.js";
import { enableDragging } from "./dragging.js";
import { colourOf, nameOf, RouteMap } from "./map.js";
import { leftOutCard, LEGEND, routeCard, scaleOf } from "./timeline.js";

const KEYS = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] }; // Vehicles and places.

export class Board {
  #route = null;
  #customer = null;
  #view = null;
  #isEditable = false;

  /** `actions` has `move(customer, route, position)`, and `buttons(route)` for the head of a card. */
  constructor(screen, actions) {
    this.actions = actions;
    this.map = new RouteMap(screen, (route, customer) => this.#select(route, customer, true));
    this.strip = make("div.strip", { role: "group", "aria-label": "Vehicles" });
    this.tools = make("div.tools");
    this.cards = make("div.cards");
    const legend = LEGEND.map(([kind, text]) => make("span", {}, make(`i.${kind}`), text));
    const side = make("div.side", {}, make("div.pinned", {}, this.strip, this.tools), this.cards, make("p.legend", {}, legend));
    side.addEventListener("click", (event) => this.#clicked(event));
    side.addEventListener("keydown", (event) => this.#pressed(event));
    const drop = (customer, route, position) => {
      this.#select(this.#routeOf(customer)?.number, customer);
      actions.move(customer, route, position);
    };
    enableDragging(side, (customer) => this.#mayMove(customer), drop);
    this.element = make("section.board", {}, make("h2.unseen", {}, "Routes"), this.map.element, side);
  }

  /** `day` has the progress of each route that has begun, by its number. */
  show(view, day, isEditable) {
    const focused = this.cards.contains(document.activeElement) && document.activeElement.dataset.stop;
    if (view !== this.#view) {
      this.map.draw(view);
    }
    this.#view = view;
    this.#isEditable = isEditable;
    this.places = new Map(view.places.map((place) => [place.id, place]));
    const context = { view, day, places: this.places, scale: scaleOf(view.routes), buttons: this.actions.buttons };
    this.element.classList.toggle("editable", isEditable);
    fill(this.cards, view.routes.map((route) => routeCard(route, context)), view.left_out.length > 0 && leftOutCard(context));
    fill(
      this.strip,
      view.routes.map(({ number }) => this.#chip(number)),
      isEditable && make("span.chip.spare", { "data-route": view.next_route }, "New vehicle"),
    );
    this.#select(this.#customer ? this.#routeOf(this.#customer)?.number : this.#route, this.#customer);
    if (focused) {
      this.#rowOf(focused)?.focus();
    }
  }

  #chip(number) {
    const attributes = { "data-route": number, "data-choose": number, "aria-label": `Show route ${number}` };
    const kind = `button.chip.${this.#view.locked.includes(number) ? "locked" : ""}`;
    return make(kind, { ...attributes, style: { "--route": colourOf(number) } }, number);
  }

  #clicked(event) {
    const { stop, choose } = event.target.closest("[data-stop], [data-choose]")?.dataset ?? {};
    if (stop !== undefined) {
      this.#select(this.#routeOf(stop)?.number, stop);
    } else if (choose) {
      const isChosen = this.#route === Number(choose) && !this.#customer;
      this.#select(isChosen ? null : Number(choose), null, this.strip.contains(event.target));
    }
  }

  #pressed(event) {
    const customer = event.target.dataset.stop;
    if (event.key === "Escape") {
      this.#select(null, null);
    } else if (customer !== undefined && event.shiftKey && KEYS[event.key]) {
      event.preventDefault();
      this.#select(this.#routeOf(customer)?.number, customer);
      this.#shift(customer, ...KEYS[event.key]);
    }
  }

  /** By so many vehicles, to the best place there, or else by so many places. */
  #shift(customer, vehicles, places) {
    const route = this.#routeOf(customer);
    if (!this.#mayMove(customer)) {
      return;
    }
    if (vehicles) {
      const open = this.#openRoutes();
      const target = open[open.indexOf(route?.number) + vehicles];
      if (target) {
        this.actions.move(customer, target, null);
      }
    } else if (route) {
      const position = route.stops.findIndex((stop) => stop.id === customer) + 1 + places;
      if (position >= 1 && position <= route.stops.length) {
        this.actions.move(customer, route.number, position);
      }
    }
  }

  #select(route, customer, shouldReveal = false) {
    this.#route = route ?? null;
    this.#customer = customer ?? null;
    this.map.select(this.#route, this.#customer);
    this.element.querySelectorAll("[aria-current]").forEach((element) => element.removeAttribute("aria-current"));
    const own = [...this.element.querySelectorAll(`[data-route="${Number(route)}"]`)];
    const row = this.#rowOf(this.#customer);
    [...own, row].forEach((element) => element?.setAttribute("aria-current", true));
    this.#showTools();
    if (shouldReveal) {
      (row ?? own.at(-1))?.scrollIntoView({ block: row ? "nearest" : "start" });
    }
  }

  #showTools() {
    const customer = this.#customer;
    const focused = [...this.tools.children].indexOf(document.activeElement);
    if (!customer || !this.#mayMove(customer)) {
      const hint = "Drag a stop to another place or vehicle, or choose it and press Shift with an arrow key.";
      fill(this.tools, this.#isEditable && make("span.quiet", {}, hint));
      return;
    }
    const targets = this.#openRoutes().filter((number) => number !== this.#route);
    const moveTo = (event) => this.actions.move(customer, Number(event.target.value) || null, null);
    const titleOf = (number) => (number === this.#view.next_route ? "A new vehicle" : `Route ${number}`);
    fill(
      this.tools,
      make("b", {}, nameOf(this.places.get(customer))),
      this.#route && make("button", { click: () => this.#shift(customer, 0, -1) }, "Earlier"),
      this.#route && make("button", { click: () => this.#shift(customer, 0, 1) }, "Later"),
      make(
        "select",
        { "aria-label": "Move to", change: moveTo },
        make("option", { disabled: true, selected: true }, "Move to…"),
        targets.map((number) => make("option", { value: number }, titleOf(number))),
        this.#route && make("option", { value: "" }, "Left out"),
      ),
    );
    this.tools.children[focused]?.focus();
  }

  #openRoutes() {
    const { routes, locked, next_route: next } = this.#view;
    return [...routes.map((route) => route.number).filter((number) => !locked.includes(number)), next];
  }

  #mayMove(customer) {
    return this.#isEditable && !this.#view.locked.includes(this.#routeOf(customer)?.number);
  }

  #routeOf(customer) {
    return this.#view.routes.find((route) => route.stops.some((stop) => stop.id === customer));
  }

  #rowOf(customer) {
    return customer === null ? null : this.cards.querySelector(`[data-stop="${CSS.escape(customer)}"]`);
  }
}
