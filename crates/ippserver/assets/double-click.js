// Makes a double click act once, on every button and link.
//
// The first click changes the page, so the second lands on whatever has moved there: the next job's Cancel, or a
// dialog's Yes. It is therefore the place that is guarded, and not the button. After a click, an invisible shield
// covers that place for a moment. The rest of the page takes clicks as usual.

/** The usual longest time between the two clicks of a double click. */
const DOUBLE_CLICK_MS = 500;

const ACTS_ON_CLICK = "button, a, summary, label:has([type=file])";
const root = document.documentElement;
let timer = 0;

/** The style sheet draws the shield, as a part of the body and of each open dialog. @param {MouseEvent} click @returns {void} */
function raiseShield({ clientX, clientY }) {
  root.style.setProperty("--shield-x", `${clientX}px`);
  root.style.setProperty("--shield-y", `${clientY}px`);
  root.classList.add("shielded");
  clearTimeout(timer);
  timer = setTimeout(() => root.classList.remove("shielded"), DOUBLE_CLICK_MS);
}

/** @param {Event} event @returns {boolean} */
function isOnControl({ target }) {
  return target instanceof Element && target.closest(ACTS_ON_CLICK) !== null;
}

/** @returns {void} */
export function guardAgainstDoubleClicks() {
  addEventListener("click", (event) => {
    // A click that a key or a label has made has no count.
    if (event.detail === 0 || !isOnControl(event) || event.target instanceof HTMLInputElement) return;
    if (event.detail === 1) return raiseShield(event);
    // The system has counted a second click, which can come later than the shield lasts. Touch screens may not count.
    event.preventDefault();
    event.stopPropagation();
  }, { capture: true });
  // A press on the shield must neither move the focus nor select text.
  addEventListener("mousedown", (event) => {
    const isOnShield = event.target === document.body || event.target instanceof HTMLDialogElement;
    if (isOnShield && root.classList.contains("shielded")) event.preventDefault();
  });
  // An Enter key that is held down would press a button many times.
  addEventListener("keydown", (event) => {
    if (event.repeat && event.key === "Enter" && !(event.target instanceof HTMLTextAreaElement)) event.preventDefault();
  });
}

/** The timer that lets each moved button take clicks again. @type {WeakMap<Element, number>} */
const restTimers = new WeakMap();

/**
 * Runs `change`. A list also moves by itself, as when a job ends just as someone aims at its Cancel. So a button in a
 * row inside `area` takes no click for a moment if the change has moved it or brought it up.
 * @param {HTMLElement} area @param {() => void} change @returns {void}
 */
export function guardMovingButtons(area, change) {
  const places = () => {
    const buttons = [...area.querySelectorAll("li button:not([hidden])")];
    return new Map(buttons.map((button) => [button, JSON.stringify(button.getBoundingClientRect())]));
  };
  const before = places();
  change();
  for (const [button, place] of places()) {
    if (before.get(button) === place) continue;
    button.classList.add("moving");
    clearTimeout(restTimers.get(button));
    restTimers.set(button, setTimeout(() => button.classList.remove("moving"), DOUBLE_CLICK_MS));
  }
}
