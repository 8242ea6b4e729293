"""The time and the memory of `dotline render`."""

import random
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import CORPUS, Word, run
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from workbench import Row, Workbench, ms, seconds

PILLOW = """
import sys
from PIL import Image
photo = Image.open(sys.argv[1])
size = (576, 576 * photo.height // photo.width)
photo.draft("L", size)
photo.convert("L").resize(size).convert("1").save(sys.argv[2])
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
        variants: dict[str, list[str]] = {name: []}
        if name == "20-page report":
            # By default its pages are laid out. The peers only shrink them, so the target is for the same work.
            variants = {f"{name} laid out by default": [], f"{name} with `layout=page`": ["layout=page"]}
        times = seconds([*(bench.render(path, "wire.bin", *options) for options in variants.values()), *peers.values()])
        for (title, options), ours in zip(variants.items(), times, strict=False):
            for peer, theirs in zip(peers, times[len(variants) :], strict=True):
                is_same_work = bool(options) or len(variants) == 1
                most = 1 if is_same_work and peer != "mutool draw" else None
                yield Row(f"Render time ÷ {peer}'s, {title}", f"{ms(ours)} ÷ {ms(theirs)}", ours / theirs, most=most)


def beside_k2pdfopt(bench: Workbench) -> Iterator[Row]:
    flags = "-ui- -x -w 576 -h 8000 -dpi 203 -fs 8".split()
    for name, file in [("report", "report-sheet.pdf"), ("invoice", "a4-invoice-8pt.pdf")]:
        peer: list[Word] = ["k2pdfopt", *flags, "-o", bench.folder / "peer.pdf", CORPUS / file]
        # The peer takes seconds for a page, and the ratio is far from its target.
        ours, theirs = seconds([bench.render(CORPUS / file), peer], rounds=3)
        yield Row(f"Layout time ÷ k2pdfopt's, an A4 {name}", f"{ms(ours)} ÷ {ms(theirs)}", ours / theirs, most=0.1)


def log(path: Path, length_mm: int, width_mm: int = 80) -> Path:
    """One page of readings. One that is wider than the roll has a remark on each line, and needs laying out."""
    remark = "  checked by the night shift, who found the seal whole" if width_mm > 80 else ""
    page = Canvas(str(path), pagesize=(width_mm * mm, length_mm * mm))
    page.setFont("Courier", 9)
    for line, y in enumerate(range(length_mm - 5, 0, -4)):
        reading = f"{line:05} probe {line % 7}  {line * 37 % 400 / 10 - 20:6.1f} C  door shut"
        page.drawString(5 * mm, y * mm, reading + remark)
    page.save()
    return path


def generous_limits(bench: Workbench) -> Path:
    limits = bench.folder / "limits.toml"
    limits.write_text("[limits]\npaper-metres = 100\n")
    return limits


def growth(bench: Workbench) -> Iterator[Row]:
    limits = generous_limits(bench)
    pairs = {
        "100 ÷ 10 pages": [bench.report(100), bench.report(10)],
        "a page of 4.8 m ÷ 0.48 m": [log(bench.folder / f"log-{length}.pdf", length) for length in (4800, 480)],
        "a laid-out page of 4.8 m ÷ 0.48 m": [log(bench.folder / f"wide-{n}.pdf", n, 210) for n in (4800, 480)],
    }
    for name, documents in pairs.items():
        commands: list[list[Word]] = [[*bench.render(path), "--config", limits] for path in documents]
        large, small = seconds(commands, rounds=5)
        yield Row(f"Render time, {name}", f"{ms(large)} ÷ {ms(small)}", large / small, most=11)
        peaks = []
        for command in commands:
            run("time", "--format=%M", "--output", bench.folder / "peak", *command)
            peaks.append(int((bench.folder / "peak").read_text()) / 1024)
        yield Row(f"Peak memory, {name}", f"{peaks[0]:.1f} ÷ {peaks[1]:.1f} MiB", peaks[0] / peaks[1], most=1.2)


def sparse_sheet(path: Path, columns: int, rows: int) -> Path:
    """One page of numbers in 8-point type, with 40% of its cells empty. The page is as large as they need."""
    dice, width, height, margin = random.Random(1), 28, 10, 20
    page = Canvas(str(path), pagesize=(columns * width + 2 * margin, rows * height + 2 * margin))
    page.setFont("Helvetica", 8)
    for row in range(rows):
        for column in range(columns):
            if dice.random() >= 0.4:
                x, y = margin + (column + 1) * width, margin + (rows - 1 - row) * height
                page.drawRightString(x, y, str(dice.randint(1, 9999)))
    page.save()
    return path


def sparse_growth(bench: Workbench) -> Iterator[Row]:
    limits = generous_limits(bench)
    sheets = [sparse_sheet(bench.folder / f"sheet-{size[0]}.pdf", *size) for size in [(63, 253), (20, 80)]]
    large, small = seconds([[*bench.render(path), "--config", limits] for path in sheets], rounds=5)
    name = "Render time, a sparse sheet of 63 × 253 ÷ 20 × 80 cells"
    yield Row(name, f"{ms(large)} ÷ {ms(small)}", large / small, most=12)
