"""The Windows build under Wine, with COM12 mapped to an emulated printer's pty."""

import json
import os
from pathlib import Path

import pytest
from browser import open_page
from harness import CORPUS, Emulator, Processes, attempt, printer, run, wait_for
from network import Host
from playwright.sync_api import expect

EXE, RECEIPT = os.environ["DOTLINE_EXE"], CORPUS / "receipt-80mm.pdf"
URI = "ipp://127.0.0.1:8631/ipp/print/panel"


def has_the_receipts_codes(paper):
    codes = run("zbarimg", "--quiet", "--raw", "--nodbus", paper).splitlines()
    assert set(codes) == set(json.loads((CORPUS / "expected.json").read_text())[RECEIPT.name]["codes"])


class Wine:
    def __init__(self, processes):
        self.processes, self.host = processes, Host(processes, "windows")
        self.drive = processes.folder / "wine" / "drive_c"
        self.inside = [
            *self.host.inside,
            f"WINEPREFIX={self.drive.parent}",
            "WINEDEBUG=fixme-all",
            "WINEDLLOVERRIDES=mscoree,mshtml=",
        ]
        self.emulator = processes.emulate("ipp144", "--buffer", 3072, "--stall-after", 6000, "--stall-seconds", 2)
        pty = self.emulator.device.removeprefix("serial:").split("?")[0]
        self.run("reg", "add", r"HKLM\Software\Wine\Ports", "/v", "COM12", "/d", pty)
        run(*self.inside, "wineserver", "--wait")
        # Wine 8 lacks this library, which Rust's standard library takes its random numbers from.
        exports = processes.folder / "exports.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        library = self.drive / "windows/system32/bcryptprimitives.dll"
        if not library.exists():
            run("x86_64-w64-mingw32-gcc", "-shared", "-nostdlib", "-Wl,--entry=0", "-o", library, exports)
        # Services live only as long as Wine's server, and would hold the first command's output open.
        processes.start(*self.inside, "wineserver", "--foreground", "--persistent")
        assert processes.start(*self.inside, "wine", "wineboot").wait() == 0

    def run(self, *command):
        return run(*self.inside, "wine", *command)

    def is_serving(self):
        return self.host.succeeds(self.processes.dotline, "status")

    def prints_the_receipt(self):
        self.host.run("ipptool", "-f", RECEIPT, URI, "/usr/share/cups/ipptool/print-job.test")

        def job():
            return json.loads(self.host.run(self.processes.dotline, "jobs", "--json"))[0]

        wait_for(lambda: job()["finished"], "the job's end")
        assert job()["state"] == "completed", job()
        report = self.emulator.finish()
        assert (report["overruns"], report["faults"], report["bytes"]) == (0, [], job()["bytes"]) and report[
            "xoffs"
        ] >= 1
        has_the_receipts_codes(self.emulator.paper)


@pytest.fixture
def wine(tmp_path):
    with Processes(Path(os.environ["DOTLINE"]), tmp_path) as processes:
        wine = Wine(processes)
        yield wine
        attempt(*wine.inside, "wineserver", "--kill")


def test_a_pdf_prints_through_a_com_port_with_xoff(wine, tmp_path):
    (tmp_path / "notepad.toml").write_text(printer("serial:COM12?flow=soft"), encoding="utf-16", newline="\r\n")
    wine.processes.start(*wine.inside, "wine", EXE, "serve", "--config", "notepad.toml")
    wait_for(wine.is_serving, "the server")
    wine.prints_the_receipt()


def test_the_service_installs_starts_prints_and_stops(wine):
    home = wine.drive / "ProgramData/dotline"
    wine.run(EXE, "service", "install")
    wine.run(EXE, "add", "panel", "--model", "ipp144", "--device", "serial:COM12?flow=soft")
    wine.run(EXE, "service", "start")
    wine.prints_the_receipt()
    wine.run(EXE, "service", "stop")
    assert not wine.is_serving() and (home / "state/jobs.sqlite").exists()
    assert "stopping" in (home / "logs/dotline.log").read_text()
    wine.run(EXE, "service", "uninstall")
    assert "not installed" in attempt(*wine.inside, "wine", EXE, "service", "start").stderr


def test_a_start_that_fails_is_reported_and_a_later_one_works(wine):
    config = wine.drive / "ProgramData/dotline/dotline.toml"
    wine.run(EXE, "service", "install")
    config.write_text("listen = 'nowhere'")
    assert "did not start" in attempt(*wine.inside, "wine", EXE, "service", "start").stderr
    assert "cannot serve" in (config.parent / "logs/dotline.log").read_text()
    config.write_text("")
    wine.run(EXE, "service", "start")
    assert wine.is_serving()


def test_an_ethernet_printer_is_waited_for_and_usb_is_refused(wine, tmp_path):
    paper = tmp_path / "till.png"
    command = [wine.processes.dotline, "emulate", "--model", "escpos-80", "--output", paper, "--flow", "direct"]
    command += ["--listen", "127.0.0.1:9100", "--stall-after", 0, "--stall-seconds", 40]
    (tmp_path / "till.toml").write_text(printer("tcp://127.0.0.1", "escpos-80"))
    wine.processes.start(*wine.inside, "wine", EXE, "serve", "--config", "till.toml")
    wait_for(wine.is_serving, "the server")
    wine.run(EXE, "print", RECEIPT)
    till = Emulator(*wine.processes.first_line(*wine.host.inside, *command), paper)
    wait_for(lambda: "paper is out" in wine.run(EXE, "status"), "the paper-out")
    wait_for(lambda: "completed" in wine.run(EXE, "jobs"), "the job's end", 120)
    assert till.finish()["faults"] == []
    has_the_receipts_codes(paper)
    adding = ["add", "usb", "--model", "escpos-80", "--device", "usb:04b8:0e28"]
    assert "only on Linux" in attempt(*wine.inside, "wine", EXE, *adding).stderr


def test_the_msi_installs_a_service_that_is_set_up_on_the_page_and_removes_it(wine, tmp_path):
    program = wine.drive / "Program Files/dotline/dotline.exe"
    wine.run("msiexec", "/i", os.environ["DOTLINE_MSI"], "/qn")
    (shortcut,) = wine.drive.rglob("dotline.lnk")
    assert "setup --open".encode("utf-16-le") in shortcut.read_bytes()
    with open_page(tmp_path, wine.host) as page:
        page.goto(wine.run(program, "setup").split()[-1])
        for box in ["Password, of", "The same again"]:
            page.get_by_label(box).fill("open sesame")
        page.get_by_role("button", name="Set the password").click()
        for name, value in [("model", "ipp144"), ("port", "another"), ("flow", "soft")]:
            page.select_option(f"#view [name={name}]", value)
        page.fill("#view [name=name]", "panel")
        page.fill("#view [name=path]", r"C:\windows\win.ini")
        page.get_by_role("button", name="Add the printer").click()
        expect(page.locator("#view .problem")).to_contain_text("serial port")
        page.fill("#view [name=path]", "COM12")
        page.get_by_role("button", name="Add the printer").click()
        expect(page.locator(".light")).to_have_text("ready")
    wine.run(program, "service", "stop")
    wine.run(program, "service", "start")
    wine.prints_the_receipt()
    wine.run("msiexec", "/x", os.environ["DOTLINE_MSI"], "/qn")
    assert not program.exists() and not shortcut.exists() and not wine.is_serving()
