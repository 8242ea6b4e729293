// Asks for a password.

import { copyOf, control, fill, find, part } from "./dom.js";
import { say } from "./language.js";
import { plainly } from "./messages.js";

/** Requests that are refused at the same time share one question. @type {Promise<string | undefined> | undefined} */
let asking;

/** Gives nothing if the person declines. @param {string} why @param {boolean} wasWrong @returns {Promise<string | undefined>} */
export function askPassword(why, wasWrong) {
  asking ??= new Promise((resolve) => {
    const dialog = /** @type {HTMLDialogElement} */ (copyOf("#password-question"));
    const form = find("form", HTMLFormElement, dialog);
    fill(dialog, { why: plainly(why) });
    part(".problem", dialog).textContent = wasWrong ? say("wrongPassword") : "";
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      dialog.close("given");
    });
    part("[type=button]", dialog).addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => {
      asking = undefined;
      dialog.remove();
      resolve(dialog.returnValue === "given" ? control(form, "password").value : undefined);
    });
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}
