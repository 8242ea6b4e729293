//! Finding the start of a document among text and commands.

use dotline_raster::has_signature;

/// No text or command starts like a PDF, a PNG or a JPEG.
const SURE_STARTS: [&[u8]; 3] = [b"%PDF-", b"\x89PNG", b"\xff\xd8\xff"];

/// How the documents start that count even inside a text line, and how many bytes settle it.
const STARTS: [(&[u8], usize); 12] = [
    (b"%PDF-", 24),
    (b"\x89PNG\r\n\x1a\n", 8),
    (b"\xff\xd8\xff", 4),
    (b"GIF87a", 10),
    (b"GIF89a", 10),
    (b"BM", 18),
    (b"RIFF", 12),
    (b"II*\0", 8),
    (b"MM\0*", 8),
    (b"RaS2PwgRaster", 13),
    (b"UNIRAST\0", 8),
    (b"\x1f\x8b\x08", 3),
];

/// Whether a part that starts with `head` is a document, whatever went before it.
pub(super) fn has_sure_signature(head: &[u8]) -> bool {
    SURE_STARTS.iter().any(|start| head.starts_with(start)) || starts_document(head) == Some(true)
}

/// Whether more bytes could make `head` the start of a PDF, a PNG or a JPEG.
pub(super) fn may_become_signature(head: &[u8]) -> bool {
    let mut starts = SURE_STARTS.iter();
    starts.any(|start| start.len() > head.len() && start.starts_with(head))
}

/// Whether `head` starts a document, and is no text that merely mentions a format. Gives `None`
/// while too few bytes have come.
pub(super) fn starts_document(head: &[u8]) -> Option<bool> {
    for (start, needed) in STARTS {
        if !head.starts_with(start) && !start.starts_with(head) {
            continue;
        }
        if head.len() < needed {
            return None;
        }
        return Some(match head {
            [b'%', ..] => {
                let after_version = head[8..needed].trim_ascii_start();
                after_version.starts_with(b"%") || starts_pdf_object(after_version)
            }
            [0xff, _, _, marker, ..] => matches!(marker, 0xdb | 0xe0..=0xef | 0xfe),
            // These are the high bytes of a GIF's width and height.
            [b'G', ..] => head[7] < b' ' && head[9] < b' ',
            // This is the size of a BMP's header.
            [b'B', ..] => head[14] >= 12 && has_signature(&head[..needed]),
            [b'R', b'I', ..] => has_signature(&head[..needed]),
            // The place of a TIFF's first directory is never 0, as padding would be.
            [b'I' | b'M', ..] => head[4..8] != [0; 4],
            _ => true,
        });
    }
    Some(false)
}

/// `head` up to the first document that starts after its first byte.
pub(super) fn before_next_document(head: &[u8]) -> &[u8] {
    let next = (1..head.len()).find(|&at| starts_document(&head[at..]) == Some(true));
    &head[..next.unwrap_or(head.len())]
}

/// Whether `bytes` start like `12 0 obj`.
pub(super) fn starts_pdf_object(bytes: &[u8]) -> bool {
    let mut rest = bytes;
    for _ in 0..2 {
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if digits == 0 {
            return false;
        }
        rest = rest[digits..].trim_ascii_start();
    }
    rest.starts_with(b"obj")
}
