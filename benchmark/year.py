"""A server that has kept a year of readings, one a minute, beside one that has 1,000."""

import contextlib
import json
import os
import select
import shutil
import socket
import sqlite3
import statistics
import time
import tty
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime
from http.client import HTTPConnection
from pathlib import Path

from harness import Processes, Server, printer, run, wait_for
from isolation import ticket_seconds
from lines import status
from workbench import ROUNDS, Row, Workbench, ms

YEAR = 525_600
FEW = 1_000
MINUTE_MS = 60_000
# dotline packs the history when so many jobs have ended.
PACKED_AT = 64


class Site:
    """A state folder, and a printer on a pty that has a raw port and stamps its lines."""

    def __init__(self, processes: Processes) -> None:
        self.processes = processes
        self.state = processes.folder / "state"
        self.wire, port = os.openpty()
        tty.setraw(port)
        self.raw_port = processes.reserve_port()
        device = f"serial:{os.ttyname(port)}?flow=soft"
        self.config = "[limits]\nhistory-days = 400\n" + printer(device, "escpos-80", "till")
        self.config += f"raw-port = {self.raw_port}\noptions.stamp-lines = true\n"

    def start(self) -> Server:
        return self.processes.serve(self.config)

    def rest(self, seconds: float = 0.3) -> None:
        """Takes what the printer is sent, until nothing more comes."""
        while select.select([self.wire], [], [], seconds)[0]:
            os.read(self.wire, 4096)

    def send_real_readings(self) -> None:
        """Leaves a store in which job 2 is a reading that the server has printed and packed."""
        server = self.start()
        with socket.create_connection(("127.0.0.1", self.raw_port)) as scale:
            for _ in range(2):
                scale.sendall(b"Freezer 1  -18.5 C\r\n")
                select.select([self.wire], [], [], 60)
                self.rest()
        for _ in range(PACKED_AT):
            server.api("jobs", b" ")
        self.rest()
        wait_for(lambda: not (self.state / "jobs" / "2.1").exists(), "the history to be packed")
        server.stop()

    def repeat_reading(self, count: int) -> None:
        """Replaces the history by copies of job 2, one for each minute up to now."""
        with contextlib.closing(sqlite3.connect(self.state / "jobs.sqlite")) as db, db:
            db.row_factory = sqlite3.Row
            job = dict(db.execute("SELECT * FROM jobs WHERE id = 2").fetchone())
            _, document, segments = db.execute("SELECT * FROM packed WHERE job = 2").fetchone()
            stamp = document[:8]
            db.execute("DELETE FROM jobs")
            insert = f"INSERT INTO jobs ({', '.join(job)}) VALUES ({', '.join(':' + name for name in job)})"
            start = int(time.time() * 1000) - count * MINUTE_MS
            for number in range(1, count + 1):
                at = start + number * MINUTE_MS
                times = dict.fromkeys(["created", "touched", "started", "finished"], at)
                db.execute(insert, job | times | {"id": number, "end_order": number})
                own = datetime.fromtimestamp(at // 1000).astimezone().strftime("%H:%M:%S").encode()
                files = [content.replace(stamp, own) for content in (document, segments)]
                db.execute("INSERT INTO packed VALUES (?, ?, ?)", [number, *files])
            stored = count * (job["document_bytes"] + job["rendered_bytes"])
            db.execute("UPDATE spool SET bytes = ?1, ended = ?2, ended_parts = ?2, packed_up_to = ?2", [stored, count])
            db.execute("UPDATE sqlite_sequence SET seq = ? WHERE name = 'jobs'", [count])
        for leftover in (self.state / "jobs").iterdir():
            leftover.unlink()

    def start_up_seconds(self) -> float:
        start = time.perf_counter()
        server = self.start()
        server.api("printers")
        seconds = time.perf_counter() - start
        server.stop()
        return seconds


def page_seconds(server: Server, query: str, length: int) -> float:
    with contextlib.closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        start = time.perf_counter()
        connection.request("GET", f"/api/v1/jobs?printer=till&{query}")
        answer = connection.getresponse().read()
        seconds = time.perf_counter() - start
    if len(json.loads(answer)) != length:
        raise AssertionError(f"{query} gave {answer[:500]!r}")
    return seconds


def compared(name: str, measure: Callable[[int], float], rounds: int) -> Row:
    """`measure` takes 0 for the year and 1 for the few readings. They take turns."""
    samples = [(measure(0), measure(1)) for _ in range(rounds)]
    year, few = (statistics.median(own) for own in zip(*samples, strict=True))
    return Row(f"{name}, with {YEAR:,} ÷ {FEW:,} readings", f"{ms(year)} ÷ {ms(few)}", year / few, most=2)


def exported_readings(bench: Workbench, server: Server) -> int:
    archive = bench.folder / "year.zip"
    run(bench.processes.dotline, "export", "--server", server.url, "--since", "2000-01-01", "--output", archive)
    with zipfile.ZipFile(archive) as files:
        days = [name for name in files.namelist() if name.startswith("readings/")]
        return sum(files.read(day).count(b"Freezer") for day in days)


def measure(bench: Workbench) -> Iterator[Row]:
    (bench.folder / "few").mkdir()
    with Processes(bench.processes.dotline, bench.folder / "few") as beside:
        sites = [Site(bench.processes), Site(beside)]
        sites[0].send_real_readings()
        shutil.copytree(sites[0].state, sites[1].state)
        for site, count in zip(sites, [YEAR, FEW], strict=True):
            site.repeat_reading(count)
        disk = sum(file.stat().st_blocks * 512 for file in sites[0].state.rglob("*"))
        yield compared("Start-up", lambda which: sites[which].start_up_seconds(), ROUNDS)
        servers = [site.start() for site in sites]

        def first_byte(which: int) -> float:
            seconds = ticket_seconds(servers[which], sites[which].wire)
            sites[which].rest()
            return seconds

        yield compared("A new job's first byte", first_byte, ROUNDS)
        for name, query in [("The first", "history=16"), ("An old", "history=16&limit=0&before=500")]:

            def page(which: int, query: str = query) -> float:
                return page_seconds(servers[which], query, 16)

            yield compared(f"{name} page of the history", page, 200)

        search = page_seconds(servers[0], "history=16&search=nowhere", 0)
        start = time.perf_counter()
        if (found := exported_readings(bench, servers[0])) != YEAR:
            raise AssertionError(f"the export has {found} readings")
        figures = f"search {search:.1f} s, export {time.perf_counter() - start:.0f} s"
        peak = status(Path(f"/proc/{servers[0].process.pid}/status"), "VmHWM") / 1024
        yield Row("Peak memory in MiB, over a search of that year and its export", figures, peak, most=40)
        yield Row("Bytes on disk for each reading of 18 characters", f"{disk / 1e6:.0f} MB a year", disk / YEAR)
