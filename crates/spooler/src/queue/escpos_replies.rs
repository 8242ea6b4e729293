//! Picks the answers to dotline's questions out of all that an ESC/POS printer sends.
//!
//! The first byte of a message shows its kind, by Epson's command reference. The later bytes can
//! look just like a confirmation, so each message is followed to its end. Where noise leaves a
//! doubt, the parser misses a confirmation rather than invent one.

use super::flow::{XOFF, XON};

/// The bytes of an automatic status (ASB) after its first.
const AUTOMATIC_STATUS_REST: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reply {
    /// The answer to one `DLE EOT`.
    Status(u8),
    /// The answer to `GS r`, or to another question that waits its turn and has one byte.
    Confirmation,
}

#[derive(Clone, Copy, Default)]
pub(super) enum ReplyParser {
    #[default]
    BetweenMessages,
    AutomaticStatus {
        bytes_left: usize,
    },
    /// A header and data that end with NUL, such as the printer's name.
    Block,
}

impl ReplyParser {
    /// Takes the printer's next byte.
    pub fn push(&mut self, byte: u8) -> Option<Reply> {
        let is_status = byte & 0b1001_0011 == 0b0001_0010;
        let is_plain = byte & 0b1001_0000 == 0;
        match *self {
            // The handshake may come in the middle of a message.
            _ if matches!(byte, XON | XOFF) => {}
            Self::Block if byte == 0 => *self = Self::BetweenMessages,
            // No block holds such a control code, so what began this one was noise.
            Self::Block if is_status && byte.is_ascii_control() => {
                *self = Self::BetweenMessages;
                return Some(Reply::Status(byte));
            }
            Self::Block => {}
            Self::AutomaticStatus { bytes_left: 1 } if is_plain => *self = Self::BetweenMessages,
            Self::AutomaticStatus { bytes_left } if is_plain => {
                let bytes_left = bytes_left - 1;
                *self = Self::AutomaticStatus { bytes_left };
            }
            _ if is_plain => return Some(Reply::Confirmation),
            _ if is_status => return Some(Reply::Status(byte)),
            _ if byte & 0b1001_0011 == 0b0001_0000 => {
                let bytes_left = AUTOMATIC_STATUS_REST;
                *self = Self::AutomaticStatus { bytes_left };
            }
            _ if byte & 0b1001_0001 == 0b0001_0001 => *self = Self::Block,
            _ => {}
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn replies(bytes: &[u8]) -> Vec<Reply> {
        let mut parser = ReplyParser::default();
        bytes.iter().filter_map(|&byte| parser.push(byte)).collect()
    }

    #[test]
    fn the_answers_are_found_among_any_other_messages_and_the_handshake() {
        let messages: [(&[u8], Option<Reply>); 11] = [
            (b"\x00", Some(Reply::Confirmation)),
            (b"\x03", Some(Reply::Confirmation)),
            (b"\x12", Some(Reply::Status(0x12))),
            (b"\x7e", Some(Reply::Status(0x7e))),
            // Automatic status, its extended form, and the notice of a printer that has started.
            (b"\x18\x00\x0f\x00", None),
            (b"\x74\x40\x63\x0f", None),
            (b"\x39\x41\x40\x00", None),
            (b"\x3b\x31\x00", None),
            // The printer's name and kind, and the size of a QR code.
            (b"_TM-T88V\x00", None),
            (b"\x3d\x21\x42\x40\x00", None),
            (b"\x37\x36120\x1f120\x1f1\x1f0\x00", None),
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (mut bytes, mut expected) = (Vec::new(), Vec::new());
            for _ in 0..8 {
                let (message, reply) = random.choice(messages).unwrap();
                bytes.extend(message);
                expected.extend(reply);
            }
            for handshake in [XOFF, XON] {
                bytes.insert(random.usize(..=bytes.len()), handshake);
            }
            assert_eq!(replies(&bytes), expected, "{bytes:02x?}");
        }
    }

    #[test]
    fn no_byte_of_noise_hides_the_next_state() {
        let answer = [0x1a, 0x32, 0x7e];
        for noise in 0..=255 {
            let heard = replies(&[&[noise], &answer[..]].concat());
            assert!(heard.ends_with(&answer.map(Reply::Status)), "{noise:#x}");
        }
    }
}
