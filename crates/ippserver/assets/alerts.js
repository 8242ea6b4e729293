// The part of the settings that lists the webhooks, adds and removes them, and sends a test.

import { get, post, send } from "./api.js";
import { ask } from "./ask.js";
import { control, fill, find, mirror, onButton, part, valuesOf } from "./dom.js";
import { onSave } from "./refusals.js";

/** @import { Server } from "./api.js" */

/**
 * @typedef {object} Webhook
 * @property {string} id
 * @property {string} site
 * @property {string[]} events
 * @property {string} format
 * @property {boolean} signed
 * @property {number} waiting
 * @property {string | null} last_success
 * @property {string | null} last_failure
 * @property {string | null} failure
 */

const TIME = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" });

/** @param {HTMLElement} row @param {Webhook} webhook @returns {void} */
function showWebhook(row, { id, site, events, format, signed, waiting, last_success, last_failure, failure }) {
  const when = (/** @type {string} */ time) => TIME.format(new Date(time));
  const facts = [format === "text" ? "A sentence" : "JSON", signed && "signed", last_success && `last delivered ${when(last_success)}`];
  const isFailing = last_failure !== null && last_failure > (last_success ?? "");
  const queue = waiting > 0 ? ` Alerts that wait: ${waiting}.` : "";
  const failed = last_failure ? `Last failure ${when(last_failure)}: ${failure}.${queue}` : "";
  fill(row, { site: `${site}/…`, facts: facts.filter(Boolean).join(" · "), events: events.join(", "), failed });
  part("[data-field=failed]", row).className = isFailing ? "problem" : "quiet";
  part("strong", row).id = `webhook-${id}`;
  for (const button of row.querySelectorAll("button")) button.setAttribute("aria-describedby", `webhook-${id}`);
}

/**
 * Gives a function that shows the webhooks anew, and one that tells whether an address is typed but not added.
 * @param {HTMLElement} section @returns {{show: (server: Server) => void, hasChanges: () => boolean}}
 */
export function alertsIn(section) {
  const form = find("form", HTMLFormElement, section);
  /** It counts the changes, so that an answer from before one is not shown after it. */
  let changes = 0;
  const list = (/** @type {Webhook[]} */ webhooks) => {
    part(".no-webhooks", section).hidden = webhooks.length > 0;
    mirror(part(".webhooks", section), "#webhook", webhooks, ({ id }) => id, showWebhook);
  };
  const change = (/** @type {Webhook[]} */ webhooks) => {
    changes += 1;
    list(webhooks);
  };
  onSave(form, async () => {
    const { url, format, secret } = valuesOf(form);
    const events = [...form.querySelectorAll("[type=checkbox]:checked")].map((box) => box.getAttribute("value"));
    change(await send("POST", "webhooks", { url, format, secret, events }));
    form.reset();
    return "Added. Press “Send a test” to see that it arrives.";
  });
  onButton(part(".webhooks", section), async (button) => {
    const row = /** @type {HTMLElement} */ (button.closest("li"));
    const [path, outcome] = [`webhooks/${row.dataset.key}`, part(".outcome", row)];
    part(".outcome", form).textContent = outcome.textContent = "";
    if (button.dataset.action === "test") {
      // The row shows why a test has failed.
      const webhooks = await post(`${path}/test`).catch((error) => (error.cause === 409 ? undefined : Promise.reject(error)));
      change(webhooks ?? (await get("webhooks")));
      if (webhooks) outcome.textContent = "The test was taken.";
      return;
    }
    const text = "It gets no more alerts, and those that wait for it are dropped.";
    if (!(await ask({ title: `Remove ${part("strong", row).textContent}?`, text, yes: "Remove", no: "Go back", lang: "en" }))) return;
    change(await send("DELETE", path));
    control(form, "url").focus();
  });
  return {
    show(server) {
      const before = changes;
      // Without the password, each poll would ask for it.
      if (server.signed_in === "admin") void get("webhooks").then((webhooks) => before === changes && list(webhooks), () => {});
    },
    hasChanges: () => control(form, "url").value.trim() !== "",
  };
}
