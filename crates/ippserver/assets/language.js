// Speaks the browser's language. Each language is one file of words, and English is the one that the others follow.

import { de } from "./words-de.js";
import { en } from "./words-en.js";
import { it } from "./words-it.js";

/** @typedef {keyof typeof en} Word */

/** @type {Record<string, typeof en | undefined>} */
const LANGUAGES = { de, en, it };

/** The first of the browser's languages that the page has, with its region, which decides how dates look. @returns {Intl.Locale} */
function chooseLocale() {
  for (const tag of navigator.languages) {
    const [wellFormed] = tag.match(/^[a-z]{2}\b(-[A-Z]{2}\b)?/) ?? [""];
    if (LANGUAGES[wellFormed.slice(0, 2)]) return new Intl.Locale(wellFormed);
  }
  return new Intl.Locale("en");
}

export const locale = chooseLocale();
const words = LANGUAGES[locale.language] ?? en;

/** Gives the words, with each `{name}` replaced by its value. @param {Word} word @param {Record<string, string | number>} [values] @returns {string} */
export function say(word, values = {}) {
  return words[word].replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}

/** @param {number} value @param {number} [decimals] @returns {string} */
export function number(value, decimals = 0) {
  return value.toLocaleString(locale, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** Fills in the words that the markup names: `data-say` for an element's text, and `data-say-NAME` for an attribute. @param {ParentNode} root @returns {void} */
export function translate(root) {
  for (const element of root.querySelectorAll("*")) {
    if (element instanceof HTMLTemplateElement) translate(element.content);
    for (const { name, value } of [...element.attributes]) {
      const word = /** @type {Word} */ (value);
      if (name === "data-say") element.textContent = say(word);
      else if (name.startsWith("data-say-")) element.setAttribute(name.slice("data-say-".length), say(word));
    }
  }
}
