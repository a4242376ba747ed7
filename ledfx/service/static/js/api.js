// Requests to the service, as docs/reference/api.md gives them.

/** Its message is for the user. `status` is 0 if there was no answer. */
export class Refusal extends Error {
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

export const named = (route, name) => `${route}/${encodeURIComponent(name)}`;

/** A whole number that a double cannot hold, such as a show's seed, keeps its digits where the browser allows. */
export function parse(text) {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  const isLong = (value, source) => !Number.isSafeInteger(value) && /^-?\d+$/.test(source);
  return JSON.parse(text, (_, value, found) => (isLong(value, found?.source) ? JSON.rawJSON(found.source) : value));
}

export async function ask(method, route, body) {
  let response, answer;
  try {
    response = await fetch(`api/${route}`, { method, body: body instanceof Blob ? body : JSON.stringify(body) });
    answer = parse(await response.text());
  } catch {
    throw new Refusal("The service does not answer. Check that ledfx serve is running.");
  }
  if (!response.ok) throw new Refusal(answer.error, response.status);
  return answer;
}
