"""Makes the sample invoice, and the picture that shows it beside its roll.

Usage: python docs/pictures/invoice.py DOTLINE

It needs reportlab, Pillow and poppler's pdftoppm. The firm and its customer are made up.
"""

import subprocess
import sys
import tempfile
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont
from reportlab.graphics.barcode.qr import QrCode
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas

ROOT = Path(__file__).resolve().parents[2]
INVOICE = ROOT / "crates/ippserver/assets/sample-invoice.pdf"
PICTURE = ROOT / "docs/invoice.png"


@dataclass
class Item:
    description: str
    quantity: int
    price: Decimal

    def amount(self) -> Decimal:
        return self.quantity * self.price


NUMBER = "2026-0417"
ITEMS = [
    Item("Cold room service and leak test", 1, Decimal("185.00")),
    Item("Evaporator fan motor, 230 V", 2, Decimal("64.50")),
    Item("Door gasket, per metre", 6, Decimal("12.40")),
    Item("Temperature probe, calibrated", 3, Decimal("28.90")),
    Item("Labour on site, per hour", 4, Decimal("58.00")),
]
VAT_PERCENT = 20
TERMS = (
    "Please pay within 30 days and quote the invoice number. Parts carry a warranty of two years, and our work one "
    "of twelve months. Goods remain our property until they are paid for in full."
)

# Places on the page are in millimetres from its top left corner. A grey is 0 for black and 1 for white.
LEFT = 20
RIGHT = 190
REGULAR = "Helvetica"
BOLD = "Helvetica-Bold"


class Page:
    def __init__(self, path: Path) -> None:
        # An invariant file holds no date, so each run writes the same bytes.
        self.canvas = Canvas(str(path), pagesize=A4, invariant=True)
        self.canvas.setTitle("Sample invoice")
        self.canvas.setAuthor("Example Refrigeration Ltd")

    def text(self, x: float, y: float, text: str, font: str = REGULAR, size: float = 10, grey: float = 0) -> None:
        self.canvas.setFont(font, size)
        self.canvas.setFillGray(grey)
        self.canvas.drawString(x * mm, A4[1] - y * mm, text)

    def text_ending_at(self, x: float, y: float, text: str, font: str = REGULAR, size: float = 10) -> None:
        self.text(x - self.canvas.stringWidth(text, font, size) / mm, y, text, font, size)

    def lines(self, x: float, y: float, lines: list[str]) -> None:
        for index, line in enumerate(lines):
            self.text(x, y + 5 * index, line)

    def box(self, x: float, y: float, width: float, height: float, grey: float) -> None:
        self.canvas.setFillGray(grey)
        self.canvas.rect(x * mm, A4[1] - (y + height) * mm, width * mm, height * mm, stroke=0, fill=1)

    def disc(self, x: float, y: float, radius: float, grey: float) -> None:
        self.canvas.setFillGray(grey)
        self.canvas.circle(x * mm, A4[1] - y * mm, radius * mm, stroke=0, fill=1)

    def qr_code(self, x: float, y: float, side: float, text: str) -> None:
        self.canvas.setFillGray(0)
        code = QrCode(text, width=side * mm, height=side * mm, qrBorder=0, qrLevel="M")
        code.drawOn(self.canvas, x * mm, A4[1] - (y + side) * mm)


def draw_letterhead(page: Page) -> None:
    for radius, grey in [(11, 0.75), (8, 0.5), (5, 0.25)]:
        page.disc(LEFT + radius, 31, radius, grey)
    page.text(47, 30, "Example Refrigeration", BOLD, 18)
    page.text(47, 36.5, "Cold rooms, counters and service")
    page.text_ending_at(RIGHT, 31, "INVOICE", BOLD, 22)


def draw_addresses(page: Page) -> None:
    page.text(LEFT, 60, "From", BOLD)
    page.lines(LEFT, 66, ["Example Refrigeration Ltd", "12 Sample Road", "Exampleton EX0 1AA", "accounts@example.org"])
    page.text(80, 60, "Bill to", BOLD)
    page.lines(80, 66, ["The Specimen Bakery", "3 Market Square", "Exampleton EX0 2BB"])
    details = [("Invoice no.", NUMBER), ("Date", "14 April 2026"), ("Due", "14 May 2026"), ("Your order", "PO-5821")]
    for index, (label, value) in enumerate(details):
        page.text(140, 60 + 6 * index, label, BOLD)
        page.text_ending_at(RIGHT, 60 + 6 * index, value)


def draw_row(page: Page, y: float, cells: list[str], font: str = REGULAR) -> None:
    page.text(LEFT + 3, y, cells[0], font)
    for right, cell in zip([125, 156, RIGHT - 3], cells[1:], strict=True):
        page.text_ending_at(right, y, cell, font)


def draw_items(page: Page) -> None:
    page.box(LEFT, 98, RIGHT - LEFT, 9, 0.88)
    draw_row(page, 103.8, ["Description", "Qty", "Price", "Amount"], BOLD)
    for index, item in enumerate(ITEMS):
        y = 113.5 + 10 * index
        draw_row(page, y, [item.description, str(item.quantity), str(item.price), str(item.amount())])
        page.box(LEFT, y + 3.6, RIGHT - LEFT, 0.2, 0.6)


def draw_totals(page: Page) -> None:
    subtotal = sum(item.amount() for item in ITEMS)
    vat = subtotal * Decimal(VAT_PERCENT) / 100
    for y, label, amount in [(167, "Subtotal", subtotal), (174, f"VAT {VAT_PERCENT}%", vat)]:
        page.text(123, y, label)
        page.text_ending_at(RIGHT - 3, y, f"{amount:.2f}")
    page.box(120, 178, RIGHT - 120, 0.4, 0)
    page.text(123, 185, "Total due", BOLD, 12)
    page.text_ending_at(RIGHT - 3, 185, f"£{subtotal + vat:.2f}", BOLD, 12)


def draw_terms(page: Page) -> None:
    page.text(LEFT, 212, "Terms", BOLD)
    page.lines(LEFT, 218, simpleSplit(TERMS, REGULAR, 10, 115 * mm))
    page.qr_code(RIGHT - 28, 208, 28, f"https://example.org/pay/{NUMBER}")
    page.text(RIGHT - 23.5, 242, "Scan to pay")
    page.box(LEFT, 272, RIGHT - LEFT, 0.2, 0.6)
    page.text(LEFT, 278, "This invoice is a sample. The firms are made up, and nothing is owed.", size=8, grey=0.3)


def make_invoice() -> None:
    page = Page(INVOICE)
    draw_letterhead(page)
    draw_addresses(page)
    draw_items(page)
    draw_totals(page)
    draw_terms(page)
    page.canvas.save()


# The picture has a pixel for each dot of the head, so the roll is shown exactly as it is printed.
MODEL = "escpos-80"
DOTS_PER_MM = 8
ROLL_MM = 80
MARGIN = 64
CAPTION = 80
BACKGROUND = 221
GREYS = 16


def make_picture(dotline: str, scratch: Path) -> None:
    dpi = str(DOTS_PER_MM * 25.4)
    subprocess.run(["pdftoppm", "-r", dpi, "-gray", "-singlefile", INVOICE, scratch / "page"], check=True)
    subprocess.run([dotline, "render", "--model", MODEL, "--output", scratch / "roll.png", INVOICE], check=True)
    page = Image.open(scratch / "page.pgm")
    dots = Image.open(scratch / "roll.png").convert("L")
    edge = (ROLL_MM * DOTS_PER_MM - dots.width) // 2
    roll = Image.new("L", (ROLL_MM * DOTS_PER_MM, dots.height + 2 * edge), 255)
    roll.paste(dots, (edge, edge))

    size = (page.width + roll.width + 3 * MARGIN, max(page.height, roll.height) + CAPTION + 2 * MARGIN)
    picture = Image.new("L", size, BACKGROUND)
    font = ImageFont.load_default(48)
    left = MARGIN
    for paper, caption in [(page, "The A4 page"), (roll, f"On an {ROLL_MM} mm roll")]:
        ImageDraw.Draw(picture).text((left, MARGIN), caption, fill=0, font=font)
        picture.paste(paper, (left, MARGIN + CAPTION))
        left += paper.width + MARGIN
    picture.quantize(GREYS).save(PICTURE, optimize=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    make_invoice()
    with tempfile.TemporaryDirectory() as scratch:
        make_picture(sys.argv[1], Path(scratch))


if __name__ == "__main__":
    main()
