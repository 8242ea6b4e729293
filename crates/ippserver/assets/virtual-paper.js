// Shows a virtual printer's paper as it grows.

import { getFile } from "./api.js";
import { find, part } from "./dom.js";
import { showPaper } from "./paper.js";

/** @import { Printer, Server } from "./api.js" */

let shownPaper = "";

/** @param {Printer | undefined} printer @param {Server} server @returns {Promise<void>} */
export async function growPaper(printer, server) {
  const [roll, image] = [part("#virtual .roll"), find("#virtual img", HTMLImageElement)];
  part("#virtual").hidden = !printer || printer.virtual_rows === null || !server.admin;
  if (!printer || part("#virtual").hidden) return;
  const paper = `${printer.name} ${printer.model} ${printer.virtual_rows}`;
  if (paper === shownPaper) return;
  shownPaper = paper;
  const isAtEnd = roll.scrollTop + roll.clientHeight > roll.scrollHeight - 40;
  try {
    await showPaper(image, printer, await getFile(`printers/${printer.name}/paper.png`));
  } catch {
    // The printer may just have been removed, which the next refresh shows.
  }
  if (isAtEnd) roll.scrollTop = roll.scrollHeight;
}
