// Answers "what will come out?": takes files and a typed text as drafts, and prints them in their order.

import { submitJob } from "./api.js";
import { afterInput, fill, find, onButton, part } from "./dom.js";
import { Draft, isReadable } from "./draft.js";
import { say } from "./language.js";
import { isStopped, stateOf, titleOf } from "./printer-state.js";

/** @import { Job, Printer } from "./api.js" */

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

/** The typed text waits out of sight while there are files, so that it does not print with them unasked. @returns {Draft[]} */
function drafts() {
  return files.length > 0 || !typed ? files : [typed];
}

/** @returns {void} */
function show() {
  const printable = drafts().filter((draft) => !draft.isRefused || draft.isStale);
  const refused = drafts().filter((draft) => !printable.includes(draft));
  part("#typing").hidden = files.length > 0;
  if (typed) typed.element.hidden = files.length > 0;
  part("#print-bar").hidden = drafts().length === 0;

  const count = printable.length;
  const notes = [];
  if (count > 0 && refused.length > 0) notes.push(say("leftOut", { names: refused.map(({ file }) => file.name).join(", ") }));
  if (count > 0 && printer && isStopped(printer)) notes.push(say("willWait", { state: stateOf(printer).headline }));
  fill(part("#print-bar"), { note: notes.join("\n") });
  const label = printer ? say(count > 1 ? "printManyOn" : "printOn", { count, printer: titleOf(printer) }) : say("choosePrinter");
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

/** Confirms that these jobs have arrived. @param {Printer} target @param {Job[]} jobs @returns {void} */
export function showSent(target, jobs) {
  const names = jobs.filter((job) => !job.is_repeat).map((job) => job.name).join(", ");
  const repeats = jobs.filter((job) => job.is_repeat).map(({ id }) => say("alreadySent", { id }));
  part("#sent").textContent = [names && say("sent", { printer: titleOf(target), names }), ...repeats].filter(Boolean).join("\n");
}

/** @param {File} file @param {boolean} isTyped @returns {Draft} */
function addDraft(file, isTyped) {
  const draft = new Draft(file, isTyped, owner);
  part("#drafts").append(draft.element);
  part("#sent").textContent = "";
  return draft;
}

/** @param {Iterable<File>} chosen @returns {void} */
function addFiles(chosen) {
  for (const file of chosen) files.push(addDraft(file, false));
  chooser.value = "";
  printOn(printer);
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
  typed.follow(printer);
  typed.noteChange();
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
  for (const draft of drafts().filter((one) => !one.isRefused || one.isStale)) {
    // A change that was typed just before the press may make the draft unprintable.
    await draft.settle();
    if (!draft.element.isConnected) continue;
    if (draft.isRefused || draft.printer?.name !== target.name) return;
    const { file, key } = draft;
    try {
      sent.push(await submitJob(`printers/${target.name}/jobs`, { ...draft.query(), name: file.name }, key, file));
    } catch (error) {
      throw (await isReadable(file)) ? error : new Error(say("unreadableFile"));
    }
    // A text that has been typed on during the upload is a new one.
    if (draft.file === file) discard(draft);
    showSent(target, sent);
  }
}

onButton(printButton, () => printer && print(printer));
chooser.addEventListener("change", () => addFiles([...(chooser.files ?? [])]));
text.addEventListener("input", takeText);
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
