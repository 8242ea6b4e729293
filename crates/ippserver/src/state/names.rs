//! The names of this server and of its printers on the network.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::config::Settings;
use crate::lock;

const MAX_LABEL_BYTES: usize = 63;

fn machine_name() -> String {
    gethostname::gethostname().to_string_lossy().to_lowercase()
}

/// The machine's name without its domain, as a DNS label.
fn machine_label() -> String {
    machine_name()
        .chars()
        .take_while(|&c| c != '.')
        .take(40)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
        .collect()
}

/// The host name that DNS-SD tries first. It differs from the machine's own name, which Avahi or
/// Bonjour may be announcing with other addresses.
pub(super) fn default_host_name() -> String {
    format!("dotline-{}.local", machine_label())
}

/// The machine's names and the configured ones.
pub(super) fn host_names(settings: &Settings) -> Vec<String> {
    let mut names = vec![
        "localhost".into(),
        machine_name(),
        machine_label(),
        format!("{}.local", machine_label()),
        default_host_name(),
    ];
    names.extend(settings.host_names.iter().cloned());
    names.sort();
    names.dedup();
    names
}

/// The names that DNS-SD announces. One changes when another server turns out to have it already.
#[derive(Default)]
pub(crate) struct DnsSdNames {
    renamed_host: Mutex<Option<String>>,
    /// By printer.
    renamed_instances: Mutex<HashMap<String, String>>,
}

impl DnsSdNames {
    pub fn host(&self) -> String {
        let renamed = lock(&self.renamed_host).clone();
        renamed.unwrap_or_else(default_host_name)
    }

    /// The name that people see in a list of printers.
    pub fn instance(&self, printer: &str) -> String {
        if let Some(renamed) = lock(&self.renamed_instances).get(printer) {
            return renamed.clone();
        }
        let name = format!("{printer} @ {}", machine_label());
        name.chars().take(MAX_LABEL_BYTES).collect()
    }

    pub fn rename_host(&self, name: &str) {
        *lock(&self.renamed_host) = Some(name.into());
    }

    pub fn rename_instance(&self, printer: &str, name: &str) {
        lock(&self.renamed_instances).insert(printer.into(), name.into());
    }
}
