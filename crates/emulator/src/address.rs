//! Which bytes of a shared line are meant for one printer.

const EOT: u8 = 0x04;
pub(crate) const ENQ: u8 = 0x05;
const CR: u8 = 0x0d;
pub(crate) const STX: u8 = 0x0e;

/// What one byte of the line means to the printer.
#[derive(Default)]
pub(crate) struct Heard {
    pub data: Option<u8>,
    /// Set when a frame that wants an answer has ended.
    pub answer_as: Option<u8>,
}

pub(crate) enum Listener {
    Everything,
    /// The IPP 144 at its strictest: EOT and ENQ count wherever they stand, also inside a picture.
    Ipp144 {
        address: u8,
        selected: bool,
        since_enq: Option<Option<u8>>,
    },
    /// The FT190's RS-485 frames.
    Ft190 {
        address: u8,
        frame: Frame,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Frame {
    Outside,
    Starting,
    Inside { bytes: usize },
}

impl Listener {
    pub fn hear(&mut self, byte: u8) -> Heard {
        match self {
            Self::Everything => Heard {
                data: Some(byte),
                answer_as: None,
            },
            Self::Ipp144 {
                address,
                selected,
                since_enq,
            } => {
                match (since_enq.take(), byte) {
                    (Some(Some(called)), ENQ) => *selected = called == 0x30 + *address,
                    (_, ENQ) => (*since_enq, *selected) = (Some(None), false),
                    (Some(None), _) => *since_enq = Some(Some(byte)),
                    (_, EOT) => *selected = false,
                    _ => {
                        return Heard {
                            data: selected.then_some(byte),
                            answer_as: None,
                        };
                    }
                }
                Heard::default()
            }
            Self::Ft190 { address, frame } => {
                let mut heard = Heard::default();
                *frame = match *frame {
                    _ if byte == STX => Frame::Starting,
                    Frame::Starting if byte == 0x40 | *address => Frame::Inside { bytes: 0 },
                    Frame::Inside { bytes } => {
                        // An empty frame only asks for the status.
                        heard.data = (bytes > 0 || byte != CR).then_some(byte);
                        heard.answer_as =
                            (byte == CR || bytes + 1 == 24).then_some(0x40 | *address);
                        if heard.answer_as.is_some() {
                            Frame::Outside
                        } else {
                            Frame::Inside { bytes: bytes + 1 }
                        }
                    }
                    _ => Frame::Outside,
                };
                heard
            }
        }
    }
}
