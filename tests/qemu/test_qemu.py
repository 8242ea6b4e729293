"""The package under a live systemd, on Linux's own drivers. One guest serves every test."""

import json
import os
import shlex
from pathlib import Path

import pytest
from harness import Processes
from installation import FTDI, PORTS, Installation
from usb_device import CDC_ACM, ONE_WAY_PRINTER

# No command of the job ends here.
MID_JOB = 5003


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    with Processes(Path(), tmp_path_factory.mktemp("qemu")) as processes:
        yield Installation(processes, Path(os.environ["GUEST"]), Path(os.environ["DOTLINE_DEB"]))


@pytest.fixture
def site(guest):
    yield guest
    print(guest.machine.run("journalctl --unit dotline --output cat --cursor-file /root/cursor"))
    guest.clear_up()


def stays_stopped(site, name, job):
    """The job is ready and its queue takes step after step, yet no byte comes."""
    site.wait_until(lambda: site.job(job)["has_paper"], f"job {job} to be rendered")
    before = len(site.printer(name).received)
    for _ in range(5):
        site.wake_queues(job)
    assert len(site.printer(name).received) == before
    assert not site.job(job)["finished"]


def test_the_service_runs_in_its_sandbox_and_finds_the_ports(site):
    site.set_up_usb()
    site.set_up_serial("ftdi")
    process = site.machine.run("systemctl show dotline --property MainPID --value").strip()
    assert "Seccomp:\t2" in site.machine.run(f"cat /proc/{process}/status")
    assert (
        site.machine.run(f"stat --format %U /proc/{process}/status; stat --format %G /dev/usb/lp0") == "dotline\nlp\n"
    )
    assert set(PORTS.values()) <= {port["device"] for port in site.ask("ports")}
    assert site.machine.run("cat /sys/bus/usb-serial/devices/*/latency_timer") == "1\n"
    print(site.machine.run("uname -r; dotline ports"))


def test_the_pages_changes_are_kept_although_the_sandbox_forbids_writing_the_file(site):
    def api(line, body=None):
        method, route = line.split()
        data = f"--data {shlex.quote(json.dumps(body))}" if body else ""
        command = f"curl -sS --fail-with-body -u ann:sesame-seed -X {method} {data} 127.0.0.1:8631/api/v1/{route}"
        return json.loads(site.machine.run(command))

    site.set_up_serial("ftdi")
    token = site.machine.run("dotline setup").split("#setup=")[1].strip()
    assert token not in site.machine.run("journalctl --unit dotline")
    api("POST admin-password", {"token": token, "password": "sesame-seed"})
    assert {PORTS["uart"], PORTS["ftdi"]} <= {port["device"] for port in api("GET ports")}
    keys = api("GET printers/ftdi/configuration")
    api("DELETE printers/ftdi")
    api("POST printers", keys | {"name": "till"})
    api("PUT server", {"loopback_only": False})
    site.machine.run("systemctl restart dotline")
    assert not api("GET server")["loopback_only"]
    assert "interrupted" not in site.completes(site.print_noise("till"))
    assert site.printer("ftdi").received == site.expected["ftdi"]
    site.machine.run("rm /var/lib/dotline/settings.json")
    site.wait_for_status("ftdi", "idle")


@pytest.mark.parametrize("flow", ["hard", "soft", "dtrdsr"])
@pytest.mark.parametrize("name", ["uart", "ftdi"])
def test_a_job_waits_out_a_paper_out_on_a_serial_line_and_arrives_whole(site, name, flow):
    printer = site.set_up_serial(name, flow)
    printer.after(MID_JOB, printer.run_out_of_paper)
    job = site.print_noise(name)
    site.wait_for_status(name, "stalled", {"hard": "CTS", "soft": "XOFF", "dtrdsr": "DSR"}[flow])
    stays_stopped(site, name, job)
    assert len(printer.received) < len(site.expected[name])
    print(f"{printer.late_bytes} bytes came after the printer said stop")
    printer.load_paper()
    site.prints_exactly(name, job)


@pytest.mark.parametrize("bytes_left", [20_000, 1000])
def test_a_usb_printer_says_that_its_paper_is_out_and_confirms_the_job(site, bytes_left):
    printer = site.set_up_usb()
    # The last 1,000 bytes fit its buffer, so only its answer tells that they are not printed.
    printer.after(len(site.expected["usb"]) - bytes_left, printer.run_out_of_paper)
    job = site.print_noise("usb")
    site.wait_for_status("usb", "stalled")
    stays_stopped(site, "usb", job)
    print(site.machine.run("dotline status usb"))
    assert site.status("usb")["sensors"]["paper_out"]
    printer.load_paper()
    site.prints_exactly("usb", job)


def test_a_job_waits_for_a_usb_printers_cover(site):
    printer = site.set_up_usb()
    printer.is_cover_open = True
    site.wait_for_status("usb", "stalled", "cover is open")
    job = site.print_noise("usb")
    stays_stopped(site, "usb", job)
    printer.is_cover_open, printer.is_paper_low = False, True
    site.prints_exactly("usb", job)
    site.wait_for_status("usb", "idle", "nearly out")


@pytest.mark.parametrize("kind", ["one-way", "cdc-acm"])
def test_a_usb_printer_that_can_only_refuse_data_loses_nothing(site, kind):
    if kind == "one-way":
        printer = site.set_up_usb(ONE_WAY_PRINTER, "usb:/dev/usb/lp0")
        site.wait_for_status("usb", "idle", "cannot be asked")
    else:
        printer = site.set_up_usb(CDC_ACM, "serial:/dev/ttyACM0?baud=115200&flow=hard")
        # The driver's CTS is always high, and is not believed.
        assert site.status("usb")["handshake_ready"] is None
    printer.after(MID_JOB, printer.run_out_of_paper)
    job = site.print_noise("usb")
    site.wait_for_status("usb", "stalled")
    stays_stopped(site, "usb", job)
    printer.load_paper()
    site.prints_exactly("usb", job)


@pytest.mark.parametrize("accident", ["pull_cable", "switch_off"])
@pytest.mark.parametrize("name", ["uart", "ftdi", "usb"])
def test_a_job_starts_again_when_its_printer_is_back(site, name, accident):
    printer = site.set_up(name)
    printer.after(MID_JOB, getattr(printer, accident))
    job = site.print_noise(name)
    site.wait_until(lambda: site.status(name)["state"] in ["stalled", "offline"], "the printer to be missed")
    stays_stopped(site, name, job)
    if name == "usb":
        site.plug_in_usb()
    else:
        printer.reconnect()
    site.prints_again(name, job)


def test_a_job_starts_again_when_its_adapter_is_back(site):
    printer = site.set_up_serial("ftdi")
    printer.after(MID_JOB, site.machine.unplug_ftdi)
    job = site.print_noise("ftdi")
    site.wait_for_status("ftdi", "offline", f"{FTDI} is missing")
    site.machine.plug_in_ftdi()
    site.prints_again("ftdi", job)


def test_what_is_not_a_printer_takes_no_job_and_no_file_is_made(site):
    site.unplug_usb()
    site.machine.run("touch /dev/left-behind; chmod 666 /dev/left-behind")
    for device, words in [
        ("usb:/dev/left-behind", "is a file"),
        ("usb:/dev/null", "not a USB printer"),
        ("usb:/dev/lp7", "is missing"),
        ("file:/dev/lp7", "is missing"),
    ]:
        # The service could not write there in any case, so root tries.
        site.machine.run(f'printf \'[printers.x]\\nmodel = "escpos-80"\\ndevice = "{device}"\' >/root/x.toml')
        site.machine.run(f"dotline check --config /root/x.toml | grep -E '{words}'")
    site.machine.run("test ! -e /dev/lp7 && test ! -s /dev/left-behind")


def test_every_job_outlives_a_power_cut(site):
    jobs = {}
    for name in PORTS:
        printer = site.set_up(name)
        # The paper-out only holds the three jobs in mid-command until the power goes.
        printer.after(MID_JOB, printer.run_out_of_paper)
        jobs[name] = site.print_noise(name)
    for name in PORTS:
        site.wait_for_status(name, "stalled")
    site.machine.cut_power()
    site.usb.thread.join()
    for name in PORTS:
        site.printer(name).load_paper()
    site.machine.boot()
    site.plug_in_usb()
    site.machine.run("systemctl is-system-running --wait; systemctl is-active dotline")
    for name, job in jobs.items():
        site.prints_again(name, job)
