//! `dotline ports`.

use anyhow::Context;

use crate::table::{Format, text};

pub fn run(format: &Format) -> anyhow::Result<()> {
    let ports =
        serde_json::to_value(dotline_spooler::ports().context("cannot list the serial ports")?)?;
    let none =
        "This machine has no serial port. Plug the adapter in, and check that it has a driver.";
    format.list(
        &ports,
        none,
        ["DEVICE", "PORT", "USB", "ADAPTER", "SERIAL NUMBER"],
        |port| {
            let [stable, path, usb, maker, product, serial] = [
                "stable_path",
                "path",
                "usb_id",
                "manufacturer",
                "product",
                "serial_number",
            ]
            .map(|field| text(&port[field]));
            let device = format!("serial:{}", if stable.is_empty() { &path } else { &stable });
            [
                device,
                path,
                usb,
                format!("{maker} {product}").trim().into(),
                serial,
            ]
        },
    )
}
