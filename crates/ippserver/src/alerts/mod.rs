//! Delivers the spooler's events to the webhooks. Each has a thread, so that none waits for another,
//! and printing waits for none.

mod request;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant, SystemTime};

use dotline_spooler::{Outbox, Spooler};

use crate::lock;
use crate::webhook::Webhook;
use request::Message;

/// The wait after a failure doubles from the first of these to the second.
const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_secs(600);
/// An event that has waited so long is dropped at the next failure.
const LONGEST_WAIT: Duration = Duration::from_secs(24 * 3600);

#[derive(Default)]
pub(crate) struct Alerts(Mutex<Vec<Arc<Courier>>>);

/// Delivers to one webhook. Its thread ends when it is dropped.
pub(crate) struct Courier {
    pub outbox: Outbox,
    state: Mutex<State>,
    /// Tells the thread to look at the outbox.
    bell: SyncSender<()>,
}

#[derive(Clone)]
pub(crate) struct State {
    pub webhook: Webhook,
    pub last_success: Option<SystemTime>,
    pub last_failure: Option<(SystemTime, String)>,
    /// After a failure: when to try again, and how long that wait is.
    retry: Option<(Instant, Duration)>,
}

impl Alerts {
    /// Delivers to these from now on. One that keeps its URL keeps the events that wait for it.
    pub fn set(&self, webhooks: &[Webhook], spooler: &Spooler) {
        let mut couriers = lock(&self.0);
        let earlier = std::mem::take(&mut *couriers);
        for webhook in webhooks {
            let known = earlier
                .iter()
                .find(|it| it.state().webhook.url == webhook.url);
            match known
                .cloned()
                .map_or_else(|| Courier::start(webhook, spooler), Ok)
            {
                Ok(courier) => {
                    courier.change_to(webhook);
                    couriers.push(courier);
                }
                Err(error) => tracing::error!(%error, "cannot start to deliver to a webhook"),
            }
        }
        let subscribers = webhooks.iter().map(|it| (it.id(), it.events.clone()));
        let bells: Vec<_> = couriers.iter().map(|it| it.bell.clone()).collect();
        let ring = move || bells.iter().for_each(|bell| _ = bell.try_send(()));
        if let Err(error) = spooler.subscribe(&subscribers.collect::<Vec<_>>(), ring) {
            tracing::error!(%error, "cannot store which events the webhooks want");
        }
    }

    /// Ends the deliveries. What waits is delivered after the next start.
    pub fn stop(&self) {
        lock(&self.0).clear();
    }

    pub fn couriers(&self) -> Vec<Arc<Courier>> {
        lock(&self.0).clone()
    }
}

impl Courier {
    fn start(webhook: &Webhook, spooler: &Spooler) -> std::io::Result<Arc<Self>> {
        let (bell, rings) = mpsc::sync_channel(1);
        let courier = Arc::new(Self {
            outbox: spooler.outbox(&webhook.id()),
            state: Mutex::new(State {
                webhook: webhook.clone(),
                last_success: None,
                last_failure: None,
                retry: None,
            }),
            bell,
        });
        let weak = Arc::downgrade(&courier);
        let thread = std::thread::Builder::new().name("webhook".into());
        thread.spawn(move || work(&weak, &rings))?;
        Ok(courier)
    }

    pub fn state(&self) -> State {
        lock(&self.state).clone()
    }

    fn change_to(&self, webhook: &Webhook) {
        let mut state = lock(&self.state);
        if state.webhook != *webhook {
            (state.webhook, state.retry) = (webhook.clone(), None);
            let _ = self.bell.try_send(());
        }
    }

    /// Sends a test at once. If it arrives, so can the events that wait.
    pub fn send_test(&self) -> Result<(), String> {
        self.send(&Message::test())?;
        lock(&self.state).retry = None;
        let _ = self.bell.try_send(());
        Ok(())
    }

    fn send(&self, message: &Message) -> Result<(), String> {
        let webhook = self.state().webhook;
        let outcome = request::post(&webhook, message);
        let (mut state, now) = (lock(&self.state), SystemTime::now());
        match &outcome {
            Ok(()) => state.last_success = Some(now),
            Err(why) => {
                let (id, site) = (webhook.id(), webhook.site());
                tracing::warn!(webhook = id, site, why, "a webhook has failed");
                state.last_failure = Some((now, why.clone()));
            }
        }
        outcome
    }

    /// Tries the oldest event if its time has come, and gives the wait until the next step.
    fn step(&self) -> Duration {
        let retry = self.state().retry;
        if let Some((at, _)) = retry.filter(|(at, _)| *at > Instant::now()) {
            return at.saturating_duration_since(Instant::now());
        }
        let delivered = self.deliver_first().unwrap_or_else(|error| {
            tracing::error!(%error, "cannot keep the events of a webhook");
            Some(false)
        });
        let wait = retry.map_or(FIRST_RETRY, |(_, wait)| (wait * 2).min(LONGEST_RETRY));
        lock(&self.state).retry = (delivered == Some(false)).then(|| (Instant::now() + wait, wait));
        delivered.map_or(Duration::MAX, |_| Duration::ZERO)
    }

    /// Tells whether the oldest event has arrived, if there is one.
    fn deliver_first(&self) -> Result<Option<bool>, dotline_spooler::Error> {
        let Some(event) = self.outbox.first()? else {
            return Ok(None);
        };
        let has_arrived = self.send(&Message::of(&event)).is_ok();
        if has_arrived {
            self.outbox.remove(&event)?;
        } else if self.outbox.expire(LONGEST_WAIT)? {
            let webhook = self.state().webhook.id();
            tracing::warn!(webhook, "events that have waited for a day are dropped");
        }
        Ok(Some(has_arrived))
    }
}

fn work(courier: &Weak<Courier>, rings: &Receiver<()>) {
    while let Some(wait) = courier.upgrade().map(|courier| courier.step()) {
        if rings.recv_timeout(wait) == Err(RecvTimeoutError::Disconnected) {
            return;
        }
    }
}
