//! Device commands against the manuals' worked examples and against the emulator.

mod barcodes;
mod custom;
mod ipp144;
mod refusals;

use std::time::Duration;

use dotline_emulator::{Printer, Settings};

use super::DeviceCommand::*;
use super::*;
use crate::document::DotSink;
use crate::{Error, Model, Options};

fn exchange(
    model: &str,
    options: &[(&str, &str)],
    command: &DeviceCommand,
) -> Result<Exchange, Error> {
    command.exchange(
        Model::find(model).unwrap(),
        &Options::parse(options.iter().copied()).unwrap(),
    )
}

fn bytes(model: &str, options: &[(&str, &str)], command: DeviceCommand) -> Vec<u8> {
    exchange(model, options, &command)
        .unwrap()
        .segments
        .into_iter()
        .flat_map(|segment| segment.bytes)
        .collect()
}

/// Runs the commands on one emulated printer, and gives it with the last answer's values.
fn run(model: &str, commands: &[DeviceCommand]) -> (Printer, Vec<String>) {
    let mut printer = Printer::new(model, &Settings::default()).unwrap();
    let (mut now, mut answer) = (Duration::ZERO, Answer::new());
    for command in commands {
        let exchange = exchange(model, &[], command).unwrap();
        for segment in &exchange.segments {
            printer.receive(now, &segment.bytes);
            now += Duration::from_secs(2);
        }
        printer.advance(now);
        answer = exchange
            .answer
            .map(|read| read(&printer.take_replies()).unwrap())
            .unwrap_or_default();
    }
    assert_eq!(
        (
            printer.faults(),
            printer.overruns(),
            printer.is_at_line_start()
        ),
        (&[][..], 0, true)
    );
    (printer, answer.into_values().collect())
}

fn text(printer: &Printer) -> Vec<&str> {
    printer
        .paper()
        .text()
        .filter(|line| !line.is_empty())
        .collect()
}

fn barcode(kind: &str, data: &str) -> DeviceCommand {
    Barcode {
        kind: kind.to_owned().try_into().unwrap(),
        data: data.into(),
        height: None,
        module: None,
    }
}

fn haccp(settings: &[(&str, &str)]) -> DeviceCommand {
    SetHaccp {
        settings: settings
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_string()))
            .collect(),
    }
}

fn fill_text(number: Option<u8>, values: &[&str]) -> DeviceCommand {
    let values = values.iter().map(|&value| value.into()).collect();
    FillText { number, values }
}

fn set_options(settings: &[(&str, &str)], current: &[(&str, &str)]) -> DeviceCommand {
    let map = |pairs: &[(&str, &str)]| {
        let owned = pairs
            .iter()
            .map(|&(name, value)| (name.into(), value.into()));
        owned.collect()
    };
    SetOptions {
        settings: map(settings),
        current: map(current),
        confirm: true,
    }
}

fn character(number: u8, rows: &[&str]) -> DeviceCommand {
    let rows = rows.iter().map(|&row| row.into()).collect();
    DefineCharacter { number, rows }
}

fn picture<const STRIDE: usize>(rows: &[[u8; STRIDE]]) -> Logo {
    let mut logo = Logo::default();
    rows.iter().for_each(|row| logo.row(row).unwrap());
    logo
}

fn picture_block<const STRIDE: usize>(rows: &[[u8; STRIDE]]) -> DeviceCommand {
    WritePictureBlock {
        block: 2,
        picture: picture(rows),
        confirm: true,
    }
}
