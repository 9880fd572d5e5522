// Requests to the server.

const PATIENCE_MILLISECONDS = 120_000;

/** Its `status` is 0 if the server could not be reached. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** The `body` is a form, or else goes as JSON. */
export async function ask(method, path, body, patience = PATIENCE_MILLISECONDS) {
  const isJson = body !== undefined && !(body instanceof FormData);
  let response;
  let answer;
  try {
    response = await fetch(path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: isJson ? { "Content-Type": "application/json" } : {},
      signal: AbortSignal.timeout(patience),
    });
    answer = response.status === 204 ? null : await response.json();
  } catch {
    throw new Refusal(0, "the server cannot be reached");
  }
  if (!response.ok) {
    throw new Refusal(response.status, answer.error);
  }
  return answer;
}
