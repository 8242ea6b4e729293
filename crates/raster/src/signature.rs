//! Whether bytes start as a file of some known format.

/// Whether `head` starts as a document does, printable or not. Plain text has no signature, but for its byte-order mark.
pub fn has_signature(head: &[u8]) -> bool {
    let signatures: [&[u8]; 9] =
        [b"%PDF", b"\x89PNG", b"PK\x03\x04", b"%!", b"\xff\xfe", b"\xfe\xff", b"\xff\xd8", b"RaS2", b"UNIRAST"];
    signatures.iter().any(|signature| head.starts_with(signature))
}
