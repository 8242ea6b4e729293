// What the page does: it follows the server, and acts on clicks and dropped files.

import { get, post, proof, url } from "./api.js";
import { duration, find, length, part, showJobs, showPaper, showPrinter, showPrinters } from "./view.js";

/** @import { Job, Preview, Printer, Server } from "./api.js" */

/** @type {Printer | undefined} */
let printer;
/** @type {Job[]} */
let jobs = [];
/** The file that is previewed and not yet printed. @type {File | undefined} */
let draft;
let shownPaper = "";
// These number the requests, so that an answer is dropped if a newer request has been made.
let refreshes = 0;
let previews = 0;
let timer = 0;
let typingTimer = 0;

const options = find("#options", HTMLFormElement);
const layout = find("[name=layout]", HTMLSelectElement);
const password = find("#password input", HTMLInputElement);
const printButton = find("#print", HTMLButtonElement);
const chooser = find("#file", HTMLInputElement);
const dialog = find("#job-paper", HTMLDialogElement);

/** @param {unknown} error @returns {string} */
function sentence(error) {
  const text = error instanceof Error ? error.message : String(error);
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}`;
}

/** @param {Printer} chosen @returns {string} */
function defaultLayout(chosen) {
  return (chosen.options.layout ?? "auto").trim().toLowerCase();
}

/** @returns {Promise<void>} */
async function refresh() {
  const turn = ++refreshes;
  try {
    /** @type {[Server, Printer[]]} */
    const [server, printers] = await Promise.all([get("server"), get("printers")]);
    const wanted = location.hash.slice(1) || location.pathname.split("/").pop();
    const chosen = printers.find(({ name }) => name === wanted) ?? printers[0];
    const listed = await get("jobs", { printer: chosen.name, limit: "50", history: "10" });
    if (turn !== refreshes) return;
    const needsNewPreview = printer?.name !== chosen.name || defaultLayout(printer) !== defaultLayout(chosen);
    [printer, jobs] = [chosen, listed];
    part("#version").textContent = server.version;
    part("#sign-in").hidden = server.admin;
    showPrinters(printers, chosen);
    showPrinter(chosen, server);
    showJobs(jobs, chosen, server);
    part("main").hidden = false;
    part("#offline").hidden = true;
    if (needsNewPreview) {
      layout.value = defaultLayout(chosen);
      void preview();
    }
    await growPaper(chosen, server);
  } catch (error) {
    part("#offline").textContent = `The server does not answer; still trying. ${sentence(error)}`;
    part("#offline").hidden = false;
  }
  clearTimeout(timer);
  if (!document.hidden) timer = setTimeout(refresh, jobs.some((job) => !job.finished) ? 400 : 1500);
}

/** @param {Printer} chosen @param {Server} server @returns {Promise<void>} */
async function growPaper(chosen, server) {
  const [roll, image] = [part("#virtual .roll"), find("#virtual img", HTMLImageElement)];
  part("#virtual").hidden = chosen.virtual_rows === null || !server.admin;
  const source = url(`printers/${chosen.name}/paper.png`, { rows: String(chosen.virtual_rows) });
  if (part("#virtual").hidden || source === shownPaper) return;
  shownPaper = source;
  const isAtEnd = roll.scrollTop + roll.clientHeight > roll.scrollHeight - 40;
  // A newer picture may replace this one before it is decoded.
  await showPaper(image, chosen, source).catch(() => {});
  if (isAtEnd) roll.scrollTop = roll.scrollHeight;
}

/** @returns {Record<string, string>} */
function chosenOptions() {
  return Object.fromEntries([...new FormData(options)].filter(([, value]) => value).map(([name, value]) => [name, `${value}`]));
}

/** @returns {Promise<void>} */
async function preview() {
  const [turn, cost, image] = [++previews, part("#cost"), find("#preview", HTMLImageElement)];
  part("#draft").hidden = !draft;
  if (!draft || !printer) return;
  const [file, target] = [draft, printer];
  cost.textContent = `${file.name}: drawing…`;
  printButton.disabled = true;
  try {
    /** @type {Preview} */
    const paper = await post(`printers/${target.name}/preview`, chosenOptions(), file);
    if (turn !== previews) return;
    await showPaper(image, target, `data:image/png;base64,${paper.png}`);
    const facts = `${file.name}: ${length(paper.length_mm)} of paper, about ${duration(paper.seconds)}.`;
    cost.textContent = [facts, ...paper.warnings.map(sentence)].join(" ");
    printButton.disabled = false;
  } catch (error) {
    if (turn !== previews) return;
    cost.textContent = `${file.name} cannot print. ${sentence(error)}`;
    image.hidden = true;
    if (cost.textContent.includes("document-password")) part("#password").hidden = false;
  }
}

/** @param {File | undefined} file @returns {void} */
function choose(file) {
  draft = file;
  chooser.value = password.value = "";
  part("#password").hidden = true;
  void preview();
}

/**
 * Runs `action` for a click on a button inside `selector`, and shows what goes wrong.
 * @param {string} selector @param {(button: HTMLButtonElement) => unknown} action @returns {void}
 */
function onButton(selector, action) {
  part(selector).addEventListener("click", async ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    part("#error").hidden = target.disabled = true;
    try {
      await action(target);
    } catch (error) {
      part("#error span").textContent = sentence(error);
      part("#error").hidden = false;
    }
    target.disabled = false;
    await refresh();
  });
}

onButton("#error", () => {});
onButton("#sign-in", () => get("sign-in"));
onButton("#job-paper", () => dialog.close());
onButton("#discard", () => choose(undefined));
onButton("#printer", (button) => post(`printers/${printer?.name}/${button.dataset.action}`));
onButton("#print", async () => {
  await post(`printers/${printer?.name}/jobs`, { ...chosenOptions(), name: draft?.name ?? "" }, draft);
  choose(undefined);
});
onButton("#jobs", async (button) => {
  const job = jobs.find(({ id }) => String(id) === button.closest("li")?.dataset.key);
  if (!job || !printer) return;
  if (button.dataset.action !== "paper") return post(`jobs/${job.id}/${button.dataset.action}`, proof(job));
  part("strong", dialog).textContent = job.name;
  await showPaper(find("img", HTMLImageElement, dialog), printer, url(`jobs/${job.id}/paper.png`, proof(job))).catch(() => {
    throw new Error("there is no picture of this job, or it is not yours to see");
  });
  dialog.showModal();
});

chooser.addEventListener("change", () => choose(chooser.files?.[0]));
// A text field's "change" comes only when it loses the focus. If that is by a click on Print, the new preview would
// disable the button before the click is complete.
options.addEventListener("input", () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(preview, 300);
});
options.addEventListener("submit", (event) => event.preventDefault());
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name === "drop" && event instanceof DragEvent) choose(event.dataTransfer?.files[0] ?? draft);
  });
}
window.addEventListener("hashchange", refresh);
document.addEventListener("visibilitychange", refresh);
void refresh();
