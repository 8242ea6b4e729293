// Opens the server to other machines, or closes it.

import { send } from "./api.js";
import { ask } from "./ask.js";
import { fill, onButton, part } from "./dom.js";
import { say } from "./language.js";

/** @import { Server } from "./api.js" */

const section = part("#network");
let isLoopbackOnly = true;
let hasPassword = false;

/** @param {Server} server @returns {void} */
export function showNetwork(server) {
  [isLoopbackOnly, hasPassword] = [server.loopback_only, server.has_admin_password];
  section.hidden = !server.admin;
  part("button", section).hidden = server.fixed_listen;
  const closed = server.fixed_listen ? say("networkLocal") : `${say("networkLocal")} ${say("networkOffer")}`;
  const places = server.addresses.map((address) => `http://${address}/`).join(" · ");
  fill(section, {
    reach: isLoopbackOnly ? closed : `${say("networkOpen")} ${places && say("networkPlaces", { places })}`,
    switch: say(isLoopbackOnly ? "openNetwork" : "closeNetwork"),
  });
}

onButton(section, async () => {
  // That view tells how to choose the password, without which the server would refuse.
  if (!hasPassword) return location.assign("#/sign-in");
  const closes = !isLoopbackOnly;
  const question = { title: say("closeQuestion"), text: say("closeText"), yes: say("closeYes"), no: say("back") };
  if (!closes || (await ask(question))) await send("PUT", "server", { loopback_only: closes });
});
