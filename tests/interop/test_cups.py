"""CUPS, ipptool and Avahi as clients."""

import json
import re
from pathlib import Path

import pytest
from cups_queue import LISTEN, Queue, add_queue
from harness import CORPUS, printer, run, wait_for
from network import Host
from paper import word_share

RECEIPT = CORPUS / "receipt-80mm.pdf"
GREYS = CORPUS / "grey-steps.png"
EXPECTED = json.loads((CORPUS / "expected.json").read_text())
SUITES = Path("/usr/share/cups/ipptool")


def completed_jobs(host, dotline, count):
    def look():
        jobs = json.loads(host.run(dotline, "jobs", "--json", "--server", LISTEN))
        return jobs if len(jobs) == count and all(job["finished"] for job in jobs) else None

    jobs = wait_for(look, f"{count} jobs")
    assert [job["state"] for job in jobs] == ["completed"] * count
    return jobs


def codes(picture):
    return set(run("zbarimg", "--quiet", "--raw", "--nodbus", picture).splitlines())


def test_lp_prints_the_receipt_to_a_serial_printer_that_sends_xoff(processes, dotline):
    emulator = processes.emulate("ipp144", "--buffer", 3072, "--stall-after", 6000, "--stall-seconds", 2)
    queue = Queue(processes, printer(emulator.device + "&baud=38400"))
    queue.lp(RECEIPT)
    completed_jobs(queue.host, dotline, 1)
    report = emulator.finish()
    assert (report["overruns"], report["faults"]) == (0, []) and report["xoffs"] >= 1
    assert codes(emulator.paper) == set(EXPECTED[RECEIPT.name]["codes"])


def test_lp_prints_sheets_pictures_and_texts_with_no_size_chosen(processes, dotline, tmp_path):
    host = Host(processes, "lab")
    processes.serve(printer("file:wire.bin"), "127.0.0.1:8631", host.inside)
    host.start_cups()
    add_queue(host, "ipp://127.0.0.1:8631/printers/panel")
    for name in ["receipt-on-sheet.pdf", "logo-transparent.png", "shift-note.txt"]:
        host.run("lp", "-d", "panel", CORPUS / name)
    host.run("lp", "-d", "panel", "-n", 2, RECEIPT)
    twice, _, once, _ = completed_jobs(host, dotline, 4)
    assert (once["pages"], twice["pages"]) == (1, 2) and once["length_mm"] < 40
    host.run("curl", "-sSf", "-o", "sheet.png", "http://127.0.0.1:8631/api/v1/jobs/1/paper.png")
    assert codes(tmp_path / "sheet.png") == set(EXPECTED["receipt-on-sheet.pdf"]["codes"])
    assert word_share(tmp_path / "sheet.png", EXPECTED["receipt-on-sheet.pdf"]["words"]) >= 0.95


def test_a_printers_own_quality_and_colour_mode_hold_unless_the_job_chooses(processes, dotline, tmp_path):
    def rendered(*options):
        words = [word for option in options for word in ["-o", option]]
        run(dotline, "render", GREYS, "--model", "ipp144", *words, "--output", tmp_path / "direct.bin")
        return (tmp_path / "direct.bin").read_bytes()

    defaults = "options = { print-quality = 'draft', print-color-mode = 'bi-level' }\n"
    queue = Queue(processes, printer("file:wire.bin") + defaults)
    as_configured = rendered("print-quality=draft", "print-color-mode=bi-level")
    assert as_configured not in [rendered("print-quality=draft"), rendered("print-color-mode=bi-level")]
    assert queue.wire_bytes(GREYS) == as_configured
    high = rendered("print-quality=high", "print-color-mode=bi-level")
    assert queue.wire_bytes("-o", "print-quality=5", GREYS) == high


def test_cups_shows_why_a_job_failed_and_goes_on_printing(processes):
    queue = Queue(processes, printer("file:wire.bin") + "[limits]\npaper-metres = 0.1\n")
    queue.host.run("lp", "-d", "panel", RECEIPT)
    # CUPS shows a printer's message, but never a job's.
    wait_for(lambda: "`limits.paper-metres`" in queue.host.run("lpstat", "-p", "panel"), "the cause")
    queue.host.run("lp", "-d", "panel", CORPUS / "logo-transparent.png")
    wait_for(lambda: [job["state"] for job in queue.jobs()] == ["completed", "aborted"], "the next job")


def test_an_ipps_queue_prints_on_after_the_certificate_is_renewed(processes, tmp_path):
    config, certificate = printer("file:wire.bin"), tmp_path / "state" / "certificate.pem"
    queue = Queue(processes, config, "ipps")
    queue.lp(GREYS)
    first = certificate.read_text()
    assert list(queue.host.path("/run/cups").rglob("127.0.0.1.crt")), "CUPS remembers no certificate"
    queue.server.stop()
    certificate.unlink()
    processes.serve(config, LISTEN, queue.host.inside)
    queue.lp(GREYS)
    assert certificate.read_text() != first
    assert [job["state"] for job in queue.jobs()] == ["completed"] * 2
    assert "enabled" in queue.host.run("lpstat", "-p", "panel")


@pytest.mark.parametrize("suite", ["ipp-1.1", "ipp-2.0", "ipp-everywhere"])
def test_ipptools_suite_passes_to_its_end(processes, tmp_path, suite):
    server = processes.serve(printer(f"file:{tmp_path}/wire.bin"))
    # Debian ships the suites without their sample files, and ipptool stops at the first that is missing.
    chain = ["ipp-1.1", "ipp-2.0", "ipp-everywhere"]
    text = "".join((SUITES / f"{part}.test").read_text() for part in chain[: chain.index(suite) + 1])
    stand_ins = {".jpg": "photo.jpg", ".pwg": "receipt-203-sgray8.pwg"}
    for name in set(re.findall(r"^\s*FILE ([^$\s]+)", text, re.MULTILINE)):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).symlink_to(CORPUS / stand_ins.get(Path(name).suffix, RECEIPT.name))
    uri = f"ipp://127.0.0.1:{server.port}/ipp/print/panel"
    version = "1.1" if suite == "ipp-1.1" else "2.0"
    report = run("ipptool", "-tI", "-V", version, "-f", RECEIPT, uri, SUITES / f"{suite}.test", cwd=tmp_path)
    passed, skipped = report.count("[PASS]"), report.count("[SKIP]")
    print(f"{suite}: {passed} passed, {skipped} skipped")
    assert passed >= 40 and passed + skipped == len(re.findall(r"^\s*NAME ", text, re.MULTILINE)), report


def browse(host, kind):
    return [line for line in host.run("avahi-browse", "-rtp", kind).splitlines() if line.startswith("=")]


@pytest.mark.parametrize("beside_avahi", [False, True])
def test_cups_discovers_the_printer_and_prints_with_no_queue(processes, dotline, beside_avahi):
    plant, desk = Host(processes, "plant"), Host(processes, "desk")
    plant.connect(desk, "10.63.1")
    for host in [desk, plant][: 1 + beside_avahi]:
        host.start_avahi()
    server = processes.serve(printer("file:wire.bin") + "location = 'Cold store'\n", "0.0.0.0:8631", plant.inside)
    for host in [desk, plant][: 1 + beside_avahi]:
        for kind in ["_print._sub._ipp._tcp", "_universal._sub._ipp._tcp", "_universal._sub._ipps._tcp"]:
            (found,) = set(wait_for(lambda host=host, kind=kind: browse(host, kind), kind))
            for words in [";10.63.1.1;8631;", '"rp=ipp/print/panel"', "image/urf", "RS203", '"note=Cold store"']:
                assert words in found
    desk.start_cups()
    (name,) = wait_for(lambda: desk.run("lpstat", "-e").split(), "CUPS to list the printer")
    desk.run("lp", "-d", name, RECEIPT)
    completed_jobs(plant, dotline, 1)
    server.process.terminate()
    wait_for(lambda: not desk.run("avahi-browse", "-tp", "_ipp._tcp"), "the goodbye", 20)


def test_cups_prints_over_ipps_with_a_password(processes, dotline, tmp_path):
    plant, desk = Host(processes, "plant"), Host(processes, "desk")
    plant.connect(desk, "10.63.1")
    run(dotline, "password", "print", "--config", tmp_path / "secret.toml", input="letmein\n")
    processes.serve((tmp_path / "secret.toml").read_text() + printer("file:wire.bin"), "10.63.1.1:8631", plant.inside)
    desk.start_cups()
    add_queue(desk, "ipps://ann:letmein@10.63.1.1:8631/ipp/print/panel")
    desk.run("lp", "-d", "panel", RECEIPT)
    completed_jobs(plant, dotline, 1)


def test_nothing_is_announced_from_loopback(processes):
    plant, desk = Host(processes, "plant"), Host(processes, "desk")
    plant.connect(desk, "10.63.1")
    server = processes.serve("", "127.0.0.1:8631", plant.inside)
    assert plant.run("ss", "-Hua") == ""
    server.stop()
    processes.serve("", "0.0.0.0:8631", plant.inside)
    wait_for(lambda: ":5353" in plant.run("ss", "-Huan"), "the responder")
