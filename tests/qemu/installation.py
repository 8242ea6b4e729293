"""The package, installed in the guest, with a printer on each kind of port."""

import json
import random
import re
import shlex
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import Processes, run, wait_for
from machine import Machine
from PIL import Image
from serial_printer import SerialPrinter
from usb_device import TWO_WAY_PRINTER, Interface
from usb_printer import UsbPrinter

MODELS = {"uart": "ipp144", "ftdi": "escpos-80", "usb": "escpos-80"}
FTDI = "/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_A1-if00-port0"
PORTS = {"uart": "serial:/dev/ttyS1", "ftdi": f"serial:{FTDI}", "usb": "usb:1209:0001?serial=R42"}
# An emulated processor on a busy machine is slow.
PATIENCE_SECONDS = 300


def draw_noise(path: Path) -> None:
    """Every row differs, so a lost or repeated byte shows. `DLE` and `GS` are left out, which begin questions."""
    values = [value for value in range(256) if value ^ 0xFF not in b"\x10\x1d"]
    Image.frombytes("1", (576, 480), bytes(random.Random(1).choices(values, k=72 * 480))).save(path)


class Installation:
    def __init__(self, processes: Processes, guest: Path, package: Path) -> None:
        self.folder = processes.folder
        files = self.folder / "files"
        files.mkdir()
        shutil.copy(package, files / "dotline.deb")
        draw_noise(files / "noise.png")
        # The package's own program says what the printers must get, and what their paper shows.
        run("dpkg-deb", "--extract", package, self.folder / "package")
        self.program = self.folder / "package/usr/bin/dotline"
        self.expected = {}
        for name, model in MODELS.items():
            wire = self.folder / "wire.bin"
            run(self.program, "render", files / "noise.png", "--model", model, "-o", "packing=plain", "--output", wire)
            self.expected[name] = wire.read_bytes()

        self.serial = {"uart": SerialPrinter(), "ftdi": SerialPrinter()}
        self.usb = UsbPrinter(TWO_WAY_PRINTER)
        self.devices: dict[str, str] = {}
        self.machine = Machine(processes, guest, files, self.serial["uart"].path, self.serial["ftdi"].path)
        self.machine.boot()
        self.machine.run("dpkg --install /mnt/dotline.deb && sync")

    def printer(self, name: str) -> SerialPrinter | UsbPrinter:
        return self.usb if name == "usb" else self.serial[name]

    def ask(self, command: str) -> Any:
        return json.loads(self.machine.run(f"dotline {command} --json"))

    def wait_until(self, look: Callable[[], object], what: str) -> None:
        def look_and_rest() -> object:
            found = look()
            time.sleep(0 if found else 0.5)
            return found

        wait_for(look_and_rest, what, PATIENCE_SECONDS)

    def status(self, name: str) -> Any:
        return next((printer for printer in self.ask("status") if printer["name"] == name), {})

    def wait_for_status(self, name: str, state: str, words: str = "") -> None:
        def is_so() -> bool:
            status = self.status(name)
            return status.get("state") == state and words in status["message"]

        self.wait_until(is_so, f"{name} to be {state} and say {words!r}")

    def wake_queues(self, job: int) -> None:
        """Changes a job, which wakes every queue, and waits until each has gone to sleep again."""
        tasks = "/proc/$(systemctl show dotline --property MainPID --value)/task"
        command = f"grep -h ^voluntary $(grep -lx 'Name:.queue' {tasks}/*/status)"

        def sleeps() -> list[int]:
            return [int(count) for count in re.findall(r"\d+", self.machine.run(command))]

        before = sleeps()
        self.machine.run(f"dotline priority {job} 50")
        self.wait_until(lambda: all(now > then for now, then in zip(sleeps(), before, strict=True)), "their steps")

    def configure(self, name: str, device: str) -> None:
        if self.devices.get(name) == device:
            return
        if name in self.devices:
            self.machine.run(f"dotline remove {name}")
        self.devices[name] = device
        self.machine.run(f"dotline add {name} --model {MODELS[name]} --device {shlex.quote(device)} -o packing=plain")
        self.wait_until(lambda: self.status(name).get("device") == device, f"the server to take {device}")

    def set_up_serial(self, name: str, flow: str = "hard") -> SerialPrinter:
        self.serial[name].start(flow)
        self.configure(name, f"{PORTS[name]}?baud=38400&flow={flow}")
        self.wait_for_status(name, "idle")
        return self.serial[name]

    def set_up_usb(self, interfaces: list[Interface] = TWO_WAY_PRINTER, device: str = PORTS["usb"]) -> UsbPrinter:
        self.unplug_usb()
        self.configure("usb", device)
        self.wait_for_status("usb", "offline")
        self.usb = UsbPrinter(interfaces)
        self.plug_in_usb()
        self.wait_for_status("usb", "idle")
        return self.usb

    def set_up(self, name: str) -> SerialPrinter | UsbPrinter:
        return self.set_up_usb() if name == "usb" else self.set_up_serial(name)

    def plug_in_usb(self) -> None:
        self.usb.plug_in(self.machine.connect("usb"))

    def unplug_usb(self) -> None:
        if self.usb.is_connected:
            self.usb.pull_cable()

    def print_noise(self, name: str) -> int:
        return int(re.findall(r"job (\d+)", self.machine.run(f"dotline print --printer {name} /mnt/noise.png"))[0])

    def job(self, number: int) -> Any:
        return next(job for job in self.ask("jobs --all") if job["id"] == number)

    def completes(self, number: int) -> str:
        """Gives the job's message."""
        self.wait_until(lambda: self.job(number)["finished"], f"job {number} to end")
        job = self.job(number)
        assert job["state"] == "completed", job
        return str(job["message"])

    def prints_exactly(self, name: str, number: int) -> None:
        """The printer gets the job's bytes and no others."""
        assert "interrupted" not in self.completes(number)
        assert self.printer(name).received == self.expected[name]

    def prints_again(self, name: str, number: int) -> None:
        """The job says that it was interrupted, and the paper ends with the whole picture."""
        assert "interrupted" in self.completes(number)
        whole, paper = self.paper(name, self.expected[name]), self.paper(name, bytes(self.printer(name).received))
        assert paper.crop((0, paper.height - whole.height, paper.width, paper.height)).tobytes() == whole.tobytes()

    def paper(self, name: str, data: bytes) -> Image.Image:
        wire, picture = self.folder / "wire.bin", self.folder / "paper.png"
        wire.write_bytes(data)
        run(self.program, "decode", wire, "--model", MODELS[name], "--output", picture)
        with Image.open(picture) as file:
            return file.convert("1")

    def clear_up(self) -> None:
        """Gives the next test no job from one that has failed."""
        for job in self.ask("jobs --all"):
            if not job["finished"]:
                self.machine.run(f"dotline cancel {job['id']}")
