// Requests to the service's API. See docs/reference/api.md.

import { parse } from "./json.js";

/** A request that failed, with the fields of the API's failure. `status` is 0 if there was no answer. */
export class ApiError extends Error {
  constructor({ error, code, path = [], reason = error }, status = 0) {
    super(error);
    Object.assign(this, { code, path, reason, status });
  }
}

export const NO_ANSWER = {
  code: "no_answer",
  error: "The service does not answer. Check that ledfx serve is running.",
};

export const routeFor = (route, name) => `${route}/${encodeURIComponent(name)}`;

let connection = new AbortController();

/** Called when the connection is lost, or requests would hang for minutes. Uploads go on: they may be the cause. */
export function abortRequests() {
  connection.abort();
  connection = new AbortController();
}

/** `read` takes the body of a successful response. */
async function exchange(method, route, body, read) {
  const sent = body instanceof Blob ? { body } : { body: JSON.stringify(body), signal: connection.signal };
  let response, answer;
  try {
    response = await fetch(`api/${route}`, { method, ...sent });
    answer = await (response.ok ? read : readJson)(response);
  } catch {
    throw new ApiError(NO_ANSWER);
  }
  if (!response.ok) throw new ApiError(answer, response.status);
  if (method !== "GET") dispatchEvent(new Event("api-changed"));
  return answer;
}

const readJson = async (response) => parse(await response.text());
const readFile = async (response) => ({ blob: await response.blob(), headers: response.headers });

export const request = (method, route, body) => exchange(method, route, body, readJson);

/** As `request`, for a route that answers with a file. */
export const fetchFile = (method, route, body) => exchange(method, route, body, readFile);
