//! Keeps the printers that share a device in agreement when one of them is changed.

use anyhow::Result;
use dotline_raster::Model;
use dotline_spooler::{Device, Error, PrinterConfig};
use serde_json::Value;

use crate::config::{Part, Stored};

/// Printers on one device must have the same model and serial settings. So if the printer `name`
/// stays on its device, the others there get those of its new `keys`.
pub(super) fn pass_on(stored: &mut Stored, name: &str, keys: &Value) -> Result<()> {
    let printers = stored.settings()?.spooler.printers;
    let before = printers.iter().find(|printer| printer.name == name);
    let model = keys["model"].as_str().and_then(|id| Model::find(id).ok());
    let device = keys["device"].as_str().and_then(|uri| uri.parse().ok());
    // The check of the whole configuration names what is wrong with the keys.
    let (Some(before), Some(model), Some::<Device>(device)) = (before, model, device) else {
        return Ok(());
    };
    let mut moved = before.clone();
    moved.device = device.clone();
    let is_unchanged = model.id == before.model.id && device == before.device;
    if is_unchanged || !moved.shares_device_with(before) {
        return Ok(());
    }
    for other in &printers {
        let part = Part::Printer(other.name.clone());
        if other.name != name
            && other.shares_device_with(before)
            && let Some(mut other_keys) = stored.get(&part)
        {
            other_keys["device"] = keys["device"].clone();
            if other.model.id != model.id {
                other_keys["model"] = model.id.into();
                drop_what_is_refused(&mut other_keys, other, model, &device);
            }
            stored.set(part, Some(other_keys));
        }
    }
    Ok(())
}

/// Drops those of a printer's options that `model` does not have. The address always stays, because
/// its jobs would print elsewhere without it.
fn drop_what_is_refused(
    keys: &mut Value,
    printer: &PrinterConfig,
    model: &'static Model,
    device: &Device,
) {
    let mut options = printer.options.clone();
    let mut dropped = Vec::new();
    loop {
        match PrinterConfig::new(&printer.name, model, device.clone(), options.clone()) {
            Err(Error::Option(wrong))
                if wrong.name != "address" && options.remove(&wrong.name).is_some() =>
            {
                dropped.push(wrong.name);
            }
            Ok(mut fitting) => {
                if printer.asks_status() && fitting.set_status(true).is_err() {
                    dropped.push("status".into());
                }
                break;
            }
            Err(_) => break,
        }
    }
    for name in dropped {
        if let Some(Value::Object(listed)) = keys.get_mut("options") {
            listed.remove(&name);
        }
        if let Value::Object(keys) = keys {
            keys.remove(&name);
        }
    }
}
