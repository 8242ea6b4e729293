// Knows which fields differ from what is stored, and asks before they are dropped.

import { ask } from "./ask.js";
import { valuesOf } from "./dom.js";

/** The view that has forms, the address that it belongs to, and whether it has changes. @type {{element: HTMLElement, address: string, hasChanges: () => boolean} | undefined} */
let guarded;

/** The fields that no longer hold what `saved` says, in the form's order. @param {HTMLFormElement} form @param {Record<string, string>} saved @returns {Record<string, string>} */
export function editsOf(form, saved) {
  const values = valuesOf(form);
  /** @type {Record<string, string>} */
  const edits = {};
  for (const field of form.querySelectorAll("[name]")) {
    const name = field.getAttribute("name") ?? "";
    if (values[name] !== saved[name]) edits[name] = values[name] ?? "";
  }
  return edits;
}

/** @param {HTMLElement} element @param {string} address @param {() => boolean} hasChanges @returns {void} */
export function guard(element, address, hasChanges) {
  guarded = { element, address, hasChanges };
}

/** Lets the view go without a further question. @returns {void} */
export function release() {
  guarded = undefined;
}

/** @returns {boolean} */
function hasUnsavedChanges() {
  return guarded !== undefined && guarded.element.isConnected && guarded.hasChanges();
}

/** @returns {Promise<boolean>} */
export async function mayLeave() {
  if (!hasUnsavedChanges()) return true;
  const text = "Some of your changes are not saved. They are lost if you leave.";
  return ask({ title: "Leave without saving?", text, yes: "Leave", no: "Stay", lang: "en" });
}

/**
 * The address that the page is to show. A link and the browser's Back button change the address before any script is
 * asked. So if that would drop changes, the address is put back, and changed again once the person agrees.
 * @returns {string}
 */
export function addressToShow() {
  if (guarded && location.hash !== guarded.address && hasUnsavedChanges()) {
    history.pushState(null, "", guarded.address);
    void mayLeave().then((agrees) => {
      if (!agrees) return;
      release();
      history.back();
    });
  }
  return location.hash;
}

// Before a reload, or before the tab is closed, the browser asks in its own words.
addEventListener("beforeunload", (event) => {
  if (hasUnsavedChanges()) event.preventDefault();
});
