// The switch that has the server announce its printers as certified by Mopria, which Windows may want.

import { send } from "./api.js";
import { fill, onButton } from "./dom.js";

/** @import { Server } from "./api.js" */

/** Gives a function that shows each new state of the server. @param {HTMLElement} section @returns {(server: Server) => void} */
export function mopriaSwitch(section) {
  let isAnnounced = false;
  const show = (/** @type {Server} */ server) => {
    isAnnounced = server.announce_mopria;
    const closed = server.loopback_only ? " Nothing is announced until the server is opened to the network." : "";
    fill(section, {
      announced: isAnnounced ? `The claim is on, for all printers.${closed}` : "The claim is off, for all printers.",
      switch: isAnnounced ? "Stop announcing Mopria" : "Announce Mopria",
    });
  };
  onButton(section, async () => show(await send("PUT", "server", { announce_mopria: !isAnnounced })));
  return show;
}
