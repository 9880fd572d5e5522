// Which moves a view allows, and making them one after another, so that no quick key press is lost.

import { messageOf, tell } from "../common/dom.js";
import { isPast, stopsOf, visitsIn } from "./view.js";

/** @import { BoardView } from "./view.js" */

/**
 * Without a route the stop is left out, and without a position it takes the best. It settles once the new view is shown.
 * @typedef {(customer: string, route: number | null, position: number | null) => unknown} Move
 */

export class Moves {
  /** @type {BoardView | null} It is null while nothing may be moved. */
  #view = null;
  visits = visitsIn([]);
  /** @type {Promise<unknown>} It settles when all moves that were asked for have been made. */
  made = Promise.resolve();

  /** @param {Move} move */
  constructor(move) {
    this.move = move;
  }

  /**
   * @param {BoardView} view
   * @param {boolean} isEditable
   */
  take(view, isEditable) {
    this.#view = isEditable ? view : null;
    this.visits = visitsIn(view.routes);
  }

  /** Once the day has begun, the dispatcher orders each vehicle's stops. */
  get hasPositions() {
    return !this.#view?.has_begun;
  }

  /** The numbers of the routes that may take a stop, and last that of a new one. */
  get openRoutes() {
    if (!this.#view) {
      return [];
    }
    const { routes, locked, next_route: next } = this.#view;
    const open = routes.filter((route) => !locked.includes(route.number) && route.state !== "broken");
    return [...open.map((route) => route.number), next].filter(Boolean);
  }

  /** @param {string} customer */
  allows(customer) {
    const visit = this.visits.get(customer);
    if (!this.#view || !visit || isPast(visit.stop)) {
      return Boolean(this.#view?.left_out.some(({ id }) => id === customer));
    }
    return !this.isLocked(customer);
  }

  /** @param {string} customer */
  isLocked(customer) {
    const route = this.visits.get(customer)?.route.number;
    return route !== undefined && Boolean(this.#view?.locked.includes(route));
  }

  /**
   * @param {string} customer
   * @param {number | null} route
   * @param {number | null} position
   */
  put(customer, route, position) {
    this.#queue(customer, () => this.move(customer, route, position));
  }

  /**
   * By so many places within its route. The other stop of its pair comes along, so it does not count as a place.
   * @param {string} customer
   * @param {number} places
   */
  shift(customer, places) {
    this.#queue(customer, () => {
      const visit = this.visits.get(customer);
      const partner = this.#view?.places.find(({ id }) => id === customer)?.partner;
      const next = (visit?.position ?? 0) + places;
      const position = this.visits.get(partner ?? "")?.position === next ? next + Math.sign(places) : next;
      const isInside = visit && position >= 1 && position <= stopsOf(visit.route).length;
      return isInside && this.hasPositions && this.move(customer, visit.route.number, position);
    });
  }

  /**
   * By so many vehicles, to the best place there.
   * @param {string} customer
   * @param {number} vehicles
   */
  pass(customer, vehicles) {
    this.#queue(customer, () => {
      const open = this.openRoutes;
      const route = open[open.indexOf(this.visits.get(customer)?.route.number ?? 0) + vehicles];
      return route && this.move(customer, route, null);
    });
  }

  /**
   * @param {string} customer
   * @param {() => unknown} work It looks at the view only when its turn has come.
   */
  #queue(customer, work) {
    this.made = this.made.then(() => this.allows(customer) && work()).catch((error) => tell(messageOf(error), true));
  }
}
