// Shows paper: the roll, the original pages beside it, and what it costs.

import { copyOf, fill, find, part } from "./dom.js";
import { number, say } from "./language.js";
import { plainly } from "./messages.js";

/** @import { Originals, Preview, Printer } from "./api.js" */

/** @param {number} seconds @returns {string} */
export function duration(seconds) {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** @param {number} mm @returns {string} */
export function length(mm) {
  return mm < 1000 ? `${Math.round(mm)} mm` : `${number(mm / 1000, 2)} m`;
}

/** @param {Preview} preview @returns {string} */
export function cost(preview) {
  return say("cost", { length: length(preview.length_mm), time: duration(preview.seconds) });
}

/**
 * Shows a PNG picture, or its Base64, in the paper's true shape, also where dots are not square.
 * @param {HTMLImageElement} image @param {Printer} printer @param {Blob | string} png @returns {Promise<void>}
 */
export async function showPaper(image, printer, png) {
  const [earlier, source] = [image.src, png instanceof Blob ? URL.createObjectURL(png) : `data:image/png;base64,${png}`];
  image.src = source;
  try {
    await image.decode();
  } catch (error) {
    // A newer picture may replace this one before it is decoded.
    if (image.src !== source) return;
    throw error;
  } finally {
    URL.revokeObjectURL(earlier);
  }
  image.style.aspectRatio = `${image.naturalWidth * printer.dot_mm[0]} / ${image.naturalHeight * printer.dot_mm[1]}`;
  image.hidden = false;
}

/** Fills the `.originals` inside `root` with the pages that layout has changed. @param {HTMLElement} root @param {Originals} [originals] @returns {void} */
export function showOriginals(root, originals = { pages: [], changed_pages: 0 }) {
  const { pages, changed_pages } = originals;
  const figures = pages.map(({ number: page, png }) => {
    const figure = copyOf("#original");
    fill(figure, { caption: say("originalCaption", { page }) });
    Object.assign(find("img", HTMLImageElement, figure), { src: `data:image/png;base64,${png}`, alt: say("originalPicture", { page }) });
    return figure;
  });
  const more = document.createElement("p");
  if (changed_pages > pages.length) more.textContent = say("firstOriginals", { shown: pages.length, count: changed_pages });
  part(".originals", root).replaceChildren(...figures, more);
  part(".originals", root).hidden = pages.length === 0;
}

/** Fills the `.warnings` inside `root`. @param {HTMLElement} root @param {string[]} warnings @returns {void} */
export function showWarnings(root, warnings) {
  const items = warnings.map((warning) => Object.assign(document.createElement("li"), { textContent: plainly(warning) }));
  part(".warnings ul", root).replaceChildren(...items);
  part(".warnings", root).hidden = warnings.length === 0;
}
