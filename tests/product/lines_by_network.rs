//! Serial device servers.

use dotline_emulator::Settings;

use crate::harness::documents::noise;
use crate::harness::*;

fn device_server(wire: &mut Option<Wire>) -> &mut DeviceServer {
    match wire {
        Some(Wire::Network(server)) => server,
        _ => unreachable!(),
    }
}

#[test]
fn cts_over_rfc_2217_holds_a_job_back() {
    let ((wire, device), document) = (Wire::network("rfc2217"), noise(1, 150));
    // Slower than the baud rate, so that its buffer fills again and again.
    let bench = Bench::new(
        "ipp144",
        &[Settings {
            buffer_bytes: Some(3072),
            speed: 0.08,
            ..Settings::default()
        }],
        Some(wire),
    );
    bench.state().stall_at = Some(1000);
    let server = Server::start(&printer(
        "panel",
        "ipp144",
        &format!("{device}?baud=38400&parity=even&flow=hard"),
    ));
    let job = server.print("packing=plain", &document);
    says(server.becomes("panel", "stalled"), "CTS is low");
    bench.state().stall_at = None;
    server.ends(job, "completed");
    assert_eq!(bench.ink(), paper_of("ipp144", &[], &document));
    assert!(bench.state().pauses >= 3);
    let settings: [&[u8]; 5] = [&[1, 0, 0, 0x96, 0], &[2, 8], &[3, 3], &[4, 1], &[5, 3]];
    assert_eq!(
        device_server(&mut bench.state().wire).settings[..5],
        settings
    );
}

#[test]
fn a_device_server_that_hangs_up_is_called_again() {
    for scheme in ["socket", "rfc2217"] {
        let ((wire, device), document) = (Wire::network(scheme), noise(2, 90));
        let bench = Bench::new("ipp144", &[Settings::default()], Some(wire));
        let server = Server::start(&printer("panel", "ipp144", &device));
        bench.at_byte(300, |wire| device_server(wire).hang_up());
        let job = server.print("packing=plain", &document);
        says(server.ends(job, "completed"), "interrupted");
        assert!(
            bench.ink().ends_with(&paper_of("ipp144", &[], &document)),
            "{scheme}"
        );
    }
}
