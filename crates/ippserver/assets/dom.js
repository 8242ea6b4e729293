// Finds and fills the page's elements. Whatever a user typed goes in as text, never as markup.

import { plainly, sentence } from "./messages.js";

export { sentence };

/**
 * @template {Element} T
 * @param {string} selector @param {new () => T} kind @param {ParentNode} [root] @returns {T}
 */
export function find(selector, kind, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @param {string} selector @param {ParentNode} [root] @returns {HTMLElement} */
export function part(selector, root = document) {
  return find(selector, HTMLElement, root);
}

/** A fresh copy of a template's one element. @param {string} template @returns {HTMLElement} */
export function copyOf(template) {
  const original = part("*", find(template, HTMLTemplateElement).content);
  return document.importNode(original, true);
}

/** Unchanged text is left alone, so that it stays selected. @param {ParentNode} root @param {Record<string, string>} texts @returns {void} */
export function fill(root, texts) {
  for (const [field, text] of Object.entries(texts)) {
    const element = part(`[data-field="${field}"]`, root);
    if (element.textContent !== text) element.textContent = text;
    if (field === "state") element.dataset.state = text;
  }
}

/** @param {ParentNode} root @param {Record<string, boolean>} actions @returns {void} */
export function offer(root, actions) {
  for (const [action, isOffered] of Object.entries(actions)) part(`[data-action="${action}"]`, root).hidden = !isOffered;
}

/**
 * Keeps one child of `list` for each item. Existing children are reused, so that a click is never lost to a refresh.
 * @template T
 * @param {HTMLElement} list @param {string} template @param {T[]} items @param {(item: T) => string} keyOf
 * @param {(row: HTMLElement, item: T) => void} update @returns {void}
 */
export function mirror(list, template, items, keyOf, update) {
  const rows = new Map([...list.children].map((row) => [row.getAttribute("data-key"), row]));
  items.forEach((item, place) => {
    const row = /** @type {HTMLElement} */ (rows.get(keyOf(item)) ?? copyOf(template));
    row.dataset.key = keyOf(item);
    update(row, item);
    if (list.children[place] !== row) list.insertBefore(row, list.children[place] ?? null);
  });
  while (list.children.length > items.length) list.lastElementChild?.remove();
}

/** @param {HTMLFormElement} form @param {string} name @returns {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} */
export function control(form, name) {
  const found = form.querySelector(`[name="${name}"]`);
  if (found instanceof HTMLInputElement || found instanceof HTMLSelectElement || found instanceof HTMLTextAreaElement) return found;
  throw new Error(`the form has no ${name}`);
}

/** The values of a form's fields that are in use and not empty. @param {HTMLFormElement} form @returns {Record<string, string>} */
export function valuesOf(form) {
  const entries = [...new FormData(form)].filter(([, value]) => value);
  return Object.fromEntries(entries.map(([name, value]) => [name, `${value}`]));
}

/**
 * Shows the elements whose `data-needs` names only what is in `facts`. The fields of the others are switched off, so
 * that they are neither checked nor sent.
 * @param {HTMLElement} root @param {string[]} facts @returns {void}
 */
export function showWhatApplies(root, facts) {
  for (const element of root.querySelectorAll("[data-needs]")) {
    const needs = element.getAttribute("data-needs")?.split(" ") ?? [];
    const applies = needs.every((need) => facts.includes(need));
    element.toggleAttribute("hidden", !applies);
    const fields = element instanceof HTMLOptionElement ? [element] : element.querySelectorAll("input, select");
    for (const field of fields) field.toggleAttribute("disabled", !applies);
  }
}

/**
 * Runs `action` unless `element` is still busy with the last one, and then has the page refreshed. The element is not
 * disabled meanwhile, because it would lose the keyboard's focus.
 * @param {HTMLElement} element @param {() => unknown} action @param {(error?: unknown) => void} report @returns {Promise<void>}
 */
async function act(element, action, report) {
  if (element.ariaBusy === "true") return;
  element.ariaBusy = "true";
  report();
  try {
    await action();
  } catch (error) {
    report(error);
  }
  element.ariaBusy = null;
  document.dispatchEvent(new Event("acted"));
}

/** Runs `action` for a click on a button inside `root`. @param {HTMLElement} root @param {(button: HTMLButtonElement) => unknown} action @returns {void} */
export function onButton(root, action) {
  root.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    void act(target, () => action(target), (error) => {
      part("#error span").textContent = error ? plainly(error) : "";
      part("#error").hidden = !error;
    });
  });
}

/**
 * Runs `action` when a form is sent. The form then shows the sentence that it gives, or what went wrong.
 * @param {HTMLFormElement} form @param {() => Promise<string>} action @returns {void}
 */
export function onSubmit(form, action) {
  const [outcome, problem] = [part(".outcome", form), part(".problem", form)];
  form.addEventListener("input", () => (outcome.textContent = ""));
  const save = async () => {
    outcome.textContent = await action();
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    outcome.textContent = "";
    void act(form, save, (error) => (problem.textContent = error ? sentence(error) : ""));
  });
}

/** Calls `action` once typing in `root` has paused. @param {HTMLElement} root @param {() => unknown} action @returns {void} */
export function afterInput(root, action) {
  let timer = 0;
  root.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(action, 300);
  });
}
