//! Notices changes of the configuration's files, and has a running server take them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::running::Running;

/// How often the files are read. A change counts once two readings agree, so half a save never
/// does.
const INTERVAL: Duration = Duration::from_millis(500);

/// What each file holds.
type Content = Vec<Reading>;

/// A file's bytes and when it was written, as far as they can be read.
///
/// The time tells of a change that was undone between two readings. The server may have that change
/// in force, as it has each of the web page's at once.
#[derive(Clone, PartialEq)]
struct Reading {
    bytes: Option<Vec<u8>>,
    written: Option<SystemTime>,
}

fn read(path: &Path) -> Reading {
    Reading {
        bytes: std::fs::read(path).ok(),
        written: path.metadata().and_then(|file| file.modified()).ok(),
    }
}

pub struct ConfigWatch {
    paths: Vec<PathBuf>,
    /// The content that was last applied or refused.
    handled: Content,
    latest: Content,
}

impl ConfigWatch {
    pub fn new(path: PathBuf) -> Self {
        let mut watch = Self {
            paths: Vec::new(),
            handled: Vec::new(),
            latest: Vec::new(),
        };
        watch.add(path);
        watch
    }

    /// Watches another file, from its present content on.
    pub fn add(&mut self, path: PathBuf) {
        let reading = read(&path);
        self.handled.push(reading.clone());
        self.latest.push(reading);
        self.paths.push(path);
    }

    /// Never returns.
    pub async fn apply_changes(mut self, running: &Arc<Running>) {
        let mut is_retrying = false;
        loop {
            self.wait_until_settled().await;
            let has_changed = self.latest != self.handled;
            if !has_changed && !is_retrying {
                continue;
            }
            self.handled = self.latest.clone();
            is_retrying = false;
            let running = running.clone();
            let reloaded = tokio::task::spawn_blocking(move || running.reload()).await;
            match reloaded.unwrap_or_else(|panic| Err(panic.into())) {
                Ok(()) => tracing::info!("the configuration is reloaded"),
                Err(error) if is_temporary(&error) => {
                    is_retrying = true;
                    if has_changed {
                        let error = format!("{error:#}");
                        tracing::error!(
                            error,
                            "the configuration is not reloaded yet, and will be tried again"
                        );
                    }
                }
                Err(error) => {
                    let error = format!("{error:#}");
                    tracing::error!(error, "the configuration is not reloaded");
                }
            }
        }
    }

    /// Returns after an interval in which no file has changed.
    async fn wait_until_settled(&mut self) {
        loop {
            tokio::time::sleep(INTERVAL).await;
            let content: Content = self.paths.iter().map(|path| read(path)).collect();
            if content == self.latest {
                return;
            }
            self.latest = content;
        }
    }
}

/// Whether the same file may work later, as when another program has a `raw-port` for now.
fn is_temporary(error: &anyhow::Error) -> bool {
    error
        .downcast_ref()
        .is_some_and(dotline_ippserver::Error::is_temporary)
}
