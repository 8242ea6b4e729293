"""A CUPS queue for a dotline printer, added as the README says, on a machine of its own."""

import json
from pathlib import Path
from typing import Any

from harness import Processes, Word, run, wait_for
from network import Host

LISTEN = "127.0.0.1:8631"


def add_queue(host: Host, uri: str, name: str = "panel") -> None:
    host.run("lpadmin", "-p", name, "-E", "-m", "everywhere", "-v", uri)
    wait_for(host.path(f"/run/cups/etc/ppd/{name}.ppd").exists, "CUPS to describe the printer")


class Queue:
    """dotline serves `config`, and CUPS has a queue for its printer `panel`."""

    def __init__(self, processes: Processes, config: str, scheme: str = "ipp") -> None:
        self.processes = processes
        self.host = Host(processes, "lab")
        self.server = processes.serve(config, LISTEN, self.host.inside)
        self.host.start_cups()
        add_queue(self.host, f"{scheme}://{LISTEN}/ipp/print/panel")

    def lp(self, *arguments: Word) -> None:
        """Prints, and waits until CUPS has seen the job end."""
        self.host.run("lp", "-d", "panel", *arguments)
        wait_for(lambda: not self.host.run("lpstat", "-o"), "CUPS to see the job's end")

    def jobs(self) -> Any:
        """dotline's jobs, the latest first."""
        return json.loads(self.host.run(self.processes.dotline, "jobs", "--json", "--server", LISTEN))

    def wire_bytes(self, *arguments: Word) -> bytes:
        """What a job sends to a printer whose device is `file:wire.bin`."""
        wire = self.processes.folder / "wire.bin"
        wire.write_bytes(b"")
        self.lp(*arguments)
        return wire.read_bytes()

    def paper(self, *arguments: Word) -> Path:
        """The same, decoded to a picture as an IPP 144 would print it."""
        self.wire_bytes(*arguments)
        folder = self.processes.folder
        run(self.processes.dotline, "decode", "wire.bin", "--model", "ipp144", "--output", "paper.png", cwd=folder)
        return folder / "paper.png"
