"""The seconds from handing over a document until an emulated printer has printed its last row."""

import os
import re
import shutil
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import escpos_peer
import jobs
from cable import Cable
from harness import Processes, printer, run, wait_for
from jobs import Job
from paper import pieces, scan
from workbench import Workbench

COLUMNS = ["Job", "Sent by", "Seconds", "Mechanism's limit", "Paper", "Height of digits", "Codes that scan"]
ROWS_PER_MM = 8
# `paper.pieces` enlarges the paper by this factor.
ENLARGEMENT = 3
# Tesseract misreads about a tenth of the words in the emulator's own letters, even on a perfect paper.
LEAST_WORD_SHARE = 0.75


@dataclass
class Model:
    id: str
    rows_per_second: float
    # The printer answers this only when it has printed all that came before.
    request: bytes


# The speeds are the emulator's. The requests ask for the paper sensor and for the clock.
ESCPOS = Model("escpos-80", 800, b"\x1dr\x01")
IPP144 = Model("ipp144", 360, b"\x17\r")

# Sends a job to the serial port at a path. It gives the moment at which it was handed the job, and the job's bytes.
Sender = Callable[[Processes, Model, Job, str], tuple[float, int]]


def dotline(*options: str) -> Sender:
    def send(processes: Processes, model: Model, job: Job, port: str) -> tuple[float, int]:
        server = processes.serve(printer(f"serial:{port}?baud=38400&flow=soft", model.id))
        start = time.perf_counter()
        number = server.api(f"jobs?{'&'.join(options)}", job.path.read_bytes())["id"]
        return start, wait_for(lambda: server.api(f"jobs/{number}")["bytes"], f"{job.name} to be rendered")

    return send


def python_escpos(convert: Callable[[Job, Path], bytes]) -> Sender:
    def send(processes: Processes, _model: Model, job: Job, port: str) -> tuple[float, int]:
        start = time.perf_counter()
        wire = convert(job, processes.folder)
        with open(os.open(port, os.O_WRONLY | os.O_NOCTTY), "wb") as file:
            file.write(wire)
        return start, len(wire)

    return send


@dataclass
class Printout:
    seconds: float
    # The seconds in which the mechanism could move this much paper.
    limit: float
    length_mm: float
    paper: Path


def print_job(bench: Workbench, model: Model, job: Job, send: Sender) -> Printout:
    """Prints on a printer of its own, and fails if that loses a byte or meets a command that it does not have."""
    with Processes(bench.processes.dotline, Path(tempfile.mkdtemp(dir=bench.folder))) as processes:
        emulator = processes.emulate(model.id)
        with Cable(emulator.device.removeprefix("serial:").split("?")[0], model.request) as cable:
            start, size = send(processes, model, job, cable.path)
            seconds = cable.printed_at(size) - start
        report = emulator.finish()
    if report["overruns"] or report["faults"] or report["bytes"] != size + len(model.request):
        raise AssertionError(f"{job.name} did not print whole from its {size} bytes: {report}")
    return Printout(seconds, report["rows"] / model.rows_per_second, report["rows"] / ROWS_PER_MM, emulator.paper)


def read_words(paper: Path, folder: Path) -> list[tuple[str, float]]:
    """Each word that Tesseract reads off the paper, with its height in millimetres."""
    found, picture = [], folder / "piece.pgm"
    for piece in pieces(paper):
        piece.save(picture)
        flags = ["--psm", "6", "--dpi", "600", "tsv"]
        table = run("tesseract", picture, "stdout", *flags, env={**os.environ, "OMP_THREAD_LIMIT": "1"})
        for line in table.splitlines()[1:]:
            *_, height, _confidence, word = line.split("\t")
            found.append((word, int(height) / ENLARGEMENT / ROWS_PER_MM))
    return found


def legibility(job: Job, paper: Path, folder: Path) -> list[str]:
    """The table's last two cells, which keep a paper that is quick but useless from looking good."""
    found = read_words(paper, folder)
    heights = [height for word, height in found if re.fullmatch(r"[\d.]{2,}", word)]
    wanted = Counter(re.findall(r"\w+", escpos_peer.words(job)))
    read = Counter(re.findall(r"\w+", " ".join(word for word, _ in found)))
    if (wanted & read).total() < LEAST_WORD_SHARE * wanted.total():
        raise AssertionError(f"too little of {job.name} can be read on {paper}; missing are {wanted - read}")
    codes = {code for code in (job.barcode, job.qr_code) if code}
    return [
        f"{statistics.median(heights):.1f} mm",
        f"{len(codes & scan(paper))} of {len(codes)}" if codes else "",
    ]


def rows(bench: Workbench, model: Model, job: Job, senders: dict[str, Sender]) -> Iterator[str]:
    """Also keeps each paper, for a person to look at."""
    kept = Path(os.environ["PAPERS"])
    kept.mkdir(parents=True, exist_ok=True)
    for number, (name, send) in enumerate(senders.items()):
        printout = print_job(bench, model, job, send)
        paper = kept / ("-".join(re.findall(r"\w+", f"{model.id} {job.name} {name}")) + ".png")
        shutil.copy(printout.paper, paper)
        cells = [job.name if number == 0 else "", name, f"{printout.seconds:.1f}", f"{printout.limit:.1f}"]
        cells += [f"{printout.length_mm:.0f} mm", *legibility(job, paper, bench.folder)]
        yield f"| {' | '.join(cells)} |"


def on_receipt_printer(bench: Workbench) -> Iterator[str]:
    for job in jobs.everyday(bench.folder):
        senders = {"**dotline, default settings**": dotline()}
        if not job.is_text:
            senders["dotline, compact"] = dotline("packing=compact")
            senders["dotline, compact and text"] = dotline("packing=compact", "layout=text")
            senders["python-escpos, as a picture"] = python_escpos(escpos_peer.as_picture)
        senders["python-escpos, as text"] = python_escpos(escpos_peer.as_text)
        yield from rows(bench, ESCPOS, job, senders)


def on_panel_printer(bench: Workbench) -> Iterator[str]:
    for job in jobs.everyday(bench.folder):
        yield from rows(bench, IPP144, job, {"**dotline, default settings**": dotline()})
