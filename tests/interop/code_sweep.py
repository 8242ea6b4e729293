"""Seeded pages of barcodes in every kind and form, and how many of them scan off the paper.

Run by itself it makes a larger sweep than the tests do: `code_sweep.py DOTLINE PAGES [MODEL [FIRST_SEED]]`.
"""

import random
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import zxingcpp
from numpy.typing import NDArray
from paper import scan_fat
from PIL import Image
from renderer import Renderer
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

LINEAR = ["Code128", "GS1-128", "Code39", "Code93", "EAN13", "EAN8", "UPCA", "UPCE", "ITF", "Codabar"]
KINDS = [*LINEAR, *["QRCode", "DataMatrix", "Aztec", "PDF417"] * 2]
FORMS = ["vector", "bitmap", "raster", "jpeg"]
# The size of each page in millimetres, and its columns and rows of codes.
PAGES = {"A4": (210.0, 297.0, 2, 3), "4x6": (101.6, 152.4, 1, 2)}
INKS = [(0, 0, 0), (0, 0, 0), (110, 110, 110), (140, 140, 140), (200, 30, 30), (20, 50, 160), (0, 110, 60)]
LEAST_MODULE_MM = 0.17
WORDS = "order ships from our north depot and must be kept dry until the driver has signed for each box".split()

Modules = NDArray[np.bool_]
Colour = tuple[int, int, int]


@dataclass
class Tally:
    codes: int = 0
    missed: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)


def symbol(kind: str, chance: random.Random) -> tuple[Modules, bytes]:
    """The modules of a code with random content, and the bytes that they give."""
    digits = "".join(chance.choices("123456789", k=20))
    letters = "".join(chance.choices("ABCDEFGHKLMNPRSTUVWXYZ", k=chance.randint(2, 7)))
    texts = {
        "Code128": letters + digits[: chance.randint(4, 14)],
        "GS1-128": f"(10){letters}(21){digits[:6]}",
        "Code39": letters + digits[:4],
        "Code93": letters + digits[:6],
        "EAN13": digits[:12],
        "EAN8": digits[:7],
        "UPCA": digits[:11],
        "UPCE": f"0{digits[:5]}7",
        "ITF": digits[: 2 * chance.randint(4, 8)],
        "Codabar": f"A{digits[:10]}B",
    }
    text = texts.get(kind, f"https://example.org/{letters}/{digits * 6}"[: chance.randint(28, 130)])
    if kind == "GS1-128":
        code = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.Code128, gs1=True)
    else:
        code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, kind))
    dark = np.array(code.to_image(scale=1, add_quiet_zones=False)) < 128
    dark = dark[:1] if kind in LINEAR else dark
    # The reader gives some of Code 39 as the pharmacy code that it also spells.
    original = zxingcpp.read_barcodes(code.to_image(scale=4), try_downscale=False)[0]
    return dark[:, : np.flatnonzero(dark.any(axis=0))[-1] + 1], original.bytes


def draw_vectors(pdf: Canvas, dark: Modules, width: float, height: float) -> None:
    across, down = width / dark.shape[1], height / dark.shape[0]
    bars = pdf.beginPath()
    for y, row in enumerate(dark[::-1]):
        for start, end in np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2):
            bars.rect(start * across - width / 2, y * down - height / 2, (end - start) * across, down)
    pdf.drawPath(bars, stroke=0, fill=1)


def draw_bitmap(pdf: Canvas, dark: Modules, width: float, height: float, ink: Colour, zoom: int) -> None:
    pixels = np.where(dark.repeat(zoom, 0).repeat(zoom, 1)[..., None], ink, (255, 255, 255)).astype(np.uint8)
    pdf.drawImage(ImageReader(Image.fromarray(pixels)), -width / 2, -height / 2, width, height)


def draw_code(pdf: Canvas, form: str, room: tuple[float, float], chance: random.Random) -> tuple[bytes, str]:
    """Draws a code around the origin. Returns its bytes and a description."""
    while True:
        kind, turn = chance.choice(KINDS), chance.randrange(4) * 90
        dark, content = symbol(kind, chance)
        # Half of the codes are near the smallest size, where a dot matters most.
        module = chance.uniform(LEAST_MODULE_MM, chance.choice([0.25, 0.5]))
        quiet = module * (10 if kind in LINEAR else chance.choice([2, 4]))
        width = dark.shape[1] * module
        height = chance.uniform(7, 16) if kind in LINEAR else dark.shape[0] * module
        if width + 2 * quiet <= room[turn // 90 % 2] and height + 2 * quiet <= room[1 - turn // 90 % 2]:
            break
    ink, is_framed = chance.choice(INKS), chance.random() < 0.4
    pdf.rotate(turn)
    if is_framed:
        above = min(quiet, 2)
        pdf.setLineWidth(0.25)
        pdf.rect(
            -width / 2 - quiet - 0.125, -height / 2 - above - 0.125, width + 2 * quiet + 0.25, height + 2 * above + 0.25
        )
    if form == "bitmap":
        draw_bitmap(pdf, dark, width, height, ink, chance.choice([1, 2, 3, 4, 10]))
    else:
        pdf.setFillColorRGB(*(part / 255 for part in ink))
        draw_vectors(pdf, dark, width, height)
    return content, f"{kind} at {module:.3f} mm, turned {turn}, ink {ink}{', framed' if is_framed else ''}"


def write_page(path: Path, page: str, form: str, chance: random.Random) -> dict[bytes, str]:
    """Writes a PDF with a grid of codes, each under a line of text."""
    width, height, columns, rows = PAGES[page]
    margin = width / 20
    cell = ((width - 2 * margin) / columns, (height - 2 * margin) / rows)
    pdf = Canvas(str(path), pagesize=(width * mm, height * mm))
    pdf.scale(mm, mm)
    codes = {}
    for index in range(columns * rows):
        left, bottom = margin + index % columns * cell[0], margin + index // columns * cell[1]
        pdf.setFont("Helvetica", 3.6)
        pdf.drawString(
            left, bottom + cell[1] - 5, " ".join(chance.choices(WORDS, k=chance.randint(7, 10))).capitalize()
        )
        pdf.saveState()
        pdf.translate(left + cell[0] / 2 + chance.random(), bottom + cell[1] / 2 - 4 + chance.random())
        content, description = draw_code(pdf, form, (cell[0] - 4, cell[1] - 12), chance)
        codes[content] = description
        pdf.restoreState()
    pdf.save()
    return codes


def convert(pdf: Path, form: str, chance: random.Random) -> Path:
    """The page as a client would send it."""
    if form == "raster":
        # Ghostscript makes the raster of CUPS, with eight bits of grey.
        dpi, raster = chance.choice([300, 600]), pdf.with_suffix(".pwg")
        flags = ["-q", "-sDEVICE=pwgraster", f"-r{dpi}", "-dcupsColorSpace=18", "-dcupsBitsPerColor=8"]
        subprocess.run(["gs", *flags, "-o", raster, pdf], check=True, capture_output=True)
        return raster
    if form == "jpeg":
        jpeg = pdf.with_suffix(".jpg")
        flags = ["-q", "-sDEVICE=jpeg", "-r1200", "-dDownScaleFactor=4", f"-dJPEGQ={chance.randint(60, 90)}"]
        subprocess.run(["gs", *flags, "-o", jpeg, pdf], check=True, capture_output=True)
        return jpeg
    return pdf


def sweep(renderer: Renderer, seeds: Iterable[int], model: str = "ipp144") -> Tally:
    """Prints a page for each seed. Eight seeds in a row take every form on both sizes of page."""
    tally = Tally()
    for seed in seeds:
        chance = random.Random(seed)
        form, page = FORMS[seed % 4], list(PAGES)[seed // 4 % 2]
        pdf = renderer.folder / f"{seed}.pdf"
        codes = write_page(pdf, page, form, chance)
        found = scan_fat(renderer.paper(convert(pdf, form, chance), model=model))
        tally.codes += len(codes)
        tally.missed += [f"seed {seed}, {page} {form}: {codes[code]}" for code in codes.keys() - found]
        tally.wrong += [f"seed {seed}: {value!r}" for value in found - codes.keys()]
    return tally


if __name__ == "__main__":
    model = sys.argv[3] if len(sys.argv) > 3 else "ipp144"
    first = int(sys.argv[4]) if len(sys.argv) > 4 else 0
    with tempfile.TemporaryDirectory() as folder:
        result = sweep(Renderer(Path(sys.argv[1]), Path(folder)), range(first, first + int(sys.argv[2])), model)
    print(*result.missed, sep="\n")
    print(f"{result.codes - len(result.missed)} of {result.codes} scan; wrong values: {result.wrong}")
