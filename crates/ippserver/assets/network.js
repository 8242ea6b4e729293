// Opens the server to other machines, or closes it.

import { send } from "./api.js";
import { fill, onButton, part } from "./dom.js";

/** @import { Server } from "./api.js" */

const section = part("#network");
let isLoopbackOnly = true;

/** @param {Server} server @returns {void} */
export function showNetwork(server) {
  isLoopbackOnly = server.loopback_only;
  const places = server.addresses.map((address) => `http://${address}/`).join(" or ");
  const open = `Computers and phones on the local network can print${places && `, and see this page at ${places}`}`;
  fill(section, {
    reach: isLoopbackOnly ? "Only this computer can print. Once you open the server, anyone on the local network can." : open,
    switch: isLoopbackOnly ? "Open to the network" : "Close to the network",
  });
}

onButton(section, async () => {
  const warning = "Close the server to the network? Only its own computer can then print, or open it again.";
  if (isLoopbackOnly || confirm(warning)) await send("PUT", "server", { loopback_only: !isLoopbackOnly });
});
