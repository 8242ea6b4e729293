//! What must hold for any bytes that a client sends. The fuzzer and a quick test both check it.

use ipp::model::DelimiterTag;

use super::{Answer, Header, Request, framing};

/// Repairing text can lengthen a message, so a larger one may be over the limit the second time.
const RECHECKED_BYTES: usize = 100 << 10;

/// Checks that the parser takes whatever the framing check lets through, that a second check
/// changes nothing, and that an answer which repeats the attributes is well formed.
pub fn fuzz(bytes: &[u8]) {
    let Ok(checked) = framing::check(&mut &bytes[..]) else {
        return;
    };
    let header = Header {
        version: [2, 0],
        code: 2,
        request_id: 1,
    };
    let request = Request::parse(header, &checked).unwrap();
    if checked.len() <= RECHECKED_BYTES {
        assert_eq!(framing::check(&mut &checked[..]).unwrap(), checked);
    }
    let mut answer = Answer::default();
    for (name, value) in request.group(DelimiterTag::JobAttributes) {
        answer.report_unsupported(name, Some(value));
    }
    let mut echo = &answer.encode_success(header)[..];
    Header::read(&mut echo).unwrap();
    assert!(echo.len() > RECHECKED_BYTES || framing::check(&mut echo).is_ok());
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_parser_takes_whatever_the_check_lets_through() {
        let items: [&[u8]; 12] = [
            b"\x02",
            b"\x34\0\x01c\0\0",
            b"\x34\0\0\0\0",
            b"\x37\0\0\0\0",
            b"\x37\0\0\0\0",
            b"\x4a\0\0\0\x01m\x21\0\0\0\x04\0\0\0\x07",
            b"\x4a\0\0\0\x01n\x34\0\0\0\0",
            b"\x21\0\0\0\x04\0\0\0\x07",
            b"\x44\0\x01k\0\x02ab",
            b"\x35\0\0\0\x07\0\x02en\0\x01\xff",
            b"\x36\0\x01n\0\x04\0\x09\0\0",
            b"\x7f\0\0\0\x01x",
        ];
        let (mut random, mut passed) = (fastrand::Rng::with_seed(5), 0);
        for _ in 0..50_000 {
            let body = (0..random.usize(..7))
                .flat_map(|_| items[random.usize(..items.len())])
                .copied();
            let bytes: Vec<u8> = [2]
                .into_iter()
                .chain(body.collect::<Vec<_>>())
                .chain([3])
                .collect();
            passed += usize::from(super::framing::check(&mut &bytes[..]).is_ok());
            super::fuzz(&bytes);
        }
        assert!((5000..45_000).contains(&passed), "{passed}");
    }
}
