//! The tables `[[webhooks]]`. No mistake quotes a URL or a secret.

use dotline_ippserver::Webhook;

use super::section::{Mistake, Section};

const KEYS: &[&str] = &["url", "events", "secret", "format"];
/// Each has a thread, and a store of events.
const MOST: usize = 16;

/// `top_level` are the keys that belong above the first table.
pub(super) fn read(root: &Section, top_level: &[&str]) -> Result<Vec<Webhook>, Mistake> {
    let mut webhooks: Vec<Webhook> = Vec::new();
    for section in root.sections("webhooks")? {
        section.check_keys(KEYS, top_level)?;
        let webhook = section.parsed("url", Webhook::new)?;
        let mut webhook =
            webhook.ok_or_else(|| section.mistake("url", "a webhook needs a `url`"))?;
        if webhooks.iter().any(|other| other.id() == webhook.id()) {
            return Err(section.mistake("url", "`url` is that of another webhook already"));
        } else if webhooks.len() == MOST {
            return Err(section.mistake("url", format!("there can be {MOST} webhooks at most")));
        }
        if let Some(events) = section.list("events")? {
            let outcome = webhook.set_events(&events);
            outcome.map_err(|error| section.mistake("events", error))?;
        }
        if let Some(format) = section.text("format")? {
            let outcome = webhook.set_format(format);
            outcome.map_err(|error| section.mistake("format", error))?;
        }
        if let Some(secret) = section.text("secret")? {
            let outcome = webhook.set_secret(secret);
            outcome.map_err(|error| section.mistake("secret", error))?;
        }
        webhooks.push(webhook);
    }
    Ok(webhooks)
}
