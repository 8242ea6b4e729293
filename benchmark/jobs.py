"""Four everyday jobs, for the seconds to paper."""

import json
from dataclasses import dataclass
from pathlib import Path

from harness import CORPUS
from reportlab.graphics.barcode.code128 import Code128
from reportlab.graphics.barcode.qr import QrCode
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import inch, mm
from reportlab.pdfgen.canvas import Canvas
from workbench import RECEIPT

ADDRESS = ["Example Joinery", "12 Invented Road", "99999 Nowhere"]


@dataclass
class Job:
    name: str
    path: Path
    barcode: str | None = None
    qr_code: str | None = None

    @property
    def is_text(self) -> bool:
        return self.path.suffix == ".txt"


def receipt() -> Job:
    barcode, qr_code = json.loads((CORPUS / "expected.json").read_text())[RECEIPT.name]["codes"]
    return Job("Receipt", RECEIPT, barcode, qr_code)


def invoice(path: Path) -> Job:
    """Twelve items on an A4 sheet, in 10-point type."""
    page = Canvas(str(path), pagesize=A4)
    page.setFont("Helvetica-Bold", 18)
    page.drawString(20 * mm, 272 * mm, "Harbour Supply")
    page.setFont("Helvetica", 10)
    for line, text in enumerate(ADDRESS):
        page.drawString(20 * mm, (255 - 5 * line) * mm, text)
    for line, text in enumerate(["Invoice 291417", "Date 2026-03-14", "Customer 4471"]):
        page.drawRightString(190 * mm, (255 - 5 * line) * mm, text)

    rows, total = [["Item", "Quantity", "Price", "Amount"]], 0.0
    for number in range(12):
        name = ["Brass hinge", "Walnut shelf", "Linen cover", "Cedar panel"][number % 4]
        quantity, price = number * 5 % 9 + 1, (number * 1733 + 1295) % 9000 / 100
        rows.append([f"{name} no. {2033 + 517 * number}", str(quantity), f"{price:.2f}", f"{quantity * price:.2f}"])
        total += quantity * price
    rows.append(["Total", "", "", f"{total:.2f}"])
    for line, (item, *figures) in enumerate(rows):
        y = (230 - 6 * line) * mm
        page.drawString(20 * mm, y, item)
        for right, figure in zip((130, 160, 190), figures, strict=True):
            page.drawRightString(right * mm, y, figure)
        if line in (0, len(rows) - 2):
            page.line(20 * mm, y - 1.8 * mm, 190 * mm, y - 1.8 * mm)
    page.drawString(20 * mm, 138 * mm, "Please pay within 30 days, and give the number of this invoice when you do.")
    page.save()
    return Job("A4 invoice", path)


def label(path: Path) -> Job:
    """A framed label of 4 by 6 inches, with an address and two codes."""
    job = Job("Shipping label", path, "9Q7TEST00412345678", "https://example.org/t/9Q7TEST00412345678")
    page = Canvas(str(path), pagesize=(4 * inch, 6 * inch))
    page.rect(3 * mm, 3 * mm, 95.6 * mm, 146.4 * mm)
    for y in (124, 90, 48):
        page.line(3 * mm, y * mm, 98.6 * mm, y * mm)
    page.setFont("Helvetica", 10)
    for line, text in enumerate(["From Harbour Supply", "48 Sample Quay", "11111 Elsewhere"]):
        page.drawString(7 * mm, (141 - 5 * line) * mm, text)
    page.drawString(50 * mm, 74 * mm, "Order 291417")
    page.drawString(50 * mm, 68 * mm, "Weight 2.40 kg")
    page.drawCentredString(2 * inch, 9 * mm, job.barcode)
    page.setFont("Helvetica-Bold", 16)
    for line, text in enumerate(ADDRESS):
        page.drawString(7 * mm, (113 - 8 * line) * mm, text)
    QrCode(job.qr_code, width=36 * mm, height=36 * mm).drawOn(page, 6 * mm, 51 * mm)
    bars = Code128(job.barcode, barWidth=0.375 * mm, barHeight=28 * mm, quiet=False)
    bars.drawOn(page, 2 * inch - bars.width / 2, 15 * mm)
    page.save()
    return job


def log(path: Path) -> Job:
    """A hundred lines of readings."""
    lines = [
        f"{6 + n // 60:02}:{n % 60:02}  probe {n % 7}  {n * 37 % 400 / 10:4.1f} C  door shut\n" for n in range(100)
    ]
    path.write_text("".join(lines))
    return Job("Text log", path)


def everyday(folder: Path) -> list[Job]:
    return [receipt(), invoice(folder / "invoice.pdf"), label(folder / "label.pdf"), log(folder / "log.txt")]
