// Shows a preview or a job's paper at full size, beside its original pages.

import { find, onButton, part } from "./dom.js";
import { showOriginals, showPaper, showWarnings } from "./paper.js";

/** @import { Originals, Printer } from "./api.js" */

const dialog = find("#job-paper", HTMLDialogElement);
const zoom = part("[data-action=zoom]", dialog);
/** This numbers the openings, so that late originals do not join another document. */
let openings = 0;

/**
 * The roll is shown at once, and the originals when they come.
 * @param {{title: string, printer: Printer, png: Blob | string, warnings: string[]}} paper
 * @param {() => Promise<Originals | undefined>} fetchOriginals @returns {Promise<void>}
 */
export async function openViewer({ title, printer, png, warnings }, fetchOriginals) {
  const opening = ++openings;
  await showPaper(find(".roll img", HTMLImageElement, dialog), printer, png);
  part("h2", dialog).textContent = title;
  zoom.ariaPressed = "false";
  showWarnings(dialog, warnings);
  showOriginals(dialog);
  dialog.showModal();
  part(".roll", dialog).scrollTo(0, 0);
  // The roll is worth seeing without the originals, which a locked PDF no longer has.
  fetchOriginals().then((originals) => opening === openings && showOriginals(dialog, originals), () => {});
}

onButton(dialog, (button) => {
  if (button === zoom) zoom.ariaPressed = String(zoom.ariaPressed !== "true");
  else dialog.close();
});
