//! Applies changes of the configuration file to a running server, each wholly or not at all.

use std::time::Duration;

use anyhow::Result;
use dotline_ippserver::Server;
use dotline_spooler::Spooler;

use crate::config::{Location, Settings};

/// How often the file is read. A change counts once two readings agree, so half a save never does.
const INTERVAL: Duration = Duration::from_millis(500);

/// The file's bytes, or `None` if it cannot be read.
type Content = Option<Vec<u8>>;

pub struct ConfigWatch<'a> {
    location: &'a Location,
    /// The content that was last applied or refused.
    handled: Content,
    latest: Content,
}

impl<'a> ConfigWatch<'a> {
    pub fn new(location: &'a Location) -> Self {
        let content = std::fs::read(location.path()).ok();
        Self {
            location,
            handled: content.clone(),
            latest: content,
        }
    }

    /// Never returns. `load` reads the settings, and `at_start` are those that the server began
    /// with.
    pub async fn apply_changes(
        mut self,
        load: impl Fn() -> Result<Settings>,
        at_start: &Settings,
        server: &mut Server,
        spooler: &Spooler,
    ) {
        let mut is_retrying = false;
        loop {
            self.wait_until_settled().await;
            let has_changed = self.latest != self.handled;
            if !has_changed && !is_retrying {
                continue;
            }
            self.handled = self.latest.clone();
            is_retrying = false;
            match load().and_then(|settings| apply(&settings, at_start, server, spooler)) {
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

    /// Returns after an interval in which the file has not changed.
    async fn wait_until_settled(&mut self) {
        loop {
            tokio::time::sleep(INTERVAL).await;
            let content = std::fs::read(self.location.path()).ok();
            if content == self.latest {
                return;
            }
            self.latest = content;
        }
    }
}

/// Everything that can fail is done before anything changes.
fn apply(
    settings: &Settings,
    at_start: &Settings,
    server: &mut Server,
    spooler: &Spooler,
) -> Result<()> {
    let server_change = server.prepare(&settings.server, &settings.server_extra)?;
    let spooler_change = spooler.prepare(&settings.spooler, settings.spool_mib)?;
    spooler_change.apply();
    server.commit(server_change);
    let (new, old) = (&settings.server, &at_start.server);
    if new.listen != old.listen || new.state_dir != old.state_dir {
        tracing::warn!("`listen` and `state-dir` change only when the server starts again");
    }
    Ok(())
}

/// Whether the same file may work later, as when another program has a `raw-port` for now.
fn is_temporary(error: &anyhow::Error) -> bool {
    error
        .downcast_ref()
        .is_some_and(dotline_ippserver::Error::is_temporary)
}
