//! Intake, with a real store and no threads: jobs stay as they are accepted.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use dotline_raster::Model;

use crate::setup::Setup;
use crate::shared::Shared;
use crate::store::Store;
use crate::*;

fn printer(name: &str, device: &str, address: u8) -> PrinterConfig {
    let options = OptionMap::from([("address".into(), address.to_string())]);
    let model = Model::find("ipp144").unwrap();
    PrinterConfig::new(name, model, device.parse().unwrap(), options).unwrap()
}

/// A spooler with room for 1 MiB and four unended jobs.
pub(crate) fn spooler(folder: &Path) -> Spooler {
    let settings = Settings {
        printers: vec![
            printer("panel", "file:a", 0),
            printer("one", "file:b", 1),
            printer("two", "file:b", 2),
        ],
        queue: QueueLimits {
            queued_jobs: 4,
            ..Default::default()
        },
        spool_mib: 1,
        ..Settings::new(folder)
    };
    let shared = Shared::new(Store::open(folder).unwrap());
    *lock(&shared.setup) = Arc::new(Setup::new(&settings).unwrap());
    Spooler(Arc::new(shared), Default::default())
}

pub(crate) fn upload(spooler: &Spooler, bytes: &[u8]) -> Result<Option<Upload>, Error> {
    let mut upload = spooler.upload(None)?;
    upload.write(bytes)?;
    Ok(Some(upload))
}

pub(crate) fn job() -> NewJob {
    NewJob::new("panel", "note", "ann")
}

pub(crate) fn job_with(printer: &str, name: &str, value: &str) -> NewJob {
    NewJob {
        options: OptionMap::from([(name.into(), value.into())]),
        ..NewJob::new(printer, "note", "ann")
    }
}

#[test]
fn a_repeated_key_gives_the_first_job_in_a_race_on_a_full_queue_and_after_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let send = |spooler: &Spooler, text: &[u8]| {
        let document = upload(spooler, text).unwrap();
        spooler.submit_once("order 7", &job(), document).unwrap()
    };
    let first = spooler(folder.path());
    let answers = std::thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(|| send(&first, b"Soup")))
            .map(|thread| thread.join().unwrap())
    });
    assert!(
        answers
            .iter()
            .all(|answer| answer.job.id == 1 && answer.is_same_document)
    );
    assert_eq!(answers.iter().filter(|answer| !answer.is_repeat).count(), 1);
    while first.create(&job()).is_ok() {}
    drop(first);

    let second = spooler(folder.path());
    for other in [&b"Soap"[..], b"Sou", b"Soups"] {
        let answer = send(&second, other);
        assert_eq!(
            (answer.job.id, answer.is_repeat, answer.is_same_document),
            (1, true, false)
        );
    }
    assert!(second.job_for_key("order 8").unwrap().is_none());
}

#[test]
fn the_history_gives_way_before_a_job_is_refused_and_uploads_count() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    let document = vec![b'x'; 300 << 10];
    let send = || spooler.submit(&job(), upload(&spooler, &document)?);
    for _ in 0..3 {
        send().unwrap();
    }
    assert!(matches!(send(), Err(Error::SpoolFull(1))));
    spooler.cancel(2).unwrap();
    spooler.cancel(1).unwrap();

    let under_way = upload(&spooler, &document).unwrap();
    assert!(matches!(spooler.job(2), Err(Error::NoJob(2))));
    assert!(!spooler.0.folder.document(2, 1).exists());
    // The only job that could give way is the one to be copied.
    assert!(matches!(spooler.reprint(1), Err(Error::SpoolFull(1))));
    assert_eq!(send().unwrap().id, 4);
    assert!(matches!(send(), Err(Error::SpoolFull(1))));
    drop(under_way);
    assert_eq!(send().unwrap().id, 5);
    let too_large = upload(&spooler, &vec![0; 2 << 20]);
    assert!(matches!(too_large, Err(Error::LargerThanSpool(1))));
}

#[test]
fn a_job_chooses_an_address_only_if_no_printer_has_it_and_its_own_has_none() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    for (printer, address, refusal) in [
        ("panel", "3", None),
        ("panel", "0", None),
        ("one", "01", None),
        ("panel", "2", Some("address of the printer two")),
        ("one", "2", Some("cannot choose another")),
        ("one", "3", Some("cannot choose another")),
        ("one", "0", Some("cannot choose another")),
    ] {
        match (
            spooler.validate(&job_with(printer, "address", address)),
            refusal,
        ) {
            (Ok(_), None) => {}
            (Err(error), Some(words)) if error.to_string().contains(words) => {}
            (outcome, _) => panic!("{printer} with address {address}: {outcome:?}"),
        }
    }
    let open = spooler.create(&job()).unwrap();
    let changes = BTreeMap::from([("address".into(), Some("1".into()))]);
    assert!(spooler.change_options(open.id, &changes).is_err());
}

/// The names of the files under `folder` that hold `text`.
fn files_with(folder: &Path, text: &str) -> Vec<String> {
    let mut names = Vec::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            names.extend(files_with(&entry.path(), text));
        } else if let Ok(bytes) = std::fs::read(entry.path())
            && String::from_utf8_lossy(&bytes).contains(text)
        {
            names.push(entry.file_name().into_string().unwrap());
        }
    }
    names.sort();
    names
}

#[test]
fn a_document_password_is_in_no_job_and_on_disk_only_until_its_job_ends() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    let locked = job_with("panel", "document-password", "Open Sesame");
    let whole = spooler.submit(&locked, upload(&spooler, b"%PDF-").unwrap());
    let open = spooler.create(&job_with("panel", "copies", "2")).unwrap();
    let changes = BTreeMap::from([
        ("document-password".into(), Some("Open Sesame".into())),
        ("copies".into(), None),
    ]);
    let changed = spooler.change_options(open.id, &changes).unwrap();
    assert!(changed.options.is_empty() && whole.unwrap().options.is_empty());
    assert_eq!(
        files_with(folder.path(), "Sesame"),
        ["1.password", "2.password"]
    );

    spooler.cancel(1).unwrap();
    spooler.add_document(2, None, true).unwrap();
    assert_eq!(files_with(folder.path(), "Sesame"), [""; 0]);
    let refusal = spooler.reprint(1).unwrap_err().to_string();
    assert!(refusal.contains("again with its password"), "{refusal}");
}

#[test]
fn many_readings_fill_neither_the_queue_nor_the_history() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    let mut scale = spooler.stream(job());
    let mut send_reading = || {
        scale.write(b"12.5 kg\n").unwrap();
        scale.flush(JobKind::Document).unwrap();
    };
    for _ in 0..400 {
        send_reading();
    }
    let waiting = spooler.jobs(&JobFilter::default()).unwrap();
    let sizes: Vec<u64> = waiting.iter().map(|job| job.document_bytes).collect();
    assert_eq!(sizes, [375 * 8, 25 * 8]);

    let invoice = spooler.create(&job()).unwrap().id;
    for id in [invoice, 1, 2] {
        spooler.cancel(id).unwrap();
    }
    for id in 4..40 {
        send_reading();
        spooler.cancel(id).unwrap();
        while lock(&spooler.0.store).trim_history(10, 0).unwrap() {}
    }
    let history = spooler.jobs(&JobFilter::default()).unwrap();
    let ids: Vec<JobId> = history.iter().map(|job| job.id).collect();
    assert_eq!(ids, [39, 38, 37, 36, 35, 34, 33, 32, 31, invoice]);
}

#[test]
fn whatever_was_accepted_outlasts_a_power_cut() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    let files = &spooler.0.folder;
    let after_power_cut = |id, number| {
        lock(&spooler.0.store).cut_power();
        assert_eq!(spooler.job(id).unwrap().documents, number);
        std::fs::read_to_string(files.document(id, number)).unwrap()
    };
    std::fs::write(files.segments(1), "never synced").unwrap();
    let locked = job_with("panel", "document-password", "Sesame");
    spooler
        .submit(&locked, upload(&spooler, b"Soup").unwrap())
        .unwrap();
    assert_eq!(after_power_cut(1, 1), "Soup");
    assert_eq!(files.read_password(1).unwrap(), "Sesame");
    assert_eq!(std::fs::read(files.segments(1)).unwrap(), b"");

    spooler.create(&job()).unwrap();
    for (number, text) in [(1, "Tea"), (2, "Cake")] {
        let document = upload(&spooler, text.as_bytes()).unwrap().unwrap();
        spooler
            .add_document(2, Some((document, JobKind::Document)), false)
            .unwrap();
        assert_eq!(after_power_cut(2, number), text);
    }

    let mut scale = spooler.stream(job());
    for (reading, log) in [("1 kg\n", "1 kg\n"), ("2 kg\n", "1 kg\n2 kg\n")] {
        scale.write(reading.as_bytes()).unwrap();
        scale.flush(JobKind::Document).unwrap();
        assert_eq!(after_power_cut(3, 1), log);
    }
}

#[test]
fn a_stream_overfills_the_spool_only_once_it_is_allowed_to() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    let whole_spool = upload(&spooler, &vec![b'x'; 1 << 20]).unwrap();
    spooler.submit(&job(), whole_spool).unwrap();
    let mut scale = spooler.stream(job());
    assert!(matches!(scale.write(b"1 kg\n"), Err(Error::SpoolFull(1))));
    scale.allow_overfill();
    scale.write(b"1 kg\n").unwrap();
    scale.tear_off(JobKind::Document).unwrap();
    assert_eq!(spooler.job(2).unwrap().document_bytes, 5);
}
