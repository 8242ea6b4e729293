// Asks a question that must be answered before something is done.

import { copyOf, fill, part } from "./dom.js";

/**
 * Gives true for `yes`, and false for `no` or Escape. The focus starts on `no`, so that a second Enter does no harm.
 * The second click of a double click does not reach the dialog, as `double-click.js` explains.
 * @param {{title: string, text: string, yes: string, no: string, lang?: string}} words `lang` is their language, if it is not the page's. @returns {Promise<boolean>}
 */
export async function ask({ title, text, yes, no, lang }) {
  if (document.querySelector("dialog.question")) return false;
  const dialog = /** @type {HTMLDialogElement} */ (copyOf("#question"));
  if (lang) dialog.lang = lang;
  fill(dialog, { title, text, yes, no });
  part("[data-field=yes]", dialog).addEventListener("click", () => dialog.close("yes"));
  part("[data-field=no]", dialog).addEventListener("click", () => dialog.close());
  document.body.append(dialog);
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve));
  dialog.remove();
  return dialog.returnValue === "yes";
}
