// Answers "what will come out?": takes files and a typed text as drafts, and prints them in their order.

import { submitJob } from "./api.js";
import { afterInput, fill, find, onButton, part } from "./dom.js";
import { Draft, isReadable } from "./draft.js";
import { say } from "./language.js";
import { clearSent, showSent } from "./notice.js";
import { isStopped, titleOf } from "./printer-state.js";

/** @import { Printer } from "./api.js" */

const MAX_NAME_CHARACTERS = 40;

const chooser = find("#file", HTMLInputElement);
const text = find("#text", HTMLTextAreaElement);
const printButton = find("#print", HTMLButtonElement);
const owner = { changed: show, discarded: discard };

/** @type {Printer | undefined} */
let printer;
/** @type {Draft[]} */
let files = [];
/** @type {Draft | undefined} */
let typed;
let isSending = false;

/** The typed text waits out of sight while there are files, so that it does not print with them unasked. @returns {Draft[]} */
function drafts() {
  return files.length > 0 || !typed ? files : [typed];
}

/** @param {number} count @returns {string} */
function buttonLabel(count) {
  if (isSending) return say("sending");
  return printer ? say(count > 1 ? "printManyOn" : "printOn", { count, printer: titleOf(printer) }) : say("choosePrinter");
}

/** @returns {void} */
function show() {
  const printable = drafts().filter((draft) => draft.mayPrint());
  const refused = drafts().filter((draft) => !printable.includes(draft));
  part("#typing").hidden = files.length > 0;
  if (typed) typed.element.hidden = files.length > 0;
  part("#print-bar").hidden = drafts().length === 0;

  const count = printable.length;
  const notes = [];
  if (count > 0 && refused.length > 0) notes.push(say("leftOut", { names: refused.map(({ file }) => file.name).join(", ") }));
  if (count > 0 && printer && isStopped(printer)) notes.push(say("willWait"));
  fill(part("#print-bar"), { note: notes.join("\n") });
  const label = buttonLabel(count);
  if (printButton.textContent !== label) printButton.textContent = label;
  // A typed text may be printed at once. A file is first seen, with its warnings.
  const isUnseen = printable.some((draft) => !draft.isTyped && !draft.paper && !draft.isRefused);
  printButton.disabled = !printer || count === 0 || isUnseen;
  storeText();
}

/** @param {Printer | undefined} chosen @returns {void} */
export function printOn(chosen) {
  printer = chosen;
  for (const draft of [...files, typed]) draft?.follow(chosen);
  show();
}

/** @param {File} file @param {boolean} isTyped @returns {Draft} */
function addDraft(file, isTyped) {
  const draft = new Draft(file, isTyped, owner);
  part("#drafts").append(draft.element);
  clearSent();
  return draft;
}

/** Whether little or nothing of it is seen, as happens on a small screen. @param {Element} element @returns {boolean} */
function isBelowFold(element) {
  return element.getBoundingClientRect().top > innerHeight * 0.6;
}

/** @param {File[]} chosen @returns {void} */
function addFiles(chosen) {
  const added = chosen.map((file) => addDraft(file, false));
  files.push(...added);
  chooser.value = "";
  printOn(printer);
  if (added[0] && isBelowFold(added[0].element)) added[0].element.scrollIntoView();
}

/** @param {Draft} draft @returns {void} */
function remove(draft) {
  draft.remove();
  files = files.filter((other) => other !== draft);
  if (draft === typed) typed = undefined;
  show();
}

/** @param {Draft} draft @returns {void} */
function discard(draft) {
  if (draft === typed) text.value = "";
  const hadFocus = draft.element.contains(document.activeElement) || document.activeElement === printButton;
  remove(draft);
  if (hadFocus) part("#print-heading").focus({ preventScroll: drafts().length > 0 });
}

/** Makes the typed text's draft follow its box. @returns {void} */
function takeText() {
  if (!text.value.trim()) return typed && remove(typed);
  const name = [...text.value.trim().split("\n")[0]].slice(0, MAX_NAME_CHARACTERS).join("");
  // The byte order mark keeps a text that starts like a PDF or a picture from being taken for one.
  const file = new File(["\ufeff", text.value], name);
  typed ??= addDraft(file, true);
  typed.file = file;
  typed.noteChange();
  typed.follow(printer);
}

/** The text is kept for this tab only, because a shop's computer is shared. Its key is kept too, in case it was just being sent. @returns {void} */
function storeText() {
  try {
    if (typed) sessionStorage.setItem("text", JSON.stringify({ text: text.value, options: typed.options(), key: typed.key }));
    else sessionStorage.removeItem("text");
  } catch {
    // Without storage, or with a text too long for it, the text lasts until the page is left.
  }
}

/** @returns {void} */
export function restoreText() {
  try {
    const stored = JSON.parse(sessionStorage.getItem("text") ?? "null");
    if (!stored) return;
    text.value = stored.text;
    takeText();
    typed?.choose(stored.options);
    if (typed) typed.key = stored.key;
    show();
  } catch {
    // There is no storage, so nothing was kept.
  }
}

/** Sends the drafts that the button counted. Whatever is added meanwhile stays for the next press. @param {Printer} target @returns {Promise<void>} */
async function print(target) {
  const sent = [];
  const pressed = drafts().filter((draft) => draft.mayPrint()).map((draft) => ({ draft, key: draft.key, file: draft.file }));
  for (const { draft, key, file } of pressed) {
    // A change that was typed just before the press may make the draft unprintable.
    await draft.settle();
    if (!draft.element.isConnected) continue;
    // What has changed since the press was not asked for. It waits, and so do the drafts after it.
    if (draft.isRefused || draft.key !== key || draft.printer?.name !== target.name) return;
    try {
      sent.push(await submitJob(`printers/${target.name}/jobs`, { ...draft.query(), name: file.name }, key, file));
    } catch (error) {
      throw (await isReadable(file)) ? error : new Error(say("unreadableFile"));
    }
    // A text that has been typed on during the upload is a new one.
    if (draft.file === file) discard(draft);
    showSent(target, sent);
  }
  if (drafts().length === 0 && isBelowFold(part("#aside"))) part("#printing").scrollIntoView();
}

onButton(printButton, async () => {
  if (!printer) return;
  isSending = true;
  show();
  try {
    await print(printer);
  } finally {
    isSending = false;
    show();
  }
});
chooser.addEventListener("change", () => addFiles([...(chooser.files ?? [])]));
text.addEventListener("input", () => {
  const isFirst = !typed;
  takeText();
  // The Print button has just come up, and may lie over the box.
  if (isFirst) text.scrollIntoView({ block: "nearest" });
});
afterInput(text, () => typed?.settle());
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!(event instanceof DragEvent) || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name === "drop" && !part("#home").hidden) addFiles([...event.dataTransfer.files]);
  });
}
// A word processor copies a picture of its text too, so a file is taken only where there is no text.
document.addEventListener("paste", ({ clipboardData, target }) => {
  if (part("#home").hidden || !clipboardData) return;
  const pasted = clipboardData.getData("text/plain");
  if (!pasted) return addFiles([...clipboardData.files]);
  if (files.length > 0 || target instanceof HTMLInputElement || target === text) return;
  text.value += pasted;
  takeText();
  void typed?.settle();
});
