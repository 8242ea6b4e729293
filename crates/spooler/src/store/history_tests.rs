//! A long history: its age, its packing and its export.

use std::collections::BTreeMap;
use std::io::Read;
use std::time::{Duration, SystemTime};

use super::packing::{BATCH, ROW_BYTES};
use crate::tests::{job, spooler, upload};
use crate::*;

const DAY: Duration = Duration::from_secs(24 * 3600);

fn end(spooler: &Spooler, id: JobId) {
    let store = lock(&spooler.0.store);
    store.end(id, JobState::Completed, None).unwrap();
}

fn add_ended(spooler: &Spooler, text: &[u8]) -> JobId {
    let document = upload(spooler, text).unwrap();
    let id = spooler.submit(&job(), document).unwrap().id;
    end(spooler, id);
    id
}

fn ids(spooler: &Spooler) -> Vec<JobId> {
    let jobs = spooler.jobs(&JobFilter::default()).unwrap();
    jobs.iter().rev().map(|job| job.id).collect()
}

#[test]
fn a_job_stays_while_either_its_place_or_its_age_keeps_it() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    (0..6).for_each(|_| _ = add_ended(&spooler, b"note"));
    // Job 6 ended a day and an hour ago, and job 1 five days before it.
    let sql = "UPDATE jobs SET finished = finished - (7 - id) * 86400000 - 3600000";
    lock(&spooler.0.store).execute(sql, []).unwrap();
    for (kept, days, oldest) in [(2, 30, 1), (2, 5, 3), (3, 1, 4), (2, 0, 5)] {
        while lock(&spooler.0.store).trim_history(kept, days).unwrap() {}
        assert_eq!(ids(&spooler), Vec::from_iter(oldest..=6));
    }
}

#[test]
fn a_full_spool_tells_once_of_the_jobs_that_it_pushes_out_early() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    let wanted = [("me".to_owned(), vec![EventKind::Forgotten])];
    spooler.subscribe(&wanted, || {}).unwrap();
    (0..4).for_each(|_| _ = add_ended(&spooler, &[b'x'; 100]));
    for (bytes, days, events) in [(300, 0, 0), (200, 365, 1), (100, 365, 1)] {
        assert!(lock(&spooler.0.store).shrink_to(bytes, None, days).unwrap());
        assert_eq!(spooler.outbox("me").count().unwrap(), events);
    }
    assert_eq!(spooler.outbox("me").first().unwrap().unwrap().job, Some(2));
}

#[test]
fn packed_jobs_have_no_files_and_can_still_be_read_repeated_and_forgotten() {
    let folder = tempfile::tempdir().unwrap();
    let first = spooler(folder.path());
    let files = || folder.path().join("jobs").read_dir().unwrap().count();
    let large = add_ended(&first, &[b'x'; 40_000]);
    let document = upload(&first, b"soup").unwrap();
    let small = first.submit_once("key", &job(), document).unwrap().job.id;
    end(&first, small);
    for _ in 2..BATCH {
        assert!(!lock(&first.0.store).pack_history().unwrap());
        add_ended(&first, b"1 kg");
    }
    assert!(lock(&first.0.store).pack_history().unwrap());
    assert_eq!(files(), 1);
    let counted = 40_000 + u64::from((BATCH - 1) * (4 + ROW_BYTES));
    assert_eq!(lock(&first.0.store).stored_bytes().unwrap(), counted);

    // A crash may come before the files are removed.
    std::fs::write(first.0.folder.document(small, 1), "soup").unwrap();
    drop(first);
    let spooler = spooler(folder.path());
    assert_eq!(files(), 1);
    let text = |id| std::io::read_to_string(spooler.document(id, 1).unwrap().content).unwrap();
    assert_eq!((text(small), text(large).len()), ("soup".into(), 40_000));
    let repeat = spooler.submit_once("key", &job(), upload(&spooler, b"soup").unwrap());
    assert!(repeat.unwrap().is_same_document);
    let again = spooler.reprint(small).unwrap().id;
    assert_eq!(text(again), "soup");

    let store = lock(&spooler.0.store);
    while store.trim_history(0, 0).unwrap() {}
    assert!(!store.is_packed(small).unwrap());
    assert_eq!(store.stored_bytes().unwrap(), 4);
}

/// Each file of an export, by its path.
fn exported(spooler: &Spooler, since: Option<SystemTime>) -> BTreeMap<String, String> {
    let mut bytes = Vec::new();
    spooler.export(since, None, &mut bytes).unwrap();
    let archive = rawzip::ZipArchive::from_slice(&bytes).unwrap();
    let mut files = BTreeMap::new();
    for header in archive.entries().map(Result::unwrap) {
        let entry = archive.get_entry(header.wayfinder()).unwrap();
        let inflated = flate2::bufread::DeflateDecoder::new(entry.data());
        let mut text = String::new();
        entry
            .verifying_reader(inflated)
            .read_to_string(&mut text)
            .unwrap();
        let path = header.file_path().try_normalize().unwrap();
        assert!(files.insert(path.as_ref().to_owned(), text).is_none());
    }
    files
}

#[test]
fn readings_that_waited_together_are_exported_under_their_own_day_and_time() {
    let folder = tempfile::tempdir().unwrap();
    let spooler = spooler(folder.path());
    let noon = dates::local(SystemTime::now() - 3 * DAY)
        .date()
        .at(12, 0, 0, 0);
    let noon = jiff::tz::TimeZone::system().to_timestamp(noon).unwrap();
    let noon = SystemTime::try_from(noon).unwrap();
    let (first_day, second_day) = (dates::date(noon), dates::date(noon + DAY));
    let mut scale = spooler.stream(NewJob::new("panel", "Port 9100", "10.0.0.7"));
    let stamped = format!("{second_day}\n12:00:00 3 kg\n");
    for (arrival, text, is_stamped) in [
        (noon, "1 kg\n", false),
        (noon + Duration::from_secs(600), "2 kg\n", false),
        (noon + DAY, &stamped, true),
    ] {
        scale.begin_part(arrival, is_stamped);
        scale.write(text.as_bytes()).unwrap();
        scale.flush(JobKind::Document).unwrap();
    }
    assert_eq!(ids(&spooler).len(), 2);
    end(&spooler, 1);
    let named = NewJob::new("panel", "=cmd|'/c calc'!A1/../../x.exe", "@ann");
    let today = spooler
        .submit(&named, upload(&spooler, b"MZ").unwrap())
        .unwrap()
        .created;

    let files = exported(&spooler, None);
    let day = |date: &str| &files[&format!("readings/panel/{date}.txt")];
    let lines = |date: &str, lines: &str| format!("{date}, from 10.0.0.7\r\n{lines}\r\n");
    assert_eq!(
        *day(&first_day),
        lines(&first_day, "12:00:00 1 kg\r\n12:10:00 2 kg")
    );
    assert_eq!(*day(&second_day), lines(&second_day, "12:00:00 3 kg"));
    assert_eq!(files[&format!("jobs/{}/3-x.txt", dates::date(today))], "MZ");
    let index: Vec<&str> = files["index.csv"].lines().collect();
    assert_eq!((files.len(), index.len()), (4, 4));
    assert!(index[1].contains(",completed,lines: 2,"), "{index:?}");
    assert!(
        index[2].contains(",incomplete,\"lines: 1, not printed: 1\","),
        "{index:?}"
    );
    assert!(index[3].contains(",'@ann,'=cmd|"), "{index:?}");
    assert_eq!(exported(&spooler, Some(today)).len(), 2);
}
