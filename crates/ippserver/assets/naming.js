// The part of a printer's settings that renames it, and makes it the default.

import { get, post, send } from "./api.js";
import { ask } from "./ask.js";
import { control, fill, find, offer, onButton, part } from "./dom.js";
import { onSave } from "./refusals.js";
import { mayLeave, release } from "./unsaved.js";

/** @import { Printer } from "./api.js" */

/** @param {Printer} printer @param {string} name @returns {Promise<boolean>} */
function warnOfNewAddress(printer, name) {
  const address = printer.uri.replace(/^ipp/, "http").replace(/[^/]*$/, name);
  const text =
    `Its address changes to ${address}, and the old one stops working. Computers, phones and programs that use it ` +
    "must add the printer again. Its jobs, history and settings go with it.";
  return ask({ title: `Rename ${printer.name} to ${name}?`, text, yes: "Rename", no: "Go back", lang: "en" });
}

/** @param {HTMLElement} section @param {Printer} printer @param {() => boolean} hasOtherChanges @param {(name: string) => void} onRenamed @returns {void} */
export function offerRenaming(section, printer, hasOtherChanges, onRenamed) {
  const form = find("form", HTMLFormElement, section);
  const field = control(form, "new-name");
  field.value = printer.name;
  onSave(form, async () => {
    const name = field.value;
    if (name.toLowerCase() === printer.name.toLowerCase()) {
      throw new Error("`name` is the same as before, since capitals make no difference in an address. Type another");
    }
    if (!(await warnOfNewAddress(printer, name))) return "";
    // The settings open anew under the new name, so the other forms' changes would be lost.
    if (hasOtherChanges() && !(await mayLeave())) return "";
    await send("POST", `printers/${printer.name}/rename`, { name });
    release();
    onRenamed(name);
    return "";
  });
}

/** Gives a function that shows which printer is the default. @param {HTMLElement} section @param {string} name @returns {(printers: Printer[]) => void} */
export function offerAsDefault(section, name) {
  const show = (/** @type {Printer[]} */ [first]) => {
    const isDefault = first.name === name;
    const which = isDefault ? "This is the default printer" : `The default printer is ${first.name}`;
    fill(section, { default: `${which}. It is listed first, and gets the jobs that name no printer.` });
    offer(section, { default: !isDefault });
  };
  onButton(part("[data-action=default]", section), async () => {
    await post(`printers/${name}/make-default`);
    show(await get("printers"));
    part("[data-field=default]", section).focus();
  });
  return show;
}
