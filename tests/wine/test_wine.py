"""The Windows build under Wine, with COM12 mapped to an emulated printer's pty."""

import json
import os
import re
import subprocess
import termios
import time
from pathlib import Path

import pytest
from browser import open_page
from harness import CORPUS, ROOT, Emulator, Processes, attempt, printer, run, wait_for
from network import Host
from playwright.sync_api import expect
from settings_page import choose_password, field

EXE, RECEIPT = os.environ["DOTLINE_EXE"], CORPUS / "receipt-80mm.pdf"
URI = "ipp://127.0.0.1:8631/ipp/print/panel"
USBPRINT = "{28d78fad-5a12-11d1-ae5b-0000f803a8c2}"


def has_the_receipts_codes(paper):
    codes = run("zbarimg", "--quiet", "--raw", "--nodbus", paper).splitlines()
    assert set(codes) == set(json.loads((CORPUS / "expected.json").read_text())[RECEIPT.name]["codes"])


def pty_of(emulator):
    return emulator.device.split(":")[1].split("?")[0]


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
        self.set_value(r"HKLM\Software\Wine\Ports", "COM12", pty_of(self.emulator))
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

    def set_value(self, key, name, value, kind="REG_SZ"):
        self.run("reg", "add", key, "/f", "/v", name, "/t", kind, "/d", value)

    def compile(self, source, *flags):
        program = self.processes.folder / f"{source.stem}.exe"
        run("x86_64-w64-mingw32-gcc", "-Wall", "-Werror", "-o", program, source, *flags)
        return program

    def emulate_till(self, *more):
        """Starts a printer with a port of its own, on TCP port 9100."""
        paper = self.processes.folder / "till.png"
        command = [self.processes.dotline, "emulate", "--model", "escpos-80", "--output", paper, "--flow", "direct"]
        command += ["--listen", "127.0.0.1:9100", *more]
        return Emulator(*self.processes.first_line(*self.host.inside, *command), paper)

    def plug_in_usb(self, instance):
        """Lists the till as usbprint would. Gives the cable's process, and the key that says that it is there."""
        system, name = r"HKLM\System\CurrentControlSet", instance.replace("\\", "#") + f"#{USBPRINT}"
        program = self.compile(ROOT / "tests/wine/usb-cable.c", "-lntdll", "-lws2_32", "-municode")
        cable, line = self.processes.first_line(*self.inside, "wine", program, rf"\??\{name.lower()}")
        assert line == "plugged in"
        interface = rf"{system}\Control\DeviceClasses\{USBPRINT}\##?#{name}"
        self.set_value(rf"{system}\Enum\{instance}", "ClassGUID", "{36fc9e60-c465-11cf-8056-444553540000}")
        self.set_value(interface, "DeviceInstance", instance)
        self.set_value(rf"{interface}\#", "SymbolicLink", rf"\\?\{name.lower()}")
        self.set_value(rf"{interface}\#\Control", "Linked", 1, "REG_DWORD")
        return cable, rf"{interface}\#\Control"

    def serve(self, config):
        (self.processes.folder / "server.toml").write_text(config)
        self.processes.start(*self.inside, "wine", EXE, "serve", "--config", "server.toml")
        wait_for(self.is_serving, "the server")

    def ask(self, *command):
        """Asks the server from outside Wine."""
        return json.loads(self.host.run(self.processes.dotline, *command, "--json"))

    def products(self):
        return re.findall(r"(\{.*\})\|\|\|dotline", self.run("uninstaller", "--list"))

    def renderers(self):
        """Windows's ids of the dotline processes that another has started."""
        command = [*self.inside, "wine", "wmic", "process", "get", "name,parentprocessid,processid"]
        listing = subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout.decode("utf-16")
        parents = {own: parent for parent, own in re.findall(r"dotline.exe\s+(\d+)\s+(\d+)", listing)}
        return {own for own, parent in parents.items() if parent in parents}

    def search_path(self):
        key = r"HKLM\System\CurrentControlSet\Control\Session Manager\Environment"
        # Wine leaves the separator behind when it takes a folder out.
        return self.run("reg", "query", key, "/v", "PATH").split("_SZ")[1].strip().rstrip(";").split(";")

    def is_serving(self):
        return self.host.succeeds(self.processes.dotline, "status")

    def prints_the_receipt(self):
        self.host.run("ipptool", "-f", RECEIPT, URI, "/usr/share/cups/ipptool/print-job.test")
        self.completes_the_receipt()

    def completes_the_receipt(self):
        def job():
            return self.ask("jobs")[0]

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


def test_an_ethernet_printer_is_waited_for(wine):
    wine.serve(printer("tcp://127.0.0.1", "escpos-80"))
    wine.run(EXE, "print", RECEIPT)
    till = wine.emulate_till("--stall-after", 0, "--stall-seconds", 40)
    wait_for(lambda: "paper is out" in wine.run(EXE, "status"), "the paper-out")
    wait_for(lambda: "completed" in wine.run(EXE, "jobs"), "the job's end", 120)
    assert till.finish()["faults"] == []
    has_the_receipts_codes(till.paper)


def test_a_usb_printer_is_listed_tells_of_its_paper_and_is_missed_when_unplugged(wine):
    device = "usb:04b8:0e28?serial=X5E1"
    till = wine.emulate_till("--stall-after", 6000, "--stall-seconds", 20)
    wine.serve(printer(device, "escpos-80"))
    wine.run(EXE, "print", RECEIPT)
    wait_for(lambda: "is missing" in wine.run(EXE, "status"), "the printer to be missed")
    cable, key = wine.plug_in_usb(r"USB\VID_04B8&PID_0E28\X5E1")
    assert device in [port["device"] for port in json.loads(wine.run(EXE, "ports", "--json"))]
    wait_for(lambda: "paper is out" in wine.run(EXE, "status"), "the paper-out")
    wait_for(lambda: wine.ask("jobs")[0]["finished"], "the job's end", 120)
    wine.set_value(key, "Linked", 0, "REG_DWORD")
    cable.kill()
    wait_for(lambda: "is missing" in wine.run(EXE, "status"), "the unplugging")
    assert (wine.ask("jobs")[0]["state"], till.finish()["faults"]) == ("completed", [])
    has_the_receipts_codes(till.paper)


def test_an_installed_printer_is_listed_and_gets_each_job_unchanged(wine, tmp_path):
    device, port = "spooler:Till (Copy 1)", tmp_path / "port.bin"
    wine.serve(printer(device, "escpos-80"))
    wait_for(lambda: "Windows has no printer" in wine.run(EXE, "status"), "the printer to be missed")
    wine.run(wine.compile(ROOT / "tests/wine/add-printer.c", "-lwinspool"), "Till (Copy 1)", port)
    assert device in [port["device"] for port in json.loads(wine.run(EXE, "ports", "--json"))]
    for document in [RECEIPT, CORPUS / "shift-note.txt"]:
        port.unlink(missing_ok=True)
        assert "completed" in wine.run(EXE, "print", "--wait", document)
        wine.run(EXE, "render", document, "--model", "escpos-80", "--output", "expected.bin")
        assert port.read_bytes() == (tmp_path / "expected.bin").read_bytes()


def test_the_page_lists_usb_and_installed_printers_and_adds_them(wine, tmp_path):
    wine.serve("")
    wine.emulate_till()
    wine.plug_in_usb(r"USB\VID_04B8&PID_0E28\X5E1")
    wine.run(wine.compile(ROOT / "tests/wine/add-printer.c", "-lwinspool"), "Till?", tmp_path / "port.bin")
    devices = {"usb": "usb:04b8:0e28?serial=X5E1", "spooler": "spooler:Till?"}
    with open_page(tmp_path, wine.host) as page:
        choose_password(page, wine.run(EXE, "setup", "--config", "server.toml").split()[-1])
        for kind, device in devices.items():
            page.goto("http://127.0.0.1:8631/#/add")
            field(page, "name").fill(kind)
            for name, value in [("model", "escpos-80"), ("kind", kind), ("port", device)]:
                field(page, name).select_option(value)
            page.get_by_role("button", name="Add the printer").click()
            expect(page.get_by_role("heading", name=f"Settings of {kind}")).to_be_visible()
            expect(field(page, "port")).to_have_value(device)
    assert {found["name"]: found["device"] for found in wine.ask("status")} == devices


def test_a_com_port_that_blocks_for_long_loses_and_repeats_nothing(wine, tmp_path):
    terminal = os.open(pty_of(wine.emulator), os.O_RDWR | os.O_NOCTTY)
    wine.serve(printer("serial:COM12?flow=soft"))
    wait_for(lambda: wine.ask("status")[0]["state"] == "idle", "the port to open")
    # The pty takes no more data, as a printer's own USB port does at paper-out.
    termios.tcflow(terminal, termios.TCOOFF)
    wine.run(EXE, "print", RECEIPT)
    wait_for(lambda: wine.ask("status")[0]["state"] == "stalled", "the stall")
    # This outlasts the time limit that a driver's write would usually have.
    time.sleep(15)
    assert wine.ask("jobs")[0]["state"] == "printing"
    termios.tcflow(terminal, termios.TCOON)
    os.close(terminal)
    wine.completes_the_receipt()


def test_a_renderer_that_is_ended_from_outside_is_started_again(wine, tmp_path):
    run(
        "qpdf", "--empty", "--pages", CORPUS / "a4-invoice-8pt.pdf", ",".join(["1"] * 5000), "--", tmp_path / "long.pdf"
    )
    wine.serve(printer("virtual:") + "[limits]\npaper-metres = 1000\n")
    wine.run(EXE, "print", "long.pdf")
    ended = []

    def end_the_renderer():
        for renderer in wine.renderers():
            wine.run("taskkill", "/f", "/pid", renderer)
            ended.append(renderer)
        return wine.ask("jobs")[0]["finished"]

    wait_for(end_the_renderer, "the job's end", 100)
    assert len(ended) > 1 and "keeps ending the renderer" in wine.ask("jobs")[0]["message"]


def test_the_service_takes_its_folder_from_a_user_who_has_made_it_first(wine):
    home = wine.drive / "ProgramData/dotline"
    paths = [home, home / "state", home / "state/settings.json"]
    paths[1].mkdir(parents=True)
    paths[2].touch()
    for path in paths:
        path.chmod(0o777)
    wine.run(EXE, "service", "install")
    # Wine keeps the rights of Everyone as those of Linux's other users.
    assert [path.stat().st_mode & 0o007 for path in paths] == [0, 0, 0]


def test_a_rebuilt_msi_replaces_the_old_one_and_one_that_fails_does_not(wine, tmp_path):
    def build(program, name):
        return run(ROOT / "packaging/windows/build-msi", program, tmp_path / name).strip()

    program, path = wine.drive / "Program Files/dotline/dotline.exe", wine.search_path()
    wine.run("msiexec", "/i", os.environ["DOTLINE_MSI"], "/qn")
    (first,) = wine.products()
    wine.run(program, "add", "panel", "--model", "ipp144", "--device", "serial:COM12?flow=soft")

    (tmp_path / "rebuilt.exe").write_bytes(Path(EXE).read_bytes() + b"another build")
    rebuilt = build(tmp_path / "rebuilt.exe", "rebuilt")
    # Wine's installer does not wait for a service to stop, and may find its program still in use.
    wine.run(program, "service", "stop")
    wine.run("msiexec", "/i", rebuilt, "/qn")
    (second,) = wine.products()
    assert second != first and program.read_bytes().endswith(b"another build")
    assert wine.search_path() == [*path, "C:\\Program Files\\dotline\\"]
    wine.prints_the_receipt()

    (tmp_path / "broken.c").write_text("int main(void) { return 1; }")
    broken = build(wine.compile(tmp_path / "broken.c"), "broken")
    wine.run(program, "service", "stop")
    failed = attempt(*wine.inside, "wine", "msiexec", "/i", broken, "/qn")
    assert failed.returncode != 0 and '"Register" returned' in failed.stderr
    assert wine.products() == [second]


def test_the_msi_installs_a_service_that_is_set_up_on_the_page_and_removes_it(wine, tmp_path):
    program = wine.drive / "Program Files/dotline/dotline.exe"
    path = wine.search_path()
    wine.run("msiexec", "/i", os.environ["DOTLINE_MSI"], "/qn")
    assert "Crate: hayro " in program.with_name("NOTICES.txt").read_text()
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
    assert wine.search_path() == path
