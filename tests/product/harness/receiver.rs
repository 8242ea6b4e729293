//! A webhook's other end.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use serde_json::Value;

use super::wait_for;

/// It stands in the path of every receiver's URL, as the secret of many services does.
pub const HIDDEN: &str = "hidden-topic";

#[derive(Clone, Debug)]
pub struct Delivery {
    pub id: String,
    pub body: String,
    /// Whether it was answered with a success.
    pub is_taken: bool,
}

impl Delivery {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }
}

pub struct Receiver {
    pub url: String,
    /// The status line and the headers that it answers with.
    pub answer: Arc<Mutex<String>>,
    deliveries: Arc<Mutex<Vec<Delivery>>>,
}

impl Receiver {
    pub fn start(answer: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let receiver = Self {
            url: format!("http://{}/{HIDDEN}", listener.local_addr().unwrap()),
            answer: Arc::new(Mutex::new(answer.into())),
            deliveries: Arc::default(),
        };
        let (answer, deliveries) = (receiver.answer.clone(), receiver.deliveries.clone());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                // A server that is killed leaves half a request.
                let Some((id, body)) = read(BufReader::new(&stream)) else {
                    continue;
                };
                let answer = answer.lock().unwrap().clone();
                let is_taken = answer.starts_with('2');
                deliveries
                    .lock()
                    .unwrap()
                    .push(Delivery { id, body, is_taken });
                let _ = write!(stream, "HTTP/1.1 {answer}\r\nContent-Length: 0\r\n\r\n");
            }
        });
        receiver
    }

    /// Its table in a configuration.
    pub fn table(&self, more: &str) -> String {
        format!("\n[[webhooks]]\nurl = '{}'\n{more}\n", self.url)
    }

    pub fn deliveries(&self) -> Vec<Delivery> {
        self.deliveries.lock().unwrap().clone()
    }

    /// The events that it has taken as JSON, each once, in their order.
    pub fn events(&self) -> Vec<Value> {
        let mut taken = self.deliveries();
        taken.retain(|delivery| delivery.is_taken);
        taken.dedup_by(|one, other| one.id == other.id);
        taken.iter().map(Delivery::json).collect()
    }

    /// Waits for an event of this type, and gives its data.
    #[track_caller]
    pub fn hears(&self, kind: &str) -> Value {
        let find = || {
            self.events()
                .into_iter()
                .find(|event| event["type"] == kind)
        };
        wait_for(kind, find)["data"].clone()
    }
}

fn read(mut stream: impl BufRead) -> Option<(String, String)> {
    let mut head = String::new();
    while stream.read_line(&mut head).ok()? > 2 {}
    let head = head.to_lowercase();
    let header = |name: &str| head.lines().find_map(|line| line.strip_prefix(name));
    let mut body = vec![0; header("content-length: ")?.parse().ok()?];
    Read::read_exact(&mut stream, &mut body).ok()?;
    Some((
        header("webhook-id: ")?.into(),
        String::from_utf8(body).ok()?,
    ))
}
