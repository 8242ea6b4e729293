//! The eight bytes that start every request and every answer.

use std::io::{self, Read};

use ipp::model::StatusCode;

/// The versions that are spoken, as major and minor number.
const VERSIONS: [[u8; 2]; 3] = [[1, 0], [1, 1], [2, 0]];

#[derive(Clone, Copy)]
pub(in crate::ipp) struct Header {
    /// The major and the minor number.
    pub version: [u8; 2],
    /// The operation of a request, or the status of an answer.
    pub code: u16,
    pub request_id: i32,
}

impl Header {
    pub fn read(body: &mut dyn Read) -> io::Result<Self> {
        let (mut version, mut code, mut request_id) = ([0; 2], [0; 2], [0; 4]);
        body.read_exact(&mut version)?;
        body.read_exact(&mut code)?;
        body.read_exact(&mut request_id)?;
        Ok(Self {
            version,
            code: u16::from_be_bytes(code),
            request_id: i32::from_be_bytes(request_id),
        })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = self.version.to_vec();
        bytes.extend(self.code.to_be_bytes());
        bytes.extend(self.request_id.to_be_bytes());
        bytes
    }

    pub fn has_supported_version(self) -> bool {
        let [major, _minor] = self.version;
        VERSIONS.iter().any(|&[known, _]| known == major)
    }

    /// The header of the answer to this request, in the nearest version that is not newer.
    pub fn answered_with(self, status: StatusCode) -> Self {
        let version = VERSIONS.into_iter().rfind(|&known| known <= self.version);
        Self {
            version: version.unwrap_or([1, 1]),
            code: status as u16,
            request_id: self.request_id,
        }
    }
}
