// Requests to the service, as docs/reference/api.md gives them.

import { parse } from "./json.js";

/** Its message is for the user. `status` is 0 if there was no answer. */
export class Refusal extends Error {
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

export const NO_ANSWER = "The service does not answer. Check that ledfx serve is running.";

export const named = (route, name) => `${route}/${encodeURIComponent(name)}`;

let connection = new AbortController();

/** Without this, a request into a pulled cable would wait for minutes. Uploads go on, as they may be the cause. */
export function abandonRequests() {
  connection.abort();
  connection = new AbortController();
}

export async function ask(method, route, body) {
  const sent = body instanceof Blob ? { body } : { body: JSON.stringify(body), signal: connection.signal };
  let response, answer;
  try {
    response = await fetch(`api/${route}`, { method, ...sent });
    answer = parse(await response.text());
  } catch {
    throw new Refusal(NO_ANSWER);
  }
  if (!response.ok) throw new Refusal(answer.error, response.status);
  return answer;
}
