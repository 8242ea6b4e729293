"""Tables, forms, addresses, labels and tickets from real producers keep their meaning on the roll."""

from dataclasses import replace

import pytest
from PIL import Image, ImageDraw, ImageFont
from records.grid import Cell, Grid
from records.judge import Verdict, judge
from records.pages import KINDS, page, pages

TRUE = Verdict([], [])
HEAD = [Cell(text, "column") for text in ("Product", "Price", "Weight")]
TABLE = [HEAD] + [
    [Cell(text, heading=heading, record=row[0]) for text, heading in zip(row, HEAD, strict=True)]
    for row in [("Maple honey", "48.25", "7316"), ("Walnut", "", "5942")]
]
LABELS = [Cell(text, "label") for text in ("Driver", "Route")]
FORM = [[label, Cell(text, heading=label)] for label, text in zip(LABELS, ("Hudson", "Lisbon"), strict=True)]
ADDRESSES = [[Cell(text, record=text) for text in ("Amber Finch\nOxford", "Hazel Raven\nDublin")]]
TICKS = [[Cell("Garden", tick=True), Cell("Kitchen", tick=False)]]

# Each paper is typed in a fixed pitch, and a bar starts a new line.
FAITHFUL = [
    (TABLE, "Product  Price  Weight|Maple    48.25    7316|honey|Walnut            5942"),
    (TABLE, "Product|  Price  Weight|Maple honey|  48.25    7316|Walnut|           5942"),
    (TABLE, "Product: Maple honey|Price: 48.25  Weight: 7316||Product: Walnut|Weight: 5942"),
    (TABLE, "Product|Maple honey|Price|48.25|Weight|7316||Product|Walnut|Price|Weight|5942"),
    (FORM, "Driver   Route|Hudson   Lisbon"),
    (FORM, "Driver|         Hudson|Route    Lisbon"),
    (ADDRESSES, "Amber Finch|Oxford||Hazel Raven|Dublin"),
    (TICKS, "☒ Garden    ☐ Kitchen"),
]
SPOILED = [
    (TABLE, "Product      Price  Weight|Maple honey  48.25    7316|Walnut       5942"),
    (TABLE, "Product      Price  Weight|Maple honey  48.25    5942|Walnut                7316"),
    (TABLE, "Product  Price  Weight|Maple    48.25    7316|Walnut            5942|honey"),
    (TABLE, "Product|Price|Weight|Maple honey|48.25|7316|Walnut|5942"),
    (TABLE, "Product: Maple honey|Price: 48.25  Weight: 7316||Product: Walnut|Price: 5942"),
    (FORM, "Driver   Route|Hudson|Lisbon"),
    (FORM, "Driver|Route    Hudson|         Lisbon"),
    (ADDRESSES, "Amber Finch|Hazel Raven|Oxford|Dublin"),
    (TICKS, "☒|Garden ☐    Kitchen"),
]


def verdict_on(rows, text, folder, angle=0):
    paper = Image.new("L", (576, 480), 255)
    ImageDraw.Draw(paper).text((8, 8), text.replace("|", "\n"), 0, ImageFont.truetype("DejaVuSansMono", 26), spacing=10)
    paper.rotate(angle, expand=True).save(folder / "paper.png")
    return judge(replace(page(0, folder), grids=[Grid(rows)], title="", prose=""), folder / "paper.png")


@pytest.mark.parametrize(("rows", "text"), FAITHFUL)
def test_the_judge_passes_any_layout_that_keeps_the_meaning(tmp_path, rows, text):
    assert verdict_on(rows, text, tmp_path) == TRUE


@pytest.mark.parametrize(("rows", "text"), SPOILED)
def test_the_judge_fails_a_spoiled_paper(tmp_path, rows, text):
    verdict = verdict_on(rows, text, tmp_path)
    assert verdict.faults and not verdict.missing


def test_the_judge_reads_turned_paper(tmp_path):
    assert verdict_on(*FAITHFUL[0], tmp_path, angle=270) == TRUE
    assert verdict_on(*SPOILED[0], tmp_path, angle=270).faults


def test_the_judge_misses_a_broken_number(tmp_path):
    text = "Product      Price  Weight|Maple honey  48.25     731|                         6|Walnut                5942"
    assert verdict_on(TABLE, text, tmp_path).missing == ["7316"]


def test_the_judge_sees_barcodes_in_the_wrong_rows(renderer, tmp_path):
    (made,) = pages([20], tmp_path)
    printed = renderer.paper(made.pdf)
    assert judge(made, printed) == TRUE
    first, second, *_ = (cell for cell in made.cells if cell.code)
    first.code, second.code = second.code, first.code
    assert "barcode" in judge(made, printed).faults[0]


@pytest.fixture(scope="module")
def one_of_each_kind(tmp_path_factory):
    return {made.kind: made for made in pages(range(12, 12 + len(KINDS)), tmp_path_factory.mktemp("records"))}


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_keeps_its_meaning(renderer, one_of_each_kind, kind):
    made = one_of_each_kind[kind]
    assert judge(made, renderer.paper(made.pdf)) == TRUE, made.producer
