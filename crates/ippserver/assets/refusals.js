// Words the server's refusals for the settings' forms: by the names of their fields, which it also marks.

import { onSubmit, part } from "./dom.js";

/** The server's status for a save of settings that have changed since they were read. */
const STALE = 412;
const STALE_WORDS = "Nothing is saved, because the settings were changed elsewhere. The new ones are not shown here yet.";

/** The fields that stand for a key or an option of another name. @type {Record<string, string[] | undefined>} */
const FIELDS = { "data-bits": ["bits"], device: ["path", "host", "port"], name: ["name", "new-name"] };

/** Messages that name no key, and the one that each is about. @type {[RegExp, string][]} */
const SUBJECTS = [
  [/needs stop=2/, "stop"],
  [/has no mark or space parity/, "parity"],
  [/^device "/, "device"],
  [/^there is a printer|cannot name a printer|choose another name/, "name"],
  [/is not an origin/, "site"],
  [/^port \d+ is used twice|^cannot listen/, "raw-port"],
];

/** Advice for the configuration file or the command line, and the same for this page. @type {[RegExp, string][]} */
const ADVICE = [
  [/set the device to bits=8, or text=native to print text only/, "set `bits` to 8, or `text` to “only the printer's”"],
  [/needs stop=2/, "needs 2"],
  [/use parity=none/, "choose none"],
  [/,? or run `dotline resume --force`/, ""],
  [/`print-password`/, "print password"],
];

/** The field in use that stands for a key or an option. What has none is under "Other options". @param {ParentNode} root @param {string} key @returns {Element | null} */
function fieldFor(root, key) {
  const others = root.querySelector("[name=others]");
  if (others instanceof HTMLInputElement && ` ${others.value}`.includes(` ${key}=`)) return others;
  for (const name of FIELDS[key] ?? [key]) {
    const field = root.querySelector(`[name="${CSS.escape(name)}"]:enabled`);
    if (field) return field;
  }
  return null;
}

/** A field's label in quotes, without the hint that follows its comma. @param {Element} field @returns {string} */
export function labelOf(field) {
  return `“${field.closest("label")?.firstChild?.textContent?.split(",")[0].trim()}”`;
}

/** @param {ParentNode} root @param {string} key @returns {string} */
function nameFor(root, key) {
  const field = fieldFor(root, key);
  if (!field) return `“${key}”`;
  return field.matches("[name=others]") ? `“${key}” under ${labelOf(field)}` : labelOf(field);
}

/** @param {string} message @param {ParentNode} root Where the fields are. @returns {string} */
export function inFieldNames(message, root = part("#view")) {
  let text = message.replace(/^device "(?:[^"\\]|\\.)*": /, `\`${subjectOf(message)}\`: `);
  for (const [advice, forThePage] of ADVICE) text = text.replace(advice, forThePage);
  return text.replace(/(?:^option )?`([^`]*)`/g, (_, key) => nameFor(root, key));
}

/** The key or the option that a message is about. @param {string} message @returns {string} */
function subjectOf(message) {
  const named = message.match(/^(?:option )?`([^`]*)`/)?.[1];
  return named ?? SUBJECTS.find(([pattern]) => pattern.test(message))?.[1] ?? message.match(/`([^`]*)`/)?.[1] ?? "";
}

/** @param {HTMLFormElement} form @returns {void} */
export function clearRefusal(form) {
  for (const field of form.querySelectorAll("[aria-invalid]")) field.removeAttribute("aria-invalid");
  form.querySelector(".outdated")?.toggleAttribute("hidden", true);
  part(".problem", form).textContent = "";
}

/** Like `onSubmit`, for a form whose fields a refusal may name. @param {HTMLFormElement} form @param {() => Promise<string>} action @returns {void} */
export function onSave(form, action) {
  onSubmit(form, async () => {
    clearRefusal(form);
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      if (error.cause === STALE) {
        part(".outdated", form).hidden = false;
        throw new Error(STALE_WORDS, { cause: error });
      }
      const field = fieldFor(part("#view"), subjectOf(error.message));
      field?.setAttribute("aria-invalid", "true");
      field?.closest("details")?.toggleAttribute("open", true);
      field?.addEventListener("input", () => field.removeAttribute("aria-invalid"), { once: true });
      throw new Error(inFieldNames(error.message), { cause: error });
    }
  });
}
