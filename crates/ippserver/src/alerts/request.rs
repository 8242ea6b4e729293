//! One request to a webhook, as Standard Webhooks describes it.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_spooler::Event;
use ring::hmac;
use serde_json::{Value, json};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::api::rfc_3339;
use crate::webhook::Webhook;

const TIMEOUT: Duration = Duration::from_secs(15);

pub(super) struct Message {
    id: String,
    sentence: String,
    json: Value,
}

impl Message {
    pub fn of(event: &Event) -> Self {
        let mut data = json!({"printer": event.printer});
        if let Some(job) = event.job {
            data["job"] = job.into();
        }
        if let Some(from) = &event.from {
            (data["from"], data["to"]) = (from.as_str().into(), event.printer.as_str().into());
        }
        Self::new(
            &event.id,
            event.kind.name(),
            event.time,
            &event.message,
            data,
        )
    }

    pub fn test() -> Self {
        let now = SystemTime::now();
        let id = format!("test_{}", since_1970(now).as_micros());
        let sentence = "This is a test from dotline. Its alerts will arrive like this.";
        Self::new(&id, "test", now, sentence, json!({}))
    }

    fn new(id: &str, kind: &str, time: SystemTime, sentence: &str, mut data: Value) -> Self {
        data["message"] = sentence.into();
        Self {
            id: id.into(),
            sentence: sentence.into(),
            json: json!({"type": kind, "timestamp": rfc_3339(time), "data": data}),
        }
    }
}

fn since_1970(time: SystemTime) -> Duration {
    time.duration_since(SystemTime::UNIX_EPOCH)
        .unwrap_or_default()
}

/// Gives the cause of a failure in words that hold nothing of the URL or of the answer's body.
pub(super) fn post(webhook: &Webhook, message: &Message) -> Result<(), String> {
    let (media_type, body) = match webhook.is_text {
        true => ("text/plain; charset=utf-8", message.sentence.clone()),
        false => ("application/json", message.json.to_string()),
    };
    // This is the time of the try, since a receiver refuses an old signature.
    let timestamp = since_1970(SystemTime::now()).as_secs().to_string();
    let mut request = agent(webhook)
        .post(webhook.url.clone())
        .content_type(media_type)
        .header("webhook-id", &message.id)
        .header("webhook-timestamp", &timestamp);
    if let Some(key) = webhook.signing_key() {
        let tag = hmac::sign(
            &key,
            format!("{}.{timestamp}.{body}", message.id).as_bytes(),
        );
        let signature = format!("v1,{}", BASE64_STANDARD.encode(tag));
        request = request.header("webhook-signature", signature);
    }
    let status = request.send(body).map_err(cause)?.status();
    if status.is_success() {
        Ok(())
    } else if status.is_redirection() {
        Err(format!(
            "it answers {status}, and no redirect is followed; give the final address"
        ))
    } else {
        Err(format!("it answers {status}"))
    }
}

fn cause(error: ureq::Error) -> String {
    match error {
        ureq::Error::Timeout(_) => format!("no answer came within {} s", TIMEOUT.as_secs()),
        ureq::Error::HostNotFound => "its host's name is not found".into(),
        ureq::Error::Io(error) => format!("the connection failed: {error}"),
        ureq::Error::Rustls(error) => format!("the connection failed: {error}"),
        ureq::Error::Protocol(_) => "its answer is not HTTP".into(),
        _ => "the connection failed".into(),
    }
}

/// The system's roots are read for each request, which is rare, so that a server that runs for a
/// year follows their updates.
fn agent(webhook: &Webhook) -> ureq::Agent {
    let mut roots = Vec::new();
    if webhook.url.scheme_str() == Some("https") {
        for root in rustls_native_certs::load_native_certs().certs {
            roots.push(Certificate::from_der(&root).to_owned());
        }
    }
    #[expect(
        deprecated,
        reason = "ring has no post-quantum key exchange; the provider that has needs a large C build"
    )]
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let host = webhook
        .url
        .host()
        .unwrap_or_default()
        .trim_matches(['[', ']']);
    let is_here = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
    let config = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(ureq::Proxy::try_from_env().filter(|_| !is_here))
        .timeout_global(Some(TIMEOUT))
        .user_agent(concat!("dotline/", env!("CARGO_PKG_VERSION")))
        .tls_config(tls.root_certs(RootCerts::new_with_certs(&roots)).build());
    config.build().into()
}
