"""Documents come out right on the roll, judged on the decoded paper by outside readers."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import CORPUS
from paper import read, scan, word_share
from PIL import Image
from renderer import EXPECTED, Renderer
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

DOTS_PER_MM = 8
RECEIPT = CORPUS / "receipt-80mm.pdf"
RECEIPTS = [name for name in EXPECTED if name.startswith("receipt-")]


def dots(paper: Path) -> np.ndarray:
    """The paper from its first to its last row with ink, where true is black."""
    black = np.array(Image.open(paper).convert("L")) < 128
    rows = np.flatnonzero(black.any(axis=1))
    return black[rows[0] : rows[-1] + 1]


def peak_kib(renderer: Renderer, document: Path) -> int:
    """The peak memory of the largest process of a `dotline render`."""
    report = renderer.folder / "peak"
    subprocess.run(["/usr/bin/time", "-f", "%M", "-o", report, *renderer.command(document)], check=True)
    return int(report.read_text())


@pytest.mark.parametrize("name", RECEIPTS)
def test_every_form_of_the_receipt_is_true_to_size_scans_and_reads(renderer: Renderer, name: str) -> None:
    assert len(RECEIPTS) == 6
    paper, expected = renderer.paper(CORPUS / name), EXPECTED[name]
    assert len(dots(paper)) / DOTS_PER_MM == pytest.approx(expected["ink_mm"], rel=0.1)
    assert scan(paper) == set(expected["codes"])
    assert word_share(paper, expected["words"]) >= 0.95


def test_an_a4_report_reads(renderer: Renderer) -> None:
    assert word_share(renderer.paper(CORPUS / "report-sheet.pdf"), EXPECTED["report-sheet.pdf"]["words"]) >= 0.95


def test_a_yellow_line_is_unbroken(renderer: Renderer, tmp_path: Path) -> None:
    # The grid would bridge a gap, so the line must also be whole without it.
    chart = (CORPUS / "trend.svg").read_text()
    alone = tmp_path / "line.svg"
    alone.write_text(chart[: chart.index(">") + 1] + chart[chart.index("<polyline") :])
    line = dots(renderer.paper(alone))
    left = np.flatnonzero(line.any(axis=0))[0]
    reached, front = set(), [(np.flatnonzero(line[:, left])[0], left)]
    black = set(zip(*np.nonzero(line), strict=True))
    while front:
        y, x = front.pop()
        near = {(y + down, x + across) for down in (-1, 0, 1) for across in (-1, 0, 1)} & black - reached
        reached |= near
        front += near
    assert max(x for _, x in reached) - left >= 515
    assert reached == black

    whole = dots(renderer.paper(CORPUS / "trend.svg"))
    grid = np.flatnonzero(whole.sum(axis=1) > 500)
    whole[grid] = False
    assert whole[grid[0] : grid[-1], left + 2 : left + 515].any(axis=0).all()


def test_sixteen_greys_differ_in_order(renderer: Renderer) -> None:
    paper = np.array(Image.open(renderer.paper(CORPUS / "grey-steps.png")).convert("L")) < 128
    shares = [paper[48 * step + 8 : 48 * step + 40, 16:-16].mean() for step in range(16)]
    assert shares[0] > 0.9 and 0 < shares[-1] < 0.1
    assert all(darker - lighter > 0.02 for darker, lighter in zip(shares, shares[1:], strict=False)), shares


@pytest.mark.parametrize("shrunk", [False, True], ids=["a4", "a4-shrunk-onto-the-roll"])
def test_a_receipt_that_chromium_printed_on_a4_reads(renderer: Renderer, tmp_path: Path, shrunk: bool) -> None:
    words = EXPECTED[RECEIPT.name]["words"]
    rows = "".join(f"<tr><td>2 x {a} {b}<td align=right>12.50" for a, b in zip(words[::2], words[1::2], strict=True))
    page, pdf = tmp_path / "order.html", tmp_path / "order.pdf"
    page.write_text(
        "<!doctype html><title>Checkout</title><style>@page { size: A4 }</style>"
        f'<div style="width: 70mm; font: 12px sans-serif"><h2>Harbour Supply</h2><table width=100%>{rows}</table></div>'
    )
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    subprocess.run(
        ["chromium", *flags, f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={pdf}", page.as_uri()],
        check=True,
        capture_output=True,
        timeout=120,
    )
    text = subprocess.run(["pdftotext", pdf, "-"], check=True, capture_output=True, text=True).stdout
    assert "Checkout" in text and "1/1" in text, "Chromium printed no header and footer"
    if shrunk:
        roll = ["-paperw", "227", "-paperh", "842"]
        subprocess.run(["pdftocairo", "-pdf", *roll, pdf, pdf := tmp_path / "shrunk.pdf"], check=True)
    paper = renderer.paper(pdf)
    assert word_share(paper, words) >= 0.95
    assert "Checkout" in read(paper)
    assert 65 < len(dots(paper)) / DOTS_PER_MM < 120


@pytest.mark.parametrize("device", ["pdf", "pwgraster"])
def test_memory_does_not_grow_with_the_pages(renderer: Renderer, tmp_path: Path, device: str) -> None:
    peaks = []
    for pages in (10, 100):
        document = tmp_path / f"{pages}.pdf"
        pdf = Canvas(str(document), pagesize=A4)
        for page in range(pages):
            for line in range(15):
                pdf.drawString(25 * mm, 270 * mm - 16 * line, f"Page {page} line {line} " + "valve pump relay " * 4)
            pdf.showPage()
        pdf.save()
        if device != "pdf":
            raster = ["gs", "-q", f"-sDEVICE={device}", "-r150", "-dcupsColorSpace=18", "-dcupsBitsPerColor=8"]
            subprocess.run([*raster, "-o", tmp_path / "job.pwg", document], check=True, capture_output=True)
            document = tmp_path / "job.pwg"
        peaks.append(peak_kib(renderer, document))
    assert peaks[1] <= 1.2 * peaks[0], peaks


def test_the_receipt_takes_at_most_21000_bytes(renderer: Renderer) -> None:
    assert len(renderer.wire(RECEIPT)) <= 21_000


@pytest.mark.parametrize("name", [RECEIPT.name, "photo.jpg"])
def test_a_draft_takes_at_most_55_percent_of_the_bytes(renderer: Renderer, name: str) -> None:
    assert len(renderer.wire(CORPUS / name, "print-quality=draft")) <= 0.55 * len(renderer.wire(CORPUS / name))


@pytest.mark.parametrize("name", [RECEIPT.name, "receipt-203-sgray8.pwg"])
def test_a_draft_receipt_still_scans_and_reads(renderer: Renderer, name: str) -> None:
    paper, expected = renderer.paper(CORPUS / name, "print-quality=draft"), EXPECTED[name]
    assert len(dots(paper)) / DOTS_PER_MM == pytest.approx(expected["ink_mm"], rel=0.05)
    assert scan(paper) == set(expected["codes"])
    assert word_share(paper, expected["words"]) >= 0.95


@pytest.mark.parametrize(("model", "dot_mm"), [("f190-24", (0.33, 0.38)), ("f190-40", (0.19, 0.38))])
def test_a_circle_is_round_on_an_impact_head(
    renderer: Renderer, tmp_path: Path, model: str, dot_mm: tuple[float, float]
) -> None:
    pdf = Canvas(str(tmp_path / "circle.pdf"), pagesize=A4)
    pdf.circle(100 * mm, 200 * mm, 20 * mm, stroke=0, fill=1)
    pdf.save()
    rows, columns = np.nonzero(dots(renderer.paper(tmp_path / "circle.pdf", model=model)))
    size_mm = ((np.ptp(columns) + 1) * dot_mm[0], (np.ptp(rows) + 1) * dot_mm[1])
    assert size_mm == pytest.approx((40, 40), abs=0.6)
