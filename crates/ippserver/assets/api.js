// The JSON API, from the page's side.

/**
 * @typedef {object} Printer
 * @property {string} name
 * @property {string} uri
 * @property {string | null} description
 * @property {string | null} location
 * @property {string} make_and_model
 * @property {string | null} device
 * @property {string} line
 * @property {Record<string, string>} options
 * @property {string} state
 * @property {string} message
 * @property {boolean | null} handshake_ready
 * @property {boolean | null} answers
 * @property {{paper_out: boolean, paper_low: boolean, cover_open: boolean, error: boolean} | null} sensors
 * @property {number} paper_percent
 * @property {number} roll_metres
 * @property {[number, number]} dot_mm
 * @property {number | null} virtual_rows
 */

/**
 * @typedef {object} Job
 * @property {number} id
 * @property {string | null} name
 * @property {string | null} user
 * @property {string} state
 * @property {string} message
 * @property {string} created
 * @property {string | null} finished
 * @property {number | null} length_mm
 * @property {number} percent
 * @property {number} seconds_left
 * @property {string} [key]
 */

/** @typedef {{version: string, admin: boolean, loopback_only: boolean}} Server */
/** @typedef {{pages: number, bytes: number, length_mm: number, seconds: number, warnings: string[], png: string}} Preview */

/** @param {string} name @returns {string | null} */
function recall(name) {
  try {
    return localStorage.getItem(name);
  } catch {
    return null;
  }
}

/** @param {string} name @param {string} value @returns {void} */
function remember(name, value) {
  try {
    localStorage.setItem(name, value);
  } catch {
    // Without storage, this browser's jobs are its own until the page is closed.
  }
}

/** The name under which this browser's jobs are sent. Others are not shown it, so they cannot cancel them. */
const user = recall("user") ?? `web-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}`;
remember("user", user);

/** The keys of this browser's latest jobs. @type {Map<number, string>} */
const keys = new Map(JSON.parse(recall("keys") ?? "[]"));

/** @param {string} path @param {Record<string, string>} [query] @returns {string} */
export function url(path, query = {}) {
  return `/api/v1/${path}?${new URLSearchParams({ ...query, user })}`;
}

/** @param {string} path @param {Record<string, string>} [query] @param {RequestInit} [request] @returns {Promise<any>} */
export async function get(path, query = {}, request = {}) {
  const response = await fetch(url(path, query), request);
  const answer = await response.json().catch(() => ({ error: `the server answers ${response.status}` }));
  if (!response.ok) throw new Error(answer.error);
  if (answer.key) {
    keys.set(answer.id, answer.key);
    remember("keys", JSON.stringify([...keys].slice(-100)));
  }
  return answer;
}

/** @param {string} path @param {Record<string, string>} [query] @param {File} [body] @returns {Promise<any>} */
export function post(path, query = {}, body = undefined) {
  return get(path, query, { method: "POST", body });
}

/** The query that proves that this browser sent the job. @param {Job} job @returns {Record<string, string>} */
export function proof(job) {
  const key = keys.get(job.id);
  return key ? { key } : {};
}
