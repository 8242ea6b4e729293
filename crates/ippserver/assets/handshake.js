// Shows what a printer's handshake says, as it happens.

import { fill, onButton, part } from "./dom.js";
import { canForce } from "./printer-state.js";
import { inFieldNames } from "./refusals.js";
import { resumeAnyway } from "./view.js";

/** @import { Printer } from "./api.js" */

const TRY_IT = "To try it, take the paper out: this must change to “wait”, and back when the paper is in.";

/** The word on the light, and what it means. @param {Printer} printer @param {boolean} hasSaidBoth @returns {[string, string]} */
function reading(printer, hasSaidBoth) {
  const { reason, line, handshake_ready: isReady } = printer;
  const message = inFieldNames(printer.message);
  // The state of a paused printer says nothing of its connection, but the reason does.
  if (reason === "connecting") return ["connecting", "dotline is looking for the printer."];
  if (reason === "unreachable" || reason === "no-answer") return ["offline", message];
  if (isReady === false || reason) {
    const guess = "The printer says wait. Check its paper, close its menu, and check the handshake's wire.";
    return ["wait", reason ? message : guess];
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
  /** @type {Printer | undefined} */
  let shown;
  onButton(section, () => shown && resumeAnyway(shown));
  return (printer) => {
    shown = printer;
    // What was heard under other settings proves nothing about these.
    if (connection !== `${printer.device} ${printer.model}`) hasSaidWait = false;
    connection = `${printer.device} ${printer.model}`;
    const [state, meaning] = reading(printer, hasSaidWait);
    hasSaidWait ||= printer.handshake_ready === false;
    fill(section, { state, meaning });
    part("button", section).hidden = !canForce(printer);
  };
}
