"""Charts and diagrams from real producers are whole on the roll, in whatever form they arrive."""

import re

import numpy as np
import pytest
from chart_sweep import paper
from charts import pages, with_calc, with_matplotlib
from charts.data import Dice, chart
from charts.judge import is_whole, original
from cups_queue import Queue
from harness import printer, wait_for
from paper import read, runs, word_share
from PIL import Image, ImageDraw
from printed_pages import PROSE


def only_text(printed):
    """The paper without what is taller than a line, since halftones confuse Tesseract."""
    dots = np.array(Image.open(printed).convert("L"))
    for rows in runs(dots.min(axis=1) < 128, 1):
        if len(rows) > 60:
            dots[rows] = 255
    Image.fromarray(dots).save(printed.with_suffix(".text.png"))
    return printed.with_suffix(".text.png")


@pytest.mark.parametrize("seed", range(16))
def test_a_figure_is_whole_and_the_text_round_it_is_rearranged(renderer, tmp_path, seed):
    page = pages.page(seed, tmp_path)
    printed = paper(renderer, page, ["pdf", "pwg", "png"][seed % 3])
    assert is_whole(original(page.pdf, page.figure), printed), page.description
    if page.has_prose:
        assert word_share(only_text(printed), re.findall(r"\w+", PROSE) * 2) > 0.9


def test_the_judge_misses_no_torn_scale(renderer, tmp_path):
    drawn = with_matplotlib.draw(chart("line", Dice(1)), Dice(1), tmp_path / "chart.pdf")
    figure = original(drawn.path, (0, drawn.title_height, drawn.width, drawn.height))
    printed = renderer.paper(drawn.path, "layout=page")
    assert is_whole(figure, printed)
    # The labels on the left move down by 3 mm.
    torn = Image.open(printed).convert("L")
    labels = torn.crop((0, 0, 50, torn.height))
    ImageDraw.Draw(torn).rectangle((0, 0, 49, torn.height), 255)
    torn.paste(labels, (0, 24))
    torn.save(printed)
    assert not is_whole(figure, printed)


def test_an_svg_chart_is_whole(renderer, tmp_path):
    pdf, svg = (with_matplotlib.draw(chart("bar", Dice(2)), Dice(2), tmp_path / name) for name in ("a.pdf", "a.svg"))
    assert is_whole(original(pdf.path, (0, pdf.title_height, pdf.width, pdf.height)), renderer.paper(svg.path))


def test_a_calc_sheet_comes_through_cups_to_a_serial_printer(processes, tmp_path):
    sheet, wanted = tmp_path / "sheet.pdf", chart("line", Dice(5))
    figure = original(sheet, with_calc.sheet(wanted, Dice(5), sheet))
    emulator = processes.emulate("ipp144")
    Queue(processes, printer(emulator.device + "&baud=38400")).lp(sheet)
    wait_for(lambda: emulator.paper.exists() and is_whole(figure, emulator.paper), "the chart")
    assert emulator.finish()["faults"] == []
    heading, *rows = (line.split() for line in read(only_text(emulator.paper)).splitlines() if line.strip())
    assert heading == ["Place", *" ".join(wanted.series).split()]
    assert [float(cell) for cell in rows[1][1:]] == [values[1] for values in wanted.series.values()]
