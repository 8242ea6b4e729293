"""Barcodes scan off the paper, whatever their kind, size and place."""

import random
from pathlib import Path

import numpy as np
import pytest
import zxingcpp
from harness import CORPUS
from paper import scan
from renderer import EXPECTED, Renderer
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

KINDS = ["Code128", "EAN13", "Code39", "ITF", "QRCode", "DataMatrix"]
CODES_PER_KIND = 8


def content(kind: str, chance: random.Random) -> str:
    digits = "".join(chance.choices("123456789", k=12))
    if kind == "EAN13":
        return digits + str(-sum(int(digit) * (3 if at % 2 else 1) for at, digit in enumerate(digits)) % 10)
    return {"Code128": f"LOT{digits[:8]}", "Code39": f"A{digits[:4]}", "ITF": digits[:10]}.get(
        kind, f"https://example.org/r/{digits}"
    )


def modules(kind: str, text: str) -> np.ndarray:
    code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, kind))
    dark = np.array(code.to_image(scale=1, add_quiet_zones=False)) < 128
    return dark if kind in ("QRCode", "DataMatrix") else dark[:1]


def sweep(path: Path, page_mm: float, turned: bool, seed: int) -> dict[str, str]:
    """Writes a framed label for each code, and returns each code's content with a description."""
    chance = random.Random(seed)
    height_mm = 70 if turned else 30
    pdf = Canvas(str(path), pagesize=(page_mm * mm, height_mm * mm))
    codes = {}
    for kind in KINDS:
        for step in range(CODES_PER_KIND):
            text = content(kind, chance)
            dark = modules(kind, text)
            # Half of the codes are near the smallest size, where a dot matters most.
            module = 0.25 if step == 0 else chance.uniform(0.25, 0.3 if step % 2 else 0.42)
            row_mm = module if len(dark) > 1 else 12
            pdf.rect(4.5 * mm, 1 * mm, (page_mm - 9) * mm, (height_mm - 2) * mm)
            pdf.scale(mm, mm)
            if turned:
                pdf.translate(chance.uniform(30, 50), chance.uniform(7, 9))
                pdf.rotate(90)
            else:
                pdf.translate(chance.uniform(11, page_mm - 11 - dark.shape[1] * module), chance.uniform(6, 9))
            bars = pdf.beginPath()
            for y, row in enumerate(dark[::-1]):
                edges = np.flatnonzero(np.diff(row, prepend=False, append=False))
                for start, end in edges.reshape(-1, 2):
                    bars.rect(start * module, y * row_mm, (end - start) * module, row_mm)
            pdf.drawPath(bars, stroke=0, fill=1)
            pdf.showPage()
            codes[text] = f"{kind} at {module:.3f} mm"
    pdf.save()
    return codes


def test_every_corpus_label_scans(renderer: Renderer) -> None:
    codes = set(EXPECTED["labels-4x6.pdf"]["codes"])
    assert len(codes) == 24
    assert scan(renderer.paper(CORPUS / "labels-4x6.pdf")) == codes


@pytest.mark.parametrize("seed", [1, 4])
@pytest.mark.parametrize("turned", [False, True], ids=["across", "along"])
@pytest.mark.parametrize("page_mm", [80, 101.6], ids=["true-size", "shrunk"])
def test_every_code_of_a_sweep_scans(
    renderer: Renderer, tmp_path: Path, page_mm: float, turned: bool, seed: int
) -> None:
    codes = sweep(tmp_path / "sweep.pdf", page_mm, turned, seed)
    found = scan(renderer.paper(tmp_path / "sweep.pdf"))
    assert [description for text, description in codes.items() if text not in found] == []
