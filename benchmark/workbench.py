"""What the benchmark's parts share: documents, timing, and a row of the table."""

import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import CORPUS, Processes, Word, run
from PIL import Image

RECEIPT = CORPUS / "receipt-80mm.pdf"
ROUNDS = 11


@dataclass
class Row:
    measure: str
    figures: str
    result: float
    least: float | None = None
    most: float | None = None

    def __str__(self) -> str:
        bounds = [f"{sign} {bound:g}" for sign, bound in [("≥", self.least), ("≤", self.most)] if bound is not None]
        is_met = (self.least or 0) <= round(self.result, 3) <= (self.most or float("inf"))
        verdict = "" if not bounds else "yes" if is_met else "**no**"
        return f"| {self.measure} | {self.figures} | {self.result:.3f} | {', '.join(bounds)} | {verdict} |"


class Workbench:
    def __init__(self, processes: Processes) -> None:
        self.processes = processes
        self.folder = processes.folder

    def render(self, document: Path, output: str = "wire.bin", *options: str) -> list[Word]:
        """The command that renders a document for the IPP 144."""
        words: list[Word] = [self.processes.dotline, "render", document, "--model", "ipp144"]
        return [*words, "--output", self.folder / output, *(f"-o{option}" for option in options)]

    def report(self, pages: int) -> Path:
        """So many copies of the corpus's report page, each with its own content and fonts."""
        copies = [self.folder / f"page-{page}.pdf" for page in range(pages)]
        for copy in copies:
            copy.write_bytes((CORPUS / "report-sheet.pdf").read_bytes())
        path = self.folder / f"report-{pages}.pdf"
        run("qpdf", "--empty", "--pages", *(word for copy in copies for word in (copy, "1")), "--", path)
        return path

    def documents(self) -> dict[str, Path]:
        photo = self.folder / "photo-12.jpg"
        Image.open(CORPUS / "photo.jpg").resize((4000, 3000), Image.Resampling.BICUBIC).save(photo, quality=90)
        return {"receipt": RECEIPT, "20-page report": self.report(20), "12-megapixel photo": photo}


def seconds(commands: Sequence[Sequence[Word]], rounds: int = ROUNDS) -> list[float]:
    """The median time of each command. They take turns, so that whatever else the machine does meets them all."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(rounds + 1):
        for command, own in zip(commands, times, strict=True):
            start = time.perf_counter()
            subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in times]


def ms(time: float) -> str:
    return f"{time * 1000:.{1 if time < 0.1 else 0}f} ms"
