"""A4 pages from real applications can be read on the roll, in whatever form they arrive."""

import base64
import io
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import zxingcpp
from harness import CORPUS
from paper import read, runs, scan, word_share
from PIL import Image, ImageFilter
from printed_pages import PROSE, chromium
from renderer import Renderer

LINK = "https://example.org/pay/0412"
ITEMS = {
    "Gasket, silicone": "77.00",
    "Labour for removing the old seal, cleaning the frame, and fitting and testing the new one": "195.25",
    "Thermometer with probe": "1,222.21",
    "Hinges": "64.40",
}
STYLES = {
    "bare": "",
    "shaded": ".items th { background: #234; color: white } .items tr:nth-child(odd) td { background: #eef }",
    "ruled": ".items td, .items th { border: 1px solid } body { font: 11pt 'Liberation Serif' }",
}


def invoice_html() -> str:
    code = io.BytesIO()
    Image.fromarray(np.array(zxingcpp.create_barcode(LINK, zxingcpp.BarcodeFormat.QRCode).to_image(scale=8))).save(
        code, "PNG"
    )
    rows = "".join(f"<tr><td>{item}<td>1<td>9.50<td>19%<td>{amount}" for item, amount in ITEMS.items())
    return f"""<div style="display: flex; justify-content: space-between">
        <div><h2>Northfield Cooling</h2>4 Quay Road<br>Portsea</div>
        <div><h1>Invoice</h1><table><tr><td>Number<td>2026-0412<tr><td>Date<td>4 December 2026</table></div></div>
        <p><b>Bill to</b><br>Harbour Supply<br>17 Dock Street
        <table class=items width=100%><tr><th>Description<th>Quantity<th>Price<th>Tax<th>Amount{rows}</table>
        <table style="margin: 8px 0 0 auto"><tr><td><b>Total</b><td><b>1,545.86</b></table>
        <p>{PROSE}</p><img width=100 src="data:image/png;base64,{base64.b64encode(code.getvalue()).decode()}">"""


@pytest.fixture(scope="module")
def invoices(tmp_path_factory: pytest.TempPathFactory) -> dict[str, Path]:
    folder = tmp_path_factory.mktemp("invoices")
    return {name: chromium(folder, name, invoice_html(), style) for name, style in STYLES.items()}


def converted(pdf: Path, form: str, folder: Path) -> Path:
    out = folder / f"invoice.{form}"
    raster = ["-r300", "-dcupsColorSpace=18", "-dcupsBitsPerColor=8", "-o", out, pdf]
    commands = {
        "pdf": ["cp", pdf, out],
        "pwg": ["gs", "-q", "-sDEVICE=pwgraster", *raster],
        "urf": ["gs", "-q", "-sDEVICE=appleraster", *raster],
        "svg": ["pdftocairo", "-svg", pdf, out],
        "shrunk": ["pdftocairo", "-pdf", "-paperw", "227", "-paperh", "842", pdf, out],
        "screenshot": ["gs", "-q", "-sDEVICE=png16m", "-r120", "-dTextAlphaBits=4", "-o", out, pdf],
        "scan": ["gs", "-q", "-sDEVICE=pnggray", "-r200", "-dTextAlphaBits=4", "-o", out, pdf],
        "sideways": ["gs", "-q", "-sDEVICE=pnggray", "-r200", "-dTextAlphaBits=4", "-o", out, pdf],
    }
    subprocess.run(commands[form], check=True, capture_output=True)
    if form == "sideways":
        Image.open(out).rotate(90, expand=True).save(out, "PNG")
    if form == "scan":
        page = (
            Image.open(out).rotate(1.2, Image.Resampling.BICUBIC, fillcolor=255).filter(ImageFilter.GaussianBlur(0.6))
        )
        greys = np.array(page) * 0.85 + 22 + np.random.default_rng(1).normal(0, 4, (page.height, page.width))
        Image.fromarray(greys.clip(0, 255).astype("uint8")).save(out, "JPEG", quality=75)
    return out


def without_rules(paper: Path) -> Path:
    """A copy without the lines between a table's rows. The OCR takes a dotted one for letters and loses the row."""
    greys = np.array(Image.open(paper).convert("L"))
    for rows in runs(greys.min(axis=1) < 128, 1):
        if len(rows) <= 2 and np.ptp(np.flatnonzero(greys[rows].min(axis=0) < 128)) > 0.9 * greys.shape[1]:
            greys[rows] = 255
    copy = paper.with_suffix(".unruled.png")
    Image.fromarray(greys).save(copy)
    return copy


@pytest.mark.parametrize(
    ("style", "form", "model"),
    [
        *((style, "pdf", "ipp144") for style in STYLES),
        ("shaded", "pwg", "ipp144"),
        ("ruled", "urf", "ipp144"),
        ("bare", "svg", "ipp144"),
        ("bare", "shrunk", "ipp144"),
        ("shaded", "screenshot", "ipp144"),
        ("ruled", "scan", "ipp144"),
        ("bare", "sideways", "ipp144"),
        ("shaded", "pdf", "escpos-58"),
    ],
)
def test_an_invoice_reads_upright_with_each_amount_by_its_item(
    renderer: Renderer, invoices: dict[str, Path], style: str, form: str, model: str
) -> None:
    document = converted(invoices[style], form, renderer.folder)
    assert renderer.render(document, model=model).stderr.count("warning") == 0
    paper = renderer.paper(document, model=model)
    text = read(without_rules(paper))
    in_order = ["Northfield", "Description"]
    for item, amount in ITEMS.items():
        in_order += [item.split()[0].strip(","), amount]
    # The OCR takes some stops for commas, and a 1 with serifs for a bracket.
    pattern = ".*".join(re.sub("[.,]", "[.,]", part) for part in [*in_order, "Total", "1,545.86", "inspected"])
    pattern = pattern.replace("1", "[1)]")
    assert re.search(pattern, text, re.DOTALL), text
    words = re.findall(r"\w+", " ".join([PROSE, *ITEMS]))
    assert sum(word in text for word in words) >= 0.95 * len(words), text
    assert scan(paper) == {LINK}
    assert Image.open(paper).height < 250 * 8


def test_columns_are_read_one_after_the_other(renderer: Renderer, tmp_path: Path) -> None:
    names = "Alpha Bravo Charlie Delta Echo Foxtrot Golf Hotel India".split()
    body = "<div style='columns: 3; text-align: justify'>" + "".join(f"<p>{name} says: {PROSE}" for name in names)
    text = read(renderer.paper(chromium(tmp_path, "columns", body)))
    assert re.findall("|".join(names), text) == names
    assert " ".join(text.split()).count("door seal was found to be worn along its lower edge") >= 8


@pytest.mark.parametrize("form", ["pdf", "pwg"])
def test_a_right_to_left_paragraph_keeps_its_order(renderer: Renderer, tmp_path: Path, form: str) -> None:
    # The numbers stand among the Hebrew words, and are all that the OCR can read.
    numbers = [str(number) for number in range(7001, 7019)]
    body = "<p dir=rtl>" + " ".join(f"{number} חדר הקירור נבדק ביום שני ונמצא כי אטם הדלת שחוק" for number in numbers)
    text = read(renderer.paper(converted(chromium(tmp_path, "hebrew", body), form, tmp_path)))
    found = [number for line in text.splitlines() for number in reversed(re.findall(r"70[01]\d", line))]
    assert len(found) >= 14 and found == sorted(found), text


def test_chinese_fills_its_lines(renderer: Renderer, tmp_path: Path) -> None:
    text = "冷库已于星期一检查，发现门封条下缘磨损。我们建议在夏季之前更换，因为那时压缩机的负荷最高，"
    text = (text + "任何泄漏的代价为12,500元。") * 3
    pdf = chromium(tmp_path, "chinese", f"<p>{text}", "body { font: 10.5pt 'Droid Sans Fallback' }")
    black = np.array(Image.open(renderer.paper(pdf)).convert("L")) < 128
    lines = runs(black.any(axis=1), 1)
    widths = [np.ptp(np.flatnonzero(black[rows].any(axis=0))) for rows in lines]
    assert 6 <= len(lines) <= 9 and min(widths[:-1]) > 510, widths


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a4-wide-receipt.pdf", "Item walnut loaf"),
        ("sideways-label.gif", "ACME PARCEL Ada Example Invented Road"),
        ("label-beside-instructions.pdf", "ACME PARCEL tape the label keep this half"),
    ],
)
def test_both_codes_scan_and_the_text_is_upright(renderer: Renderer, name: str, words: str) -> None:
    paper = renderer.paper(CORPUS / name)
    assert len(scan(paper)) == 2
    assert word_share(paper, words.split()) == 1
