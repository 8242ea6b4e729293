"""Is the paper what the person asked CUPS for?

Each page carries its number in a QR code of a known size. A scanner then tells the order and the count of the pages,
which way each lies, and how large it is.
"""

import math
import re
from dataclasses import dataclass

import numpy as np
import pytest
import zxingcpp
from cups_queue import Queue
from harness import ROOT, Processes, printer, run, wait_for
from paper import pieces, read, tesseract
from PIL import Image, ImageDraw, ImageOps
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

SAMPLES = ROOT / "tests" / "samples"
DOTS_PER_MM = 8
MODULE_MM = 0.75
CODE_MM = 21 * MODULE_MM

# Where the top of a page points on the paper, in degrees clockwise.
UPRIGHT, CLOCKWISE, UPSIDE_DOWN, ANTICLOCKWISE = 0, 90, 180, 270

# Sizes in millimetres.
ROLL, LABEL, LONG, TINY = (80, 297), (80, 50), (80, 450), (40, 45)
A4, A4_LANDSCAPE, LETTER, SHIPPING = (210, 297), (297, 210), (215.9, 279.4), (101.6, 152.4)


@dataclass
class Mark:
    number: int
    direction: int
    scale: float
    top: int


def modules(number):
    """The code of a page, where true is black."""
    code = zxingcpp.create_barcode(f"P{number}", zxingcpp.BarcodeFormat.QRCode)
    return np.array(code.to_image(scale=1, add_quiet_zones=False)) < 128


def write_pdf(path, sizes, first=1, stored_turned=False):
    """A page of each size. With `stored_turned`, each is stored on its side and has a /Rotate that sets it right."""
    canvas = Canvas(str(path))
    for number, (width, height) in enumerate(sizes, first):
        canvas.setPageSize((width * mm, height * mm))
        if stored_turned:
            canvas.setPageRotation(90)
            canvas.transform(0, 1, -1, 0, height * mm, 0)
        canvas.setFont("Helvetica", 14)
        canvas.drawString(8 * mm, (height - 10) * mm, f"On page {number}")
        code = canvas.beginPath()
        for row, column in np.argwhere(modules(number)):
            left, bottom = 8 + column * MODULE_MM, height - 17 - (row + 1) * MODULE_MM
            code.rect(left * mm, bottom * mm, MODULE_MM * mm, MODULE_MM * mm)
        canvas.drawPath(code, stroke=0, fill=1)
        canvas.showPage()
    canvas.save()
    return path


def marks(picture):
    """The pages on the paper, from its top."""
    with Image.open(picture) as file:
        paper = ImageOps.expand(file.convert("L"), 32, 255)
    found = []
    for code in zxingcpp.read_barcodes(paper, zxingcpp.BarcodeFormat.QRCode):
        left, right = code.position.top_left, code.position.top_right
        across, down = right.x - left.x, right.y - left.y
        direction = round(math.degrees(math.atan2(down, across)) / 90) % 4 * 90
        scale = math.hypot(across, down) / DOTS_PER_MM / CODE_MM
        found.append(Mark(int(code.text[1:]), direction, scale, left.y))
    return sorted(found, key=lambda mark: mark.top)


def check(picture, numbers, direction=UPRIGHT, scale=1.0):
    found = marks(picture)
    assert [mark.number for mark in found] == numbers
    assert [mark.direction for mark in found] == [direction] * len(numbers)
    assert [mark.scale for mark in found] == pytest.approx([scale] * len(numbers), rel=0.04)


@pytest.fixture(scope="module")
def queue(dotline, tmp_path_factory):
    with Processes(dotline, tmp_path_factory.mktemp("cups")) as processes:
        yield Queue(processes, printer("file:wire.bin"))


SHAPES = {
    "roll": [ROLL] * 3,
    "wider than tall": [LABEL] * 3,
    "longer than the medium": [LONG] * 3,
    "narrower than the roll": [TINY] * 3,
    "4x6": [SHIPPING] * 3,
    "A4": [A4] * 3,
    "A4 landscape": [A4_LANDSCAPE] * 3,
    "mixed": [LABEL, LETTER, TINY],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_pages_of_any_shape_come_in_order_upright_and_at_their_own_size(queue, tmp_path, shape):
    check(queue.paper(write_pdf(tmp_path / "pages.pdf", SHAPES[shape])), [1, 2, 3])


@pytest.mark.parametrize("size", [A4, A4_LANDSCAPE])
def test_a_page_with_a_rotation_of_its_own_prints_as_it_is_shown(queue, tmp_path, size):
    check(queue.paper(write_pdf(tmp_path / "pages.pdf", [size] * 2, stored_turned=True)), [1, 2])


@pytest.mark.parametrize(
    ("size", "options", "numbers", "direction", "scale"),
    [
        (ROLL, "-n 2", [1, 2, 3, 1, 2, 3], UPRIGHT, 1),
        (LABEL, "-n 2 -o collate=false", [1, 1, 2, 2, 3, 3], UPRIGHT, 1),
        (A4, "-P 2-3", [2, 3], UPRIGHT, 1),
        (ROLL, "-o page-set=odd", [1, 3], UPRIGHT, 1),
        (LABEL, "-o outputorder=reverse", [3, 2, 1], UPRIGHT, 1),
        (LABEL, "-o media=A4", [1, 2, 3], UPRIGHT, 1),
        (A4, "-o media=Custom.80x1000mm", [1, 2, 3], UPRIGHT, 1),
        # Which way `landscape` turns is CUPS's choice.
        (A4, "-o landscape", [1, 2, 3], CLOCKWISE, 1),
        (ROLL, "-o orientation-requested=4", [1, 2, 3], ANTICLOCKWISE, 1),
        (LABEL, "-o orientation-requested=4", [1, 2, 3], ANTICLOCKWISE, 1),
        (A4_LANDSCAPE, "-o orientation-requested=5", [1, 2, 3], CLOCKWISE, 1),
        (LABEL, "-o orientation-requested=6", [1, 2, 3], UPSIDE_DOWN, 1),
        # The page grows to the 72 mm of the head.
        (TINY, "-o fit-to-page", [1, 2, 3], UPRIGHT, 72 / 40),
        # Two pages lie side by side along the roll, each 72 mm tall.
        ((50, 72), "-o number-up=2 -o fit-to-page", [1, 2, 3], CLOCKWISE, 1),
        (LABEL, "-o print-quality=3", [1, 2, 3], UPRIGHT, 1),
    ],
)
def test_a_dialogs_option_is_applied_once(queue, tmp_path, size, options, numbers, direction, scale):
    pdf = write_pdf(tmp_path / "pages.pdf", [size] * 3)
    check(queue.paper(*options.split(), pdf), numbers, direction, scale)


@pytest.mark.parametrize(("size", "per_sheet"), [(LABEL, 2), (A4_LANDSCAPE, 2), (LABEL, 6)])
def test_wide_pages_that_share_a_sheet_come_in_order_and_upright(queue, tmp_path, size, per_sheet):
    found = marks(queue.paper("-o", f"number-up={per_sheet}", write_pdf(tmp_path / "pages.pdf", [size] * 3)))
    assert [(mark.number, mark.direction) for mark in found] == [(1, UPRIGHT), (2, UPRIGHT), (3, UPRIGHT)]


@pytest.mark.parametrize(("device", "name"), [("ps2write", "a.ps"), ("pwgraster", "a.pwg"), ("appleraster", "a.urf")])
def test_postscript_and_raster_come_in_order(queue, tmp_path, device, name):
    pdf = write_pdf(tmp_path / "pages.pdf", [ROLL] * 3)
    grey = ["-r203", "-dcupsColorSpace=18", "-dcupsBitsPerColor=8"]
    run("gs", "-q", f"-sDEVICE={device}", *grey, "-o", tmp_path / name, pdf)
    check(queue.paper(tmp_path / name), [1, 2, 3])


@pytest.mark.parametrize(
    ("name", "options", "copies", "direction", "scale"),
    [
        ("a.png", "-n 2", 2, UPRIGHT, 1),
        ("a.jpg", "-n 2", 2, UPRIGHT, 1),
        ("a.png", "-n 2 -o collate=false", 2, UPRIGHT, 1),
        # CUPS makes a PDF of these, in which the picture fills the head.
        ("a.gif", "", 1, UPRIGHT, 1),
        ("a.tif", "-n 2", 2, UPRIGHT, 1),
        ("a.bmp", "-o landscape", 1, CLOCKWISE, 576 / 288),
    ],
)
def test_a_wide_picture_prints_as_asked(queue, tmp_path, name, options, copies, direction, scale):
    code = Image.fromarray(~modules(1)).convert("L").resize((int(CODE_MM * DOTS_PER_MM),) * 2, Image.Resampling.NEAREST)
    picture = Image.new("L", (576, 288), 255)
    picture.paste(code, (100, 60))
    ImageDraw.Draw(picture).rectangle((0, 0, 575, 287), outline=0, width=4)
    picture.save(tmp_path / name)
    check(queue.paper(*options.split(), tmp_path / name), [1] * copies, direction, scale)


def test_every_file_of_a_job_prints(queue, tmp_path):
    first, last = write_pdf(tmp_path / "a.pdf", [LABEL] * 2), write_pdf(tmp_path / "c.pdf", [A4], first=5)
    (tmp_path / "b.txt").write_text("On page 3\n\fOn page 4\n")
    paper = queue.paper(first, tmp_path / "b.txt", last)
    check(paper, [1, 2, 5])
    # The text's letters are smaller than the PDFs', which Tesseract accepts only in this mode.
    words = "".join(tesseract(piece, "--psm", "4", "--dpi", "600") for piece in pieces(paper))
    assert re.findall(r"page (\d)", words) == list("12345")


@pytest.mark.parametrize("name", ["three-pages.pdf", "prices-80mm.pdf", "long-receipt.pdf"])
def test_cups_makes_no_difference_to_a_page_made_for_the_roll(queue, dotline, tmp_path, name):
    run(dotline, "render", SAMPLES / name, "--model", "ipp144", "--output", tmp_path / "direct.bin")
    assert queue.wire_bytes(SAMPLES / name) == (tmp_path / "direct.bin").read_bytes()


def test_three_pages_come_out_right_on_a_serial_ipp_144(processes, tmp_path):
    emulator = processes.emulate("ipp144", "--buffer", 1024)
    Queue(processes, printer(emulator.device + "&baud=38400")).lp(write_pdf(tmp_path / "pages.pdf", [ROLL] * 3))
    wait_for(lambda: len(marks(emulator.paper)) == 3, "the last page")
    report = emulator.finish()
    assert (report["overruns"], report["faults"]) == (0, [])
    check(emulator.paper, [1, 2, 3])
    assert re.findall(r"page (\d)", read(emulator.paper)) == list("123")


RECEIPT = [
    "CORNER LARDER".center(48),
    "-" * 48,
    *(f"{item:<40}{price:>8}" for item, price in [("Rye loaf", "3.40"), ("Crème brûlée", "4.58")]),
    "-" * 48,
]
TEXTS = {
    "a receipt of 48 columns": RECEIPT,
    "a receipt of CUPS's 28 columns": ["Shop", "-" * 28, f"{'Tea':<24}2.50", f"{'2 x Soup':<24}9.00", "Thank you"],
    "a note": ["Paid the supplier today 1250.00 EUR", "", "Please check the second pump", "Давление в норме"],
    "a log of several sheets": [f"2026-12-24 11:{n % 60:02}:00,-20.5,-17.{n:03},ok" for n in range(120)],
    "a form": ["Signed ________________________ batch_no 4711"],
    "two pages": ["One", "\fTwo"],
}


@pytest.mark.parametrize("name", TEXTS)
def test_cups_makes_no_difference_to_a_text(queue, dotline, tmp_path, name):
    text = tmp_path / "notes.txt"
    text.write_text("\n".join(TEXTS[name]) + "\n")
    run(dotline, "render", text, "--model", "ipp144", "--output", tmp_path / "direct.bin")
    assert queue.wire_bytes(text) == (tmp_path / "direct.bin").read_bytes()


@pytest.mark.parametrize("option", ["cpi=17", "lpi=4", "landscape", "prettyprint", "number-up=2", "media=A4"])
def test_a_text_that_cups_was_told_how_to_set_prints_as_cups_set_it(queue, tmp_path, option):
    text = tmp_path / "notes.txt"
    text.write_text("\n".join(RECEIPT) + "\n")
    drawn = queue.wire_bytes("-o", option, text)
    assert len(drawn) > 1000 and b"Rye loaf" not in drawn
