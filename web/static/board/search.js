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
 * What has the query as it stands, or failing that all its words. Null if it has none.
 * @param {string} query
 * @param {BoardView} view
 * @returns {Matches | null}
 */
export function matchesOf(query, view) {
  const phrase = plain(query);
  if (!phrase) {
    return null;
  }
  const exact = matching([phrase], view);
  const { customers, routes } = exact.customers.length || exact.routes.length ? exact : matching(phrase.split(" "), view);
  return {
    customers: new Set(customers.map((place) => place.id)),
    routes: new Set(routes.map((route) => route.number)),
    best: customers.find((place) => plain(place.name) === phrase || plain(place.id) === phrase)?.id,
  };
}

/**
 * @param {string[]} parts
 * @param {BoardView} view
 */
function matching(parts, view) {
  /** @param {(string | undefined)[]} texts */
  const haveAll = (...texts) => {
    const text = plain(texts.join(" "));
    return parts.every((part) => text.includes(part));
  };
  return {
    customers: view.places.filter((place) => !place.is_depot && haveAll(place.name, place.id, place.address)),
    routes: view.routes.filter((route) => haveAll(route.vehicle, route.driver) || parts[0] === `route ${route.number}`),
  };
}

/** @param {Matches} matches */
export function foundInWords({ customers, routes }) {
  const parts = [customers.size && counted(customers.size, "stop"), routes.size && counted(routes.size, "route")];
  return parts.filter(Boolean).join(", ") || "Nothing found";
}

/**
 * Without case, accents and commas, so that "muller" finds Müller.
 * @param {string} text
 */
function plain(text) {
  const letters = text.toLowerCase().normalize("NFD").replace(/\p{Mn}/gu, "").replaceAll("ß", "ss");
  return letters.replace(/[\s,]+/g, " ").trim();
}
