//! Recognising a browser, a monitor or a port scanner that takes this port for a web server. Any
//! web page can make a browser send such a request, with a body of the page's choice.

const METHODS: [&str; 11] = [
    "GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "CONNECT", "TRACE", "PATCH", "PROPFIND",
    "PRI",
];
/// How the last word of a request line starts, in HTTP and in the protocols that scanners try
/// beside it.
const VERSIONS: [&str; 3] = ["HTTP/", "RTSP/", "SIP/2"];
const TLS_HANDSHAKE: &[u8] = b"\x16\x03";

#[derive(Debug, PartialEq)]
pub(super) enum Verdict {
    Probe,
    /// The bytes so far could start either a request or a text.
    TooShort,
    Job,
}

/// Judges the first bytes of a connection.
pub(super) fn judge(head: &[u8]) -> Verdict {
    if head.starts_with(TLS_HANDSHAKE) {
        return Verdict::Probe;
    }
    let head = String::from_utf8_lossy(head.trim_ascii_start());
    let first_line = head.split(['\r', '\n']).next().unwrap_or_default();
    let is_unfinished = first_line.len() == head.len();
    let words: Vec<&str> = first_line.split_ascii_whitespace().collect();
    match words[..] {
        [method, _, .., version] if is_version(version) && could_be_method(method) => {
            Verdict::Probe
        }
        // HTTP/0.9 has no version, and a long target can fill all that has been read.
        [method, target] if is_method(method) && is_target(target) => Verdict::Probe,
        ["POST", target, ..] if is_target(target) => Verdict::Probe,
        [method, target, start]
            if is_method(method) && is_target(target) && could_start_version(start) =>
        {
            Verdict::Probe
        }
        [start] if is_unfinished && METHODS.iter().any(|method| method.starts_with(start)) => {
            Verdict::TooShort
        }
        ["CONNECT", _] | ["CONNECT", _, _] if is_unfinished => Verdict::TooShort,
        _ => Verdict::Job,
    }
}

fn is_method(word: &str) -> bool {
    METHODS.contains(&word)
}

/// Scanners also send methods of their own making, and in lower case.
fn could_be_method(word: &str) -> bool {
    word.bytes()
        .all(|byte| byte.is_ascii_alphabetic() || matches!(byte, b'-' | b'_'))
        && (is_method(&word.to_ascii_uppercase()) || !word.contains(char::is_lowercase))
}

fn is_target(word: &str) -> bool {
    word.starts_with('/') || word == "*" || word.contains("://")
}

fn is_version(word: &str) -> bool {
    let word = word.to_ascii_uppercase();
    VERSIONS.iter().any(|version| word.starts_with(version))
}

fn could_start_version(word: &str) -> bool {
    VERSIONS.iter().any(|version| version.starts_with(word))
}
