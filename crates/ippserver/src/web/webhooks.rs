//! The routes that list, add, remove and try the webhooks. All need the admin password.

use std::sync::Arc;

use ipp::model::StatusCode::{ClientErrorNotFound, ClientErrorNotPossible};

use super::call::Call;
use super::configuring::{body, editor};
use crate::access::Client;
use crate::alerts::Courier;
use crate::api::{self, rfc_3339};
use crate::refusal::{Refusal, Result};

pub(super) fn list(client: &Client) -> Result<Vec<api::Webhook>> {
    client.require_admin_password()?;
    let mut webhooks = Vec::new();
    for courier in client.shared.alerts.couriers() {
        let state = courier.state();
        let (webhook, failure) = (state.webhook, state.last_failure);
        webhooks.push(api::Webhook {
            id: webhook.id(),
            site: webhook.site(),
            events: webhook.events.iter().map(|it| it.name().into()).collect(),
            format: if webhook.is_text { "text" } else { "json" }.into(),
            signed: webhook.signing_key().is_some(),
            waiting: courier.outbox.count()?,
            last_success: state.last_success.map(rfc_3339),
            last_failure: failure.as_ref().map(|(time, _)| rfc_3339(*time)),
            failure: failure.map(|(_, why)| why),
        });
    }
    Ok(webhooks)
}

pub(super) fn add(call: &mut Call) -> Result<Vec<api::Webhook>> {
    let editor = editor(call.client)?;
    editor.add_webhook(body(
        call,
        r#"{"url": "https://ntfy.sh/TOPIC", "format": "text"}"#,
    )?)?;
    list(call.client)
}

pub(super) fn remove(client: &Client, id: &str) -> Result<Vec<api::Webhook>> {
    courier(client, id)?;
    editor(client)?.remove_webhook(id)?;
    list(client)
}

pub(super) fn test(client: &Client, id: &str) -> Result<Vec<api::Webhook>> {
    let outcome = courier(client, id)?.send_test();
    outcome
        .map_err(|why| Refusal::new(ClientErrorNotPossible, format!("the test failed: {why}")))?;
    list(client)
}

fn courier(client: &Client, id: &str) -> Result<Arc<Courier>> {
    client.require_admin_password()?;
    let mut couriers = client.shared.alerts.couriers().into_iter();
    let found = couriers.find(|courier| courier.state().webhook.id() == id);
    found.ok_or_else(|| Refusal::new(ClientErrorNotFound, "there is no such webhook"))
}
