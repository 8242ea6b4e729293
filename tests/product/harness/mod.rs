//! What the tests share: a server, printers on a line, clients and documents.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports))]

mod bench;
pub mod documents;
mod http;
pub mod ipp;
#[cfg(target_os = "linux")]
pub mod line;
pub mod receiver;
mod server;
mod wire;

use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

pub use bench::{Bench, Rows, holds, paper_of};
pub use http::{Reply, read_reply};
pub use server::{Server, printer};
pub use wire::{DeviceServer, Wire};

/// Gives what `look` first finds. The deadline only keeps a failure from hanging.
#[track_caller]
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match look() {
            Some(found) => return found,
            None if start.elapsed().as_secs() > 90 => panic!("gave up waiting for {what}"),
            None => std::thread::sleep(Duration::from_millis(20)),
        }
    }
}

#[track_caller]
pub fn until(what: &str, mut is_so: impl FnMut() -> bool) {
    wait_for(what, || is_so().then_some(()));
}

pub fn corpus(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "corpus", name]
        .iter()
        .collect()
}

/// One of the small documents in `tests/samples`.
pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(corpus("../samples").join(name)).unwrap()
}

/// The binary, deaf to this machine's own configuration.
pub fn dotline(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dotline"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("DOTLINE_")) {
        command.env_remove(name);
    }
    command.args(args).env("USER", "ann").stdin(Stdio::null());
    command
}

fn text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into()
}

/// All that a command says, which must succeed.
#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", text(&output));
    text(&output)
}

/// Checks that a command fails with these words.
#[track_caller]
pub fn fails(command: &mut Command, words: &str) {
    let output = command.output().unwrap();
    assert!(
        matches!(output.status.code(), Some(1 | 2)),
        "{command:?}: {}",
        text(&output)
    );
    says(text(&output), words);
}

#[track_caller]
pub fn says(text: impl ToString, words: &str) {
    let text = text.to_string();
    assert!(text.contains(words), "no {words:?} in: {text}");
}

/// Gives a port that a server can listen on, and where nobody answers until then.
///
/// On Linux a socket stays bound to the port until the tests end, so that the port goes to nobody
/// who asks for any free one. That socket does not listen, and so a server can share the port with
/// it. Elsewhere the port is only free at this moment.
pub fn reserve_port() -> u16 {
    let reservation = tokio::net::TcpSocket::new_v4().unwrap();
    reservation.set_reuseaddr(true).unwrap();
    reservation.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let port = reservation.local_addr().unwrap().port();
    if cfg!(target_os = "linux") {
        std::mem::forget(reservation);
    }
    port
}
