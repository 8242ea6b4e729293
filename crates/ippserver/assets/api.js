// The JSON API, from the page's side.

import { say } from "./language.js";
import { askPassword } from "./sign-in.js";

/**
 * @typedef {object} Printer
 * @property {string} name
 * @property {string} uri
 * @property {string | null} description
 * @property {string | null} location
 * @property {string} model
 * @property {string} make_and_model
 * @property {string | null} device
 * @property {string} line
 * @property {Record<string, string>} options
 * @property {string} state
 * @property {string} message
 * @property {string | null} reason
 * @property {boolean} raw
 * @property {boolean} has_drawer
 * @property {string} [taken_over_by]
 * @property {boolean | null} handshake_ready
 * @property {boolean | null} answers
 * @property {{paper_out: boolean, paper_low: boolean, cover_open: boolean, error: boolean} | null} sensors
 * @property {number | null} printing
 * @property {number} queued_jobs
 * @property {number} paper_percent
 * @property {number} roll_metres
 * @property {[number, number]} dot_mm
 * @property {number | null} virtual_rows
 */

/**
 * @typedef {object} Job
 * @property {number} id
 * @property {string} printer
 * @property {string | null} name
 * @property {string | null} user
 * @property {string} state
 * @property {string} message
 * @property {string} created
 * @property {string} kind
 * @property {string | null} started
 * @property {string | null} finished
 * @property {number | null} length_mm
 * @property {number} percent
 * @property {number} seconds_left
 * @property {boolean} has_paper
 * @property {boolean} can_reprint
 * @property {number} documents
 * @property {string} [key]
 * @property {boolean} [is_repeat] The page sets this if an earlier request had made the job.
 */

/**
 * @typedef {object} Server
 * @property {string} version
 * @property {boolean} admin
 * @property {boolean} loopback_only
 * @property {boolean} has_admin_password
 * @property {boolean} encrypted
 * @property {boolean} fixed_listen
 * @property {boolean} fixed_printers
 * @property {boolean} stand_in
 * @property {string[]} addresses
 * @property {"admin" | "print" | null} signed_in
 * @property {boolean} announce_mopria
 * @property {string[]} allow_origins
 */

/**
 * @typedef {object} Model
 * @property {string} id
 * @property {string} name
 * @property {number} roll_metres
 * @property {number} feed_mm
 * @property {number[]} bauds
 * @property {number} default_baud
 * @property {string} advised_flow
 * @property {string | null} larger_dots
 * @property {string | null} smaller_dots
 * @property {string} wrong_dots
 * @property {number | null} addresses
 * @property {string[]} features
 * @property {string} wiring_html
 * @property {string} settings_html
 */

/** @typedef {{device: string, path: string, usb_id: string | null, manufacturer: string | null, product: string | null}} Port */
/** @typedef {{name: string, model: string, device: string, options?: Record<string, string>, [key: string]: any}} Keys */
/** @typedef {{pages: {number: number, png: string}[], changed_pages: number}} Originals */
/** @typedef {{pages: number, bytes: number, length_mm: number, seconds: number, warnings: string[], png: string, originals?: Originals}} Preview */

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

/** As many as the queue and the history hold by default. */
const KEPT_KEYS = 3000;
/** By then a browser has read a file that it is to save. */
const SAVING_MS = 60_000;
/** A proxy answers with these when it has had no answer itself. */
const GATEWAY_STATUSES = [502, 504];

/** The keys of this browser's latest jobs. @type {Map<number, string>} */
const keys = new Map();

/** Takes in the keys that were stored before, or by another tab. @returns {void} */
function recallKeys() {
  for (const [id, key] of JSON.parse(recall("keys") ?? "[]")) keys.set(id, key);
}
recallKeys();
addEventListener("storage", recallKeys);

/** The `Idempotency-Key` of each route whose last request is not known to have made a job. @type {Map<string, string>} */
const unanswered = new Map();

/** The password is kept only until the page is closed or loaded again. */
let authorization = "";

/** @param {string} password @returns {void} */
export function usePassword(password) {
  const bytes = new TextEncoder().encode(`${user}:${password}`);
  authorization = `Basic ${btoa(String.fromCharCode(...bytes))}`;
}

/** @returns {void} */
export function forgetPassword() {
  authorization = "";
}

/** The browser's own words, such as "Failed to fetch", help nobody. @returns {never} */
function noAnswer() {
  throw new TypeError(say("noAnswer"));
}

/**
 * Makes a request, and asks for a password for as long as the server wants another. If no answer comes, it fails
 * with a TypeError.
 * @param {string} method @param {string} path @param {Record<string, string>} query @param {Blob} [body]
 * @param {AbortSignal} [signal] @param {Record<string, string>} [more] Further headers. @returns {Promise<Response>}
 */
async function request(method, path, query, body, signal, more) {
  const before = authorization;
  for (let tries = 0; ; tries += 1) {
    const headers = { ...more, "Dotline-Own-Prompt": "true", ...(authorization && { Authorization: authorization }) };
    const address = `/api/v1/${path}?${new URLSearchParams({ ...query, user })}`;
    const response = await fetch(address, { method, headers, body, signal }).catch(noAnswer);
    if (GATEWAY_STATUSES.includes(response.status)) noAnswer();
    if (response.ok) return response;
    const { error } = await response.json().catch(() => ({ error: `the server answers ${response.status}` }));
    if (response.status !== 401) throw new Error(error, { cause: response.status });
    // Checking a wrong password is slow, so one is not sent along with the requests that go on meanwhile.
    if (tries > 0) authorization = before;
    const password = await askPassword(error, tries > 0);
    if (password === undefined) throw new Error(error);
    usePassword(password);
  }
}

/** @param {string} path @param {Record<string, string>} [query] @param {AbortSignal} [signal] @returns {Promise<any>} */
export async function get(path, query = {}, signal = undefined) {
  return (await request("GET", path, query, undefined, signal)).json().catch(noAnswer);
}

/** @param {string} path @param {Record<string, string>} [query] @returns {Promise<Blob>} */
export async function getFile(path, query = {}) {
  return (await request("GET", path, query)).blob().catch(noAnswer);
}

/** Has the browser save an attachment. A plain link could not carry the password. @param {string} path @param {Record<string, string>} query @returns {Promise<void>} */
export async function download(path, query) {
  const response = await request("GET", path, query);
  const name = response.headers.get("Content-Disposition")?.split("UTF-8''")[1] ?? "";
  const href = URL.createObjectURL(await response.blob().catch(noAnswer));
  Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_MS);
}

/** @param {string} path @param {Record<string, string>} [query] @param {Blob} [body] @returns {Promise<any>} */
export async function post(path, query = {}, body = undefined) {
  return (await request("POST", path, query, body)).json().catch(noAnswer);
}

/** @returns {string} */
export function newKey() {
  return crypto.getRandomValues(new BigUint64Array(2)).join("-");
}

/**
 * Makes a job, unless one was made with the same `Idempotency-Key`, and keeps the job's own key.
 * @param {string} path @param {Record<string, string>} query @param {string} key @param {Blob} [body] @returns {Promise<Job>}
 */
export async function submitJob(path, query, key, body = undefined) {
  try {
    const response = await request("POST", path, query, body, undefined, { "Idempotency-Key": key });
    /** @type {Job} */
    const job = await response.json().catch(noAnswer);
    recallKeys();
    if (job.key) keys.set(job.id, job.key);
    remember("keys", JSON.stringify([...keys].slice(-KEPT_KEYS)));
    return { ...job, is_repeat: response.headers.has("Idempotent-Replayed") };
  } catch (error) {
    throw error instanceof TypeError ? new TypeError(say("maybeSent")) : error;
  }
}

/** Makes a test page or a reprint. After a lost answer, the next call for the same `path` repeats the request. @param {string} path @param {Record<string, string>} [query] @returns {Promise<Job>} */
export async function printOnce(path, query = {}) {
  const key = unanswered.get(path) ?? newKey();
  unanswered.set(path, key);
  const job = await submitJob(path, query, key);
  unanswered.delete(path);
  return job;
}

/**
 * The server stops drawing a preview that is aborted, so that the next one need not wait for it.
 * @param {string} printer @param {Record<string, string>} query @param {Blob} body @param {AbortSignal} signal @returns {Promise<Preview>}
 */
export async function getPreview(printer, query, body, signal) {
  return (await request("POST", `printers/${printer}/preview`, query, body, signal)).json().catch(noAnswer);
}

/** @param {string} method @param {string} path @param {object} [value] @returns {Promise<any>} */
export async function send(method, path, value = undefined) {
  const body = value && new Blob([JSON.stringify(value)], { type: "application/json" });
  return (await request(method, path, {}, body)).json();
}

/** A printer's keys, and the server's name for this state of them. @param {string} name @returns {Promise<{keys: Keys, tag: string}>} */
export async function getKeys(name) {
  const response = await request("GET", `printers/${name}/configuration`, {});
  return { keys: await response.json().catch(noAnswer), tag: response.headers.get("ETag") ?? "" };
}

/** Replaces a printer's keys, unless they are no longer those of `tag`. @param {string} name @param {Keys} value @param {string} tag @returns {Promise<void>} */
export async function putKeys(name, value, tag) {
  const body = new Blob([JSON.stringify(value)], { type: "application/json" });
  await request("PUT", `printers/${name}`, {}, body, undefined, { "If-Match": tag });
}

/** The query that proves that this browser sent the job. @param {Job} job @returns {Record<string, string>} */
export function proof(job) {
  const key = keys.get(job.id);
  return key ? { key } : {};
}
