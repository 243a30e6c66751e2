// Requests to the server. Addresses are relative to the page's own, which holds the secret.

import { fixed } from "./dom.js";

/**
 * @typedef {object} Problem
 * @property {string} message
 * @property {string} remedy
 * @property {string | null} [file]
 * @property {number | null} [row] From 1.
 * @property {number | null} [column] From 0.
 * @property {number | null} [line]
 *
 * @typedef {{isWarning: boolean, text: string}} Note
 * @typedef {Record<string, string>} Query
 * @typedef {(main: HTMLElement, query: Query, signal: AbortSignal) => Promise<void>} Screen The signal is raised when it is left.
 */

export class Refused extends Error {
  /** @param {Problem} problem @param {number} status 0 if the server did not answer. */
  constructor(problem, status) {
    super(problem.message);
    this.problem = problem;
    this.status = status;
  }
}

/** @param {string} path @param {Query} query */
export const address = (path, query = {}) => (Object.keys(query).length ? `${path}?${new URLSearchParams(query)}` : path);

/** The address of one of the page's screens. @param {string} screen @param {Query} [query] */
export const link = (screen, query) => address(`#/${screen}`, query);

/** @param {string} route @param {Query} [query] */
export const get = (route, query) => send(address(`api/${route}`, query), {});

/** @param {string} route @param {object | null} body A file is sent as it is, and anything else as JSON. @param {Query} [query] */
export const post = (route, body, query) => send(address(`api/${route}`, query), { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });

/** @param {string} path @param {RequestInit} options @returns {Promise<any>} */
async function send(path, options) {
  const response = await fetch(path, options).catch(() => null);
  fixed("#connection").hidden = response !== null;
  if (!response) throw new Refused({ message: "the server does not answer", remedy: "start `shoptune serve` again" }, 0);
  const answer = await response.json();
  if (!response.ok) throw new Refused(answer.problem, response.status);
  return answer;
}

/** @param {unknown} error @returns {Problem} */
export function problemOf(error) {
  if (error instanceof Refused) return error.problem;
  // This is no fault of the user's, and the console should show where it happened.
  reportError(error);
  return { message: `the page has failed: ${error}`, remedy: "reload it, and report this as a bug" };
}

/**
 * Calls `look` again and again until the screen is left, while the tab is in view. A look that is refused is passed over.
 * @param {AbortSignal} signal @param {() => number} pause In milliseconds. @param {() => Promise<void>} look
 */
export async function poll(signal, pause, look) {
  /** So that a pause which has become shorter ends sooner. */
  const TICK = 100;
  while (!signal.aborted) {
    for (let waited = 0; waited < pause(); waited += TICK) await new Promise((resume) => setTimeout(resume, TICK));
    if (!signal.aborted && !document.hidden) await look().catch(problemOf);
  }
}
