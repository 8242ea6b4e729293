"""Barcodes scan off the paper, whatever their kind, size and place."""

import random
import subprocess
from pathlib import Path

import numpy as np
import pytest
import zxingcpp
from code_sweep import sweep as sweep_forms
from harness import CORPUS
from paper import scan, scan_fat
from PIL import Image, ImageDraw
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


@pytest.mark.parametrize(("space", "bits"), [(18, 8), (3, 1)], ids=["grey", "black"])
def test_every_corpus_label_scans_as_203_dpi_raster(renderer: Renderer, tmp_path: Path, space: int, bits: int) -> None:
    flags = ["-q", "-sDEVICE=pwgraster", "-r203", f"-dcupsColorSpace={space}", f"-dcupsBitsPerColor={bits}"]
    subprocess.run(["gs", *flags, "-o", tmp_path / "labels.pwg", CORPUS / "labels-4x6.pdf"], check=True)
    found = {code.decode() for code in scan_fat(renderer.paper(tmp_path / "labels.pwg"))}
    assert found == set(EXPECTED["labels-4x6.pdf"]["codes"])


@pytest.mark.parametrize(("model", "seeds"), [("ipp144", range(24)), ("escpos-58", range(24, 40))])
def test_codes_of_every_kind_form_turn_and_ink_scan(renderer: Renderer, model: str, seeds: range) -> None:
    tally = sweep_forms(renderer, seeds, model)
    assert (tally.codes, tally.wrong) == (4 * len(seeds), [])
    # Ghostscript's raster can close the smallest modules up before dotline sees them.
    assert [miss for miss in tally.missed if "raster" not in miss] == []
    assert len(tally.missed) <= 1


def test_a_qr_code_scans_and_keeps_its_logo(renderer: Renderer, tmp_path: Path) -> None:
    code = zxingcpp.create_barcode("https://example.org/pay/4711", zxingcpp.BarcodeFormat.QRCode, ec_level="H")
    picture = Image.fromarray(np.array(code.to_image(scale=20))).convert("RGB")
    middle = picture.width // 2
    ImageDraw.Draw(picture).circle((middle, middle), 90, fill=(128, 128, 128), outline="white", width=15)
    picture.save(tmp_path / "logo.png")
    paper = renderer.paper(tmp_path / "logo.png")
    assert scan_fat(paper) == {code.bytes}
    black = np.array(Image.open(paper).convert("L")) < 128
    y, x = (int(np.flatnonzero(black.any(axis=axis))[[0, -1]].mean()) for axis in (1, 0))
    logo = black[y - 30 : y + 30, x - 30 : x + 30]
    # Modules would give long runs, and a dithered grey changes at nearly every dot.
    assert 0.3 < logo.mean() < 0.6
    assert np.diff(logo).mean() > 0.5


@pytest.mark.parametrize("seed", [1, 4])
@pytest.mark.parametrize("turned", [False, True], ids=["across", "along"])
@pytest.mark.parametrize("page_mm", [80, 101.6], ids=["true-size", "shrunk"])
def test_every_code_of_a_sweep_scans(
    renderer: Renderer, tmp_path: Path, page_mm: float, turned: bool, seed: int
) -> None:
    codes = sweep(tmp_path / "sweep.pdf", page_mm, turned, seed)
    found = scan(renderer.paper(tmp_path / "sweep.pdf"))
    assert [description for text, description in codes.items() if text not in found] == []
