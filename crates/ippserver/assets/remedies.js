// From what a test page looks like to the settings that mend it.

/** @import { Keys, Model } from "./api.js" */

/**
 * What to tell the person, and the model or options to save. It is trouble if the page is wrong and no setting mends it.
 * @typedef {{words: string, model?: string, options?: Record<string, string>, isTrouble?: boolean}} Remedy
 */

const AGAIN = "Print the test page again to check.";
const NOTHING =
  "Nothing reaches the printer. Look at the handshake above, then check the port, the data and ground wires, and the " +
  "printer's address.";
export const GARBAGE_ADVICE =
  "Check that the model, the speed, the data bits and the parity are those in the printer's menu. If the page starts " +
  "well and goes wrong later, the handshake is not the printer's.";
const GARBAGE = `The printer and dotline disagree. ${GARBAGE_ADVICE}`;
const CHECK_MENU = "Go through the printer's menu settings above, and check the model.";

/** @param {string} words @returns {Remedy} */
function trouble(words) {
  return { words: `${words} Nothing is saved.`, isTrouble: true };
}

/** @param {string} ruler @param {Keys} keys @param {Model} model @returns {Remedy} */
function rulerRemedy(ruler, keys, model) {
  const sibling = ruler === "long" ? model.larger_dots : model.smaller_dots;
  if (sibling) return { words: `The printer's dots are those of the model ${sibling}, which is now saved. ${AGAIN}`, model: sibling };
  const shape = ruler === "long" ? "f190" : "square";
  const isAddressed = Number(keys.address ?? keys.options?.address) > 0;
  if (model.features.includes("dot-shape") && isAddressed && shape !== (keys.options?.["dot-shape"] ?? "square")) {
    return { words: `The printer's dots have another size, which is now saved. ${AGAIN}`, options: { "dot-shape": shape } };
  }
  return trouble(`The printer's dots are not this model's. ${model.wrong_dots}`);
}

/** @param {Record<string, string>} answers @param {Keys} keys @param {Model} model @returns {Remedy} */
function packingRemedy({ plain, compact }, keys, model) {
  const save = (/** @type {string} */ packing, /** @type {string} */ words) => ({ words, options: { packing } });
  if (plain === "right" && compact === "right") return save("compact", "Both ways work, so the faster one, compact, is saved.");
  if (plain === "right") return save("plain", "The plain way is saved. It is slower than compact, but this printer gets it right.");
  // Compact may use the command of plain wherever that is shorter. Only bands never does.
  if (!model.features.includes("bands")) {
    if (compact === "right") return save("compact", "The compact way is saved.");
  } else if (compact === "right") {
    return save("bands", "A third way, bands, is saved. It avoids the command that spoils the plain picture.");
  } else if (keys.options?.packing !== "bands") {
    return save("bands", `A third way, bands, is saved. ${AGAIN} Only the arrow, the ruler and the greys will use it.`);
  } else {
    return save("bands", "The third way, bands, works and stays saved. The two lower pictures do not matter.");
  }
  return trouble(`No way of sending pictures works. ${CHECK_MENU}`);
}

/**
 * The ruler is sent in the way that is saved, so if it is garbled, that way fails, whatever the pictures show. The
 * ways are tried in one order, so that the advice never goes round in a circle.
 * @param {Record<string, string>} answers @param {Keys} keys @param {Model} model @returns {Remedy}
 */
function garbledRulerRemedy({ plain, compact }, keys, model) {
  const saved = keys.options?.packing;
  let packing = "";
  if (!saved && plain !== "right" && compact === "right" && !model.features.includes("bands")) packing = "compact";
  else if (plain === "right" && saved !== "plain" && saved !== "bands") packing = "plain";
  else if (model.features.includes("bands") && saved !== "bands") packing = "bands";
  if (!packing) return trouble(`The ruler must be right too, and there is no other way of sending it to try. ${CHECK_MENU}`);
  return { words: `The ruler must be right too, so the way named ${packing} is saved for a try. ${AGAIN}`, options: { packing } };
}

/** @param {Record<string, string>} answers @param {Keys} keys @param {Model} model @returns {Remedy} */
export function remedyFor(answers, keys, model) {
  if (answers.page === "nothing") return trouble(NOTHING);
  if (answers.page === "garbage") return trouble(GARBAGE);
  // With seven data bits, most models print no pictures, and cannot have their letters drawn either.
  if (!answers.ruler) return answers.letters === "right" ? { words: "All is well." } : trouble(GARBAGE);
  // Dots of the wrong size spoil both pictures, so those are judged on the next page.
  if (answers.ruler === "long" || answers.ruler === "short") return rulerRemedy(answers.ruler, keys, model);
  const remedy = answers.ruler === "right" ? packingRemedy(answers, keys, model) : garbledRulerRemedy(answers, keys, model);
  if (answers.letters === "right" && keys.options?.text === "graphics") {
    return { ...remedy, words: `${remedy.words} Text is still drawn, which is slower. You can change that under Defaults.` };
  }
  if (answers.letters !== "wrong" || !remedy.options) return remedy;
  const words = `${remedy.words} Text is now drawn by dotline, which is slower but has the right letters.`;
  return { words, options: { ...remedy.options, text: "graphics" } };
}
