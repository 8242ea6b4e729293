//! `dotline ports`.

use anyhow::Context;

use crate::table::Format;

pub fn run(format: &Format) -> anyhow::Result<()> {
    let ports = dotline_spooler::ports().context("cannot list the serial ports")?;
    let if_empty =
        "This machine has no serial port. Plug the adapter in, and check that it has a driver.";
    let headings = ["DEVICE", "PORT", "USB", "ADAPTER", "SERIAL NUMBER"];
    let text = |field: &Option<String>| field.clone().unwrap_or_default();
    format.list(&ports, if_empty, headings, |port| {
        let adapter = format!("{} {}", text(&port.manufacturer), text(&port.product));
        [
            format!("serial:{}", port.stable_path.as_ref().unwrap_or(&port.path)),
            port.path.clone(),
            text(&port.usb_id),
            adapter.trim().into(),
            text(&port.serial_number),
        ]
    })
}
