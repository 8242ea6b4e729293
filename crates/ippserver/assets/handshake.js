// Shows what a printer's handshake says, as it happens.

import { fill, part } from "./dom.js";

/** @import { Printer } from "./api.js" */

const TRY_IT = "To try it, take the paper out: this must change to “wait”, and back when the paper is in.";

/** The word on the light, and what it means. @param {Printer} printer @param {boolean} hasSaidBoth @returns {[string, string]} */
function reading(printer, hasSaidBoth) {
  const { state, message, line, handshake_ready: isReady } = printer;
  if (state === "offline") return ["offline", message];
  if (isReady === false || state === "stalled") {
    const guess = "The printer says wait. Check its paper, close its menu, and check the handshake's wire.";
    return ["wait", state === "stalled" ? message : guess];
  }
  if (printer.virtual_rows !== null) return ["ready", "A virtual printer has no cable, so there is nothing to try."];
  if (!line) return ["ready", `A printer on Ethernet or USB needs no handshake. ${message}`];
  if (line.endsWith("flow=none")) {
    return ["none", "No handshake is chosen. dotline keeps to the printer's speed, but cannot notice when the paper runs out."];
  }
  if (isReady === null) {
    return ["none", "This port has no wire for that handshake, so dotline cannot notice when the paper runs out. Try XON/XOFF."];
  }
  if (hasSaidBoth) return ["ready", "The printer has said both “wait” and “ready”, so the handshake works."];
  if (line.endsWith("flow=soft")) {
    return ["ready", "The printer has not said “wait”. With XON/XOFF, silence looks the same, so try it: take the paper out and print the test page."];
  }
  return ["ready", `The printer says that it is ready. ${TRY_IT}`];
}

/** Gives a function that shows each new state of the printer. @param {HTMLElement} section @returns {(printer: Printer) => void} */
export function handshakeLight(section) {
  let [connection, hasSaidWait] = ["", false];
  return (printer) => {
    // What was heard under other settings proves nothing about these.
    if (connection !== `${printer.device} ${printer.model}`) hasSaidWait = false;
    connection = `${printer.device} ${printer.model}`;
    const [state, meaning] = reading(printer, hasSaidWait);
    hasSaidWait ||= printer.handshake_ready === false;
    fill(section, { state, meaning });
    part("button", section).hidden = !printer.message.includes("resume --force");
  };
}
