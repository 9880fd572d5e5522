// What stands above and below the routes: a chip for each vehicle, the chosen stop's buttons, and places to drop one.

import { make } from "../common/dom.js";
import { menu } from "../common/menu.js";
import { showKeys } from "./keys.js";
import { symbolOf } from "./symbols.js";
import { levelOf } from "./timeline.js";
import { nameOf, titleOf } from "./view.js";

/** @import { Moves } from "./moves.js" */
/** @import { BoardView, Place } from "./view.js" */

/**
 * Tab stops at the first, and the arrows lead to the others.
 * @param {BoardView} view
 * @param {Moves} moves
 */
export function chipsOf(view, moves) {
  const open = new Set(moves.openRoutes);
  return view.routes.map((route, index) => {
    const { number } = route;
    const attributes = { "data-route": number, "aria-label": `Show route ${number}`, title: titleOf(route), tabindex: index ? -1 : 0 };
    return make(`button.chip.${open.has(number) ? "" : "locked"}.${levelOf(route, view)}`, attributes, symbolOf(number), number);
  });
}

/**
 * They are seen only during a drag.
 * @param {BoardView} view
 * @param {Moves} moves
 */
export function dropZonesOf(view, moves) {
  return [
    moves.openRoutes.includes(view.next_route) && make("span", { "data-route": view.next_route }, "A new vehicle"),
    moves.hasPositions && make("span", { "data-route": "" }, "Leave out"),
  ];
}

/** @param {Moves} moves */
export function hintOf(moves) {
  const where = moves.hasPositions ? "another place or vehicle" : "another vehicle";
  const hint = moves.openRoutes.length > 0 && `Drag a stop to ${where}, or choose it.`;
  return [make("span.quiet.hint", {}, hint), make("button.plain.keys", { click: showKeys }, "Keys")];
}

/**
 * Who the chosen customer is, and the ways to move it.
 * @param {Place} place
 * @param {BoardView} view
 * @param {Moves} moves
 */
export function toolsOf(place, view, moves) {
  const { id } = place;
  const facts = [place.name && id, place.order && `order ${place.order}`, place.task, place.address].filter(Boolean).join(" · ");
  const who = make("div.chosen", { title: facts }, make("b", {}, nameOf(place)), make("small", {}, facts));
  if (!moves.allows(id)) {
    return [who, moves.isLocked(id) && make("span.quiet", {}, "Unlock its route to move it.")];
  }
  const own = moves.visits.get(id)?.route.number;
  const targets = moves.openRoutes.filter((number) => number !== own).map((number) => {
    const route = view.routes.find((one) => one.number === number);
    return make("button", { click: () => moves.put(id, number, null) }, route ? [symbolOf(number), titleOf(route)] : "A new vehicle");
  });
  const mayShift = own !== undefined && moves.hasPositions;
  return [
    who,
    mayShift && make("button", { click: () => moves.shift(id, -1) }, "Earlier"),
    mayShift && make("button", { click: () => moves.shift(id, 1) }, "Later"),
    menu("Move to", targets, mayShift && make("button", { click: () => moves.put(id, null, null) }, "Leave out")),
  ];
}
