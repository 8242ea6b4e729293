"""Files as other programs write them: Ghostscript, libtiff, Pillow, qpdf and ReportLab."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import CORPUS
from paper import read, scan
from PIL import Image
from renderer import EXPECTED, Renderer
from reportlab.lib.colors import white
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfgen.canvas import Canvas

RECEIPT = CORPUS / "receipt-80mm.pdf"
CODES = set(EXPECTED[RECEIPT.name]["codes"])


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True)


def black(paper: Path) -> np.ndarray:
    return np.array(Image.open(paper).convert("L")) < 128


@pytest.mark.parametrize(
    "flags",
    [
        "-sDEVICE=pwgraster -r600 -dcupsColorSpace=3 -dcupsBitsPerColor=1",
        "-sDEVICE=pwgraster -r300x600 -dcupsColorSpace=18 -dcupsBitsPerColor=16",
        "-sDEVICE=pwgraster -r360 -dcupsColorSpace=19 -dcupsBitsPerColor=8",
        "-sDEVICE=pwgraster -r203 -dcupsColorSpace=6 -dcupsBitsPerColor=8",
        "-sDEVICE=appleraster -r300 -dcupsColorSpace=19 -dcupsBitsPerColor=8",
        "-sDEVICE=cups -r203 -dcupsColorSpace=3 -dcupsBitsPerColor=8",
        "-sDEVICE=tiffcrle -r300",
        "-sDEVICE=tiffg3 -r300",
        "-sDEVICE=tiffg32d -r300 -dFillOrder=2",
        "-sDEVICE=tiffg4 -r600x300 -dMaxStripSize=1024",
        "-sDEVICE=tiff32nc -r300 -sCompression=lzw",
        "-sDEVICE=pdfimage8 -r300",
        "-sDEVICE=pdfimage24 -r300 -sCompression=JPEG",
    ],
)
def test_the_receipt_scans_as_ghostscript_rasters_it(renderer: Renderer, tmp_path: Path, flags: str) -> None:
    run("gs", "-q", *flags.split(), "-o", tmp_path / "job", RECEIPT)
    paper = renderer.paper(tmp_path / "job")
    assert scan(paper) == CODES
    assert np.ptp(np.flatnonzero(black(paper).any(axis=1))) / 8 == pytest.approx(128, rel=0.05)


@pytest.mark.parametrize(
    ("mode", "suffix", "settings"),
    [
        ("P", "tif", {"compression": "tiff_lzw"}),
        ("LA", "tif", {}),
        ("RGBA", "tif", {"compression": "tiff_adobe_deflate"}),
        ("RGB", "tif", {"compression": "jpeg"}),
        ("YCbCr", "tif", {"compression": "jpeg"}),
        ("CMYK", "tif", {"compression": "packbits"}),
        ("RGB", "tif", {"big_tiff": True}),
        ("1", "tif", {"compression": "group3"}),
        ("L", "jpg", {}),
        ("RGB", "jpg", {"progressive": True}),
        ("RGB", "jpg", {"subsampling": "4:2:2", "restart_marker_rows": 1}),
        ("RGB", "jpg", {"keep_rgb": True}),
        ("CMYK", "jpg", {}),
        ("RGB", "webp", {}),
        ("RGBA", "webp", {"lossless": True}),
        ("P", "gif", {}),
        ("P", "png", {}),
        ("P", "bmp", {}),
        ("1", "pbm", {}),
    ],
)
def test_a_picture_prints_alike_however_it_is_saved(
    renderer: Renderer, tmp_path: Path, mode: str, suffix: str, settings: dict[str, object]
) -> None:
    logo = Image.open(CORPUS / "logo-1bit.bmp").convert("L").crop((0, 0, 571, 157))
    logo.save(tmp_path / "plain.png")
    saved = logo.convert("RGB").quantize(4) if mode == "P" else logo.convert(mode)
    saved.save(tmp_path / f"saved.{suffix}", **settings)
    expected, actual = (black(renderer.paper(tmp_path / name)) for name in ("plain.png", f"saved.{suffix}"))
    assert actual.shape == expected.shape
    assert (actual != expected).sum() <= 20


def test_an_owner_password_does_not_stop_a_print_and_a_user_password_does(renderer: Renderer, tmp_path: Path) -> None:
    run("qpdf", "--encrypt", "", "owner", "256", "--", RECEIPT, tmp_path / "owner.pdf")
    assert renderer.wire(tmp_path / "owner.pdf") == renderer.wire(RECEIPT)
    run("qpdf", "--encrypt", "user", "owner", "256", "--", RECEIPT, tmp_path / "user.pdf")
    outcome = renderer.render(tmp_path / "user.pdf")
    assert outcome.returncode != 0 and "password" in outcome.stderr
    assert not renderer.output.exists()


def test_half_a_linearised_pdf_is_refused(renderer: Renderer, tmp_path: Path) -> None:
    pdf = tmp_path / "web.pdf"
    run("qpdf", "--linearize", "--object-streams=generate", CORPUS / "labels-4x6.pdf", pdf)
    assert renderer.wire(pdf) == renderer.wire(CORPUS / "labels-4x6.pdf")
    pdf.write_bytes(pdf.read_bytes()[: pdf.stat().st_size // 2])
    outcome = renderer.render(pdf)
    assert outcome.returncode != 0 and "truncated" in outcome.stderr
    assert not renderer.output.exists()


def test_a_filled_form_shows_its_value(renderer: Renderer, tmp_path: Path) -> None:
    pdf = Canvas(str(tmp_path / "form.pdf"), pagesize=A4)
    pdf.drawString(30 * mm, 250 * mm, "Inspector")
    pdf.acroForm.textfield(name="who", value="Margaret", x=30 * mm, y=235 * mm, fillColor=white, borderWidth=0)
    pdf.save()
    assert "Margaret" in read(renderer.paper(tmp_path / "form.pdf"))


def test_a_font_that_is_not_embedded_comes_from_the_system(renderer: Renderer, tmp_path: Path) -> None:
    pdfmetrics.registerFont(UnicodeCIDFont("HeiseiKakuGo-W5"))
    pdf = Canvas(str(tmp_path / "japanese.pdf"), pagesize=A4)
    pdf.setFont("HeiseiKakuGo-W5", 24)
    pdf.drawString(30 * mm, 250 * mm, "一二三")
    pdf.save()
    assert "glyph" not in renderer.render(tmp_path / "japanese.pdf").stderr
    paper = black(renderer.paper(tmp_path / "japanese.pdf"))
    # These numerals are one, two and three strokes, each 24 points wide.
    strokes = [np.diff(paper[:, x], prepend=False).sum() // 2 for x in (288 - 68, 288, 288 + 68)]
    assert strokes == [1, 2, 3]
