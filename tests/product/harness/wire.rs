//! The printers' end of a pty or of a serial device server. Nothing here waits.

use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};

const IAC: u8 = 255;

pub enum Wire {
    #[cfg(target_os = "linux")]
    Pty {
        master: std::fs::File,
        _slave: std::os::fd::OwnedFd,
        link: std::path::PathBuf,
    },
    Network(DeviceServer),
}

pub struct DeviceServer {
    listener: TcpListener,
    client: Option<TcpStream>,
    /// For RFC 2217: the bytes of a command that has not ended.
    telnet: Option<Vec<u8>>,
    told_cts: Option<bool>,
    /// The port commands that the client has sent.
    pub settings: Vec<Vec<u8>>,
}

impl Wire {
    /// A pty that `link` leads to.
    #[cfg(target_os = "linux")]
    pub fn pty(link: &std::path::Path) -> Self {
        use rustix::fs::{Mode, OFlags};
        use rustix::pty::{OpenptFlags, openpt, ptsname, unlockpt};
        use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
        let master =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        unlockpt(&master)
            .and_then(|()| rustix::io::ioctl_fionbio(&master, true))
            .unwrap();
        let path = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        let slave = rustix::fs::open(
            &path,
            OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
            Mode::empty(),
        )
        .unwrap();
        let mut settings = tcgetattr(&slave).unwrap();
        settings.make_raw();
        tcsetattr(&slave, OptionalActions::Now, &settings).unwrap();
        std::os::unix::fs::symlink(path, link).unwrap();
        Self::Pty {
            master: master.into(),
            _slave: slave,
            link: link.into(),
        }
    }

    /// A device server, and its URI.
    pub fn network(scheme: &str) -> (Self, String) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let (uri, telnet) = (
            format!("{scheme}://{}", listener.local_addr().unwrap()),
            (scheme == "rfc2217").then(Vec::new),
        );
        (
            Self::Network(DeviceServer {
                listener,
                client: None,
                telnet,
                told_cts: None,
                settings: Vec::new(),
            }),
            uri,
        )
    }

    pub fn read(&mut self) -> Vec<u8> {
        match self {
            #[cfg(target_os = "linux")]
            Self::Pty { master, .. } => {
                let mut bytes = Vec::new();
                let _ = master.read_to_end(&mut bytes);
                bytes
            }
            Self::Network(server) => server.read(),
        }
    }

    pub fn write(&mut self, bytes: &[u8], is_ready: bool) {
        match self {
            #[cfg(target_os = "linux")]
            Self::Pty { master, .. } => master.write_all(bytes).unwrap(),
            Self::Network(server) => {
                if server.told_cts.is_some_and(|told| told != is_ready) {
                    server.told_cts = Some(is_ready);
                    server.answer(7, &[if is_ready { 0x31 } else { 0x21 }]);
                }
                server.send(bytes);
            }
        }
    }
}

#[cfg(target_os = "linux")]
impl Drop for Wire {
    fn drop(&mut self) {
        if let Self::Pty { link, .. } = self {
            let _ = std::fs::remove_file(link);
        }
    }
}

impl DeviceServer {
    pub fn hang_up(&mut self) {
        (self.client, self.told_cts) = (None, None);
        self.telnet.iter_mut().for_each(Vec::clear);
    }

    fn send(&mut self, bytes: &[u8]) {
        let _ = self.client.as_mut().map(|client| client.write_all(bytes));
    }

    fn answer(&mut self, code: u8, value: &[u8]) {
        self.send(&[&[IAC, 250, 44, 100 + code], value, &[IAC, 240]].concat());
    }

    fn read(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let Some(client) = &mut self.client else {
            self.client = self.listener.accept().ok().map(|(client, _)| client);
            self.client.iter().for_each(|client| {
                client
                    .set_nonblocking(true)
                    .and(client.set_nodelay(true))
                    .unwrap()
            });
            return bytes;
        };
        let is_open = client
            .read_to_end(&mut bytes)
            .is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
        bytes.retain(|&byte| self.is_data(byte));
        if !is_open {
            self.hang_up();
        }
        bytes
    }

    fn is_data(&mut self, byte: u8) -> bool {
        let Some(mut command) = self.telnet.take() else {
            return true;
        };
        command.push(byte);
        let (is_data, is_whole) = match command[..] {
            [0..=254] | [IAC, IAC] => (true, true),
            [IAC, 251, 44] => {
                self.send(&[IAC, 253, 44]);
                (false, true)
            }
            [IAC, 251..=254, _] => (false, true),
            [IAC, 250, 44, code, ref value @ .., IAC, 240] => {
                match code {
                    1 => self.answer(code, value),
                    // The next write corrects this if it is wrong.
                    7 => (self.told_cts, ()) = (Some(false), self.answer(code, &[0x20])),
                    _ => {}
                }
                self.settings.push([&[code], value].concat());
                (false, true)
            }
            _ => (false, false),
        };
        self.telnet = Some(if is_whole { Vec::new() } else { command });
        is_data
    }
}
