"""Receipt printers with real clients: python-escpos's bytes as a preview shows them, and cutting from CUPS."""

import pytest
from cups_queue import Queue
from escpos.printer import Dummy
from harness import ROOT, printer, run
from paper import read, scan
from PIL import Image, ImageOps


@pytest.fixture
def preview(dotline, tmp_path):
    """The paper of what a python-escpos printer has been told."""

    def decode(till, model="escpos-80"):
        (tmp_path / "job.bin").write_bytes(till.output)
        run(dotline, "decode", "job.bin", "--model", model, "--output", "paper.png", cwd=tmp_path)
        return tmp_path / "paper.png"

    return decode


def ink(picture):
    with Image.open(picture) as file:
        paper = ImageOps.invert(file.convert("L"))
    return paper.crop(paper.getbbox())


def test_its_codes_scan(preview):
    till = Dummy(profile="TM-T88V")
    till.qr("https://example.com/r/1042", native=True, size=5)
    till.ln(2)
    for data, kind in [
        ("4006381333931", "EAN13"),
        ("96385074", "EAN8"),
        ("LOT-42", "CODE39"),
        ("12345678", "ITF"),
        ("A40156B", "NW7"),
        ("Lot7", "CODE93"),
        ("{BNo.{C\x0c\x22", "CODE128"),
    ]:
        till.barcode(data, kind, width=2)
        till.ln()
    assert scan(preview(till, "escpos-180dpi")) == {
        "https://example.com/r/1042",
        "4006381333931",
        "96385074",
        "LOT-42",
        "12345678",
        "A40156B",
        "Lot7",
        "No.1234",
    }


def test_its_sizes_and_styles_show(preview):
    def word(**style):
        till = Dummy()
        till.set_with_default(**style)
        till.textln("TOTAL")
        return ink(preview(till))

    plain = word()
    assert word(double_width=True, double_height=True).size == (2 * plain.width, 2 * plain.height)
    assert word(custom_size=True, width=3, height=4).size == (3 * plain.width, 4 * plain.height)
    assert word(font="b").width < 0.8 * plain.width
    assert word(bold=True).histogram()[255] > 1.3 * plain.histogram()[255]
    assert word(underline=2).width == word(invert=True).width == 5 * 12
    assert word(flip=True).tobytes() == plain.rotate(180).tobytes()


@pytest.mark.parametrize("text", ["Crème brûlée 4,20 €", "Żurek łososiowy", "Борщ", "Μουσακάς", "Şiş köfte"])
def test_a_text_looks_the_same_in_whichever_code_page_it_picks(preview, text):
    till = Dummy(profile="TM-T88V")
    till.textln(text)
    chosen = ink(preview(till))
    number, page = next(
        (number, page)
        for number, page in [(16, "cp1252"), (45, "cp1250"), (46, "cp1251"), (47, "cp1253"), (48, "cp1254")]
        if text.encode(page, "replace").count(b"?") == 0
    )
    other = Dummy()
    other._raw(bytes([0x1B, 0x74, number]) + text.encode(page) + b"\n")
    assert till.output != other.output
    assert chosen.tobytes() == ink(preview(other)).tobytes()


def test_a_whole_receipt_holds_no_unknown_command(preview):
    till = Dummy(profile="TM-T88V")
    till.hw("INIT")
    till.panel_buttons(False)
    till.set_with_default(align="center", bold=True, double_height=True, double_width=True, density=4, smooth=True)
    till.textln("CORNER SHOP")
    till.set_with_default()
    till.line_spacing(70)
    till.control("HT")
    till.textln("Bread\t2.40")
    till.line_spacing()
    till.buzzer()
    till.cashdraw(2)
    till.cut()
    assert {"CORNER", "SHOP", "Bread"} <= set(read(preview(till)).split())


def test_cups_offers_cutting_and_leaves_the_printers_own_alone(processes):
    queue = Queue(processes, printer("file:wire.bin", "escpos-80") + "options = { cut = true }\n")
    assert "EndOfPage" in queue.host.run("lpoptions", "-p", "panel", "-l")
    document, cut = ROOT / "tests" / "samples" / "three-pages.pdf", b"\x1dVB\0"
    assert queue.wire_bytes(document).count(cut) == 1
    assert queue.wire_bytes("-o", "CutMedia=EndOfPage", document).count(cut) == 3
    assert queue.wire_bytes("-o", "finishings=60", document).count(cut) == 3
