"""The running server: how soon and how fully it uses its lines, and what it costs."""

import contextlib
import os
import re
import select
import statistics
import time
import tty
from collections.abc import Iterator
from http.client import HTTPConnection
from pathlib import Path

from cable import BYTES_PER_SECOND
from harness import Processes, Server, printer, wait_for
from network import Host
from workbench import RECEIPT, ROUNDS, Row, Workbench, ms, seconds

# The last write arrives at once on a pty, where a real line would still be carrying it.
IN_FLIGHT = 64


def cpu_seconds(pid: int) -> tuple[float, float]:
    """Those of a process, and those of its ended children."""
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    user, system, child_user, child_system = (int(ticks) / os.sysconf("SC_CLK_TCK") for ticks in fields[11:15])
    return user + system, child_user + child_system


def status(path: Path, name: str) -> int:
    return int(re.findall(rf"^{name}:\s+(\d+)", path.read_text(), re.MULTILINE)[0])


def resident_mib(pid: int) -> float:
    return status(Path(f"/proc/{pid}/status"), "VmRSS") / 1024


def first_byte(bench: Workbench) -> Iterator[Row]:
    master, slave = os.openpty()
    tty.setraw(slave)
    server, job = bench.processes.serve(printer(f"serial:{os.ttyname(slave)}?flow=soft")), 0
    for name, path in bench.documents().items():
        waits, renders = [], []
        for _ in range(ROUNDS):
            with contextlib.closing(HTTPConnection("127.0.0.1", server.port)) as connection:
                connection.request("POST", "/api/v1/jobs", path.read_bytes())
                start = time.perf_counter()
                if not select.select([master], [], [], 60)[0]:
                    raise TimeoutError(f"no byte of the {name} came")
                waits.append(time.perf_counter() - start)
            server.api(f"jobs/{(job := job + 1)}/cancel", b"")
            while select.select([master], [], [], 0.2)[0]:
                os.read(master, 4096)
            renders += seconds([bench.render(path)], rounds=1)
        wait, render = statistics.median(waits), statistics.median(renders)
        yield Row(
            f"Upload's end to first byte ÷ render time, {name}", f"{ms(wait)} ÷ {ms(render)}", wait / render, most=2
        )


def print_on_lines(bench: Workbench, count: int, jobs: int) -> tuple[list[float], list[float]]:
    """Prints receipts on emulated printers. Gives how busy each line was, and the cores of server and renderers."""
    emulators = [bench.processes.emulate("ipp144") for _ in range(count)]
    server = bench.processes.serve("".join(printer(own.device, name=f"p{n}") for n, own in enumerate(emulators)))
    start = time.perf_counter()
    for job in range(count * jobs):
        server.api(f"printers/p{job % count}/jobs", RECEIPT.read_bytes())
    while server.api("jobs?limit=1&history=0"):
        time.sleep(0.2)
    cores = [used / (time.perf_counter() - start) for used in cpu_seconds(server.process.pid)]
    reports = [emulator.finish() for emulator in emulators]
    if any(report["overruns"] or report["bytes"] != jobs * server.api("jobs/1")["bytes"] for report in reports):
        raise AssertionError(f"bytes were lost: {reports}")
    return [(report["bytes"] - IN_FLIGHT) / BYTES_PER_SECOND / report["seconds"] for report in reports], cores


def one_line(bench: Workbench) -> Iterator[Row]:
    (busy,), _ = print_on_lines(bench, 1, 5)
    yield Row("Share of the baud rate used", "5 receipts, first byte to last", busy, least=0.97, most=1)


def many_lines(bench: Workbench) -> Iterator[Row]:
    busy, cores = print_on_lines(bench, 64, 4)
    yield Row(
        "64 printers: the least busy line", f"4 receipts each; the busiest {max(busy):.3f}", min(busy), least=0.95
    )
    yield Row("64 printers: cores used", f"server {cores[0]:.2f} + renderers {cores[1]:.2f}", sum(cores), most=0.5)


def idle(bench: Workbench) -> Iterator[Row]:
    host = Host(bench.processes, "plant")
    emulator = bench.processes.emulate("ipp144")
    server, cupsd = bench.processes.serve(printer(emulator.device), "127.0.0.1:8631", host.inside), host.start_cups()
    host.run("lpadmin", "-p", "panel", "-E", "-m", "everywhere", "-v", "ipp://127.0.0.1:8631/ipp/print/panel")
    wait_for(host.path("/run/cups/etc/ppd/panel.ppd").exists, "CUPS to describe the printer")
    host.run("lp", "-d", "panel", RECEIPT)
    wait_for(lambda: not host.run("lpstat", "-o"), "the job")
    time.sleep(15)
    pid = server.process.pid

    def wakings() -> int:
        return sum(status(task, "voluntary_ctxt_switches") for task in Path(f"/proc/{pid}/task").glob("*/status"))

    before, used = wakings(), cpu_seconds(pid)[0]
    time.sleep(20)
    ours, theirs = resident_mib(pid), resident_mib(cupsd)
    yield Row("Idle memory ÷ cupsd's, each after one job", f"{ours:.1f} ÷ {theirs:.1f} MiB", ours / theirs, most=1.5)
    yield Row(
        "Idle: cores used",
        f"{(wakings() - before) / 20:.0f} wakings a second",
        (cpu_seconds(pid)[0] - used) / 20,
        most=0.005,
    )


def get_jobs_request() -> bytes:
    attributes = [
        (0x47, "attributes-charset", b"utf-8"),
        (0x48, "attributes-natural-language", b"en"),
        (0x45, "printer-uri", b"ipp://localhost/ipp/print"),
        (0x44, "which-jobs", b"completed"),
        (0x21, "limit", (10).to_bytes(4)),
    ]
    encoded = (
        bytes([tag]) + len(name).to_bytes(2) + name.encode() + len(v).to_bytes(2) + v for tag, name, v in attributes
    )
    return b"\x02\x00\x00\x0a\x00\x00\x00\x01\x01" + b"".join(encoded) + b"\x03"


def with_history(processes: Processes, jobs: int) -> Server:
    server = processes.serve(f"[limits]\nhistory-jobs = {jobs}\n" + printer(f"file:{processes.folder}/wire.bin"))
    for _ in range(jobs // 100):
        server.ended([server.api("jobs", b"A line")["id"] for _ in range(100)][-1])
    return server


def history(bench: Workbench) -> Iterator[Row]:
    (bench.folder / "small").mkdir()
    with Processes(bench.processes.dotline, bench.folder / "small") as beside:
        servers = [with_history(bench.processes, 3000), with_history(beside, 300)]
        connections = [HTTPConnection("127.0.0.1", server.port) for server in servers]
        samples: list[list[float]] = [[], []]
        for connection, own in list(zip(connections, samples, strict=True)) * 1000:
            start = time.perf_counter()
            connection.request("POST", "/ipp/print", get_jobs_request(), {"Content-Type": "application/ipp"})
            answer = connection.getresponse().read()
            own.append(time.perf_counter() - start)
            if answer.count(b"job-uri") != 10:
                raise AssertionError(f"Get-Jobs answered {answer!r}")
        memory = [resident_mib(server.process.pid) for server in servers]
    times, name = [statistics.median(own) * 1e6 for own in samples], "3,000 ÷ 300 jobs in the history"
    yield Row(f"Get-Jobs with a limit, {name}", f"{times[0]:.0f} ÷ {times[1]:.0f} µs", times[0] / times[1], most=1.2)
    yield Row(f"Server memory, {name}", f"{memory[0]:.1f} ÷ {memory[1]:.1f} MiB", memory[0] / memory[1], most=1.2)
