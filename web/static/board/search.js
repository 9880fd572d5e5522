// Finding stops by name, id or address, and routes by vehicle or driver.

/** @import { BoardView } from "./view.js" */

/** @typedef {{customers: Set<string>, routes: Set<number>}} Matches */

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
  return { customers: new Set(customers.map((place) => place.id)), routes: new Set(routes.map((route) => route.number)) };
}

/**
 * Without case and accents, so that "muller" finds Müller.
 * @param {string} text
 */
function plain(text) {
  return text.toLowerCase().normalize("NFD").replace(/\p{Mn}/gu, "").replaceAll("ß", "ss");
}
