//! Seeded schedules of faults, for each model on each kind of line.

use std::time::Duration;

use super::cable::{Rig, Wiring};
use super::{Event, Line};
use crate::lock;

/// Runs so many schedules of the faults that can be noticed on `line`.
fn simulate(line: &Line, schedules: u64) {
    let mut kinds = line.disturbances();
    if line.can_stall() {
        kinds.extend([Event::Stall; 2]);
    }
    let mut interrupted = 0;
    for seed in 0..schedules {
        let mut run = line.run(seed);
        let seconds = run.expected_seconds();
        for _ in 0..run.random.usize(1..=4) {
            run.wait_up_to(seconds / 2.0);
            let event = kinds[run.random.usize(..kinds.len())];
            run.happen(event);
        }
        run.finish();
        run.check();
        for job in &run.jobs {
            let message = lock(&run.store).job(job.id).unwrap().message;
            interrupted += u64::from(message.contains("interrupted"));
        }
    }
    assert!(
        interrupted >= schedules / 8,
        "the schedules miss the jobs: {interrupted}, {}",
        line.name()
    );
}

fn wired(wiring: Wiring) -> Rig {
    Rig {
        wiring,
        ..Rig::default()
    }
}

/// `DOTLINE_SCHEDULES` multiplies the number of schedules, for a longer search.
fn times(usual: u64) -> u64 {
    let factor = std::env::var("DOTLINE_SCHEDULES").ok();
    usual * factor.map_or(1, |factor| factor.parse().unwrap())
}

fn with_every_handshake(model: &str) {
    for flow in ["hard", "dtrdsr", "soft", "none"] {
        let device = format!("serial:line?flow={flow}");
        for wiring in [Wiring::Handshake, Wiring::Separate] {
            simulate(&Line::new(model, &device, wired(wiring)), times(18));
        }
    }
}

#[test]
fn ipp144() {
    with_every_handshake("ipp144");
}

#[test]
fn ipp144_escp2() {
    with_every_handshake("ipp144-escp2");
}

#[test]
fn ft190() {
    with_every_handshake("ft190");
}

#[test]
fn f190() {
    with_every_handshake("f190-24");
    with_every_handshake("f190-40");
}

#[test]
fn escpos() {
    with_every_handshake("escpos-80");
    with_every_handshake("escpos-58");
}

#[test]
fn shared_lines() {
    simulate(&Line::shared("ipp144", &[1, 4, 31]), times(36));
    simulate(&Line::shared("ft190", &[1, 63]), times(36));
}

#[test]
fn device_servers() {
    for model in ["ft190", "f190-24", "escpos-80"] {
        for device in [
            "socket://server:1?flow=soft",
            "socket://server:1?flow=none",
            "rfc2217://server:1?flow=hard",
            "rfc2217://server:1?flow=dtrdsr",
        ] {
            let line = Line::new(model, device, wired(Wiring::Separate));
            simulate(&line, times(20));
        }
    }
}

#[test]
fn late_acknowledgements() {
    let rig = Rig {
        acknowledgement_delay: Duration::from_millis(200),
        ..Rig::default()
    };
    for device in ["socket://server:1?flow=soft", "socket://server:1?flow=none"] {
        simulate(&Line::new("ft190", device, rig), times(16));
    }
}

#[test]
fn signals_that_mean_less_than_they_seem() {
    for (model, flow, wiring) in [
        ("escpos-80", "dtrdsr", Wiring::Joined),
        ("escpos-80", "hard", Wiring::Joined),
        ("f190-24", "hard", Wiring::Joined),
        ("f190-24", "hard", Wiring::MadeUp),
        ("ipp144", "dtrdsr", Wiring::PowerOnly),
    ] {
        let device = format!("serial:line?flow={flow}");
        simulate(&Line::new(model, &device, wired(wiring)), times(16));
    }
}

#[test]
fn printers_that_are_asked() {
    let mut devices = vec![
        "tcp://printer",
        "serial:line?flow=none",
        "socket://server:1",
    ];
    if cfg!(target_os = "linux") {
        devices.push("usb:/dev/usb/lp0");
    }
    for device in devices {
        let line = Line::new("escpos-80", device, Rig::default());
        simulate(&line.with_status(), times(60));
    }
}

#[test]
fn printers_that_say_more_than_they_are_asked() {
    let rig = Rig {
        has_automatic_status: true,
        ..Rig::default()
    };
    for device in ["serial:line?flow=none", "serial:line?flow=soft"] {
        let line = Line::new("escpos-80", device, rig).with_status();
        simulate(&line, times(30));
    }
    let rig = Rig {
        interface_bytes: 64 << 10,
        ..rig
    };
    let line = Line::new("escpos-80", "tcp://printer", rig);
    simulate(&line, times(60));
    simulate(&line.with_raw_jobs(), times(60));
}

#[test]
fn a_printer_with_its_own_port_that_never_answers() {
    let rig = Rig {
        is_mute: true,
        ..Rig::default()
    };
    simulate(&Line::new("escpos-80", "tcp://printer", rig), times(36));
}
