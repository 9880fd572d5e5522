// What each report from the road carries, whether a driver or the planner makes it.

const ID_WORDS = 4; // Of 32 random bits.

/** The time as this device's clock shows it, such as 2031-03-17T09:40:00. */
export function localTime() {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60000).toISOString().slice(0, 19);
}

/** `crypto.randomUUID` is lent only to secure pages. */
export function newId() {
  return Array.from(crypto.getRandomValues(new Uint32Array(ID_WORDS)), (word) => word.toString(36)).join("");
}
