//! Giving a printer another name, with all that is stored under the old one.

use std::io;

use crate::{Error, Reconfiguration, Spooler, lock};

impl Reconfiguration {
    /// Like [`Reconfiguration::apply`], for a configuration in which the printer `from` is called
    /// `to`. Its jobs, history, counters and UUID go with it.
    ///
    /// `save` must store that configuration, whole or not at all. After a crash at any moment, the
    /// jobs are under the name that the stored configuration has.
    pub fn apply_renaming(
        self,
        from: &str,
        to: &str,
        save: impl FnOnce() -> io::Result<()>,
    ) -> Result<(), Error> {
        let shared = self.shared.clone();
        // While the store is locked, no job is accepted or started under either name.
        let store = lock(&shared.store);
        if store.has_job_printing(from)? {
            return Err(Error::NotPossible(format!(
                "{from} is printing a job; rename it when that has ended, or cancel the job"
            )));
        } else if store.has_waiting_jobs(to)? {
            return Err(Error::NotPossible(format!(
                "jobs still wait for a removed printer named {to}, and would print on this one; \
                 cancel them, or choose another name"
            )));
        }
        store.rename_printer(from, to, || {
            save().map_err(|error| Error::Config(error.to_string()))
        })?;
        let mut new_names = lock(&shared.new_names);
        for name in new_names.values_mut().filter(|name| *name == from) {
            *name = to.into();
        }
        new_names.insert(from.into(), to.into());
        drop(new_names);
        self.put_in_force(store);
        Ok(())
    }
}

impl Spooler {
    /// The present name of the printer that was called `name`, for a connection that has outlasted
    /// a renaming. If a printer has that name again, it is returned unchanged.
    pub fn current_name(&self, name: &str) -> String {
        let new_name = lock(&self.0.new_names).get(name).cloned();
        match new_name {
            Some(new_name) if self.0.printer(name).is_err() => new_name,
            _ => name.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use dotline_raster::Model;

    use crate::tests::{job, spooler, upload};
    use crate::*;

    fn with_printer(spooler: &Spooler, name: &str) -> Reconfiguration {
        let (model, device) = (Model::find("ipp144").unwrap(), "virtual:".parse().unwrap());
        let mut settings = Settings::new("");
        settings.printers =
            vec![PrinterConfig::new(name, model, device, OptionMap::new()).unwrap()];
        // A spooler that has stopped starts no queues.
        spooler.stop();
        spooler.prepare_change(&settings).unwrap()
    }

    /// A spooler whose printer `panel` is paused and has one job, and that printer's UUID.
    fn paused_with_a_job(folder: &Path) -> (Spooler, String) {
        let spooler = spooler(folder);
        with_printer(&spooler, "panel").apply();
        spooler.pause("panel").unwrap();
        let document = upload(&spooler, b"Soup").unwrap();
        spooler.submit(&job(), document).unwrap();
        let uuid = spooler.printer("panel").unwrap().uuid;
        (spooler, uuid)
    }

    fn assert_has_everything(spooler: &Spooler, name: &str, uuid: &str) {
        let printer = spooler.printer(name).unwrap();
        let found = (printer.paused, printer.queued_jobs, printer.uuid.as_str());
        assert_eq!(found, (true, 1, uuid));
        assert_eq!(spooler.job(1).unwrap().printer, name);
    }

    /// Copies the files as they are, which is what a crash would leave.
    fn copy_folder(from: &Path, to: &Path) {
        fs::create_dir_all(to).unwrap();
        for entry in fs::read_dir(from).unwrap() {
            let entry = entry.unwrap();
            let name = entry.file_name();
            if entry.path().is_dir() {
                copy_folder(&entry.path(), &to.join(name));
            } else if name != "lock" && name != "jobs.sqlite-shm" {
                fs::copy(entry.path(), to.join(name)).unwrap();
            }
        }
    }

    #[test]
    fn after_a_crash_the_jobs_are_under_the_name_that_the_configuration_has() {
        let [folder, unsaved, saved, moved] = [(); 4].map(|()| tempfile::tempdir().unwrap());
        let (first, uuid) = paused_with_a_job(folder.path());
        let save = || {
            copy_folder(folder.path(), unsaved.path());
            copy_folder(folder.path(), saved.path());
            Ok(())
        };
        let change = with_printer(&first, "till");
        change.apply_renaming("panel", "till", save).unwrap();
        assert_has_everything(&first, "till", &uuid);
        // The last crash comes after the jobs have moved, and before the note is removed.
        copy_folder(folder.path(), moved.path());
        let note = "renaming.json";
        fs::copy(saved.path().join(note), moved.path().join(note)).unwrap();

        for (crashed, name) in [(unsaved, "panel"), (saved, "till"), (moved, "till")] {
            let restarted = spooler(crashed.path());
            with_printer(&restarted, "default").apply();
            with_printer(&restarted, name).apply();
            assert_has_everything(&restarted, name, &uuid);
            assert!(!crashed.path().join(note).exists());
        }
    }

    #[test]
    fn a_configuration_that_cannot_be_saved_renames_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let (spooler, uuid) = paused_with_a_job(folder.path());
        let save = || Err(std::io::Error::other("read-only"));
        let outcome = with_printer(&spooler, "till").apply_renaming("panel", "till", save);
        assert_eq!(outcome.unwrap_err().to_string(), "read-only");
        assert_has_everything(&spooler, "panel", &uuid);
        with_printer(&spooler, "till").apply();
        assert_eq!(spooler.job(1).unwrap().printer, "panel");
    }

    #[test]
    fn a_stream_follows_its_printer_through_two_renamings() {
        let folder = tempfile::tempdir().unwrap();
        let (spooler, _) = paused_with_a_job(folder.path());
        let mut stream = spooler.stream(job());
        stream.write(b"Bread").unwrap();
        for (from, to) in [("panel", "till"), ("till", "bar")] {
            let change = with_printer(&spooler, to);
            change.apply_renaming(from, to, || Ok(())).unwrap();
        }
        stream.tear_off(JobKind::Document).unwrap();
        assert_eq!(spooler.job(2).unwrap().printer, "bar");
    }
}
