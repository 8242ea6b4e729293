// A file or a typed text that is previewed, and then printed.

import { getPreview, post } from "./api.js";
import { afterInput, control, find, onButton, part, sentence, valuesOf } from "./dom.js";
import { cost, showOriginals, showPaper, showWarnings } from "./paper.js";

/** @import { Printer } from "./api.js" */

const MAX_NAME_CHARACTERS = 40;

/** @type {Printer | undefined} */
let printer;
/** @type {File | undefined} */
let file;
/** The latest preview. It is aborted when a newer one is asked for. */
let latestPreview = new AbortController();

const section = part("#draft");
const options = find("#options", HTMLFormElement);
const chooser = find("#file", HTMLInputElement);
const text = find("#text", HTMLTextAreaElement);
const printButton = find("#print", HTMLButtonElement);

/** @param {Printer | undefined} chosen @param {string} option @param {string} otherwise @returns {string} */
function defaultOf(chosen, option, otherwise) {
  return (chosen?.options[option] ?? otherwise).trim().toLowerCase();
}

/** Previews anew if the printer or its defaults have changed. @param {Printer} chosen @returns {void} */
export function draftFor(chosen) {
  const settings = (/** @type {Printer=} */ one) => JSON.stringify([one?.name, one?.model, one?.options]);
  const hasChanged = settings(printer) !== settings(chosen);
  printer = chosen;
  if (!hasChanged) return;
  control(options, "layout").value = defaultOf(chosen, "layout", "auto");
  control(options, "markup").value = defaultOf(chosen, "markup", "none");
  void preview();
}

/** What would be printed now, if anything. @returns {{document: File, query: Record<string, string>} | undefined} */
function draft() {
  const { layout, markup, ...common } = valuesOf(options);
  if (file) return { document: file, query: { ...common, layout } };
  if (!text.value.trim()) return undefined;
  const name = [...text.value.trim().split("\n")[0]].slice(0, MAX_NAME_CHARACTERS).join("");
  // The byte order mark keeps a text that starts like a PDF or a picture from being taken for one.
  return { document: new File(["\ufeff", text.value], name), query: { ...common, markup, encoding: "utf-8" } };
}

/** @returns {Promise<void>} */
async function preview() {
  latestPreview.abort();
  latestPreview = new AbortController();
  const [signal, status, image] = [latestPreview.signal, part("#cost"), find("#preview", HTMLImageElement)];
  const [drafted, target] = [draft(), printer];
  section.hidden = !drafted;
  [part("#layout").hidden, part("#markup").hidden] = [!file, Boolean(file)];
  if (!drafted || !target) return;
  const name = file?.name ?? "Your text";
  status.textContent = `${name}: drawing…`;
  // A typed text may be printed at once. A file is first seen, with its warnings.
  printButton.disabled = Boolean(file);
  try {
    const paper = await getPreview(target.name, { ...drafted.query, originals: "true" }, drafted.document, signal);
    if (signal.aborted) return;
    await showPaper(image, target, paper.png);
    if (signal.aborted) return;
    showOriginals(section, paper.originals);
    showWarnings(section, paper.warnings);
    status.textContent = `${name}: ${cost(paper)}`;
    printButton.disabled = false;
  } catch (error) {
    if (signal.aborted) return;
    status.textContent = `${name} cannot print. ${sentence(error)}`;
    clearPaper();
    printButton.disabled = true;
    if (status.textContent.includes("document-password")) part("#password").hidden = false;
  }
}

/** @returns {void} */
function clearPaper() {
  part("#preview").hidden = true;
  showOriginals(section);
  showWarnings(section, []);
}

/** A typed text stays in its box while a file is chosen. @param {File | undefined} chosen @returns {void} */
function choose(chosen) {
  file = chosen;
  chooser.value = control(options, "document-password").value = "";
  part("#password").hidden = true;
  part("#typing").hidden = Boolean(file);
  clearPaper();
  void preview();
}

/** @returns {void} */
function discard() {
  if (!file) text.value = "";
  choose(undefined);
  part("#print-heading").focus();
}

onButton(part("#discard"), discard);
onButton(printButton, async () => {
  const drafted = draft();
  if (!drafted) return;
  await post(`printers/${printer?.name}/jobs`, { ...drafted.query, name: drafted.document.name }, drafted.document);
  discard();
});
chooser.addEventListener("change", () => choose(chooser.files?.[0]));
// A field's "change" comes only when it loses the focus. If that is by a click on Print, the new preview would disable
// the button before the click is complete.
afterInput(options, preview);
afterInput(text, preview);
options.addEventListener("submit", (event) => event.preventDefault());
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!(event instanceof DragEvent) || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name === "drop" && !part("#home").hidden) choose(event.dataTransfer.files[0] ?? file);
  });
}
// A word processor copies a picture of its text too, so a file is taken only where there is no text.
document.addEventListener("paste", ({ clipboardData, target }) => {
  if (part("#home").hidden || !clipboardData) return;
  const pasted = clipboardData.getData("text/plain");
  if (!pasted && clipboardData.files[0]) return choose(clipboardData.files[0]);
  if (!pasted || file || target instanceof HTMLInputElement || target === text) return;
  text.value += pasted;
  void preview();
});
