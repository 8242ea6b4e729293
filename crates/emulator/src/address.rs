//! Which bytes of a shared serial line are meant for one printer.

use crate::Error;
use crate::model::Family;

const EOT: u8 = 0x04;
const ENQ: u8 = 0x05;
const CR: u8 = 0x0d;
/// What starts an FT190's frame. Its manual calls it STX, which in ASCII is another code.
const STX: u8 = 0x0e;
const ACK: u8 = 0x06;
const BUSY: u8 = 0x08;

/// An address is sent as a byte that is this much higher.
const IPP144_ADDRESS_BASE: u8 = 0x30;
const FT190_ADDRESS_BASE: u8 = 0x40;
/// An FT190's frame ends with CR, or after this many bytes of data.
const FRAME_BYTES: usize = 24;

/// What one byte on the serial line means to the printer.
#[derive(Default)]
pub(crate) struct Received {
    /// The byte, if it goes into the printer's buffer.
    pub data: Option<u8>,
    /// The byte ends a frame, which the printer must acknowledge.
    pub ends_frame: bool,
}

pub(crate) enum AddressFilter {
    /// A printer without an address takes every byte.
    None,
    /// The IPP 144 at its strictest: EOT and ENQ count wherever they stand, also inside a picture.
    Ipp144 { address: u8, selection: Selection },
    /// The FT190's RS-485 frames.
    Ft190 { address: u8, frame: Frame },
}

/// An IPP 144 is selected by ENQ, its address and ENQ, and deselected by EOT.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Selection {
    Deselected,
    AfterEnq,
    AfterAddress(u8),
    Selected,
}

#[derive(Clone, Copy)]
pub(crate) enum Frame {
    Outside,
    AfterStx,
    Inside { bytes: usize },
}

impl AddressFilter {
    pub fn new(family: Family, address: Option<u8>) -> Result<Self, Error> {
        match (family, address) {
            (_, None) => Ok(Self::None),
            (Family::Ipp144, Some(address @ 1..=31)) => Ok(Self::Ipp144 {
                address,
                selection: Selection::Deselected,
            }),
            (Family::Ft190, Some(address @ 1..=63)) => Ok(Self::Ft190 {
                address,
                frame: Frame::Outside,
            }),
            _ => Err(Error::Setting("address")),
        }
    }

    pub fn receive(&mut self, byte: u8) -> Received {
        match self {
            Self::None => Received {
                data: Some(byte),
                ends_frame: false,
            },
            Self::Ipp144 { address, selection } => selection.receive(*address, byte),
            Self::Ft190 { address, frame } => frame.receive(*address, byte),
        }
    }

    /// The printer's answer to a frame.
    pub fn acknowledgement(&self, is_busy: bool) -> Vec<u8> {
        match self {
            Self::Ft190 { address, .. } => {
                // The manual does not say whether the address keeps its bit 6 in the answer. Even
                // addresses follow the one reading, and odd ones the other.
                let base = if address % 2 == 0 {
                    FT190_ADDRESS_BASE
                } else {
                    0
                };
                vec![STX, base | address, if is_busy { BUSY } else { ACK }]
            }
            _ => Vec::new(),
        }
    }
}

impl Selection {
    fn receive(&mut self, address: u8, byte: u8) -> Received {
        let was_selected = *self == Self::Selected;
        *self = match (*self, byte) {
            (Self::AfterAddress(called), ENQ) if called == IPP144_ADDRESS_BASE + address => {
                Self::Selected
            }
            (Self::AfterAddress(_), _) => Self::Deselected,
            (_, ENQ) => Self::AfterEnq,
            (Self::AfterEnq, _) => Self::AfterAddress(byte),
            (_, EOT) => Self::Deselected,
            (unchanged, _) => unchanged,
        };
        Received {
            data: (was_selected && *self == Self::Selected).then_some(byte),
            ends_frame: false,
        }
    }
}

impl Frame {
    fn receive(&mut self, address: u8, byte: u8) -> Received {
        let mut received = Received::default();
        *self = match *self {
            _ if byte == STX => Self::AfterStx,
            Self::AfterStx if byte == FT190_ADDRESS_BASE | address => Self::Inside { bytes: 0 },
            Self::Inside { bytes } => {
                let only_asks_for_status = bytes == 0 && byte == CR;
                received.data = (!only_asks_for_status).then_some(byte);
                received.ends_frame = byte == CR || bytes + 1 == FRAME_BYTES;
                if received.ends_frame {
                    Self::Outside
                } else {
                    Self::Inside { bytes: bytes + 1 }
                }
            }
            _ => Self::Outside,
        };
        received
    }
}

/// The address that `bytes` start by calling, if they do.
pub(crate) fn first_address(family: Family, bytes: &[u8]) -> Option<u8> {
    match (family, bytes) {
        (Family::Ft190, [STX, address, ..]) => Some(address % FT190_ADDRESS_BASE),
        (Family::Ipp144, [ENQ, address @ 0x31..=0x4f, ENQ, ..]) => {
            Some(address - IPP144_ADDRESS_BASE)
        }
        _ => None,
    }
}
