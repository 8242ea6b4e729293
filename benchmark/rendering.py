"""The time and the memory of `dotline render`."""

import sys
from collections.abc import Iterator
from pathlib import Path

from harness import Word, run
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from workbench import Row, Workbench, ms, seconds

PILLOW = """
import sys
from PIL import Image
photo = Image.open(sys.argv[1]).convert("L")
photo.resize((576, 576 * photo.height // photo.width)).convert("1").save(sys.argv[2])
"""


def beside_peers(bench: Workbench) -> Iterator[Row]:
    out = bench.folder / "peer"
    for name, path in bench.documents().items():
        # A peer draws at dotline's scale: the receipt at the head's resolution, a sheet so that its ink fits.
        dpi = 203 if name == "receipt" else 82
        peers: dict[str, list[Word]] = {
            "pdftoppm": ["pdftoppm", "-gray", "-r", dpi, path, out],
            "mutool draw": ["mutool", "draw", "-c", "gray", "-r", dpi, "-o", f"{out}-%d.pgm", path],
        }
        if path.suffix == ".jpg":
            peers = {"Pillow": [sys.executable, "-c", PILLOW, path, f"{out}.pbm"]}
        ours, *others = seconds([bench.render(path), *peers.values()])
        for peer, theirs in zip(peers, others, strict=True):
            most = None if peer == "mutool draw" else 1
            yield Row(f"Render time ÷ {peer}'s, {name}", f"{ms(ours)} ÷ {ms(theirs)}", ours / theirs, most=most)


def log(path: Path, length_mm: int) -> Path:
    """One page of readings, as wide as the roll."""
    page = Canvas(str(path), pagesize=(80 * mm, length_mm * mm))
    page.setFont("Courier", 9)
    for line, y in enumerate(range(length_mm - 5, 0, -4)):
        page.drawString(5 * mm, y * mm, f"{line:05} probe {line % 7}  {line * 37 % 400 / 10 - 20:6.1f} C  door shut")
    page.save()
    return path


def growth(bench: Workbench) -> Iterator[Row]:
    limits = bench.folder / "limits.toml"
    limits.write_text("[limits]\npaper-metres = 100\n")
    pairs = {
        "100 ÷ 10 pages": [bench.report(100), bench.report(10)],
        "a page of 4.8 m ÷ 0.48 m": [log(bench.folder / f"log-{length}.pdf", length) for length in (4800, 480)],
    }
    for name, documents in pairs.items():
        commands: list[list[Word]] = [[*bench.render(path), "--config", limits] for path in documents]
        large, small = seconds(commands)
        yield Row(f"Render time, {name}", f"{ms(large)} ÷ {ms(small)}", large / small, most=10)
        peaks = []
        for command in commands:
            run("time", "--format=%M", "--output", bench.folder / "peak", *command)
            peaks.append(int((bench.folder / "peak").read_text()) / 1024)
        yield Row(f"Peak memory, {name}", f"{peaks[0]:.1f} ÷ {peaks[1]:.1f} MiB", peaks[0] / peaks[1], most=1.2)
