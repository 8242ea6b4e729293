//! HTTP by hand, so that a test says every byte.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;

use super::Server;

pub struct Reply {
    pub status: u16,
    /// In lower case.
    pub head: String,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    /// A header's value, in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(": "));
        Some(headers.find(|(own, _)| *own == name)?.1)
    }

    #[track_caller]
    pub fn success(&self) -> Value {
        assert!(
            (200..300).contains(&self.status),
            "{}: {}",
            self.status,
            self.text()
        );
        serde_json::from_slice(&self.body).unwrap()
    }

    #[track_caller]
    pub fn refuses(&self, status: u16, words: &str) {
        assert_eq!(self.status, status, "{}", self.text());
        super::says(self.text(), words);
    }
}

pub fn read_reply(stream: &TcpStream) -> Reply {
    let (mut reader, mut head) = (BufReader::with_capacity(1, stream), String::new());
    while reader.read_line(&mut head).unwrap() > 2 {}
    let head = head.to_lowercase();
    let length = head
        .lines()
        .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body).unwrap();
    Reply {
        status: head.get(9..12).expect("an answer").parse().unwrap(),
        head,
        body,
    }
}

impl Server {
    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(120)))
            .unwrap();
        stream.set_nodelay(true).unwrap();
        stream
    }

    /// Sends a request's head. `line` is the method and the path. `Host` is the server's address
    /// unless `headers` gives one.
    pub fn begin(&self, mut stream: TcpStream, line: &str, headers: &[&str]) -> TcpStream {
        let host = Some(format!("Host: {}", self.address))
            .filter(|_| !headers.iter().any(|own| own.starts_with("Host")));
        let headers: String = headers
            .iter()
            .copied()
            .chain(host.as_deref())
            .flat_map(|header| [header, "\r\n"])
            .collect();
        stream
            .write_all(format!("{line} HTTP/1.1\r\n{headers}\r\n").as_bytes())
            .unwrap();
        stream
    }

    pub fn request(&self, line: &str, headers: &[&str], body: &[u8]) -> Reply {
        let length = format!("Content-Length: {}", body.len());
        let mut stream = self.begin(self.connect(), line, &[headers, &[&length]].concat());
        stream.write_all(body).unwrap();
        read_reply(&stream)
    }
}
