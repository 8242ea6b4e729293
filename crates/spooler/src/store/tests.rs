use std::path::Path;
use std::time::Duration;

use dotline_raster::Model;

use super::*;
use crate::{JobFilter, JobId, JobKind, JobSearch, JobState, NewJob, OptionMap, PrinterConfig};

fn submit(store: &Store, priority: u8) -> JobId {
    let id = store
        .insert(&NewJob {
            priority,
            ..NewJob::new("panel", "log", "ann")
        })
        .unwrap();
    store.close(id).unwrap();
    id
}

fn ids(store: &Store, filter: JobFilter) -> Vec<JobId> {
    store
        .jobs(&filter)
        .unwrap()
        .iter()
        .map(|job| job.id)
        .collect()
}

#[cfg(unix)]
#[test]
fn other_users_cannot_read_a_new_store_or_one_that_was_open_to_them() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let entries = || {
        folder
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    let open_to_all =
        |path: &Path| std::fs::set_permissions(path, PermissionsExt::from_mode(0o777));
    let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
    open_to_all(folder.path()).unwrap();
    for jobs in 1..=2 {
        let store = Store::open(folder.path()).unwrap();
        submit(&store, 50);
        assert_eq!(ids(&store, JobFilter::default()).len(), jobs);
        assert!(entries().any(|path| path.ends_with("jobs.sqlite-wal")));
        for path in entries() {
            assert_eq!(mode(&path) & 0o077, 0, "{path:?}");
            open_to_all(&path).unwrap();
        }
    }
    assert_eq!(mode(folder.path()), 0o777);
}

/// The simulated power cuts take this for granted.
#[test]
fn changes_wait_for_the_disk_except_inside_an_unsynced_transaction() {
    const FULL: u8 = 2;
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let syncing = || store.query_value::<u8>("PRAGMA synchronous", []);
    assert_eq!(syncing().unwrap(), FULL);
    assert_ne!(store.unsynced_transaction(syncing).unwrap(), FULL);
    assert_eq!(syncing().unwrap(), FULL);
    let failing = || store.query_value::<u8>("SELECT nothing_at_all", []);
    assert!(store.unsynced_transaction(failing).is_err());
    assert_eq!(syncing().unwrap(), FULL);
}

/// The dump is what the first release wrote. It never changes: every later version must open it
/// whole.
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
    assert_eq!(store.stored_bytes().unwrap(), 9 + 26 + 9 + 40);
    assert_eq!(submit(&store, 50), 3);
    store.end(3, JobState::Canceled, None).unwrap();
    assert_eq!(ids(&store, JobFilter::default()), [2, 3, 1]);
}

#[test]
fn the_migration_keeps_the_order_of_the_history_and_what_an_interrupted_printer_needs() {
    let db = Connection::open_in_memory().unwrap();
    db.execute_batch(include_str!("format-1.sql")).unwrap();
    db.execute_batch(
        "UPDATE jobs SET state = 'canceled', finished = 5 WHERE id = 2;
         UPDATE lines SET owed = x'000d', xoff = 1",
    )
    .unwrap();
    let store = Store::with(db, Folder::unlocked(Path::new("unused"))).unwrap();
    assert_eq!(ids(&store, JobFilter::default()), [1, 2]);
    let saved = store.saved_queue("file:printer.bin").unwrap();
    assert_eq!((saved.filler, saved.xoff), (Some(vec![0, 13]), true));
}

#[test]
fn a_store_in_format_2_opens_whole_and_takes_what_format_3_adds() {
    let db = Connection::open_in_memory().unwrap();
    db.execute_batch(include_str!("format-1.sql")).unwrap();
    db.execute_batch(include_str!("migration-2.sql")).unwrap();
    db.execute_batch(
        "PRAGMA user_version = 2;
         UPDATE jobs SET message = 'interrupted', pages_done = 1 WHERE id = 2;
         UPDATE queues SET filler = x'000d', xoff = 1",
    )
    .unwrap();
    let store = Store::with(db, Folder::unlocked(Path::new("unused"))).unwrap();
    assert_eq!(ids(&store, JobFilter::default()), [2, 1]);
    let held = store.job(2).unwrap();
    assert_eq!((&*held.message, held.progress.pages), ("interrupted", 1));
    let keys = ["file:printer.bin".to_owned()];
    assert_eq!(
        store.saved_queue(&keys[0]).unwrap().replies,
        Replies::Nothing
    );
    assert!(!store.has_fragment(&keys).unwrap());

    store.set_replies(&keys[0], Replies::State).unwrap();
    store.set_fragment(&keys, true).unwrap();
    store.set_forced(2).unwrap();
    let saved = store.saved_queue(&keys[0]).unwrap();
    assert_eq!(
        (saved.filler, saved.xoff, saved.replies),
        (Some(vec![0, 13]), true, Replies::State)
    );
    assert!(store.has_fragment(&keys).unwrap());
    assert!(
        store
            .job(2)
            .unwrap()
            .message
            .starts_with("interrupted; forced on")
    );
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
        .change_state(started, JobState::Pending, JobState::Printing)
        .unwrap();
    store.recover(|_| false).unwrap();
    assert_eq!(ids(&store, JobFilter::default()), [1, 3, 2, 4]);
    assert_eq!(store.next_to_print("panel").unwrap().unwrap().id, started);
}

#[test]
fn what_a_crash_left_behind_is_removed() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let [waiting, ended, forgotten] = [50; 3].map(|priority| submit(&store, priority));
    store.end(ended, JobState::Canceled, None).unwrap();
    store
        .execute("DELETE FROM jobs WHERE id = ?", [forgotten])
        .unwrap();
    let jobs = folder.path().join("jobs");
    let files = [
        store.folder.document(waiting, 1),
        jobs.join(format!("{waiting}.password")),
        jobs.join(format!("{ended}.password")),
        store.folder.document(forgotten, 1),
        store.folder.incoming().join("x"),
    ];
    for file in &files {
        std::fs::write(file, "x").unwrap();
    }
    drop(store);
    Store::open(folder.path()).unwrap();
    assert_eq!(
        files.map(|file| file.exists()),
        [true, true, false, false, false]
    );
    assert!(!folder.path().join("set-aside").exists());
}

const HOUR: Duration = Duration::from_secs(3600);
const DAY_MS: i64 = 86_400_000;

fn stale_jobs(store: &Store) -> Vec<JobId> {
    let jobs = store.pending_longer_than("panel", HOUR).unwrap();
    jobs.iter().map(|job| job.id).collect()
}

fn age_by_two_hours(store: &Store, id: JobId) {
    let sql = "UPDATE jobs SET touched = touched - 7200000 WHERE id = ?";
    store.execute(sql, [id]).unwrap();
}

#[test]
fn a_jump_of_the_clock_changes_no_jobs_age_also_after_a_restart() {
    for error in [-400 * DAY_MS, 400 * DAY_MS] {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(folder.path()).unwrap();
        // The server starts with a wrong clock. The real time of day is then what the clock jumps
        // to.
        store.move_steady_clock(error).unwrap();
        let [_fresh, stale] = [50; 2].map(|priority| submit(&store, priority));
        age_by_two_hours(&store, stale);
        assert!(store.count_memory_write("panel", 1).unwrap());
        assert_eq!(stale_jobs(&store), [stale]);

        store.follow_time_of_day().unwrap();
        assert_eq!(stale_jobs(&store), [stale]);
        drop(store);
        let store = Store::open(folder.path()).unwrap();
        assert_eq!(stale_jobs(&store), [stale]);
        assert!(!store.count_memory_write("panel", 1).unwrap());
    }
}

#[test]
fn a_job_from_the_future_ages_from_the_restart() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(folder.path()).unwrap();
    store.move_steady_clock(400 * DAY_MS).unwrap();
    let job = submit(&store, 50);
    drop(store);
    let store = Store::open(folder.path()).unwrap();
    age_by_two_hours(&store, job);
    assert_eq!(stale_jobs(&store), [job]);
}

#[test]
fn the_history_keeps_the_jobs_that_ended_last_whatever_the_clock_said() {
    let store = Store::in_memory(Path::new("unused"));
    let [first, second, third] = [50; 3].map(|priority| submit(&store, priority));
    for id in [third, first, second] {
        // Each job ends a day before the one that ended before it.
        store
            .execute("UPDATE jobs SET finished = finished + ?", [DAY_MS])
            .unwrap();
        store.end(id, JobState::Completed, None).unwrap();
    }
    assert!(store.trim_history(2, 0).unwrap());
    assert_eq!(ids(&store, JobFilter::default()), [second, first]);
}

#[test]
fn a_power_cut_undoes_only_what_no_later_change_has_synced() {
    let mut store = Store::in_memory(Path::new("unused"));
    let id = submit(&store, 50);
    let set_pages = |store: &Store, pages| {
        store
            .unsynced_transaction(|| store.set_pages_done(id, pages))
            .unwrap();
    };
    set_pages(&store, 1);
    store.set_priority(id, 60).unwrap();
    assert!(!store.cut_power());
    set_pages(&store, 2);
    set_pages(&store, 3);
    assert!(store.cut_power());
    let job = store.job(id).unwrap();
    assert_eq!((job.progress.pages, job.priority), (1, 60));
}

#[test]
fn a_key_outlives_its_job_and_old_keys_go_only_after_their_jobs() {
    let store = Store::in_memory(Path::new("unused"));
    let [waiting, ended] = [50; 2].map(|priority| submit(&store, priority));
    store.add_key("waiting", waiting).unwrap();
    store.add_key("ended", ended).unwrap();
    store.end(ended, JobState::Completed, None).unwrap();
    store.trim_history(0, 0).unwrap();
    let refusal = store.job_for_key("ended").unwrap_err().to_string();
    assert!(refusal.contains("accepted as job 2"), "{refusal}");
    for number in 0..idempotency::KEPT_KEYS {
        store.add_key(&number.to_string(), ended).unwrap();
    }
    assert!(store.job_for_key("ended").unwrap().is_none());
    assert_eq!(store.job_for_key("waiting").unwrap().unwrap().id, waiting);
}

#[test]
fn a_store_in_format_3_opens_whole_and_takes_what_format_4_adds() {
    let db = Connection::open_in_memory().unwrap();
    db.execute_batch(include_str!("format-1.sql")).unwrap();
    db.execute_batch(include_str!("migration-2.sql")).unwrap();
    db.execute_batch(include_str!("migration-3.sql")).unwrap();
    db.execute_batch("PRAGMA user_version = 3; UPDATE jobs SET was_forced = 1 WHERE id = 2")
        .unwrap();
    let store = Store::with(db, Folder::unlocked(Path::new("unused"))).unwrap();
    assert_eq!(ids(&store, JobFilter::default()), [2, 1]);
    assert_eq!(store.job(1).unwrap().name, "Kühlraum");
    assert!(store.job(2).unwrap().message.starts_with("forced on"));

    store.set_bytes_done(2, 700).unwrap();
    store.set_bytes_done(2, 300).unwrap();
    assert_eq!(store.job(2).unwrap().progress.bytes, 0);
    store.end(2, JobState::Canceled, None).unwrap();
    assert_eq!(store.job(2).unwrap().progress.bytes, 700);
}

#[test]
fn a_store_in_format_4_opens_whole_and_only_an_awaited_job_ends_at_a_start() {
    let db = Connection::open_in_memory().unwrap();
    db.execute_batch(include_str!("format-1.sql")).unwrap();
    db.execute_batch(include_str!("migration-2.sql")).unwrap();
    db.execute_batch(include_str!("migration-3.sql")).unwrap();
    db.execute_batch(include_str!("migration-4.sql")).unwrap();
    db.execute_batch("PRAGMA user_version = 4").unwrap();
    let store = Store::with(db, Folder::unlocked(Path::new("unused"))).unwrap();
    assert_eq!(store.job(1).unwrap().name, "Kühlraum");
    let awaited = store
        .insert(&NewJob::new("panel", "Receipt", "till"))
        .unwrap();
    store.set_awaited(awaited).unwrap();
    store.recover(|_| false).unwrap();
    assert_eq!(store.job(2).unwrap().finished, None);
    assert_eq!(store.job(awaited).unwrap().state, JobState::Aborted);
}

#[test]
fn events_wait_in_order_for_their_subscribers_over_a_restart_and_within_bounds() {
    use crate::EventKind::{Aborted, Completed};
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(folder.path()).unwrap();
    let subscribers = [
        ("all".into(), vec![Aborted, Completed]),
        ("faults".into(), vec![Aborted]),
    ];
    store.subscribe(&subscribers, Box::new(|| {})).unwrap();
    for state in [JobState::Completed, JobState::Canceled, JobState::Aborted] {
        let id = store.insert(&NewJob::new("panel", "Soup", "ann")).unwrap();
        store.end(id, state, Some("no ink")).unwrap();
    }
    drop(store);

    let mut store = Store::open(folder.path()).unwrap();
    let first = |store: &Store, subscriber| store.first_event(subscriber).unwrap().unwrap();
    let completed = first(&store, "all");
    assert_eq!((completed.kind, completed.job), (Completed, Some(1)));
    store.remove_event("all", &completed.id).unwrap();
    store.remove_event("all", &completed.id).unwrap();
    let aborted = first(&store, "faults");
    assert_eq!(first(&store, "all").id, aborted.id);
    assert!(
        aborted
            .message
            .starts_with("Job 3 (Soup) did not print on panel: no ink.")
    );

    let day = Duration::from_secs(86_400);
    assert!(!store.expire_events("all", day).unwrap());
    store.clock.move_by(86_401_000);
    assert!(store.expire_events("all", day).unwrap());
    let most = super::events::MOST_EVENTS;
    let fill = || (0..most).try_for_each(|_| store.record_event(aborted.clone()));
    store.transaction(fill).unwrap();
    assert_eq!(store.count_events("faults").unwrap(), most);
    assert_ne!(first(&store, "faults").id, aborted.id);
    store.subscribe(&subscribers[..1], Box::new(|| {})).unwrap();
    assert_eq!(store.count_events("faults").unwrap(), 0);
}

fn found(store: &Store, search: JobSearch) -> Vec<JobId> {
    let jobs = store.search_jobs(&JobFilter::default(), &search).unwrap();
    jobs.iter().map(|job| job.id).collect()
}

#[test]
fn a_search_takes_every_character_as_itself_and_letters_in_either_case() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    for name in ["Übergabe", "50% [a-z]^*?", "it's a_b\\", "Straße"] {
        store.insert(&NewJob::new("panel", name, "Zoë")).unwrap();
    }
    for (text, ids) in [
        ("üBER", &[1][..]),
        ("%", &[2]),
        ("*", &[2]),
        ("?", &[2]),
        ("[A-Z]^", &[2]),
        ("_", &[3]),
        ("'s a_b\\", &[3]),
        ("STRAßE", &[4]),
        ("ZOË", &[1, 2, 3, 4]),
        ("' OR 1 --", &[]),
        ("\0x", &[]),
        (&"a".repeat(100_000), &[]),
    ] {
        let search = JobSearch {
            text: Some(text.into()),
            ..JobSearch::default()
        };
        assert_eq!(found(&store, search), ids, "{text:.20}");
    }
}

#[test]
fn a_page_of_the_history_goes_on_from_its_job_in_whatever_order_they_ended() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    for _ in 1..=4 {
        submit(&store, 50);
    }
    for id in [3, 1, 4, 2] {
        store.end(id, JobState::Completed, None).unwrap();
    }
    for (before, ids) in [(2, &[4, 1, 3][..]), (1, &[3]), (3, &[]), (9, &[2, 4, 1, 3])] {
        let search = JobSearch {
            before: Some(before),
            ..JobSearch::default()
        };
        assert_eq!(found(&store, search), ids);
    }
}
