//! USB printers, for which a pty stands in. `tests/qemu` has Linux's own driver.

use dotline_emulator::Settings;

use crate::harness::documents::noise;
use crate::harness::*;

#[test]
fn a_job_waits_for_an_absent_usb_printer_and_makes_no_file() {
    let (folder, document) = (tempfile::tempdir().unwrap(), noise(1, 20));
    let path = folder.path().join("lp0");
    let device = format!("usb:{}", path.display());
    let server = Server::start(&printer("till", "escpos-80", &device));
    let job = server.print("", &document);
    says(server.becomes("till", "offline"), "is missing");
    assert!(!path.exists());
    assert_eq!(server.get("printers/till")["line"], "");

    let bench = Bench::new("escpos-80", &[Settings::default()], Some(Wire::pty(&path)));
    server.ends(job, "completed");
    assert_eq!(bench.ink(), paper_of("escpos-80", &[], &document));
}

#[test]
fn a_file_in_a_usb_printers_place_gets_no_job() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let device = format!("usb:{}", file.path().display());
    let server = Server::start(&printer("till", "escpos-80", &device));
    let job = server.print("", b"1 coffee");
    says(server.becomes("till", "offline"), "is a file");
    assert_eq!(server.job(job)["state"], "pending");
    assert_eq!(std::fs::read(file.path()).unwrap(), b"");
}
