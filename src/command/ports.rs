//! `dotline ports`.

use anyhow::Context;

use crate::table::Format;

pub fn run(format: &Format) -> anyhow::Result<()> {
    let mut ports = dotline_spooler::ports().context("cannot list the serial ports")?;
    ports.extend(dotline_spooler::usb_ports());
    ports.extend(dotline_spooler::spooler_ports());
    let if_empty = "This machine has no serial port and no USB printer. Plug it in, switch it on, and check \
         that it has a driver.";
    let headings = ["DEVICE", "PORT", "USB", "ADAPTER", "SERIAL NUMBER"];
    let text = |field: &Option<String>| field.clone().unwrap_or_default();
    format.list(&ports, if_empty, headings, |port| {
        let product = format!("{} {}", text(&port.manufacturer), text(&port.product));
        [
            port.device.clone(),
            port.path.clone(),
            text(&port.usb_id),
            product.trim().into(),
            text(&port.serial_number),
        ]
    })
}
