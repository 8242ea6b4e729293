// Shows in the header who is signed in, and signs them out.

import { forgetPassword } from "./api.js";
import { onButton, part } from "./dom.js";
import { say } from "./language.js";
import { mayLeave, release } from "./unsaved.js";

/** @import { Server } from "./api.js" */

const element = part("#signed-in");

/** The server has no accounts, so a person is known by the password that they gave. @param {Server} server @returns {void} */
export function showSignedIn({ signed_in }) {
  const words = say(signed_in === "admin" ? "signedInAdmin" : "signedInToPrint");
  if (part("span", element).textContent !== words) part("span", element).textContent = words;
  element.hidden = !signed_in;
}

onButton(element, async () => {
  if (!(await mayLeave())) return;
  release();
  // The settings would only ask for the password again, so they make way for their printer's page.
  if (location.hash.includes("/")) location.replace(location.hash.split("/")[0]);
  forgetPassword();
});
