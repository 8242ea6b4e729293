//! Choosing and starting what an open link is used for next.

use std::time::Duration;

use super::{Activity, FILLER_PRINT_TIME, Session};
use crate::queue::context::{Context, Failure, Interruption};
use crate::queue::printing::{Instruction, Printing};
use crate::queue::sender::Outcome;
use crate::queue::{NEW_SETTINGS, choice, saved};
use crate::store::Store;
use crate::{Error, JobKind, JobState, lock};

impl Session {
    /// Starts the next device command, or else the next job, and gives the time of the next step.
    pub(super) fn choose(
        &mut self,
        now: Duration,
        context: &mut Context,
    ) -> Result<Duration, Failure> {
        context.commands.retain(|command| command.is_awaited());
        let printers = &context.printers;
        context
            .silent
            .retain(|name, _| printers.iter().any(|printer| printer.name == *name));
        if context.silent.values().any(|&poll_at| poll_at <= now) {
            self.look_for_work();
        }
        let wake_at = if !self.has_current_settings(context) {
            now
        } else if context.is_stopping || matches!(self.activity, Activity::Idle) {
            Duration::MAX
        } else if self.sender.flow.is_held_back() {
            self.sender.note_blocked(now)
        } else if !context.commands.is_empty() && context.inquiry.sensed_trouble().is_none() {
            self.start_command(now, context)?
        } else if self.resume_job(context)? {
            now
        } else {
            self.start_job(now, context)?
        };
        // After a restart, an idle printer needs no filler but the end of a text line that a stream
        // has left open.
        let filler = self.open_line_end();
        // On a serial line, the end of the last command may be lost until the printer confirms it.
        let is_in_doubt = !self.is_direct() && context.inquiry.is_in_doubt(&self.sender);
        if self.is_idle() && !is_in_doubt && self.saved.filler.as_deref() != filler {
            lock(&context.store).set_filler(&context.filler_keys, filler)?;
            self.saved.filler = filler.map(Vec::from);
        }
        Ok(wake_at)
    }

    pub(super) fn open_line_end(&self) -> Option<&'static [u8]> {
        self.open_stream.as_ref()?.scanner.line_end()
    }

    pub(super) fn is_inside_raw_command(&self) -> bool {
        let stream = self.open_stream.as_ref();
        stream.is_some_and(|stream| stream.scanner.is_inside_command())
    }

    /// Starts to print the text line that a raw stream has left open, which another job would drop
    /// or print over. Tells whether there is one.
    pub(super) fn end_open_line(&mut self) -> bool {
        let line_end = self.open_line_end();
        self.open_stream = None;
        if let Some(line_end) = line_end {
            self.sender.load(line_end.into(), FILLER_PRINT_TIME);
            self.activity = Activity::Recovering;
        }
        line_end.is_some()
    }

    fn start_command(&mut self, now: Duration, context: &mut Context) -> Result<Duration, Error> {
        if self.end_open_line() {
            return Ok(now);
        }
        // Some commands count only on an empty buffer, and none is answered before it is empty.
        let quiet_at = self.sender.flow.printed_at() + context.commands[0].exchange.quiet;
        if now < quiet_at {
            return Ok(quiet_at);
        }
        let Some(command) = context.commands.pop_front() else {
            return Ok(now);
        };
        let store = lock(&context.store);
        if let Err(refusal) = command.count_wear(&store) {
            command.reply(Err(refusal));
            return Ok(now);
        }
        let protocol = &command.exchange.protocol;
        store.set_filler(&context.filler_keys, Some(&protocol.recovery))?;
        self.saved.filler = Some(protocol.recovery.clone());
        self.sender.begin(&command.printer, protocol);
        self.activity = Activity::Command(command);
        Ok(now)
    }

    /// Goes on with a job that had stepped aside, and tells whether there is one. Those that will
    /// not go on here are put back.
    fn resume_job(&mut self, context: &Context) -> Result<bool, Error> {
        for index in (0..self.set_aside.len()).rev() {
            let printing = &mut self.set_aside[index];
            let instruction = printing.instruction(context)?;
            if instruction.ends_job() || !context.serves(&printing.printer.name) {
                let why = Interruption::by(NEW_SETTINGS);
                printing.interrupt(&self.sender, why, context)?;
                self.set_aside.remove(index);
            } else if instruction == Instruction::Continue {
                let filler = printing.filler();
                if !self.end_open_line() {
                    lock(&context.store).set_filler(&context.filler_keys, Some(&filler))?;
                    self.saved.filler = Some(filler);
                    let mut printing = Box::new(self.set_aside.remove(index));
                    printing.come_back(&mut self.sender);
                    self.activity = Activity::Printing(printing);
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn start_job(&mut self, now: Duration, context: &mut Context) -> Result<Duration, Failure> {
        // The lock is held until the job is marked as printing, so that nobody changes the job in
        // between.
        let shared_store = context.store.clone();
        let store = lock(&shared_store);
        let Some((job, printer)) = choice::next_job(now, &store, context)? else {
            self.activity = Activity::Idle;
            return Ok(Duration::MAX);
        };
        let continues_stream = self
            .open_stream
            .as_ref()
            .is_some_and(|stream| stream.includes(&job));
        if !continues_stream && self.end_open_line() {
            return Ok(now);
        }
        if !self.is_inside_raw_command()
            && let Outcome::WaitUntil(time) = context.inquiry.before_job(now, &mut self.sender)?
        {
            return Ok(time);
        }
        let open_stream = self.open_stream.as_ref();
        context.filler_keys = saved::filler_keys(&context.key, &context.printers);
        let (sender, keys) = (&self.sender, &context.filler_keys);
        let Ok(printing) = Printing::new(&job, printer.clone(), &store, sender, keys, open_stream)
        else {
            store.forget_rendering(job.id)?;
            (context.on_job_change)();
            return Ok(now);
        };
        self.sender.begin(&printer, &printing.protocol);
        let has_answered = matches!(
            &self.activity,
            Activity::Choosing { answered: Some(name) } if *name == printer.name
        );
        if !has_answered && let Some(poll) = self.sender.poll_frame() {
            self.sender.load(poll, Duration::ZERO);
            self.activity = Activity::Polling(printer.name.clone());
            return Ok(now);
        }
        if !continues_stream {
            let is_raw = job.kind == JobKind::Raw;
            context.inquiry.begin_job(&mut self.sender, is_raw)?;
        }
        self.mark_printing(&printing, &store, &context.filler_keys)?;
        tracing::info!(parent: &printing.span, job = job.id, printer = printer.name, "printing");
        self.activity = Activity::Printing(Box::new(printing));
        Ok(now)
    }

    /// Records that a job is printing, with the filler that its interruption would need.
    fn mark_printing(
        &mut self,
        printing: &Printing,
        store: &Store,
        keys: &[String],
    ) -> Result<(), Error> {
        let filler = printing.filler();
        store.transaction(|| {
            store.change_state(printing.id, JobState::Pending, JobState::Printing)?;
            printing.fragment.note_start(store)?;
            store.set_filler(keys, Some(&filler))
        })?;
        self.saved.filler = Some(filler);
        Ok(())
    }
}
