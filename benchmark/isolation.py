"""How much one printer's heavy work delays another printer's ticket."""

import contextlib
import os
import select
import statistics
import time
import tty
from collections.abc import Iterator
from http.client import HTTPConnection
from pathlib import Path

from harness import Server, printer
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from workbench import ROUNDS, Row, Workbench, ms


def ledger(path: Path, pages: int) -> bytes:
    """A4 pages that are full of 10-point text."""
    canvas = Canvas(str(path), pagesize=A4)
    for page in range(pages):
        canvas.setFont("Helvetica", 10)
        for line in range(50):
            text = f"Entry {page}.{line}: the cold store was opened, checked and shut again, and all was in order."
            canvas.drawString(20 * mm, (275 - 5 * line) * mm, text)
        canvas.showPage()
    canvas.save()
    return path.read_bytes()


def ticket_seconds(server: Server, wire: int) -> float:
    """The time from sending one line of text to its first byte on the wire."""
    with contextlib.closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        start = time.perf_counter()
        connection.request("POST", "/api/v1/printers/till/jobs", b"1 coffee")
        if not select.select([wire], [], [], 120)[0]:
            raise TimeoutError("no byte of the ticket came")
        return time.perf_counter() - start


def abandon_previews(server: Server, document: bytes, count: int) -> None:
    with contextlib.ExitStack() as connections:
        for _ in range(count):
            connection = connections.enter_context(contextlib.closing(HTTPConnection("127.0.0.1", server.port)))
            connection.request("POST", "/api/v1/printers/panel/preview", document)
        time.sleep(0.1)


def beside_heavy_work(bench: Workbench) -> Iterator[Row]:
    wire, port = os.openpty()
    tty.setraw(port)
    till = printer(f"serial:{os.ttyname(port)}?flow=soft", "escpos-80", "till")
    server = bench.processes.serve(printer("file:/dev/null") + till)
    document = ledger(bench.folder / "ledger.pdf", 1000)

    def rest() -> None:
        while select.select([wire], [], [], 0.5)[0]:
            os.read(wire, 4096)

    alone, beside = [], []
    for _ in range(ROUNDS):
        alone.append(ticket_seconds(server, wire))
        rest()
        jobs = [server.api(f"printers/panel/jobs?hold={hold}", document)["id"] for hold in ["true", "false"] * 2]
        abandon_previews(server, document, 3)
        if server.api(f"jobs/{jobs[-1]}")["finished"]:
            raise AssertionError("the PDFs had ended before the ticket was sent")
        beside.append(ticket_seconds(server, wire))
        for job in jobs:
            # One that has been refused meanwhile cannot be cancelled.
            with contextlib.suppress(OSError):
                server.api(f"jobs/{job}/cancel", b"")
        rest()
    loaded, idle = statistics.median(beside), statistics.median(alone)
    yield Row(
        "A ticket's first byte, beside four 1,000-page PDFs and three abandoned previews ÷ alone",
        f"{ms(loaded)} ÷ {ms(idle)}",
        loaded / idle,
        most=5,
    )
