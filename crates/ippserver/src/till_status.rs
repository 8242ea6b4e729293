//! A printer's state in the bits of an Epson, for the raw port and ePOS-Print alike.

use dotline_raster::RawStatus;
use dotline_spooler::{Condition, PrinterStatus, Report, Sensors};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TillStatus {
    pub summary: RawStatus,
    pub sensors: Sensors,
    /// Whether it has stopped for a fault, which new paper does not mend.
    has_fault: bool,
}

pub(crate) fn bits(is_so: bool, bits: u8) -> u8 {
    if is_so { bits } else { 0 }
}

impl TillStatus {
    pub fn of(printer: &PrinterStatus) -> Self {
        let has_paper = matches!(printer.report, Report::Answered(sensors) if !sensors.paper_out);
        let summary = match printer.condition {
            Condition::Stalled(_) if has_paper => RawStatus::Offline,
            // The handshake does not say why the printer has stopped, and an empty roll is the
            // usual cause.
            Condition::Stalled(_) => RawStatus::PaperOut,
            Condition::Offline(_) => RawStatus::Offline,
            Condition::Ready if printer.paused => RawStatus::Offline,
            Condition::Ready if printer.paper_percent() <= PrinterStatus::LOW_PAPER_PERCENT => {
                RawStatus::PaperLow
            }
            Condition::Ready => RawStatus::Ready,
        };
        let sensors = printer.sensors();
        Self {
            summary,
            sensors,
            has_fault: sensors.error || matches!(printer.condition, Condition::Offline(_)),
        }
    }

    /// The status of a printer whose state cannot be read.
    pub fn unknown() -> Self {
        Self {
            summary: RawStatus::Offline,
            sensors: Sensors::default(),
            has_fault: true,
        }
    }

    /// The answer to `GS r 1`, which is also the third byte of the automatic status.
    pub fn roll(&self) -> u8 {
        const NEAR_END: u8 = 0b0000_0011;
        const AT_END: u8 = 0b0000_1100;
        match self.summary {
            RawStatus::PaperLow => NEAR_END,
            RawStatus::PaperOut => NEAR_END | AT_END,
            _ => 0,
        }
    }

    /// The four bytes of Automatic Status Back (ASB).
    pub fn automatic(&self) -> [u8; 4] {
        const ALWAYS_SET: u8 = 0b0001_0000;
        const DRAWER_SIGNAL: u8 = 0b0000_0100;
        const OFFLINE: u8 = 0b0000_1000;
        const COVER_OPEN: u8 = 0b0010_0000;
        const RECOVERABLE_ERROR: u8 = 0b0000_0100;
        let is_offline = matches!(self.summary, RawStatus::PaperOut | RawStatus::Offline);
        let printer = ALWAYS_SET
            | bits(self.sensors.drawer_signal, DRAWER_SIGNAL)
            | bits(is_offline, OFFLINE)
            | bits(self.sensors.cover_open, COVER_OPEN);
        let errors = bits(self.has_fault, RECOVERABLE_ERROR);
        [printer, errors, self.roll(), 0]
    }
}
