// What each report from the road carries, whether a driver or the planner makes it.

/** The status with which the server asks whether a vehicle really came by the depot. */
export const RELOAD_QUESTION = 422;

const MINUTE_MILLISECONDS = 60000;
const ID_WORDS = 4; // Of 32 random bits.

/** The time as this device's clock shows it, such as 2031-03-17T09:40:00. */
export function localTime() {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * MINUTE_MILLISECONDS).toISOString().split(".")[0];
}

/** `crypto.randomUUID` is lent only to secure pages. */
export function newId() {
  return Array.from(crypto.getRandomValues(new Uint32Array(ID_WORDS)), (word) => word.toString(36)).join("");
}
