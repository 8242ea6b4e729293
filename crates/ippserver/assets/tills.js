// The part of a printer's settings for tills that print from a browser: the address to type, and the sites that may.

import { send } from "./api.js";
import { control, fill, find, mirror, onButton, part } from "./dom.js";
import { onSave } from "./refusals.js";
import { hostForOthers } from "./view.js";

/** @import { Server } from "./api.js" */

/**
 * People paste the address of the till's page, of which a browser names only the start.
 * @param {string} typed @returns {string}
 */
function siteOf(typed) {
  const address = /^https?:\/\//i.test(typed) && URL.canParse(typed) ? new URL(typed) : undefined;
  if (!address) throw new Error("`site` must start with https:// or http://. Copy it from the address bar of the till's browser");
  return address.origin;
}

/**
 * Gives a function that shows each new state of the server, and one that tells whether a site is typed but not added.
 * @param {HTMLElement} section @param {string} name @returns {{show: (server: Server) => void, hasChanges: () => boolean}}
 */
export function tillSites(section, name) {
  const form = find("form", HTMLFormElement, section);
  const field = control(form, "site");
  /** @type {string[]} */
  let sites = [];
  const show = (/** @type {Server} */ server) => {
    sites = server.allow_origins;
    fill(section, { till: `${hostForOthers(server)}/printers/${name}` });
    part(".closed", section).hidden = !server.loopback_only;
    part(".no-sites", section).hidden = sites.length > 0;
    mirror(part(".sites", section), "#site", sites, (site) => site, (row, site) => {
      fill(row, { site });
      part("button", row).ariaLabel = `Remove ${site}`;
    });
  };
  const save = async (/** @type {string[]} */ all) => show(await send("PUT", "server", { allow_origins: all }));
  onSave(form, async () => {
    const site = siteOf(field.value.trim());
    await save([...new Set([...sites, site])]);
    field.value = "";
    return `${site} may now print.`;
  });
  onButton(part(".sites", section), async (button) => {
    const site = button.closest("li")?.dataset.key;
    await save(sites.filter((other) => other !== site));
    part(".outcome", form).textContent = `${site} may no longer print.`;
    field.focus();
  });
  return { show, hasChanges: () => field.value.trim() !== "" };
}
