// Puts the server's messages into the page's language, and into the names of the page's own fields.
//
// The server writes English for every kind of client, and a stored job keeps that text. So a message is recognised by
// its wording. One that is not listed here is shown as the server wrote it.

import { say } from "./language.js";

/** @import { Word } from "./language.js" */

/**
 * The server's wording, and the page's words for it. Each `{name}` stands for any text. A test looks for every piece
 * between them in the server's source.
 * @type {[string, Word][]}
 */
const MESSAGES = [
  ["the document is empty", "empty"],
  ["the document is blank, so nothing was printed", "blank"],
  ["the document is larger than {size} MiB; {remedy}", "tooLarge"],
  ["a picture or page has more than {size} megapixels; {remedy}", "tooManyPixels"],
  ["the document's format is unknown; {remedy}", "unknownFormat"],
  ["the document is {format}, which dotline cannot print; {how}as JPEG or PNG", "otherPicture"],
  ["the document is {format}, which dotline cannot print; {how}print it as PDF", "unknownFormat"],
  ["the {format} is truncated; send the whole file again", "damaged"],
  ["the {format} is damaged ({cause}); save or export it again", "damaged"],
  ["the PDF is protected by a password; {remedy}", "locked"],
  ["the job needs more than {metres} m of paper; {remedy}", "tooLong"],
  ["`page-ranges` selects nothing: the document ends at page {page}", "noPage"],
  ["the text on page {page} prints at {points} pt, too small to read", "smallText"],
  ["{code} on page {page}, and {others} more{comma} may not scan", "badCodes"],
  ["{code} on page {page} may not scan", "badCode"],
  ["print it with layout=auto, and without {options}", "useLayout"],
  ["it cannot be taken apart, so use a page with larger text or a wider printer", "useLarger"],
  ["it has too many modules for this head, so put less in it or use a wider printer", "useSmallerCode"],
  ["it was scaled, but could not be read and redrawn, so {remedy}", "useSharpCode"],
  ["print less at once, or raise {limit}", "printLess"],
  ["laid out for reading, the job would need more paper than {limit}; {remedy}", "onlyShrunk"],
  ["{glyph} missing from the print; {remedy}", "missingGlyph"],
  ["a picture in the document cannot be read and was left out", "missingPicture"],
  ["a picture that the {format} links to was left out; {remedy}", "missingPicture"],
  ["the page is wider than the printer and was cut off; {remedy}", "cutOff"],
  ["the text is not Unicode and was read as {encoding}; {remedy}", "wrongLetters"],
  ["the text has bytes that are no character, {what}; {remedy}", "wrongLetters"],
  ["the text looks like {format}, and was printed as its source; {remedy}", "asSource"],
  ["{what} were replaced by {others}; text=auto draws them", "replaced"],
  ["the printer's own characters cannot be turned; {remedy}", "notTurned"],
  ["some colours of a figure on page {page} look alike in black and white; {remedy}", "coloursAlike"],
  ["printer commands in the text were left out, {what}; {remedy}", "commandsLeftOut"],
  ["a barcode was printed as text, {why}", "codeAsText"],
  ["moved from {printer}", "movedFrom"],
  ["possible repeat: it had begun to print before it was moved", "mayRepeat"],
  ["withdrawn, since {why}", "withdrawn"],
  ["the drawer was not opened. {state}", "drawerNotOpened"],
  ["Markdown hides {words}, so that was not printed; {remedy}", "hiddenWords"],
  ["the file was printed as text, not as a table, since {why}", "noTable"],
  ["line {line} has more values than the heading, {what}; {remedy}", "surplusValues"],
  ["interrupted ({cause}); {outlook} from page {page}", "interrupted"],
  ["forced on by Resume anyway {outlook}", "forced"],
  ["expired: it waited for more than {time}", "expired"],
  ["{count} jobs are waiting already; {remedy}", "queueFull"],
  ["the waiting jobs fill the spool's {size}; {remedy}", "queueFull"],
  ["{waiting}server's disk is full; {remedy}", "diskFull"],
  ["job {id} is {state}, so it cannot be {verb}", "tooLate"],
  ["there is no job {id}; it may have left the history", "jobGone"],
  ["there is no printer {name}; {remedy}", "printerGone"],
  ["printing needs the password", "needsPrintPassword"],
  ["this needs the admin password", "needsAdminPassword"],
  ["only an administrator may do this; {remedy}", "onlyAdmin"],
];

/** The options that a person types, and what each must be. @type {Map<string, Word>} */
export const WRONG_VALUES = new Map([["copies", "wrongCopies"], ["page-ranges", "wrongPages"], ["print-darkness", "wrongDarkness"]]);

/** The options that have a field. @type {Record<string, Word>} */
const FIELDS = {
  copies: "copies",
  "document-password": "password",
  layout: "layout",
  markup: "style",
  "orientation-requested": "turn",
  "page-ranges": "pages",
  "print-darkness": "darkness",
  "print-quality": "quality",
};

/** A job's messages are joined by semicolons, so a pattern ends at one. @param {string} wording @returns {RegExp} */
function patternOf(wording) {
  const escaped = wording.replace(/[().]/g, "\\$&");
  return new RegExp(`^${escaped.replace(/\{(\w+)\}/g, "(?<$1>[^;]+?)")}(; |$)`);
}

const PATTERNS = MESSAGES.map(([wording, word]) => ({ pattern: patternOf(wording), word }));

/** Makes a sentence of an error or a message, as it is. @param {unknown} error @returns {string} */
export function sentence(error) {
  const text = error instanceof Error ? error.message : String(error);
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}${/[.!?]$/.test(text) ? "" : "."}`;
}

/** The option that a message refuses, if it does. @param {string} message @returns {string} */
export function refusedOption(message) {
  return message.match(/^option `([a-z-]+)`: /)?.[1] ?? "";
}

/** The name of the page's words for a message, if it has any. @param {string} message @returns {Word | undefined} */
export function wordFor(message) {
  return PATTERNS.find(({ pattern }) => pattern.test(message))?.word;
}

/** The page's words for the message that `text` starts with, and the rest of `text`. @param {string} text @returns {[string, string] | undefined} */
function recognise(text) {
  for (const { pattern, word } of PATTERNS) {
    const match = text.match(pattern);
    if (match) return [say(word, match.groups), text.slice(match[0].length)];
  }
  return undefined;
}

/** @param {string} text @returns {string} */
function withFieldNames(text) {
  return text.replace(/(?:option )?`([^`]*)`/g, (_, name) => `“${Object.hasOwn(FIELDS, name) ? say(FIELDS[name]) : name}”`);
}

/** An error, a warning or a job's message, in plain words. @param {unknown} error @returns {string} */
export function plainly(error) {
  let rest = error instanceof Error ? error.message : String(error);
  const wrongValue = WRONG_VALUES.get(refusedOption(rest));
  if (wrongValue) return say(wrongValue);
  const sentences = [];
  while (rest) {
    const [clause] = rest.split("; ", 1);
    const [words, after] = recognise(rest) ?? [sentence(withFieldNames(clause)), rest.slice(clause.length + 2)];
    sentences.push(words);
    rest = after;
  }
  return sentences.join(" ");
}
