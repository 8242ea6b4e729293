// Asks to which other printer a job is to go. One press chooses it.

import { copyOf, fill, mirror, part } from "./dom.js";
import { say } from "./language.js";
import { stateOf, titleOf } from "./printer-state.js";

/** @import { Printer } from "./api.js" */

/** Gives nothing for Escape or the button that goes back. @param {string} title @param {Printer[]} printers @returns {Promise<Printer | undefined>} */
export async function choosePrinter(title, printers) {
  if (document.querySelector("dialog.question")) return undefined;
  const dialog = /** @type {HTMLDialogElement} */ (copyOf("#choose-printer"));
  fill(dialog, { title, no: say("back") });
  mirror(part(".printer-choices", dialog), "#printer-choice", printers, ({ name }) => name, (button, printer) => {
    const hasTwin = printers.some((other) => other !== printer && titleOf(other) === titleOf(printer));
    fill(button, { name: hasTwin ? `${titleOf(printer)} (${printer.name})` : titleOf(printer), headline: stateOf(printer).headline });
    button.addEventListener("click", () => dialog.close(printer.name));
  });
  part("[data-field=no]", dialog).addEventListener("click", () => dialog.close());
  document.body.append(dialog);
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve));
  dialog.remove();
  return printers.find(({ name }) => name === dialog.returnValue);
}
