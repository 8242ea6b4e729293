"""Starts dotline and its peers for a test or a benchmark, and ends them afterwards."""

import json
import os
import re
import signal
import socket
import subprocess
import time
import urllib.request
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

ROOT = Path(__file__).resolve().parents[2]
CORPUS = ROOT / "tests" / "corpus"
NODE_MODULES = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "node" / "node_modules"

T = TypeVar("T")
Word = str | Path | int


def wait_for(look: Callable[[], T | None], what: str, seconds: float = 60) -> T:
    """Gives the first true result of `look`."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.05)
    return found


def attempt(*command: Word, **more: Any) -> subprocess.CompletedProcess[str]:
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900, check=False, **more)


def run(*command: Word, **more: Any) -> str:
    """Gives the output of a command that must succeed."""
    done = attempt(*command, **more)
    if done.returncode != 0:
        raise AssertionError(f"{done.args} ended with {done.returncode}:\n{done.stdout[-6000:]}{done.stderr[-6000:]}")
    return done.stdout


@dataclass
class Server:
    process: subprocess.Popen[str]
    port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def api(self, path: str, body: bytes | None = None) -> Any:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"{self.url}/api/v1/{path}", body, timeout=120) as answer:
            return json.load(answer)

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def ended(self, job: int, seconds: float = 60) -> Any:
        """Waits for a job to end, and gives it."""
        wait_for(lambda: self.api(f"jobs/{job}")["finished"], f"job {job} to end", seconds)
        return self.api(f"jobs/{job}")


@dataclass
class Emulator:
    process: subprocess.Popen[str]
    device: str
    paper: Path

    def finish(self) -> Any:
        """Ends the emulator, which saves its paper, and gives its report."""
        self.process.terminate()
        return json.loads(self.process.communicate(timeout=20)[0])


class Processes:
    def __init__(self, dotline: Path, folder: Path) -> None:
        self.dotline = dotline
        self.folder = folder
        self.started: list[subprocess.Popen[str]] = []
        self.reservations: list[socket.socket] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in reversed(self.started):
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)
                try:
                    process.wait(5)
                except subprocess.TimeoutExpired:
                    os.killpg(process.pid, signal.SIGKILL)
        for reservation in self.reservations:
            reservation.close()

    def reserve_port(self) -> int:
        """Gives a port that a server can listen on, and that Linux gives to nobody who asks for any free port.

        A socket stays bound to the port. It does not listen, so a server with SO_REUSEADDR can share the port with it.
        """
        reservation = socket.socket()
        self.reservations.append(reservation)
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        return int(reservation.getsockname()[1])

    def start(self, *command: Word, **more: Any) -> subprocess.Popen[str]:
        """Starts a process in a group of its own. What it complains of goes to a log in the test's folder."""
        with open(self.folder / f"process-{len(self.started)}.log", "w") as log:
            settings: dict[str, Any] = {"stdout": log, "stderr": log, "stdin": subprocess.DEVNULL, **more}
            self.started.append(
                subprocess.Popen(list(map(str, command)), text=True, start_new_session=True, **settings)
            )
        return self.started[-1]

    def first_line(self, *command: Word, **more: Any) -> tuple[subprocess.Popen[str], str]:
        log = self.folder / f"process-{len(self.started)}.log"
        process = self.start(*command, stdout=subprocess.PIPE, **more)
        line = process.stdout.readline() if process.stdout else ""
        if not line:
            raise AssertionError(f"{command} did not start: {log.read_text()}")
        return process, line.strip()

    def serve(self, config: str, listen: str = "127.0.0.1:0", inside: Sequence[Word] = ()) -> Server:
        path = self.folder / "dotline.toml"
        path.write_text(config)
        places: list[Word] = ["--config", path, "--state-dir", self.folder / "state", "--listen", listen]
        process, line = self.first_line(*inside, self.dotline, "serve", *places)
        return Server(process, int(re.findall(r":(\d+)/", line)[0]))

    def emulate(self, model: str, *more: Word) -> Emulator:
        paper = self.folder / f"paper-{len(self.started)}.png"
        process, device = self.first_line(self.dotline, "emulate", "--model", model, "--output", paper, *more)
        return Emulator(process, device, paper)


def printer(device: str, model: str = "ipp144", name: str = "panel") -> str:
    """The configuration of one printer."""
    return f"[printers.{name}]\nmodel = '{model}'\ndevice = '{device}'\n"
