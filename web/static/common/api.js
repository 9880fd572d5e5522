// Requests to the server.

const PATIENCE_MILLISECONDS = 120_000;

/** Its `status` is 0 if the server could not be reached. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * Gives the answer's JSON, whose type the caller knows.
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body] A form, or else it goes as JSON.
 * @returns {Promise<any>}
 */
export async function ask(method, path, body, patience = PATIENCE_MILLISECONDS) {
  const isForm = body instanceof FormData;
  const isJson = body !== undefined && !isForm;
  const waiting = new AbortController();
  const timer = setTimeout(() => waiting.abort(), patience);
  let response;
  let answer;
  try {
    response = await fetch(path, {
      method,
      body: isForm ? body : JSON.stringify(body),
      headers: isJson ? { "Content-Type": "application/json" } : {},
      signal: waiting.signal,
    });
    answer = response.status === 204 ? null : await response.json();
  } catch {
    throw new Refusal(0, "the server cannot be reached");
  } finally {
    clearTimeout(timer);
  }
  if (!response.ok) {
    throw new Refusal(response.status, answer.error);
  }
  return answer;
}

/**
 * Whether a request may succeed if it is only sent again, as while the server restarts.
 * @param {unknown} error
 */
export function mayPass(error) {
  return error instanceof Refusal && (error.status === 0 || error.status >= 500);
}
