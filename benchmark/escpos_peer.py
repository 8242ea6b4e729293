"""The two ways in which a program prints with python-escpos."""

import contextlib
import io
import re
from pathlib import Path

from escpos.printer import Dummy
from harness import run
from jobs import Job
from PIL import Image, ImageOps

DOTS, DPI, COLUMNS = 576, 203, 48
# These lines are the 30 mm that dotline feeds too, to bring the end of a job past the tear bar.
FEED_LINES = 8


def ink(document: Path, dpi: float, folder: Path) -> Image.Image:
    """The page in greys, without its margins."""
    run("pdftoppm", "-gray", "-singlefile", "-r", f"{dpi:.2f}", document, folder / "page")
    with Image.open(folder / "page.pgm") as page:
        return page.crop(ImageOps.invert(page).getbbox())


def as_picture(job: Job, folder: Path) -> bytes:
    """The page as one picture. One that is too wide is drawn again to fit, which is sharper than scaling."""
    page = ink(job.path, DPI, folder)
    if page.width > DOTS:
        page = ink(job.path, DPI * (DOTS - 2) / page.width, folder)
    peer = Dummy()
    # It prints a remark on its printer profile, which must not get into the table.
    with contextlib.redirect_stdout(io.StringIO()):
        # Left to itself it dithers, which frays letters and bars.
        peer.image(page.point(lambda grey: 255 * (grey > 160)))
    peer.print_and_feed(FEED_LINES)
    return bytes(peer.output)


def words(job: Job) -> str:
    return job.path.read_text() if job.is_text else run("pdftotext", "-layout", "-nopgbrk", job.path, "-")


def fitted(line: str) -> str:
    """Narrows a line's widest gaps until it fits the paper, or no gap is left to narrow."""
    while len(line) > COLUMNS and (gaps := re.findall(r" {3,}", line)):
        widest = max(gaps, key=len)
        line = line.replace(widest, widest[1:], 1)
    return line


def as_text(job: Job, _folder: Path) -> bytes:
    """The words in the printer's own characters, and the codes by its own commands, as a till sends them."""
    peer = Dummy()
    peer.text("".join(f"{fitted(line)}\n" for line in words(job).splitlines() if line.strip()))
    with contextlib.redirect_stdout(io.StringIO()):
        if job.barcode:
            peer.barcode("{B" + job.barcode, "CODE128", width=2, pos="OFF", function_type="B")
            peer.ln()
        if job.qr_code:
            peer.qr(job.qr_code, size=5, native=True)
    peer.print_and_feed(FEED_LINES)
    return bytes(peer.output)
