//! `spooler:`, a printer that is installed in Windows.
//!
//! Each job becomes one raw document in that printer's queue, which passes it on unchanged. Nothing
//! comes back. A queue that is set to print directly blocks a write while its printer is out of
//! paper, so a thread makes the calls.

use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::link::Link;

const WRITE_BYTES: usize = 64 << 10;
/// How long a write is waited for, before it is left to go on in the background.
const WRITE_TIME: Duration = Duration::from_millis(100);

/// An open queue of Windows.
pub(crate) trait Queue: Send + 'static {
    fn start_document(&mut self) -> io::Result<()>;

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize>;

    fn end_document(&mut self) -> io::Result<()>;

    /// Deletes what is left of a document that has not been ended.
    fn abort_document(&mut self);
}

enum Order {
    Write(Vec<u8>),
    EndDocument,
}

pub(crate) struct PrintQueue {
    orders: Sender<Order>,
    /// The thread gives one outcome for each order.
    outcomes: Receiver<io::Result<()>>,
    /// The size of the write whose outcome is still to come.
    under_way: usize,
}

impl PrintQueue {
    pub fn new(queue: impl Queue) -> io::Result<Self> {
        let (orders, inbox) = mpsc::channel();
        let (outbox, outcomes) = mpsc::channel();
        std::thread::Builder::new()
            .name("print-queue".into())
            .spawn(move || serve(queue, &inbox, &outbox))?;
        Ok(Self {
            orders,
            outcomes,
            under_way: 0,
        })
    }

    fn order(&self, order: Order) -> io::Result<()> {
        self.orders.send(order).map_err(io::Error::other)
    }

    /// Takes the outcome of the write that is under way, if it comes within `wait`.
    fn finish_write(&mut self, wait: Duration) -> io::Result<()> {
        if self.under_way == 0 {
            return Ok(());
        }
        match self.outcomes.recv_timeout(wait) {
            Err(RecvTimeoutError::Timeout) => Ok(()),
            outcome => {
                self.under_way = 0;
                outcome.map_err(io::Error::other)?
            }
        }
    }
}

/// Carries out orders until one fails or the link is closed.
fn serve(mut queue: impl Queue, orders: &Receiver<Order>, outcomes: &Sender<io::Result<()>>) {
    let mut has_document = false;
    for order in orders {
        let outcome = carry_out(order, &mut queue, &mut has_document);
        let has_failed = outcome.is_err();
        if outcomes.send(outcome).is_err() || has_failed {
            break;
        }
    }
    // The job will start again, so its first part must not print as well.
    if has_document {
        queue.abort_document();
    }
}

fn carry_out(order: Order, queue: &mut impl Queue, has_document: &mut bool) -> io::Result<()> {
    match order {
        Order::Write(mut bytes) => {
            if !*has_document {
                queue.start_document()?;
                *has_document = true;
            }
            while !bytes.is_empty() {
                match queue.write(&bytes)? {
                    0 => return Err(io::Error::other("Windows's queue takes no data")),
                    written => drop(bytes.drain(..written.min(bytes.len()))),
                }
            }
        }
        Order::EndDocument if *has_document => {
            queue.end_document()?;
            *has_document = false;
        }
        Order::EndDocument => {}
    }
    Ok(())
}

impl Link for PrintQueue {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_empty() || self.backlog()? > 0 {
            return Ok(0);
        }
        let count = bytes.len().min(WRITE_BYTES);
        self.order(Order::Write(bytes[..count].into()))?;
        self.under_way = count;
        self.finish_write(WRITE_TIME)?;
        Ok(count)
    }

    fn backlog(&mut self) -> io::Result<usize> {
        self.finish_write(Duration::ZERO)?;
        Ok(self.under_way)
    }

    /// Windows has taken every byte by now. This waits for it to keep them, because the job must
    /// not count as completed if it does not.
    fn all_sent(&mut self) -> io::Result<()> {
        self.finish_write(Duration::MAX)?;
        self.order(Order::EndDocument)?;
        self.outcomes.recv().map_err(io::Error::other)?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reports each call, takes at most four bytes a write, and fails the call named `fails`.
    struct SimulatedQueue {
        calls: Sender<String>,
        fails: &'static str,
        /// Writes block for as long as this has a sender.
        paper_out: Receiver<()>,
    }

    impl SimulatedQueue {
        fn call(&self, name: &str) -> io::Result<()> {
            self.calls.send(name.into()).unwrap();
            if name == self.fails {
                return Err(io::Error::other("refused"));
            }
            Ok(())
        }
    }

    impl Queue for SimulatedQueue {
        fn start_document(&mut self) -> io::Result<()> {
            self.call("start")
        }

        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let _ = self.paper_out.recv();
            let taken = &bytes[..bytes.len().min(4)];
            self.call(str::from_utf8(taken).unwrap())?;
            Ok(taken.len())
        }

        fn end_document(&mut self) -> io::Result<()> {
            self.call("end")
        }

        fn abort_document(&mut self) {
            self.call("abort").unwrap();
        }
    }

    /// Gives a link, its queue's calls, and what keeps the paper out until it is dropped.
    fn open(fails: &'static str) -> (PrintQueue, Receiver<String>, Sender<()>) {
        let (calls, seen) = mpsc::channel();
        let (no_paper, paper_out) = mpsc::channel();
        let queue = SimulatedQueue {
            calls,
            fails,
            paper_out,
        };
        (PrintQueue::new(queue).unwrap(), seen, no_paper)
    }

    fn print(link: &mut PrintQueue, job: &[u8]) -> io::Result<()> {
        assert_eq!(link.write(job)?, job.len());
        link.all_sent()
    }

    fn close(link: PrintQueue, calls: Receiver<String>) -> String {
        drop(link);
        calls.iter().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn each_job_is_one_document_and_nothing_is_none() {
        let (mut link, calls, _) = open("");
        for job in ["receipt", "", "slip"] {
            print(&mut link, job.as_bytes()).unwrap();
        }
        assert_eq!(close(link, calls), "start rece ipt end start slip end");
    }

    #[test]
    fn a_blocked_write_waits_and_a_job_that_is_broken_off_is_deleted() {
        let (mut link, calls, no_paper) = open("");
        assert_eq!(link.write(b"one").unwrap(), 3);
        assert_eq!(link.write(b"two").unwrap(), 0);
        assert_eq!(link.backlog().unwrap(), 3);
        drop(no_paper);
        assert_eq!(close(link, calls), "start one abort");
    }

    #[test]
    fn a_job_that_windows_refuses_at_any_point_does_not_complete() {
        for (fails, expected) in [
            ("start", "start"),
            ("ipt", "start rece ipt abort"),
            ("end", "start rece ipt end abort"),
        ] {
            let (mut link, calls, _) = open(fails);
            let error = print(&mut link, b"receipt").unwrap_err();
            assert_eq!(error.to_string(), "refused");
            assert_eq!(close(link, calls), expected);
        }
    }
}
