//! A running server, and how new settings are put into force.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use dotline_ippserver::Server;
use dotline_spooler::Spooler;

use super::{Args, greeting};
use crate::config::{Settings, Stored};

pub(super) struct Running {
    pub args: Args,
    pub state_dir: PathBuf,
    pub serves_stand_in: AtomicBool,
    /// The port that the configuration named at the start, which may be 0.
    port: u16,
    spooler: Spooler,
    /// It is `None` once the server has stopped. Whoever holds it may change the settings.
    live: Mutex<Option<Live>>,
}

pub(super) struct Live {
    pub server: Server,
    settings: Settings,
}

impl Running {
    pub fn start(args: &Args, stored: &Stored) -> Result<Arc<Self>> {
        let mut settings = stored.settings()?;
        let serves_stand_in = args.complete(&mut settings)?;
        let spooler = Spooler::open(&settings.spooler)?;
        let server =
            Server::open(&settings.server, spooler.clone()).inspect_err(|_| spooler.stop())?;
        let running = Arc::new(Self {
            args: args.clone(),
            state_dir: settings.server.state_dir.clone(),
            serves_stand_in: serves_stand_in.into(),
            port: settings.server.listen.port(),
            spooler,
            live: Mutex::new(None),
        });
        // A request that comes before this is complete waits for the lock.
        let mut live = running.live();
        server.set_editor(&running);
        settle(stored);
        running.save_link(&server);
        // A server whose output cannot be written serves all the same.
        let _ = greeting::greet(&server, &settings.spooler.printers, args.model.is_none());
        *live = Some(Live { server, settings });
        drop(live);
        Ok(running)
    }

    pub fn live(&self) -> MutexGuard<'_, Option<Live>> {
        self.live.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the configuration, with the web page's changes in this server's state folder.
    pub fn load(&self) -> Result<Stored> {
        self.args.location.load_for_server(Some(&self.state_dir))
    }

    /// Puts the stored configuration into force. It blocks.
    pub fn reload(&self) -> Result<()> {
        let mut live = self.live();
        let live = live.as_mut().context("the server is stopping")?;
        let stored = self.load()?;
        self.apply(live, stored.settings()?, || Ok(()))?;
        settle(&stored);
        Ok(())
    }

    /// Puts `settings` into force and then calls `store`. If either fails, all is as it was.
    pub fn apply(
        &self,
        live: &mut Live,
        mut settings: Settings,
        store: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let serves_stand_in = self.args.complete(&mut settings)?;
        self.commit(&mut live.server, &settings)?;
        // The new passwords and `allow` are in force before the server opens to the network.
        if let Err(error) = move_to(&mut live.server, &settings).and_then(|()| store()) {
            let restored = move_to(&mut live.server, &live.settings)
                .and_then(|()| self.commit(&mut live.server, &live.settings));
            if let Err(error) = restored {
                let error = format!("{error:#}");
                tracing::error!(error, "the earlier settings cannot be restored");
            }
            return Err(error);
        }
        if settings.server.listen.port() != self.port || settings.server.state_dir != self.state_dir
        {
            tracing::warn!("the port and `state-dir` change only when the server starts again");
        }
        self.serves_stand_in
            .store(serves_stand_in, Ordering::Relaxed);
        self.save_link(&live.server);
        live.settings = settings;
        Ok(())
    }

    /// Puts `stored` into force and saves it, where it has the printer `from` under the name `to`.
    /// If that fails, all is as it was.
    pub fn apply_renaming(
        &self,
        live: &mut Live,
        stored: &Stored,
        from: &str,
        to: &str,
    ) -> Result<()> {
        let mut settings = stored.settings()?;
        self.args.complete(&mut settings)?;
        let server_change = live.server.prepare_change(&settings.server)?;
        let spooler_change = self.spooler.prepare_change(&settings.spooler)?;
        spooler_change.apply_renaming(from, to, || {
            let saved = stored.changes.save();
            saved.map_err(|error| std::io::Error::other(format!("{error:#}")))
        })?;
        live.server.commit(server_change);
        live.settings = settings;
        Ok(())
    }

    fn save_link(&self, server: &Server) {
        greeting::save_link(&self.state_dir, server, &self.args.location.path());
    }

    /// Everything that can fail is done before anything changes.
    fn commit(&self, server: &mut Server, settings: &Settings) -> Result<()> {
        let server_change = server.prepare_change(&settings.server)?;
        let spooler_change = self.spooler.prepare_change(&settings.spooler)?;
        spooler_change.apply();
        server.commit(server_change);
        Ok(())
    }

    pub async fn stop(&self) {
        let live = self.live().take();
        if let Some(live) = live {
            live.server.stop().await;
        }
        // A link that stays behind opens nothing, since each start makes another.
        let _ = std::fs::remove_file(greeting::link_path(&self.state_dir));
        self.spooler.stop();
    }
}

fn move_to(server: &mut Server, settings: &Settings) -> Result<()> {
    let before = server.address();
    let moving = server.move_to(settings.server.listen.ip());
    tokio::runtime::Handle::current().block_on(moving)?;
    if server.address() != before {
        tracing::info!(address = %server.address(), "listening");
    }
    Ok(())
}

/// Logs where the file has won over the web page. A change that it has overruled is forgotten, so
/// that it does not come back when the file is changed back.
fn settle(stored: &Stored) {
    for out in &stored.left_out {
        tracing::error!("{out}");
    }
    for settings in stored.settings().iter() {
        for (_, problem) in settings.missing_fallbacks() {
            tracing::error!("{problem}");
        }
    }
    for part in &stored.outdated {
        tracing::warn!("the file has changed {part} since the web page did, so the file wins");
    }
    if (stored.is_refitted || !stored.outdated.is_empty())
        && let Err(error) = stored.changes.save()
    {
        tracing::warn!("{error:#}");
    }
}
