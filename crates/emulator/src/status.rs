//! What an ESC/POS printer says of itself, by Epson's command reference.

const DLE: u8 = 0x10;
const EOT: u8 = 0x04;
/// The length of `DLE EOT n`.
pub(crate) const REQUEST_BYTES: usize = 3;

/// The state of the printer's sensors, and whether it reports that state.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sensors {
    pub paper_out: bool,
    pub paper_low: bool,
    pub cover_open: bool,
    /// Pin 3 of the drawer's socket is high.
    pub drawer_signal: bool,
    /// Some cheap printers answer nothing.
    pub is_mute: bool,
    /// Whether it reports each change unasked, by Automatic Status Back (ASB).
    pub reports_changes: bool,
}

fn bits(is_so: bool, bits: u8) -> u8 {
    if is_so { bits } else { 0 }
}

impl Sensors {
    /// An offline printer still receives, and carries out only real-time commands.
    pub fn is_offline(self) -> bool {
        self.paper_out || self.cover_open
    }

    /// The answer to `DLE EOT n`.
    pub fn real_time_status(self, n: u8) -> Option<u8> {
        const ALWAYS_SET: u8 = 0b0001_0010;
        let status = match n {
            1 => bits(self.drawer_signal, 0b0000_0100) | bits(self.is_offline(), 0b0000_1000),
            2 => bits(self.cover_open, 0b0000_0100) | bits(self.paper_out, 0b0010_0000),
            // The cutter never jams, and the head never overheats.
            3 => 0,
            4 => {
                bits(self.paper_low || self.paper_out, 0b0000_1100)
                    | bits(self.paper_out, 0b0110_0000)
            }
            _ => return None,
        };
        (!self.is_mute).then_some(ALWAYS_SET | status)
    }

    /// The answer to `GS r n`. It never says that the paper is out, since an offline printer does
    /// not reach the command.
    pub fn status(self, n: u8) -> Option<u8> {
        let status = match n {
            1 | b'1' if self.paper_low => 0b0000_0011,
            1 | b'1' => 0,
            2 | b'2' => self.drawer_signal.into(),
            _ => return None,
        };
        (!self.is_mute).then_some(status)
    }

    /// The answer to `GS I n`: one byte of an ID, or a text between a header and a NUL.
    pub fn identity(self, n: u8) -> &'static [u8] {
        match n {
            _ if self.is_mute => &[],
            1 | b'1' => &[0x20],
            2 | b'2' => &[0x02],
            3 | b'3' => &[0x41],
            65..=68 => b"_dotline emulator\0",
            _ => &[],
        }
    }

    /// The four bytes of an automatic status, if the printer sends any.
    pub fn automatic_status(self) -> Option<[u8; 4]> {
        const ALWAYS_SET: u8 = 0b0001_0000;
        let printer = bits(self.drawer_signal, 0b0000_0100)
            | bits(self.is_offline(), 0b0000_1000)
            | bits(self.cover_open, 0b0010_0000);
        let roll =
            bits(self.paper_low || self.paper_out, 0b0000_0011) | bits(self.paper_out, 0b0000_1100);
        (self.reports_changes && !self.is_mute).then_some([ALWAYS_SET | printer, 0, roll, 0])
    }
}

/// Finds `DLE EOT n` among the bytes as they arrive, also inside another command's data.
#[derive(Default)]
pub(crate) struct RequestFinder {
    last_two: [u8; 2],
}

impl RequestFinder {
    /// Gives `n`, if this byte completes a request.
    pub fn receive(&mut self, byte: u8) -> Option<u8> {
        let is_request = self.last_two == [DLE, EOT];
        self.last_two = [self.last_two[1], byte];
        is_request.then_some(byte)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use crate::{Printer, Settings};

    const NOW: Duration = Duration::ZERO;
    const LATER: Duration = Duration::from_secs(9);
    const REQUESTS: &[u8] = b"\x10\x04\x01\x10\x04\x02\x10\x04\x03\x10\x04\x04";

    fn printer() -> Printer {
        Printer::new("escpos-80", &Settings::default()).unwrap()
    }

    fn answers(printer: &mut Printer, bytes: &[u8]) -> Vec<u8> {
        printer.receive(NOW, bytes);
        printer.take_replies()
    }

    #[test]
    fn each_sensor_has_its_bits() {
        let mut printer = printer();
        assert_eq!(answers(&mut printer, REQUESTS), [0x12; 4]);
        assert_eq!(answers(&mut printer, b"\x1dr\x01"), [0]);
        printer.set_paper_low(true);
        assert_eq!(answers(&mut printer, REQUESTS), [0x12, 0x12, 0x12, 0x1e]);
        assert_eq!(answers(&mut printer, b"\x1dr1"), [3]);
        printer.set_cover_open(NOW, true);
        assert_eq!(answers(&mut printer, REQUESTS), [0x1a, 0x16, 0x12, 0x1e]);
        printer.set_cover_open(NOW, false);
        printer.set_stalled(NOW, true);
        assert_eq!(answers(&mut printer, REQUESTS), [0x1a, 0x32, 0x12, 0x7e]);
        printer.set_mute(true);
        printer.set_stalled(NOW, false);
        assert_eq!(answers(&mut printer, b"\x10\x04\x01\x1dr\x01"), []);
        assert_eq!(printer.faults(), []);
    }

    #[test]
    fn automatic_status_comes_when_it_is_turned_on_and_with_each_change() {
        let mut printer = printer();
        assert_eq!(answers(&mut printer, b"\x1da\x0f"), [0x10, 0, 0, 0]);
        for _ in 0..2 {
            printer.set_stalled(NOW, true);
        }
        assert_eq!(printer.take_replies(), [0x18, 0, 0x0f, 0]);
        printer.set_stalled(NOW, false);
        assert_eq!(answers(&mut printer, b"\x1da\0"), [0x10, 0, 0, 0]);
        printer.set_cover_open(NOW, true);
        assert_eq!(printer.take_replies(), []);
    }

    #[test]
    fn other_questions_have_answers_like_that_to_gs_r() {
        let mut printer = printer();
        assert_eq!(answers(&mut printer, b"\x1bv\x1bu\0\x1dI\x02"), [0, 0, 2]);
        assert_eq!(answers(&mut printer, b"\x1dIC"), b"_dotline emulator\0");
    }

    #[test]
    fn a_disabled_printer_discards_all_but_real_time_commands_until_it_is_enabled() {
        let mut printer = printer();
        let discarded = b"\x1b=\x02\x1b@Tea\n\x1dr\x01\x10\x04\x01\x1b";
        assert_eq!(answers(&mut printer, discarded), [0x12]);
        printer.receive(NOW, b"\x1b=\x01Soup\n");
        assert_eq!(Vec::from_iter(printer.paper().text()), ["Soup"]);
    }

    #[test]
    fn gs_r_waits_for_what_came_before_and_dle_eot_does_not() {
        let mut printer = printer();
        printer.set_stalled(NOW, true);
        assert_eq!(answers(&mut printer, b"Tea\n\x1dr\x01\x10\x04\x01"), [0x1a]);
        printer.set_stalled(NOW, false);
        assert_eq!(printer.take_replies(), []);
        printer.advance(LATER);
        assert_eq!(printer.take_replies(), [0]);
    }

    #[test]
    fn a_request_is_answered_inside_a_picture_and_by_a_full_buffer() {
        let mut printer = printer();
        let picture = b"\x1dv0\0\x03\0\x01\0\x10\x04\x01";
        assert_eq!(answers(&mut printer, picture), [0x12]);
        printer.set_stalled(NOW, true);
        let fill = vec![0; printer.room() - 1];
        printer.receive(NOW, &fill);
        assert_eq!(answers(&mut printer, b"\x10\x04\x01"), [0x1a]);
        assert_eq!((printer.overruns(), printer.room()), (0, 1));
    }
}
