//! The changes that the web page and the API may make to the configuration.
//!
//! A change is laid over the file's TOML, and the result is checked by the file's own rules. The
//! change is then put into force as in a reload, and stored. If storing fails, it is taken back.
//!
//! Each stored change records what the file said at the time, and holds only while the file still
//! says that. So the later change wins without any clock.

use std::sync::atomic::Ordering;

use dotline_ippserver::{EditError, Editor, Origin, PrinterKeys, Webhook};
use dotline_raster::{Options, suggest};
use dotline_spooler::{Device, Error};
use serde_json::Value;

use super::running::Running;
use super::shared_device;
use crate::config::{PRINTER_KEYS, Part, Settings, Stored};

type Result<T> = std::result::Result<T, EditError>;

/// The longest text that IPP allows for a printer's description or location.
const MAX_LABEL_BYTES: usize = 127;

fn conflict(error: anyhow::Error) -> EditError {
    EditError::Conflict(format!("{error:#}"))
}

fn invalid(error: anyhow::Error) -> EditError {
    EditError::Invalid(format!("{error:#}"))
}

fn stopping() -> EditError {
    EditError::Conflict("the server is stopping".into())
}

impl Running {
    /// Makes a change to the configuration as it is stored now, puts it into force and stores it.
    fn edit(&self, change: impl FnOnce(&mut Stored) -> Result<()>) -> Result<()> {
        let mut live = self.live();
        let live = live.as_mut().ok_or_else(stopping)?;
        let mut stored = self.load().map_err(conflict)?;
        let before = stored.settings_after_change();
        change(&mut stored)?;
        let settings = stored.settings_after_change().map_err(invalid)?;
        let known = before
            .as_ref()
            .map_or(Vec::new(), Settings::missing_fallbacks);
        let mut missing = settings.missing_fallbacks().into_iter();
        if let Some((_, problem)) = missing.find(|mistake| !known.contains(mistake)) {
            return Err(EditError::Invalid(problem));
        }
        let store = || {
            let saved = stored.changes.save();
            Ok(saved.map_err(|error| EditError::NotStored(format!("{error:#}")))?)
        };
        self.apply(live, settings, store)
            .map_err(|error| error.downcast().unwrap_or_else(conflict))
    }

    fn require_configured_printers(&self) -> Result<()> {
        if !self.has_fixed_printers() {
            return Ok(());
        }
        Err(EditError::Conflict(
            "the server was started with --model and --device, which fix its one printer; start \
             it without them to set printers up here"
                .into(),
        ))
    }

    fn stored_keys(&self, stored: &Stored, name: &str) -> Result<PrinterKeys> {
        self.require_configured_printers()?;
        match stored.get(&Part::Printer(name.into())) {
            Some(Value::Object(keys)) => Ok(keys),
            _ => Err(EditError::Conflict(format!(
                "{name} is not in the configuration; a virtual printer stands in until you add one"
            ))),
        }
    }
}

impl Editor for Running {
    fn printer_keys(&self, name: &str) -> Result<PrinterKeys> {
        let mut keys = self.stored_keys(&self.load().map_err(conflict)?, name)?;
        if let Some(Value::Object(options)) = keys.get_mut("options") {
            spell_as_offered(options);
        }
        Ok(keys)
    }

    fn add_printer(&self, name: &str, keys: PrinterKeys) -> Result<()> {
        self.require_configured_printers()?;
        self.edit(|stored| {
            let part = Part::Printer(name.into());
            if stored.get(&part).is_some() {
                return Err(name_is_taken(name));
            }
            stored.set(part, Some(checked(keys, None)?));
            Ok(())
        })
    }

    fn change_printer(&self, name: &str, keys: PrinterKeys) -> Result<()> {
        self.edit(|stored| {
            let before = self.stored_keys(stored, name)?;
            let device = before.get("device").and_then(Value::as_str);
            let keys = checked(keys, device)?;
            shared_device::pass_on(stored, name, &keys).map_err(conflict)?;
            stored.set(Part::Printer(name.into()), Some(keys));
            Ok(())
        })
    }

    fn remove_printer(&self, name: &str) -> Result<()> {
        self.edit(|stored| {
            self.stored_keys(stored, name)?;
            if stored.is_default(name) {
                stored.changes.forget(&Part::DefaultPrinter);
            }
            stored.set(Part::Printer(name.into()), None);
            Ok(())
        })
    }

    fn rename_printer(&self, name: &str, new_name: &str) -> Result<()> {
        let mut live = self.live();
        let live = live.as_mut().ok_or_else(stopping)?;
        let mut stored = self.load().map_err(conflict)?;
        let keys = self.stored_keys(&stored, name)?;
        require_free_name(&stored, new_name)?;
        if stored.is_default(name) {
            stored.set(Part::DefaultPrinter, Some(new_name.into()));
        }
        for other in stored
            .settings_after_change()
            .map_err(invalid)?
            .spooler
            .printers
        {
            if other
                .fallback
                .is_some_and(|it| it.eq_ignore_ascii_case(name))
            {
                let mut keys = self.stored_keys(&stored, &other.name)?;
                keys.insert("fallback".into(), new_name.into());
                stored.set(Part::Printer(other.name), Some(keys.into()));
            }
        }
        stored.set(Part::Printer(name.into()), None);
        stored.set(Part::Printer(new_name.into()), Some(keys.into()));
        stored.settings_after_change().map_err(invalid)?;
        let outcome = self.apply_renaming(live, &stored, name, new_name);
        outcome.map_err(|error| match error.downcast_ref() {
            Some(Error::NotPossible(_)) | None => conflict(error),
            Some(_) => EditError::NotStored(format!("{error:#}")),
        })
    }

    fn set_default_printer(&self, name: &str) -> Result<()> {
        self.edit(|stored| {
            self.stored_keys(stored, name)?;
            stored.set(Part::DefaultPrinter, Some(name.into()));
            Ok(())
        })
    }

    fn add_webhook(&self, mut keys: PrinterKeys) -> Result<()> {
        keys.retain(|_, value| !value.is_null());
        self.edit(|stored| {
            let mut all = webhooks_in(stored);
            all.push(keys.into());
            stored.set(Part::Webhooks, Some(all.into()));
            Ok(())
        })
    }

    fn remove_webhook(&self, id: &str) -> Result<()> {
        self.edit(|stored| {
            let mut all = webhooks_in(stored);
            let url = |keys: &Value| Webhook::new(keys["url"].as_str().unwrap_or_default());
            all.retain(|keys| !url(keys).is_ok_and(|webhook| webhook.id() == id));
            stored.set(Part::Webhooks, Some(all.into()));
            Ok(())
        })
    }

    fn set_allowed_origins(&self, origins: &[Origin]) -> Result<()> {
        let origins: Vec<String> = origins.iter().map(Origin::to_string).collect();
        self.edit(|stored| {
            stored.set(Part::AllowOrigins, Some(origins.into()));
            Ok(())
        })
    }

    fn set_announce_mopria(&self, is_announced: bool) -> Result<()> {
        self.edit(|stored| {
            stored.set(Part::AnnounceMopria, Some(is_announced.into()));
            Ok(())
        })
    }

    fn set_loopback_only(&self, is_loopback_only: bool) -> Result<()> {
        if self.has_fixed_listen() {
            return Err(EditError::Conflict(
                "the server was started with --listen or DOTLINE_LISTEN, which fixes who can \
                 reach it; change that, or start it without"
                    .into(),
            ));
        }
        self.edit(|stored| stored.set_loopback_only(is_loopback_only).map_err(conflict))
    }

    fn set_first_password(&self, hash: &str) -> Result<()> {
        self.edit(|stored| {
            if stored.get(&Part::AdminPassword).is_some() {
                return Err(EditError::Conflict("the admin password is set".into()));
            }
            stored.set(Part::AdminPassword, Some(hash.into()));
            Ok(())
        })
    }

    fn has_fixed_listen(&self) -> bool {
        self.args.listen.is_some()
    }

    fn has_fixed_printers(&self) -> bool {
        self.args.model.is_some()
    }

    fn serves_stand_in(&self) -> bool {
        self.serves_stand_in.load(Ordering::Relaxed)
    }
}

fn webhooks_in(stored: &Stored) -> Vec<Value> {
    match stored.get(&Part::Webhooks) {
        Some(Value::Array(all)) => all,
        _ => Vec::new(),
    }
}

/// Refuses a name that a printer has, even one that is left out for now.
fn require_free_name(stored: &Stored, name: &str) -> Result<()> {
    let part = Part::Printer(name.into());
    if stored.get(&part).is_none() && !stored.leaves_out(&part) {
        return Ok(());
    }
    Err(name_is_taken(name))
}

fn name_is_taken(name: &str) -> EditError {
    EditError::Conflict(format!(
        "there is a printer {name} already, in capitals or small letters; choose another name"
    ))
}

/// A device's URI without its settings.
fn place(uri: &str) -> &str {
    uri.split_once('?').map_or(uri, |(place, _)| place)
}

/// Gives each option the one spelling that a list offers, such as `true` for `cut = "yes"`.
fn spell_as_offered(options: &mut PrinterKeys) {
    for (name, value) in options {
        let text = value.as_str().map_or(value.to_string(), String::from);
        let parsed = Options::parse([(name, &text)]).ok();
        let offered = parsed.and_then(|parsed| parsed.value(name));
        *value = offered.map_or(text, |offered| offered.to_string()).into();
    }
}

/// Checks what the configuration file's own rules do not, or would word for a file. A key that is
/// `null` counts as left out.
fn checked(mut keys: PrinterKeys, device_before: Option<&str>) -> Result<Value> {
    keys.retain(|_, value| !value.is_null());
    if let Some(Value::Object(options)) = keys.get_mut("options") {
        options.retain(|_, value| !value.is_null());
    }
    for (key, value) in &keys {
        let text = value.as_str().unwrap_or_default();
        let problem = if !PRINTER_KEYS.contains(&key.as_str()) {
            let remedy = suggest(key, PRINTER_KEYS.iter().copied());
            format!("{key:?} is not a setting of a printer; {remedy}")
        } else if let Some(name) = first_unfit(key, value) {
            format!("{name:?} must be a text, a number of usual size, true or false")
        } else if text.contains(char::is_control) {
            format!("`{key}` must be one line, without control characters")
        } else if matches!(key.as_str(), "description" | "location") && text.len() > MAX_LABEL_BYTES
        {
            format!("`{key}` is longer than {MAX_LABEL_BYTES} bytes; shorten it")
        } else {
            continue;
        };
        return Err(EditError::Invalid(problem));
    }
    if let Some(uri) = keys.get("device").and_then(Value::as_str) {
        check_device(uri, device_before).map_err(|error| EditError::Invalid(error.to_string()))?;
    }
    Ok(keys.into())
}

/// Names a value that no setting takes: a list, a table other than `options`, or a number that TOML
/// cannot hold.
fn first_unfit<'a>(key: &'a str, value: &'a Value) -> Option<&'a str> {
    let is_unfit = |value: &Value| {
        value.is_array() || value.is_object() || (value.is_u64() && !value.is_i64())
    };
    match value {
        Value::Object(options) if key == "options" => {
            let found = options.iter().find(|(_, value)| is_unfit(value));
            found.map(|(name, _)| name.as_str())
        }
        _ => is_unfit(value).then_some(key),
    }
}

/// A printer may keep the port that it has while that is unplugged.
fn check_device(uri: &str, before: Option<&str>) -> anyhow::Result<()> {
    let is_file = uri.trim().to_ascii_lowercase().starts_with("file:");
    let device: Device = uri.parse()?;
    if is_file || before.map(place) != Some(place(uri)) {
        device.check_is_port()?;
    }
    Ok(())
}
