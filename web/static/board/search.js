// Finding stops by name, id or address, and routes by vehicle or driver.

import { counted } from "../common/dom.js";

/** @import { BoardView } from "./view.js" */

/**
 * @typedef {object} Matches
 * @property {Set<string>} customers
 * @property {Set<number>} routes
 * @property {string} [best] A customer whose name or id is the whole query.
 */

/**
 * What has all words of the query. Null if it has none.
 * @param {string} query
 * @param {BoardView} view
 * @returns {Matches | null}
 */
export function matchesOf(query, view) {
  const words = plain(query).split(/[\s,]+/).filter(Boolean);
  if (!words.length) {
    return null;
  }
  /** @param {(string | undefined)[]} texts */
  const match = (...texts) => {
    const text = plain(texts.join(" "));
    return words.every((word) => text.includes(word));
  };
  const customers = view.places.filter((place) => !place.is_depot && match(place.name, place.id, place.address));
  const routes = view.routes.filter((route) => match(route.vehicle, route.driver) || words.join(" ") === `route ${route.number}`);
  const best = customers.find((place) => [place.name, place.id].some((text) => plain(text) === plain(query.trim())));
  return {
    customers: new Set(customers.map((place) => place.id)),
    routes: new Set(routes.map((route) => route.number)),
    best: best?.id,
  };
}

/** @param {Matches} matches */
export function foundInWords({ customers, routes }) {
  const parts = [customers.size && counted(customers.size, "stop"), routes.size && counted(routes.size, "route")];
  return parts.filter(Boolean).join(", ") || "Nothing found";
}

/**
 * Without case and accents, so that "muller" finds Müller.
 * @param {string} text
 */
function plain(text) {
  return text.toLowerCase().normalize("NFD").replace(/\p{Mn}/gu, "").replaceAll("ß", "ss");
}
