//! `socket://`, a serial device server's raw TCP port.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};

use super::{Link, nonblocking_write, read_available};

const CONNECT_TIME: Duration = Duration::from_secs(3);

pub(super) struct Socket(TcpStream);

impl Socket {
    pub fn open(address: &str) -> io::Result<Self> {
        let connect = || {
            let mut result = Err(io::Error::other("it has no address"));
            for address in address.to_socket_addrs()? {
                result = result.or_else(|_| TcpStream::connect_timeout(&address, CONNECT_TIME));
            }
            result
        };
        let stream = connect().map_err(|error| {
            io::Error::other(format!(
                "The device server {address} cannot be reached: {error}"
            ))
        })?;
        stream.set_nodelay(true)?;
        stream.set_nonblocking(true)?;
        // A device server that loses power closes nothing.
        let keepalive = TcpKeepalive::new()
            .with_time(Duration::from_secs(10))
            .with_interval(Duration::from_secs(3));
        SockRef::from(&stream).set_tcp_keepalive(&keepalive)?;
        Ok(Self(stream))
    }
}

impl Link for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        nonblocking_write(self.0.write(bytes))
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        read_available(|piece| self.0.read(piece), "the device server closed it")
    }

    /// The bytes that the device server has not acknowledged. Only Linux tells.
    #[cfg(target_os = "linux")]
    fn backlog(&mut self) -> io::Result<usize> {
        crate::platform::unacknowledged_bytes(&self.0)
    }

    /// Acknowledgements come late and in batches.
    fn normal_backlog(&self) -> usize {
        2048
    }
}
