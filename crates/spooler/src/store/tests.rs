use dotline_raster::Model;

use super::*;
use crate::{JobFilter, JobKind, JobState, NewJob, OptionMap, PrinterConfig};

fn submit(store: &Store, priority: u8) -> crate::JobId {
    let id = store
        .insert(&NewJob {
            priority,
            ..NewJob::new("panel", "log", "ann")
        })
        .unwrap();
    store.close(id).unwrap();
    id
}

fn ids(store: &Store, filter: JobFilter) -> Vec<crate::JobId> {
    store
        .jobs(&filter)
        .unwrap()
        .iter()
        .map(|job| job.id)
        .collect()
}

/// The dump is what the first release wrote. It never changes: every later version must open it whole.
#[test]
fn a_store_of_format_1_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    Connection::open(folder.path().join("jobs.sqlite"))
        .unwrap()
        .execute_batch(include_str!("format-1.sql"))
        .unwrap();
    std::fs::create_dir(folder.path().join("jobs")).unwrap();
    std::fs::write(folder.path().join("jobs/2.1"), "Door open").unwrap();
    let store = Store::open(folder.path()).unwrap();
    let (done, held) = (store.job(1).unwrap(), store.job(2).unwrap());
    assert_eq!(
        (done.state, done.name.as_str(), done.summary.unwrap().pages),
        (JobState::Completed, "Kühlraum", 1)
    );
    assert_eq!(
        (held.state, held.kind, held.priority, held.documents),
        (JobState::Held, JobKind::Document, 70, 1)
    );
    assert_eq!(
        held.options,
        OptionMap::from([("copies".into(), "2".into())])
    );
    assert_eq!(
        std::fs::read(store.folder.document(2, 1)).unwrap(),
        b"Door open"
    );
    let printer = PrinterConfig::new(
        "panel",
        Model::all().first().unwrap(),
        "virtual:".parse().unwrap(),
        OptionMap::new(),
    );
    let status = store.printer(printer.unwrap().into()).unwrap();
    assert_eq!(
        (status.paused, status.totals.completed, status.queued_jobs),
        (true, 1, 1)
    );
    assert!(status.paper_used_mm > 0.0);
    assert_eq!(submit(&store, 50), 3);
}

#[test]
fn a_store_from_a_newer_version_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let database = folder.path().join("jobs.sqlite");
    Connection::open(&database)
        .unwrap()
        .execute_batch("PRAGMA user_version = 99")
        .unwrap();
    let before = std::fs::read(&database).unwrap();
    assert!(
        Store::open(folder.path())
            .err()
            .unwrap()
            .to_string()
            .contains("a newer dotline wrote it (format 99)")
    );
    assert_eq!(std::fs::read(&database).unwrap(), before);
}

#[test]
fn a_started_job_goes_first_then_priority_then_age() {
    let store = Store::in_memory(Path::new("unused"));
    let [started, _, _, _] = [10, 50, 90, 50].map(|priority| submit(&store, priority));
    assert_eq!(ids(&store, JobFilter::default()), [3, 2, 4, 1]);
    store
        .shift(started, JobState::Pending, JobState::Printing)
        .unwrap();
    store.recover(|_| false).unwrap();
    assert_eq!(ids(&store, JobFilter::default()), [1, 3, 2, 4]);
    assert_eq!(store.next_to_print("panel").unwrap().unwrap().id, started);
}

#[test]
fn what_a_crash_left_behind_is_removed() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let files = [
        store.folder.document(submit(&store, 50), 1),
        store.folder.document(2, 1),
        store.folder.incoming().join("x"),
    ];
    files
        .iter()
        .for_each(|file| std::fs::write(file, "x").unwrap());
    drop(store);
    Store::open(folder.path()).unwrap();
    assert_eq!(files.map(|file| file.exists()), [true, false, false]);
}
