// Says what a printer's state means, and what to do about it.

import { say } from "./language.js";

/** @import { Printer } from "./api.js" */
/** @import { Word } from "./language.js" */

/** The tone chooses a colour and a sign. @typedef {{tone: "good" | "busy" | "paused" | "warn" | "bad", headline: string, advice: string, hint?: string}} State */

/** For each `reason` of the API: its tone, its headline, its advice, and what to try next. @type {Record<string, [State["tone"], Word, Word, Word?] | undefined>} */
const REASONS = {
  connecting: ["busy", "connecting", "connectingAdvice"],
  unreachable: ["bad", "unreachable", "unreachableAdvice", "unreachableHint"],
  "no-answer": ["bad", "silent", "silentAdvice"],
  "paper-out": ["warn", "paperOut", "paperOutAdvice"],
  "cover-open": ["warn", "coverOpen", "coverOpenAdvice"],
  error: ["bad", "fault", "faultAdvice"],
  "not-ready": ["warn", "notReady", "paperOutAdvice", "notReadyHint"],
  xoff: ["warn", "notReady", "paperOutAdvice", "notReadyHint"],
  "no-signals": ["bad", "silent", "silentAdvice"],
  "stopped-answering": ["bad", "silent", "silentAdvice"],
  "stopped-confirming": ["bad", "stuck", "stuckAdvice"],
};

/** The reasons that a person's word can overrule. */
const FORCIBLE = ["xoff", "no-signals", "stopped-answering", "stopped-confirming"];

/** @param {Printer} printer @returns {string} */
export function titleOf(printer) {
  return printer.description || printer.name;
}

/** @param {Printer} printer @returns {boolean} */
export function canForce(printer) {
  return FORCIBLE.includes(printer.reason ?? "");
}

/** Whether a job that is sent now has to wait for more than its turn. @param {Printer} printer @returns {boolean} */
export function isStopped(printer) {
  return printer.state !== "idle" && printer.state !== "printing";
}

/** @param {Printer} printer @param {boolean} [isAdmin] @returns {State} */
export function stateOf(printer, isAdmin = false) {
  const trouble = REASONS[printer.reason ?? ""];
  if (printer.state === "paused") {
    const advice = say(isAdmin ? "pausedAdvice" : "pausedForGuests");
    return { tone: "paused", headline: trouble ? `${say("paused")} · ${say(trouble[1])}` : say("paused"), advice };
  }
  if (trouble && printer.taken_over_by) {
    return { tone: trouble[0], headline: say(trouble[1]), advice: say("takenOver", { printer: printer.taken_over_by }) };
  }
  if (trouble) return { tone: trouble[0], headline: say(trouble[1]), advice: say(trouble[2]), hint: trouble[3] && say(trouble[3]) };
  if (isStopped(printer)) return { tone: "warn", headline: say("notReady"), advice: printer.message };
  const advice = printer.sensors?.paper_low ? say("paperLowAdvice") : "";
  if (printer.state === "printing") return { tone: "busy", headline: say("printing"), advice };
  return { tone: "good", headline: say("ready"), advice };
}
