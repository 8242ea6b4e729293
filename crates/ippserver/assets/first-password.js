// What the one-time link leads to, and what stands in the way of setting printers up until it has been used.

import { send, usePassword } from "./api.js";
import { copyOf, control, find, onSubmit, part } from "./dom.js";

/** @import { Server } from "./api.js" */

/** Says why this browser cannot give the admin password, if it cannot. @param {Server} server @param {boolean} hasLink @returns {HTMLElement | undefined} */
export function obstacle(server, hasLink) {
  if (!server.has_admin_password && !hasLink) return copyOf("#no-password");
  if (server.encrypted) return undefined;
  const notice = copyOf("#not-encrypted");
  part("a", notice).setAttribute("href", location.href.replace(/^http:/, "https:"));
  return notice;
}

/** The server checks the token before the password, and never accepts an empty one. @param {string} token @returns {Promise<boolean>} */
async function isStale(token) {
  const refusal = await send("POST", "admin-password", { token, password: "" }).catch((error) => error);
  return refusal.cause === 403;
}

/** @param {Server} server @param {string} token @returns {Promise<HTMLElement>} */
export async function firstPassword(server, token) {
  if (server.has_admin_password) return copyOf("#used-link");
  const notice = obstacle(server, true);
  if (notice) return notice;
  if (await isStale(token)) {
    const advice = copyOf("#no-password");
    part("h2", advice).textContent = "This link no longer works";
    part(".stale", advice).hidden = false;
    return advice;
  }
  const view = copyOf("#first-password");
  const form = find("form", HTMLFormElement, view);
  onSubmit(form, async () => {
    const password = control(form, "password").value;
    if (password !== control(form, "again").value) throw new Error("the two passwords differ");
    await send("POST", "admin-password", { token, password });
    usePassword(password);
    location.replace(server.stand_in ? "#/add" : "#");
    return "";
  });
  return view;
}
